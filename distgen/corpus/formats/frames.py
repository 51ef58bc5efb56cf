"""Tables that Python callers hold: pandas frames, and Arrow's or any that export to it. Pandas is never imported."""

from collections.abc import Iterator
from typing import Any

import pyarrow as pa

from distgen.corpus.example import tidy
from distgen.corpus.formats.arrow import row_of, table_of_arrow
from distgen.corpus.tables.headings import numbered
from distgen.corpus.tables.table import Cells, Table, check_headings
from distgen.errors import InputError


def as_table(given: Any, name: str) -> Table | None:
    """None if it is not a table."""
    if hasattr(given, "iloc"):
        return _table_of_frame(given, name) if given.ndim == 2 else None
    if isinstance(given, pa.RecordBatch | pa.RecordBatchReader | pa.Table) or (
        hasattr(given, "__arrow_c_stream__") and hasattr(given, "columns")
    ):
        return table_of_arrow(pa.table(given), name)
    return None


def _table_of_frame(frame: Any, name: str) -> Table:
    """An index is a column if it has a name."""
    if levels := [level for level in frame.index.names if level is not None and level not in frame.columns]:
        frame = frame.reset_index(levels)
    headed = list(frame.columns) != list(range(frame.shape[1]))
    labels = [tidy(str(label)) if headed else numbered(label) for label in frame.columns]
    headings = check_headings(labels, name)

    def rows() -> Iterator[tuple[str, Cells | InputError]]:
        columns = [frame.iloc[:, index].array for index in range(len(headings))]
        for number, values in enumerate(zip(*columns, strict=True), start=1):
            yield f"{name}:{number}", row_of(headings, values)

    return Table(name, headings, rows, headed, typed=True)
