"""The metrics of a run as its folder keeps them: one value for each name and step."""

import logging
from collections.abc import Iterable
from typing import TypeAlias

import pyarrow as pa

from distgen.addresses import join, redact
from distgen.runtime.storage import store

log = logging.getLogger(__name__)

METRICS = "metrics.arrow"
_SCHEMA = pa.schema([("name", pa.string()), ("step", pa.int64()), ("value", pa.float64())])

Metrics: TypeAlias = dict[tuple[str, int], float]
"""Values by name and step, so a step repeated after an interruption overwrites its earlier value."""


def to_rows(metrics: Metrics) -> list[tuple[str, int, float]]:
    return [(name, step, value) for (name, step), value in metrics.items()]


def from_rows(rows: Iterable[tuple[str, int, float]]) -> Metrics:
    return {(name, step): value for name, step, value in rows}


def write_metrics(folder: str, metrics: Metrics) -> None:
    store.write_table(join(folder, METRICS), store.table_of(to_rows(metrics), _SCHEMA))


def read_metrics(folder: str) -> Metrics:
    """The stored metrics. No model depends on them, so a damaged file costs only a warning."""
    address = join(folder, METRICS)
    if not store.exists(address):
        return {}
    content = store.read_bytes(address)
    try:
        table = pa.ipc.open_file(content).read_all().cast(_SCHEMA)
    except (OSError, ValueError, pa.ArrowException):
        log.warning("%s: the file is damaged, so the report lacks the curves that it held", redact(address))
        return {}
    return from_rows(zip(*table.to_pydict().values(), strict=True))
