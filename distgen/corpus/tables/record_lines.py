"""Notations that put an example's records on one line. Each is turned into the canonical JSON."""

import re
from collections.abc import Iterable
from functools import lru_cache

from distgen.errors import InputError
from distgen.meaning.notations.records import records
from distgen.text.numbers import is_plain

_DOTTED_LABEL = re.compile(r"(?<!\S)([^\s.:]+)\.([^\s:]+):(?!\S)")
_BRACKETED = re.compile(r"\s*(\w[\w .-]*+)\[([^\[\]]*+)\]\s*(?:,|$)")


def flat_meaning(line: str, first_field: str) -> str:
    """`type field value field value type ...`, where the word before each `first_field` is a record's type.

    A record's last field may lack its value, and is then missing.
    """
    words = line.split()
    starts = [index - 1 for index, word in enumerate(words) if word == first_field]
    if not starts or starts[0] != 0:
        raise InputError(f"the line does not begin with a record; write a type, then {first_field} and its value")
    spans = zip(starts, [*starts[1:], len(words)], strict=True)
    return f"[{','.join(_flat_record(*words[start:stop]) for start, stop in spans)}]"


@lru_cache(maxsize=1 << 14)  # most records recur, and writing JSON is the slow part
def _flat_record(type_: str, *words: str) -> str:
    pairs = zip(words[::2], words[1::2], strict=False)
    return records.write((_record(type_, ((field, _typed(value)) for field, value in pairs)),))[1:-1]


def dotted_meaning(line: str) -> str:
    """`type.field: value type.field: value ...`, where another type or a repeated field starts a new record."""
    before, *parts = _DOTTED_LABEL.split(line)
    if before.strip() or not parts:
        raise InputError("the line does not begin with a field; write type.field: value")
    found: list[tuple[str, dict[str, records.Value]]] = []
    for type_, field, value in zip(parts[::3], parts[1::3], parts[2::3], strict=True):
        if not found or found[-1][0] != type_ or field in found[-1][1]:
            found.append((type_, {}))
        found[-1][1][field] = _typed(value.strip())
    return records.write(tuple(_record(type_, fields.items()) for type_, fields in found))


def bracketed_meaning(line: str) -> str | None:
    """`field[value], field[value]` as one record, in which a field may recur; None if the line is something else."""
    fields, position, line = [], 0, line.strip()
    while field := _BRACKETED.match(line, position):
        fields.append((field[1].strip(), _typed(field[2].strip())))
        position = field.end()
    return records.write((_record(records.PLAIN_TYPE, fields),)) if fields and position == len(line) else None


def canonical_meaning(text: str) -> str:
    """Records in JSON or in brackets as the canonical JSON; a logical form as it is."""
    return records.write(records.read(text)) if records.is_records(text) else bracketed_meaning(text) or text


def _record(type_: str, pairs: Iterable[tuple[str, records.Value]]) -> records.Record:
    return records.Record(type_, tuple((field, value) for field, value in pairs if value != ""))


def _typed(value: str) -> records.Value:
    """The number that a value spells, else the value. Codes such as 007 and +4420 are not numbers."""
    if not is_plain(value):
        return value
    number = float(value)
    return int(number) if number.is_integer() else number
