"""Expected counts and Viterbi hybrid trees for a forest and its sentence."""

import math

import numpy as np

from distgen.compiled import Floats, Ints, kernel, light_kernel
from distgen.hypergraph.graph import NO_TAIL
from distgen.hypergraph.spans import (
    LOG,
    REAL,
    SMALLEST_SAFE_TOTAL,
    VITERBI,
    best_derivation,
    inside,
    lift,
    outside,
    probability,
    times,
    zero,
)
from distgen.learning.table import Tally, count, fields, pack, reserve
from distgen.systems.hybrid_tree.parameters import (
    BOUNDARY,
    CHILD,
    FIRST_WORD,
    IN_ORDER,
    LEAF,
    PATTERN,
    PATTERN_COUNT,
    REVERSED,
    UNARY,
    HybridTreeModel,
    Y,
    count_emission,
    count_pattern,
    emission,
)
from distgen.systems.hybrid_tree.unroll import NOTHING, Instance, Unrolled, unroll

PRODUCTION, ARGUMENT, START, STOP = range(4)  # the columns of a tree


@kernel
def add_expectations(instance: Instance, model: HybridTreeModel, tally: Tally) -> tuple[Tally, float]:
    """Count into the tally; return it and the log probability, minus infinity if there is no hybrid tree."""
    unrolled = unroll(instance, model)
    if len(unrolled.key) == 0:
        return tally, -np.inf
    for semiring in (REAL, LOG):  # logarithms are slow, and only long sentences need them
        chart = new_chart(instance, model, unrolled, semiring)
        total = inside(unrolled.graph, chart, semiring)
        if total > (SMALLEST_SAFE_TOTAL if semiring == REAL else -np.inf):
            outer, expected = outside(unrolled.graph, chart, semiring)
            tally = reserve(tally, len(expected) + 2 * len(instance.labels) * (8 * len(instance.words) + 16))
            _count_edges(tally, model, unrolled.key, expected)
            for label, before, after in np.ndindex(unrolled.runs.shape):
                node = unrolled.runs[label, before, after]
                if node >= 0:
                    run = int(instance.labels[label]), before, after
                    _count_run(tally, model, run, instance.words, (chart[node], outer[node], semiring))
            return tally, math.log(total) if semiring == REAL else total
    return tally, -np.inf


@kernel
def best_tree(instance: Instance, model: HybridTreeModel) -> tuple[Ints, float]:
    """The Viterbi hybrid tree and its log probability.

    A row for each node, in preorder from left to right: its production, which argument of its parent it is,
    and the span of its words. No rows if there is no hybrid tree.
    """
    unrolled = unroll(instance, model)
    chart = new_chart(instance, model, unrolled, VITERBI)
    score = inside(unrolled.graph, chart, VITERBI) if len(unrolled.key) else -np.inf
    tree, nodes = np.empty((len(instance.first_production) * (len(instance.words) + 1), 4), np.int64), 0
    if score > -np.inf:
        for edge, start, stop in best_derivation(unrolled.graph, chart):
            kind = fields(unrolled.key[edge])[1]
            if unrolled.key[edge] != NOTHING and kind != PATTERN:
                tree[nodes, ARGUMENT], tree[nodes, START], tree[nodes, STOP] = kind - CHILD, start, stop
                nodes += 1
            if unrolled.production[edge] != NOTHING:
                tree[nodes - 1, PRODUCTION] = unrolled.production[edge]
    return tree[:nodes].copy(), score


@kernel
def new_chart(instance: Instance, model: HybridTreeModel, unrolled: Unrolled, semiring: int) -> Floats:
    """A chart with its runs of words filled in."""
    words = instance.words
    chart = np.full((unrolled.graph.nodes, len(words) + 1, len(words) + 1), zero(semiring))
    onward, closing = np.empty(len(words)), np.empty(len(words))
    for index, before, after in np.ndindex(unrolled.runs.shape):
        node, label = unrolled.runs[index, before, after], int(instance.labels[index])
        if node < 0:
            continue
        for j, word in enumerate(words):
            onward[j] = lift(emission(model, label, FIRST_WORD + words[j - 1], FIRST_WORD + word), semiring)
            closing[j] = lift(emission(model, label, FIRST_WORD + word, after), semiring)
        for i, word in enumerate(words):
            run = lift(emission(model, label, before, FIRST_WORD + word), semiring)
            for j in range(i, len(words)):
                run = run if j == i else times(run, onward[j], semiring)
                chart[node, i, j + 1] = times(run, closing[j], semiring)
        _keep_anchored(chart[node], instance.anchors, index, semiring)
    return chart


@kernel
def _keep_anchored(cells: Floats, anchors: Ints, index: int, semiring: int) -> None:
    kept = [(start, stop, cells[start, stop]) for label, start, stop in anchors if label == index]
    if kept:
        cells.fill(zero(semiring))
    for start, stop, value in kept:
        cells[start, stop] = value


@light_kernel
def _count_edges(tally: Tally, model: HybridTreeModel, keys: Ints, expected: Floats) -> None:
    for edge, key in enumerate(keys):
        label, kind, outcome = fields(key)
        if key != NOTHING and kind == PATTERN:
            count_pattern(tally, model, label, outcome, expected[edge])
        elif key != NOTHING:
            count(tally, key, expected[edge])


@light_kernel
def _count_run(
    tally: Tally, model: HybridTreeModel, run: tuple[int, int, int], words: Ints, values: tuple[Floats, Floats, int]
) -> None:
    """Word j opens the spans that start at j, closes those that end there, and continues those still open."""
    (label, before, after), (inner, outer, semiring) = run, values
    still_open = 0.0
    for j, word in enumerate(words):
        opening = closing = 0.0
        for stop in range(j + 1, len(words) + 1):
            opening += probability(times(inner[j, stop], outer[j, stop], semiring), semiring)
        for start in range(j + 1):
            closing += probability(times(inner[start, j + 1], outer[start, j + 1], semiring), semiring)
        count_emission(tally, model, label, FIRST_WORD + words[j - 1], FIRST_WORD + word, still_open)
        count_emission(tally, model, label, before, FIRST_WORD + word, opening)
        count_emission(tally, model, label, FIRST_WORD + word, after, closing)
        still_open += opening - closing


@kernel
def add_initial_counts(
    instance: Instance, model: HybridTreeModel, affinity: Floats, symmetric: Ints, tally: Tally
) -> Tally:
    """Counts for Model I to start from: words by `affinity[label index, position]`, all else evenly.

    A symmetric label stands in the forest with its children in both orders, so it needs no reversed patterns.
    """
    first, labels = instance.first_production, instance.labels
    for production, index in enumerate(instance.label):
        for k, node in enumerate(instance.children[production]):
            if node != NO_TAIL:
                tally = _count_links(instance, pack(labels[index], CHILD + k, 0), node, tally)
    tally = _count_links(instance, pack(labels[-1], CHILD, 0), len(first) - 2, tally)
    tally = reserve(tally, 2 * len(labels) * (len(instance.words) + PATTERN_COUNT + 3))
    counted = np.zeros(len(labels), np.int64)
    for production, index in enumerate(instance.label):
        if not counted[index]:
            counted[index], label = 1, labels[index]
            arity = int(instance.children[production, 0] != NO_TAIL) + int(instance.children[production, 1] != NO_TAIL)
            last = (UNARY, IN_ORDER, REVERSED if symmetric[index] else PATTERN_COUNT)[arity]
            for pattern in range((LEAF, UNARY, IN_ORDER)[arity], last):
                count(tally, pack(label, PATTERN, pattern), 1.0)
            for symbol in range(BOUNDARY, Y + arity):
                count_emission(tally, model, label, BOUNDARY, symbol, 1.0)
            for position, word in enumerate(instance.words):
                count_emission(tally, model, label, BOUNDARY, FIRST_WORD + word, affinity[index, position])
    return tally


@kernel
def _count_links(instance: Instance, condition: int, node: int, tally: Tally) -> Tally:
    start, stop = instance.first_production[node], instance.first_production[node + 1]
    tally = reserve(tally, stop - start)
    for production in range(start, stop):
        count(tally, condition + instance.labels[instance.label[production]], 1 / (stop - start))
    return tally
