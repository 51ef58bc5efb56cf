"""Generation with a grammar, a language model and tuned weights, whatever system made the grammar."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Generic, NamedTuple, Protocol, TypeVar

import numpy as np

from distgen.compiled import Floats
from distgen.corpus.addresses import join
from distgen.hypergraph.graph import Hypergraph, Rules
from distgen.hypergraph.ragged import ragged
from distgen.hypergraph.search import Hypotheses, search
from distgen.learning import bleu, examples
from distgen.learning.line_search import Effort
from distgen.learning.mert import WEIGHTS, KBest, train_mert, write_weights
from distgen.runtime import store
from distgen.runtime.pool import cached
from distgen.runtime.run import Run
from distgen.runtime.store import Shard
from distgen.systems.files import Files
from distgen.systems.settings import GeneratorSettings
from distgen.systems.sharding import select
from distgen.systems.system import Data, Output
from distgen.text.kneser_ney import count_ngrams, estimate
from distgen.text.language_model import LanguageModel
from distgen.text.vocabulary import Vocabulary

OwnSettings = TypeVar("OwnSettings", bound=GeneratorSettings)

LANGUAGE_MODEL = "lm.arpa"  # KenLM tells a binary model by its content
MOST_HELD_OUT = 500
_FEWEST_TO_TUNE = 10


class SearchSpace(NamedTuple):
    """All the ways to say one meaning."""

    graph: Hypergraph
    rules: Rules
    warnings: tuple[str, ...] = ()


class Grammar(Protocol):
    def search_space(self, meaning: str) -> SearchSpace: ...


@dataclass(frozen=True)
class Recipe(Generic[OwnSettings]):
    """A system's own parts of a generator."""

    learn: Callable[[Run, Data, OwnSettings], Files]
    grammar: Callable[[Files, OwnSettings, Vocabulary], Grammar]
    weights: Mapping[str, float]  # where tuning starts: the rules' features, then the language model

    def generator(self, files: Files, settings: OwnSettings) -> "Generator":
        vocabulary = files.vocabulary()
        weights = files.json(WEIGHTS) if WEIGHTS in files else self.weights
        return Generator(self.grammar(files, settings, vocabulary), files, vocabulary, weights, settings.beam)

    def train(self, run: Run, data: Data, settings: OwnSettings) -> Files:
        """Without tuning data, tune a model of most of the corpus on the rest, then learn from all of it."""
        files = self._learn(run, data, settings)
        size = sum(shard.rows for shard in data.train)
        if not settings.mert_iterations or (not data.dev and size < _FEWEST_TO_TUNE):
            return files | Files.of(run.phase("mert", lambda folder: write_weights(folder, self.weights)), WEIGHTS)
        if data.dev:
            return files | self._tune(run, files, data.dev, settings)
        trial, share = run.within("tuning"), min(max(settings.held_out, 3 / size), MOST_HELD_OUT / size)
        most = Data(select(trial, "corpus", data.train, 0, share, keep=False), (), data.files)
        held_out = select(trial, "held-out", data.train, 0, share, keep=True)
        return files | self._tune(run, self._learn(trial, most, settings), held_out, settings)

    def _learn(self, run: Run, data: Data, settings: OwnSettings) -> Files:
        return data.files | train_language_model(run, data, settings) | self.learn(run, data, settings)

    def _tune(self, run: Run, files: Files, dev: Sequence[Shard], settings: OwnSettings) -> Files:
        def decode(weights: Floats) -> Iterator[KBest]:
            for lists in run.pool.map(_decode, dev, (self, files, settings, weights.tolist())):
                yield from lists

        iterations, effort = settings.mert_iterations, Effort(settings.mert_restarts, settings.mert_resamples)
        address = train_mert(run, decode, self.weights, iterations=iterations, effort=effort, seed=settings.seed)
        return Files(((WEIGHTS, address),))


class Generator:
    def __init__(
        self, grammar: Grammar, files: Files, vocabulary: Vocabulary, weights: Mapping[str, float], beam: int
    ) -> None:
        self.grammar, self._vocabulary, self._tokenizer = grammar, vocabulary, files.tokenizer()
        self._language_model = LanguageModel(store.local_path(files[LANGUAGE_MODEL]), vocabulary)
        self._weights, self._beam = weights, beam

    def search(self, space: SearchSpace, weights: Sequence[float], k: int) -> Hypotheses:
        return search(space.graph, space.rules, self._language_model.cache, np.array(weights), k, self._beam)

    def answer(self, line: str, k: int) -> list[Output]:
        space = self.grammar.search_space(line)
        found = self.search(space, list(self._weights.values()), k)
        return [
            Output(
                self._tokenizer.join(self._vocabulary.decode(words.tolist())),
                score,
                dict(zip(self._weights, features, strict=True)),
                space.warnings,
            )
            for words, score, features in zip(
                found.words.rows(), found.scores.tolist(), found.features.tolist(), strict=True
            )
        ]


def _decode(shard: Shard, shared: tuple[Recipe[OwnSettings], Files, OwnSettings, list[float]]) -> list[KBest]:
    recipe, files, settings, weights = shared

    def prepare() -> tuple[Generator, list[tuple[SearchSpace, examples.Row]]]:
        generator = cached(files, lambda: recipe.generator(files, settings))
        return generator, [(generator.grammar.search_space(row.meaning), row) for row in examples.rows(shard)]

    generator, sentences = cached((files, shard), prepare)
    lists = []
    for space, row in sentences:
        found = generator.search(space, weights, settings.kbest)
        lists.append(KBest(found.features, bleu.statistics(found.words, ragged(row.texts))))
    return lists


def train_language_model(run: Run, data: Data, settings: GeneratorSettings) -> Files:
    def work(folder: str) -> None:
        if settings.language_model:
            store.copy(settings.language_model, join(folder, LANGUAGE_MODEL))
            return
        counts: Counter[tuple[str, ...]] = Counter()
        for part in run.pool.map(_count_ngrams, data.train, (data.files, settings.lm_order)):
            counts.update(part)
        store.write_bytes(join(folder, LANGUAGE_MODEL), estimate(counts, settings.lm_order).arpa().encode())

    return Files.of(run.phase("lm", work), LANGUAGE_MODEL)


def _count_ngrams(shard: Shard, shared: tuple[Files, int]) -> Counter[tuple[str, ...]]:
    files, order = shared
    vocabulary = cached((files, "words"), files.vocabulary)
    return count_ngrams((vocabulary.decode(pair.words.tolist()) for pair in examples.pairs(shard)), order)
