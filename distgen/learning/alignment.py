"""Word alignment between the symbols of meanings and the words of texts: IBM model 1, then optionally the HMM."""

import functools
import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from distgen.addresses import join
from distgen.compiled import Floats, Ints, kernel
from distgen.learning import hmm
from distgen.learning.em import Expectations, fixed_point, read_parameters, train_em
from distgen.learning.examples import pairs
from distgen.learning.hmm import forward_backward, jump_key, transitions
from distgen.learning.table import (
    HashTable,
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
from distgen.runtime.run import Run
from distgen.runtime.storage import store
from distgen.runtime.storage.store import Shard
from distgen.runtime.workers.pool import cached
from distgen.text.vocabulary import Vocabulary

NULL = ""  # the symbol, numbered 0, that every meaning has for words that belong to no other
SYMBOLS = "symbols.arrow"
UNIFORM, MODEL_1, HMM = range(3)
_FLOOR = 1e-12  # of an emission that training has ruled out

Linearise = Callable[[str], Sequence[str]]
Link = tuple[int, int]  # the positions of a symbol and of a word


@dataclass(frozen=True)
class Aligner:
    """The files of a trained aligner; small enough to send to every actor.

    Symbols are the source and produce the words, unless it is `reverse`.
    """

    symbols_file: str
    parameters_file: str = ""
    reverse: bool = False

    def encode(self, symbols: Sequence[str], words: Ints) -> tuple[Ints, Ints]:
        """The source, with NULL last, and the target."""
        vocabulary = cached(self.symbols_file, lambda: read_symbols(self.symbols_file))
        ids = np.array(vocabulary.encode(symbols), np.int64)
        return (np.append(words + 1, 0), ids) if self.reverse else (np.append(ids, 0), words)

    def emissions(self, symbols: Sequence[str], words: Ints) -> Floats:
        """[source, target]: t(target | source). NULL is the last row."""
        return _emissions(self._table(), *self.encode(symbols, words))

    def posteriors(self, symbols: Sequence[str], words: Ints) -> Floats:
        """[source, target]: how likely it is, by model 1, that the source produced the target."""
        return _model_1(self.emissions(symbols, words))[0]

    def best(self, emissions: Floats, k: int) -> list[Ints]:
        """The k best n-to-1 alignments: for each target its source, or UNALIGNED. A zero forbids a link."""
        return hmm.best_alignments(emissions, transitions(self._table(), len(emissions) - 1), k)

    def _table(self) -> HashTable:
        return cached(self.parameters_file, lambda: read_parameters(self.parameters_file).table())


class _Step(NamedTuple):
    aligner: Aligner
    linearise: Linearise
    model: int


def train_aligner(
    run: Run,
    shards: Sequence[Shard],
    linearise: Linearise,
    iterations: int,
    smoothing: float,
    *,
    hmm_iterations: int = 0,
    reverse: bool = False,
) -> Aligner:
    """`linearise` gives the symbols of a meaning."""

    def collect(folder: str) -> None:
        symbols = {NULL}.union(*run.pool.map(_symbols, shards, linearise))
        check_size("symbols", len(symbols))
        store.write_table(join(folder, SYMBOLS), pa.table({"symbol": sorted(symbols)}))

    untrained = Aligner(run.phase("symbols", collect).file(SYMBOLS), reverse=reverse)
    steps = [
        _Step(untrained, linearise, model) for model in [UNIFORM] + [MODEL_1] * iterations + [HMM] * hmm_iterations
    ]
    maximise, name = functools.partial(normalise, smoothing=smoothing), "hmm" if hmm_iterations else "model1"
    return replace(untrained, parameters_file=train_em(run, name, shards, _expect, steps, maximise))


def symmetrise(forward: Ints, backward: Ints) -> set[Link]:
    """Grow-diag-final-and (Koehn et al. 2003), from each word's symbol and each symbol's word."""
    one = {(int(i), j) for j, i in enumerate(forward) if i != hmm.UNALIGNED}
    other = {(i, int(j)) for i, j in enumerate(backward) if j != hmm.UNALIGNED}
    links, rest = one & other, sorted(one ^ other)

    def free_ends(i: int, j: int) -> int:
        return all(i != used for used, _ in links) + all(j != used for _, used in links)

    def touches(i: int, j: int) -> bool:
        return any(abs(i - a) <= 1 and abs(j - b) <= 1 for a, b in links)

    while grown := next((link for link in rest if touches(*link) and free_ends(*link)), None):
        links.add(grown)
    for link in rest:
        if free_ends(*link) == 2:
            links.add(link)
    return links


def read_symbols(address: str) -> Vocabulary:
    return Vocabulary(store.read_table(address)["symbol"].to_pylist())


def _symbols(shard: Shard, linearise: Linearise) -> set[str]:
    return {symbol for pair in pairs(shard) for symbol in linearise(pair.meaning)}


def _expect(shard: Shard, shared: tuple[HashTable, _Step]) -> Expectations:
    table, (aligner, linearise, model) = shared
    encoded = cached((aligner, shard), lambda: [aligner.encode(linearise(p.meaning), p.words) for p in pairs(shard)])
    tally, log_likelihood = new_tally(0), 0
    for source, target in encoded:
        tally, log_probability = _count_pair(table, source, target, model, tally)
        log_likelihood += fixed_point(log_probability)
    return Expectations(finish(tally), log_likelihood)


@kernel
def _emissions(table: HashTable, source: Ints, target: Ints) -> Floats:
    emissions = np.empty((len(source), len(target)))
    for i in range(len(source)):
        for j in range(len(target)):
            emissions[i, j] = lookup(table, pack(0, source[i], target[j])) + _FLOOR
    return emissions


@kernel
def _model_1(emissions: Floats) -> tuple[Floats, float]:
    posteriors, log_probability = np.empty(emissions.shape), 0.0
    for j in range(emissions.shape[1]):
        total = 0.0
        for i in range(len(emissions)):
            total += emissions[i, j]
        log_probability += math.log(total / len(emissions))
        for i in range(len(emissions)):
            posteriors[i, j] = emissions[i, j] / total
    return posteriors, log_probability


@kernel
def _count_pair(table: HashTable, source: Ints, target: Ints, model: int, tally: Tally) -> tuple[Tally, float]:
    """An empty table has the floor everywhere, which is the uniform start."""
    emissions, sources = _emissions(table, source, target), len(source) - 1
    tally = reserve(tally, emissions.size + 16)
    if model == HMM:
        posteriors, moves, log_probability = forward_backward(emissions, transitions(table, sources))
        for previous in range(sources + 1):
            for position in range(sources):
                count(tally, jump_key(previous, position, sources), moves[previous, position])
    else:
        posteriors, log_probability = _model_1(emissions)
    for i in range(len(source)):
        for j in range(len(target)):
            count(tally, pack(0, source[i], target[j]), posteriors[i, j])
    return tally, log_probability
