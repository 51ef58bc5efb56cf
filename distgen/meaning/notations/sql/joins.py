"""Learns which tables and joins follow from the columns that a query names."""

import heapq
import json
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

from distgen.meaning.notations.sql.queries import Phrase, Query, items, owner, write

Words = tuple[str, ...]


class Plan(NamedTuple):
    tables: tuple[Words, ...]
    joins: tuple[Words, ...]


class Joins:
    def __init__(self, stored: Iterable[tuple[str, int]] = ()) -> None:
        self.counts = Counter(dict(stored))  # of a query's head, its named tables and its plan, as JSON
        self._plans: dict[tuple[str, Words], Plan] = {}  # the empty head stands for any
        self._links = Counter[Words]()

    def learn(self, query: Query) -> None:
        if query.tables and all(len(table) <= 3 and not isinstance(table[-2:][0], Query) for table in query.tables):
            self.counts[json.dumps([_head(query), _named(query), query.tables, query.joins], ensure_ascii=False)] += 1
            self._plans.clear()

    def plan(self, query: Query) -> Plan | None:
        """That of the training queries which name the most of its tables, with the shortest joins to the others."""
        if not self._plans:
            self._index()
        head, named = _head(query), _named(query)
        if found := self._plans.get((head, named)) or self._plans.get(("", named)):
            return found
        parts = [key for key in self._plans if key[0] in (head, "") and key[1] and set(key[1]) < set(named)]
        plan = self._plans[max(parts, key=lambda key: (len(key[1]), key))] if parts else None
        for table in named if plan else ():
            plan = plan and self._joined(plan, table)
        return plan

    def _index(self) -> None:
        met = defaultdict[tuple[str, Words], Counter[Plan]](Counter)
        self._links.clear()
        for key, count in sorted(self.counts.items()):
            head, named, tables, joins = json.loads(key)
            plan = Plan(tuple(map(tuple, tables)), tuple(map(tuple, joins)))
            for own in (head, ""):
                met[own, tuple(named)][plan] += count
            plain = {table[0] for table in plan.tables if len(table) == 1}
            self._links.update({join: count for join in plan.joins if {owner(join[0]), owner(join[2])} <= plain})
            for table in plain:
                met["", (table,)][Plan(((table,),), ())] += 0
        self._plans = {key: plans.most_common(1)[0][0] for key, plans in met.items()}

    def _joined(self, plan: Plan, table: str) -> Plan | None:
        """Dijkstra's search, in which a rare join counts for up to two."""
        present, reached = {own[-1] for own in plan.tables}, set[str]()
        pending: list[tuple[float, str, Plan]] = [(0.0, table, Plan((), ()))]
        while pending:
            cost, last, path = heapq.heappop(pending)
            if last in present:
                return Plan(*(tuple(sorted((*old, *new))) for old, new in zip(plan, path, strict=True)))
            if last not in reached:
                reached.add(last)
                for other, join in self._neighbours(last):
                    longer = Plan((*path.tables, (last,)), (*path.joins, join))
                    heapq.heappush(pending, (cost + 1 + 1 / self._links[join], other, longer))
        return None

    def _neighbours(self, table: str) -> Iterator[tuple[str, Words]]:
        for join in self._links:
            ends = owner(join[0]), owner(join[2])
            yield from [(ends[ends[0] == table], join)] * (table in ends)


def _head(query: Query) -> str:
    outline: Phrase = tuple(item for item in (*query.head, *query.tail) if isinstance(item, str))
    return write(outline)


def _named(query: Query) -> Words:
    parts = query.head, *query.conditions, query.tail
    return tuple(sorted({owner(item) for part in parts for item in items(part)} - {""}))
