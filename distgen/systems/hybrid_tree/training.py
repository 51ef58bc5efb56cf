"""Training the hybrid-tree model: forests, then IBM model 1's start, unigram EM and bigram EM."""

import functools
import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple, Protocol

import numpy as np
import pyarrow as pa

from distgen.addresses import join
from distgen.compiled import Floats
from distgen.learning.alignment import Aligner, read_symbols
from distgen.learning.em import Expectations, fixed_point, train_em
from distgen.learning.examples import Pair, pairs
from distgen.learning.table import HashTable, check_size, finish, new_tally, normalise
from distgen.ragged import integers
from distgen.runtime.run import Run
from distgen.runtime.storage import store
from distgen.runtime.storage.store import Shard
from distgen.runtime.workers.pool import cached
from distgen.systems.hybrid_tree.forests import PairedForest, Stored, read_forests, write_forests
from distgen.systems.hybrid_tree.inference import add_expectations, add_initial_counts
from distgen.systems.hybrid_tree.parameters import ALONE, COPY, HybridTreeModel
from distgen.text.vocabulary import Vocabulary

LABELS = "labels.arrow"
_FLOOR = 0.001  # every label starts with some chance of every word of its sentences
SHARED = "~"  # begins the label of a group of productions
COPIES = "*"  # a leaf that stands for whatever its anchor says


class Formalism(Protocol):
    """What the model needs to know about a kind of meaning."""

    def symbols(self, meaning: str) -> Sequence[str]:
        """The units of a meaning that IBM model 1 aligns with words."""

    def forest(self, pair: Pair, aligner: Aligner) -> PairedForest: ...

    def label_symbols(self, label: str) -> Sequence[str]:
        """The units that a production holds."""

    def is_symmetric(self, label: str) -> bool:
        """Whether forests have the production with its children in both orders."""

    def shares_with(self, label: str) -> str:
        """The name of a group of productions that share emissions; or COPIES; or the empty string."""


@dataclass(frozen=True)
class Forests:
    shards: tuple[Shard, ...]
    labels_file: str

    def labels(self) -> Vocabulary:
        return cached(self.labels_file, lambda: read_symbols(self.labels_file))

    def table(self) -> pa.Table:
        return store.read_table(self.labels_file)

    def model(self, table: HashTable, bigram_share: float, counts_bigrams: bool = False) -> HybridTreeModel:
        return HybridTreeModel(table, bigram_share, integers(self.table()["shares_with"]), 0.0, counts_bigrams)

    def read(self, shard: Shard) -> list[Stored]:
        return cached((self.labels_file, shard), lambda: read_forests(shard, self.labels()))


class _Step(NamedTuple):
    forests: Forests
    start: tuple[Formalism, Aligner] | None = None
    bigram_share: float = 0.0
    count_bigrams: bool = False


def build_forests(run: Run, shards: Sequence[Shard], formalism: Formalism, aligner: Aligner) -> Forests:
    def build(folder: str) -> list[Shard]:
        written, labels = [], {""}  # the empty label sorts first, and is ROOT
        for shard, used in run.pool.map(_build_shard, shards, (folder, formalism, aligner), "forests"):
            written.append(shard)
            labels.update(used)
        groups = {label: formalism.shares_with(label) for label in labels if label}
        ordered = Vocabulary(
            sorted(labels | {SHARED + group for group in groups.values() if group not in ("", COPIES)})
        )
        check_size("productions", len(ordered))
        shared = [groups.get(label, "") for label in ordered.words]
        ids = [COPY if group == COPIES else ordered.id(SHARED + group) if group else ALONE for group in shared]
        store.write_table(join(folder, LABELS), pa.table({"symbol": ordered.words, "shares_with": ids}))
        return written

    phase = run.phase("forests", build)
    return Forests(phase.shards, phase.file(LABELS))


def train_hybrid_trees(
    run: Run,
    forests: Forests,
    formalism: Formalism,
    aligner: Aligner,
    unigram: int,
    bigram: int,
    smoothing: float,
) -> str:
    """Run so many iterations of each model, and return the address of the parameters."""
    steps = [_Step(forests, start=(formalism, aligner))]
    steps += [_Step(forests, count_bigrams=iteration == unigram - 1) for iteration in range(unigram)]
    steps += [_Step(forests, bigram_share=1.0, count_bigrams=True)] * bigram
    return train_em(run, "em", forests.shards, _expect, steps, functools.partial(normalise, smoothing=smoothing))


def _build_shard(shard: Shard, shared: tuple[str, Formalism, Aligner]) -> tuple[Shard, list[str]]:
    folder, formalism, aligner = shared
    forests = (formalism.forest(pair, aligner) for pair in pairs(shard))
    return write_forests(join(folder, f"{shard.name}.arrow"), forests)


def _expect(shard: Shard, shared: tuple[HashTable, _Step]) -> Expectations:
    table, step = shared
    model, tally, log_likelihood = step.forests.model(table, step.bigram_share, step.count_bigrams), new_tally(0), 0
    labels = step.forests.labels()
    for stored in step.forests.read(shard):
        if step.start:
            names = labels.decode(stored.instance.labels.tolist())[:-1]
            symmetric = np.array([step.start[0].is_symmetric(name) for name in names], np.int64)
            tally = add_initial_counts(stored.instance, model, _affinity(stored, names, *step.start), symmetric, tally)
        else:
            tally, log_probability = add_expectations(stored.instance, model, tally)
            log_likelihood += fixed_point(log_probability) if log_probability > -math.inf else 0
    return Expectations(finish(tally), log_likelihood)


def _affinity(stored: Stored, labels: list[str], formalism: Formalism, aligner: Aligner) -> Floats:
    """[label, position]: how likely IBM model 1 finds it that the word came from the label's symbols."""
    symbols = list(formalism.symbols(stored.meaning))
    posteriors = aligner.posteriors(symbols, stored.instance.words)
    row = {symbol: number for number, symbol in enumerate(symbols)}
    affinity: Floats = np.full((len(labels), posteriors.shape[1]), _FLOOR) + posteriors[-1]
    for number, label in enumerate(labels):
        for symbol in formalism.label_symbols(label):
            affinity[number] += posteriors[row[symbol]]
    return affinity
