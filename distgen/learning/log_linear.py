"""Log-linear reranking: maximise the likelihood of each k-best list's correct candidates, under a Gaussian prior."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from distgen.compiled import Floats
from distgen.learning.reranker import FEATURES, Reranker, read_lists
from distgen.ragged import offsets
from distgen.runtime.storage.store import Shard

_VARIANCE, _ITERATIONS = 0.1, 20
_BASE_WEIGHT, _BASE_STEP = 0.5, 0.1  # of the generative score: its prior mean, and its unit in the search


def _untrained() -> Reranker:
    return Reranker(np.append(np.zeros(FEATURES), _BASE_WEIGHT), -np.inf)


def train_log_linear(shards: Sequence[Shard]) -> Reranker:
    """Fit the weights by L-BFGS. A list without a correct candidate teaches nothing."""
    from scipy.optimize import minimize
    from scipy.sparse import vstack
    from threadpoolctl import threadpool_limits

    ranker = _untrained()
    if not (parts := [part for part in map(_read, shards) if len(part[-1])]):
        return ranker
    matrices, *columns = zip(*parts, strict=True)
    counts, (base, correct, sizes) = vstack(matrices, "csr"), map(np.concatenate, columns)
    used, first = np.unique(counts.indices), offsets(sizes)[:-1]
    counts = counts[:, used]

    def loss(point: Floats) -> tuple[float, Floats]:
        scores = counts @ point[1:] + (_BASE_WEIGHT + _BASE_STEP * point[0]) * base
        every, right = (np.logaddexp.reduceat(own, first) for own in (scores, np.where(correct, scores, -np.inf)))
        excess = np.exp(scores - every.repeat(sizes)) - np.exp(np.where(correct, scores - right.repeat(sizes), -np.inf))
        prior = np.append(point[0], point[1:] / _VARIANCE)
        gradient = np.append(_BASE_STEP * excess @ base, counts.T @ excess)
        return float((every - right).sum() + point @ prior / 2), gradient + prior

    with threadpool_limits(1):  # or sums would depend on the number of cores
        options = {"maxiter": _ITERATIONS, "maxcor": 5}
        best = minimize(loss, np.zeros(1 + len(used)), jac=True, method="L-BFGS-B", options=options).x
    ranker.weights[used], ranker.weights[-1] = best[1:], _BASE_WEIGHT + _BASE_STEP * best[0]
    return ranker


def _read(shard: Shard) -> tuple[Any, ...]:
    """Features and base scores less those of each list's first candidate, for sparsity; labels; and list sizes."""
    from scipy.sparse import csr_matrix

    first, rows, base, correct = read_lists(shard)
    sizes = np.diff(first)
    counts = csr_matrix((np.ones(len(rows.values)), rows.values, rows.first), (rows.size, FEATURES))
    counts.sum_duplicates()
    firsts = first[:-1].repeat(sizes)
    is_useful = np.diff(offsets(correct)[first]) > 0
    kept = np.flatnonzero(is_useful.repeat(sizes))
    return counts[kept] - counts[firsts[kept]], (base - base[firsts])[kept], correct[kept], sizes[is_useful]
