"""Opens a file in any of the formats that hold a table."""

import logging
from collections.abc import Iterator
from functools import partial
from typing import Any

from distgen.corpus.formats.act_rows import as_act_objects
from distgen.corpus.formats.arrow import table_of_parquet
from distgen.corpus.formats.delimited import delimited_grid
from distgen.corpus.formats.json_document import json_items
from distgen.corpus.formats.text2sql import as_question_objects
from distgen.corpus.formats.workbook import sheet_grids
from distgen.corpus.lines import Lines
from distgen.corpus.loading.jsonl import jsonl_items
from distgen.corpus.reading import Reading
from distgen.corpus.source import Source
from distgen.corpus.tables.cells import as_cell
from distgen.corpus.tables.columns import Wanted
from distgen.corpus.tables.header import table_of_grid
from distgen.corpus.tables.table import Items, table_of_objects
from distgen.corpus.tables.tabular import Tabular, announce, interpret
from distgen.errors import InputError

TABLE_FORMATS = ("jsonl", "json", "csv", "tsv", "xlsx", "parquet")


def open_table(source: Source, format: str, reading: Reading, wanted: Wanted, lines: Lines | None = None) -> Tabular:
    """`lines` stand in for those of the source, where some are to be left out."""
    name, lines = source.name, source if lines is None else lines
    if format == "xlsx":
        return _sheet(source, reading, wanted).announced()
    if format == "parquet":
        table = table_of_parquet(source)
    elif format in ("csv", "tsv"):
        grid, separator = delimited_grid(lines, name, tabs_first=format == "tsv")
        table = table_of_grid(grid, name, reading, wanted, separator)
    else:
        items = json_items(source, reading.sheet) if format == "json" else partial(jsonl_items, lines, name)
        if objects := as_act_objects(items, reading):
            announce([(logging.INFO, f"{name}: each row's first text is read; --text-column 3 reads the second")])
            table = table_of_objects(objects, name)
        elif objects := as_question_objects(items, reading.sheet, name):
            table = table_of_objects(objects, name)
        elif isinstance(next(items(), (name, None))[1], list):
            table = table_of_grid(partial(_arrays, items), name, reading, wanted)
        else:
            table = table_of_objects(items, name)
    return interpret(table, reading, wanted).announced()


def _arrays(items: Items) -> Iterator[tuple[str, Any]]:
    unlike = InputError("this is not an array, as the first row is; write all rows alike")
    for place, item in items():
        yield (
            place,
            list(map(as_cell, item)) if isinstance(item, list) else item if isinstance(item, InputError) else unlike,
        )


def _sheet(source: Source, reading: Reading, wanted: Wanted) -> Tabular:
    """The one sheet that holds what is wanted, beside any that are empty or hold notes."""
    found: dict[str, Tabular] = {}
    errors = []
    for name, grid in sheet_grids(source, reading.sheet).items():
        table = table_of_grid(grid, name, reading, wanted)
        try:
            found[name] = interpret(table, reading, wanted)
        except InputError as error:
            errors.append((len(table.sample()), error))
    filled = {name: sheet for name, sheet in found.items() if sheet.table.sample()}
    if errors and not filled:
        raise max(errors, key=lambda failed: failed[0])[1]
    likely = {name: sheet for name, sheet in filled.items() if not _may_be_notes(sheet)}
    if len(candidates := likely or filled) > 1:
        titles = ", ".join(name.removeprefix(source.name)[1:-1] for name in candidates)
        raise InputError(f"{source.name}: several sheets hold a table ({titles}); choose one with --sheet")
    name, sheet = next(iter((candidates or found).items()))
    if errors or len(filled) > 1:
        announce([(logging.INFO, f"{name}: only this sheet is read; --sheet chooses another")])
    return sheet


def _may_be_notes(sheet: Tabular) -> bool:
    is_known = sheet.table.headed and (sheet.columns.meaning or sheet.columns.text)
    return len(sheet.table.headings) == 1 and not is_known
