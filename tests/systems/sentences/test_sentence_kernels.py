"""The compiled kernels against enumeration."""

import itertools
import math

import numpy as np
import pytest

from distgen.systems.sentences.learning.alignment import STAY, posteriors
from distgen.systems.sentences.writing import lattice


@pytest.mark.parametrize("seed", range(5))
def test_posteriors_are_those_of_all_paths(seed):
    chance = np.random.default_rng(seed)
    emitted = chance.random((5, 3)) * (chance.random((5, 3)) < 0.8) + [0, 0, 0.01]
    expected = np.zeros_like(emitted)
    for path in itertools.product(range(3), repeat=5):
        moves = math.prod(STAY * (a == b) + (1 - STAY) / 3 for a, b in itertools.pairwise(path)) / 3
        expected[range(5), path] += moves * emitted[range(5), path].prod()
    found, log_probability = posteriors(emitted)
    assert log_probability == pytest.approx(math.log(expected[0].sum()))
    assert found == pytest.approx(expected / expected[0].sum())


@pytest.mark.parametrize("seed", range(5))
def test_the_lattice_has_every_exact_cover_and_no_other(seed):
    chance, facts, required = np.random.default_rng(seed), 4, 0b0111
    says = [1, 2, 4, *chance.choice(np.arange(3, 16), 3, replace=False).tolist()]
    phrases = np.zeros((len(says), lattice.MAY_OPEN + 1), np.int64)
    phrases[:, lattice.SAYS], phrases[:, lattice.MAY_OPEN] = says, 1
    figures = np.zeros((len(says), 2)), np.zeros((facts, facts)), np.zeros(facts), np.zeros(facts), np.zeros(5)
    found = lattice.build(lattice.Problem(phrases, chance.random(len(says)), *figures, 0, required), 50)

    def paths(node):
        edges = [edge for edge in found.edges.tolist() if edge[lattice.HEAD] == node]
        steps = (((phrase,) * (phrase >= 0), tail) for _, tail, phrase in edges)
        return [(*path, *step) for step, tail in steps for path in paths(tail)] if node else [()]

    def is_cover(order):
        bits = [says[phrase] for phrase in order]
        return sum(bits) == np.bitwise_or.reduce(bits) and sum(bits) & required == required

    orders = (own for size in range(1, facts + 1) for own in itertools.permutations(range(len(says)), size))
    assert sorted(paths(found.nodes - 1)) == sorted(filter(is_cover, orders))
