"""Further sentences and phrases from a training sentence, where other sentences give evidence for them.

Coordination is undone: "X is a pub and serves tea" gives "X is a pub", "It serves tea" and the predicate "serves tea".
A fact's phrase is dropped where other sentences show the context that results, by trigrams on both sides. A phrase
that can be dropped from the end is a modifier of any sentence that ends in the same words.
"""

import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from distgen.meaning.values import ACT
from distgen.systems.sentences.learning.cutting import SentenceCutter, facts_of
from distgen.systems.sentences.learning.forests import NO_VALUE, Text, Token
from distgen.systems.sentences.learning.syntax import EDGE, Syntax, is_comma, words_of
from distgen.systems.sentences.rules import (
    ARTICLE,
    COMPOSED,
    GUESSED,
    ITEM,
    MODIFIER,
    NO_NODE,
    PREDICATE,
    SENTENCE,
    context_of,
)
from distgen.text.tokenizer import JOINER, TOUCH
from distgen.values.slotting import SLOT, is_loss, is_slot

Tokens = tuple[Token, ...]
_MOST_VARIANTS = 40  # of one sentence
_REACH = 4  # tokens on either side of a fact's own that may be dropped with it
_LEAST_CHANCE = 0.02  # of the token after a cut, given the two before it
_LEAST_ENDING = 0.1  # likewise, of a clause's end
_LONGEST_DETERMINER = 1  # words of an item before the first of its fact's own
_SHORTEST_PADDING = 3  # words


class Variant(NamedTuple):
    role: str
    tokens: Tokens
    support: int
    follows: str = ""
    host: int = NO_NODE  # the value that it speaks of without naming it
    is_head: bool = False  # it begins where its training sentence did


class Generaliser:
    """Of one text."""

    def __init__(self, syntax: Syntax, cutter: SentenceCutter, text: Text) -> None:
        self._syntax, self._cutter, self._text = syntax, cutter, text
        self._frame: set[str] = set()  # the words of the sentence at hand that carry its act
        self._is_statement = True  # or else its closing mark may belong to its last clause alone
        self._is_triples = text.facts[0].subject >= 0

    def variants(self, tokens: Tokens, support: int, frame: set[str], is_statement: bool) -> list[Variant]:
        """The sentence itself first, then those that take the fewest steps. The frame's words are never dropped."""
        self._frame, self._is_statement = frame, is_statement

        found = [Variant(SENTENCE, tokens, support, is_head=True)]
        known = {(SENTENCE, tokens, "")}
        for variant in found:
            steps = [*[self._uncoordinated, self._named] * is_statement, self._endings, self._without_a_fact]
            for own in (own for step in steps for own in step(variant)) if variant.role == SENTENCE else ():
                if (
                    (key := (own.role, own.tokens, own.follows)) not in known
                    and len(found) < _MOST_VARIANTS
                    and own.tokens
                    and (own.tokens[-1] == variant.tokens[-1] or self._syntax.may_end(own.tokens))
                ):
                    known.add(key)
                    found.append(own._replace(support=max(own.support, variant.support, COMPOSED)))
        return found

    def without_padding(self, tokens: Tokens, is_rare: Sequence[bool]) -> tuple[Tokens, Tokens]:
        """The sentence without a phrase that says no fact and that other sentences do without; and that phrase."""
        self._frame, words = self._cutter.frame_words(self._text, tokens), words_of(tokens)
        main = self._syntax.main_verb(words)
        for is_kept, run in itertools.groupby(range(len(tokens)), lambda n: self._is_protected(tokens[n])):
            positions = list(run)
            spans = itertools.combinations(range(positions[0], positions[-1] + 2), 2) if not is_kept else ()
            for start, stop in sorted(spans, key=lambda span: span[0] - span[1]):
                is_long = stop - start >= _SHORTEST_PADDING and sum(is_rare[start:stop]) >= _SHORTEST_PADDING - 1
                if (
                    start
                    and is_long
                    and self._may_lose(words, start, stop, main)
                    and self._support(words, start, stop, _LEAST_CHANCE) == COMPOSED
                ):
                    return tokens[:start] + tokens[stop:], tokens[start:stop]
        return tokens, ()

    def _is_protected(self, token: Token) -> bool:
        return token.value != NO_VALUE or token.word in self._frame or self._cutter.is_bound(self._text, token)

    def _conjuncts(self, tokens: Tokens) -> list[tuple[int, int]]:
        """The spans between the coordinators that have facts on both sides."""
        marks = [
            n for n, token in enumerate(tokens) if token.value == NO_VALUE and self._syntax.is_coordinator(token.word)
        ]
        edges = [-1, *marks, len(tokens)]
        spans = [(a + 1, b) for a, b in itertools.pairwise(edges) if b > a + 1]
        merged: list[tuple[int, int]] = []
        for start, stop in spans:
            is_idle = merged and not (
                facts_of(tokens[start:stop]) and any(t.value != NO_VALUE or t.is_cue for t in tokens[:start])
            )
            merged[-1:] = [(merged[-1][0], stop)] if is_idle else [*merged[-1:], (start, stop)]
        return merged

    def _uncoordinated(self, variant: Variant) -> Iterator[Variant]:
        """Split at each coordinator that a clause, a predicate or an item follows."""
        tokens, syntax, words = variant.tokens, self._syntax, words_of(variant.tokens)
        spans, verb = self._conjuncts(tokens), syntax.subject_end(words)
        main = verb or syntax.main_verb(words)
        for (last, end), (start, stop) in itertools.pairwise(spans):
            has_conjunction = any(word in syntax.conjunctions for word in words[end:start])
            is_whole = main is not None and main < end and (has_conjunction or bool(verb))
            before = variant._replace(tokens=tokens[:end])
            if (
                has_conjunction
                and (earlier := [b for _, b in spans if b < end])
                and not set(words[earlier[-1] : last]) & set(syntax.conjunctions)
            ):
                is_listed = words[last] in syntax.verbs or not any(word in syntax.verbs for word in words[last:end])
                joined = tokens[: earlier[-1]] + tokens[end:start] + tokens[last:end]  # A, B and C without C is A and B
                before = (
                    variant._replace(tokens=joined) if is_listed and main is not None and main < earlier[-1] else before
                )
            if self._is_clause(words[start:]) and (has_conjunction or syntax.subject_end(words[start:])):
                yield from [before] * is_whole
                yield Variant(SENTENCE, tokens[start:], COMPOSED)
                return
            if words[start] in syntax.verbs:
                yield from [before] * is_whole
                if (
                    verb
                    and (is_whole or not self._is_triples)
                    and not (self._is_triples and self.has_inner_clause(words[:start], verb))
                ):
                    yield Variant(SENTENCE, tokens[:verb] + tokens[start:], COMPOSED, is_head=variant.is_head)
                elif not self._is_triples and (name := self._name_in(tokens[:end])):
                    yield Variant(SENTENCE, name + tokens[start:], COMPOSED)
            elif words[start] in syntax.joined and is_whole:
                yield before
                yield from [Variant(SENTENCE, tokens[:verb] + tokens[start:], GUESSED, is_head=variant.is_head)] * bool(
                    verb
                )
            elif any(word in syntax.conjunctions for word in words[end : spans[-1][0]]):
                stem = self._stem(tokens, last, end, start, stop)
                yield from [before] * (stem is not None and main is not None and main < end)
                yield from [variant._replace(tokens=tokens[:stem] + tokens[start:])] * (stem is not None)

    def _is_clause(self, words: Sequence[str]) -> bool:
        main = self._syntax.main_verb(words)
        opens = self._syntax.count(EDGE, *words[:2]) > 0 or (
            self._syntax.chance([EDGE], words[0]) > 0.1 and not is_slot(words[0])
        )
        is_simple = main is not None and not any(map(self._syntax.is_coordinator, words[:main]))
        return bool(self._syntax.subject_end(words)) or (is_simple and opens and words[0] not in self._syntax.verbs)

    def has_inner_clause(self, words: Sequence[str], verb: int) -> bool:
        """Whether a second clause has begun, whose subject a further predicate might have."""
        pairs = list(itertools.pairwise(words))[verb:]
        return any(
            b in self._syntax.verbs and not (a in self._syntax.verbs or self._syntax.is_coordinator(a))
            for a, b in pairs
        )

    def _stem(self, tokens: Tokens, last: int, end: int, start: int, stop: int) -> int | None:
        """Where the item begins that the one from `start` is coordinated with: "has | a desk and a chair"."""
        words, own = words_of(tokens), facts_of(tokens[start:stop])
        cued = [token for token in tokens[last:stop] if token.is_cue and not is_slot(token.word)]
        slots = [n for n in range(last, end) if is_slot(words[n])]
        if cued or len(own) != 1 or not slots or any(word in self._syntax.verbs for word in words[start:stop]):
            return None
        first = min(
            n
            for n in range(last, slots[-1] + 1)
            if n == slots[-1]
            or (tokens[n].fact == tokens[slots[-1]].fact and self._cutter.is_bound(self._text, tokens[n]))
        )
        for position in range(slots[-1], max(0, first - _LONGEST_DETERMINER - 1, *slots[-2:-1]), -1):
            is_parallel = words[position] == words[start] and not is_slot(words[start])
            is_seen = self._syntax.count(words[position - 1], *[*words[start:stop], EDGE][:2]) > 0
            if (is_parallel or is_seen) and words[position - 1].isalpha() and position > last:
                return position
        return None

    def _name_in(self, tokens: Tokens) -> Tokens:
        """The topic among these tokens, as a subject."""
        name = next((token for token in tokens if token.word in self._syntax.topics), None)
        lead = "".join(self._syntax.leads.get(name.word, [])[:1]) if name else ""
        return (*[Token(lead)] * bool(lead), name) if name else ()

    def _named(self, variant: Variant) -> Iterator[Variant]:
        """A predicate alone, and with a name or a pronoun for the other."""
        tokens, syntax, text = variant.tokens, self._syntax, self._text
        if not (verb := syntax.subject_end(words_of(tokens))) or not (facts := facts_of(tokens[verb:])):
            return
        name = next((token for token in tokens[:verb] if token.value != NO_VALUE), None)
        host = name.value if name else text.facts[facts[0]].subject if self._is_triples else NO_NODE
        if len(facts_of(tokens[:verb])) > (not self._is_triples) or any(t.value == host for t in tokens[verb:]):
            return
        yield Variant(PREDICATE, tokens[verb:], COMPOSED, host=host)
        if name and syntax.pronouns:
            yield Variant(SENTENCE, (Token(syntax.pronouns[0]), *tokens[verb:]), COMPOSED)
        elif not name and self._is_triples:
            yield Variant(SENTENCE, (Token(syntax.topics[0], host, style=ARTICLE), *tokens[verb:]), COMPOSED)
        elif not name and len(names := [t for t in text.tokens if t.word in syntax.topics]) >= 1:
            is_own = text.facts[names[0].fact].subject == text.facts[facts[0]].subject
            own = (
                self._name_in((names[0]._replace(is_cue=True),))
                if is_own and len({t.value for t in names}) == 1
                else ()
            )
            yield from [Variant(SENTENCE, own + tokens[verb:], COMPOSED)] * bool(own)

    def _endings(self, variant: Variant) -> Iterator[Variant]:
        """The sentence up to the end of a fact's phrase, the rest as a modifier, and its last phrase as an item."""
        tokens, syntax, words = variant.tokens, self._syntax, words_of(variant.tokens)
        kept, main = [n for n, token in enumerate(tokens) if self._is_protected(token)], syntax.main_verb(words)
        truths = sum(
            self._cutter.is_truth(self._text, fact) for fact in facts_of(tokens)
        )  # one "not" may cover several
        for left, right in itertools.pairwise(kept):
            cuts = [n for n in range(left + 1, right + 1) if self._may_lose(words, n, len(words), main)]
            cuts = [n for n in cuts if not syntax.is_coordinator(words[n - 1]) and self._is_between(tokens, n)]
            cut = max(cuts, key=lambda n: syntax.chance(([EDGE, *words])[n - 1 : n + 1], EDGE), default=0)
            if cut and len(facts_of(tokens[cut:])) == 1 and self._is_loose_modifier(tokens, cut):
                yield Variant(MODIFIER, tokens[cut:], COMPOSED)
            if cut and facts_of(tokens[cut:]) and (support := self._support(words, cut, len(words))) is not None:
                is_joined = any(word in syntax.conjunctions for word in words[cut : right + 1]) or (
                    not self._is_statement and any(map(syntax.is_coordinator, words[cut:]))
                )
                if (
                    not is_joined
                    and syntax.may_end(tokens[:cut])
                    and (main is None or main < cut or support == COMPOSED)
                ):
                    yield variant._replace(tokens=tokens[:cut], support=support)
                    is_scoped = truths > 1 and any(self._cutter.is_truth(self._text, n) for n in facts_of(tokens[cut:]))
                    if support == COMPOSED and not is_scoped and not self._frame.intersection(words[cut:]):
                        last = next((t.value for t in reversed(tokens[:cut]) if t.value != NO_VALUE), NO_NODE)
                        yield Variant(MODIFIER, tokens[cut:], COMPOSED, context_of(words[:cut]), last)
        if (stem := self.stem_of(tokens)) is not None:
            for word in syntax.stems:
                if word == words[stem - 1] or syntax.count(word, *[*words[stem:], EDGE][:2]):
                    yield Variant(ITEM, tokens[stem:], COMPOSED, word)

    def _is_loose_modifier(self, tokens: Tokens, cut: int) -> bool:
        """Whether the last phrase might continue any sentence of an act that has few examples."""
        words, fact = words_of(tokens[cut:]), facts_of(tokens[cut:])[0]
        is_phrase = (
            words[0].isalpha() and not any(map(self._syntax.is_coordinator, words)) and tokens[cut - 1].fact != fact
        )
        is_whole = not any(token.fact == fact and token.is_cue for token in tokens[:cut])
        return self._text.facts[0].predicate == ACT and is_phrase and is_whole and self._syntax.leads_a_phrase(words[0])

    def stem_of(self, tokens: Tokens) -> int | None:
        """Where the last phrase begins, if it is the one object of a word that the corpus coordinates objects under."""
        words = words_of(tokens)
        for position in range(len(tokens) - 1, 0, -1):
            if self._syntax.is_coordinator(words[position]) or words[position] in self._syntax.verbs:
                return None
            if words[position - 1] in self._syntax.stems:
                own = [token for token in tokens[position:] if token.is_cue]
                is_plain = len(own) == 1 and is_slot(own[0].word) and not tokens[position - 1].is_cue
                return (
                    position
                    if is_plain and not any(t.is_cue and not is_slot(t.word) for t in tokens[max(0, position - 4) :])
                    else None
                )
        return None

    def stems(self, tokens: Tokens) -> Iterator[str]:
        """The words that this sentence coordinates objects under."""
        words, spans = words_of(tokens), self._conjuncts(tokens)
        for (last, end), (start, stop) in itertools.pairwise(spans):
            if any(word in self._syntax.conjunctions for word in words[end : spans[-1][0]]):
                stem = self._stem(tokens, last, end, start, stop)
                yield from [words[stem - 1]] if stem is not None and words[stem] == words[start] else ()

    def _without_a_fact(self, variant: Variant) -> Iterator[Variant]:
        """Drop one fact's phrase from within the sentence, with as few other words as the evidence allows."""
        tokens, words = variant.tokens, words_of(variant.tokens)
        main = self._syntax.main_verb(words)
        for fact in facts_of(tokens) if variant.support != GUESSED else ():
            own = [n for n, t in enumerate(tokens) if t.fact == fact and self._cutter.is_bound(self._text, t)]
            low, high = own[0], own[-1] + 1
            is_free = [not self._is_protected(token) or n in own for n, token in enumerate(tokens)]
            if not all(is_free[low:high]) or any(words[n] in self._syntax.topics for n in own):
                continue
            left = next((n + 1 for n in range(low - 1, -1, -1) if not is_free[n]), 0)
            right = next((n for n in range(high, len(words)) if not is_free[n]), len(words))
            starts, stops = range(max(left, low - _REACH), low + 1), range(high, min(right, high + _REACH) + 1)
            options = [
                (support, stop - start, start, stop)
                for start, stop in itertools.product(starts, stops)
                if self._may_lose(words, start, stop, main)
                and (
                    not start or any(t.is_cue for t in tokens[stop : stop + 1]) or self._syntax.may_end(tokens[:start])
                )
                and (support := self._support(words, start, stop)) == COMPOSED
            ]
            for support, _, start, stop in sorted(options)[:1]:
                yield variant._replace(tokens=tokens[:start] + tokens[stop:], support=support)

    def _is_between(self, tokens: Tokens, cut: int) -> bool:
        """Whether no fact has words on both sides of the cut."""
        sides = [
            {t.fact for t in part if self._cutter.is_bound(self._text, t)} for part in (tokens[:cut], tokens[cut:])
        ]
        return sides[0].isdisjoint(sides[1])

    def _may_lose(self, words: Sequence[str], start: int, stop: int, main: int | None) -> bool:
        """A span is no phrase if it has the main verb, begins with a verb, cuts a word, or has half of a bracket."""
        span, after = words[start:stop], "".join(words[stop : stop + 1])
        if span[0] in self._syntax.verbs or (main is not None and start <= main < stop):
            return False
        if main is None and any(word in self._syntax.verbs for word in span) and span[0] not in self._syntax.relatives:
            return False
        if main is not None and self._breaks_a_clause(words, start, stop, main):
            return False
        is_cut = any(
            own[:1] == TOUCH or is_loss(own) or (own[:1] == JOINER and own[1:2] in "'’-/")
            for own in (span[0], after)
            if own
        )
        written = "".join(span)
        return not is_cut and written.count("(") == written.count(")") and written.count('"') % 2 == 0

    def _breaks_a_clause(self, words: Sequence[str], start: int, stop: int, main: int) -> bool:
        """Whether one comma of a pair would stay before the verb, or a later clause would lose its coordinator."""
        syntax = self._syntax
        if stop <= main:
            return is_comma(words[main - 1]) and stop < main and sum(map(is_comma, words[start:stop])) % 2 == 1
        rest = itertools.takewhile(
            lambda word: not syntax.is_coordinator(word) and word not in syntax.relatives, words[stop:]
        )
        return any(map(syntax.is_coordinator, words[start:stop])) and any(word in syntax.verbs for word in rest)

    def _support(self, words: Sequence[str], start: int, stop: int, ending: float = _LEAST_ENDING) -> int | None:
        """That of the sentence without this span: trigrams are evidence, and a bigram is a guess."""
        syntax, (far, near), (next_, further) = (
            self._syntax,
            [EDGE, EDGE, *words][start : start + 2],
            [*words, EDGE, EDGE][stop : stop + 2],
        )
        if syntax.is_coordinator(near) and (not next_ or syntax.is_coordinator(next_)):
            return None
        least = _LEAST_CHANCE if next_ else ending
        left = max(syntax.chance((own, near), next_) for own in (far, SLOT if is_slot(far) else far))
        right = not next_ or any(
            syntax.count(near, next_, own) for own in (further, SLOT if is_slot(further) else further)
        )
        if is_slot(further) and not is_slot(next_):  # the phrase of that slot has to be known after `near`, as a whole
            beyond = [*words, EDGE][stop + 2]
            right = syntax.count(near, next_, further, EDGE if syntax.is_coordinator(beyond) else beyond) > 0
        if left >= least and right:
            return COMPOSED
        return GUESSED if syntax.chance((near,), next_) >= least else None
