"""Makes a table of a grid of cells: finds its header, if it has one, below any title."""

import re
from collections.abc import Iterator
from itertools import islice
from typing import NamedTuple

from distgen.corpus.example import tidy
from distgen.corpus.reading import Reading
from distgen.corpus.tables.cells import SENTENCE_END, Cell, count_words, is_form, is_number, most, usual_words
from distgen.corpus.tables.columns import Wanted
from distgen.corpus.tables.headings import MAYBE_MEANINGS, MEANINGS, TEXTS, folded, numbered
from distgen.corpus.tables.table import SAMPLE_ROWS, Cells, Items, Table, check_headings, check_width
from distgen.errors import InputError

_MOST_TITLE_ROWS = 20
_LONGEST_HEADING = 5  # words
_FORM_START = re.compile(r"\w*[(\[{]")


class _Row(NamedTuple):
    position: int  # among all rows, the empty and the bad ones too
    place: str
    cells: list[Cell]

    @property
    def filled(self) -> list[Cell]:
        return [cell for cell in self.cells if cell != ""]


def table_of_grid(grid: Items, name: str, reading: Reading, wanted: Wanted, separator: str = "") -> Table:
    """The rows of `grid` are lists of cells. A lexicon's header has to name both its columns."""
    rows = (_Row(position, *row) for position, row in enumerate(grid()) if isinstance(row[1], list))
    sample = list(islice((row for row in rows if row.filled), SAMPLE_ROWS))
    if not sample:
        return Table(name, [], lambda: ((place, cells) for place, cells in grid() if isinstance(cells, InputError)))
    top, headed = _find_top(sample, reading, wanted, separator)
    first = sample[top]
    check_width(width := len(first.cells) if headed else _usual_extent(sample[top:]), first.place)
    given = [tidy(str(cell)) for cell in first.cells] if headed else [""] * width
    headings = check_headings([heading or numbered(index) for index, heading in enumerate(given)], first.place)
    unnamed = frozenset(numbered(index) for index, heading in enumerate(given) if headed and not heading)
    least = max(index + 1 for index, heading in enumerate(given) if heading) if any(given) else width
    if separator in ("", "\t"):  # empty cells at a row's end may be left out
        least = min(least, 2) if separator else 0
    start = first.position + headed if top or headed else 0

    def body() -> Iterator[tuple[str, Cells | InputError]]:
        for position, (place, cells) in enumerate(grid()):
            if isinstance(cells, InputError):
                yield place, cells
            elif position < start or (headed and width > 1 and cells == first.cells):  # files joined with headers
                continue
            elif cells.count("") == len(cells):
                yield place, {}
            elif len(cells) < least or any(cell != "" for cell in cells[width:]):
                yield place, _wrong_width(width, len(cells), separator)
            else:
                yield place, dict(zip(headings, cells, strict=False))

    notes = tuple(f"{row.place}: passed over as a title: {str(row.filled[0])[:40]!r}" for row in sample[:top])
    return Table(first.place, headings, body, headed, unnamed, suspect_points=separator == ";", notes=notes)


def _find_top(sample: list[_Row], reading: Reading, wanted: Wanted, separator: str) -> tuple[int, bool]:
    """The table's first row in the sample, and whether that is a header."""
    usual = sorted(len(row.filled) for row in sample)[3 * (len(sample) - 1) // 4]
    candidates, guess_header = _above_any_meaning(sample), wanted is not Wanted.NAMES
    if (named := _named_header(candidates, usual, reading, guess_header)) is not None:
        return named, True
    top = next(index for index, row in enumerate(sample) if len(row.filled) + (row.cells[0] == "") >= usual)
    top = top if top <= len(candidates) else 0
    may_be_header = guess_header and top < len(candidates) and (top == 0 or top + 1 < len(sample))
    if may_be_header and _looks_like_header(sample[top], sample[top + 1 :], wanted, separator):
        return top, True
    has_title = _follows_gap(sample, top) and all(len(row.filled) == 1 for row in sample[:top])
    return top if has_title else 0, False


def _follows_gap(rows: list[_Row], index: int) -> bool:
    return index > 0 and rows[index].position > rows[index - 1].position + 1


def _above_any_meaning(sample: list[_Row]) -> list[_Row]:
    """The rows that could be a title or the header. One cell like `Price(USD)` does not make a column of meanings."""
    rows = sample[:_MOST_TITLE_ROWS]
    for number, row in enumerate(rows):
        if any(
            is_form(cell) and most(_column(sample[number:], index), is_form) for index, cell in enumerate(row.cells)
        ):
            return rows[:number]
    return rows


def _named_header(rows: list[_Row], usual: int, reading: Reading, guess_header: bool) -> int | None:
    """The row with a known heading. One that is narrower than the table may yet be outdone by one below it."""
    asked = {folded(column) for column in (reading.text_column, reading.meaning_column) if isinstance(column, str)}
    found = None
    for index, row in enumerate(rows):
        names = {folded(cell) for cell in row.filled if isinstance(cell, str) and not cell.isdecimal()}
        is_open = found is None or len(rows[found].filled) < usual
        if names & TEXTS and names & (MEANINGS | MAYBE_MEANINGS) and (is_open or _follows_gap(rows, index)):
            return index
        is_widest = is_open and all(len(above.filled) < len(row.filled) for above in rows[:index])
        if guess_header and names & (TEXTS | MEANINGS | asked) and is_widest and len(row.filled) >= min(usual, 2):
            found = index
    return found


def _looks_like_header(row: _Row, below: list[_Row], wanted: Wanted, separator: str) -> bool:
    """Labels above numbers or forms; or else labels that are not like the texts under them."""
    if any(count_words(cell) > _LONGEST_HEADING for cell in row.filled):
        return False
    has_sentence = any(count_words(cell) > 1 and SENTENCE_END.search(str(cell)) for cell in row.filled)
    for index, cell in enumerate(row.cells):
        if isinstance(cell, str) and cell and not is_number(cell):
            column = _column(below, index)
            if most(column, is_number):
                return True
            if most(column, is_form):
                return not has_sentence and not _FORM_START.match(cell)  # a broken example is no header
    lengths = [(count_words(cell), usual_words(_column(below, index))) for index, cell in enumerate(row.cells)]
    if has_sentence or any(map(is_number, row.filled)) or any(own >= max(3, 0.75 * usual) for own, usual in lengths):
        return False
    if len(row.filled) == 1:
        is_label = any(own == 1 and usual >= 3 for own, usual in lengths)
        return is_label or (wanted is Wanted.MEANINGS and bool(below))
    may_be_symbols = len(row.filled) == 2 and all(count_words(other.filled[-1]) <= 1 for other in below)
    return not (may_be_symbols and separator == "\t" and wanted is Wanted.EXAMPLES)  # a text, a tab, a bare meaning


def _column(rows: list[_Row], index: int) -> list[Cell]:
    return [row.cells[index] for row in rows if index < len(row.cells) and row.cells[index] != ""]


def _usual_extent(rows: list[_Row]) -> int:
    extents = sorted(max(index + 1 for index, cell in enumerate(row.cells) if cell != "") for row in rows)
    usual = extents[(len(extents) - 1) // 2]
    return usual if usual > 1 else min(2, extents[len(extents) // 2])


def _wrong_width(width: int, found: int, separator: str) -> InputError:
    remedies = {"": "give every column a heading", "\t": "put one tab between columns, and name each in a header"}
    remedy = remedies.get(separator, f"give every column a cell, and put quotes around a cell that holds {separator!r}")
    return InputError(f"expected {width} columns, found {found}; {remedy}")
