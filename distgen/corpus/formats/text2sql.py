"""The JSON of Finegan-Dollak et al. 2018: each query with its questions, and with variables in place of the names."""

import re
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from distgen.corpus.tables.table import Items
from distgen.errors import InputError

_SPLIT = "question-split"


def as_question_objects(items: Items, split: str | None, name: str) -> Items | None:
    """The questions of one split as objects with a meaning and a text, if the items are such queries."""
    if not _is_query(next(items(), ("", None))[1]):
        return None
    splits = sorted({str(own.get(_SPLIT, "")) for _, item in items() if _is_query(item) for own in item["sentences"]})
    if split not in splits and (split or len(splits) > 1):
        raise InputError(f"{name}: the questions are split into {', '.join(splits)}; choose one with --sheet")
    return partial(_objects, items, split)


def _is_query(item: Any) -> bool:
    if not isinstance(item, dict) or not all(isinstance(item.get(key), list) for key in ("sentences", "sql")):
        return False
    has_questions = all(isinstance(own, dict) for own in item["sentences"])
    return has_questions and bool(item["sql"]) and isinstance(item["sql"][0], str)


def _objects(items: Items, split: str | None) -> Iterator[tuple[str, Any]]:
    for place, item in items():
        if not _is_query(item):
            yield place, InputError("this is not a query like the others; give it `sentences` and `sql`")
            continue
        usual = {own["name"]: own.get("example", "") for own in item.get("variables") or () if "name" in own}
        for number, question in enumerate(item["sentences"], 1):
            if split in (None, str(question.get(_SPLIT, ""))):
                yield f"{place} (question {number})", _object(item["sql"][0], question, usual)


def _object(query: str, question: Mapping[str, Any], usual: dict[str, Any]) -> dict[str, str] | InputError:
    if not isinstance(question.get("text"), str):
        return InputError("this question has no `text`; give it one, or remove it")
    values = usual | {key: value for key, value in (question.get("variables") or {}).items() if value}
    return {"meaning": _filled(query, values, True), "text": _filled(question["text"], values, False)}


def _filled(text: str, values: Mapping[str, Any], is_sql: bool) -> str:
    def value(found: re.Match[str]) -> str:
        own, quote = str(values.get(found[0], found[0])), text[found.start() - 1 : found.start()]
        return own.replace(quote, 2 * quote) if is_sql and quote in ("'", '"') else own

    return re.sub(r"\w+", value, text)
