"""An input's rows, written back with further columns: as CSV, TSV, a workbook, Parquet or JSON Lines."""

import csv
import io
import json
import os
from collections.abc import Callable, Mapping, Sequence
from pathlib import PurePosixPath
from typing import Any

import pyarrow as pa

from distgen.addresses import absolute, is_local, redact
from distgen.corpus.tables.headings import FLAGS, GIVEN, OURS, SUPPORT, TEXT, folded, is_generated
from distgen.errors import InputError

Row = Mapping[str, Any]
_FLAGGED, _WIDEST = "FFE2B8", 80  # the colour of a flagged row; characters
_LONGEST_CELL = 32767


def check_target(target: str, *sources: str | None) -> None:
    if _suffix(target) not in _WRITERS:
        raise InputError(f"{redact(target)}: cannot tell the format; end the name with {', '.join(_WRITERS)}")
    check_not_input(target, *sources)


def check_not_input(target: str, *sources: str | None) -> None:
    for source in filter(None, sources):
        exist = all(is_local(own) and os.path.exists(absolute(own)) for own in (source, target))
        if os.path.samefile(absolute(source), absolute(target)) if exist else source == target:
            raise InputError(
                f"{redact(target)}: this is the input, which is never overwritten; give --out another name"
            )


def with_answers(rows: Sequence[Row], answers: Sequence[Row]) -> list[dict[str, Any]]:
    """A column of the input that has one of the new names is kept too, unless an earlier answer filled it."""
    headings = list(dict.fromkeys(heading for row in rows for heading in row))
    content = {heading: [row[heading] for row in rows if row.get(heading, "") != ""] for heading in headings}
    earlier = set(is_generated(content)) | {own for own in headings if folded(own) == TEXT and not content[own]}
    kept = {own: own + GIVEN * (folded(own) == TEXT) for own in headings if own not in earlier}
    is_taken = not {SUPPORT, FLAGS}.isdisjoint(map(folded, kept))
    return [
        {name: row.get(own, "") for own, name in kept.items()}
        | {OURS * (is_taken and key != TEXT) + key: value for key, value in answer.items()}
        for row, answer in zip(rows, answers, strict=True)
    ]


def encode(rows: Sequence[Row], address: str) -> bytes:
    return _WRITERS[_suffix(address)](list(rows[0]) if rows else [TEXT], rows)


def _suffix(address: str) -> str:
    return PurePosixPath(address.lower()).suffix


def _flat(heading: str, value: Any) -> Any:
    if isinstance(value, list) and heading.removeprefix(OURS) == FLAGS and all(isinstance(own, str) for own in value):
        return "; ".join(value)
    return json.dumps(value, ensure_ascii=False) if isinstance(value, list | dict) else value


def _delimited(separator: str) -> Callable[[list[str], Sequence[Row]], bytes]:
    def write(headings: list[str], rows: Sequence[Row]) -> bytes:
        writer = csv.writer(text := io.StringIO(), delimiter=separator)
        writer.writerows([headings, *([_flat(own, row[own]) for own in headings] for row in rows)])
        return text.getvalue().encode(errors="replace")

    return write


def _json_lines(_: list[str], rows: Sequence[Row]) -> bytes:
    return "".join(json.dumps(row, ensure_ascii=False) + "\n" for row in rows).encode(errors="replace")


def _parquet(headings: list[str], rows: Sequence[Row]) -> bytes:
    import pyarrow.parquet

    def column(heading: str) -> pa.Array:
        cells = [row[heading] for row in rows]
        try:
            return pa.array(
                cells if all(isinstance(own, str) for own in cells) else [None if c == "" else c for c in cells]
            )
        except (pa.ArrowException, OverflowError):
            return pa.array([str(_flat(heading, own)) for own in cells])

    pyarrow.parquet.write_table(pa.table({own: column(own) for own in headings}), sink := pa.BufferOutputStream())
    return bytes(sink.getvalue())


def _workbook(headings: list[str], rows: Sequence[Row]) -> bytes:
    """Every string is stored as text, so that none is taken for a formula."""
    from openpyxl import Workbook
    from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE
    from openpyxl.styles import Alignment, Font, PatternFill
    from openpyxl.utils import get_column_letter

    sheet, fill, wrapped = (
        (book := Workbook()).worksheets[0],
        PatternFill("solid", fgColor=_FLAGGED),
        Alignment(vertical="top", wrap_text=True),
    )
    flags = next((own for own in (OURS + FLAGS, FLAGS) if own in headings and headings[-1] == own), "")
    for number, row in enumerate([dict(zip(headings, headings, strict=True)), *rows], 1):
        for place, heading in enumerate(headings, 1):
            value, cell = _flat(heading, row[heading]), sheet.cell(number, place)
            if isinstance(value, str) and (len(value) > _LONGEST_CELL or ILLEGAL_CHARACTERS_RE.search(value)):
                raise InputError(f"row {number}: a workbook cannot hold the cell under {heading!r}; write CSV instead")
            cell.value, cell.alignment = None if value == "" else value, wrapped
            if isinstance(value, str) and value:
                cell.data_type, cell.quotePrefix = "s", value[0] in "=+-@"
            if number == 1:
                cell.font = Font(bold=True)
            elif flags and row[flags]:
                cell.fill = fill
    for place, heading in enumerate(headings, 1):
        longest = max([len(heading), *(len(str(_flat(heading, row[heading]))) for row in rows)])
        sheet.column_dimensions[get_column_letter(place)].width = min(_WIDEST, max(10, longest + 2))
    sheet.freeze_panes = "A2"
    book.save(content := io.BytesIO())
    return content.getvalue()


_WRITERS = {
    ".csv": _delimited(","),
    ".tsv": _delimited("\t"),
    ".xlsx": _workbook,
    ".parquet": _parquet,
    ".jsonl": _json_lines,
}
