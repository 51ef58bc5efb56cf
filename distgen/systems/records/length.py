"""Predicting a text's length by linear regression on how many records of each type and field there are."""

from collections.abc import Sequence

import numpy as np
import pyarrow as pa

from distgen.compiled import Floats, Ints
from distgen.corpus.addresses import join
from distgen.hypergraph.ragged import floats
from distgen.runtime import store
from distgen.runtime.run import Run
from distgen.runtime.store import Shard
from distgen.systems.files import Files
from distgen.systems.records.scenarios import read_scenarios
from distgen.systems.records.schema import FIRST_ID, Schema

LENGTH = "length.arrow"
_RIDGE = 1.0


def fit_length(run: Run, scenarios: Sequence[Shard], schema: Schema) -> Files:
    """A type's null field counts its records. Column 0 is the intercept, which is not shrunk."""
    size = FIRST_ID + schema.count("field") + schema.count("null")  # these kinds sort first

    def work(folder: str) -> None:
        moments = sum(run.pool.map(_moments, scenarios, size), np.zeros((size + 1, size + 1), np.int64))
        ridge = np.diag([0.0] + [_RIDGE] * (size - 1))
        weights = np.linalg.solve(moments[:size, :size] + ridge, moments[:size, size])
        store.write_table(join(folder, LENGTH), pa.table({"weight": weights.round(6) + 0.0}))

    return Files.of(run.phase("length", work), LENGTH)


def read_length_weights(files: Files) -> Floats:
    return floats(files.table(LENGTH)["weight"])


def predict_length(weights: Floats, fields: Sequence[int]) -> int:
    """`fields` are the ids of a scenario's states; a field that training never saw counts for two words."""
    return max(1, round(float(weights[0] + sum(weights[field] if field > 0 else 2.0 for field in fields))))


def _moments(shard: Shard, size: int) -> Ints:
    """XᵀX with the length as X's last column. Sums of integers are exact, even in floating point."""
    scenarios, rows = read_scenarios(shard), np.zeros((shard.rows, size + 1))
    np.add.at(rows, (np.repeat(np.arange(shard.rows), np.diff(scenarios.first_state)), scenarios.states.field), 1)
    rows[:, 0], rows[:, size] = 1, np.diff(scenarios.first_word)
    return (rows.T @ rows).astype(np.int64)
