"""Streaming a corpus into shards of even cost: one pass to check and survey it, one to write it."""

import hashlib
import json
import math
from collections.abc import Callable, Iterator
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
_FEWEST_ROWS, _MOST_ROWS = 16, 2000


@dataclass(frozen=True)
class Census:
    examples: int
    cost: float
    longest: int  # characters in a text, without its spaces
    digest: str  # of the meanings and texts, whatever file format held them


def take_census(corpus: Corpus, read: Callable[[str], object], survey: TextSurvey) -> Census:
    """Check every meaning, and show the texts to the survey."""
    examples, cost, longest, digest = 0, 0.0, 0, hashlib.sha256()
    for example in rows_of(corpus):
        if isinstance(example, InputError):
            raise stop_at(example)
        try:
            read(example.meaning)
        except InputError as error:
            raise stop_at(error.at(example.place)) from None
        for text in example.texts:
            survey.add(text)
            longest = max(longest, len(text) - text.count(" "))
        examples, cost = examples + 1, cost + _cost(example)
        digest.update(json.dumps([example.meaning, example.texts]).encode())
    if not examples:
        raise InputError("the corpus has no examples; give at least one")
    return Census(examples, cost, longest, digest.hexdigest())


def write_shards(
    folder: str, corpus: Corpus, census: Census, encode: Callable[[str], list[int]], workers: int, seed: int
) -> list[Shard]:
    """Neighbouring examples stay together, so the shards in order are the corpus in order."""
    wanted = min(SHARDS_PER_WORKER * workers if workers > 1 else 1, census.examples // _FEWEST_ROWS)
    needed = math.ceil(census.examples / _MOST_ROWS)
    count = max(1, wanted, needed if needed == 1 else workers * math.ceil(needed / workers))  # the same number for each
    shards: list[Shard] = []
    number = 0
    for batch in _batches(corpus, census.cost / count):
        rows = [
            {
                "place": example.place,
                "meaning": example.meaning,
                "texts": [_checked(encode(text), example.place) for text in example.texts],
                "draw": fold_keys(number + offset, seed),
            }
            for offset, example in enumerate(batch)
        ]
        number += len(batch)
        address = join(folder, f"{len(shards):05}.arrow")
        shards.append(write_shard(address, pa.Table.from_pylist(rows, SCHEMA), sum(map(_cost, batch))))
    if number != census.examples:
        raise InputError("the corpus changed while it was being read; train again from a file that stays put")
    return shards


def _batches(corpus: Corpus, share: float) -> Iterator[list[Example]]:
    batch: list[Example] = []
    owed = share
    for example in corpus:
        batch.append(example)
        owed -= _cost(example)
        if owed <= 1e-9 * share or len(batch) == 2 * _MOST_ROWS:
            yield batch
            batch, owed = [], share + max(-share / 2, min(owed, 0))
    if batch:
        yield batch


def _cost(example: Example) -> float:
    """Every system's work grows with the meaning and with the text; their lengths are free to know."""
    return len(example.meaning) * sum(map(len, example.texts))


def _checked(words: list[int], place: str) -> list[int]:
    if len(words) > MAX_WORDS:
        raise too_many_words(len(words), place)
    return words
