"""The paired bootstrap and the paired t-test."""

import numpy as np
import pytest

from distgen.evaluation.significance import paired_bootstrap, paired_t_test


def accuracy(sums):
    return sums[0] / sums[1]


def rows(correct):
    return np.column_stack((correct, np.ones(len(correct), int)))


def test_the_bootstrap_tells_a_real_gain_from_an_even_exchange():
    base = np.array([0] * 30 + [1] * 70)
    assert paired_bootstrap(rows(np.array([0] * 10 + [1] * 90)), rows(base), accuracy) < 0.01
    assert paired_bootstrap(rows(np.array([1] * 11 + [0] * 29 + [1] * 60)), rows(base), accuracy) > 0.5
    assert paired_bootstrap(rows(base), rows(base), accuracy) == 1


def test_the_t_test_matches_the_tables():
    """Differences 1, 2, 3 give t = 3.464 with two degrees of freedom."""
    assert paired_t_test([2, 4, 6], [1, 2, 3]) == pytest.approx(0.0742, abs=1e-4)
    assert paired_t_test([1, 2], [1, 2]) == 1
