"""Tables of synchronous rules: counted shard by shard, merged and scored by one worker, and looked up by source."""

import itertools
import math
from collections import Counter
from collections.abc import Callable, Hashable, Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeVar

import numpy as np
import pyarrow as pa

from distgen.hypergraph.graph import Rules, count_words
from distgen.model.derivation import HOLE
from distgen.model.files import Files
from distgen.model.interface import Rule
from distgen.ragged import floats, from_arrow
from distgen.runtime.storage import store

RULES = "rules.arrow"
_KEY = [("source", pa.string()), ("target", pa.list_(pa.int32()))]  # word ids; -1 and -2 stand for the children

Key = tuple[str, tuple[int, ...]]
AnyKey = TypeVar("AnyKey")
Counts = dict[Key, list[Any]]  # the count, then any other figures
Reading = Callable[[tuple[int, ...], Sequence[Any]], Hashable]  # of a target with its figures


def tally(counts: dict[AnyKey, list[Any]], key: AnyKey, figures: Sequence[Any]) -> None:
    """Counts add up; of each other figure the greatest is kept."""
    if (known := counts.get(key)) is None:
        counts[key] = list(figures)
    else:
        counts[key] = [known[0] + figures[0], *map(max, known[1:], figures[1:])]


def write_counts(address: str, counts: Counts, others: Sequence[tuple[str, pa.DataType]]) -> None:
    schema = pa.schema([*_KEY, ("count", pa.int64()), *others])
    rows = [(*key, *figures) for key, figures in sorted(counts.items())]
    store.write_table(address, store.table_of(rows, schema))


def merge(addresses: Iterable[str], limit: int, smoothing: float, reading: Reading) -> pa.Table:
    """The `limit` most frequent rules of each source, with both relative frequencies.

    p(source | target) is over the rules that have the same `reading`.
    """
    counts: Counts = {}
    for address in addresses:
        table = store.read_table(address)
        for source, target, *figures in zip(*table.to_pydict().values(), strict=True):
            tally(counts, (source, tuple(target)), figures)
    by_source: Counter[Hashable] = Counter()
    by_target: Counter[Hashable] = Counter()
    for key, (count, *_) in counts.items():
        by_source[key[0]] += int(count)
        by_target[reading(key[1], counts[key])] += int(count)
    rows = []
    for source, keys in itertools.groupby(sorted(counts, key=lambda k: (k[0], -counts[k][0], k[1])), lambda k: k[0]):
        for key in itertools.islice(keys, limit):
            totals = by_source[source] + smoothing, by_target[reading(key[1], counts[key])]
            rows.append((*key, *counts[key], *(math.log(counts[key][0] / total) for total in totals)))
    schema = pa.schema([*table.schema, ("log_p_target", pa.float64()), ("log_p_source", pa.float64())])
    return store.table_of(rows, schema)


def load(table: pa.Table, features: Sequence[str], zeros: int = 0) -> tuple[Rules, Mapping[str, range]]:
    """The rules with these columns, the word penalty and so many zeros for features; and the rows of each source."""
    targets, rows, start = from_arrow(table["target"]), {}, 0
    for source, group in itertools.groupby(table["source"].to_pylist()):
        rows[source] = range(start, start := start + len(list(group)))
    columns = [*(floats(table[name]) for name in features), -count_words(targets), np.zeros((table.num_rows, zeros))]
    return Rules(targets, np.column_stack(columns)), rows


def listing(files: Files, readable: Callable[[str], str]) -> Iterator[Rule]:
    """`readable` writes a source side out. The children of a target are numbered where there are two."""
    words, tokenizer = files.vocabulary().words, files.tokenizer()
    for row in files.table(RULES).to_pylist():
        holes = sum(token < 0 for token in row["target"])
        tokens = (words[token] if token >= 0 else HOLE + "₁₂"[~token] * (holes > 1) for token in row["target"])
        figures = {"count": row["count"], "p_target": math.exp(row["log_p_target"])}
        yield Rule("rule", readable(row["source"]), tokenizer.join_name(tokens), figures)
