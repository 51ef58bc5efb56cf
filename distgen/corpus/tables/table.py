"""The one shape that every table takes, be it a file or in memory: headings, and rows of cells under them."""

import functools
from collections.abc import Callable, Iterator, Mapping
from dataclasses import dataclass
from itertools import islice
from typing import Any, TypeAlias

from distgen.corpus.example import tidy
from distgen.corpus.limits import MAX_COLUMNS
from distgen.corpus.tables.cells import Cell, as_cell
from distgen.errors import InputError

SAMPLE_ROWS = 100  # enough to find the header and the columns

Cells: TypeAlias = dict[str, Cell]
Items: TypeAlias = Callable[[], Iterator[tuple[str, Any]]]
"""Gives afresh the place of each row with its content, or with an InputError that does not yet name the place."""


@dataclass(frozen=True)
class Table:
    place: str  # of the header
    headings: list[str]
    rows: Callable[[], Iterator[tuple[str, Cells | InputError]]]  # an empty row has no cells
    headed: bool = True  # or else its headings are only numbers
    unnamed: frozenset[str] = frozenset()  # the columns that the header leaves empty
    typed: bool = False  # its source tells strings from numbers
    suspect_points: bool = False  # it may come from where a point groups thousands
    notes: tuple[str, ...] = ()  # on what was passed over

    def sample(self) -> list[Cells]:
        return list(islice((cells for _, cells in self.rows() if isinstance(cells, dict) and cells), SAMPLE_ROWS))


def table_of_objects(items: Items, name: str) -> Table:
    """Of JSON objects or dictionaries, whose keys are the headings."""
    rows = functools.partial(rows_of_objects, items)
    sample = list(islice(((place, cells) for place, cells in rows() if isinstance(cells, dict)), SAMPLE_ROWS))
    headings = list(dict.fromkeys(heading for _, cells in sample for heading in cells))
    place = sample[0][0] if sample else name
    check_width(len(headings), place)
    return Table(place, headings, rows, typed=True)


def rows_of_objects(items: Items) -> Iterator[tuple[str, Cells | InputError]]:
    return ((place, _cells(item)) for place, item in items())


def check_width(width: int, place: str) -> None:
    if width > MAX_COLUMNS:
        raise InputError(f"{place}: there are over {MAX_COLUMNS:,} columns; keep those that the texts speak of")


def check_headings(headings: list[str], place: str) -> list[str]:
    check_width(len(headings), place)
    seen: set[str] = set()
    for heading in headings:
        if heading.lower() in seen:
            raise InputError(f"{place}: two columns are named {heading!r}; rename one")
        seen.add(heading.lower())
    return headings


def _cells(item: Any) -> Cells | InputError:
    if isinstance(item, InputError):
        return item
    if not isinstance(item, Mapping):
        return InputError('this is not an object; write one like {"meaning": "...", "text": "..."}')
    cells = {tidy(str(key)): as_cell(value) for key, value in item.items()}
    return cells if len(cells) == len(item) else InputError("two keys differ only in spacing; rename one")
