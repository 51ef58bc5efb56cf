"""Word alignment between the symbols of meanings and the words of texts: IBM model 1 (Brown et al. 1993)."""

import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from distgen.compiled import Floats, Ints, kernel
from distgen.corpus.addresses import join
from distgen.learning.em import Expectations, fixed_point, read_parameters, train_em
from distgen.learning.examples import pairs
from distgen.learning.table import (
    Table,
    Tally,
    check_size,
    count,
    finish,
    lookup,
    new_tally,
    normalise,
    pack,
    reserve,
)
from distgen.runtime import store
from distgen.runtime.pool import cached
from distgen.runtime.run import Run
from distgen.runtime.store import Shard
from distgen.text.vocabulary import Vocabulary

NULL = ""  # the symbol, numbered 0, that every meaning has for words that belong to no other

Linearise = Callable[[str], Sequence[str]]


@dataclass(frozen=True)
class Aligner:
    """The files of a trained aligner; small enough to send to every actor."""

    symbols_file: str
    parameters_file: str

    def symbols(self) -> Vocabulary:
        return cached(self.symbols_file, lambda: read_symbols(self.symbols_file))

    def posteriors(self, symbols: Sequence[str], words: Ints) -> Floats:
        """[symbol, word]: the probability that the symbol produced the word. NULL is the last row."""
        table = cached(self.parameters_file, lambda: read_parameters(self.parameters_file).table())
        return _posteriors(table, _encode(self.symbols(), symbols), words, False)[0]


class _Step(NamedTuple):
    aligner: Aligner
    linearise: Linearise
    is_first: bool


def train_aligner(
    run: Run, shards: Sequence[Shard], linearise: Linearise, iterations: int, smoothing: float
) -> Aligner:
    """`linearise` gives the symbols of a meaning."""

    def collect(folder: str) -> None:
        symbols = {NULL}
        for found in run.pool.map(_symbols, shards, linearise):
            symbols |= found
        check_size("symbols", len(symbols))
        store.write_table(join(folder, "symbols.arrow"), pa.table({"symbol": sorted(symbols)}))

    untrained = Aligner(run.phase("symbols", collect).file("symbols.arrow"), "")
    steps = [_Step(untrained, linearise, iteration == 0) for iteration in range(iterations + 1)]
    return Aligner(
        untrained.symbols_file,
        train_em(run, "model1", shards, _expect, steps, functools.partial(normalise, smoothing=smoothing)),
    )


def read_symbols(address: str) -> Vocabulary:
    return Vocabulary(store.read_table(address)["symbol"].to_pylist())


def _symbols(shard: Shard, linearise: Linearise) -> set[str]:
    return {symbol for pair in pairs(shard) for symbol in linearise(pair.meaning)}


def _encode(vocabulary: Vocabulary, symbols: Sequence[str]) -> Ints:
    return np.array(vocabulary.encode([*symbols, NULL]), np.int64)


def _expect(shard: Shard, shared: tuple[Table, _Step]) -> Expectations:
    table, (aligner, linearise, is_first) = shared
    encoded = cached(
        (aligner.symbols_file, shard),
        lambda: [(_encode(aligner.symbols(), linearise(pair.meaning)), pair.words) for pair in pairs(shard)],
    )
    tally, log_likelihood = new_tally(0), 0
    for symbols, words in encoded:
        tally, log_probability = _count_pair(table, symbols, words, is_first, tally)
        log_likelihood += fixed_point(log_probability)
    return Expectations(finish(tally), log_likelihood)


@kernel
def _posteriors(table: Table, symbols: Ints, words: Ints, uniform: bool) -> tuple[Floats, float]:
    posteriors, log_probability = np.empty((len(symbols), len(words))), 0.0
    for j, word in enumerate(words):
        total = 0.0
        for i, symbol in enumerate(symbols):
            posteriors[i, j] = 1.0 if uniform else lookup(table, pack(0, symbol, word))
            total += posteriors[i, j]
        if total > 0:
            log_probability += math.log(total / len(symbols))
            for i in range(len(symbols)):
                posteriors[i, j] /= total
    return posteriors, log_probability


@kernel
def _count_pair(table: Table, symbols: Ints, words: Ints, uniform: bool, tally: Tally) -> tuple[Tally, float]:
    posteriors, log_probability = _posteriors(table, symbols, words, uniform)
    tally = reserve(tally, posteriors.size)
    for i, symbol in enumerate(symbols):
        for j, word in enumerate(words):
            count(tally, pack(0, symbol, word), posteriors[i, j])
    return tally, log_probability
