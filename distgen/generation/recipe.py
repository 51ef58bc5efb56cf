"""Training a generator: a system learns its grammar, and this tunes the beam and the weights for it."""

import zlib
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from distgen.addresses import join
from distgen.generation.generator import Generator, Grammar, SearchSpace
from distgen.generation.hold_out import hold_out
from distgen.learning import bleu, examples
from distgen.learning.line_search import Effort
from distgen.learning.mert import WEIGHTS, KBest, train_mert, write_weights
from distgen.model.files import Files, write_json
from distgen.model.interface import Data
from distgen.model.settings import GeneratorSettings
from distgen.ragged import ragged
from distgen.runtime.run import Run
from distgen.runtime.storage.store import Shard
from distgen.runtime.workers.pool import cached
from distgen.text.vocabulary import Vocabulary

OwnSettings = TypeVar("OwnSettings", bound=GeneratorSettings)

BEAM = "beam.json"
BEAMS = (5, 15, 25, 40)  # to choose from; the last serves where nothing can be tuned
MOST_HELD_OUT = 500
_FEWEST_TO_TUNE = 10
_MOST_FOR_BEAM = 250


class _Search(NamedTuple):
    weights: list[float]
    k: int
    beam: int
    stride: int = 1  # decode one in so many meanings, picked by their hash


@dataclass(frozen=True)
class Recipe(Generic[OwnSettings]):
    """A system's own parts of a generator."""

    learn: Callable[[Run, Data, OwnSettings], Files]  # the grammar's files and the language model
    grammar: Callable[[Files, OwnSettings, Vocabulary], Grammar]
    weights: Mapping[str, float]  # where tuning starts: the rules' features, then the language model

    def generator(self, files: Files, settings: OwnSettings) -> Generator:
        vocabulary = files.vocabulary()
        weights = files.json(WEIGHTS) if WEIGHTS in files else self.weights
        return Generator(self.grammar(files, settings, vocabulary), files, vocabulary, weights, _beam(files, settings))

    def train(self, run: Run, data: Data, settings: OwnSettings) -> Files:
        """Without tuning data, tune a model of most of the corpus on the rest, then learn from all of it."""
        files = data.files | self.learn(run, data, settings)
        files |= Files.of(run.phase("weights", lambda folder: write_weights(folder, self.weights)), WEIGHTS)
        size = sum(shard.rows for shard in data.train)
        if (settings.beam and not settings.mert_iterations) or (not data.dev and size < _FEWEST_TO_TUNE):
            return files
        if data.dev:
            return files | self._tune(run, files, data.dev, settings)
        trial, share = run.within("tuning"), min(max(settings.held_out, 3 / size), MOST_HELD_OUT / size)
        most, held_out = hold_out(trial, data, 0, share)
        return files | self._tune(run, data.files | self.learn(trial, most, settings), held_out, settings)

    def _tune(self, run: Run, files: Files, dev: Sequence[Shard], settings: OwnSettings) -> Files:
        def decode(search: _Search) -> Iterator[KBest]:
            for lists in run.pool.map(_decode, dev, (self, files, settings, search)):
                yield from lists

        def choose_beam(folder: str) -> None:
            scores = {}
            stride = -(-sum(shard.rows for shard in dev) // _MOST_FOR_BEAM)
            for beam in BEAMS:
                lists = decode(_Search(list(self.weights.values()), 1, beam, stride))
                scores[beam] = bleu.bleu(sum((kbest.statistics[0] for kbest in lists), np.zeros(bleu.STATISTICS, int)))
                run.metrics({"beam/bleu": scores[beam]}, beam)
            write_json(join(folder, BEAM), max(scores, key=scores.__getitem__))

        tuned = Files() if settings.beam else Files.of(run.phase("beam", choose_beam), BEAM)
        if not settings.mert_iterations:
            return tuned
        beam = _beam(tuned, settings)
        weights = train_mert(
            run,
            lambda weights: decode(_Search(weights.tolist(), settings.kbest, beam)),
            self.weights,
            iterations=settings.mert_iterations,
            effort=Effort(settings.mert_restarts, settings.mert_resamples),
            seed=settings.seed,
        )
        return tuned | Files(((WEIGHTS, weights),))


def _beam(files: Files, settings: GeneratorSettings) -> int:
    return settings.beam or (files.json(BEAM) if BEAM in files else BEAMS[-1])


def _decode(shard: Shard, shared: tuple[Recipe[OwnSettings], Files, OwnSettings, _Search]) -> list[KBest]:
    recipe, files, settings, search = shared
    generator = cached(files, lambda: recipe.generator(files, settings))

    def prepare() -> list[tuple[SearchSpace, examples.Row]]:
        rows = (row for row in examples.rows(shard) if zlib.crc32(row.meaning.encode()) % search.stride == 0)
        return [(generator.grammar.search_space(row.meaning), row) for row in rows]

    lists = []
    for space, row in cached((files, shard, search.stride), prepare):
        found = generator.search(space, search.weights, search.k, search.beam)
        answered = len(found.scores) > 0
        features = found.features if answered else np.zeros((1, len(search.weights)))
        lists.append(KBest(features, bleu.statistics(found.words if answered else ragged([[]]), ragged(row.texts))))
    return lists
