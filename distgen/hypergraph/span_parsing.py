"""Exact k-best parsing with a span hypergraph that is recursive, as a grammar is.

Cells are filled by growing width. An edge of two tails reads only narrower cells, so within a width just the
edges of one tail need an order. Those of the implied edges that lie on a derivation near the best one are then
written out, and the ordinary k-best search runs on them.
"""

from typing import NamedTuple

import numpy as np

from distgen.compiled import Floats, Ints, kernel, light_kernel
from distgen.hypergraph.graph import NO_TAIL, Hypergraph, group_by_head
from distgen.hypergraph.kbest import kbest
from distgen.hypergraph.spans import SpanGraph
from distgen.ragged import Ragged, offsets

SILENT = -1
EDGE, START, MIDDLE, STOP = range(4)  # the columns of an implied edge
_MARGINS = (5.0, 9.0, 14.0, 21.0, 30.0)  # natural logarithms

_ANY_NUMBER = 1 << 62


class SpanGrammar(NamedTuple):
    graph: SpanGraph  # edges of two tails, then the others by the level of their heads
    log_weight: Floats
    level: Ints  # [node]: the longest chain of one-tailed edges under it
    symbol: Ints  # [edge]: what it adds to a derivation's yield, or SILENT
    is_leaf: Ints  # [node]
    root: int


class Parses(NamedTuple):
    """Best first, with distinct yields."""

    scores: Floats
    steps: list[Ints]  # for each: a row of (symbol, start, stop) for each edge that has a symbol, in preorder


def span_grammar(graph: SpanGraph, symbol: Ints, root: int) -> SpanGrammar:
    unary = graph.right == NO_TAIL
    level = _levels(graph.head[unary], graph.left[unary], graph.nodes)
    order = np.argsort(np.where(unary, level[graph.head], 0), kind="stable")
    ordered = SpanGraph(graph.nodes, graph.head[order], graph.left[order], graph.right[order], graph.weight[order])
    is_leaf = np.bincount(graph.head, minlength=graph.nodes) == 0
    return SpanGrammar(ordered, np.log(ordered.weight), level, symbol[order], is_leaf.astype(np.int64), root)


def parse(grammar: SpanGrammar, chart: Floats, placed: Ints | None, k: int) -> Parses:
    """The k best within the last margin of the best. `chart` has the leaves' log scores.

    Two yields differ also where a symbol for which `placed` is true (any, without it) starts at another word.
    """
    best = _fill(grammar, chart)
    if best == -np.inf:
        return Parses(np.zeros(0), [])
    for margin in _MARGINS if k > 1 else (1e-3,):
        implied, scores = _near_best(grammar, chart, best - margin, _ANY_NUMBER)
        graph, targets, order = _write_out(grammar, implied, placed, chart.shape[1])
        found = kbest(graph, targets, scores[order], k)
        sure = int((found.scores >= best - margin).sum())
        if sure == k:
            break
    rows = np.column_stack((grammar.symbol[implied[:, EDGE]], implied[:, START], implied[:, STOP]))[order]
    steps = (rows[edges] for edges in found.edges.rows()[:sure])
    return Parses(found.scores[:sure], [step[step[:, 0] != SILENT] for step in steps])


def forest(grammar: SpanGrammar, chart: Floats, most_edges: int = _ANY_NUMBER) -> tuple[Hypergraph, Ints, Ints] | None:
    """Every derivation of a grammar and a chart whose scores are all 0; and each edge's symbol and first word.

    None if there are no derivations, or if they take more edges than allowed.
    """
    if _fill(grammar, chart) == -np.inf:
        return None
    if not 0 < len(implied := _near_best(grammar, chart, -1.0, most_edges)[0]) <= most_edges:
        return None
    graph, _, order = _write_out(grammar, implied, None, chart.shape[1])
    return graph, grammar.symbol[implied[order, EDGE]], implied[order, START]


@light_kernel
def _fill(grammar: SpanGrammar, chart: Floats) -> float:
    graph, size = grammar.graph, chart.shape[1]
    for width in range(1, size):
        for edge in range(len(graph.head)):
            head, left, right, weight = graph.head[edge], graph.left[edge], graph.right[edge], grammar.log_weight[edge]
            for i in range(size - width):
                j = i + width
                score = chart[left, i, j] if right == NO_TAIL else -np.inf
                for k in range(j if right == NO_TAIL else i + 1, j):
                    score = max(score, chart[left, i, k] + chart[right, k, j])
                chart[head, i, j] = max(chart[head, i, j], weight + score)
    best: float = chart[grammar.root, 0, size - 1]
    return best


@kernel
def _levels(heads: Ints, tails: Ints, nodes: int) -> Ints:
    level, changed = np.zeros(nodes, np.int64), True
    while changed:
        changed = False
        for edge in range(len(heads)):
            if level[heads[edge]] <= level[tails[edge]]:
                level[heads[edge]], changed = level[tails[edge]] + 1, True
    return level


@kernel
def _near_best(grammar: SpanGrammar, chart: Floats, threshold: float, most: int) -> tuple[Ints, Floats]:
    """The implied edges on derivations that reach the threshold, and their scores with their leaves'.

    The search ends soon after it has found `most`.
    """
    graph, size = grammar.graph, chart.shape[1]
    slack = np.zeros(chart.shape, np.float32)  # by how much the best derivation through a cell clears it, plus 1
    reached = np.zeros((graph.nodes, size), np.bool_)  # [node, width]
    slack[grammar.root, 0, size - 1], reached[grammar.root, size - 1] = (
        1.001 + chart[grammar.root, 0, size - 1] - threshold,
        True,
    )
    found = [(0, 0, 0, 0, 0.0) for _ in range(0)]
    for width in range(size - 1, 0, -1):
        for edge in range(len(graph.head) - 1, -1, -1):
            head, left, right = graph.head[edge], graph.left[edge], graph.right[edge]
            for i in range(size - width if reached[head, width] and len(found) <= most else 0):
                j = i + width
                for k in (
                    range(j, j + (slack[head, i, j] >= 1))
                    if right == NO_TAIL
                    else range(i + 1, j if slack[head, i, j] >= 1 else 0)
                ):
                    first, second = chart[left, i, k], 0.0 if right == NO_TAIL else chart[right, k, j]
                    left_over = slack[head, i, j] + grammar.log_weight[edge] + first + second - chart[head, i, j]
                    if left_over < 1:
                        continue
                    score = grammar.log_weight[edge]
                    for tail, start, stop, inside in ((left, i, k, first), (right, k, j, second)):
                        if tail != NO_TAIL:
                            slack[tail, start, stop], reached[tail, stop - start] = (
                                max(slack[tail, start, stop], left_over),
                                True,
                            )
                            score += inside if grammar.is_leaf[tail] else 0.0
                    found.append((edge, i, k, j, score))
    implied, scores = np.empty((len(found), 4), np.int64), np.empty(len(found))
    for row in range(len(found)):
        implied[row, EDGE], implied[row, START], implied[row, MIDDLE], implied[row, STOP], scores[row] = found[row]
    return implied, scores


def _write_out(grammar: SpanGrammar, implied: Ints, placed: Ints | None, size: int) -> tuple[Hypergraph, Ragged, Ints]:
    """The hypergraph, its edges' yields, and for each of its edges the row of `implied`."""
    graph, (edge, i, k, j) = grammar.graph, implied.T
    rank = np.argsort(np.argsort(grammar.level, kind="stable"))

    def cell(node: Ints, start: Ints, stop: Ints) -> Ints:
        return ((stop - start) * graph.nodes + rank[node]) * size + start

    cells, heads = np.unique(cell(graph.head[edge], i, j), return_inverse=True)
    first_edge, order = group_by_head(heads, len(cells))
    tails = np.column_stack(
        [
            np.where(
                (node == NO_TAIL) | (grammar.is_leaf[node] == 1),
                NO_TAIL,
                np.searchsorted(cells, cell(node, start, stop)),
            )
            for node, start, stop in ((graph.left[edge], i, k), (graph.right[edge], k, j))
        ]
    )[order]
    symbol = grammar.symbol[edge][order]
    tokens = np.column_stack(
        (symbol * size + (1 if placed is None else placed[symbol]) * i[order], np.broadcast_to([-1, -2], tails.shape))
    )
    present = np.column_stack((symbol != SILENT, tails != NO_TAIL))
    return Hypergraph(first_edge, tails, np.arange(len(order))), Ragged(offsets(present.sum(1)), tokens[present]), order
