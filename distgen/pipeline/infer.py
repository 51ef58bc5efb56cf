"""Putting many inputs through a stored model, in this process or on a pool's actors."""

import dataclasses
import functools
import itertools
import math
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple, TypeVar

import pyarrow as pa

from distgen.corpus.loading.inputs import Input
from distgen.errors import InputError
from distgen.model.files import HEADER, Files
from distgen.model.interface import Answerer, Output
from distgen.runtime.storage.store import Shard, carried_shard
from distgen.runtime.workers.pool import Pool, cached
from distgen.systems import registry
from distgen.values.faithfulness import GUESSED, Checker
from distgen.values.glossary import Glossary

GENERATE, PARSE = "generate", "parse"
ABSTENTION = "the model abstains: it finds no answer that it trusts"
_SPARES = 10  # further texts looked at, where flagged ones will not do
_ROWS_PER_SHARD = 64
_SHARDS_PER_WORKER = 8  # read ahead of the answers


Result = TypeVar("Result")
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


def check_direction(task: Task) -> None:
    if task.direction not in directions(task.files):
        name = task.files.json(HEADER)["system"]
        raise InputError(f"this {name} model cannot {task.direction}; train one with another --system")


def open_answerer(task: Task) -> Answerer:
    check_direction(task)
    header = task.files.json(HEADER)
    system = registry.system(header["system"])
    opener = system.generator if task.direction == GENERATE else system.parser
    assert opener is not None
    exact = {"approximate_numbers": False} if task.strict and "approximate_numbers" in header["settings"] else {}
    answerer = opener(task.files, system.settings.parse(header["settings"] | dict(task.settings) | exact))
    return _Checked(answerer, Checker(Glossary(task.files)), task.strict) if task.direction == GENERATE else answerer


class _Checked(NamedTuple):
    """Any generator, with the faithfulness flags of its texts."""

    generator: Answerer
    checker: Checker
    strict: bool

    def answer(self, line: str, k: int, derive: bool = False) -> list[Output]:
        line, notes = self.checker.glossary.known_part(line)
        outputs = self.generator.answer(line, k + _SPARES * self.strict, derive)
        flagged = [
            dataclasses.replace(
                output, flags=self.checker.check(line, output.text), warnings=(*notes, *output.warnings)
            )
            for output in outputs
        ]
        if not self.strict or not flagged:
            return flagged
        reason = f"every text is flagged; the best has {', '.join(map(str, flagged[0].flags))}"
        is_guess = {flag.kind for flag in flagged[0].flags} == {GUESSED}  # a worse text would only dodge the question
        return [output for output in flagged if not output.flags and not is_guess][:k] or [
            Output("", -math.inf, {}, (*notes, reason), flagged[0].flags)
        ]


def reply(answerer: Answerer, k: int, question: Input) -> Reply:
    try:
        if question.fault:
            raise InputError(question.fault)
        return answerer.answer(question.line, k) if question.line.strip() else []
    except InputError as error:
        return error.at(question.place)


def replies(task: Task, questions: Iterable[Input], k: int, pool: Pool) -> Iterator[Reply]:
    return on_pool(_open_replier, (task, k), questions, pool)


def on_pool(
    open_: Callable[..., Callable[[Input], Result]],
    request: tuple[Task, *tuple[Any, ...]],
    questions: Iterable[Input],
    pool: Pool,
) -> Iterator[Result]:
    """`open_(*request)(question)` for each question, in order, without holding them all. An actor opens once."""
    pool.check_visible(request[0].files[HEADER])
    remaining = iter(questions)
    while batch := list(itertools.islice(remaining, _ROWS_PER_SHARD * _SHARDS_PER_WORKER * pool.size)):
        parts = (batch[start : start + _ROWS_PER_SHARD] for start in range(0, len(batch), _ROWS_PER_SHARD))
        tables = (pa.Table.from_pylist([question._asdict() for question in part]) for part in parts)
        shards = [carried_shard("inputs", table, table.nbytes) for table in tables]
        for answered in pool.map(_answer_shard, shards, (open_, request)):
            yield from answered


def _open_replier(task: Task, k: int) -> Callable[[Input], Reply]:
    return functools.partial(reply, open_answerer(task), k)


def _answer_shard(
    shard: Shard, shared: tuple[Callable[..., Callable[[Input], Result]], tuple[Any, ...]]
) -> list[Result]:
    open_, request = shared
    answer = cached(shared, lambda: open_(*request))
    return [answer(Input(**row)) for row in shard.read().to_pylist()]
