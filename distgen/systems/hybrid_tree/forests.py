"""Forest shards: each training pair's packed forest, in Arrow and in the form that the kernels take."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from distgen.compiled import Ints
from distgen.hypergraph.graph import NO_TAIL
from distgen.learning.examples import Pair
from distgen.ragged import from_arrow, integers, offsets, ragged
from distgen.runtime.storage.store import Shard, write_shard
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


def model_label(label: str) -> str:
    """What follows a tab tells a leaf from others of its forest that share its parameters."""
    return label.partition("\t")[0]


def write_forests(address: str, forests: Iterable[PairedForest]) -> tuple[Shard, list[str]]:
    """Write a shard; return it and the labels that it uses."""
    labels = Vocabulary()
    pairs, productions, anchors = zip(*((forest.pair, *_numbered(forest, labels)) for forest in forests), strict=True)
    columns = [
        [pair.place for pair in pairs],
        [pair.meaning for pair in pairs],
        ragged([pair.words for pair in pairs]).to_arrow(),
        _to_column(productions, PRODUCTION, labels),
        _to_column(anchors, ANCHOR, labels),
    ]
    cost = sum(len(rows) * (len(pair.words) + 8) ** 3 for pair, rows in zip(pairs, productions, strict=True))
    return write_shard(address, pa.table(columns, schema=SCHEMA), cost), list(map(model_label, labels.words))


def read_forests(shard: Shard, labels: Vocabulary) -> list[Stored]:
    table = shard.read()
    own = table["productions"].combine_chunks().values.field("label").dictionary.to_pylist()
    numbers = np.array(labels.encode(map(model_label, own)), np.int64)
    columns = (
        table["place"].to_pylist(),
        table["meaning"].to_pylist(),
        from_arrow(table["words"]).rows(),
        _from_column(table["productions"]),
        _from_column(table["anchors"]),
    )
    return [Stored(place, meaning, _instance(numbers, *rest)) for place, meaning, *rest in zip(*columns, strict=True)]


def instance_of(forest: PairedForest, labels: Vocabulary) -> Instance:
    own = Vocabulary()
    productions, anchors = (rows.astype(np.int64) for rows in _numbered(forest, own))
    return _instance(np.array(labels.encode(map(model_label, own.words))), forest.pair.words, productions, anchors)


def _numbered(forest: PairedForest, labels: Vocabulary) -> tuple[np.ndarray, np.ndarray]:
    """Rows of PRODUCTION and of ANCHOR."""
    productions = [
        (labels.id(label), node, *(*children, NO_TAIL, NO_TAIL)[:2])
        for node, choices in enumerate(forest.nodes)
        for label, children in choices
    ]
    anchors = [(labels.id(label), *span) for label, *span in forest.anchors]
    return np.array(productions, np.int32), np.array(anchors, np.int32).reshape(-1, 3)


def _instance(numbers: Ints, words: Ints, productions: Ints, anchors: Ints) -> Instance:
    """`numbers` are the model's for the labels in the rows."""
    used, label = np.unique(productions[:, 0], return_inverse=True)
    first_production, children = offsets(np.bincount(productions[:, 1])), productions[:, 2:].copy()
    indexed = np.column_stack((np.searchsorted(used, anchors[:, 0]), anchors[:, 1:]))
    return Instance(first_production, label, children, np.append(numbers[used], ROOT), words, indexed)


def _to_column(blocks: Sequence[np.ndarray], fields: pa.StructType, labels: Vocabulary) -> pa.Array:
    """A list of structs for each block of rows, whose first column holds labels."""
    label, *numbers = np.ascontiguousarray(np.concatenate(blocks).T)
    named = pa.DictionaryArray.from_arrays(label, pa.array(labels.words, pa.string()))
    structs = pa.StructArray.from_arrays([named, *numbers], fields=list(fields))
    return pa.ListArray.from_arrays(offsets([len(block) for block in blocks]).astype(np.int32), structs)


def _from_column(column: pa.ChunkedArray) -> list[Ints]:
    lists = column.combine_chunks()
    named, *numbers = lists.flatten().flatten()
    rows = np.column_stack([integers(array) for array in (named.indices, *numbers)])
    return np.split(rows, np.cumsum(integers(lists.value_lengths()))[:-1])
