"""Inside-outside and Viterbi over a hypergraph whose nodes stand for every span of a sentence at once.

A node's value is a matrix: cell [i, j] scores the ways in which the node covers words i to j, for i < j.
An edge adds to its head

    weight * left[i, j]                            if it has one tail, and
    weight * sum over k of left[i, k] right[k, j]  if it has two,

so it costs O(n³) and spans are never stored as nodes of their own. The root is the last head, over the
whole sentence. The caller fills in the leaves.
"""

import math
from typing import NamedTuple

import numpy as np

from distgen.compiled import Floats, Ints, kernel, light_kernel
from distgen.hypergraph.graph import NO_TAIL

REAL, LOG, VITERBI = 0, 1, 2  # semirings; the last two hold logarithms

# Weights are at most 1, so a term lost to underflow was under 1e-308: nothing beside a total above this.
SMALLEST_SAFE_TOTAL = 1e-250


class SpanGraph(NamedTuple):
    """Every edge into a node comes before any edge out of it."""

    nodes: int
    head: Ints
    left: Ints
    right: Ints  # or NO_TAIL
    weight: Floats  # a probability, whatever the semiring


@kernel
def zero(semiring: int) -> float:
    return 0.0 if semiring == REAL else -np.inf


@kernel
def lift(probability: float, semiring: int) -> float:
    return probability if semiring == REAL else math.log(probability) if probability > 0 else -np.inf


@kernel
def times(a: float, b: float, semiring: int) -> float:
    return a * b if semiring == REAL else a + b


@kernel
def plus(a: float, b: float, semiring: int) -> float:
    if semiring == REAL:
        return a + b
    high, low = max(a, b), min(a, b)
    return high if semiring == VITERBI or low == -np.inf else high + math.log1p(math.exp(low - high))


@kernel
def probability(value: float, semiring: int) -> float:
    return value if semiring == REAL else math.exp(value)


@light_kernel
def inside(graph: SpanGraph, chart: Floats, semiring: int) -> float:
    """Complete `chart[node, i, j]` from its leaves, and return the root's value."""
    size, nothing = chart.shape[1], zero(semiring)
    for edge in range(len(graph.head)):
        head, left, right = graph.head[edge], graph.left[edge], graph.right[edge]
        weight = lift(graph.weight[edge], semiring)
        for i in range(size):
            for k in range(i + 1, size):
                first = times(weight, chart[left, i, k], semiring)
                if right == NO_TAIL:
                    chart[head, i, k] = plus(chart[head, i, k], first, semiring)
                elif first != nothing:
                    for j in range(k + 1, size):
                        both = times(first, chart[right, k, j], semiring)
                        chart[head, i, j] = plus(chart[head, i, j], both, semiring)
    total: float = chart[graph.head[-1], 0, size - 1]
    return total


@kernel
def outside(graph: SpanGraph, chart: Floats, semiring: int) -> tuple[Floats, Floats]:
    """Outside values over the root's inside value, and each edge's expected number of uses.

    Cells whose inside value is zero take part in no derivation, and their outside value is not kept.
    """
    size, nothing = chart.shape[1], zero(semiring)
    total = chart[graph.head[-1], 0, size - 1]
    outer, expected = np.full(chart.shape, nothing), np.zeros(len(graph.head))
    outer[graph.head[-1], 0, size - 1] = 1 / total if semiring == REAL else -total
    for edge in range(len(graph.head) - 1, -1, -1):
        head, left, right = graph.head[edge], graph.left[edge], graph.right[edge]
        weight, uses = lift(graph.weight[edge], semiring), nothing
        for i in range(size):
            for k in range(i + 1, size):
                first = times(weight, chart[left, i, k], semiring)
                if first == nothing:
                    continue
                around = outer[head, i, k]  # all but the weight and left[i, k]
                if right != NO_TAIL:
                    around = nothing
                    for j in range(k + 1, size):
                        above = outer[head, i, j]
                        around = plus(around, times(above, chart[right, k, j], semiring), semiring)
                        outer[right, k, j] = plus(outer[right, k, j], times(above, first, semiring), semiring)
                outer[left, i, k] = plus(outer[left, i, k], times(weight, around, semiring), semiring)
                uses = plus(uses, times(first, around, semiring), semiring)
        expected[edge] = probability(uses, semiring)
    return outer, expected


@kernel
def best_derivation(graph: SpanGraph, chart: Floats) -> list[tuple[int, int, int]]:
    """The edges of a VITERBI chart's best derivation with their spans, in preorder from left to right."""
    derivation = [(0, 0, 0) for _ in range(0)]
    pending = [(graph.head[-1], 0, chart.shape[1] - 1)]
    while pending:
        node, i, j = pending.pop()
        edge, middle = _best_edge(graph, chart, node, i, j)
        if edge >= 0:
            derivation.append((edge, i, j))
            if graph.right[edge] != NO_TAIL:
                pending.append((graph.right[edge], middle, j))
            pending.append((graph.left[edge], i, middle))
    return derivation


@light_kernel
def _best_edge(graph: SpanGraph, chart: Floats, node: int, i: int, j: int) -> tuple[int, int]:
    """The edge into a cell that scores best, and where its left tail ends; -1 at a leaf."""
    best, choice = -np.inf, (-1, -1)
    for edge in range(len(graph.head)):
        if graph.head[edge] == node:
            left, right, weight = graph.left[edge], graph.right[edge], lift(graph.weight[edge], VITERBI)
            for k in range(j, j + 1) if right == NO_TAIL else range(i + 1, j):
                score = weight + chart[left, i, k] + (0.0 if right == NO_TAIL else chart[right, k, j])
                if score > best:
                    best, choice = score, (edge, k)
    return choice
