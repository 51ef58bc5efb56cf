"""The sheets of an xlsx workbook as grids of cells. Only this module imports openpyxl, and only when it reads."""

import warnings
import zipfile
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager
from functools import partial
from typing import Any

from distgen.corpus.limits import MAX_LINE_LENGTH, check_expansion
from distgen.corpus.source import MAX_MEMBER_BYTES, Source, check_member
from distgen.corpus.tables.cells import Cell, as_cell
from distgen.corpus.tables.table import Items
from distgen.errors import InputError

MAX_ROWS = 1 << 20  # Excel's own limit
MAX_STRINGS_BYTES, MAX_PART_BYTES = 1 << 27, 1 << 24  # these parts are held in memory, and sheets are streamed

_REMEDY = "save the sheet as CSV"


def sheet_grids(source: Source, chosen: str | None) -> dict[str, Items]:
    """The chosen sheet, or else each visible one, by the name that messages give it."""
    with _open(source, computed=False) as book:
        titles = [sheet.title for sheet in book.worksheets if chosen or sheet.sheet_state == "visible"]
    names = {title: f"{source.name}[{title}]" if len(titles) > 1 else source.name for title in titles}
    wanted = [title for title in titles if not chosen or title.strip().casefold() == chosen.strip().casefold()]
    if not wanted:
        raise InputError(f"{source.name}: there is no sheet {chosen or 'to read'!r}; choose from {', '.join(titles)}")
    return {names[title]: partial(_rows, source, title, names[title]) for title in wanted}


def _rows(source: Source, title: str, name: str) -> Iterator[tuple[str, list[Cell] | InputError]]:
    """Formulas are read first, since among the results one that was never computed looks like an empty cell."""
    with ExitStack() as stack:
        results: Iterator[tuple[int, Any]] | None = None
        for number, row in _numbered(stack.enter_context(_open(source, computed=False))[title]):
            if number > MAX_ROWS:
                raise InputError(f"{name}: the sheet has over {MAX_ROWS:,} rows; {_REMEDY}")
            cells = [_cell(cell.value) for cell in row]
            if formulas := [index for index, cell in enumerate(row) if cell.data_type == "f"]:
                results = results or _numbered(stack.enter_context(_open(source, computed=True))[title])
                computed = next(other for its_number, other in results if its_number == number)
                for index in formulas:
                    cells[index] = _result(computed[index], row[index].coordinate)
            while cells and cells[-1] == "":
                cells.pop()
            if sum(len(cell) for cell in cells if isinstance(cell, str)) > MAX_LINE_LENGTH:
                raise InputError(f"{name}:{number}: the row has over {MAX_LINE_LENGTH:,} characters; shorten it")
            yield f"{name}:{number}", cells


def _numbered(sheet: Any) -> Iterator[tuple[int, Any]]:
    sheet.reset_dimensions()  # some programs write them wrongly
    return enumerate(sheet.iter_rows(), start=1)


def _cell(value: Any) -> Cell:
    if isinstance(value, float):
        return float(f"{value:.15g}")  # the digits that a spreadsheet shows
    return as_cell(value.replace("_x000D_", "\r") if isinstance(value, str) else value)


def _result(cell: Any, coordinate: str) -> Cell:
    if cell.value is None and cell.data_type == "n":
        return InputError(f"the formula in {coordinate} has no result; open and save the workbook in a spreadsheet")
    return _cell(cell.value)


@contextmanager
def _open(source: Source, computed: bool) -> Iterator[Any]:
    import openpyxl

    with source.open(seekable=True) as file:
        try:
            with zipfile.ZipFile(file) as archive:
                _check_parts(archive.infolist(), source.name)
            with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which are not read
                book = openpyxl.load_workbook(file, read_only=True, data_only=computed, keep_links=False)
            with closing(book):
                yield book
        except InputError:
            raise
        except Exception as error:  # openpyxl has no error of its own for a damaged file
            cause = str(error.__cause__ or error)[:100] or type(error).__name__
            raise InputError(
                f"{source.name}: cannot read it as a workbook ({cause}); save it as xlsx or CSV, or unpack it"
            ) from None


def _check_parts(parts: list[zipfile.ZipInfo], name: str) -> None:
    for part in parts:
        path = part.filename.lower()
        limit = MAX_STRINGS_BYTES if "sharedstrings" in path else MAX_PART_BYTES
        is_never_held = "worksheets/sheet" in path or any(
            word in path for word in ("media/", "pivotcache", "calcchain")
        )
        check_member(part, MAX_MEMBER_BYTES if is_never_held else limit, name, _REMEDY)
    check_expansion(sum(part.compress_size for part in parts), sum(part.file_size for part in parts), name, _REMEDY)
