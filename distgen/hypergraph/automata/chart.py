"""Inside and outside scores over the spans of a sentence, for the automata of a network.

A node reads its span from left to right. Each step is a word of its own, or a child that fills one of its slots:

    state[i, j, t] = state[i, j-1, t] · word[j-1] + Σ over arcs s → t and m of  state[i, m, s] · arc · slot[m, j]
    node[i, j]     = state[i, j, final] · span[i, j]
    slot[i, j]     = Σ over nodes of  pair[node, slot] · node[i, j]

A child may cover all of its parent's span, up to `LEVELS` - 1 times in a row. A leaf may cover no words at all; such
children are read first, in `state[i, i]`.
"""

from typing import NamedTuple

import numpy as np

from distgen.compiled import Floats, Ints, kernel, light_kernel

LEVELS = 4
ROOT = 0  # the slot that the whole sentence fills


class Automata(NamedTuple):
    """A node's states are neighbours, from its start to its final state; so are its arcs, sorted by their sources."""

    first_state: Ints  # [node + 1]
    first_arc: Ints  # [node + 1]
    source: Ints  # [arc]
    target: Ints
    slot: Ints
    opens: Ints  # 1 where the arc is the first to fill its slot, and so may take a child without words


class Potentials(NamedTuple):
    """Factors of a derivation's weight; or else how often each is expected to be used."""

    word: Floats  # [position, node]
    span: Floats  # [start, stop, node]
    wordless: Floats  # [node]
    pair: Floats  # [node, slot]
    arc: Floats


class Chart(NamedTuple):
    state: Floats  # [start, stop, state]
    node: Floats  # [start, stop, level, node]
    level: Floats  # [start, stop, level, slot]
    slot: Floats  # [start, stop, slot]: the sum over levels
    wordless: Floats  # [slot]


@kernel
def new_chart(size: int, states: int, nodes: int, slots: int) -> Chart:
    return Chart(
        np.zeros((size + 1, size + 1, states)),
        np.zeros((size + 1, size + 1, LEVELS, nodes)),
        np.zeros((size + 1, size + 1, LEVELS, slots)),
        np.zeros((size + 1, size + 1, slots)),
        np.zeros(slots),
    )


@light_kernel
def _add(total: Floats, factor: float, row: Floats) -> None:
    if factor != 0.0:
        for index in range(len(total)):
            total[index] += factor * row[index]


@light_kernel
def inside(net: Automata, weights: Potentials, chart: Chart) -> float:
    """Fills an empty chart, and gives the weight of all derivations."""
    size, nodes = weights.word.shape
    start = chart.state[0, 0]
    for node in range(nodes):
        start[net.first_state[node]] = 1.0
        _add(chart.wordless, weights.wordless[node], weights.pair[node])
    for arc in range(len(net.source)):
        start[net.target[arc]] += (
            net.opens[arc] * start[net.source[arc]] * weights.arc[arc] * chart.wordless[net.slot[arc]]
        )
    for i in range(1, size):
        _add(chart.state[i, i], 1.0, start)
    for length in range(1, size + 1):
        for i in range(size - length + 1):
            _advance(net, weights, chart, i, i + length)
            _close(net, weights, chart, i, i + length)
    total: float = chart.slot[0, size, ROOT]
    return total


@light_kernel
def _advance(net: Automata, weights: Potentials, chart: Chart, i: int, j: int) -> None:
    """The last step is a word, or a child that covers less than the span."""
    states, before = chart.state[i, j], chart.state[i, j - 1]
    for node in range(len(weights.wordless)):
        for state in range(net.first_state[node], net.first_state[node + 1]):
            states[state] = before[state] * weights.word[j - 1, node]
    for arc in range(len(net.source)):
        source, slot, total = net.source[arc], net.slot[arc], 0.0
        for m in range(i + 1, j):
            total += chart.state[i, m, source] * chart.slot[m, j, slot]
        states[net.target[arc]] += total * weights.arc[arc]


@light_kernel
def _close(net: Automata, weights: Potentials, chart: Chart, i: int, j: int) -> None:
    """Level r holds the nodes under which r more cover the same span."""
    states, start = chart.state[i, j], chart.state[0, 0]
    for level in range(LEVELS):
        for node in range(len(weights.wordless)):
            final = net.first_state[node + 1] - 1
            total = 0.0 if level else states[final]
            for arc in range(net.first_arc[node], net.first_arc[node + 1] if level else 0):
                step = start[net.source[arc]] * weights.arc[arc] * chart.level[i, j, level - 1, net.slot[arc]]
                states[net.target[arc]] += step
                total += step if net.target[arc] == final else 0.0
            chart.node[i, j, level, node] = total
            _add(chart.level[i, j, level], total * weights.span[i, j, node], weights.pair[node])
        _add(chart.slot[i, j], 1.0, chart.level[i, j, level])


@kernel
def expect(net: Automata, weights: Potentials, chart: Chart) -> Potentials:
    """The expected count of each factor: the inside pass differentiated, last step first."""
    (size, nodes), slots = weights.word.shape, len(chart.wordless)
    outer = new_chart(size, chart.state.shape[2], nodes, slots)
    slopes = Potentials(
        np.zeros((size, nodes)),
        np.zeros(weights.span.shape),
        np.zeros(nodes),
        np.zeros((nodes, slots)),
        np.zeros(len(net.slot)),
    )
    outer.slot[0, size, ROOT] = 1.0 / chart.slot[0, size, ROOT]
    by_slot = np.ascontiguousarray(weights.pair.T)
    for length in range(size, 0, -1):
        for i in range(size - length + 1):
            _reopen(net, weights, by_slot, chart, outer, slopes, i, i + length)
            _retreat(net, weights, chart, outer, slopes, i, i + length)
    _expect_wordless(net, weights, chart, outer, slopes)
    return Potentials(
        slopes.word * weights.word,
        slopes.span * weights.span,
        slopes.wordless * weights.wordless,
        slopes.pair * weights.pair,
        slopes.arc * weights.arc,
    )


@light_kernel
def _reopen(
    net: Automata, weights: Potentials, by_slot: Floats, chart: Chart, outer: Chart, slopes: Potentials, i: int, j: int
) -> None:
    states, start = outer.state[i, j], chart.state[0, 0]
    for level in range(LEVELS - 1, -1, -1):
        slots, nodes = outer.level[i, j, level], outer.node[i, j, level]
        _add(slots, 1.0, outer.slot[i, j])
        for slot in range(len(slots)):
            _add(nodes, slots[slot], by_slot[slot])
        for node in range(len(nodes)):
            own, final = chart.node[i, j, level, node], net.first_state[node + 1] - 1
            _add(slopes.pair[node], own * weights.span[i, j, node], slots)
            slopes.span[i, j, node] += own * nodes[node]
            above = nodes[node] * weights.span[i, j, node]
            states[final] += 0.0 if level else above
            for arc in range(net.first_arc[node], net.first_arc[node + 1] if level else 0):
                slope = states[net.target[arc]] + (above if net.target[arc] == final else 0.0)
                source, child = net.source[arc], chart.level[i, j, level - 1, net.slot[arc]]
                slopes.arc[arc] += slope * start[source] * child
                outer.state[0, 0, source] += slope * weights.arc[arc] * child
                outer.level[i, j, level - 1, net.slot[arc]] += slope * start[source] * weights.arc[arc]


@light_kernel
def _retreat(
    net: Automata, weights: Potentials, chart: Chart, outer: Chart, slopes: Potentials, i: int, j: int
) -> None:
    states = outer.state[i, j]
    for arc in range(len(net.source)):
        source, slot, slope = net.source[arc], net.slot[arc], states[net.target[arc]]
        weighted, total = slope * weights.arc[arc], 0.0
        for m in range(i + 1, j if slope != 0.0 else 0):
            total += chart.state[i, m, source] * chart.slot[m, j, slot]
            outer.state[i, m, source] += weighted * chart.slot[m, j, slot]
            outer.slot[m, j, slot] += weighted * chart.state[i, m, source]
        slopes.arc[arc] += slope * total
    for node in range(len(weights.wordless)):
        for state in range(net.first_state[node], net.first_state[node + 1]):
            slopes.word[j - 1, node] += states[state] * chart.state[i, j - 1, state]
            outer.state[i, j - 1, state] += states[state] * weights.word[j - 1, node]


@light_kernel
def _expect_wordless(net: Automata, weights: Potentials, chart: Chart, outer: Chart, slopes: Potentials) -> None:
    start, above = chart.state[0, 0], outer.state[0, 0]
    for i in range(1, len(weights.word)):
        _add(above, 1.0, outer.state[i, i])
    for arc in range(len(net.source) - 1, -1, -1):
        slope, source, slot = net.opens[arc] * above[net.target[arc]], net.source[arc], net.slot[arc]
        slopes.arc[arc] += slope * start[source] * chart.wordless[slot]
        outer.wordless[slot] += slope * start[source] * weights.arc[arc]
        above[source] += slope * weights.arc[arc] * chart.wordless[slot]
    for node in range(len(weights.wordless)):
        _add(slopes.pair[node], weights.wordless[node], outer.wordless)
        for slot in range(len(outer.wordless)):
            slopes.wordless[node] += outer.wordless[slot] * weights.pair[node, slot]
