"""Inside-outside over a hypergraph whose edges are written out, each with the weight of its rule."""

import numpy as np

from distgen.compiled import Floats, kernel, light_kernel
from distgen.hypergraph.graph import Hypergraph


@kernel
def inside(graph: Hypergraph, weights: Floats) -> Floats:
    """For each node, the sum over its derivations. One more entry, which NO_TAIL indexes, is 1."""
    sums = np.ones(len(graph.first_edge))
    for node in range(len(sums) - 1):
        sums[node] = 0.0
        for edge in range(graph.first_edge[node], graph.first_edge[node + 1]):
            sums[node] += weights[graph.rule[edge]] * sums[graph.tails[edge, 0]] * sums[graph.tails[edge, 1]]
    return sums


@light_kernel
def add_expected(graph: Hypergraph, weights: Floats, sums: Floats, outer: Floats, expected: Floats) -> None:
    """Add each rule's expected number of uses. `outer` is scratch, shaped like `sums`."""
    outer[:] = 0.0
    outer[-2] = 1 / sums[-2]
    for node in range(len(sums) - 2, -1, -1):
        for edge in range(graph.first_edge[node], graph.first_edge[node + 1]):
            left, right, around = graph.tails[edge, 0], graph.tails[edge, 1], outer[node] * weights[graph.rule[edge]]
            outer[left] += around * sums[right]
            outer[right] += around * sums[left]
            expected[graph.rule[edge]] += around * sums[left] * sums[right]


@kernel
def add_expected_in_logs(graph: Hypergraph, weights: Floats, expected: Floats) -> float:
    """Both passes, for a forest whose total weight is beyond floating point. Gives the log of that weight."""
    sums, scores = np.zeros(len(graph.first_edge)), np.zeros(len(graph.rule))
    for node in range(len(sums) - 1):
        sums[node] = -np.inf
        for edge in range(graph.first_edge[node], graph.first_edge[node + 1]):
            scores[edge] = np.log(weights[graph.rule[edge]]) + sums[graph.tails[edge, 0]] + sums[graph.tails[edge, 1]]
            sums[node] = np.logaddexp(sums[node], scores[edge])
    chances = np.zeros(len(sums))  # that a derivation has the node
    chances[-2] = 1.0
    for node in range(len(sums) - 2, -1, -1):
        for edge in range(graph.first_edge[node], graph.first_edge[node + 1] if chances[node] else 0):
            chance = chances[node] * np.exp(scores[edge] - sums[node])
            chances[graph.tails[edge, 0]] += chance
            chances[graph.tails[edge, 1]] += chance
            expected[graph.rule[edge]] += chance
    total: float = sums[-2]
    return total
