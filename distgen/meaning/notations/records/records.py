"""Database records as meanings: `[{"type": "wind", "fields": {"min": 5, "direction": "NW"}}]`.

An object without `fields` is one record of plain columns. A number is a number field and anything else a
category; a field that is null or empty is missing. A list is several fields of one name, a nested object
gives dotted names, and the objects in a list are further records, whose type is the list's key.
"""

import functools
import json
import math
import re
from collections.abc import Iterable
from typing import Any, NamedTuple, TypeAlias

from distgen.errors import InputError
from distgen.meaning.notations.records.nesting import flatten
from distgen.meaning.syntax import MAX_NAME

MAX_RECORDS, MAX_FIELDS = 200, 1000  # in one meaning
PLAIN_TYPE = "record"
_LARGEST = 1e15  # beyond it, floating point no longer holds every digit
_SINGLE = {str, int, float, bool}  # values that need no flattening
_SURROGATE = re.compile("[\ud800-\udfff]")
_OPENING, _LONGEST_REMEMBERED = '{"type":', 10_000

Value: TypeAlias = str | int | float


class Record(NamedTuple):
    type: str
    fields: tuple[tuple[str, Value], ...]  # a name recurs for each item of a list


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
        content = _DECODER.decode(text)
    except InputError:
        raise
    except (ValueError, RecursionError) as error:
        raise InputError(
            f'not records ({error}); write JSON like [{{"type": "wind", "fields": {{"min": 5}}}}]'
        ) from None
    items = content[: MAX_RECORDS + 1] if isinstance(content, list) else [content]
    return tuple(record for item in items for record in _records(item))


def _read_piecewise(text: str) -> Scenario:
    """Most records recur, so those of a list as `write` spells it are remembered. Empty for any other text."""
    if not (text.startswith(f"[{_OPENING}") and text.endswith("]")) or len(text) > _LONGEST_REMEMBERED:
        return ()
    try:
        pieces = text[1 + len(_OPENING) : -1].split(f",{_OPENING}")
        return tuple(record for piece in pieces for record in _remembered(piece))
    except (ValueError, RecursionError):
        return ()


@functools.lru_cache(maxsize=16384)
def _remembered(rest: str) -> Scenario:
    return _records(_DECODER.decode(_OPENING + rest))


def without_repeated_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    """A JSON object, of which a plain decoder would keep only the last value of a repeated key."""
    fields: dict[str, Any] = {}
    for key, value in pairs:
        if key in fields:
            raise InputError(f"the key {key!r} occurs twice; keep one, with a list for several values")
        fields[key] = value
    return fields


_DECODER = json.JSONDecoder(object_pairs_hook=without_repeated_keys)


def grouped(fields: Iterable[tuple[str, Value]]) -> dict[str, list[Value]]:
    """The values of each field, in order."""
    values: dict[str, list[Value]] = {}
    for name, value in fields:
        values.setdefault(name, []).append(value)
    return values


def without_empty_holder(scenario: Scenario) -> Scenario:
    """The records of one object. If it only holds lists of others, it is no record itself."""
    return scenario[1:] if len(scenario) > 1 and scenario[0] == (PLAIN_TYPE, ()) else scenario


def write(scenario: Scenario) -> str:
    content = [
        {"type": type_, "fields": {name: own if len(own) > 1 else own[0] for name, own in grouped(fields).items()}}
        for type_, fields in scenario
    ]
    return json.dumps(content, ensure_ascii=False, separators=(",", ":"))


def check_strings(strings: list[str]) -> None:
    if len(longest := max(strings, key=len)) > MAX_NAME:
        raise InputError(f"{longest[:40]!a}... has over {MAX_NAME:,} characters; shorten it, or leave its field out")
    if half := _SURROGATE.search("".join(strings)):
        raise InputError(f"the escape {half[0]!a} is only half of a character; complete it, or remove it")


def _records(content: Any) -> Scenario:
    if not isinstance(content, dict):
        shown = "a list" if isinstance(content, list) else json.dumps(content)[:40]
        raise InputError(f'{shown} is not a record; write {{"type": ..., "fields": {{...}}}}')
    type_, fields = PLAIN_TYPE, content
    has_null_fields = content.keys() == {"type", "fields"} and content["fields"] in (None, [])  # as Arrow gives none
    if isinstance(content.get("fields"), dict) or has_null_fields:
        type_, fields = content.get("type", PLAIN_TYPE), content["fields"] or {}
        if extra := content.keys() - {"type", "fields"}:
            raise InputError(f"a record has '{min(extra)}' beside its fields; move it into them, or remove it")
        if not isinstance(type_, str) or not type_:
            shown = "a list or an object" if isinstance(type_, list | dict) else json.dumps(type_)[:40]
            raise InputError(f"a record's type is {shown}; make it a name in quotes")
    if _SINGLE.issuperset(map(type, fields.values())):
        return (_record(type_, fields.items()),)
    return without_empty_holder(tuple(_record(flat.path or type_, flat.fields) for flat in flatten(fields)))


def _record(type_: str, fields: Iterable[tuple[str, Any]]) -> Record:
    present = ((name, _value(name, value)) for name, value in fields)
    record = Record(type_, tuple((name, value) for name, value in present if value != ""))
    check_strings([type_, *(part for field in record.fields for part in field if isinstance(part, str))])
    return record


def _value(name: str, value: Any) -> Value:
    if isinstance(value, str):
        return " ".join(value.split())
    if type(value) is int and abs(value) < _LARGEST:
        return value
    if value != value:  # NaN is how data frames write a missing cell
        return ""
    if isinstance(value, bool):
        return str(value).lower()
    if isinstance(value, float) and math.isinf(value):
        raise InputError(f"the field '{name}' is infinite; give a number, or leave it out")
    return number_value(value)


def number_value(number: float) -> Value:
    """A finite number as a field holds it: an integer if it is whole, and a category if it is too large."""
    return str(number) if abs(number) >= _LARGEST else int(number) if number == int(number) else number
