"""Hypergraphs as flat arrays, and the rules that give their edges words and features."""

from typing import NamedTuple

import numpy as np

from distgen.compiled import Floats, Ints, kernel, light_kernel
from distgen.ragged import Ragged

NO_TAIL = -1
FIRST_TAIL, SECOND_TAIL = -1, -2  # in a rule's target: token ~i stands for the yield of tail i


class Hypergraph(NamedTuple):
    """Nodes come after their tails, and the last is the root. An edge may have one node as both tails."""

    first_edge: Ints  # node v has the edges from first_edge[v] to first_edge[v + 1]
    tails: Ints  # [edge, 2], filled up with NO_TAIL
    rule: Ints  # [edge]


class Rules(NamedTuple):
    targets: Ragged  # word ids and tails
    features: Floats  # [rule, feature]
    surfaces: Ragged | None = None  # what is written, where `targets` has classes for the language model
    marks: Ints | None = None  # [rule]: bits; a rule of one tail cannot extend a derivation that has one of them


def count_words(targets: Ragged) -> Ints:
    return np.diff(np.append(0, np.cumsum(targets.values >= 0))[targets.first])


@kernel
def best_scores(graph: Hypergraph, scores: Floats) -> Floats:
    """For each node, the score of its best derivation; minus infinity if it has none."""
    best = np.full(len(graph.first_edge) - 1, -np.inf)
    for node in range(len(best)):
        for edge in range(graph.first_edge[node], graph.first_edge[node + 1]):
            best[node] = max(best[node], best_through(graph, scores, best, edge))
    return best


@light_kernel
def best_through(graph: Hypergraph, scores: Floats, best: Floats, edge: int) -> float:
    score: float = scores[edge]
    for side in range(2):
        if graph.tails[edge, side] != NO_TAIL:
            score += best[graph.tails[edge, side]]
    return score


@kernel
def group_by_head(heads: Ints, nodes: int) -> tuple[Ints, Ints]:
    """The `first_edge` of edges with these heads, and the stable order that sorts them by head."""
    first_edge = np.zeros(nodes + 1, np.int64)
    for head in heads:
        first_edge[head + 1] += 1
    for node in range(nodes):
        first_edge[node + 1] += first_edge[node]
    order, filled = np.empty(len(heads), np.int64), first_edge.copy()
    for edge, head in enumerate(heads):
        order[filled[head]] = edge
        filled[head] += 1
    return first_edge, order
