"""The response to one line of input: the best output, what to warn of, and the object that `--json` prints."""

import dataclasses
import functools
from collections.abc import Generator, Iterable, Sequence
from typing import Any, NamedTuple

from distgen.corpus.loading.inputs import Input
from distgen.errors import InputError
from distgen.model.interface import Answerer, Output
from distgen.pipeline.infer import (
    ABSTENTION,
    GENERATE,
    PARSE,
    Task,
    check_direction,
    directions,
    on_pool,
    open_answerer,
    reply,
)
from distgen.runtime.workers.pool import open_batch_pool
from distgen.values.glossary import Glossary


class Response(NamedTuple):
    text: str  # empty where there is no answer
    warnings: list[str]  # each begins with the input's place, as the error does
    error: InputError | None
    description: dict[str, Any] | None


def responses(
    task: Task, k: int, questions: Iterable[Input], workers: int | None, address: str | None
) -> Generator[Response]:
    """One for each question, in order. Without workers, each is given before the next question is read."""
    if workers == 0 and not address:
        yield from map(Responder(task, k), questions)
        return
    check_direction(task)
    with open_batch_pool(workers, address) as pool:
        yield from on_pool(Responder, (task, k), questions, pool)


class Responder:
    def __init__(self, task: Task, k: int = 0) -> None:
        """With a `k`, responses describe so many outputs."""
        self.answerer, self._task, self._k = open_answerer(task), task, k
        self._key = "text" if task.direction == GENERATE else "meaning"

    def __call__(self, question: Input) -> Response:
        found = reply(self.answerer, self._k or 1, question)
        outputs, error = ([], found) if isinstance(found, InputError) else (found, None)
        silence = ABSTENTION if question.line.strip() else "the line is empty"
        notes = outputs[0].notes() if outputs else [silence] * (error is None)
        description = self._describe(question.line, outputs) if self._k else None
        return Response(
            outputs[0].text if outputs else "", [f"{question.place}: {n}" for n in notes], error, description
        )

    def _describe(self, question: str, outputs: Sequence[Output]) -> dict[str, Any]:
        """Where there is no answer the keys are the same, with an empty text and no score."""
        best, *others = outputs or [Output("", 0.0, {})]
        found = self._of_output(best) | {"warnings": list(best.warnings)}
        if self._task.direction == GENERATE:
            found["seen_shape"] = self._glossary.has_shape(question) if outputs else None
            found["round_trip"] = self._parses_back(question, best.text) if best.text and self._parser else None
        return found | {"alternatives": list(map(self._of_output, others))}

    def _of_output(self, output: Output) -> dict[str, Any]:
        found = {self._key: output.text, "score": output.score if output.text else None, "features": output.features}
        return found | ({"flags": list(map(dataclasses.asdict, output.flags))} if self._key == "text" else {})

    def _parses_back(self, meaning: str, text: str) -> bool:
        assert self._parser is not None
        canonical = self._glossary.language.canonical
        try:
            return any(canonical(parse.text) == canonical(meaning) for parse in self._parser.answer(text, 1))
        except InputError:  # too long to parse
            return False

    @functools.cached_property
    def _glossary(self) -> Glossary:
        return Glossary(self._task.files)

    @functools.cached_property
    def _parser(self) -> Answerer | None:
        return open_answerer(Task(self._task.files, PARSE)) if PARSE in directions(self._task.files) else None
