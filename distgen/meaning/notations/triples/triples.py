"""Reads and writes triples: `[["Oslo", "country", "Norway"], ["Norway", "currency", "Krone"]]`."""

import functools
import json
from collections.abc import Iterable
from typing import Any, NamedTuple, TypeAlias

import regex

from distgen.errors import InputError
from distgen.meaning.notations.records.records import MAX_RECORDS, check_strings

_STRING = r'"(?:[^"\\]|\\.)*+"'
_FIRST_TRIPLE = regex.compile(rf"\s*\[\s*\[\s*(?:{_STRING}|\d+)\s*,\s*{_STRING}\s*,\s*(?:{_STRING}|[-+.\w]+)\s*\]")
_SHAPE = 'write JSON like [["Oslo", "country", "Norway"], ["Norway", "currency", "Krone"]]'


class Triple(NamedTuple):
    subject: str
    predicate: str
    object: str


Graph: TypeAlias = tuple[Triple, ...]


def is_triples(text: str) -> bool:
    return bool(_FIRST_TRIPLE.match(text))


@functools.lru_cache(maxsize=4096)
def read(text: str) -> Graph:
    """Each triple once, in the given order. A number is the name that it is written as."""
    try:
        content = json.loads(text, parse_int=str, parse_float=str)
    except (ValueError, RecursionError) as error:
        raise InputError(f"not triples ({error}); {_SHAPE}") from None
    if not isinstance(content, list) or not content:
        raise InputError(f"{text[:40]!r} is not a list of triples; {_SHAPE}")
    if len(content) > MAX_RECORDS:
        raise InputError(f"there are over {MAX_RECORDS} triples; split the example")
    return tuple(dict.fromkeys(_triple(item, number) for number, item in enumerate(content, 1)))


def write(graph: Iterable[Triple]) -> str:
    return json.dumps(list(graph), ensure_ascii=False, separators=(",", ":"))


def _triple(item: Any, number: int) -> Triple:
    if not isinstance(item, list) or len(item) != len(Triple._fields):
        raise InputError(f"triple {number} is not a list of subject, predicate and object; {_SHAPE}")
    names = [str(part).lower() if isinstance(part, bool) else part for part in item]
    for role, name in zip(Triple._fields, names, strict=True):
        if not isinstance(name, str) or not name.strip():
            raise InputError(f"the {role} of triple {number} is empty or no single value; give a string or a number")
    check_strings(names)
    return Triple(*names)
