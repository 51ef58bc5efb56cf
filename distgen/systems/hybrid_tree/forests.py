"""Forest shards: each training pair's packed forest, in Arrow and in the form that the kernels take."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from distgen.compiled import Ints
from distgen.hypergraph.graph import NO_TAIL
from distgen.hypergraph.ragged import from_arrow, integers, offsets, ragged
from distgen.learning.examples import Pair
from distgen.runtime.store import Shard, write_shard
from distgen.systems.hybrid_tree.parameters import ROOT
from distgen.systems.hybrid_tree.unroll import Instance
from distgen.text.vocabulary import Vocabulary

_LABEL = ("label", pa.dictionary(pa.int32(), pa.string()))
PRODUCTION = pa.struct([_LABEL, *((name, pa.int32()) for name in ("node", "first_child", "second_child"))])
ANCHOR = pa.struct([_LABEL, ("start", pa.int32()), ("stop", pa.int32())])
SCHEMA = pa.schema(
    [
        ("place", pa.string()),
        ("meaning", pa.string()),
        ("words", pa.list_(pa.int32())),
        ("productions", pa.list_(PRODUCTION)),  # by node, children first; within a node, by label
        ("anchors", pa.list_(ANCHOR)),
    ]
)


class PairedForest(NamedTuple):
    pair: Pair
    nodes: Sequence[Sequence[tuple[str, tuple[int, ...]]]]  # for each: labels with their children
    anchors: Sequence[tuple[str, int, int]] = ()  # leaves, with the only spans that they may cover


class Stored(NamedTuple):
    place: str
    meaning: str
    instance: Instance


def write_forests(address: str, forests: Iterable[PairedForest]) -> tuple[Shard, list[str]]:
    """Write a shard; return it and the labels that it uses."""
    labels, pairs, productions, anchors = Vocabulary(), [], [], []
    for pair, nodes, spans in forests:
        rows = [
            (labels.id(label), node, *(*children, NO_TAIL, NO_TAIL)[:2])
            for node, choices in enumerate(nodes)
            for label, children in choices
        ]
        pairs.append(pair)
        productions.append(np.array(rows, np.int32))
        anchors.append(np.array([(labels.id(label), *span) for label, *span in spans], np.int32).reshape(-1, 3))
    columns = [
        [pair.place for pair in pairs],
        [pair.meaning for pair in pairs],
        ragged([pair.words for pair in pairs]).to_arrow(),
        _to_column(productions, PRODUCTION, labels),
        _to_column(anchors, ANCHOR, labels),
    ]
    cost = sum(len(rows) * (len(pair.words) + 8) ** 3 for pair, rows in zip(pairs, productions, strict=True))
    return write_shard(address, pa.table(columns, schema=SCHEMA), cost), labels.words


def read_forests(shard: Shard, labels: Vocabulary) -> list[Stored]:
    table = shard.read()
    columns = (
        table["place"].to_pylist(),
        table["meaning"].to_pylist(),
        from_arrow(table["words"]).rows(),
        _from_column(table["productions"], labels),
        _from_column(table["anchors"], labels),
    )
    return [Stored(place, meaning, _instance(*rest)) for place, meaning, *rest in zip(*columns, strict=True)]


def _instance(words: Ints, productions: Ints, anchors: Ints) -> Instance:
    used, label = np.unique(productions[:, 0], return_inverse=True)
    first_production = offsets(np.bincount(productions[:, 1]))
    indexed = np.column_stack((np.searchsorted(used, anchors[:, 0]), anchors[:, 1:]))
    return Instance(first_production, label, productions[:, 2:].copy(), np.append(used, ROOT), words, indexed)


def _to_column(blocks: list[np.ndarray], fields: pa.StructType, labels: Vocabulary) -> pa.Array:
    """A list of structs for each block of rows, whose first column holds labels."""
    label, *numbers = np.ascontiguousarray(np.concatenate(blocks).T)
    named = pa.DictionaryArray.from_arrays(label, pa.array(labels.words, pa.string()))
    structs = pa.StructArray.from_arrays([named, *numbers], fields=list(fields))
    return pa.ListArray.from_arrays(offsets([len(block) for block in blocks]).astype(np.int32), structs)


def _from_column(column: pa.ChunkedArray, labels: Vocabulary) -> list[Ints]:
    lists = column.combine_chunks()
    named, *numbers = lists.flatten().flatten()
    label = np.array(labels.encode(named.dictionary.to_pylist()), np.int64)[integers(named.indices)]
    rows = np.column_stack((label, *map(integers, numbers)))
    return np.split(rows, np.cumsum(integers(lists.value_lengths()))[:-1])
