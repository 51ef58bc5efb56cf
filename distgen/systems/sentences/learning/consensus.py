"""How usual a rule's wording is: the chance that its n-grams are in one of a few texts for the same facts.

A language model favours whatever is predictable, such as one writer's habit. This favours what many writers share.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence

from distgen.systems.sentences.rules import SENTENCE, SentenceRule

_ORDER, _WRITERS = 4, 4
_USUAL_CHANCE = 0.6  # an n-gram with this chance counts for nothing


class Consensus:
    def __init__(self, texts: Iterable[Sequence[str]], shares: Mapping[str, float], stop: Sequence[str]) -> None:
        """`shares` has the share of the texts that say each symbol."""
        self._counts, self._size, self._shares, self._stop = Counter[tuple[str, ...]](), 0, shares, tuple(stop)
        for words in texts:
            self._counts.update(set(_ngrams(tuple(words))))
            self._size += 1

    def of(self, rule: SentenceRule) -> float:
        share = min(self._shares.get(fact.symbol, 1.0) for fact in rule.facts)
        words = rule.tokens + (rule.ending or self._stop) * (rule.role == SENTENCE)
        rates = (min(1.0, self._counts[own] / (share * self._size + 1)) for own in _ngrams(words))
        return round(sum(1 - (1 - rate) ** _WRITERS - _USUAL_CHANCE for rate in rates) / _ORDER, 4)


def _ngrams(words: tuple[str, ...]) -> Iterator[tuple[str, ...]]:
    return (words[n : n + size] for size in range(1, _ORDER + 1) for n in range(len(words) - size + 1))
