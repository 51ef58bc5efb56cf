"""Assembling a generator's hypergraph, node by node, from a table of learned rules and from rules made on the spot."""

from collections.abc import Sequence
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from distgen.compiled import Ints
from distgen.hypergraph.graph import FIRST_TAIL, NO_TAIL, SECOND_TAIL, Hypergraph, Rules
from distgen.ragged import concatenate, offsets, ragged, take

Target = Sequence[int]
Label = TypeVar("Label")


class _Bundle(NamedTuple):
    """Edges that differ only in their rules."""

    left: int
    right: int
    first_rule: int  # a row of the table, or ~n for the nth rule made on the spot
    rules: int


class Builder(Generic[Label]):
    """Add a node's edges, then `close` it. The last node closed is the root. A label is the caller's own note."""

    def __init__(self, table: Rules) -> None:
        self._table = table
        self._made: list[tuple[Target, Target, Sequence[float]]] = []
        self._open: list[tuple[_Bundle, Label | None]] = []
        self._closed: list[tuple[_Bundle, Label | None]] = []
        self._first_bundle = [0]  # of each node
        self._first_edge: Ints = offsets([])  # of each bundle, once it is finished

    def add_learned(self, rows: range, tails: Sequence[int], label: Label | None = None) -> None:
        left, right, *_ = *tails, NO_TAIL, NO_TAIL
        self._open.append((_Bundle(left, right, rows.start, len(rows)), label))

    def add(
        self,
        target: Target,
        tails: Sequence[int],
        features: Sequence[float],
        surface: Target | None = None,
        label: Label | None = None,
    ) -> None:
        """Token ~i stands for `tails[i]`. Beyond two, the leftmost ones go into nodes of their own."""
        if len(tails) > 2:
            places = [position for position, token in enumerate(target) if token < 0]
            waiting, self._open, cut = self._open, [], places[-1]
            inner = [token if token >= 0 else ~places.index(position) for position, token in enumerate(target[:cut])]
            self.add(inner, [tails[~target[position]] for position in places[:-1]], [0.0] * len(features))
            tails, target = [self.close(), tails[~target[cut]]], [FIRST_TAIL, SECOND_TAIL, *target[cut + 1 :]]
            self._open, surface = waiting, None
        left, right, *_ = *tails, NO_TAIL, NO_TAIL
        self._open.append((_Bundle(left, right, ~len(self._made), 1), label))
        self._made.append((target, surface or target, features))

    def close(self) -> int:
        self._closed += self._open
        self._open = []
        self._first_bundle.append(len(self._closed))
        return len(self._first_bundle) - 2

    def finish(self) -> tuple[Hypergraph, Rules]:
        bundles = np.array([number for bundle, _ in self._closed for number in bundle], np.int64).reshape(-1, 4)
        sizes = bundles[:, 3]
        self._first_edge = offsets(sizes)
        rule = np.repeat(bundles[:, 2] - self._first_edge[:-1], sizes) + np.arange(self._first_edge[-1])
        is_learned = rule >= 0
        rows = rule[is_learned]
        rules = Rules(take(self._table.targets, rows), self._table.features[rows])
        if self._made:
            targets, surfaces, features = zip(*self._made, strict=True)
            written = None if surfaces == targets else concatenate(rules.targets, ragged(surfaces))
            rules = Rules(concatenate(rules.targets, ragged(targets)), np.vstack((rules.features, features)), written)
        rule = np.where(is_learned, np.cumsum(is_learned) - 1, len(rows) + ~rule)
        return Hypergraph(self._first_edge[self._first_bundle], np.repeat(bundles[:, :2], sizes, axis=0), rule), rules

    def label(self, edge: int) -> tuple[Label | None, bool]:
        """That of an edge of the finished hypergraph, and whether its rule is from the table."""
        bundle, label = self._closed[int(np.searchsorted(self._first_edge, edge, "right")) - 1]
        return label, bundle.first_rule >= 0
