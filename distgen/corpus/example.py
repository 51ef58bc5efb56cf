"""A meaning paired with its texts, and a corpus of such pairs."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import TypeAlias, TypeVar

from distgen.errors import InputError

T = TypeVar("T")

_LINE_BREAK = re.compile(r"[\n\r\v\f\x1c-\x1e\x85\u2028\u2029]")


@dataclass(frozen=True, slots=True)
class Example:
    """An unparsed meaning, one or more reference texts, and the `file:line` that they came from."""

    meaning: str
    texts: tuple[str, ...]
    place: str
    id: str = field(default="", compare=False)  # in formats that number their examples


Corpus: TypeAlias = Iterable[Example]
"""Examples that can be iterated over many times, in the same order each time: a list, or a `FileCorpus`."""

Row: TypeAlias = Example | InputError
"""What a reader makes of one row. Errors are values here, so that reading can go on past them."""


def make_row(meaning: str, texts: Iterable[str], place: str, id: str = "") -> Row:
    """An example with tidy strings, or the reason that there is none."""
    example = Example(tidy(meaning), tuple(map(tidy, texts)), place, id)
    if not example.meaning:
        return InputError(f"{place}: the meaning is empty; fill it in or remove the example")
    if not example.texts or not all(example.texts):
        return InputError(f"{place}: the text is empty; fill it in or remove the example")
    return example


def tidy(text: str) -> str:
    """The text on one line, trimmed and in NFC, which escapes in JSON or XML may have undone."""
    parts = map(str.strip, _LINE_BREAK.split(unicodedata.normalize("NFC", text)))
    return " ".join(filter(None, parts))


def raise_errors(rows: Iterable[T | InputError]) -> Iterator[T]:
    """The rows up to the first bad one, which is raised."""
    for row in rows:
        if isinstance(row, InputError):
            raise row
        yield row
