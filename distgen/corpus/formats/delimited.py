"""CSV and TSV as grids of cells."""

import csv
from collections import Counter, deque
from collections.abc import Iterator
from contextlib import suppress
from itertools import islice

import regex

from distgen.corpus.limits import MAX_LINE_LENGTH
from distgen.corpus.lines import Lines
from distgen.corpus.tables.table import Items
from distgen.errors import InputError

_LINES_TO_INSPECT = 50
_MOST_LINES_IN_A_ROW = 50  # of TSV
_NO_SEPARATOR = "\x1f"  # for one column, whose commas are then text
_CUT_FORM = regex.compile(r"\w*\([^)]*")
_DECLARED = regex.compile(r'"?sep=([^\w"])"?\s*', regex.IGNORECASE)  # Excel's first line
_QUOTED = regex.compile(r'"(?:[^"]|"")*+"')
_OPEN_QUOTE = regex.compile(r'(?:^|\t)"(?:[^"\t]|"")*+(?:\t|$)')
_TSV_CELL = regex.compile(rf"(?:^|\t)({_QUOTED.pattern}(?=\t|\Z)|[^\t]*)")


def delimited_grid(lines: Lines, name: str, tabs_first: bool) -> tuple[Items, str]:
    """The grid of `lines`, which are read many times, and its separator."""
    head = list(islice((line[:10_000] for _, line in lines if line.strip()), _LINES_TO_INSPECT))
    declared = _DECLARED.fullmatch(head[0]) if head else None
    separator = declared[1] if declared else "\t" if tabs_first and "\t" in "".join(head) else find_separator(head)[0]
    separator = separator or ("\t" if tabs_first else _NO_SEPARATOR)
    width = Counter(line.count("\t") + 1 for line in head if "\t" in line).most_common(1)

    def grid() -> Iterator[tuple[str, list[str] | InputError]]:
        content = ((n, line) for n, line in lines if not _DECLARED.fullmatch(line)) if declared else lines
        if separator == "\t":
            return _tsv_rows(content, name, width[0][0] if width else 1)
        return _csv_rows(content, name, separator)

    return grid, separator


def find_separator(head: list[str]) -> tuple[str, int]:
    """The separator that gives the most lines one width, and how many those are. Empty if none occurs."""

    def agreeing(separator: str) -> int:
        widths: Counter[int] = Counter()
        with suppress(csv.Error):
            for row in csv.reader(head, delimiter=separator, skipinitialspace=True):
                widths[len(row)] += len(row) > 1 and not _CUT_FORM.fullmatch(row[0])
        return max(widths.values(), default=0)

    counts = {separator: agreeing(separator) for separator in "\t;,"}
    best = max(counts, key=counts.__getitem__)
    return (best, counts[best]) if counts[best] else ("", 0)


def _csv_rows(lines: Lines, name: str, separator: str) -> Iterator[tuple[str, list[str] | InputError]]:
    first = last = size = 0  # of the row being read

    def feed() -> Iterator[str]:
        nonlocal first, last, size
        for last, line in lines:
            first, size = first or last, size + len(line)
            if size > MAX_LINE_LENGTH:
                raise InputError(f"{name}:{first}: the row has over {MAX_LINE_LENGTH:,} characters; check its quotes")
            yield line + "\n"

    reader = csv.reader(feed(), delimiter=separator, skipinitialspace=True, strict=True)
    while True:
        first = size = 0
        try:
            cells = [cell.strip() for cell in next(reader)]
        except StopIteration:
            return
        except csv.Error as error:
            fault = InputError(f'invalid CSV ({error}); close each quoted cell, and write "" for a quote within it')
            if last > first:  # it has swallowed other rows
                raise fault.at(f"{name}:{first}") from None
            yield f"{name}:{first}", fault
        else:
            yield f"{name}:{first}", cells


def _tsv_rows(lines: Lines, name: str, width: int) -> Iterator[tuple[str, list[str] | InputError]]:
    remaining = iter(lines)
    ahead: deque[tuple[int, str]] = deque()
    while numbered := (ahead.popleft() if ahead else next(remaining, None)):
        number, line = numbered
        cells = [cell.strip() for cell in line.split("\t")]
        if '"' in line:
            joined = None
            if _OPEN_QUOTE.search(line):
                ahead.extend(islice(remaining, _MOST_LINES_IN_A_ROW - len(ahead)))
                joined = _join_quoted(line, ahead, width)
            cells = _without_quotes(joined or cells)
        yield f"{name}:{number}", cells


def _join_quoted(line: str, ahead: deque[tuple[int, str]], width: int) -> list[str] | None:
    """The cells of a row with a tab or a line break in quotes, unless its lines are rows as they stand."""
    parts, quotes = [line], line.count('"')
    for _, following in ahead:
        if quotes % 2 == 0:
            break
        parts.append(following)
        quotes += following.count('"')
    if quotes % 2 or all(part.count("\t") + 1 == width for part in parts if part.strip()):
        return None
    cells = [cell.strip() for cell in _TSV_CELL.findall("\n".join(parts))]
    if len(cells) != width or any("\n" in cell and not _QUOTED.fullmatch(cell) for cell in cells):
        return None
    for _ in parts[1:]:
        ahead.popleft()
    return cells


def _without_quotes(cells: list[str]) -> list[str]:
    """Quotes are text, except where a spreadsheet adds them: around every cell, or one that needs them."""
    all_quoted = all(_QUOTED.fullmatch(cell) for cell in cells if cell)
    return [cell[1:-1].replace('""', '"').strip() if all_quoted or _needed_quotes(cell) else cell for cell in cells]


def _needed_quotes(cell: str) -> bool:
    return bool(_QUOTED.fullmatch(cell)) and any(mark in cell[1:-1] for mark in '",\t\n')
