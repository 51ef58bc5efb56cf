"""Draws derivations from a chart, each as often as its weight says.

One tree has thousands of derivations, which differ only in who owns a word, so the k best would all be one tree's.
"""

import numpy as np

from distgen.compiled import Ints, kernel, light_kernel, mix
from distgen.hypergraph.automata.chart import LEVELS, ROOT, Automata, Chart, Potentials

NODE, PARENT, SLOT, START, STOP, _LOW, _HIGH, _PATH = range(8)  # the columns of a derivation; a row is a node
_MOST_NODES = 400


@kernel
def sample(net: Automata, weights: Potentials, chart: Chart, is_copy: Ints, count: int) -> tuple[list[Ints], list[int]]:
    """A derivation for each distinct tree, and how often the tree was drawn. The draws are the same every time."""
    found, times, signatures = [np.zeros((0, _LOW), np.int64)], [0], [0]
    rows, random = np.zeros((_MOST_NODES, _PATH + 1), np.int64), np.ones(1, np.int64)
    for _ in range(count):
        _wait(rows, 0, -1, ROOT, 0, len(weights.word), 0, LEVELS)
        done, used, signature = 0, 1, 0
        while done < used < _MOST_NODES // 2:
            row = rows[done]
            level = _choose_node(weights, chart, row, random)
            above = rows[row[PARENT], _PATH] if done else 0
            row[_PATH] = mix(mix(mix(above, row[SLOT]), row[NODE]), is_copy[row[NODE]] * mix(row[START], row[STOP]))
            row[_PATH] = mix(row[_PATH], done)
            signature = mix(signature, row[_PATH])
            used = _choose_children(net, weights, chart, rows, done, used, level, random)
            done += 1
        if done == used and signature not in signatures:
            found.append(rows[:used, :_LOW].copy())
            signatures.append(signature)
            times.append(0)
        if done == used:
            times[signatures.index(signature)] += 1
    return found[1:], times[1:]


@light_kernel
def _draw(random: Ints) -> float:
    random[0] = mix(random[0], 1)
    return float((random[0] >> 11) & ((1 << 52) - 1)) / (1 << 52) * (1 - 1e-9)


@light_kernel
def _wait(rows: Ints, used: int, parent: int, slot: int, start: int, stop: int, low: int, high: int) -> int:
    """Adds a child, whose node is yet to be drawn from the levels `low` up to `high`."""
    row = rows[used]
    row[PARENT], row[SLOT], row[START], row[STOP], row[_LOW], row[_HIGH] = parent, slot, start, stop, low, high
    return used + 1


@light_kernel
def _choose_node(weights: Potentials, chart: Chart, row: Ints, random: Ints) -> int:
    """Gives its level; -1 for a leaf without words."""
    slot, i, j = row[SLOT], row[START], row[STOP]
    rest = chart.wordless[slot] if i == j else 0.0
    for level in range(row[_LOW], row[_HIGH]):
        rest += chart.level[i, j, level, slot]
    rest *= _draw(random)
    for level in range(-1 if i == j else row[_LOW], row[_HIGH]):
        for node in range(len(weights.wordless)):
            own = weights.wordless[node] if i == j else chart.node[i, j, level, node] * weights.span[i, j, node]
            rest -= own * weights.pair[node, slot]
            if rest < 0:
                row[NODE] = node
                return level
    return -1


@light_kernel
def _choose_children(
    net: Automata, weights: Potentials, chart: Chart, rows: Ints, parent: int, used: int, level: int, random: Ints
) -> int:
    """Walks the node's automaton backwards. `low` up to `high` are the levels of a child that begins at its start."""
    node, i, j = rows[parent, NODE], rows[parent, START], rows[parent, STOP]
    state, low, high = net.first_state[node + 1] - 1, max(level - 1, 0), level
    total = chart.node[i, j, level, node] if level >= 0 else 0.0
    while state != net.first_state[node]:
        rest, may_split = total * _draw(random), j > i and not (level > 0 and j == rows[parent, STOP])
        rest -= chart.state[i, j - 1, state] * weights.word[j - 1, node] if may_split else 0.0
        stop = j - 1
        for arc in range(net.first_arc[node], net.first_arc[node + 1]):
            slot = net.slot[arc]
            for m in range(i, j if may_split else i + 1):
                if rest < 0 or net.target[arc] != state:
                    break
                child = chart.slot[m, j, slot] if m > i else net.opens[arc] * chart.wordless[slot] if i == j else 0.0
                for own in range(low, high if m == i < j else 0):
                    child += chart.level[i, j, own, slot]
                rest -= chart.state[i, m, net.source[arc]] * weights.arc[arc] * child
                if rest < 0:
                    bounds = (0, LEVELS) if m > i else (low, high) if j > i else (0, 0)
                    used, state, stop = _wait(rows, used, parent, slot, m, j, *bounds), net.source[arc], m
        j, low, high = stop, 0, LEVELS - 1
        total = chart.state[i, j, state]
    return used
