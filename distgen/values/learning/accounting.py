"""Learning which words say which symbols of logical forms, and where writers leave a symbol out.

A word is *evidence* of a symbol if it comes with that symbol, and IBM model 1 aligns it there rather than with one
that merely accompanies it. A word *needs* a symbol if hardly any text has it without that symbol.
"""

import itertools
import math
import statistics
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from distgen.meaning.terms import CONNECTIVES
from distgen.values.matcher import key_of
from distgen.values.renderings.strings import name_as_words
from distgen.values.symbols.accounts import AGAIN, Accounts, Statement, said_symbols
from distgen.values.symbols.occurrences import VALUE, Occurrence

Rows = Mapping[str, set[int]]
_ITERATIONS = 8
_LIFT, _SHARE = 0.5, 0.15  # of the way from a symbol's base rate to always; and of a word's alignments
_MAIN_SHARE = 0.45  # likewise, for the symbol that a word is mostly aligned with
_PAIR_LIFT = 0.8
_LOYALTY, _EVIDENCE, _MOST_NEEDS = 0.96, 7.0, 3  # of a word's texts have one of so many symbols; nats for each of them
_USUAL, _CONTRASTIVE, _ALWAYS = 0.75, 0.6, 0.9  # of a symbol's occurrences are said
_LEFT_OUT = 0.3  # of its occurrences in a place
_RIVALRY = 0.5  # the cosine between the places of two symbols
_FEWEST_COUNTED = 5  # texts of a word, to tell that it is not repeated
_NOVEL = 2  # n-grams that any text may have new; a new pair of words makes three
_FEWEST_UNSAID = 10  # occurrences of an operator, to believe that writers leave it out
_IMPLIED = 0.85  # of a kind's values stand under one symbol
_NEGATION = "not"
_FOR_EDGES = 10, 30  # texts of a word, to tell that it begins or ends none: at least, and at most
_FALSE_EDGES = 0.01  # of good texts may be doubted for their first word, and so many for their last
_MANY_PLACES = 4
_MOST_CONTEXTS = 200  # of a place


def learn_accounts(statements: Sequence[Statement]) -> Accounts:
    symbols, phrases = [own.symbols() for own in statements], [own.phrases() for own in statements]
    with_symbol, with_phrase, found = _rows(symbols), _rows(phrases), Accounts()
    every = [own for statement in statements for own in statement.occurrences]
    for name, order in sorted({(own.name, tuple(order)) for own in every for order in own.orders}):
        found.orders.setdefault(name, []).append(list(order))
    shares = _with_operators(
        _alignments(statements),
        {own.name for own in every if own.is_logical},
        with_symbol,
        with_phrase,
        len(statements),
    )
    found.wordings = _wordings(shares, with_symbol, with_phrase, len(statements), found.orders)
    for symbol, kind in _implied(statements):
        found.wordings.setdefault(symbol, []).append(VALUE + kind)
    _learn_omissions(found, statements, phrases)
    found.settings = _settings(every, found.wordings)
    for word in sorted(own for own in with_phrase if " " not in own and own[0] != VALUE):
        rows = with_phrase[word]
        if needs := _needs(word, rows, shares.get(word, {}), with_symbol, len(statements)):
            found.needs[word] = needs
            over = (any(0 < sum(symbols[n][s] for s in own) < phrases[n][word] for own in needs) for n in rows)
            found.once += [word] * (sum(over) <= (1 - _LOYALTY) * len(rows) and len(rows) >= _FEWEST_COUNTED)
    roles = defaultdict[str, Counter[str]](Counter)
    for statement in statements:
        for own in (own for own in statement.occurrences if own.value in statement.stated):
            roles[own.place].update(statement.contexts(own.value))
    found.roles = {place: dict(own.most_common(_MOST_CONTEXTS)) for place, own in sorted(roles.items())}
    found.doubled = sorted(
        word for word in shares if len(with_phrase.get(f"{word} {word}", ())) > len(with_phrase[word]) / 50
    )
    uses = {word: len(with_phrase[word]) for word in sorted(shares)}
    found.never_first, found.never_last = (
        _never_at_edge(Counter(own.words[end] for own in statements if own.words), uses) for end in (0, -1)
    )
    found.singular = _singulars(statements)
    ngrams = [statement.ngrams() for statement in statements]
    texts = Counter(ngram for own in ngrams for ngram in set(own))
    usual = statistics.median_low(sum(texts[ngram] == 1 for ngram in own) for own in ngrams)
    found.ngrams, found.most_novel = sorted(texts), max(_NOVEL, usual + 1)
    return found


def _settings(occurrences: Sequence[Occurrence], wordings: Mapping[str, Sequence[str]]) -> dict[str, list[str]]:
    """Finding no wording does not show that writers leave a symbol out: its words may be credited to its neighbours.

    So it is trusted only among the neighbours that it had, unless no other symbol ever stands in its places.
    """
    found, placed = defaultdict[str, set[str]](set), defaultdict[str, set[str]](set)
    for own in occurrences:
        placed[own.place].add(own.name)
        if own.setting and own.name not in wordings:
            found[own.name].add(own.setting)
    chosen = {name for names in placed.values() if len(names) > 1 for name in names}
    return {name: sorted(own) for name, own in sorted(found.items()) if name in chosen}


def _never_at_edge(edges: Counter[str], uses: Mapping[str, int]) -> list[str]:
    """The words that are common enough to tell: few training texts are alone in having so common a word there."""
    alone = sorted((uses[word] for word, count in edges.items() if count == 1 and word in uses), reverse=True)
    spared = alone[int(_FALSE_EDGES * edges.total()) :]
    fewest = min(_FOR_EDGES[1], max(_FOR_EDGES[0], *spared[:1], 0))
    return [word for word, count in uses.items() if count >= fewest and word not in edges]


def _singulars(statements: Sequence[Statement]) -> dict[str, bool]:
    """Words that differ in their last letters only, of which one is met after 1 and the other after other numbers."""
    counts = Counter(pair for statement in statements for pair in statement.counted())
    loyal = [pair for pair, n in sorted(counts.items()) if n >= max(_FEWEST_COUNTED, 4 * counts[pair[0], not pair[1]])]
    pairs = (own for own in itertools.combinations(loyal, 2) if own[0][1] != own[1][1])
    stems = ((own, max(3, max(len(word) for word, _ in own) - 2)) for own in pairs)
    return dict(pair for own, stem in stems if own[0][0][:stem] == own[1][0][:stem] for pair in own)


def _rows(sets: Sequence[Mapping[str, int]]) -> dict[str, set[int]]:
    found = defaultdict[str, set[int]](set)
    for row, own in enumerate(sets):
        for item in own:
            found[item].add(row)
    return dict(found)


def _alignments(statements: Sequence[Statement]) -> dict[str, dict[str, float]]:
    """For each word, the share of its alignments that each symbol has. A value that the text states has none."""
    numbers: dict[tuple[str, str], int] = {}
    cells, sizes = list[int](), list[int]()
    for statement in statements:
        names = ["", *dict.fromkeys(own.name for own in statement.occurrences if own.value not in statement.stated)]
        for word in (word for word in statement.words if word != VALUE):
            cells += [numbers.setdefault((word, name), len(numbers)) for name in names]
            sizes.append(len(names))
    if not cells:
        return {}
    words, symbols = (np.unique([f".{pair[side]}" for pair in numbers], return_inverse=True)[1] for side in (0, 1))
    pairs, tokens, chances = np.array(cells), np.repeat(np.arange(len(sizes)), sizes), np.ones(len(numbers))
    for _ in range(_ITERATIONS):
        counts = np.bincount(pairs, chances[pairs] / np.bincount(tokens, chances[pairs])[tokens])
        chances = (counts + 1e-6) / (np.bincount(symbols, counts)[symbols] + 2)
    found = defaultdict[str, dict[str, float]](dict)
    for (word, symbol), share in zip(numbers, (counts / np.bincount(words, counts)[words]).tolist(), strict=True):
        found[word][symbol] = share
    return found


def _with_operators(
    shares: dict[str, dict[str, float]], operators: set[str], with_symbol: Rows, with_phrase: Rows, size: int
) -> dict[str, dict[str, float]]:
    """A word such as "longest" is aligned with a measure, and says an operator as well; "cheapest" says one of two."""
    for word, own in shares.items():
        rows, present = with_phrase[word], sorted(operators.intersection(own))
        present = [
            symbol
            for symbol in present
            if len(rows) >= _FEWEST_COUNTED and _lift(rows, with_symbol[symbol], size) > _SHARE
        ]
        for one, other in itertools.combinations_with_replacement(present, 2):
            if _lift(rows, with_symbol[one] | with_symbol[other], size) >= _ALWAYS:
                is_apart = len(rows & with_symbol[one] & with_symbol[other]) <= _SHARE * len(rows)
                own |= {symbol: max(own[symbol], _MAIN_SHARE) for symbol in (one, other) if one == other or is_apart}
    return shares


def _lift(rows: set[int], having: set[int], size: int) -> float:
    base = len(having) / size
    return (len(rows & having) / len(rows) - base) / (1 - base) if base < 1 else 0.0


def _wordings(
    shares: Mapping[str, Mapping[str, float]],
    with_symbol: Rows,
    with_phrase: Rows,
    size: int,
    orders: Mapping[str, list[list[str]]],
) -> dict[str, list[str]]:
    found = defaultdict[str, list[str]](list)
    for phrase, rows in sorted(with_phrase.items(), key=lambda item: (" " in item[0], item[0])):
        words = phrase.split(" ")
        aligned = {symbol for word in words for symbol, share in shares.get(word, {}).items() if share > _SHARE / 3}
        for symbol in sorted(aligned - {""}):
            having, share = with_symbol[symbol], max(shares.get(word, {}).get(symbol, 0) for word in words)
            lift, met = _lift(rows, having, size), len(rows & having)
            is_sure = met * math.log(size / len(having)) >= _EVIDENCE and (met > 1 or len(having) <= 3)
            least = _MAIN_SHARE if 2 * len(having) > size else _SHARE
            if len(words) > 1:
                is_new = not any(w in found[symbol] or _lift(with_phrase[w], having, size) >= _PAIR_LIFT for w in words)
                is_evidence = is_sure and is_new and met > 1 and lift >= _PAIR_LIFT and share >= least
            else:
                is_own = met == len(rows) >= 3 and 2 * len(having) <= size
                is_sure = is_sure or ((len(having) <= 3 or is_own) and share >= _MAIN_SHARE)
                is_evidence = is_sure and (
                    (lift >= _LIFT and share >= least) or (lift >= _LIFT / 2 and share >= _MAIN_SHARE)
                )
                is_evidence = is_evidence or (lift > 0 and _is_named(phrase, symbol))
            found[symbol] += [phrase] * is_evidence
    for symbol, known in orders.items():
        for order in ("".join(own) for own in known if own[::-1] in known and own != own[::-1] and own[0][0] != " "):
            rows, inside = with_symbol[f"{symbol}\t{order}"], with_symbol[symbol]
            telling = (w for w in found[symbol] if len(with_phrase[w] & rows) >= _ALWAYS * len(with_phrase[w] & inside))
            found[f"{symbol}\t{order}"] = list(telling)
    return {symbol: own for symbol, own in sorted(found.items()) if own}


def _implied(statements: Sequence[Statement]) -> Iterator[tuple[str, str]]:
    """The symbols that a kind of value is enough to say, as an airline's name says that it is the airline."""
    above = defaultdict[str, Counter[str]](Counter)
    for statement in statements:
        for own in (own for own in statement.occurrences if own.value in statement.stated):
            above[statement.values[own.value].kind][own.place.rpartition(".")[0]] += 1
    operators = {own.name for statement in statements for own in statement.occurrences if own.is_logical}
    for kind, symbols in sorted(above.items()):
        symbol, count = symbols.most_common(1)[0]
        yield from [(symbol, kind)] * (
            count >= max(_FEWEST_COUNTED, _IMPLIED * symbols.total()) and symbol not in operators
        )


def _is_named(word: str, symbol: str) -> bool:
    """Whether the word begins as one of the symbol's name does."""
    return word == symbol or any(
        len(own) > 2 and word.startswith(own[: max(4, len(own) - 1)]) for own in key_of(name_as_words(symbol))
    )


def _learn_omissions(found: Accounts, statements: Sequence[Statement], phrases: Sequence[Mapping[str, int]]) -> None:
    """An operator, or a symbol with a rival in its places, changes the sense. Where it is unsaid, a writer slips."""
    said, count = defaultdict[str, Counter[str]](Counter), defaultdict[str, Counter[str]](Counter)
    for statement, own in zip(statements, phrases, strict=True):
        for symbol, place, is_said in said_symbols(statement, found.wordings, Counter(own) + Counter(statement.inside)):
            said[symbol][place] += is_said
            count[symbol][place] += 1
    shares = {
        symbol: (said[symbol].total() - said[symbol][AGAIN]) / (own.total() - own[AGAIN])
        for symbol, own in sorted(count.items())
        if symbol in found.wordings or symbol[0] != "="
    }
    operators = {own.name for statement in statements for own in statement.occurrences if own.is_logical}
    contrastive = set(_contrastive(statements, {symbol for symbol, share in shares.items() if share >= _CONTRASTIVE}))
    for symbol, share in shares.items():
        places = [(place, said[symbol][place], times) for place, times in sorted(count[symbol].items())]
        if symbol.lower().rstrip("_") == _NEGATION:  # as terms and trees spell it
            found.optional[symbol] = []
        elif share >= _USUAL or symbol in contrastive:
            found.optional[symbol] = [
                place
                for place, own, times in places
                if times - own >= max(2 - (place == AGAIN), _LEFT_OUT * times)
                if place == AGAIN or symbol not in contrastive or (times >= 4 and own <= _LEFT_OUT * times)
            ]
        else:
            missed = count[symbol].total() - said[symbol].total()
            is_shown = missed >= _FEWEST_UNSAID and share < _LEFT_OUT if symbol in operators else missed > 1
            unsaid = (place for place, own, times in places if own < max(4, _ALWAYS * times))
            usual = (place for place, own, times in places if times - own >= max(_FEWEST_UNSAID, own / 2))
            found.optional[symbol] = [] if symbol in CONNECTIVES else sorted({AGAIN, *unsaid} if is_shown else usual)
            found.free += [symbol] * (len(found.optional[symbol]) > _MANY_PLACES and share < _LEFT_OUT)


def _contrastive(statements: Sequence[Statement], symbols: set[str]) -> Iterator[str]:
    places = defaultdict[tuple[int, str], Counter[str]](Counter)
    for own in (own for statement in statements for own in statement.occurrences if own.name in symbols):
        yield from [own.name] * own.is_logical
        if own.value < 0:
            places[len(own.order), own.name][own.place] += 1
    norms = {key: math.hypot(*own.values()) for key, own in places.items()}
    for one, other in itertools.combinations(places, 2):
        shared = (
            sum(times * places[other].get(place, 0) for place, times in places[one].items())
            if one[0] == other[0]
            else 0
        )
        yield from [one[1], other[1]] * (shared >= _RIVALRY * norms[one] * norms[other])


def _needs(word: str, rows: set[int], shares: Mapping[str, float], with_symbol: Rows, size: int) -> list[list[str]]:
    """Each symbol that nearly all of the word's texts have; or else a few that they have between them.

    A word of all texts may be the wording of any symbol that all forms have, unless it is the name of one.
    """
    if len(rows) == size > 2:
        everywhere = [symbol for symbol, own in with_symbol.items() if len(own) == size and symbol in shares]
        return [[own] for own in sorted([own for own in everywhere if _is_named(word, own)] or everywhere)]

    def is_needed(either: Sequence[str]) -> bool:
        having = set().union(*(with_symbol[symbol] for symbol in either))
        evidence = len(rows & having) * math.log(size / len(having)) + _EVIDENCE * _is_named(word, either[0])
        is_loyal = len(rows & having) >= _LOYALTY * len(rows) and _lift(rows, having, size) >= _ALWAYS
        return is_loyal and evidence >= _EVIDENCE * len(either)

    ranked = sorted((own for own, share in shares.items() if own and share >= _SHARE / 3), key=lambda own: -shares[own])
    least = {
        own: _MAIN_SHARE * (not _is_named(word, own)) if 2 * len(with_symbol[own]) > size else _SHARE for own in ranked
    }
    alone = [[symbol] for symbol in ranked if shares[symbol] >= least[symbol] and is_needed([symbol])]
    together = (ranked[:count] for count in range(2, min(len(ranked), _MOST_NEEDS) + 1) if is_needed(ranked[:count]))
    return alone or list(itertools.islice(together, 1))
