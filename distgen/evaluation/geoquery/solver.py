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
from distgen.meaning.prolog import NOT

_TOTALS = ("count", "sum")


class Table(NamedTuple):
    """Each row is one way to bind the variables."""

    variables: tuple[str, ...]
    rows: Set[Row]

    def column(self, variable: str) -> int:
        if variable not in self.variables:
            raise QueryError(f"nothing gives the variable {variable} a value; use it in a goal that is not negated")
        return self.variables.index(variable)

    def keep(self, wanted: Set[str]) -> "Table":
        columns = [column for column, variable in enumerate(self.variables) if variable in wanted]
        if len(columns) == len(self.variables):
            return self
        return Table(tuple(self.variables[column] for column in columns), {pick(row, columns) for row in self.rows})


_TRUE = Table((), frozenset({()}))


class Solver:
    """Solves one query. A step is one row of bindings read or made."""

    def __init__(self, geobase: Geobase, max_steps: int) -> None:
        self._geobase = geobase
        self._max_steps = max_steps
        self._steps = 0

    def values(self, variable: str, goal: Conjunction) -> set[Value]:
        table = self._solve(goal, _TRUE, {variable})
        column = table.column(variable)
        return {row[column] for row in table.rows}

    def _solve(self, goal: Conjunction, table: Table, wanted: Set[str]) -> Table:
        """The extensions of the table's rows that satisfy the goal, cut down to the wanted variables."""
        totals = [operator for operator in goal.operators if operator.name in _TOTALS]
        negations = [operator for operator in goal.operators if operator.name == NOT]
        table = self._join_all(
            table, self._lookups(goal, table, wanted), set(wanted).union(*map(mentioned, totals + negations))
        )
        for lookup in [self._total(total, table) for total in totals]:
            table = self._join(table, lookup)
        for negation in negations:
            table = self._without(table, negation.body)
        return table.keep(wanted)

    def _lookups(self, goal: Conjunction, table: Table, wanted: Set[str]) -> list[Lookup]:
        """The goal's relations, and one for the winners of each superlative."""
        if not goal.operators:
            return list(goal.lookups)
        parts: list[Lookup | Operator] = [*goal.lookups, *goal.operators]
        uses = Counter(variable for part in parts for variable in mentioned(part))
        shared = {*wanted, *table.variables, *(variable for variable, count in uses.items() if count > 1)}
        superlatives = (operator for operator in goal.operators if operator.name not in (*_TOTALS, NOT))
        return [*goal.lookups, *(self._winners(superlative, shared) for superlative in superlatives)]

    def _join_all(self, table: Table, lookups: list[Lookup], wanted: Set[str]) -> Table:
        pending = list(lookups)
        while pending:
            cheapest = min(pending, key=lambda lookup: _fan_out(table, lookup))
            pending.remove(cheapest)
            table = self._join(table, cheapest).keep(set(wanted).union(*(lookup.variables for lookup in pending)))
        return table

    def _join(self, table: Table, lookup: Lookup) -> Table:
        lookup = _without_repeats(lookup)
        known = _known_columns(table, lookup)
        new = [column for column in range(len(lookup.variables)) if column not in known]
        key = [table.column(lookup.variables[column]) for column in known]
        index = lookup.relation.index(known)
        matches = [(row, index.get(pick(row, key), ())) for row in table.rows]
        self._spend(sum(1 + len(found) for _, found in matches))
        rows = {row + pick(match, new) for row, found in matches for match in found}
        return Table(table.variables + tuple(lookup.variables[column] for column in new), rows)

    def _without(self, table: Table, goal: Conjunction) -> Table:
        self._spend(len(table.rows))
        given = table.keep(goal.variables)
        proved = self._solve(goal, given, set(given.variables)).rows
        columns = [table.column(variable) for variable in given.variables]
        return Table(table.variables, {row for row in table.rows if pick(row, columns) not in proved})

    def _total(self, total: Operator, table: Table) -> Lookup:
        """The count or sum for each binding of the variables that its goal shares with the table."""
        self._spend(len(table.rows))
        subject, result = total.arguments
        given = table.keep(total.body.variables - {subject})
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
        winners = Table(solved.variables, {row for row in solved.rows if scores.get(row[column]) == best}).keep(wanted)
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


def _known_columns(table: Table, lookup: Lookup) -> tuple[int, ...]:
    return tuple([column for column, variable in enumerate(lookup.variables) if variable in table.variables])


def _fan_out(table: Table, lookup: Lookup) -> float:
    """The mean number of rows that joining the lookup makes of one row."""
    return len(lookup.relation.rows) / (len(lookup.relation.index(_known_columns(table, lookup))) or 1)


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
