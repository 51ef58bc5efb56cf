"""Putting many inputs through a stored model, in this process or on a pool's actors."""

import dataclasses
import itertools
import math
from collections.abc import Iterable, Iterator
from typing import Any, NamedTuple

import pyarrow as pa

from distgen.errors import InputError
from distgen.runtime.pool import Pool, cached
from distgen.runtime.store import Shard, carried_shard
from distgen.systems import registry
from distgen.systems.files import HEADER, Files
from distgen.systems.glossary.faithfulness import Checker
from distgen.systems.glossary.glossary import Glossary
from distgen.systems.system import Answerer, Output

GENERATE, PARSE = "generate", "parse"
_SPARES = 10  # further texts looked at, where flagged ones will not do
_ROWS_PER_SHARD = 64
_SHARDS_PER_WORKER = 8  # read ahead of the answers


class Question(NamedTuple):
    place: str
    line: str


Reply = list[Output] | InputError  # best first; an error is a value, so that later inputs are answered too


class Task(NamedTuple):
    """What to ask of which model."""

    files: Files
    direction: str = GENERATE
    settings: tuple[tuple[str, Any], ...] = ()  # to use instead of those that it was trained with
    strict: bool = False  # give no text that has flags


def directions(files: Files) -> list[str]:
    system = registry.system(files.json(HEADER)["system"])
    return [GENERATE] * bool(system.generator) + [PARSE] * bool(system.parser and system.can_parse(files))


def open_answerer(task: Task) -> Answerer:
    header = task.files.json(HEADER)
    system = registry.system(header["system"])
    opener = {GENERATE: system.generator, PARSE: system.parser}.get(task.direction)
    if opener is None or task.direction not in directions(task.files):
        raise InputError(f"this {header['system']} model cannot {task.direction}; train one with another --system")
    exact = {"approximate_numbers": False} if task.strict and "approximate_numbers" in header["settings"] else {}
    answerer = opener(task.files, system.settings.parse(header["settings"] | dict(task.settings) | exact))
    return _Checked(answerer, Checker.of(Glossary(task.files)), task.strict) if task.direction == GENERATE else answerer


class _Checked(NamedTuple):
    """Any generator, with the faithfulness flags of its texts."""

    generator: Answerer
    checker: Checker
    strict: bool

    def answer(self, line: str, k: int) -> list[Output]:
        outputs = self.generator.answer(line, k + _SPARES * self.strict)
        flagged = [dataclasses.replace(output, flags=self.checker.check(line, output.text)) for output in outputs]
        if not self.strict or not flagged:
            return flagged
        reason = f"every text is flagged; the best has {', '.join(map(str, flagged[0].flags))}"
        return [output for output in flagged if not output.flags][:k] or [
            Output("", -math.inf, {}, (reason,), flagged[0].flags)
        ]


def reply(answerer: Answerer, question: Question, k: int) -> Reply:
    try:
        return answerer.answer(question.line, k)
    except InputError as error:
        return error.at(question.place)


def replies(task: Task, questions: Iterable[Question], k: int, pool: Pool) -> Iterator[Reply]:
    """One reply for each question, in order, without holding them all."""
    pool.check_visible(task.files[HEADER])
    remaining = iter(questions)
    while batch := list(itertools.islice(remaining, _ROWS_PER_SHARD * _SHARDS_PER_WORKER * pool.size)):
        parts = (batch[start : start + _ROWS_PER_SHARD] for start in range(0, len(batch), _ROWS_PER_SHARD))
        tables = (pa.Table.from_pylist([question._asdict() for question in part]) for part in parts)
        shards = [carried_shard("inputs", table, table.nbytes) for table in tables]
        for answered in pool.map(_answer_shard, shards, (task, k)):
            yield from answered


def _answer_shard(shard: Shard, shared: tuple[Task, int]) -> list[Reply]:
    task, k = shared
    answerer = cached(task, lambda: open_answerer(task))
    return [reply(answerer, Question(**row), k) for row in shard.read().to_pylist()]
