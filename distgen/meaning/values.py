"""The values of a meaning: its names, numbers and categories."""

from collections.abc import Callable
from typing import NamedTuple

from distgen.meaning.terms import Constant

NUMERIC = "#"  # ends the kind of a constant that is a number


class Value(NamedTuple):
    """One occurrence of a value in a meaning."""

    kind: str  # a constant's type, or `type.field`
    name: str
    role: str  # the argument of a predicate that it fills, or its record's type
    record: int = 0  # its record's place in the meaning; a constant's own
    amount: float | None = None  # in a number field
    items: tuple[str, ...] = ()  # of a list of several; its name is then all of them

    @property
    def identity(self) -> tuple[str, str]:
        return self.kind, self.name


Replace = Callable[[Value, Constant], Constant]
