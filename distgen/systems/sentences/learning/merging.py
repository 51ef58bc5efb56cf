"""Merging the rules that the shards have extracted, and keeping the best attested for each set of facts."""

from collections.abc import Mapping

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from distgen.ragged import Ragged, floats, from_arrow, integers, take
from distgen.systems.sentences.learning.consensus import Consensus
from distgen.systems.sentences.rules import SCHEMA, read_rule

_MOST_RULES = 150  # for one set of facts
_TEXTS_PER_COUNT, _SURE_COUNT = 2500, 2.0  # the count that a rule needs grows with the texts, up to this
_MOST_SEEN = 64  # facts that a rule remembers


def merge_rules(table: pa.Table, texts: Mapping[str, int], consensus: Consensus) -> pa.Table:
    """Sorted by signature. The result does not depend on how the rows were divided or ordered.

    `texts` has the number of texts with each symbol. Where those are many, a rule has to be met more than once: some
    writers always slip, and there are enough rules without them.
    """
    table = table.sort_by([(name, "ascending") for name in ("signature", "rule", "support", "place")]).combine_chunks()
    if not table.num_rows:
        return table
    first = _run_starts(table["rule"])
    count, opening = (np.add.reduceat(floats(table[name]), first) for name in ("count", "opening"))
    priority = np.maximum.reduceat(integers(table["priority"]), first)
    seen, starts = from_arrow(table["seen"]), np.append(first, table.num_rows)
    lists = Ragged(seen.first[starts], seen.values)
    signatures = _run_starts(table["signature"].take(first))
    group = np.searchsorted(signatures, np.arange(len(first)), "right") - 1
    order = np.lexsort((-count, integers(table["support"])[first] // 2, -priority, group))
    names = table["signature"].take(first[signatures]).to_pylist()
    support = np.array([min(texts.get(symbol, 0) for symbol in name.split("\n")) for name in names])
    least = np.minimum(support / _TEXTS_PER_COUNT, _SURE_COUNT)[group[order]]
    kept = order[
        (np.arange(len(order)) - signatures[group[order]] < _MOST_RULES)
        & ((count[order] >= least) | (priority[order] > 0))
    ]
    remembered = [np.unique(row)[:_MOST_SEEN] if len(row) > 1 else row for row in take(lists, kept).rows()]
    columns = table.take(first[kept]).to_batches()[0].to_struct_array()
    own = {"count": count[kept], "opening": opening[kept], "seen": pa.array(remembered, SCHEMA.field("seen").type)}
    own["priority"] = priority[kept].astype(np.int8)
    own["consensus"] = [consensus.of(read_rule(rule)) for rule in columns.field("rule").to_pylist()]
    return pa.table({name: own.get(name, columns.field(name)) for name in SCHEMA.names}, SCHEMA)


def _run_starts(column: pa.ChunkedArray) -> np.ndarray:
    differs = pc.not_equal(column.slice(1), column.slice(0, len(column) - 1)).cast(pa.int8())
    return np.append(0, np.flatnonzero(integers(differs)) + 1)
