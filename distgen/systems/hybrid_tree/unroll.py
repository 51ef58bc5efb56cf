"""The hybrid-tree recurrence (Lu et al. 2008, section 6), as a hypergraph over span matrices.

An item is a forest node with one label m. With products of matrices joining adjacent spans:

    child[node, m, k] = Σ over the node's items   ρ(its label | m, k) · item
    words[m, a, b]    = the emissions of a run of words that follows symbol a, and of b after it
    core[0]           = Σ over the item's productions   child[A] · child[B]
    core[1]           = Σ over the item's productions   child[A] · words[m, A, B] · child[B]
    item              = Σ over patterns   φ · [words[m, BOUNDARY, A]] · core · [words[m, B, BOUNDARY]]

for (A, B) = (Y, Z) and (Z, Y). With one child the core is that child; with none the item is a run of words.
Whatever has probability 0 is left out, so the hypergraph shrinks as EM sharpens the model.
"""

from typing import NamedTuple

import numpy as np

from distgen.compiled import Floats, Ints, kernel
from distgen.hypergraph.graph import NO_TAIL
from distgen.hypergraph.spans import SpanGraph
from distgen.learning.table import lookup, pack
from distgen.systems.hybrid_tree.parameters import (
    BOUNDARY,
    CHILD,
    IN_ORDER,
    LEAF,
    PATTERN,
    PATTERN_COUNT,
    REVERSED,
    UNARY,
    HybridTreeModel,
    Y,
    Z,
    pattern_weight,
)

NOTHING, _UNKNOWN = -1, -2  # in place of a node: it has no derivation; it has not been built yet


class Instance(NamedTuple):
    """A packed forest and a sentence. A node's productions are sorted by label."""

    first_production: Ints  # [node + 1]
    label: Ints  # [production]: an index into `labels`
    children: Ints  # [production, 2], filled up with NO_TAIL
    labels: Ints  # the model's numbers for this forest's labels; the last is ROOT
    words: Ints
    anchors: Ints  # rows of (label index, start, stop): a leaf that has any covers one of those spans


class Unrolled(NamedTuple):
    graph: SpanGraph
    key: Ints  # [edge]: its pattern or MR parameter, or NOTHING
    production: Ints  # [edge]: the production that it chooses, or NOTHING
    runs: Ints  # [label index, a, b]: the leaf that is words[m, a, b], or a negative number


class _Builder(NamedTuple):
    instance: Instance
    model: HybridTreeModel
    patterns: Floats  # [label index, pattern]
    edges: list[tuple[int, int, int, float, int, int]]  # head, left, right, weight, key, production
    nodes: Ints  # one number: how many there are
    item: Ints  # [production]: the item that it is the first production of
    child: Ints  # [forest node, label index, k, whether words follow]
    runs: Ints


@kernel
def unroll(instance: Instance, model: HybridTreeModel) -> Unrolled:
    """The hypergraph has no edges if the model gives the forest no probability."""
    builder, first = _new_builder(instance, model), instance.first_production
    for node in range(len(first) - 1):
        start = first[node]
        for stop in range(first[node] + 1, first[node + 1] + 1):
            if stop == first[node + 1] or instance.label[stop] != instance.label[start]:
                builder.item[start] = _item(builder, start, stop)
                start = stop
    root = _child(builder, len(first) - 2, len(instance.labels) - 1, 0)

    return _finish(builder, 0 if root == NOTHING else len(builder.edges))


@kernel
def unroll_open(instance: Instance, model: HybridTreeModel) -> tuple[Unrolled, Ints]:
    """The items of a forest of one node, whose productions have that node for their children.

    Argument k of label m is left open as node 2m + k, and the pattern that is a child alone is left out.
    """
    builder = _new_builder(instance, model)
    for label in range(len(instance.labels)):
        builder.patterns[label, UNARY] = 0.0
        builder.child[0, label, 0, 0], builder.child[0, label, 1, 0] = 2 * label, 2 * label + 1
    builder.nodes[0] = 2 * len(instance.labels)
    for production in range(len(instance.label)):
        builder.item[production] = _item(builder, production, production + 1)
    return _finish(builder, len(builder.edges)), builder.item


@kernel
def _finish(builder: _Builder, size: int) -> Unrolled:
    columns, weight = np.empty((5, size), np.int64), np.empty(size)
    head, left, right, key, production = columns[0], columns[1], columns[2], columns[3], columns[4]
    for edge in range(size):
        head[edge], left[edge], right[edge], weight[edge], key[edge], production[edge] = builder.edges[edge]
    return Unrolled(SpanGraph(builder.nodes[0], head, left, right, weight), key, production, builder.runs)


@kernel
def _new_builder(instance: Instance, model: HybridTreeModel) -> _Builder:
    labels = len(instance.labels)
    patterns = np.empty((labels, PATTERN_COUNT))
    for label in range(labels):
        for pattern in range(PATTERN_COUNT):
            patterns[label, pattern] = pattern_weight(model, instance.labels[label], pattern)
    return _Builder(
        instance,
        model,
        patterns,
        [(0, 0, 0, 0.0, 0, 0) for _ in range(0)],
        np.zeros(1, np.int64),
        np.full(len(instance.label), NOTHING),
        np.full((len(instance.first_production) - 1, labels, 2, 2), _UNKNOWN),
        np.full((labels, 3, 3), _UNKNOWN),
    )


@kernel
def _add(builder: _Builder, head: int, edge: tuple[int, int, float, int, int]) -> int:
    """Add (left, right, weight, key, production) to a head, which is created if need be; return the head."""
    left, right, weight, key, production = edge
    if left == NOTHING or weight == 0:
        return head
    if head == NOTHING:
        head = builder.nodes[0]
        builder.nodes[0] += 1
    builder.edges.append((head, left, right, weight, key, production))
    return head


@kernel
def _join(builder: _Builder, head: int, left: int, right: int, production: int) -> int:
    return head if right == NOTHING else _add(builder, head, (left, right, 1.0, NOTHING, production))


@kernel
def _run(builder: _Builder, label: int, before: int, after: int) -> int:
    if builder.runs[label, before, after] == _UNKNOWN:
        builder.runs[label, before, after] = builder.nodes[0]
        builder.nodes[0] += 1
    node: int = builder.runs[label, before, after]
    return node


@kernel
def _child(builder: _Builder, node: int, label: int, k: int) -> int:
    if builder.child[node, label, k, 0] == _UNKNOWN:
        instance, head = builder.instance, NOTHING
        for production in range(instance.first_production[node], instance.first_production[node + 1]):
            if builder.item[production] != NOTHING:
                key = pack(instance.labels[label], CHILD + k, instance.labels[instance.label[production]])
                rho = lookup(builder.model.table, key)
                head = _add(builder, head, (builder.item[production], NO_TAIL, rho, key, NOTHING))
        builder.child[node, label, k, 0] = head
    found: int = builder.child[node, label, k, 0]
    return found


@kernel
def _child_then_words(builder: _Builder, node: int, label: int, k: int) -> int:
    if builder.child[node, label, k, 1] == _UNKNOWN:
        words = _run(builder, label, Y + k, Z - k)
        builder.child[node, label, k, 1] = _join(builder, NOTHING, _child(builder, node, label, k), words, NOTHING)
    found: int = builder.child[node, label, k, 1]
    return found


@kernel
def _item(builder: _Builder, start: int, stop: int) -> int:
    """The item of the productions from `start` to `stop`."""
    label, children = builder.instance.label[start], builder.instance.children
    if children[start, 0] == NO_TAIL:
        key = pack(builder.instance.labels[label], PATTERN, LEAF)
        words = _run(builder, label, BOUNDARY, BOUNDARY)
        return _add(builder, NOTHING, (words, NO_TAIL, builder.patterns[label, LEAF], key, start))
    if children[start, 1] == NO_TAIL:
        core = NOTHING
        for production in range(start, stop):
            child = _child(builder, children[production, 0], label, 0)
            core = _add(builder, core, (child, NO_TAIL, 1.0, NOTHING, production))
        return _surround(builder, NOTHING, (core, label, UNARY, 2), (Y, Y))
    item = NOTHING
    for k, first_pattern in enumerate((IN_ORDER, REVERSED)):
        for between in range(2):
            pattern = first_pattern + 2 * between
            weights = builder.patterns[label]
            if weights[pattern] + weights[pattern + 1] + weights[pattern + 4] + weights[pattern + 5] > 0:
                core = _core(builder, start, stop, k, between)
                item = _surround(builder, item, (core, label, pattern, 4), (Y + k, Z - k))
    return item


@kernel
def _core(builder: _Builder, start: int, stop: int, k: int, between: int) -> int:
    """Child k, then words if `between`, then the other child."""
    label, children, core = builder.instance.label[start], builder.instance.children, NOTHING
    for production in range(start, stop):
        node = children[production, k]
        left = _child_then_words(builder, node, label, k) if between else _child(builder, node, label, k)
        core = _join(builder, core, left, _child(builder, children[production, 1 - k], label, 1 - k), production)
    return core


@kernel
def _surround(builder: _Builder, item: int, center: tuple[int, int, int, int], ends: tuple[int, int]) -> int:
    """Add to an item the four patterns that put words before a core, after it, both or neither.

    `center` is the core, its label, its bare pattern, and what words before it add to the pattern's number.
    """
    core, label, bare, step = center
    if core == NOTHING:
        return item
    weights, key = builder.patterns[label], pack(builder.instance.labels[label], PATTERN, 0)
    followed = preceded = NOTHING
    if weights[bare + 1] + weights[bare + step + 1] > 0:
        followed = _join(builder, NOTHING, core, _run(builder, label, ends[1], BOUNDARY), NOTHING)
    for tail, pattern in ((core, bare), (followed, bare + 1)):
        item = _add(builder, item, (tail, NO_TAIL, weights[pattern], key + pattern, NOTHING))
        preceded = _add(builder, preceded, (tail, NO_TAIL, weights[pattern + step], key + pattern + step, NOTHING))
    if preceded == NOTHING:
        return item
    return _join(builder, item, _run(builder, label, BOUNDARY, ends[0]), preceded, NOTHING)
