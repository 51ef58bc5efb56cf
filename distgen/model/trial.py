"""A model that was trained without some rows, with those rows: what a verdict on the final model is taken from.

A system hands it over among its model's files, from which it is taken out before they are stored.
"""

from collections.abc import Sequence

import pyarrow as pa

from distgen.model.files import Files
from distgen.runtime.storage.store import Shard

FEWEST_FOR_TRIAL = 20  # examples
_MODEL, _ROWS = "trial.", "trial-rows."


def as_trial(model: Files, rows: Sequence[Shard]) -> Files:
    return model.named(_MODEL[:-1]) | Files(tuple((f"{_ROWS}{own.name}", own.address) for own in rows))


def without_trial(files: Files) -> Files:
    return files.without(*(name for name, _ in files.addresses if name.startswith((_MODEL, _ROWS))))


def trial_of(files: Files) -> tuple[Files, pa.Table] | None:
    """The rows come in an order that does not depend on the shards."""
    tables = [files.table(name) for name, _ in files.addresses if name.startswith(_ROWS)]
    model = Files(tuple((name.removeprefix(_MODEL), at) for name, at in files.addresses if name.startswith(_MODEL)))
    return (model, pa.concat_tables(tables).sort_by("draw")) if tables else None
