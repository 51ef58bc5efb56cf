"""Predicting a text's length by linear regression on how many records of each type and field there are."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from distgen.addresses import join
from distgen.compiled import Floats
from distgen.model.files import Files
from distgen.ragged import floats
from distgen.runtime.run import Run
from distgen.runtime.storage import store
from distgen.runtime.storage.store import Shard
from distgen.runtime.workers.pool import add_counters
from distgen.systems.records.scenarios import read_scenarios
from distgen.systems.records.schema import FIRST_ID, Schema

LENGTH = "length.arrow"
_RIDGE = 1.0


def fit_length(run: Run, scenarios: Sequence[Shard], schema: Schema, commonest: bool) -> Files:
    """A type's null field counts its records. Column 0 is the intercept, which is not shrunk.

    A few long texts draw the mean above the usual length. For the `commonest`, the intercept takes the commonest error.
    """
    size = FIRST_ID + schema.count("field") + schema.count("null")  # these kinds sort first

    def work(folder: str) -> None:
        moments = run.pool.reduce(_moments, scenarios, size, sum).toarray()
        ridge = np.diag([0.0] + [_RIDGE] * (size - 1))
        weights = np.linalg.solve(moments[:size, :size] + ridge, moments[:size, size])
        if commonest:
            errors = run.pool.reduce(_errors, scenarios, weights, add_counters)
            weights[0] += max(sorted(errors), key=errors.__getitem__)
        store.write_table(join(folder, LENGTH), pa.table({"weight": weights.round(6) + 0.0}))

    return Files.of(run.phase("length", work), LENGTH)


def read_length_weights(files: Files) -> Floats:
    return floats(files.table(LENGTH)["weight"])


def predict_length(weights: Floats, fields: Sequence[int]) -> int:
    """`fields` are the ids of a scenario's states; a field that training never saw counts for two words."""
    return max(1, round(float(weights[0] + sum(weights[field] if field > 0 else 2.0 for field in fields))))


def _errors(shard: Shard, weights: Floats) -> Counter[int]:
    scenarios = read_scenarios(shard)
    predicted = weights[0] + np.add.reduceat(weights[scenarios.states.field], scenarios.first_state[:-1])
    return Counter((np.diff(scenarios.first_word) - predicted.round().astype(int)).tolist())


def _moments(shard: Shard, size: int) -> Any:
    """XᵀX as a sparse matrix of integers, with the length as X's last column."""
    from scipy.sparse import coo_array

    scenarios, every = read_scenarios(shard), np.arange(shard.rows)
    rows = np.concatenate((np.repeat(every, np.diff(scenarios.first_state)), every, every))
    columns = np.concatenate((scenarios.states.field, np.repeat([0, size], shard.rows)))
    entries = np.append(np.ones(len(rows) - shard.rows, np.int64), np.diff(scenarios.first_word))
    design = coo_array((entries, (rows, columns)), (shard.rows, size + 1)).tocsr()
    return design.T @ design
