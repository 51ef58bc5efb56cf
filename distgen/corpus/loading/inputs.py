"""The inputs of `generate` and `parse`: one for each line or row, in order, whether good, blank or bad."""

import json
import logging
import sys
from collections.abc import Iterable, Iterator, Mapping
from contextlib import nullcontext, suppress
from typing import Any, NamedTuple

from distgen.addresses import redact
from distgen.corpus.example import Row
from distgen.corpus.formats.act_rows import as_act_objects, is_act_row
from distgen.corpus.formats.frames import as_table
from distgen.corpus.formats.json_document import json_items
from distgen.corpus.formats.webnlg import WEBNLG, read_entries
from distgen.corpus.lines import decode, open_stream, scan_lines
from distgen.corpus.loading.detection import SUFFIXES, binary_format, detect_format, json_format
from distgen.corpus.loading.items import ItemReader
from distgen.corpus.loading.memory import items_of
from distgen.corpus.loading.opening import LINE_FORMATS, checked_format, is_pipe, webnlg_folder
from distgen.corpus.loading.table_files import open_table
from distgen.corpus.reading import Reading
from distgen.corpus.source import Source, hold
from distgen.corpus.tables.cells import holds_triples, usable
from distgen.corpus.tables.columns import Wanted
from distgen.corpus.tables.tabular import Tabular, interpret
from distgen.errors import InputError

log = logging.getLogger(__name__)

MEANING, TEXT = "meaning", "text"

_WANTED = {MEANING: Wanted.MEANINGS, TEXT: Wanted.TEXTS}
_TOTALS = ("total", "totals", "subtotal", "grand total")
_MOST_BLANKS = 10_000  # held back at a time


class Input(NamedTuple):
    place: str
    line: str  # a canonical meaning, or a text; empty if the line was blank or bad
    fault: str = ""  # what is wrong with it, and the remedy
    cells: Mapping[str, Any] | None = None  # its row, if it has one


def read_inputs(address: str | None, side: str, reading: Reading) -> Iterator[Input]:
    """Those of a file, or of standard input. `side` is MEANING or TEXT.

    Lines are given as soon as they arrive. A pipe holds lines unless a format is named, and is then read whole.
    """
    path = None if address == "-" else address
    if path and (sources := webnlg_folder(path, reading.format, reading.encoding)):
        yield from (one for source in sources for one in _of_entries(source, side))
        return
    name, is_file = redact(path) if path else "<stdin>", bool(path and not is_pipe(path))
    source = Source(path or name, encoding=reading.encoding)
    format = checked_format(reading.format) if reading.format else _format(source) if is_file else "jsonl"
    if format != "jsonl" and is_file:
        yield from _of_source(source, format, side, reading)
        return
    with open_stream(path) if path else nullcontext(sys.stdin.buffer) as stream:
        if format == "jsonl":  # and bare lines, which may be mixed with objects
            lines = scan_lines(*decode(stream, name, True, reading.encoding))
            yield from _of_items(((f"{name}:{number}", line) for number, line in lines), side, reading)
        else:
            yield from _of_source(hold(stream, name, reading.encoding), format, side, reading)


def is_single(given: Any) -> bool:
    """Whether a Python caller gave one input, and not many."""
    return isinstance(given, str | Mapping) or (holds_triples(given) and not is_act_row(given[0]))


def as_inputs(given: Any, side: str, reading: Reading) -> Iterator[Input]:
    """Those that a Python caller gives: the rows of a table, or strings, records and lists of records."""
    if table := as_table(given, side):
        inputs = _of_table(interpret(table, reading, _WANTED[side]).announced(), side, keep_last=True)
        return (one._replace(place=one.place.replace(":", " ")) for one in inputs)
    items = [given] if is_single(given) else items_of(given, f"{side}s")
    return _of_items(((f"{side} {number}", item) for number, item in enumerate(items, 1)), side, reading)


def _format(source: Source) -> str:
    if format := binary_format(source):
        return format
    format = SUFFIXES.get(source.suffix, "jsonl")
    if format == "wasp-xml" and detect_format(source) == WEBNLG:
        return WEBNLG
    return json_format(source) or format if format == "json" else format


def _of_source(source: Source, format: str, side: str, reading: Reading) -> Iterator[Input]:
    if format == "json":
        items = json_items(source, reading.sheet)
        return _of_items((as_act_objects(items, reading) or items)(), side, reading)
    if format == WEBNLG:
        return _of_entries(source, side)
    if format in LINE_FORMATS:
        return (_of_row(row, source.name, side) for row in LINE_FORMATS[format](source, source.name))
    return _of_table(open_table(source, format, reading, _WANTED[side]), side, keep_last=format == "parquet")


def _of_entries(source: Source, side: str) -> Iterator[Input]:
    """An entry needs no text to be an input of `generate`."""
    for entry in read_entries(source):
        try:
            yield Input(entry.place, entry.meaning() if side == MEANING else next(filter(None, entry.texts), ""))
        except InputError as error:
            yield Input(entry.place, "", str(error))


def _of_row(row: Row, name: str, side: str) -> Input:
    if not isinstance(row, InputError):
        return Input(row.place, row.meaning if side == MEANING else row.texts[0])
    line, _, fault = str(row).removeprefix(name).partition(": ")
    return Input(name + line, "", fault)


def _of_table(tabular: Tabular, side: str, keep_last: bool) -> Iterator[Input]:
    """An empty row is a blank input, so that the answers line up. `keep_last` is for those at the end."""
    reader = ItemReader(_WANTED[side])
    blanks: list[Input] = []
    for place, cells in tabular.table.rows():
        if cells == {} and not keep_last and len(blanks) < _MOST_BLANKS:
            blanks.append(Input(place, "", cells={}))
            continue
        yield from blanks
        blanks.clear()
        if tabular.types and isinstance(cells, dict) and str(next(iter(cells.values()), "")).lower() in _TOTALS:
            log.warning("%s: this looks like a row of totals, and is answered like any other", place)
        row = _row(cells, tabular.table.headings) if isinstance(cells, dict) else {}
        try:
            yield Input(place, reader.read_row(tabular, usable(cells)) if cells else "", cells=row)
        except InputError as error:
            yield Input(place, "", str(error), row)


def _row(cells: Mapping[str, Any], headings: Iterable[str] = ()) -> dict[str, Any]:
    """With the empty cells too. One that could not be read has the reason."""
    return dict.fromkeys(headings, "") | {
        key: str(own) if isinstance(own, InputError) else own for key, own in cells.items()
    }


def _of_items(items: Iterable[tuple[str, Any]], side: str, reading: Reading) -> Iterator[Input]:
    reader = ItemReader(_WANTED[side], reading)
    for place, item in items:
        try:
            yield Input(place, reader.read(place, item), cells=_keys(item))
        except InputError as error:
            yield Input(place, "", str(error), _keys(item))


def _keys(item: Any) -> dict[str, Any] | None:
    """The row of an object, or of a line that holds one."""
    if isinstance(item, str) and item.lstrip().startswith("{"):
        with suppress(ValueError, RecursionError):
            item = json.loads(item)
    return _row({str(key): own for key, own in item.items()}) if isinstance(item, Mapping) else None
