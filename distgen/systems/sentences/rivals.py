"""Rivals: units that have different forms of one word in the same place, as "der", "die" and "das" before a noun.

Forms of one word are rarely free variants, so they are evidence against each other.
"""

import functools
from collections import defaultdict

from distgen.learning.evidence import Scope
from distgen.systems.sentences import units
from distgen.values.dictionary import Dictionary

_WITH_RIVALS = (units.FIRST, units.PAIR, units.LEFT, units.RIGHT)
_ARTICLE = 3  # letters, at most
_MOST_COMPARED = 400  # words in one place; any word may stand in a place that has more


class Rivals:
    """Those among the units of one scope."""

    def __init__(self, scope: Scope, dictionary: Dictionary) -> None:
        self._dictionary = dictionary
        self._places = defaultdict[tuple[str, ...], list[tuple[str, str]]](list)
        for name in scope.units:
            for place, word in _places_of(name):
                self._places[place].append((word, name))
        self.of = functools.lru_cache(maxsize=1 << 14)(self._list)

    def _list(self, name: str) -> tuple[str, ...]:
        found = []
        for place, word in _places_of(name):
            others = self._places.get(place, ())
            if len(others) <= _MOST_COMPARED:
                found += [rival for other, rival in others if self._are_forms(word, other)]
        return tuple(found)

    def _are_forms(self, one: str, other: str) -> bool:
        """Dictionaries list some forms of an article apart, so a short form of a word may stand for that word."""
        if self._dictionary.are_forms(one, other):
            return True
        is_alike = one != other and len(one) == len(other) <= _ARTICLE and one[:1] == other[:1] and one.isalpha()
        lemmas = [self._dictionary.lemma(word) or word for word in (one, other)] if is_alike else []
        return any(lemma not in (one, other) and lemma[0] == one[0] and len(lemma) == len(one) for lemma in lemmas)


def _places_of(name: str) -> list[tuple[tuple[str, ...], str]]:
    """Each word of a unit, with the rest of the unit as its place."""
    sort, keys = units.sort_of(name), units.keys_of(name)
    if sort not in _WITH_RIVALS:
        return []
    return [((sort, *keys[:position], "", *keys[position + 1 :]), word) for position, word in enumerate(keys)]
