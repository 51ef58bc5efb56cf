"""Which words speak of which facts: those that are aligned with a fact, and seldom occur without it."""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from distgen.meaning.values import ACT, Value
from distgen.systems.sentences.learning.forests import NO_FACT, NO_VALUE, Text, sentence_spans
from distgen.systems.sentences.rules import symbol_of
from distgen.values.glossary import Glossary

_CUE_LIFT, _CUE_EVIDENCE = 0.6, 3.0  # of the way from a fact's base rate to always; and nats
_CLAIM_LIFT, _CLAIM_EVIDENCE = 0.8, 8.0
_TYPICAL_RATE, _TYPICAL_RATIO = 0.15, 2.0  # of a predicate's sentences have the word; so many times as many as of all
_NAME_RATE = 0.5  # likewise, for a word with capitals to be part of the predicate's wording
_FRAME_RATE, _FRAME_RATIO = 0.5, 3.0  # likewise, of an act's texts
_NAME_LOYALTY = 0.85  # of the texts with a word of a field's name have such a field, if the word speaks of it
_MARKED = 0.6  # of a truth value's texts have a word of its own, for one without to be doubted


@dataclass
class Cues:
    """By word. A symbol is a predicate, or a predicate with a value."""

    cues: dict[str, list[str]] = field(default_factory=dict)  # the symbols that it is evidence for
    claims: dict[str, list[str]] = field(default_factory=dict)  # the symbols of which a sentence with it must say one
    typical: dict[str, list[str]] = field(default_factory=dict)  # the predicates whose sentences often have it
    named: dict[str, list[str]] = field(
        default_factory=dict
    )  # the predicates that have it in their name, or nearly always
    owners: dict[str, list[str]] = field(default_factory=dict)  # the fields that have it in their name, if only they do
    marked: list[str] = field(default_factory=list)  # truth values that have words of their own, as "no" has "not"

    def is_cue(self, word: str, symbol: str) -> bool:
        return symbol in self.cues.get(word, ())


def learn_cues(texts: Sequence[Text], glossary: Glossary, name_of: Callable[[str, Value], tuple[str, ...]]) -> Cues:
    """A word is compared with a slot's predicate by the sentences that have each; with any other fact, by the texts."""
    by_sentence, by_text, found = _Tally(), _Tally(), Cues()
    for text in texts:
        slotted = {token.value for token in text.tokens if token.value != NO_VALUE}
        symbols = [_symbols(fact.predicate, text.values[fact.value], glossary) for fact in text.facts]
        free = [token for token in text.tokens if token.word[0] > " "]
        unslotted = [token for token in free if token.fact != NO_FACT and text.facts[token.fact].value not in slotted]
        learned = [token for token in free if token.value != NO_VALUE and token.fact != NO_FACT]
        acts = [own[-1] for own in symbols if own[-1].startswith(ACT)]
        aligned = [(token.word, symbol) for token in (*unslotted, *learned) for symbol in symbols[token.fact]]
        by_text.add({token.word for token in free}, {own for both in symbols for own in both}, aligned)
        by_text.aligned.update((token.word, act) for token in free for act in acts if len(acts) == 1)
        for start, stop, _ in sentence_spans([token.word for token in text.tokens]):
            own = text.tokens[start:stop]
            stated = {
                text.facts[token.fact].predicate for token in own if token.value != NO_VALUE and token.fact != NO_FACT
            }
            words = [token for token in own if token.word[0] > " " and token.value == NO_VALUE]
            pairs = [(token.word, text.facts[token.fact].predicate) for token in words if token.fact != NO_FACT]
            by_sentence.add({token.word for token in words}, stated, [pair for pair in pairs if pair[1] in stated])
        for fact, value in ((fact, text.values[fact.value]) for fact in text.facts if fact.predicate != ACT):
            by_text.named.update((word, fact.predicate) for word in name_of(fact.predicate, value))
    for tally in (by_sentence, by_text):
        tally.judge(found)
    for word, symbol in sorted(by_sentence.aligned):
        if by_sentence.stands_out(word, symbol, _TYPICAL_RATE, _TYPICAL_RATIO):
            found.typical.setdefault(word, []).append(symbol)
        if word != word.lower() and by_sentence.stands_out(word, symbol, _NAME_RATE, _TYPICAL_RATIO):
            found.named.setdefault(word.lower(), []).append(symbol)
    for word, symbol in sorted(by_text.aligned):
        if (
            symbol.startswith(ACT)
            and len(by_text.words[word]) > 1
            and by_text.stands_out(word, symbol, _FRAME_RATE, _FRAME_RATIO)
        ):
            found.cues.setdefault(word, []).append(symbol)
    for word, symbol in sorted(by_text.named):
        found.typical.setdefault(word, []).append(symbol)
        found.named.setdefault(word.lower(), []).append(symbol)
        found.cues.setdefault(word, []).extend([symbol] * (len(word) > 2 and by_text.lift(word, symbol)[0] > 0))
    for word, named in itertools.groupby(sorted(by_text.named), lambda pair: pair[0]):
        fields = [symbol for _, symbol in named]
        having = set().union(*(by_text.symbols[symbol] for symbol in fields))
        for own in (own for own in {word, word.capitalize()} if len(own) > 2 and by_text.words[own]):
            if (
                len(by_text.words[own] & having) >= _NAME_LOYALTY * len(by_text.words[own])
                and len(having) < _NAME_LOYALTY * by_text.size
            ):
                found.owners[own] = fields
    found.owners = dict(sorted(found.owners.items()))
    found.marked = _marked(by_text, found.cues)
    return found


def _symbols(predicate: str, value: Value, glossary: Glossary) -> tuple[str, ...]:
    if predicate == ACT:
        return (symbol_of(ACT, value.name),)
    return (
        (predicate, symbol_of(predicate, value.name))
        if value.role and glossary.kind(value).is_category
        else (predicate,)
    )


class _Tally:
    """The units, sentences or texts, that have each word and each symbol."""

    def __init__(self) -> None:
        self.words, self.symbols = defaultdict[str, set[int]](set), defaultdict[str, set[int]](set)
        self.aligned, self.named, self.size = Counter[tuple[str, str]](), set[tuple[str, str]](), 0

    def add(self, words: Iterable[str], symbols: Iterable[str], aligned: Iterable[tuple[str, str]]) -> None:
        for word in words:
            self.words[word].add(self.size)
        for symbol in symbols:
            self.symbols[symbol].add(self.size)
        self.aligned.update(aligned)
        self.size += 1

    def lift(self, word: str, symbol: str) -> tuple[float, float]:
        """How far the word raises the symbol's probability towards 1, and the log-likelihood ratio of that."""
        units, base = self.words[word], len(self.symbols[symbol]) / self.size
        share = len(units & self.symbols[symbol]) / max(1, len(units))
        if share <= base or (len(units) == 1 and (len(self.symbols[symbol]) > 2 or symbol.startswith(ACT))):
            return 0.0, 0.0
        rest = (1 - share) * math.log((1 - share) / (1 - base)) if share < 1 else 0.0
        return (share - base) / (1 - base), len(units) * (share * math.log(share / base) + rest)

    def stands_out(self, word: str, symbol: str, least_rate: float, ratio: float) -> bool:
        together, own = len(self.words[word] & self.symbols[symbol]), len(self.symbols[symbol])
        elsewhere = (len(self.words[word]) - together) / max(1, self.size - own)
        return own < self.size and together >= least_rate * own and together / own >= ratio * elsewhere

    def judge(self, found: Cues) -> None:
        for word, symbol in sorted(self.aligned):
            lift, evidence = self.lift(word, symbol)
            if lift >= _CUE_LIFT and evidence >= _CUE_EVIDENCE:
                found.cues.setdefault(word, []).append(symbol)
            if lift >= _CLAIM_LIFT and evidence >= _CLAIM_EVIDENCE and not symbol.startswith(ACT):
                found.claims.setdefault(word, []).append(symbol)


def _marked(tally: _Tally, cues: Mapping[str, Sequence[str]]) -> list[str]:
    cued: dict[str, set[int]] = defaultdict(set)
    for word, symbols in cues.items():
        for symbol in symbols:
            cued[symbol] |= tally.words[word]
    spoken = {
        symbol: units & cued[symbol.partition("\t")[0]] for symbol, units in tally.symbols.items() if "\t" in symbol
    }
    return sorted(
        symbol for symbol, units in spoken.items() if len(units & cued[symbol]) >= _MARKED * max(1, len(units))
    )
