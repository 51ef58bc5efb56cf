"""Rules from symmetrised alignments: phrase pairs (Koehn et al. 2003), and phrases with holes (Chiang 2007).

With `subtrees`, phrases and holes must be whole subtrees of the meaning. That is WASP⁻¹++'s grammar (Wong and
Mooney 2007a, section 4.2): fragments of the parse, with unaligned words taken in.
"""

import functools
import itertools
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from distgen.addresses import join
from distgen.compiled import Floats, Ints
from distgen.generation import rule_table
from distgen.generation.language_models import train_word_model
from distgen.generation.rule_table import RULES, Counts, Key
from distgen.learning.alignment import SYMBOLS, Aligner, Link, symmetrise, train_aligner
from distgen.learning.examples import pairs
from distgen.model.files import Files, write_json
from distgen.model.interface import Data
from distgen.runtime.run import Run
from distgen.runtime.storage import store
from distgen.runtime.storage.store import Shard
from distgen.runtime.workers.pool import on_a_worker
from distgen.systems.phrase.linearise import CUT, Linear, Span, linearise
from distgen.systems.phrase.settings import PhraseSettings
from distgen.values.lexicon import Names, names_of

STAND_INS = "stand-ins.json"  # for each kind of name, the word that is most often one
_HARDLY = 1e-6
LEXICAL = ("log_lexical_target", "log_lexical_source")
LONGEST_SPAN = 12  # of a phrase with holes, in symbols, unless it is a subtree


@dataclass(frozen=True)
class Shape:
    holes: bool
    subtrees: bool = False

    def order(self, settings: PhraseSettings) -> str:
        return "preorder" if self.subtrees else settings.linearisation

    def spans(self, linear: Linear, settings: PhraseSettings) -> list[Span]:
        """Those that a rule may cover, the narrowest first."""
        size, longest = len(linear.symbols), LONGEST_SPAN if self.holes else settings.source_length
        every = ((i, j) for i in range(size) for j in range(i + 1, min(size, i + longest) + 1))
        return sorted(linear.subtrees if self.subtrees else every, key=lambda span: (span[1] - span[0], span))

    def holes_in(self, span: Span, inner: Sequence[Span], settings: PhraseSettings) -> Iterator[tuple[Span, ...]]:
        """The ways to cut up to two holes and be within the limit on symbols. Between subtrees, holes are free."""
        within = sorted(s for s in inner if span[0] <= s[0] and s[1] <= span[1] and s != span) if self.holes else []
        excess, cost = span[1] - span[0] - settings.source_length, int(not self.subtrees)
        saved = {hole: hole[1] - hole[0] - cost for hole in within}
        yield from [()] * (excess <= 0)
        yield from ((hole,) for hole in within if saved[hole] >= excess)
        for first, second in itertools.combinations(within, 2):
            if first[1] + cost <= second[0] and saved[first] + saved[second] >= excess:
                yield first, second


class Aligned(NamedTuple):
    linear: Linear
    words: list[int]
    links: set[Link]
    word_weights: list[float]  # log lexical weights, of each word given its symbols
    symbol_weights: list[float]


def source_side(keys: Sequence[str], span: Span, holes: Sequence[Span]) -> str:
    parts, position = list[str](), span[0]
    for start, stop in holes:
        parts, position = [*parts, *keys[position:start], CUT], stop
    return " ".join((*parts, *keys[position : span[1]]))


def learn(shape: Shape, run: Run, data: Data, settings: PhraseSettings) -> Files:
    symbols = functools.partial(_keys, data.files, shape.order(settings))
    options = data.train, symbols, settings.alignment_iterations, settings.smoothing
    aligners = tuple(
        train_aligner(run.within(name), *options, hmm_iterations=settings.hmm_iterations, reverse=name == "backward")
        for name in ("forward", "backward")
    )

    def extract(folder: str) -> None:
        shared = folder, data.files, aligners, shape, settings
        parts, names = zip(*run.pool.map(_extract, data.train, shared, "rules"), strict=True)
        merge = functools.partial(rule_table.merge, parts, settings.rule_limit, 1.0, lambda target, _: target)
        store.write_table(join(folder, RULES), on_a_worker(run.pool, "rules", merge))
        commonest_last = sorted(sum(names, Counter()).items(), key=lambda item: item[::-1])
        write_json(join(folder, STAND_INS), dict(sorted(dict(name for name, _ in commonest_last).items())))

    known = Files.of_aligner(aligners[0]).only(SYMBOLS)
    return Files.of(run.phase("rules", extract), RULES, STAND_INS) | known | train_word_model(run, data, settings)


def rules_of(aligned: Aligned, shape: Shape, settings: PhraseSettings) -> Iterator[tuple[Key, tuple[float, ...]]]:
    """Holes are tight; the whole may take in unaligned words at either end, and the sentence must take in all."""
    keys, words, tight = (
        [s.key for s in aligned.linear.symbols],
        aligned.words,
        _tight_phrases(aligned, shape, settings),
    )
    linked = {j for _, j in aligned.links}
    by_words, by_symbols = ([0.0, *itertools.accumulate(w)] for w in (aligned.word_weights, aligned.symbol_weights))
    for span, (start, stop) in tight.items():
        starts = [start, *itertools.takewhile(lambda j: j not in linked, range(start - 1, -1, -1))]
        stops = [stop, *(j + 1 for j in itertools.takewhile(lambda j: j not in linked, range(stop, len(words))))]
        ends = {*itertools.product(starts[: settings.loose_words + 1], stops[: settings.loose_words + 1])}
        ends |= {(0, len(words))} if span == (0, len(keys)) else set()
        for holes in shape.holes_in(span, list(tight), settings):
            source, middle, position = source_side(keys, span, holes), list[int](), start
            for number, hole in sorted(enumerate(holes), key=lambda numbered: tight[numbered[1]]):
                middle, position = [*middle, *words[position : tight[hole][0]], ~number], tight[hole][1]
            middle += words[position:stop]
            if len(middle) > settings.phrase_length or (len(middle) == len(holes) and not shape.subtrees):
                continue
            of_symbols = (
                by_symbols[span[1]] - by_symbols[span[0]] - sum(by_symbols[j] - by_symbols[i] for i, j in holes)
            )
            in_holes = sum(by_words[tight[hole][1]] - by_words[tight[hole][0]] for hole in holes)
            for first, last in ends:
                target = (*words[first:start], *middle, *words[stop:last])
                yield (source, target), (1, by_words[last] - by_words[first] - in_holes, of_symbols)


def _tight_phrases(aligned: Aligned, shape: Shape, settings: PhraseSettings) -> dict[Span, Span]:
    """For each span that has links, the words between its first and last, if none of them is linked outside it."""
    phrases = {}
    for i, j in shape.spans(aligned.linear, settings):
        own = [word for symbol, word in aligned.links if i <= symbol < j]
        start, stop = min(own, default=0), max(own, default=-1) + 1
        if own and all(i <= symbol < j for symbol, word in aligned.links if start <= word < stop):
            phrases[i, j] = start, stop
    return phrases


def _keys(files: Files, order: str, meaning: str) -> list[str]:
    return [symbol.key for symbol in linearise(files.language(), meaning, order).symbols]


def _extract(
    shard: Shard, shared: tuple[str, Files, tuple[Aligner, ...], Shape, PhraseSettings]
) -> tuple[str, Counter[tuple[str, int]]]:
    """Write a shard's rules; return their address, and how often each word was a name of each kind."""
    folder, files, aligners, shape, settings = shared
    counts: Counts = {}
    names, named = names_of(files), Counter[tuple[str, int]]()
    for pair in pairs(shard):
        linear = linearise(files.language(), pair.meaning, shape.order(settings))
        forward, backward = (aligner.emissions([s.key for s in linear.symbols], pair.words) for aligner in aligners)
        spelled = _spelled(linear, pair.words.tolist(), names)
        links = symmetrise(
            *(_anchored(*own) for own in zip(aligners, (forward, backward), (spelled, spelled.T), strict=True))
        )
        named.update((linear.symbols[i].kind, int(pair.words[j])) for i, j in links if spelled[i, j])
        weights = _lexical_weights(forward, links), _lexical_weights(backward, {(j, i) for i, j in links})
        for key, figures in rules_of(Aligned(linear, pair.words.tolist(), links, *weights), shape, settings):
            rule_table.tally(counts, key, figures)
    address = join(folder, f"{shard.name}.arrow")
    rule_table.write_counts(address, counts, [(name, pa.float64()) for name in LEXICAL])
    return address, named


def _spelled(linear: Linear, words: list[int], names: Names) -> NDArray[np.bool_]:
    """[symbol, word]: whether the word is part of the spelling of that name."""
    values = list(dict.fromkeys(symbol.constant for symbol in linear.symbols if symbol.kind and symbol.constant))
    spans = dict(zip(values, names.locate(values, words), strict=True))
    spelled = np.zeros((len(linear.symbols), len(words)), bool)
    for row, symbol in enumerate(linear.symbols):
        for start, stop in spans[symbol.constant] if symbol.kind and symbol.constant else ():
            spelled[row, start:stop] = True
    return spelled


def _anchored(aligner: Aligner, emissions: Floats, spelled: NDArray[np.bool_]) -> Ints:
    """The best alignment in which a name and its spelling are linked to nothing but each other."""
    is_free = ~spelled.any(axis=1, keepdims=True) & ~spelled.any(axis=0)
    allowed = np.where(spelled, 1.0, emissions[:-1] * is_free)
    return aligner.best(np.vstack((allowed, emissions[-1] * np.where(spelled.any(axis=0), _HARDLY, 1))), 1)[0]


def _lexical_weights(emissions: Floats, links: set[Link]) -> list[float]:
    """For each target, the log of its mean probability from the sources that it is linked to, or from NULL."""
    sources = ([i for i, j in sorted(links) if j == target] or [-1] for target in range(emissions.shape[1]))
    return [math.log(np.mean(emissions[rows, target]) + 1e-4) for target, rows in enumerate(sources)]
