"""Assembling a generator's hypergraph, node by node, from a table of learned rules and from rules made on the spot."""

from collections.abc import Sequence

import numpy as np

from distgen.hypergraph.graph import FIRST_TAIL, NO_TAIL, SECOND_TAIL, Hypergraph, Rules, group_by_head
from distgen.hypergraph.ragged import concatenate, ragged, take

Target = Sequence[int]


class Builder:
    """Add a node's edges, then `close` it. The last node closed is the root."""

    def __init__(self, table: Rules) -> None:
        self._table = table
        self._learned: list[int] = []  # rows of the table
        self._made: list[tuple[Target, Target, Sequence[float]]] = []
        self._edges: list[tuple[int, int, int, int]] = []  # head, tails, and a place in _learned or ~one in _made
        self._open: list[tuple[int, int, int]] = []
        self.nodes = 0

    def add_learned(self, rows: range, tails: Sequence[int]) -> None:
        left, right, *_ = *tails, NO_TAIL, NO_TAIL
        self._open += [(left, right, rule) for rule in range(len(self._learned), len(self._learned) + len(rows))]
        self._learned += rows

    def add(
        self, target: Target, tails: Sequence[int], features: Sequence[float], surface: Target | None = None
    ) -> None:
        """Token ~i stands for `tails[i]`. Beyond two, the leftmost ones go into nodes of their own."""
        places = [position for position, token in enumerate(target) if token < 0]
        if len(places) > 2:
            waiting, self._open, cut = self._open, [], places[-1]
            inner = [token if token >= 0 else ~places.index(position) for position, token in enumerate(target[:cut])]
            self.add(inner, [tails[~target[position]] for position in places[:-1]], [0.0] * len(features))
            tails, target = [self.close(), tails[~target[cut]]], [FIRST_TAIL, SECOND_TAIL, *target[cut + 1 :]]
            self._open = waiting
        left, right, *_ = *tails, NO_TAIL, NO_TAIL
        self._open.append((left, right, ~len(self._made)))
        self._made.append((target, surface or target, features))

    def close(self) -> int:
        self._edges += [(self.nodes, *edge) for edge in self._open]
        self._open, self.nodes = [], self.nodes + 1
        return self.nodes - 1

    def finish(self) -> tuple[Hypergraph, Rules]:
        edges, rows = np.array(self._edges, np.int64).reshape(-1, 4), np.array(self._learned, np.int64)
        rules = Rules(take(self._table.targets, rows), self._table.features[rows])
        if self._made:
            targets, surfaces, features = zip(*self._made, strict=True)
            written = None if surfaces == targets else concatenate(rules.targets, ragged(surfaces))
            rules = Rules(concatenate(rules.targets, ragged(targets)), np.vstack((rules.features, features)), written)
        rule = np.where(edges[:, 3] < 0, len(rows) + ~edges[:, 3], edges[:, 3])
        return Hypergraph(group_by_head(edges[:, 0].copy(), self.nodes)[0], edges[:, 1:3].copy(), rule), rules
