"""The values of a meaning: its names, numbers and categories."""

from collections.abc import Callable
from typing import NamedTuple

from distgen.meaning.terms import Constant

ACT = "(act)"  # the kind and the predicate of a dialogue act's name
SUBJECT = "(subject)"  # the kind of an entity that is the subject of a triple
NUMERIC = "#"  # ends the kind of a constant that is a number


class Value(NamedTuple):
    """One occurrence of a value in a meaning."""

    kind: str  # a constant's type, or `type.field`
    name: str
    role: str  # the argument of a predicate that it fills, or its record's type
    record: int = 0  # its record's place in the meaning; a constant's own
    amount: float | None = None  # in a number field
    items: tuple[str, ...] = ()  # of a list of several; its name is then all of them
    is_literal: bool = True  # or else its name is never written: it is an act, or a mark such as `dontcare`

    @property
    def identity(self) -> tuple[str, str]:
        return self.kind, self.name


class Fact(NamedTuple):
    """A field of a record, a slot of an act, the act itself, or a triple."""

    subject: int  # an entity's place among the meaning's values; or ~n for the nth record
    predicate: str
    value: int  # its place among the meaning's values


Replace = Callable[[Value, Constant], Constant]
