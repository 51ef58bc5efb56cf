"""Streaming a corpus into shards of even cost: one pass to check and survey it, one to write it."""

import hashlib
import json
import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import pyarrow as pa

from distgen.addresses import join
from distgen.corpus.example import Corpus, Example, rows_of
from distgen.errors import InputError
from distgen.learning.examples import SCHEMA, fold_keys
from distgen.pipeline.validate import MAX_WORDS, stop_at, too_many_words
from distgen.runtime.storage.store import Shard, write_shard
from distgen.text.survey import TextSurvey

SHARDS_PER_WORKER = 2
_FEWEST_ROWS, MOST_ROWS = 16, 2000


@dataclass(frozen=True)
class Census:
    examples: int
    cost: float
    longest: int  # characters in a text, without its spaces
    digest: str  # of the meanings and texts, whatever file format held them


def take_census(corpus: Corpus, read: Callable[[str], object], survey: TextSurvey) -> Census:
    """Check every meaning, and show the texts to the survey."""
    examples, cost, longest, digest = 0, 0.0, 0, hashlib.sha256()
    for example, length in checked_examples(corpus, read, survey):
        examples, cost, longest = examples + 1, cost + cost_of(example), max(longest, length)
        digest.update(json.dumps([example.meaning, example.texts]).encode())
    if not examples:
        raise InputError("the corpus has no examples; give at least one")
    return Census(examples, cost, longest, digest.hexdigest())


def checked_examples(
    corpus: Corpus, read: Callable[[str], object], survey: TextSurvey
) -> Iterator[tuple[Example, int]]:
    """Each with the characters of its longest text."""
    for example in rows_of(corpus):
        if isinstance(example, InputError):
            raise stop_at(example)
        try:
            read(example.meaning)
        except InputError as error:
            raise stop_at(error.at(example.place)) from None
        for text in example.texts:
            survey.add(text)
        yield example, max((len(text) - text.count(" ") for text in example.texts), default=0)


def write_shards(
    folder: str, corpus: Corpus, census: Census, encode: Callable[[str], list[int]], workers: int, seed: int
) -> list[Shard]:
    """Neighbouring examples stay together, so the shards in order are the corpus in order."""
    wanted = min(SHARDS_PER_WORKER * workers if workers > 1 else 1, census.examples // _FEWEST_ROWS)
    needed = math.ceil(census.examples / MOST_ROWS)
    count = max(1, wanted, needed if needed == 1 else workers * math.ceil(needed / workers))  # the same number for each
    shards: list[Shard] = []
    number = 0
    for batch in _batches(corpus, census.cost / count):
        table = table_of(batch, encode, [fold_keys(number + offset, seed) for offset in range(len(batch))])
        number += len(batch)
        address = join(folder, f"{len(shards):05}.arrow")
        shards.append(write_shard(address, table, sum(map(cost_of, batch))))
    if number != census.examples:
        raise changed_meanwhile()
    return shards


def table_of(batch: Sequence[Example], encode: Callable[[str], list[int]], keys: Sequence[float]) -> pa.Table:
    texts = [[_checked(encode(text), example.place) for text in example.texts] for example in batch]
    return pa.table([[own.place for own in batch], [own.meaning for own in batch], texts, keys], schema=SCHEMA)


def changed_meanwhile() -> InputError:
    return InputError("the corpus changed while it was being read; train again from a file that stays put")


def _batches(corpus: Corpus, share: float) -> Iterator[list[Example]]:
    batch: list[Example] = []
    owed = share
    for example in corpus:
        batch.append(example)
        owed -= cost_of(example)
        if owed <= 1e-9 * share or len(batch) == 2 * MOST_ROWS:
            yield batch
            batch, owed = [], share + max(-share / 2, min(owed, 0))
    if batch:
        yield batch


def cost_of(example: Example) -> float:
    """Every system's work grows with the meaning and with the text; their lengths are free to know."""
    return len(example.meaning) * sum(map(len, example.texts))


def _checked(words: list[int], place: str) -> list[int]:
    if len(words) > MAX_WORDS:
        raise too_many_words(len(words), place)
    return words
