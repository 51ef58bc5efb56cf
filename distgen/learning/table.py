"""Sparse conditional distributions and their expected counts, as hash tables that kernels can use.

A key packs three small integers; the first two are the condition and the third is the outcome. Counts are
kept in fixed point. Integer sums do not depend on grouping or order, so a model comes out the same, bit for
bit, however the corpus is sharded.
"""

from collections.abc import Iterable
from typing import NamedTuple, TypeVar

import numpy as np
import pyarrow as pa

from distgen.compiled import Floats, Ints, kernel, light_kernel, mix
from distgen.errors import InputError
from distgen.ragged import floats, integers

BITS = 21
MAX_ID = (1 << BITS) - 16  # models keep a few ids for symbols of their own
ONE = float(1 << 32)  # a count of 1 in fixed point
_EMPTY = -1

Key = TypeVar("Key", int, Ints)


class HashTable(NamedTuple):
    """Probabilities by key, with open addressing."""

    keys: Ints
    values: Floats


class Tally(NamedTuple):
    """Fixed-point counts by key, while they are being added up."""

    keys: Ints
    counts: Ints
    used: Ints  # one number


class Counts(NamedTuple):
    """Fixed-point counts, without zeros."""

    keys: Ints
    counts: Ints


class Parameters(NamedTuple):
    """Probabilities, sorted by key."""

    keys: Ints
    values: Floats

    @staticmethod
    def empty() -> "Parameters":
        return Parameters(np.zeros(0, np.int64), np.zeros(0))

    def table(self) -> HashTable:
        return _index(self.keys, self.values)

    def to_arrow(self) -> pa.Table:
        return pa.table({"key": self.keys, "probability": self.values})

    @staticmethod
    def from_arrow(table: pa.Table) -> "Parameters":
        return Parameters(integers(table["key"]), floats(table["probability"]))


def check_size(what: str, size: int) -> None:
    if size > MAX_ID:
        raise InputError(f"the corpus has {size:,} distinct {what}, over the limit of {MAX_ID:,}; use a part")


@light_kernel
def pack(first: int, second: int, outcome: int) -> int:
    return (first << 2 * BITS) | (second << BITS) | outcome


@kernel
def fields(key: Key) -> tuple[Key, Key, Key]:
    """The three parts of a key, or of an array of keys."""
    mask = (1 << BITS) - 1
    return key >> 2 * BITS, (key >> BITS) & mask, key & mask


@light_kernel
def _slot(keys: Ints, key: int) -> int:
    """Where the key is, or would go."""
    mask = len(keys) - 1
    slot = (mix(key >> 31, key) >> 32) & mask
    while keys[slot] != key and keys[slot] != _EMPTY:
        slot = (slot + 1) & mask
    return slot


@light_kernel
def lookup(table: HashTable, key: int) -> float:
    """The value for a key; 0 if it has none."""
    value: float = table.values[_slot(table.keys, key)]
    return value


@light_kernel
def _capacity(entries: int) -> int:
    capacity = 16
    while capacity < 2 * entries:
        capacity *= 2
    return capacity


@kernel
def _index(keys: Ints, values: Floats) -> HashTable:
    table = HashTable(np.full(_capacity(len(keys)), _EMPTY), np.zeros(_capacity(len(keys))))
    for entry, key in enumerate(keys):
        slot = _slot(table.keys, key)
        table.keys[slot], table.values[slot] = key, values[entry]
    return table


@kernel
def new_tally(entries: int) -> Tally:
    return Tally(np.full(_capacity(entries), _EMPTY), np.zeros(_capacity(entries), np.int64), np.zeros(1, np.int64))


@kernel
def reserve(tally: Tally, entries: int) -> Tally:
    """The tally, or a larger copy, with room for so many new keys. Call this before counting."""
    if 4 * (tally.used[0] + entries) <= 3 * len(tally.keys):
        return tally
    larger = new_tally(tally.used[0] + entries)
    _add_all(larger, tally.keys, tally.counts)
    return larger


@light_kernel
def count(tally: Tally, key: int, expected: float) -> None:
    _add(tally, key, int(expected * ONE + 0.5))


@light_kernel
def _add(tally: Tally, key: int, amount: int) -> None:
    if amount:
        slot = _slot(tally.keys, key)
        tally.used[0] += tally.keys[slot] == _EMPTY
        tally.keys[slot] = key
        tally.counts[slot] += amount


@light_kernel
def _add_all(tally: Tally, keys: Ints, amounts: Ints) -> None:
    for entry, key in enumerate(keys):
        _add(tally, key, amounts[entry])


def finish(tally: Tally) -> Counts:
    used = np.flatnonzero(tally.counts)
    return Counts(tally.keys[used], tally.counts[used])


def total(parts: Iterable[Counts]) -> Counts:
    """The sum, sorted by key. One part is held at a time."""
    tally = new_tally(0)
    for part in parts:
        tally = reserve(tally, len(part.keys))
        _add_all(tally, part.keys, part.counts)
    keys, counts = finish(tally)
    order = np.argsort(keys)
    return Counts(keys[order], counts[order])


def condition_totals(sorted_counts: Counts) -> tuple[Ints, Ints]:
    """For each condition: how many outcomes it has, and the sum of their counts."""
    starts = np.flatnonzero(np.diff(sorted_counts.keys >> BITS, prepend=-1))
    return np.diff(starts, append=len(sorted_counts.keys)), np.add.reduceat(sorted_counts.counts, starts)


def normalise(sorted_counts: Counts, smoothing: float = 0.0) -> Parameters:
    """The M-step. Each condition sets aside `smoothing` counts for outcomes that it has not met.

    Without that, a rare condition fits its few sentences perfectly, and so collects their other words too
    (Moore 2004).
    """
    outcomes, totals = condition_totals(sorted_counts)
    return Parameters(sorted_counts.keys, sorted_counts.counts / np.repeat(totals + smoothing * ONE, outcomes))
