"""Corpus shards: the Arrow form in which every learning algorithm meets its examples."""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import pyarrow as pa

from distgen.compiled import Ints
from distgen.ragged import floats, from_arrow
from distgen.runtime.storage.store import Shard

SCHEMA = pa.schema(
    [
        ("place", pa.string()),
        ("meaning", pa.string()),
        ("texts", pa.list_(pa.list_(pa.int32()))),  # word ids
        ("draw", pa.float64()),  # spread evenly over [0, 1); held-out parts and folds are ranges of it
    ]
)
_STRETCH = 997
_GOLDEN_RATIO = (math.sqrt(5) - 1) / 2  # its multiples spread evenly over [0, 1), however few they are


class Row(NamedTuple):
    place: str
    meaning: str
    texts: list[Ints]


class Pair(NamedTuple):
    place: str
    meaning: str
    words: Ints


def fold_keys(numbers: Any, seed: int) -> Any:
    """The `draw` of the example with this number in its corpus, or of an array of such numbers."""
    return (numbers * _GOLDEN_RATIO + seed * math.sqrt(2)) % 1


def thinned(table: pa.Table, share: float) -> pa.Table:
    """An even sample, by a later digit of the draw, so that every fold has its part of it."""
    return table if share >= 1 else table.filter(floats(table["draw"]) * _STRETCH % 1 < share)


def rows(shard: Shard) -> Iterator[Row]:
    return rows_of(shard.read())


def rows_of(table: pa.Table) -> Iterator[Row]:
    texts = table["texts"].combine_chunks()
    words = iter(from_arrow(texts.flatten()).rows())
    columns = table["place"], table["meaning"], texts.value_lengths()
    for place, meaning, count in zip(*(column.to_pylist() for column in columns), strict=True):
        yield Row(place, meaning, [next(words) for _ in range(count)])


def pairs(shard: Shard) -> Iterator[Pair]:
    """A meaning with several texts makes several training pairs."""
    return (Pair(row.place, row.meaning, words) for row in rows(shard) for words in row.texts)
