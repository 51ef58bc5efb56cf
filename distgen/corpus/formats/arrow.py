"""Parquet files and Arrow tables as tables, read a batch at a time."""

from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from typing import Any

import pyarrow as pa

from distgen.corpus.example import tidy
from distgen.corpus.limits import check_expansion
from distgen.corpus.source import MAX_MEMBER_BYTES, Source
from distgen.corpus.tables.cells import as_cell
from distgen.corpus.tables.table import Cells, Table, check_headings
from distgen.errors import InputError

MAX_BATCH_BYTES = 1 << 26

_BATCH_ROWS = 1024
_REMEDY = "save it as JSON Lines"


def table_of_arrow(table: pa.Table, name: str) -> Table:
    return _table(table.schema.names, lambda: table.to_batches(_BATCH_ROWS), name)


def row_groups(source: Source) -> int:
    with _open(source) as file:
        return int(file.num_row_groups)


def table_of_parquet(source: Source, groups: range | None = None) -> Table:
    """Of all its row groups, or of some."""

    def batches() -> Iterator[pa.RecordBatch]:
        with _open(source) as file:
            for group in groups or range(file.num_row_groups):
                for batch in file.iter_batches(_BATCH_ROWS, [group], use_threads=False):
                    batch.validate(full=True)
                    if sum(map(_expanded_size, batch.columns)) > MAX_BATCH_BYTES:
                        raise InputError(
                            f"{source.name}: {len(batch):,} rows expand to over {MAX_BATCH_BYTES:,} bytes; "
                            "remove the columns that are not needed"
                        )
                    yield batch

    with _open(source) as file:
        before = sum(file.metadata.row_group(group).num_rows for group in range(groups.start if groups else 0))
        return _table(file.schema_arrow.names, batches, source.name, before)


def values_of(array: Any) -> list[Any]:
    """As Python values. Numbers of 32 bits keep their short spelling."""
    if pa.types.is_float32(array.type):
        array = array.cast(pa.string()).cast(pa.float64())
    values: list[Any] = array.to_pylist(maps_as_pydicts="strict")
    return values


def _table(names: list[str], batches: Callable[[], Iterable[pa.RecordBatch]], name: str, before: int = 0) -> Table:
    headings = check_headings(list(map(tidy, names)), name)

    def rows() -> Iterator[tuple[str, Cells | InputError]]:
        number = before
        for batch in batches():
            try:
                columns = list(map(values_of, batch.columns))
            except (pa.ArrowException, ValueError, KeyError, OverflowError) as error:
                raise InputError(f"{name}:{number + 1}: a value from here on is invalid ({error}); mend it") from None
            for values in zip(*columns, strict=True):
                number += 1
                yield f"{name}:{number}", row_of(headings, values)

    return Table(name, headings, rows, typed=True)


def row_of(headings: list[str], values: Iterable[Any]) -> Cells:
    cells = dict(zip(headings, map(as_cell, values), strict=True))
    return cells if any(cell != "" for cell in cells.values()) else {}


@contextmanager
def _open(source: Source) -> Iterator[Any]:
    from pyarrow import parquet

    with source.open(seekable=True) as stream:
        try:
            metadata = parquet.read_metadata(stream)
            groups = [metadata.row_group(index) for index in range(metadata.num_row_groups)]
            chunks = [group.column(index) for group in groups for index in range(group.num_columns)]
            sizes = [chunk.total_uncompressed_size + chunk.num_values for chunk in chunks]
            check_expansion(stream.seek(0, 2), sum(sizes), source.name, _REMEDY)
            if max(sizes, default=0) > MAX_MEMBER_BYTES:
                raise InputError(f"{source.name}: a column expands to over {MAX_MEMBER_BYTES:,} bytes; {_REMEDY}")
            repeated = {chunk.path_in_schema for chunk in chunks if chunk.has_dictionary_page}  # left unexpanded
            yield parquet.ParquetFile(stream, metadata=metadata, read_dictionary=sorted(repeated), pre_buffer=False)
        except InputError:
            raise
        except (pa.ArrowException, OSError, ValueError, KeyError) as error:
            cause = " ".join(str(error).split())[:100]
            raise InputError(f"{source.name}: cannot read it as Parquet ({cause}); copy or write it again") from None


def _expanded_size(array: Any) -> int:
    """In bytes, once every use of a dictionary's entry is a copy of it."""
    import pyarrow.compute as pc

    if isinstance(array, pa.DictionaryArray):
        return int(pc.sum(pc.binary_length(array.dictionary).take(array.indices)).as_py() or 0) + 8 * len(array)
    if isinstance(array, pa.StructArray):
        return sum(map(_expanded_size, array.flatten()))
    if pa.types.is_nested(array.type):
        return _expanded_size(array.values)
    return int(array.nbytes) + 8 * len(array)
