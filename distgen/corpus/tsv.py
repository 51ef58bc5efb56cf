"""Tab-separated pairs: text then meaning, unless a header line names the columns."""

import re
from collections.abc import Iterator
from typing import NamedTuple

from distgen.corpus.example import Row, make_positional_row, make_row
from distgen.corpus.lines import Lines
from distgen.errors import InputError

TEXT_HEADINGS = {"text", "sentence", "utterance", "question", "nl", "words"}
_MEANING_HEADINGS = {"meaning", "form", "logical form", "logical_form", "lf", "mr", "mrl", "constant"}
_QUOTED = re.compile(r'"(?:[^"]|"")*+"')


class Columns(NamedTuple):
    text: int
    meaning: int
    width: int
    named: bool = False


TEXT_FIRST = Columns(text=0, meaning=1, width=2)
MEANING_FIRST = Columns(text=1, meaning=0, width=2)


def read_tsv(lines: Lines, name: str, columns: Columns = TEXT_FIRST) -> Iterator[Row]:
    for number, line in lines:
        cells = _cells(line)
        if header := _header(cells):
            columns = header
        elif any(cells):
            yield _row(cells, columns, f"{name}:{number}")


def _cells(line: str) -> list[str]:
    """Quotes are text, except where a spreadsheet adds them: around every cell, or one that needs them."""
    cells = [cell.strip() for cell in line.split("\t")]
    all_quoted = all(_QUOTED.fullmatch(cell) for cell in cells if cell)
    return [_unquote(cell) if all_quoted or _needed_quotes(cell) else cell for cell in cells]


def _needed_quotes(cell: str) -> bool:
    return bool(_QUOTED.fullmatch(cell)) and any(mark in cell[1:-1] for mark in '",')


def _unquote(cell: str) -> str:
    return cell[1:-1].replace('""', '"').strip()


def _header(cells: list[str]) -> Columns | None:
    headings = [cell.lower() for cell in cells]
    text, meaning = _find(headings, "text", TEXT_HEADINGS), _find(headings, "meaning", _MEANING_HEADINGS)
    return None if text is None or meaning is None else Columns(text, meaning, len(cells), named=True)


def _find(headings: list[str], canonical: str, synonyms: set[str]) -> int | None:
    if canonical in headings:
        return headings.index(canonical)
    return next((index for index, heading in enumerate(headings) if heading in synonyms), None)


def _row(cells: list[str], columns: Columns, place: str) -> Row:
    if len(cells) <= max(columns.text, columns.meaning) or any(cells[columns.width :]):
        return InputError(
            f"{place}: expected {columns.width} tab-separated columns, found {len(cells)}; "
            "put one tab between columns, and name them `text` and `meaning` in a header if there are more"
        )
    meaning, text = cells[columns.meaning], cells[columns.text]
    return make_row(meaning, [text], place) if columns.named else make_positional_row(meaning, text, place)
