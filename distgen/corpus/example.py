"""A meaning paired with its texts, and a corpus of such pairs."""

import unicodedata
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from typing import TypeAlias, TypeVar

import regex

from distgen.corpus.limits import MAX_LINE_LENGTH, MAX_TEXT_LENGTH
from distgen.errors import InputError
from distgen.meaning.notations.records.records import is_records
from distgen.meaning.syntax import MAX_CHARACTERS

T = TypeVar("T")

_NOT_TEXT = regex.compile("[\x00-\x09\x0b-\x1f\x7f\ud800-\udfff]")
_QUOTED = regex.compile(r"""((?<![\w\\])'(?:[^'\\]|\\.|'')*+'|(?<!\\)"(?:[^"\\]|\\.)*+")""", regex.DOTALL)
_SPACES, _BREAK_OR_SPACE = regex.compile(r"\s+"), regex.compile(r"[\r\n]\s*|\s")
_BLANK_LINES = regex.compile(r"\n{3,}")
_FORM_OR_CONSTANT = regex.compile(r"\w*\(.*\)|[^\s:]+:[a-z_]+")


@dataclass(frozen=True, slots=True)
class Example:
    """An unparsed meaning, one or more reference texts, and the `file:line` that they came from."""

    meaning: str
    texts: tuple[str, ...]
    place: str
    id: str = field(default="", compare=False)  # in formats that number their examples
    is_generated: bool = field(default=False, compare=False, repr=False)  # it is from a table that `generate` wrote


Corpus: TypeAlias = Iterable[Example]
"""Examples that can be iterated over many times, in the same order each time: a list, or a `FileCorpus`."""

Row: TypeAlias = Example | InputError
"""What a reader makes of one row. Errors are values here, so that reading can go on past them."""


class Unreadable(InputError):
    """An error that ends the reading. Unlike a bad row it cannot be skipped, since what follows it is unknown."""


def rows_of(corpus: Corpus) -> Iterator[Row]:
    """Every example and every bad row, from a corpus that can go on past those."""
    rows: Iterable[Row] = corpus.rows() if hasattr(corpus, "rows") else corpus
    return iter(rows)


def make_row(meaning: str, texts: Iterable[str], place: str, id: str = "") -> Row:
    """An example with tidy strings, or the reason that there is none."""
    example = Example(tidy_meaning(meaning), tuple(map(tidy_text, texts)), place, id)
    if not example.meaning:
        return InputError(f"{place}: the meaning is empty; fill it in or remove the example")
    if not example.texts or not all(example.texts):
        return InputError(f"{place}: the text is empty; fill it in or remove the example")
    try:
        check_characters(example.meaning, MAX_LINE_LENGTH)
        for text in example.texts:
            check_characters(text, MAX_TEXT_LENGTH)
    except InputError as error:
        return error.at(place)
    return example


def check_characters(text: str, limit: int) -> str:
    """The tidy text, if it is within the limit and all of it is text."""
    if len(text) > limit:
        raise InputError(f"{text[:20]!r}... has {len(text):,} characters, over the limit of {limit:,}; split it")
    if not text.isprintable() and (found := _NOT_TEXT.search(text)):
        kind = "a control character" if found[0].isascii() else "half of a character"
        raise InputError(f"{found[0]!a} is {kind}; remove it")
    return text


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


def tidy_meaning(meaning: str) -> str:
    """As `tidy`, except that the spaces within a logical form's quotes are part of a name."""
    tidied = tidy(meaning)
    if tidied == meaning or is_records(tidied) or len(meaning) > MAX_CHARACTERS:
        return tidied
    parts = _QUOTED.split(unicodedata.normalize("NFC", meaning).strip())
    return "".join((_BREAK_OR_SPACE if index % 2 else _SPACES).sub(" ", part) for index, part in enumerate(parts))


def tidy_text(text: str) -> str:
    """The text with each of its lines tidy, and one blank line at most between two paragraphs."""
    return _BLANK_LINES.sub("\n\n", "\n".join(map(tidy, text.splitlines()))).strip()


def raise_errors(rows: Iterable[T | InputError]) -> Iterator[T]:
    """The rows up to the first bad one, which is raised."""
    for row in rows:
        if isinstance(row, InputError):
            raise row
        yield row
