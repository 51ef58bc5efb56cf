"""Untyped syntax trees, and the token stream from which every notation's reader builds them."""

import re
from collections.abc import Iterator
from contextlib import contextmanager
from typing import NamedTuple, TypeAlias

from distgen.errors import InputError

MAX_NESTING = 100
MAX_TOKENS = 2000


class Call(NamedTuple):
    function: "Syntax"
    arguments: tuple["Syntax", ...]


class Binding(NamedTuple):
    """A lambda. `type` is empty where the source gives none."""

    variable: str
    type: str
    body: "Syntax"


Syntax: TypeAlias = str | Call | Binding


def mentions(tree: Syntax, symbol: str) -> bool:
    if isinstance(tree, Call):
        return any(mentions(child, symbol) for child in (tree.function, *tree.arguments))
    return mentions(tree.body, symbol) if isinstance(tree, Binding) else tree == symbol


class Tokens:
    """A cursor over the matches of `pattern`; its errors give the column."""

    def __init__(self, text: str, pattern: re.Pattern[str]) -> None:
        self._matches: list[re.Match[str]] = []
        for match in pattern.finditer(text):
            self._matches.append(match)
            if len(self._matches) > MAX_TOKENS:
                raise InputError(f"the meaning has over {MAX_TOKENS} tokens; split it into smaller ones")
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
            raise InputError(f"the meaning is nested over {MAX_NESTING} deep; split it into smaller ones")
        yield
        self._depth -= 1
