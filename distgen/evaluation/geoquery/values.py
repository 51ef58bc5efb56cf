"""What queries range over: entities, numbers and relations between them."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple, TypeAlias

from distgen.errors import InputError


class QueryError(InputError):
    """A query is ill-formed, names an unknown function or takes too many steps."""


class Entity(NamedTuple):
    """`kind` is the functor that names it, such as `cityid`; `state` is an abbreviation that tells namesakes apart."""

    kind: str
    name: str
    state: str = ""


Value: TypeAlias = Entity | int | float
Row: TypeAlias = tuple[Value, ...]


class Relation:
    """A set of rows, indexed on demand."""

    def __init__(self, rows: Iterable[Row]) -> None:
        self.rows = frozenset(rows)
        self._indexes: dict[tuple[int, ...], dict[Row, list[Row]]] = {}

    def index(self, columns: tuple[int, ...]) -> dict[Row, list[Row]]:
        """The rows, grouped by their values in these columns."""
        if columns not in self._indexes:
            groups: dict[Row, list[Row]] = {}
            for row in self.rows:
                groups.setdefault(pick(row, columns), []).append(row)
            self._indexes[columns] = groups
        return self._indexes[columns]


def pick(row: Row, columns: Sequence[int]) -> Row:
    return tuple([row[column] for column in columns])
