"""Lists of integer lists as two flat arrays: the layout of Arrow's list columns and of our kernels."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from distgen.compiled import Floats, Ints, kernel


class Ragged(NamedTuple):
    """Row i is `values[first[i] : first[i + 1]]`."""

    first: Ints
    values: Ints

    @property
    def size(self) -> int:
        return len(self.first) - 1

    def row(self, number: int) -> Ints:
        return self.values[self.first[number] : self.first[number + 1]]

    def rows(self) -> list[Ints]:
        return [self.values[start:stop] for start, stop in itertools.pairwise(self.first.tolist())]

    def to_arrow(self) -> pa.Array:
        return pa.ListArray.from_arrays(self.first.astype(np.int32), self.values.astype(np.int32))


def offsets(lengths: Sequence[int] | Ints) -> Ints:
    first = np.zeros(len(lengths) + 1, np.int64)
    np.cumsum(lengths, out=first[1:])
    return first


def ragged(rows: Sequence[Sequence[int]] | Sequence[Ints]) -> Ragged:
    first = offsets([len(row) for row in rows])
    if rows and isinstance(rows[0], np.ndarray):
        return Ragged(first, np.concatenate(rows).astype(np.int64, copy=False))
    return Ragged(first, np.fromiter(itertools.chain.from_iterable(rows), np.int64, first[-1]))


def from_arrow(column: pa.Array | pa.ChunkedArray) -> Ragged:
    lists = column.combine_chunks() if isinstance(column, pa.ChunkedArray) else column
    return Ragged(offsets(integers(lists.value_lengths())), integers(lists.flatten()))


def integers(array: pa.Array | pa.ChunkedArray) -> Ints:
    """A writable copy. (`to_numpy` would import pandas, which takes longer than loading a model.)"""
    flat = array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array
    return np.from_dlpack(flat).astype(np.int64) if len(flat) else np.zeros(0, np.int64)


def floats(array: pa.Array | pa.ChunkedArray) -> Floats:
    flat = array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array
    return integers(flat.view(pa.int64())).view(np.float64)


def concatenate(upper: Ragged, lower: Ragged) -> Ragged:
    first = np.concatenate((upper.first, lower.first[1:] + upper.first[-1]))
    return Ragged(first, np.concatenate((upper.values, lower.values)))


@kernel
def take(lists: Ragged, rows: Ints) -> Ragged:
    first = np.zeros(len(rows) + 1, np.int64)
    for number, row in enumerate(rows):
        first[number + 1] = first[number] + lists.first[row + 1] - lists.first[row]
    values = np.empty(first[-1], np.int64)
    for number, row in enumerate(rows):
        for offset in range(first[number + 1] - first[number]):
            values[first[number] + offset] = lists.values[lists.first[row] + offset]
    return Ragged(first, values)
