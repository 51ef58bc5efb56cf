"""A JSON file, streamed an item at a time: an array, an object that holds one, or objects one after another."""

import json
import re
from collections.abc import Iterator
from contextlib import suppress
from typing import Any

from distgen.corpus.formats.json_syntax import COMMENTS, parse_value
from distgen.corpus.limits import MAX_LINE_LENGTH
from distgen.corpus.lines import UNDECODABLE, undecodable
from distgen.corpus.source import Source
from distgen.corpus.tables.headings import MEANINGS, folded
from distgen.corpus.tables.table import Items
from distgen.errors import InputError

_SPACE = re.compile(r"[ \t\n\ufeff]*")
_DEEPEST_WRAPPING = 4
_MOST_ARRAYS = 20  # that are named in a message


def json_items(source: Source, key: str | None) -> Items:
    """`key` chooses among an object's arrays; those further in have keys like `data.train`."""

    def found() -> Iterator[tuple[str, str, Any]]:
        with source.text() as (pieces, encoding):
            yield from _Scanner(pieces, encoding, source.name).document()

    with source.text() as (pieces, encoding):
        is_wrapped = _Scanner(pieces, encoding, source.name).is_wrapped()
    chosen = _choose(found(), key, source.name) if is_wrapped else ""
    return lambda: ((place, item) for path, place, item in found() if path == chosen)


def _choose(found: Iterator[tuple[str, str, Any]], key: str | None, name: str) -> str:
    holds_rows: dict[str, bool] = {}
    for path, _, item in found:
        if len(holds_rows) < _MOST_ARRAYS or path == key or sum(holds_rows.values()) < 2 * isinstance(item, dict):
            holds_rows.setdefault(path, isinstance(item, dict | list))
    paths = [path for path in holds_rows if holds_rows[path]] or list(holds_rows)
    if key in holds_rows or len(paths) <= 1:
        return key if key in holds_rows else "".join(paths)
    raise InputError(f"{name}: there are several arrays ({', '.join(paths)[:200]}); choose one with --sheet")


def _holds_array(value: Any, depth: int = 0) -> bool:
    if isinstance(value, dict) and depth < _DEEPEST_WRAPPING:
        return any(_holds_array(part, depth + 1) for part in value.values())
    return isinstance(value, list) and bool(value) and isinstance(value[0], dict | list)


class _Scanner:
    """Holds a window of the text that is long enough for any one item."""

    def __init__(self, pieces: Iterator[str], encoding: str, name: str) -> None:
        self._pieces, self._encoding, self._name = pieces, encoding, name
        self._text, self._at, self._line = "", 0, 1
        self._fill()
        if comments := COMMENTS.match(self._text):
            self._advance(comments.end())

    def document(self) -> Iterator[tuple[str, str, Any]]:
        """Each item, after the path of its array and its place."""
        if self.is_wrapped():
            yield from self._members("", 1)
        elif self._peek() == "[":
            yield from self._array("")
        else:
            while self._peek():
                yield "", self._place(), self._value()
        if self._peek():
            raise self._invalid("more follows the end")

    def is_wrapped(self) -> bool:
        """Whether what comes is an object around the rows, and not itself a row."""
        if self._peek() != "{":
            return False
        with suppress(json.JSONDecodeError, InputError):
            value, end = parse_value(self._text, self._at)
            is_row = self._text[end:].strip() or any(folded(key) in {*MEANINGS, "text"} for key in value)
            return not is_row and _holds_array(value)
        return True

    def _members(self, prefix: str, depth: int) -> Iterator[tuple[str, str, Any]]:
        for _ in self._between("{", "}"):
            if self._peek() != '"':
                raise self._invalid("expected a key in double quotes")
            path = prefix + self._value()
            self._expect(":")
            if self._peek() == "[":
                yield from self._array(path)
            elif self._peek() == "{" and depth < _DEEPEST_WRAPPING:
                yield from self._members(f"{path}.", depth + 1)
            else:
                self._value()

    def _array(self, path: str) -> Iterator[tuple[str, str, Any]]:
        last_line = 0
        for number in self._between("[", "]"):
            self._peek()
            place = self._place() + (f" (item {number})" if self._line == last_line else "")
            last_line = self._line
            yield path, place, self._value()

    def _between(self, opening: str, closing: str) -> Iterator[int]:
        """Stops before each part of an array or an object, with its number."""
        self._expect(opening)
        number = 0
        while self._peek() != closing:
            if number:
                self._expect(",")
                if self._peek() == closing:
                    break
            number += 1
            yield number
        self._expect(closing)

    def _value(self) -> Any:
        self._peek()
        try:
            value, end = parse_value(self._text, self._at)
        except json.JSONDecodeError as error:
            if len(self._text) - self._at > MAX_LINE_LENGTH and (
                error.pos - self._at > MAX_LINE_LENGTH or error.msg.startswith("Unterminated")
            ):
                raise self._too_long() from None
            self._advance(error.pos)
            raise self._invalid(error.msg) from None
        except InputError as error:
            raise error.at(self._place()) from None
        if end - self._at > MAX_LINE_LENGTH:
            raise self._too_long()
        self._advance(end)
        return value

    def _expect(self, mark: str) -> None:
        if self._peek() != mark:
            raise self._invalid(f"expected '{mark}'")
        self._at += 1

    def _peek(self) -> str:
        """The next character that is not a space, or the empty string at the end."""
        while True:
            self._fill()
            space = _SPACE.match(self._text, self._at)
            if not space or not space[0]:
                return self._text[self._at : self._at + 1]
            self._advance(space.end())

    def _fill(self) -> None:
        if len(self._text) - self._at > MAX_LINE_LENGTH + 10 or (piece := next(self._pieces, None)) is None:
            return
        self._text, self._at = self._text[self._at :] + piece, 0
        while len(self._text) < 2 * MAX_LINE_LENGTH and (piece := next(self._pieces, None)) is not None:
            self._text += piece
        if (bad := self._text.find(UNDECODABLE)) >= 0:
            self._advance(bad)
            raise undecodable(bad - self._text.rfind("\n", 0, bad), self._encoding).at(self._place())

    def _advance(self, end: int) -> None:
        self._line += self._text.count("\n", self._at, end)
        self._at = end

    def _too_long(self) -> InputError:
        return InputError(f"{self._place()}: an item has over {MAX_LINE_LENGTH:,} characters; split it")

    def _invalid(self, cause: str) -> InputError:
        near = self._text[self._at : self._at + 20]
        return InputError(
            f"{self._place()}: invalid JSON {f'at {near!r}' if near else 'at its end'} ({cause}); "
            'write an array like [{"meaning": "...", "text": "..."}]'
        )

    def _place(self) -> str:
        return f"{self._name}:{self._line}"
