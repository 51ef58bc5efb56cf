"""Counts for the model of evidence that state a verdict, where format 2 stored the verdict and not the counts."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from typing import NamedTuple

import pyarrow as pa

from distgen.learning import evidence
from distgen.learning.evidence import EVERY
from distgen.runtime.storage import store
from distgen.systems.sentences import traits

_CASES, _USES = 400, 100  # of each outcome, and of those with a unit that it allows; enough to outweigh any prior
_UNNAMED = 4  # outcomes that no input has, for each real one of an open trait; they set the risk of a new outcome


class Verdict(NamedTuple):
    """The outcomes of one trait that allow a unit. All others bar it."""

    trait: str
    allowed: Collection[str]
    allows_new: bool = False  # an outcome that training never had
    allows_lack: bool = False  # a case without the trait


class PseudoCounts:
    def __init__(self) -> None:
        self._outcomes = defaultdict[tuple[str, str], set[str]](set)  # by scope and trait
        self._verdicts: dict[tuple[str, str], Verdict] = {}  # by scope and unit

    def add_outcomes(self, scope: str, trait: str, outcomes: Iterable[str]) -> None:
        """Note outcomes as met in training."""
        self._outcomes[scope, trait].update(outcomes)

    def bind(self, scope: str, unit: str, verdict: Verdict, outcomes: Iterable[str]) -> None:
        """Bind a unit to a trait that has these outcomes. Traits compete to explain a unit, so it keeps its first."""
        if (scope, unit) not in self._verdicts:
            self._verdicts[scope, unit] = verdict
            self.add_outcomes(scope, verdict.trait, (*outcomes, *verdict.allowed))

    def table(self) -> pa.Table:
        return store.table_of(list(self._rows()), evidence.SCHEMA)

    def _rows(self) -> Iterator[tuple[str, str, str, str, int]]:
        sizes: dict[str, int] = {}
        for (scope, trait), real in self._outcomes.items():
            outcomes = [*real, *self._unnamed(scope, trait)]
            sizes[scope] = max(sizes.get(scope, 0), _CASES * len(outcomes))
            yield from ((scope, EVERY, trait, outcome, _CASES) for outcome in outcomes)
        yield from ((scope, EVERY, EVERY, EVERY, size) for scope, size in sizes.items())
        for (scope, unit), verdict in self._verdicts.items():
            allowed = {*verdict.allowed, *(self._unnamed(scope, verdict.trait) if verdict.allows_new else ())}
            uses = _USES * len(allowed)
            yield scope, unit, EVERY, EVERY, uses + 1 if verdict.allows_lack else uses
            yield from ((scope, unit, verdict.trait, outcome, _USES) for outcome in allowed)

    def _unnamed(self, scope: str, trait: str) -> list[str]:
        if traits.family(trait) not in (traits.VALUE, traits.LAST_LETTER):
            return []
        return [f"\x00{number}" for number in range(_UNNAMED * len(self._outcomes[scope, trait]))]
