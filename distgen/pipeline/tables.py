"""Answering a table with a table."""

from collections.abc import Iterable, Sequence
from typing import Any

from distgen.corpus import answer_tables
from distgen.corpus.loading.inputs import Input
from distgen.corpus.tables.headings import FLAGS, SUPPORT, TEXT
from distgen.pipeline.infer import Response
from distgen.runtime.storage import store


def answered(questions: Sequence[Input], responses: Iterable[Response]) -> list[dict[str, Any]]:
    """The responses have to be described. A row that could not be read has its error as a flag."""
    answers = []
    for text, _, error, description in responses:
        flags = [f"{own['kind']} {own['value']}" for own in (description or {}).get("flags", ())]
        answers.append(
            {TEXT: text, SUPPORT: (description or {}).get("support", ""), FLAGS: [f"error {error}"] if error else flags}
        )
    return answer_tables.with_answers(list(map(_cells, questions)), answers)


def to_be_written(questions: Sequence[Input]) -> list[dict[str, Any]]:
    return answer_tables.with_answers(list(map(_cells, questions)), [{TEXT: ""}] * len(questions))


def write_rows(rows: Sequence[dict[str, Any]], address: str) -> None:
    store.write_bytes(address, answer_tables.encode(rows, address))


def _cells(question: Input) -> dict[str, Any]:
    return dict(question.cells) if question.cells is not None else {"meaning": question.line}
