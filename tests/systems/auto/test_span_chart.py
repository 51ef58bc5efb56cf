"""The span chart against an enumeration of every derivation."""

import itertools
import math
from collections import Counter

import numpy as np
import pytest

from distgen.hypergraph.automata.chart import LEVELS, Potentials, expect, inside, new_chart
from distgen.hypergraph.automata.sampling import sample
from distgen.meaning.folding.frames import ONE, SET, Frame
from distgen.systems.auto.spans.grammar import Grammar
from distgen.systems.auto.spans.networks import grammar_network, restricted

FRAMES = [Frame("X -> a"), Frame("X -> f", (ONE,)), Frame("X -> unused", (ONE,)), Frame("X -> g", (ONE, SET))]
NETWORK = restricted(grammar_network(Grammar(FRAMES, [], {}, [], None)), np.array([0, 1, 3]))
NET = NETWORK.automata


def potentials(size, seed):
    random, nodes = np.random.default_rng(seed), len(NETWORK.frame)
    shapes = (size, nodes), (size + 1, size + 1, nodes), (nodes,), (nodes, len(NETWORK.hole)), (len(NET.slot),)
    found = Potentials(*(random.uniform(0.2, 1, shape) for shape in shapes))
    found.wordless[1:] = 0
    found.pair[2, 1:] = 0  # or there would be too many derivations to list
    return found


def derivations(weights, slot, i, j, levels=LEVELS):
    """The weight and the tree of each way to fill the slot with words i to j."""
    for node in range(len(NETWORK.frame)):
        if i == j and weights.wordless[node]:
            yield weights.pair[node, slot] * weights.wordless[node], (node, ())
        for weight, children in (
            walks(weights, node, NET.first_state[node], i, i, j, levels)
            if i < j and levels and weights.pair[node, slot]
            else ()
        ):
            yield weights.pair[node, slot] * weights.span[i, j, node] * weight, (node, children)


def walks(weights, node, state, i, at, j, levels):
    if at == j and state == NET.first_state[node + 1] - 1:
        yield 1.0, ()
    if at < j:
        yield from ((weights.word[at, node] * w, rest) for w, rest in walks(weights, node, state, i, at + 1, j, levels))
    for arc in np.flatnonzero(NET.source == state):
        for stop in range(at + (not (at == i and NET.opens[arc])), j + 1):
            own = levels - 1 if (at, stop) == (i, j) else LEVELS - 1 if at == i else LEVELS
            pairs = (
                derivations(weights, NET.slot[arc], at, stop, own),
                list(walks(weights, node, NET.target[arc], i, stop, j, levels)),
            )
            for (weight, child), (after, rest) in itertools.product(*pairs):
                yield weights.arc[arc] * weight * after, ((NET.slot[arc], child), *rest)


def total(weights):
    chart = new_chart(len(weights.word), NET.first_state[-1], *weights.pair.shape)
    return inside(NET, weights, chart), chart


@pytest.mark.parametrize("size", [1, 2, 3])
def test_the_inside_score_is_the_sum_over_all_derivations(size):
    weights = potentials(size, size)
    assert total(weights)[0] == pytest.approx(sum(weight for weight, _ in derivations(weights, 0, 0, size)))


def test_an_expected_count_is_the_slope_of_the_log_total():
    weights = potentials(4, 0)
    whole, chart = total(weights)
    for factors, counts in zip(weights, expect(NET, weights, chart), strict=True):
        for index in np.ndindex(factors.shape):
            factors[index] *= math.exp(1e-6)
            assert counts[index] == pytest.approx(math.log(total(weights)[0] / whole) / 1e-6, abs=1e-4)
            factors[index] /= math.exp(1e-6)


def test_trees_are_drawn_as_often_as_their_weights_say():
    def tree(rows, number=0):
        children = np.flatnonzero(rows[:, 1] == number)[::-1]
        return rows[number, 0], tuple((rows[child, 2], tree(rows, child)) for child in children)

    weights, expected = potentials(2, 5), Counter()
    whole, chart = total(weights)
    for weight, own in derivations(weights, 0, 0, 2):
        expected[own] += weight / whole
    drawn = {
        tree(rows): times / 20_000
        for rows, times in zip(*sample(NET, weights, chart, np.zeros(3, np.int64), 20_000), strict=True)
    }
    assert drawn.keys() <= expected.keys()
    assert max(abs(drawn.get(own, 0) - chance) for own, chance in expected.items()) < 0.01
