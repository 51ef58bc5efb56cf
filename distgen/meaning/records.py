"""Database records as meanings: `[{"type": "wind", "fields": {"min": 5, "direction": "NW"}}]`.

An object without `fields` is one record of plain columns. A number is a number field and anything else a
category; a field that is null or empty is missing.
"""

import functools
import json
import math
import re
from typing import Any, NamedTuple, TypeAlias

from distgen.errors import InputError
from distgen.meaning.syntax import MAX_NAME

MAX_RECORDS, MAX_FIELDS = 200, 1000  # in one meaning
PLAIN_TYPE = "record"
_LARGEST = 1e15  # beyond it, floating point no longer holds every digit
_SURROGATE = re.compile("[\ud800-\udfff]")
_OPENING, _LONGEST_REMEMBERED = '{"type":', 10_000

Value: TypeAlias = str | int | float


class Record(NamedTuple):
    type: str
    fields: tuple[tuple[str, Value], ...]


Scenario: TypeAlias = tuple[Record, ...]


def is_records(text: str) -> bool:
    opening = "".join(text[:40].split())
    return opening.startswith(("[{", '{"', "{}", "[]"))


def read(text: str) -> Scenario:
    scenario = _read_piecewise(text) or _read_whole(text)
    if all(record == (PLAIN_TYPE, ()) for record in scenario):
        raise InputError("there are no records or fields; give at least one")
    if len(scenario) > MAX_RECORDS or sum(len(record.fields) for record in scenario) > MAX_FIELDS:
        raise InputError(f"there are over {MAX_RECORDS} records or {MAX_FIELDS} fields; split the example")
    return scenario


def _read_whole(text: str) -> Scenario:
    try:
        content = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(
            f'not records ({error}); write JSON like [{{"type": "wind", "fields": {{"min": 5}}}}]'
        ) from None
    return tuple(map(_record, content[: MAX_RECORDS + 1] if isinstance(content, list) else [content]))


def _read_piecewise(text: str) -> Scenario:
    """Most records recur, so those of a list as `write` spells it are remembered. Empty for any other text."""
    if not (text.startswith(f"[{_OPENING}") and text.endswith("]")) or len(text) > _LONGEST_REMEMBERED:
        return ()
    try:
        return tuple(map(_remembered, text[1 + len(_OPENING) : -1].split(f",{_OPENING}")))
    except (ValueError, RecursionError):
        return ()


@functools.lru_cache(maxsize=16384)
def _remembered(rest: str) -> Record:
    return _record(json.loads(_OPENING + rest))


def write(scenario: Scenario) -> str:
    content = [{"type": record.type, "fields": dict(record.fields)} for record in scenario]
    return json.dumps(content, ensure_ascii=False, separators=(",", ":"))


def _check_strings(strings: list[str]) -> None:
    if len(longest := max(strings, key=len)) > MAX_NAME:
        raise InputError(f"{longest[:40]!a}... has over {MAX_NAME:,} characters; shorten it, or leave its field out")
    if half := _SURROGATE.search("".join(strings)):
        raise InputError(f"the escape {half[0]!a} is only half of a character; complete it, or remove it")


def _record(content: Any) -> Record:
    if not isinstance(content, dict):
        shown = "a list" if isinstance(content, list) else json.dumps(content)[:40]
        raise InputError(f'{shown} is not a record; write {{"type": ..., "fields": {{...}}}}')
    type_, fields = PLAIN_TYPE, content
    if isinstance(content.get("fields"), dict):
        type_, fields = content.get("type", PLAIN_TYPE), content["fields"]
        if extra := content.keys() - {"type", "fields"}:
            raise InputError(f"a record has '{min(extra)}' beside its fields; move it into them, or remove it")
        if not isinstance(type_, str) or not type_:
            shown = "a list or an object" if isinstance(type_, list | dict) else json.dumps(type_)[:40]
            raise InputError(f"a record's type is {shown}; make it a name in quotes")
    present = ((name, _value(name, value)) for name, value in fields.items())
    record = Record(type_, tuple((name, value) for name, value in present if value != ""))
    _check_strings([type_, *(part for field in record.fields for part in field if isinstance(part, str))])
    return record


def _value(name: str, value: Any) -> Value:
    if isinstance(value, str):
        return " ".join(value.split())
    if value is None or value != value:  # NaN is how data frames write a missing cell
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if not isinstance(value, int | float):
        raise InputError(f"the field '{name}' holds a list or an object; give each of its values a record or a field")
    if isinstance(value, float) and math.isinf(value):
        raise InputError(f"the field '{name}' is infinite; give a number, or leave it out")
    return number_value(value)


def number_value(number: float) -> Value:
    """A finite number as a field holds it: an integer if it is whole, and a category if it is too large."""
    return str(number) if abs(number) >= _LARGEST else int(number) if number == int(number) else number
