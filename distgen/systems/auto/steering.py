"""Steering the grammars' search towards texts that account for their form."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from distgen.systems.auto.neighbours.templates import Query
from distgen.systems.auto.resources import Resources
from distgen.values.matcher import key_of
from distgen.values.symbols.accounts import Accounts, Statement, label_of

_UNNEEDED, _MISSING = -8.0, 3.0  # added to a text's log10 score for each such word


class Steering:
    def __init__(self, resources: Resources) -> None:
        self._glossary, self._accounts = resources.glossary, resources.glossary.known.accounts or Accounts()
        self._ids = defaultdict[str, list[int]](list)
        for number, word in enumerate(resources.vocabulary.words if resources.glossary.known.accounts else ()):
            for atom in key_of(word):
                self._ids[atom].append(number)

    def unneeded(self, query: Query) -> list[int]:
        """The words that speak of symbols which the form lacks."""
        if not self._accounts.needs:
            return []
        symbols = Statement(self._glossary.occurrences(query.meaning), query.values, (), {}).symbols().keys()
        needs = self._accounts.needs.items()
        return [n for word, lists in needs if any(map(symbols.isdisjoint, lists)) for n in self._ids[word]]

    def bias(self, query: Query, omitted: Iterable[str], forbidden: Iterable[Sequence[str]]) -> dict[int, float]:
        """Against unneeded and forbidden words, and for those of the symbols that an earlier search left out."""
        labels, wordings = set(omitted), self._accounts.wordings
        phrases = (
            (own for symbol in wordings if label_of(symbol) in labels for own in wordings[symbol]) if labels else ()
        )
        wanted = {number: _MISSING for phrase in phrases for number in self._ids.get(phrase, ())}
        banned = [number for words in forbidden if len(words) == 1 for number in self._ids.get(words[0], ())]
        return wanted | dict.fromkeys([*self.unneeded(query), *banned], _UNNEEDED)
