"""Trains a parser's reranker on k-best lists of held-out folds, and calibrates its confidence on them."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import pyarrow as pa

from distgen.addresses import join
from distgen.compiled import Ints
from distgen.learning import reranker
from distgen.learning.calibration import Evidence, calibrate, log_odds
from distgen.learning.log_linear import train_log_linear
from distgen.learning.reranker import Reranker, linear_score, read_lists
from distgen.model.confidence import CALIBRATION
from distgen.model.files import Files, write_json
from distgen.ragged import offsets, ragged
from distgen.runtime.run import Run
from distgen.runtime.storage import store
from distgen.runtime.storage.store import Shard, carried_shard

RANKER = "ranker.arrow"
_MOST_LISTS = 1000  # that the reranker is trained on
_SCHEMA = pa.schema(
    [
        *reranker.SCHEMA,
        ("proposed", pa.int32()),
        ("unknown", pa.int32()),
        ("chances", pa.list_(pa.float64())),
        ("familiar", pa.list_(pa.bool_())),
    ]
)


class HeldOut(NamedTuple):
    """The candidates for one sentence."""

    place: str
    features: Sequence[Ints]
    scores: Sequence[float]
    correct: Sequence[bool]
    proposed: int  # how many of them the parser found; any other is the reference
    unknown: int  # words
    chances: Sequence[float]  # log probabilities, given the sentence
    familiar: Sequence[bool]


def fold_bounds(size: int, folds: int) -> list[tuple[float, float]]:
    """Ranges of the `draw` column. A large corpus needs only part of one fold."""
    width = min(1 / folds, _MOST_LISTS / size)
    return [(n * width, (n + 1) * width) for n in range(min(folds, max(1, _MOST_LISTS * folds // size)))]


def write_lists(address: str, lists: Sequence[HeldOut], cost: float) -> Shard:
    features = ragged([candidate for own in lists for candidate in own.features]).to_arrow()
    nested = pa.ListArray.from_arrays(offsets([len(own.features) for own in lists]).astype("int32"), features)
    columns = {name: [getattr(own, name) for own in lists] for name in _SCHEMA.names}
    correct = [list(map(int, own.correct)) for own in lists]
    return store.write_shard(
        address, pa.table(columns | {"features": nested, "correct": correct}, schema=_SCHEMA), cost
    )


def train_ranker(run: Run, folds: Sequence[Sequence[Shard]]) -> Files:
    """Each fold's answers for the calibration come from a reranker that was trained on the other folds."""

    def work(folder: str) -> None:
        tasks = [
            carried_shard("ranker", pa.table({"place": [f"fold {n}"], "fold": [n]}), 1) for n in range(-1, len(folds))
        ]
        answers = [answer for own in run.pool.map(_train, tasks, (folder, folds)) for answer in own]
        write_json(join(folder, CALIBRATION), calibrate(answers)._asdict())

    return Files.of(run.phase("ranking", work), RANKER, CALIBRATION)


def _train(task: Shard, shared: tuple[str, Sequence[Sequence[Shard]]]) -> list[tuple[Evidence | None, bool]]:
    (folder, folds), number = shared, task.read()["fold"][0].as_py()
    ranker = train_log_linear([shard for other, own in enumerate(folds) if other != number for shard in own])
    if number < 0:
        store.write_table(join(folder, RANKER), ranker.to_arrow())
    return [answer for shard in folds[number] for answer in _answers(shard, ranker)] if number >= 0 else []


def _answers(shard: Shard, ranker: Reranker) -> Iterator[tuple[Evidence | None, bool]]:
    lists = read_lists(shard)
    for first, row in zip(lists.first.tolist(), shard.read().drop_columns("features").to_pylist(), strict=False):
        if not (
            scores := [
                linear_score(lists.features.row(first + n), row["scores"][n], ranker.weights)
                for n in range(row["proposed"])
            ]
        ):
            yield None, False
            continue
        best = scores.index(max(scores))
        odds = list(log_odds(scores))[best]
        yield Evidence(odds, row["chances"][best], row["unknown"], row["familiar"][best]), bool(row["correct"][best])
