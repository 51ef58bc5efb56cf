"""Minimum error rate training (Och 2003): actors decode k-best lists, the driver merges them and searches."""

import json
from collections.abc import Callable, Iterable, Mapping
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from distgen.addresses import join
from distgen.compiled import Floats, Ints
from distgen.learning.bleu import STATISTICS, bleu
from distgen.learning.line_search import Candidates, Effort, optimise
from distgen.ragged import floats
from distgen.runtime.progress import progress
from distgen.runtime.run import Run
from distgen.runtime.storage import store

WEIGHTS = "weights.json"
_TOLERANCE = 1.0  # BLEU; a smaller lead of earlier weights is taken for chance


class KBest(NamedTuple):
    """One sentence's candidates, best first."""

    features: Floats
    statistics: Ints


class _State(NamedTuple):
    """All that an iteration hands to the next."""

    pool: Floats  # distinct rows of (sentence, features, statistics), sorted
    weights: list[float]
    converged: bool = False  # decoding with the weights found no new candidate
    best: tuple[float, list[float]] = (-1.0, [])  # the highest BLEU that decoding has given, and its weights

    def to_arrow(self) -> pa.Table:
        rest = {name: value for name, value in self._asdict().items() if name != "pool"}
        return pa.table({"pool": self.pool.ravel()}, metadata={"state": json.dumps(rest)})

    @staticmethod
    def from_arrow(table: pa.Table, width: int) -> "_State":
        return _State(floats(table["pool"]).reshape(-1, width), **json.loads(table.schema.metadata[b"state"]))


def train_mert(
    run: Run,
    decode: Callable[[Floats], Iterable[KBest]],
    initial: Mapping[str, float],
    *,
    iterations: int,
    effort: Effort,
    seed: int,
) -> str:
    """Run the phase `mert`, and return the address of the weights that it ends with.

    The first weights are `initial`, each scaled at random by up to a half. The last ones have only been tried on
    the lists so far, so they give way to earlier ones if decoding shows them to be clearly worse.
    """
    names, width = list(initial), 1 + len(initial) + STATISTICS

    def iterate(folder: str) -> None:
        start = np.array(list(initial.values())) * np.random.default_rng(seed).uniform(0.5, 1.5, len(names))
        done, saved = run.last_checkpoint("mert") or (0, None)
        state = _State.from_arrow(saved, width) if done else _State(np.zeros((0, width)), start.tolist())
        for iteration in progress(range(done + 1, iterations + 1), "mert", iterations - done):
            if state.converged:
                break
            lists = list(decode(np.array(state.weights)))
            if (score := _score(lists)) > state.best[0]:
                state = state._replace(best=(score, state.weights))
            weights = {f"mert/weight/{name}": w for name, w in zip(names, state.weights, strict=True)}
            run.metrics({"mert/bleu": score, **weights}, iteration)
            state = _advance(state, lists, effort, np.random.default_rng([seed, iteration]))
            run.checkpoint("mert", iteration, state.to_arrow())
        is_worse = _score(decode(np.array(state.weights))) < state.best[0] - _TOLERANCE
        write_weights(folder, dict(zip(names, state.best[1] if is_worse else state.weights, strict=True)))

    return run.phase("mert", iterate).file(WEIGHTS)


def write_weights(folder: str, weights: Mapping[str, float]) -> None:
    store.write_bytes(join(folder, WEIGHTS), json.dumps(dict(weights), indent=1).encode())


def _score(lists: Iterable[KBest]) -> float:
    return bleu(np.sum([kbest.statistics[0] for kbest in lists], axis=0))


def _advance(state: _State, lists: list[KBest], effort: Effort, random: np.random.Generator) -> _State:
    rows = [
        np.column_stack((np.full(len(features), sentence), features.round(9), statistics))
        for sentence, (features, statistics) in enumerate(lists)
    ]
    pool = _distinct(np.vstack([state.pool, *rows]))
    if len(pool) == len(state.pool):
        return state._replace(converged=True)
    first = np.searchsorted(pool[:, 0], np.arange(len(lists) + 1))
    candidates = Candidates(first, pool[:, 1:-STATISTICS].copy(), pool[:, -STATISTICS:].astype(np.int64, "C"))
    return state._replace(pool=pool, weights=optimise(candidates, np.array(state.weights), effort, random).tolist())


def _distinct(rows: Floats) -> Floats:
    ordered = rows[np.lexsort(rows.T[::-1])]
    return ordered[np.r_[True, (ordered[1:] != ordered[:-1]).any(axis=1)]]
