"""The account between a form and a text: each symbol has its words, and each telling word has its symbol."""

import dataclasses
import functools
import itertools
import math
import zlib
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from distgen.meaning.values import NUMERIC, Value
from distgen.values.symbols.occurrences import VALUE, Occurrence

AGAIN = "again"  # the place of a symbol that the form has had before
_ORDER = 4
_REACH = 5  # words from a number to the noun that it counts
_ROLE_MARGIN = 2.0  # nats, by which two values have to fit each other's words better than their own


class Statement(NamedTuple):
    """A form and a text, as they are compared."""

    occurrences: Sequence[Occurrence]
    values: Sequence[Value]
    words: Sequence[str]
    stated: Mapping[int, int]  # for each value that the text has, its place among the words
    inside: Sequence[str] = ()  # the words of wordings that were learned for one value, and may say a symbol too

    def symbols(self) -> Counter[str]:
        """With each order of arguments, and each kind of value."""
        found = Counter(own.name for own in self.occurrences)
        found.update(own.variant for own in self.occurrences if len(own.order) > 1)
        found.update(VALUE + value.kind for value in self.values)
        return found

    def phrases(self) -> Counter[str]:
        """Words, pairs of words, and the kinds of the values that the text states."""
        kinds = (VALUE + self.values[value].kind for value in self.stated)
        return Counter([*self.words, *kinds, *map(" ".join, itertools.pairwise(self.words))])

    def ngrams(self) -> list[int]:
        """The hashes of its runs of four words."""
        padded = ["", "", *self.words, ""]
        return [zlib.crc32(" ".join(padded[n : n + _ORDER]).encode()) for n in range(len(padded) - _ORDER + 1)]

    def counted(self) -> Iterator[tuple[str, bool]]:
        """Each word shortly after a number, and whether that number is 1."""
        numbers = {
            place: self.values[n].name for n, place in self.stated.items() if self.values[n].kind.endswith(NUMERIC)
        }
        for place, name in numbers.items():
            following = itertools.takewhile(
                lambda n: n not in numbers, range(place + 1, min(len(self.words), place + _REACH))
            )
            yield from ((self.words[n], name == "1") for n in following if self.words[n] != VALUE)

    def contexts(self, value: int) -> list[str]:
        """The words next to a value."""
        padded, place = ["", "", *self.words, ""], self.stated[value] + 2
        return [f"{offset} {padded[place + offset]}" for offset in (-2, -1, 1)]


@dataclass
class Accounts:
    wordings: dict[str, list[str]] = field(default_factory=dict)  # by symbol: the phrases that are evidence of it
    optional: dict[str, list[str]] = field(default_factory=dict)  # by symbol: the places where writers leave it out
    free: list[str] = field(default_factory=list)  # symbols that they leave out anywhere
    settings: dict[str, list[str]] = field(default_factory=dict)  # by symbol with no wording: all that training had
    doubled: list[str] = field(default_factory=list)  # words that they write twice in a row
    needs: dict[str, list[list[str]]] = field(default_factory=dict)  # by word: a form must have one symbol of each list
    once: list[str] = field(default_factory=list)  # words that texts have no more often than forms have their symbols
    orders: dict[str, list[list[str]]] = field(
        default_factory=dict
    )  # by symbol: those of its arguments that training had
    roles: dict[str, dict[str, int]] = field(default_factory=dict)  # by place of a value: the counts of its contexts
    ngrams: list[int] = field(default_factory=list)  # of the training texts
    most_novel: int = 0  # n-grams of a text that may be new
    singular: dict[str, bool] = field(default_factory=dict)  # forms of one word: whether it is the one for a count of 1
    never_first: list[str] = field(default_factory=list)  # common words that begin no text
    never_last: list[str] = field(default_factory=list)

    def broken_off(self, words: Sequence[str]) -> Iterator[str]:
        yield from (f"a beginning with '{word}'" for word in words[:1] if word in self.never_first)
        yield from (f"an ending in '{word}'" for word in words[-1:] if word in self.never_last)

    def is_novel(self, statement: Statement) -> bool:
        """Whether the text joins words in more new ways than writers do. Most such texts are garbled."""
        return sum(own not in self._ngrams for own in statement.ngrams()) > self.most_novel

    @functools.cached_property
    def _ngrams(self) -> set[int]:
        return set(self.ngrams)

    def unsaid(self, statement: Statement) -> Iterator[tuple[str, bool]]:
        """The symbols without words, and whether the text has to have those."""
        phrases = statement.phrases()
        phrases.update(statement.inside)
        for symbol, place, is_said in said_symbols(statement, self.wordings, phrases):
            if not is_said and symbol in self.optional:
                is_due = symbol not in self.free and place not in self.optional[symbol]
                yield from [(symbol, is_due)] * (is_due or symbol in self.wordings)
        for own in statement.occurrences:
            if own.setting and own.name in self.settings and own.setting not in self.settings[own.name]:
                yield own.name, True

    def repeated(self, words: Sequence[str]) -> Iterator[str]:
        return (one for one, other in itertools.pairwise(words) if one == other != VALUE and one not in self.doubled)

    def unneeded(self, words: Sequence[str], symbols: Mapping[str, int]) -> Iterator[str]:
        """The words that speak of a symbol which the form lacks, or has less often."""
        for word, count in Counter(words).items():
            least = count if word in self.once else 1
            if any(sum(symbols.get(own, 0) for own in either) < least for either in self.needs.get(word, ())):
                yield word

    def misordered(self, statement: Statement) -> Iterator[str]:
        """Arguments in an order that training never had, and values that stand in each other's words."""
        for own in statement.occurrences:
            known = self.orders.get(own.name, ())
            if any(order not in known and order[::-1] in known for order in own.orders):
                yield f"the order of the arguments of {own.name}"
        placed = [own for own in statement.occurrences if own.value in statement.stated and own.place in self.roles]
        for one, other in itertools.combinations(placed, 2):
            first, second = statement.values[one.value], statement.values[other.value]
            if first.kind == second.kind and first.name != second.name and one.place != other.place:
                here, there = statement.contexts(one.value), statement.contexts(other.value)
                gain = self._fit(one.place, there) + self._fit(other.place, here)
                if gain > self._fit(one.place, here) + self._fit(other.place, there) + _ROLE_MARGIN:
                    yield f"the order of {first.name} and {second.name}"

    def miscounted(self, statement: Statement) -> Iterator[str]:
        pairs = statement.counted() if self.singular else ()
        return (f"'{word}' with its number" for word, is_one in pairs if self.singular.get(word, is_one) != is_one)

    def _fit(self, place: str, contexts: Sequence[str]) -> float:
        return sum(math.log(self.roles[place].get(own, 0) + 0.5) for own in contexts)

    def to_json(self) -> dict[str, Any]:
        return dataclasses.asdict(self)


def said_symbols(
    statement: Statement, wordings: Mapping[str, Sequence[str]], phrases: Mapping[str, int]
) -> Iterator[tuple[str, str, bool]]:
    """Each symbol, its place, and whether the text has words for it. A second occurrence needs second words."""
    met = Counter[str]()
    for own in statement.occurrences:
        for symbol in (own.name, own.variant)[: 1 + (own.variant in wordings)]:
            counts = [0, 0]  # of its words, and of its pairs of words
            for phrase in wordings.get(symbol, ()):
                if phrase in phrases:
                    counts[" " in phrase] += phrases[phrase]
            is_said = max(counts) > met[symbol] or (
                own.value >= 0 and (own.value in statement.stated or met[symbol] > 0)
            )
            yield symbol, f"{own.place} {own.order}" if not met[symbol] else AGAIN, is_said
            met[symbol] += 1


def label_of(symbol: str) -> str:
    return symbol.removeprefix("=").partition("\t")[0] or symbol
