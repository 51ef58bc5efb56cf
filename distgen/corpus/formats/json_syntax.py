"""Parses one JSON value, within the limits, and refuses a repeated key."""

import json
from typing import Any

import regex

from distgen.corpus.limits import MAX_NESTING
from distgen.errors import InputError
from distgen.meaning.notations.records.records import without_repeated_keys

_SHAPE = 'write one object a line, like {"meaning": "...", "text": "..."}'
_OBJECT_START = regex.compile(r"""\{\s*(?:["'“]|\}|$)""")
COMMENTS = regex.compile(r"(?:[ \t\n\ufeff]*+#[^\n]*+\n)*+")  # the lines that may stand above a document
_STRING_OR_BRACKET = regex.compile(r'"(?:[^"\\]|\\.)*+"?|[\[\]{}]')


def starts_object(line: str) -> bool:
    """Whether the line is meant as a JSON object. A logical form may begin with a brace too."""
    return bool(_OBJECT_START.match(line.lstrip()))


def parse_line(line: str) -> Any:
    line = line.strip()
    try:
        value, end = parse_value(line, 0)
    except json.JSONDecodeError as error:
        raise InputError(f"invalid JSON at column {error.colno} ({error.msg}); {_SHAPE}") from None
    if end < len(line):
        raise InputError(f"invalid JSON at column {end + 1} (more follows the value); {_SHAPE}")
    return value


def parse_value(text: str, start: int) -> tuple[Any, int]:
    """The value at `start`, and where it ends. Bad syntax is a JSONDecodeError, and all else an InputError."""
    too_deep = f"the JSON is nested over {MAX_NESTING} deep; flatten it"
    try:
        value, end = _DECODER.raw_decode(text, start)
    except (json.JSONDecodeError, InputError):
        raise
    except RecursionError:
        raise InputError(too_deep) from None
    except ValueError:
        raise InputError("a number in the JSON is too long; put it in quotes") from None
    if text.count("[", start, end) + text.count("{", start, end) > MAX_NESTING:
        depth = 0
        for token in _STRING_OR_BRACKET.findall(text, start, end):
            depth += (token in "[{") - (token in "]}")
            if depth > MAX_NESTING:
                raise InputError(too_deep)
    return value, end


_DECODER = json.JSONDecoder(object_pairs_hook=without_repeated_keys)
