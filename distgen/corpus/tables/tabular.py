"""Reads the meaning and the texts out of each row of a table."""

import logging
from collections.abc import Iterable, Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

from distgen.corpus.example import Row, make_positional_row, make_row, tidy
from distgen.corpus.reading import Reading
from distgen.corpus.tables.cells import Cell, as_cell, compact, usable
from distgen.corpus.tables.column_types import ColumnType, shown_mark
from distgen.corpus.tables.columns import Columns, Wanted, find_columns
from distgen.corpus.tables.headings import LEVELS, folded
from distgen.corpus.tables.record_lines import canonical_meaning
from distgen.corpus.tables.table import Cells, Table, check_width
from distgen.errors import InputError
from distgen.meaning.notations.records import records
from distgen.meaning.notations.records.nesting import Flat, dotted, flatten

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Tabular:
    """A table whose columns have been found and typed."""

    table: Table
    columns: Columns
    types: dict[str, ColumnType]  # by heading, or by dotted path within a column of objects
    remarks: tuple[tuple[int, str], ...]  # log level and message, about what was decided for the user

    def rows(self) -> Iterator[Row]:
        for place, cells in self.table.rows():
            if isinstance(cells, InputError):
                yield cells.at(place)
            elif cells:
                try:
                    meaning, texts = self.meaning(cells), self.texts(cells)
                except InputError as error:
                    yield error.at(place)
                    continue
                is_positional = not self.table.headed and self.columns.meaning is not None and len(texts) == 1
                row = (
                    make_positional_row(meaning, texts[0], place) if is_positional else make_row(meaning, texts, place)
                )
                if not self.columns.support:
                    yield row
                elif (level := str(cells.get(self.columns.support, ""))).lower() not in ("", *LEVELS):
                    yield InputError(
                        f"{place}: {level[:40]!r} is no level of support; put a text with commas in double quotes"
                    )
                elif any(texts):  # or else the text was withheld, and nobody has written one
                    yield row if isinstance(row, InputError) else replace(row, is_generated=True)

    def meaning(self, cells: Cells) -> str:
        """Empty if the row has none."""
        if self.columns.meaning is None:
            return self._record(cells)
        cell = _cell(cells, self.columns.meaning)
        if self.columns.meaning == "fields" and isinstance(cell, dict):
            cell = [{"type": cells.get("type", records.PLAIN_TYPE), "fields": cell}]
        return canonical_meaning(cell) if isinstance(cell, str) else compact(cell)

    def texts(self, cells: Cells) -> list[str]:
        cell = _cell(cells, self.columns.text or "")
        if isinstance(cell, int | float) and not self.table.typed:
            return [str(cell)]
        texts = cell if isinstance(cell, list) else [cell]
        if not all(isinstance(text, str) for text in texts):
            raise InputError(f"{self.columns.text!r} is not a string; give the text in quotes, or a list of such texts")
        return [usable(text) for text in texts]

    def announced(self) -> "Tabular":
        announce(self.remarks)
        return self

    def _record(self, cells: Cells) -> str:
        if unnamed := next((h for h in cells if h in self.table.unnamed and h in self.types and cells[h] != ""), None):
            raise InputError(f"{unnamed} has no name; name it in the header, or give --ignore-column {unnamed!r}")
        scenario = []
        for path, fields in _fields(cells, self.columns):
            values = ((name, self.types[dotted(path, name)].value(cell)) for name, cell in fields)
            present = tuple((name, value) for name, value in values if value != "")
            scenario.append(records.Record(path or records.PLAIN_TYPE, present))
        is_empty = scenario == [(records.PLAIN_TYPE, ())]
        return "" if is_empty else records.write(records.without_empty_holder(tuple(scenario)))


def announce(remarks: Iterable[tuple[int, str]]) -> None:
    for level, message in remarks:
        log.log(level, "%s", message)


def interpret(table: Table, reading: Reading, wanted: Wanted) -> Tabular:
    """A table of fields is read through once here, since a column's type depends on all its cells."""
    if not table.headings or not (table.typed or table.sample()):
        return Tabular(table, Columns(None, None, frozenset(), frozenset()), {}, ())
    columns = find_columns(table, reading, wanted)
    has_fields = columns.meaning is None and wanted is not Wanted.TEXTS
    types = _see_columns(table, columns, wanted) if has_fields else {}
    usual_mark = shown_mark(list(types.values()))
    warnings = [column.settle(reading.decimal_mark, usual_mark, table.typed) for column in types.values()]
    remarks = [(logging.INFO, note) for note in table.notes]
    if choice := _describe(table, columns, list(types), wanted):
        remarks.append((logging.INFO, f"{table.place}: {choice}"))
    remarks += [(logging.WARNING, f"{table.place}: {warning}") for warning in warnings if warning]
    return Tabular(table, columns, types, tuple(remarks))


def _fields(cells: Cells, columns: Columns) -> list[Flat]:
    """The filled cells of a row's fields, with its lists and objects taken apart."""
    text = folded(columns.text) if columns.text else None
    own = {h: cell for h, cell in cells.items() if cell != "" and h not in columns.ignored and folded(h) != text}
    is_flat = not any(isinstance(cell, list | dict) for cell in own.values())
    return [Flat("", list(own.items()))] if is_flat else flatten(own, _inner_cell)


def _inner_cell(value: object) -> Cell:
    cell = as_cell(value)
    if not isinstance(cell, dict):
        return cell
    tidied = {tidy(str(key)): inner for key, inner in cell.items()}
    if len(tidied) < len(cell):
        raise InputError("two keys differ only in spacing; rename one")
    return tidied


def _see_columns(table: Table, columns: Columns, wanted: Wanted) -> dict[str, ColumnType]:
    types: dict[str, ColumnType] = {}
    for place, cells in table.rows():
        found: list[tuple[str, Cell]] = []
        with suppress(InputError):  # it is the row's error when the row is read
            flats = _fields(cells, columns) if isinstance(cells, dict) else []
            found = [(dotted(path, name), cell) for path, fields in flats for name, cell in fields]
        for name, cell in found:
            if name not in types:
                as_written = any(_is_within(name, heading) for heading in columns.categories)
                types[name] = ColumnType(name, as_written, table.suspect_points, wanted is Wanted.MEANINGS)
                check_width(len(types), place)
            types[name].see(cell)
    return types


def _is_within(name: str, heading: str) -> bool:
    return name == heading or name.startswith(f"{heading}.")


def _describe(table: Table, columns: Columns, fields: list[str], wanted: Wanted) -> str:
    """The choice of columns, unless it is evident."""
    roles = {"text": columns.text, "meaning": columns.meaning}
    is_as_named = all(heading is None or folded(heading) == role for role, heading in roles.items())
    is_plain = len(table.headings) <= 2 and not table.headed and not fields
    if (
        is_plain
        or columns.meaning == "fields"
        or (is_as_named and (not fields or (wanted is Wanted.MEANINGS and table.typed)))
    ):
        return ""
    parts = [f"the {role} is {heading!r}" for role, heading in roles.items() if heading is not None]
    used = {*roles.values(), *table.unnamed, *fields, *(name.partition(".")[0] for name in fields)}
    unused = [heading for heading in table.headings if heading not in used]
    for label, headings in (("the fields are", fields), ("not used:", unused)):
        parts += [f"{label} {', '.join(headings)[:300]}"] * bool(headings)
    return "; ".join(parts)


def _cell(cells: Cells, heading: str) -> Cell:
    """The keys of objects may differ in letter case from one to the next."""
    if heading in cells:
        return usable(cells[heading])
    return usable(next((cell for key, cell in cells.items() if folded(key) == folded(heading)), ""))
