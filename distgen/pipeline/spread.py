"""Reading a large corpus on the workers: they check and survey its pieces, tokenise them, and write its shards.

The result is that of `shard`, whatever the pieces are: words are numbered in the order of their first use.
"""

import dataclasses
import hashlib
import itertools
import json
import logging
import math
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from distgen.addresses import join
from distgen.corpus.example import Example
from distgen.corpus.loading.pieces import Piece
from distgen.errors import InputError
from distgen.learning.examples import fold_keys
from distgen.meaning.language import Language
from distgen.pipeline.shard import MOST_ROWS, Census, changed_meanwhile, checked_examples, cost_of, table_of
from distgen.pipeline.validate import MAX_WORDS, check_lengths
from distgen.ragged import integers
from distgen.runtime.storage import store
from distgen.runtime.storage.store import Shard, carried_shard, write_shard
from distgen.runtime.workers.pool import InlinePool, Pool
from distgen.text.survey import TextSurvey
from distgen.text.tokenizer import Tokenizer
from distgen.text.vocabulary import Vocabulary

log = logging.getLogger(__name__)

IN_PIECES = "pieces:"  # begins a digest that was taken this way
_PRIME, _BASE = 2**255 - 19, 2**128 + 51  # a digest is a polynomial of the examples' hashes, so parts can be joined


@dataclasses.dataclass(frozen=True)
class Spread:
    """A corpus whose pieces have been found good."""

    pieces: Sequence[Piece]
    censuses: Sequence[Census]
    is_visible: bool  # to the workers; or else the driver reads it

    @property
    def census(self) -> Census:
        digest, own = 0, self.censuses
        for part in own:
            digest = (digest * pow(_BASE, part.examples, _PRIME) + int(part.digest, 16)) % _PRIME
        totals = sum(part.examples for part in own), sum(part.cost for part in own), max(part.longest for part in own)
        return Census(*totals, f"{IN_PIECES}{digest:064x}")

    def check_lengths(self, pool: Pool, tokenizer: Tokenizer) -> None:
        doubtful = [piece for piece, own in zip(self.pieces, self.censuses, strict=True) if own.longest > MAX_WORDS]
        list(self._pool(pool).map(_check_lengths, _tasks(doubtful), (doubtful, tokenizer)))

    def write_shards(
        self, pool: Pool, folder: str, tokenizer: Tokenizer, vocabulary: Vocabulary, seed: int
    ) -> list[Shard]:
        """Each piece is written with word numbers of its own, which are then exchanged for the vocabulary's."""
        firsts, tasks = [0, *itertools.accumulate(own.examples for own in self.censuses)], []
        shared = self.pieces, firsts, join(folder, "drafts"), tokenizer, seed
        for drafts, words in self._pool(pool).map(_write_drafts, _tasks(self.pieces), shared, "corpus"):
            numbers = np.array(vocabulary.encode(words), np.int32)
            tasks += [(draft, numbers) for draft in drafts]
        tables = (
            pa.table({"place": [d.name], "draft": [json.dumps(dataclasses.astuple(d))], "numbers": [n]})
            for d, n in tasks
        )
        shards = list(pool.map(_renumber, [carried_shard("draft", own, 1) for own in tables], folder))
        for draft, _ in tasks:
            store.delete(draft.address)
        return shards

    def _pool(self, pool: Pool) -> Pool:
        return pool if self.is_visible else InlinePool()


def take_spread_census(pieces: Sequence[Piece], pool: Pool, language: Language, survey: TextSurvey) -> Spread:
    """Checks every meaning, and adds to the language and the survey what the workers have seen."""
    lines = list(pool.map(_count_lines, _tasks(pieces), pieces))
    if not (is_visible := None not in lines):
        log.info("the workers cannot see the corpus, so the driver reads it alone")
        pool, lines = InlinePool(), [piece.count_lines() for piece in pieces]
    numbered, before, censuses = [], 0, []
    for piece, count in zip(pieces, lines, strict=True):
        before *= piece.start > 0
        numbered.append(dataclasses.replace(piece, lines_before=before))
        before += count or 0
    for census, learned, surveyed in pool.map(_survey, _tasks(numbered), (numbered, language.to_json()), "checking"):
        language.reader.absorb(learned)
        survey.absorb(surveyed)
        censuses.append(census)
    if not any(census.examples for census in censuses):
        raise InputError("the corpus has no examples; give at least one")
    return Spread(numbered, censuses, is_visible)


def _tasks(pieces: Sequence[Piece]) -> list[Shard]:
    tables = (pa.table({"place": [piece.corpus.source.name], "piece": [n]}) for n, piece in enumerate(pieces))
    return [carried_shard(f"{number:05}", table, 1) for number, table in enumerate(tables)]


def _count_lines(task: Shard, pieces: Sequence[Piece]) -> int | None:
    return pieces[int(task.name)].count_lines()


def _check_lengths(task: Shard, shared: tuple[Sequence[Piece], Tokenizer]) -> None:
    check_lengths(shared[0][int(task.name)], shared[1])


def _survey(task: Shard, shared: tuple[Sequence[Piece], dict[str, Any]]) -> tuple[Census, dict[str, Any], TextSurvey]:
    language, survey = Language.empty_like(shared[1]), TextSurvey()
    count, cost, longest, digest = 0, 0.0, 0, 0
    for example, length in checked_examples(shared[0][int(task.name)], language.learn, survey):
        hashed = int.from_bytes(hashlib.sha256(json.dumps([example.meaning, example.texts]).encode()).digest())
        count, cost, longest, digest = (
            count + 1,
            cost + cost_of(example),
            max(longest, length),
            (digest * _BASE + hashed) % _PRIME,
        )
    return Census(count, cost, longest, f"{digest:x}"), language.to_json(), survey


def _write_drafts(
    task: Shard, shared: tuple[Sequence[Piece], list[int], str, Tokenizer, int]
) -> tuple[list[Shard], list[str]]:
    (pieces, firsts, folder, tokenizer, seed), piece = shared, int(task.name)
    vocabulary, drafts, number = Vocabulary(), list[Shard](), firsts[piece]
    expected = firsts[piece + 1] - number
    for batch in _batches(iter(pieces[piece]), math.ceil(expected / max(1, math.ceil(expected / MOST_ROWS)))):
        keys = fold_keys(np.arange(number, number := number + len(batch)), seed).tolist()
        table = table_of(batch, lambda text: vocabulary.encode(tokenizer.split(text)), keys)
        drafts.append(write_shard(join(folder, f"{task.name}-{len(drafts):03}.arrow"), table, sum(map(cost_of, batch))))
    if number != firsts[piece + 1]:
        raise changed_meanwhile()
    return drafts, vocabulary.words


def _batches(examples: Iterator[Example], size: int) -> Iterator[list[Example]]:
    while batch := list(itertools.islice(examples, max(1, size))):
        yield batch


def _renumber(task: Shard, folder: str) -> Shard:
    given = task.read()
    draft, numbers = Shard(*json.loads(given["draft"][0].as_py())), integers(given["numbers"].chunk(0).flatten())
    table = draft.read().combine_chunks()
    texts = table["texts"].chunk(0)
    words = pa.ListArray.from_arrays(texts.values.offsets, numbers[integers(texts.values.values)].astype(np.int32))
    table = table.set_column(
        table.schema.get_field_index("texts"), "texts", pa.ListArray.from_arrays(texts.offsets, words)
    )
    return write_shard(join(folder, f"{draft.name}.arrow"), table, draft.cost)
