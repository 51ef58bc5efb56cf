"""CSV with a header: a column of text, and either a column of meanings or the fields of one record."""

import csv
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

from distgen.corpus.cells import ColumnType
from distgen.corpus.example import Row, make_row, tidy
from distgen.corpus.lines import Lines
from distgen.corpus.record_lines import canonical_meaning
from distgen.corpus.tsv import TEXT_HEADINGS
from distgen.errors import InputError
from distgen.meaning import records

_TEXT_HEADINGS = TEXT_HEADINGS | {"ref", "reference", "description", "summary", "caption"}
_MEANING_HEADINGS = {"meaning", "mr", "mrl", "logical form", "logical_form"}  # not "form": a field may be so named


def read_csv(lines: Lines, name: str) -> Iterator[Row]:
    """A table of fields is read twice, since a column's type depends on all its cells."""
    lines = list(lines) if isinstance(lines, Iterator) else lines
    first = next((line for _, line in lines if line.strip()), "")
    delimiter = max(",;", key=first.count)
    rows = _rows(lines, name, delimiter)
    place, header = next(rows, (name, []))
    if not header:
        return
    text, meaning = _text_and_meaning(header, place)
    types = _column_types(_rows(lines, name, delimiter), len(header), delimiter) if meaning is None else []
    for place, cells in rows:
        try:
            _check_width(cells, header, delimiter)
            content = _record(header, cells, types, text) if meaning is None else canonical_meaning(cells[meaning])
            yield make_row(content, [cells[text]], place)
        except InputError as error:
            yield error.at(place)


def _rows(lines: Lines, name: str, delimiter: str) -> Iterator[tuple[str, list[str]]]:
    """The rows that are not empty, each with the place where it begins."""
    reader = csv.reader((line + "\n" for _, line in lines), delimiter=delimiter, skipinitialspace=True, strict=True)
    start = 1
    try:
        for row in reader:
            if any(cells := list(map(tidy, row))):
                yield f"{name}:{start}", cells
            start = reader.line_num + 1
    except csv.Error as error:
        raise InputError(
            f'{name}:{start}: invalid CSV ({error}); close each quoted cell, and write "" for a quote within it'
        ) from None


def _text_and_meaning(header: list[str], place: str) -> tuple[int, int | None]:
    headings = [heading.lower() for heading in header]
    if repeated := [heading for heading in headings if heading and headings.count(heading) > 1]:
        raise InputError(f"{place}: two columns are named {repeated[0]!r}; rename one")
    text = _column(headings, "text", _TEXT_HEADINGS, place)
    if text is None:
        shown = ", ".join(header)[:80]
        raise InputError(f"{place}: no column holds the text (the header is: {shown}); name that column `text`")
    return text, _column(headings, "meaning", _MEANING_HEADINGS, place)


def _column(headings: list[str], canonical: str, synonyms: set[str], place: str) -> int | None:
    found = [canonical] if canonical in headings else [heading for heading in headings if heading in synonyms]
    if len(found) > 1:
        raise InputError(f"{place}: {' or '.join(found)} could be the {canonical}; name the right one `{canonical}`")
    return headings.index(found[0]) if found else None


def _column_types(rows: Iterator[tuple[str, list[str]]], width: int, delimiter: str) -> list[ColumnType]:
    types = [ColumnType("," if delimiter == ";" else ".") for _ in range(width)]
    with suppress(InputError):  # the second pass meets the error again, after the rows before it
        for _, cells in islice(rows, 1, None):
            for column, cell in zip(types, cells, strict=False):
                if cell:
                    column.see(cell)
    return types


def _check_width(cells: list[str], header: list[str], delimiter: str) -> None:
    if len(cells) < len(header) or any(cells[len(header) :]):
        raise InputError(
            f"expected {len(header)} columns, found {len(cells)}; "
            f"give every column a cell, and put quotes around a cell that holds {delimiter!r}"
        )


def _record(header: list[str], cells: list[str], types: list[ColumnType], text: int) -> str:
    filled = [index for index in range(len(header)) if index != text and cells[index]]
    if unnamed := [index for index in filled if not header[index]]:
        raise InputError(f"column {unnamed[0] + 1} has no name; name it in the header, or remove it")
    fields = tuple((header[index], types[index].value(cells[index])) for index in filled)
    return records.write((records.Record(records.PLAIN_TYPE, fields),)) if fields else ""
