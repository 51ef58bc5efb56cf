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
