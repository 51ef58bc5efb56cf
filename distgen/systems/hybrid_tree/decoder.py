"""Exact top-k decoding (Lu et al. 2008, section 7): the hybrid-tree recurrence over all productions at once.

Every production's children are, through the MR model, every production. Only the pattern that is a child
alone makes a cycle within one span; it is unrolled up to `CHAIN` times in a row.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from distgen.compiled import Ints
from distgen.hypergraph import span_parsing
from distgen.hypergraph.graph import NO_TAIL
from distgen.hypergraph.span_parsing import SILENT, Parses, SpanGrammar
from distgen.hypergraph.spans import VITERBI, SpanGraph
from distgen.learning.table import Parameters, fields
from distgen.systems.hybrid_tree.inference import new_chart
from distgen.systems.hybrid_tree.parameters import CHILD, COPY, ROOT, UNARY, HybridTreeModel, pattern_weight
from distgen.systems.hybrid_tree.unroll import NOTHING, Instance, unroll_open

CHAIN = 3
_RARELY_BARE = 1e-4  # a production that is less likely than this to have no words is given some


class _Edge(NamedTuple):
    head: int
    left: int
    weight: float
    symbol: int = SILENT  # twice the label of a child, plus its argument position


class Decoder:
    def __init__(self, parameters: Parameters, model: HybridTreeModel, arity: Sequence[int]) -> None:
        """`arity` is by label, and -1 for a label that is no production."""
        self._model, size = model, len(arity)
        productions = np.flatnonzero(np.array(arity) >= 0)
        children = np.array([[0 if k < arity[m] else NO_TAIL for k in range(2)] for m in productions.tolist()])
        nowhere = np.zeros((0, 3), np.int64)
        self._instance = Instance(
            np.array([0, len(productions)]), productions, children, np.arange(size), np.zeros(0, np.int64), nowhere
        )
        self._unrolled, items = unroll_open(self._instance, model)
        self._copies = np.flatnonzero(model.shares_with == COPY)
        self._placed = np.repeat(model.shares_with == COPY, 2).astype(np.int64)
        own = {label: item for label, item in zip(productions.tolist(), items.tolist(), strict=True) if item != NOTHING}
        self._grammar = self._close(_links(parameters), own, [m for m in productions.tolist() if arity[m] == 1])
        self._unrolled = self._unrolled._replace(graph=self._grammar.graph)

    def parse(self, words: Ints, anchors: Sequence[tuple[int, int]], k: int) -> Parses:
        """`anchors` are the labels that copy, with the positions that they may copy from."""
        spans = [(label, 0, 0) for label in self._copies] + [(label, start, start + 1) for label, start in anchors]
        instance = self._instance._replace(words=words, anchors=np.array(spans, np.int64).reshape(-1, 3))
        chart = new_chart(instance, self._model, self._unrolled, VITERBI)
        return span_parsing.parse(self._grammar, chart, self._placed, k)

    def _close(
        self, links: dict[tuple[int, int], list[tuple[int, float]]], own: dict[int, int], unary: list[int]
    ) -> SpanGrammar:
        """Join the open children, node 2m + k for argument k of label m, to the items that can fill them."""
        graph, edges = self._unrolled.graph, list[_Edge]()
        nodes, items = graph.nodes, own
        bare = {m: weight for m in unary if (weight := pattern_weight(self._model, m, UNARY)) > _RARELY_BARE}

        def fill(head: int, parent: int, k: int, weight: float) -> list[_Edge]:
            return [
                _Edge(head, items[c], weight * rho, 2 * c + k) for c, rho in links.get((parent, k), ()) if c in items
            ]

        for _ in range(CHAIN):
            longer = dict(own)
            for label, weight in bare.items():
                added = fill(nodes, label, 0, weight) + ([_Edge(nodes, own[label], 1.0)] if label in own else [])
                if added:
                    edges, longer[label], nodes = edges + added, nodes, nodes + 1
            items = longer
        for parent, k in links:
            edges += fill(2 * parent + k, parent, k, 1.0) if parent != ROOT else fill(nodes, ROOT, 0, 1.0)
        head, left, weights, symbol = (np.array([edge[column] for edge in edges]) for column in range(4))
        added_columns = head.astype(np.int64), left.astype(np.int64), np.full(len(edges), NO_TAIL), weights
        closed = SpanGraph(nodes + 1, *map(np.append, graph[1:], added_columns))
        return span_parsing.span_grammar(
            closed, np.append(np.full(len(graph.head), SILENT), symbol).astype(np.int64), nodes
        )


def _links(parameters: Parameters) -> dict[tuple[int, int], list[tuple[int, float]]]:
    parents, contexts, children = fields(parameters.keys)
    links: dict[tuple[int, int], list[tuple[int, float]]] = {}
    for row in np.flatnonzero((contexts == CHILD) | (contexts == CHILD + 1)):
        links.setdefault((int(parents[row]), int(contexts[row]) - CHILD), []).append(
            (int(children[row]), parameters.values[row])
        )
    return links
