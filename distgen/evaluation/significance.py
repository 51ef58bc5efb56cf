"""Whether one system differs from another on the same test: paired bootstrap (Koehn 2004) and paired t-test."""

from collections.abc import Callable, Sequence

import numpy as np

from distgen.compiled import Ints

SAMPLES = 1000


def paired_bootstrap(ours: Ints, theirs: Ints, metric: Callable[[Ints], float]) -> float:
    """The two-sided p-value. Each row holds one example's statistics, and `metric` scores their sum."""
    random, size = np.random.default_rng(0), len(ours)
    observed = metric(ours.sum(axis=0)) - metric(theirs.sum(axis=0))
    draws = (np.bincount(random.integers(size, size=size), minlength=size) for _ in range(SAMPLES))
    differences = np.array([metric(times @ ours) - metric(times @ theirs) for times in draws])
    return float((np.abs(differences - observed) >= abs(observed)).sum() + 1) / (SAMPLES + 1)


def paired_t_test(ours: Sequence[float], theirs: Sequence[float]) -> float:
    """The two-sided p-value over folds."""
    from scipy.stats import ttest_rel

    differences = np.subtract(ours, theirs)
    if np.ptp(differences) == 0:  # no variance to divide by
        return float(differences[0] == 0)
    return float(ttest_rel(ours, theirs).pvalue)
