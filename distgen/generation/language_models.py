"""The phase that gives a model its language model: n-grams are counted on the actors."""

import functools
from collections import Counter
from collections.abc import Callable, Iterable, Sequence

from distgen.addresses import join
from distgen.learning import examples
from distgen.model.files import Files, vocabulary_of
from distgen.model.interface import Data
from distgen.model.settings import GeneratorSettings
from distgen.runtime.run import Run
from distgen.runtime.storage import store
from distgen.runtime.storage.store import Shard
from distgen.runtime.workers.pool import add_counters, on_a_worker
from distgen.text.kneser_ney import count_ngrams, estimate

LANGUAGE_MODEL = "lm.arpa"  # KenLM tells a binary model by its content

Sentences = Callable[[Shard], Iterable[Sequence[str]]]


def train_language_model(run: Run, shards: Sequence[Shard], sentences: Sentences, settings: GeneratorSettings) -> Files:
    def work(folder: str) -> None:
        if settings.language_model:
            store.copy(settings.language_model, join(folder, LANGUAGE_MODEL))
            return
        counts = run.pool.reduce(_count, shards, (sentences, settings.lm_order), add_counters)
        on_a_worker(
            run.pool, "lm", functools.partial(_estimate, join(folder, LANGUAGE_MODEL), counts, settings.lm_order)
        )

    return Files.of(run.phase("lm", work), LANGUAGE_MODEL)


def train_word_model(run: Run, data: Data, settings: GeneratorSettings) -> Files:
    """The language model of the training texts as they stand."""
    return train_language_model(run, data.train, functools.partial(texts_of, data.files), settings)


def _estimate(address: str, counts: Counter[tuple[str, ...]], order: int) -> None:
    store.write_bytes(address, estimate(Counter(dict(sorted(counts.items()))), order).arpa().encode())


def _count(shard: Shard, shared: tuple[Sentences, int]) -> Counter[tuple[str, ...]]:
    sentences, order = shared
    return count_ngrams(sentences(shard), order)


def texts_of(files: Files, shard: Shard) -> Iterable[list[str]]:
    vocabulary = vocabulary_of(files)
    return (vocabulary.decode(pair.words.tolist()) for pair in examples.pairs(shard))
