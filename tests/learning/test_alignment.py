import itertools
import math

import numpy as np
import pytest

from distgen.learning.alignment import symmetrise
from distgen.learning.hmm import NULL_PROBABILITY, UNALIGNED, best_alignments, forward_backward, transitions
from distgen.learning.table import Parameters, pack


def scored_alignments(emissions, moves):
    sources = len(emissions) - 1
    for alignment in itertools.product([UNALIGNED, *range(sources)], repeat=emissions.shape[1]):
        probability, previous = 1.0, sources
        for j, i in enumerate(alignment):
            probability *= emissions[i, j] * (NULL_PROBABILITY if i == UNALIGNED else moves[previous, i])
            previous = previous if i == UNALIGNED else i
        yield probability, alignment


@pytest.mark.parametrize("seed", range(15))
def test_the_hmm_agrees_with_enumerating_alignments(seed):
    chance = np.random.default_rng(seed)
    sources, targets = chance.integers(1, 4), chance.integers(1, 5)
    emissions, moves = chance.random((sources + 1, targets)), chance.random((sources + 1, sources))
    scored = sorted(scored_alignments(emissions, moves), reverse=True)
    total, expected = sum(p for p, _ in scored), np.zeros(emissions.shape)
    for probability, alignment in scored:
        expected[alignment, range(targets)] += probability / total

    posteriors, jumps, log_probability = forward_backward(emissions, moves)
    assert log_probability == pytest.approx(math.log(total)) and posteriors == pytest.approx(expected)
    assert jumps.sum(axis=0) == pytest.approx(expected[:-1].sum(axis=1))
    assert [tuple(found) for found in best_alignments(emissions, moves, 5)] == [a for _, a in scored[:5]]


def test_symmetrising_grows_from_the_intersection_and_then_adds_isolated_links():
    each_words_symbol, each_symbols_word = np.array([0, 0, -1, 0, -1, 3]), np.array([0, -1, -1, -1])
    assert symmetrise(each_words_symbol, each_symbols_word) == {(0, 0), (0, 1), (3, 5)}


def test_learned_jumps_shape_the_transitions_and_long_ones_share_their_probability():
    by_jump = dict.fromkeys(range(-6, 7), 0.0) | {1: 0.7, 6: 0.3}
    keys = np.array([pack(1, 0, 6 + jump) for jump in by_jump])
    moves = transitions(Parameters(keys, np.array(list(by_jump.values()))).table(), 10)
    learned = np.array([0, 0, 0.7, 0, 0, 0, 0, 0.1, 0.1, 0.1])  # from position 1
    assert moves[1] == pytest.approx((1 - NULL_PROBABILITY) * (0.8 * learned + 0.2 / 10), abs=1e-6)
