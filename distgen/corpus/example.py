"""A meaning paired with its texts, and a corpus of such pairs."""

import re
import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import TypeAlias, TypeVar

from distgen.errors import InputError

T = TypeVar("T")

_CONTROL_CHARACTER = re.compile(r"[\x00-\x1f\x7f]")
_FORM_OR_CONSTANT = re.compile(r"\w*\(.*\)|[^\s:]+:[a-z_]+")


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
    if control := _CONTROL_CHARACTER.search(example.meaning + "".join(example.texts)):
        return InputError(f"{place}: the example holds the control character {control[0]!a}; remove it")
    return example


def make_positional_row(meaning: str, text: str, place: str) -> Row:
    """As `make_row`, where only their order tells the two apart, and so they may have been swapped."""
    if _FORM_OR_CONSTANT.fullmatch(text) and not any(mark in meaning for mark in "(:"):
        return InputError(
            f"{place}: {text[:40]!r} stands where the text belongs; swap it with the meaning, "
            "or use a table whose header names `text` and `meaning`"
        )
    return make_row(meaning, [text], place)


def tidy(text: str) -> str:
    """The text with single plain spaces, and in NFC, which escapes in JSON or XML may have undone."""
    return " ".join(unicodedata.normalize("NFC", text).split())


def raise_errors(rows: Iterable[T | InputError]) -> Iterator[T]:
    """The rows up to the first bad one, which is raised."""
    for row in rows:
        if isinstance(row, InputError):
            raise row
        yield row
