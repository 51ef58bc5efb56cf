"""Untyped syntax trees, and the token stream from which every notation's reader builds them."""

import itertools
import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple, TypeAlias

from distgen.errors import InputError

MAX_NESTING = 100
MAX_TOKENS = 1000
MAX_CHARACTERS = 100_000
MAX_NAME = 1000  # characters
MAX_ARGUMENTS = 40  # of one function or connective

_ESCAPE = re.compile(r"""\\([\\'" ])""")


class Call(NamedTuple):
    function: "Syntax"
    arguments: tuple["Syntax", ...]


class Binding(NamedTuple):
    """A lambda. `type` is empty where the source gives none."""

    variable: str
    type: str
    body: "Syntax"


Syntax: TypeAlias = str | Call | Binding


def unescaped(quoted: str) -> str:
    """What stands between two quotes. A backslash that escapes no quote, backslash or space is itself."""
    return _ESCAPE.sub(r"\1", quoted) if "\\" in quoted else quoted


def mentions(tree: Syntax, symbol: str) -> bool:
    if isinstance(tree, Call):
        return any(mentions(child, symbol) for child in (tree.function, *tree.arguments))
    return mentions(tree.body, symbol) if isinstance(tree, Binding) else tree == symbol


def matches(text: str, pattern: re.Pattern[str]) -> list[re.Match[str]]:
    """The tokens of a meaning that is within the limits on size."""
    if len(text) > MAX_CHARACTERS:
        raise InputError(f"the meaning has over {MAX_CHARACTERS:,} characters; split it into smaller ones")
    found = list(itertools.islice(pattern.finditer(text), MAX_TOKENS + 1))
    if len(found) > MAX_TOKENS:
        raise too_long()
    if long := next((match for match in found if len(match[0]) > MAX_NAME), None):
        raise InputError(
            f"the name at character {long.start() + 1} of the meaning has over {MAX_NAME:,} characters; "
            "shorten it, or check its quotes"
        )
    return found


def too_long() -> InputError:
    return InputError(f"the meaning has over {MAX_TOKENS} tokens; split it into smaller ones")


def too_deep() -> InputError:
    return InputError(f"the meaning is nested over {MAX_NESTING} deep; split it into smaller ones")


def check_width(arguments: int) -> None:
    if arguments > MAX_ARGUMENTS:
        raise InputError(f"the meaning has over {MAX_ARGUMENTS} arguments or conjuncts in one place; split it")


class Tokens:
    """A cursor over the matches of `pattern`; its errors give the column."""

    def __init__(self, text: str, pattern: re.Pattern[str]) -> None:
        self._matches = matches(text, pattern)
        self._position = 0
        self._depth = 0

    def peek(self, ahead: int = 0) -> str:
        """A coming token, or the empty string after the last."""
        position = self._position + ahead
        return self._matches[position][0] if position < len(self._matches) else ""

    def take(self) -> str:
        token = self.peek()
        self._position += 1
        return token

    def accept(self, *options: str) -> str:
        """Take the next token if it is one of these."""
        return self.take() if self.peek() in options else ""

    def expect(self, token: str) -> None:
        if not self.accept(token):
            raise self.error(f"'{token}'")

    def finish(self) -> None:
        if self.peek():
            raise self.error("the end of the meaning")

    def error(self, expected: str) -> InputError:
        if not self.peek():
            return InputError(f"the meaning ends where {expected} should follow; complete it")
        column = self._matches[self._position].start() + 1
        return InputError(
            f"expected {expected} but found '{self.peek()}' at character {column} of the meaning; "
            "check its brackets and spelling"
        )

    @contextmanager
    def nested(self) -> Iterator[None]:
        self._depth += 1
        if self._depth > MAX_NESTING:
            raise too_deep()
        yield
        self._depth -= 1
