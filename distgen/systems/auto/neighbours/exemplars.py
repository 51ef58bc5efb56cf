"""The training examples nearest to a meaning, and their weights in a kernel regression around it.

The weights that best rebuild the meaning from its neighbours are taken to rebuild its text from theirs. Some
are negative: what a neighbour has too much of is taken away by another that has it as well.
"""

import functools
import logging
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from distgen.addresses import join
from distgen.compiled import Floats, Ints, kernel
from distgen.learning.examples import thinned
from distgen.model.files import Files
from distgen.model.interface import Data
from distgen.ragged import Ragged, floats, from_arrow
from distgen.runtime.run import Run
from distgen.runtime.storage import store
from distgen.runtime.storage.store import Shard
from distgen.systems.auto.neighbours.descriptions import AMOUNT, describe
from distgen.values.glossary import Glossary, glossary_of, stable_hash

log = logging.getLogger(__name__)

_MOST_EXEMPLARS = 50_000  # every input is compared with all of them
EXEMPLARS = "exemplars.arrow"
RIDGES = (1.0, 0.03)  # for a corpus whose near meanings have different texts, and one where they have the same
_LOOSE_NUMBER_WEIGHT = 10.0  # of a number field, in a corpus that states numbers loosely
_EXACT_NUMBER_WEIGHT = 0.25  # of a number field, in any other corpus


class Neighbourhood(NamedTuple):
    """The distances and regression weights of a meaning's neighbours, nearest first."""

    distances: Floats
    weights: Floats  # [ridge, neighbour]; each row adds up to 1


class _Vectors(NamedTuple):
    features: Ragged
    amounts: Floats


def exemplar_share(data: Data) -> float:
    return _MOST_EXEMPLARS / sum(shard.rows for shard in data.train)


def store_exemplars(run: Run, data: Data) -> Files:
    def work(folder: str) -> None:
        if (share := exemplar_share(data)) < 1 and not run.is_part:
            log.warning("the neighbours of an input are taken from a sample of about %d examples", _MOST_EXEMPLARS)
        parts = run.pool.map(_describe, data.train, (data.files, share), "exemplars")
        store.write_table(join(folder, EXEMPLARS), pa.concat_tables(parts).combine_chunks())

    return Files.of(run.phase("exemplars", work), EXEMPLARS)


def _describe(shard: Shard, shared: tuple[Files, float]) -> pa.Table:
    files, share = shared
    table = thinned(shard.read(), share).select(["place", "meaning", "texts"])
    described = [describe(glossary_of(files), meaning) for meaning in table["meaning"].to_pylist()]
    features = pa.array([list(map(_feature, own)) for own in described], pa.list_(pa.int64()))
    amounts = pa.array([list(map(float, own.values())) for own in described], pa.list_(pa.float64()))
    return table.append_column("features", features).append_column("amounts", amounts)


@functools.lru_cache(maxsize=65536)
def _feature(name: str) -> int:
    return stable_hash(name)


class Exemplars:
    def __init__(self, files: Files, glossary: Glossary) -> None:
        self._glossary, self._table = glossary, files.table(EXEMPLARS)
        hashes, amounts = from_arrow(self._table["features"]), floats(self._table["amounts"].combine_chunks().flatten())
        self._hashes = np.unique(hashes.values)
        features = np.searchsorted(self._hashes, hashes.values)
        self._centre, self._scale = np.zeros(len(self._hashes)), np.ones(len(self._hashes))
        for kind in glossary.known.kinds:
            if (feature := self._id(AMOUNT + kind)) >= 0:
                own = amounts[features == feature]
                self._centre[feature] = np.median(own)
                spread = np.abs(own - self._centre[feature]).mean() or 1.0
                self._scale[feature] = (
                    _LOOSE_NUMBER_WEIGHT if glossary.known.is_loose() else _EXACT_NUMBER_WEIGHT
                ) / spread
        scaled = (amounts - self._centre[features]) * self._scale[features]
        self._vectors = _Vectors(Ragged(hashes.first, features), scaled)

    def row(self, number: int) -> tuple[str, str, list[list[int]]]:
        place, meaning, texts = (self._table[name][number].as_py() for name in ("place", "meaning", "texts"))
        return place, meaning, texts

    def distances(self, meaning: str) -> Floats:
        """The L1 distance to every example. A feature that none of them has would add the same to each."""
        point = np.zeros(len(self._hashes))
        for name, amount in describe(self._glossary, meaning).items():
            if (feature := self._id(name)) >= 0:
                point[feature] = (amount - self._centre[feature]) * self._scale[feature]
        return _distances(self._vectors, point, np.arange(self._table.num_rows)).round(9)

    def nearest(self, distances: Floats, count: int) -> list[int]:
        """The rows of the nearest examples."""
        rows = np.arange(len(distances))
        if len(rows) > count:
            rows = rows[distances[rows] <= np.partition(distances[rows], count - 1)[count - 1]]
        return list(rows[np.argsort(distances[rows], kind="stable")[:count]].tolist())

    def neighbourhood(self, distances: Floats, rows: Sequence[int]) -> Neighbourhood:
        near = distances[list(rows)]
        width = max(1.0, float(near.mean()))
        system = np.ones((len(rows) + 1, len(rows) + 1))  # the last row makes the weights add up to 1
        system[:-1, :-1], system[-1, -1] = (
            np.exp(-_between(self._vectors, np.array(rows), len(self._hashes)) / width),
            0,
        )
        diagonal, wanted = np.diag([*[1.0] * len(rows), 0.0]), np.append(np.exp(-near / width), 1)
        return Neighbourhood(near, np.array([np.linalg.solve(system + r * diagonal, wanted)[:-1] for r in RIDGES]))

    def _id(self, name: str) -> int:
        place = int(np.searchsorted(self._hashes, _feature(name)))
        return place if place < len(self._hashes) and self._hashes[place] == _feature(name) else -1


@kernel
def _distances(vectors: _Vectors, point: Floats, rows: Ints) -> Floats:
    """|x − y|₁ is |x|₁, corrected at each of y's features."""
    found = np.full(len(rows), np.abs(point).sum())
    for number, row in enumerate(rows):
        for entry in range(vectors.features.first[row], vectors.features.first[row + 1]):
            own = point[vectors.features.values[entry]]
            found[number] += abs(own - vectors.amounts[entry]) - abs(own)
    return found


@kernel
def _between(vectors: _Vectors, rows: Ints, features: int) -> Floats:
    found = np.empty((len(rows), len(rows)))
    for number, row in enumerate(rows):
        point = np.zeros(features)
        for entry in range(vectors.features.first[row], vectors.features.first[row + 1]):
            point[vectors.features.values[entry]] = vectors.amounts[entry]
        for other, distance in enumerate(_distances(vectors, point, rows)):
            found[number, other] = distance
    return found
