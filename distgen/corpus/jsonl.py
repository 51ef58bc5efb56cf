"""The canonical format: on each line a JSON object with a `meaning`, and a `text` or a list of them."""

import json
import re
from collections.abc import Iterable, Iterator
from typing import IO, Any

from distgen.corpus.example import Example, Row, make_row, tidy
from distgen.corpus.lines import Lines
from distgen.corpus.record_lines import bracketed_meaning, canonical_meaning
from distgen.errors import InputError

_SHAPE = 'write one object a line, like {"meaning": "...", "text": "..."}'
_OBJECT_START = re.compile(r"""\{\s*(?:["'“]|\}|$)""")
_SURROGATE = re.compile("[\ud800-\udfff]")


def read_jsonl(lines: Lines, name: str) -> Iterator[Row]:
    for number, line in lines:
        if not line.strip():
            continue
        place = f"{name}:{number}"
        try:
            fields = _parse_object(line)
            yield make_row(_meaning(fields), _texts(fields), place)
        except InputError as error:
            yield error.at(place)


def write_jsonl(examples: Iterable[Example], stream: IO[str]) -> None:
    """Writes examples so that they read back the same."""
    for example in examples:
        text = example.texts[0] if len(example.texts) == 1 else example.texts
        fields = {"meaning": _as_json_value(example.meaning), "text": text}
        stream.write(json.dumps(fields, ensure_ascii=False) + "\n")


def meaning_of_line(line: str) -> str:
    """The meaning on a line that is a logical form, records, or a JSON object with `meaning`. Blank if it is."""
    if starts_object(line):
        fields = _parse_object(line)
        if any(key.strip().lower() == "meaning" for key in fields):
            return tidy(_meaning(fields))
    return tidy(_whole_characters(canonical_meaning(line)))


def starts_object(line: str) -> bool:
    """Whether the line is meant as a JSON object. A logical form may begin with a brace too."""
    return bool(_OBJECT_START.match(line.lstrip()))


def _parse_object(line: str) -> dict[str, Any]:
    try:
        value = json.loads(line.strip(), object_pairs_hook=_without_repeated_keys)
    except json.JSONDecodeError as error:
        raise InputError(f"invalid JSON at column {error.colno} ({error.msg}); {_SHAPE}") from None
    except InputError:
        raise
    except (RecursionError, ValueError):
        raise InputError(f"the JSON is nested too deeply or has too long a number; {_SHAPE}") from None
    if not isinstance(value, dict):
        raise InputError(f"this is not a JSON object; {_SHAPE}")
    return value


def _without_repeated_keys(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
    fields: dict[str, Any] = {}
    for key, value in pairs:
        if key in fields:
            raise InputError(f"the key {key!r} occurs twice; keep one, with a list for several texts")
        fields[key] = value
    return fields


def _field(fields: dict[str, Any], wanted: str) -> object:
    values = [value for key, value in fields.items() if key.strip().lower() == wanted]
    if len(values) != 1:
        raise InputError(f'the object has {"more than one" if values else "no"} "{wanted}"; {_SHAPE}')
    return values[0]


def _meaning(fields: dict[str, Any]) -> str:
    meaning = _field(fields, "meaning")
    if isinstance(meaning, list | dict):
        meaning = _compact(meaning)
    if not isinstance(meaning, str):
        raise InputError(f'"meaning" is {json.dumps(meaning)}; give a logical form in quotes, or records')
    return _whole_characters(bracketed_meaning(meaning) or meaning)


def _texts(fields: dict[str, Any]) -> list[str]:
    text = _field(fields, "text")
    texts: list[Any] = text if isinstance(text, list) else [text]
    if not all(isinstance(text, str) for text in texts):
        raise InputError('"text" is not a string; give the text in quotes, or a list of such texts')
    return [_whole_characters(text) for text in texts]


def _whole_characters(text: str) -> str:
    if half := _SURROGATE.search(text):
        raise InputError(f"the escape {half[0]!a} is half of a character; complete it or remove it")
    return text


def _compact(value: object) -> str:
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"))


def _as_json_value(meaning: str) -> object:
    """Undoes `_compact`; any other meaning stays a string."""
    try:
        value = json.loads(meaning)
    except (RecursionError, ValueError):
        return meaning
    return value if isinstance(value, list | dict) and _compact(value) == meaning else meaning
