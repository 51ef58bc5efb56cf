"""Solves goals a table of bindings at a time, in an order that the written order of conjuncts cannot change.

Relations and superlatives are joined first, the most selective next; then come counts and sums, then negations.
"""

import math
from collections import Counter
from collections.abc import Set
from typing import NamedTuple

from distgen.evaluation.geoquery.geobase import Geobase
from distgen.evaluation.geoquery.goals import SUPERLATIVES, Conjunction, Lookup, Operator, mentioned
from distgen.evaluation.geoquery.values import Entity, QueryError, Relation, Row, Value, pick
from distgen.meaning.notations.prolog.prolog import NOT

_TOTALS = ("count", "sum")


class Bindings(NamedTuple):
    """Each row is one way to bind the variables."""

    variables: tuple[str, ...]
    rows: Set[Row]

    def column(self, variable: str) -> int:
        if variable not in self.variables:
            raise QueryError(f"nothing gives the variable {variable} a value; use it in a goal that is not negated")
        return self.variables.index(variable)

    def keep(self, wanted: Set[str]) -> "Bindings":
        columns = [column for column, variable in enumerate(self.variables) if variable in wanted]
        if len(columns) == len(self.variables):
            return self
        return Bindings(tuple(self.variables[column] for column in columns), {pick(row, columns) for row in self.rows})


_TRUE = Bindings((), frozenset({()}))


class Solver:
    """Solves one query. A step is one row of bindings read or made."""

    def __init__(self, geobase: Geobase, max_steps: int) -> None:
        self._geobase = geobase
        self._max_steps = max_steps
        self._steps = 0

    def values(self, variable: str, goal: Conjunction) -> set[Value]:
        bindings = self._solve(goal, _TRUE, {variable})
        column = bindings.column(variable)
        return {row[column] for row in bindings.rows}

    def _solve(self, goal: Conjunction, bindings: Bindings, wanted: Set[str]) -> Bindings:
        """The extensions of the table's rows that satisfy the goal, cut down to the wanted variables."""
        totals = [operator for operator in goal.operators if operator.name in _TOTALS]
        negations = [operator for operator in goal.operators if operator.name == NOT]
        bindings = self._join_all(
            bindings, self._lookups(goal, bindings, wanted), set(wanted).union(*map(mentioned, totals + negations))
        )
        for lookup in [self._total(total, bindings) for total in totals]:
            bindings = self._join(bindings, lookup)
        for negation in negations:
            bindings = self._without(bindings, negation.body)
        return bindings.keep(wanted)

    def _lookups(self, goal: Conjunction, bindings: Bindings, wanted: Set[str]) -> list[Lookup]:
        """The goal's relations, and one for the winners of each superlative."""
        if not goal.operators:
            return list(goal.lookups)
        parts: list[Lookup | Operator] = [*goal.lookups, *goal.operators]
        uses = Counter(variable for part in parts for variable in mentioned(part))
        shared = {*wanted, *bindings.variables, *(variable for variable, count in uses.items() if count > 1)}
        superlatives = (operator for operator in goal.operators if operator.name not in (*_TOTALS, NOT))
        return [*goal.lookups, *(self._winners(superlative, shared) for superlative in superlatives)]

    def _join_all(self, bindings: Bindings, lookups: list[Lookup], wanted: Set[str]) -> Bindings:
        pending = list(lookups)
        while pending:
            cheapest = min(pending, key=lambda lookup: _fan_out(bindings, lookup))
            pending.remove(cheapest)
            bindings = self._join(bindings, cheapest).keep(set(wanted).union(*(lookup.variables for lookup in pending)))
        return bindings

    def _join(self, bindings: Bindings, lookup: Lookup) -> Bindings:
        lookup = _without_repeats(lookup)
        known = _known_columns(bindings, lookup)
        new = [column for column in range(len(lookup.variables)) if column not in known]
        key = [bindings.column(lookup.variables[column]) for column in known]
        index = lookup.relation.index(known)
        matches = [(row, index.get(pick(row, key), ())) for row in bindings.rows]
        self._spend(sum(1 + len(found) for _, found in matches))
        rows = {row + pick(match, new) for row, found in matches for match in found}
        return Bindings(bindings.variables + tuple(lookup.variables[column] for column in new), rows)

    def _without(self, bindings: Bindings, goal: Conjunction) -> Bindings:
        self._spend(len(bindings.rows))
        given = bindings.keep(goal.variables)
        proved = self._solve(goal, given, set(given.variables)).rows
        columns = [bindings.column(variable) for variable in given.variables]
        return Bindings(bindings.variables, {row for row in bindings.rows if pick(row, columns) not in proved})

    def _total(self, total: Operator, bindings: Bindings) -> Lookup:
        """The count or sum for each binding of the variables that its goal shares with `bindings`."""
        self._spend(len(bindings.rows))
        subject, result = total.arguments
        given = bindings.keep(total.body.variables - {subject})
        owners = [lookup.variables for lookup in total.body.lookups if subject in lookup.variables]
        wanted = {subject, *given.variables}.union(*(owners if total.name == "sum" else ()))
        solved = self._solve(total.body, given, wanted)
        column = solved.column(subject)
        groups: dict[Row, list[Value]] = {row: [] for row in given.rows}
        for row in solved.rows:
            groups[row[: len(given.variables)]].append(row[column])
        add_up = len if total.name == "count" else _sum
        return Lookup((*given.variables, result), Relation((*row, add_up(found)) for row, found in groups.items()))

    def _winners(self, superlative: Operator, wanted: Set[str]) -> Lookup:
        """The solutions of a superlative's own goal in which its subject is best, with all ties."""
        solved = self._solve(superlative.body, _TRUE, {*wanted, *superlative.arguments})
        column = solved.column(superlative.arguments[0])
        if superlative.name in SUPERLATIVES:
            measure, more_wins = SUPERLATIVES[superlative.name]
            scores = self._measures({row[column] for row in solved.rows}, measure)
        else:
            counted, more_wins = solved.column(superlative.arguments[1]), superlative.name == "most"
            scores = dict(Counter(subject for subject, _ in {(row[column], row[counted]) for row in solved.rows}))
        best = (max if more_wins else min)(scores.values(), default=math.nan)
        winners = Bindings(solved.variables, {row for row in solved.rows if scores.get(row[column]) == best}).keep(
            wanted
        )
        return Lookup(winners.variables, Relation(winners.rows))

    def _measures(self, values: Set[Value], measure: str) -> dict[Value, float]:
        """A number measures itself, and an entity that lacks the measure is left out."""
        index = self._geobase.relations[measure, 2].index((0,))
        pairs = ((value, index[value,][0][1] if (value,) in index else value) for value in values)
        return {value: amount for value, amount in pairs if not isinstance(amount, Entity)}

    def _spend(self, steps: int) -> None:
        self._steps += steps
        if self._steps > self._max_steps:
            raise QueryError(f"the query takes over {self._max_steps:,} steps; simplify it or raise max_steps")


def _known_columns(bindings: Bindings, lookup: Lookup) -> tuple[int, ...]:
    return tuple([column for column, variable in enumerate(lookup.variables) if variable in bindings.variables])


def _fan_out(bindings: Bindings, lookup: Lookup) -> float:
    """The mean number of rows that joining the lookup makes of one row."""
    return len(lookup.relation.rows) / (len(lookup.relation.index(_known_columns(bindings, lookup))) or 1)


def _without_repeats(lookup: Lookup) -> Lookup:
    """`next_to(A,A)` as a lookup of A alone."""
    distinct = tuple(dict.fromkeys(lookup.variables))
    if len(distinct) == len(lookup.variables):
        return lookup
    firsts = [lookup.variables.index(variable) for variable in lookup.variables]
    kept = sorted(set(firsts))
    return Lookup(distinct, Relation(pick(row, kept) for row in lookup.relation.rows if pick(row, firsts) == row))


def _sum(values: list[Value]) -> float:
    """Exactly rounded, so that the order of a set cannot show."""
    try:
        return math.fsum(value for value in values if not isinstance(value, Entity))
    except OverflowError:
        raise QueryError("a sum is too large to hold; use smaller numbers") from None
