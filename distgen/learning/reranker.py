"""A linear reranker of k-best lists, and the shards of lists that `perceptron` and `log_linear` train it on."""

from typing import NamedTuple

import numpy as np
import pyarrow as pa

from distgen.compiled import Floats, Ints, light_kernel
from distgen.ragged import Ragged, floats, from_arrow, integers, offsets
from distgen.runtime.storage.store import Shard

FEATURES = 1 << 20  # indicator features are hashed into so many; the base model's score has the last weight
SCHEMA = pa.schema(
    [
        ("place", pa.string()),
        ("features", pa.list_(pa.list_(pa.int32()))),  # of each candidate
        ("scores", pa.list_(pa.float64())),
        ("correct", pa.list_(pa.int8())),  # 0 for a reference that the model cannot derive
    ]
)


class Reranker(NamedTuple):
    weights: Floats
    threshold: float

    def to_arrow(self) -> pa.Table:
        used = np.flatnonzero(self.weights)
        return pa.table({"feature": used, "weight": self.weights[used]}, metadata={"threshold": repr(self.threshold)})

    @staticmethod
    def from_arrow(table: pa.Table) -> "Reranker":
        weights = np.zeros(FEATURES + 1)
        weights[integers(table["feature"])] = floats(table["weight"])
        return Reranker(weights, float(table.schema.metadata[b"threshold"]))


class CandidateLists(NamedTuple):
    first: Ints  # [example + 1]: where its list starts
    features: Ragged
    scores: Floats
    correct: Ints


def read_lists(shard: Shard) -> CandidateLists:
    features, scores, correct = (shard.read()[name].combine_chunks() for name in SCHEMA.names[1:])
    first = offsets(integers(scores.value_lengths()))
    return CandidateLists(first, from_arrow(features.flatten()), floats(scores.flatten()), integers(correct.flatten()))


@light_kernel
def linear_score(features: Ints, base: float, weights: Floats) -> float:
    total: float = base * weights[-1]
    for feature in features:
        total += weights[feature]
    return total
