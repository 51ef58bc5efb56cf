"""Maximum entropy over derivations, by L-BFGS with a Gaussian prior (Wong and Mooney 2006).

The objective is the log of the weight of an example's correct derivations over that of all its derivations.
Actors return its gradient as differences of forest expectations, in fixed point, so that their sum is exact.
"""

import functools
import math
from collections.abc import Iterable, Sequence

import numpy as np
import pyarrow as pa

from distgen.compiled import Floats, Ints, kernel, light_kernel
from distgen.hypergraph.graph import Hypergraph
from distgen.hypergraph.inside_outside import add_expected, add_expected_in_logs, inside
from distgen.learning.table import ONE
from distgen.ragged import from_arrow, ragged
from distgen.runtime.run import Run
from distgen.runtime.storage.store import Shard, write_shard
from distgen.runtime.workers.pool import cached

NO_FEATURE = 0  # an edge's `rule` is its one feature; this one's weight stays 0
_EXTREME = 1e150  # a sum beyond which products of two could overflow or underflow
_FORESTS, _ARRAYS = ("correct", "all"), ("first_edge", "tails", "feature")

Forests = tuple[Hypergraph, Hypergraph]  # of the correct derivations, and of all


def write_forests(address: str, examples: Iterable[tuple[str, Forests]]) -> Shard:
    """Columns `correct_first_edge`, `correct_tails`, `correct_feature`, and the same for `all`."""
    rows = list(examples)
    columns = {"place": pa.array([place for place, _ in rows], pa.string())}
    for side, forest in enumerate(_FORESTS):
        for index, array in enumerate(_ARRAYS):
            columns[f"{forest}_{array}"] = ragged([pair[side][index].ravel() for _, pair in rows]).to_arrow()
    return write_shard(address, pa.table(columns), sum(len(pair[1].rule) for _, pair in rows))


def train_maxent(run: Run, shards: Sequence[Shard], mean: Floats, variance: float, iterations: int) -> Floats:
    """Only the features that some forest has are optimised; the others keep the prior's mean."""
    from scipy.optimize import minimize
    from threadpoolctl import threadpool_limits

    used = np.unique(np.concatenate([[NO_FEATURE], *run.pool.map(_features, shards, None)]))[1:]
    weights, steps = mean.copy(), iter(range(1, 1 << 30))

    def loss(point: Floats) -> tuple[float, Floats]:
        weights[used] = point
        value, gradient = objective(run, shards, weights)
        run.metrics({"maxent/log_likelihood": value}, next(steps))
        offset = point - mean[used]
        return float(offset @ offset) / 2 / variance - value, offset / variance - gradient[used]

    if len(used):
        with threadpool_limits(1):  # or sums would depend on the number of cores
            options = {"maxiter": iterations, "ftol": 1e-5}
            weights[used] = minimize(loss, weights[used], jac=True, method="L-BFGS-B", options=options).x
    return weights


def objective(run: Run, shards: Sequence[Shard], weights: Floats) -> tuple[float, Floats]:
    """The conditional log-likelihood and its gradient."""
    value, gradient = run.pool.reduce(_gradient, shards, np.exp(weights), _add_up)
    return value / ONE, gradient / ONE


def _add_up(parts: Iterable[tuple[int, Ints]]) -> tuple[int, Ints]:
    return functools.reduce(lambda total, part: (total[0] + part[0], total[1] + part[1]), parts)


def _read(shard: Shard) -> list[Forests]:
    table = shard.read()
    sides = (zip(*(from_arrow(table[f"{forest}_{a}"]).rows() for a in _ARRAYS), strict=True) for forest in _FORESTS)
    graphs = ([Hypergraph(first, tails.reshape(-1, 2), rule) for first, tails, rule in side] for side in sides)
    return list(zip(*graphs, strict=True))


def _features(shard: Shard, _: None) -> Ints:
    rules = [graph.rule for pair in cached(shard, lambda: _read(shard)) for graph in pair]
    return np.flatnonzero(np.bincount(np.concatenate([np.zeros(0, np.int64), *rules])))


def _gradient(shard: Shard, weights: Floats) -> tuple[int, Ints]:
    value, gradient, scratch = 0, np.zeros(len(weights), np.int64), np.zeros(len(weights))
    for correct, every in cached(shard, lambda: _read(shard)):
        value += _add_forest(correct, weights, 1, scratch, gradient) + _add_forest(
            every, weights, -1, scratch, gradient
        )
    return value, gradient


@kernel
def _add_forest(graph: Hypergraph, weights: Floats, sign: int, scratch: Floats, gradient: Ints) -> int:
    sums = inside(graph, weights)
    if sums.min() > 1 / _EXTREME and sums.max() < _EXTREME:
        add_expected(graph, weights, sums, np.empty_like(sums), scratch)
        log_total = math.log(sums[-2])
    else:
        log_total = add_expected_in_logs(graph, weights, scratch)
    _move(graph.rule, sign, scratch, gradient)
    return sign * round(log_total * ONE)


@light_kernel
def _move(features: Ints, sign: int, expected: Floats, gradient: Ints) -> None:
    for feature in features:
        gradient[feature] += sign * int(expected[feature] * ONE + 0.5)
        expected[feature] = 0.0
