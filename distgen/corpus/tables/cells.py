"""The values in a table's cells, whatever held them, and what a cell looks like: a form, prose or a number."""

import datetime
import json
import re
from collections.abc import Callable, Mapping
from decimal import Decimal
from statistics import median
from typing import Any, TypeAlias
from uuid import UUID

from distgen.errors import InputError
from distgen.meaning.notations.triples.triples import is_triples
from distgen.meaning.numerals import read_numbers

Cell: TypeAlias = Any
"""A trimmed string (empty if missing), a number, a list or a dictionary; or an InputError, raised if it is used."""

_FORM = re.compile(r"\((?![-\d.,]*\)$).*\)|\w+\(.*\)\.?|(?:λ|\\|lambda )\s*\$?\w+\s*[.:].*\(.*|[^\s:]+:[a-z_]+", re.S)
_QUERY = re.compile(
    r"SELECT\s.*\sFROM\s.*|(?i:select\s(?=.*[*=_(]).*\sfrom\s.*[^.?!]|\[\s*IN:.*\])", re.S
)  # or an intent
_RECORDS = re.compile(r'\[\s*\{.*|\{\s*".*|\w[\w .-]*+\[[^\[\]]*+\](?:\s*,.*\])?', re.S)
_ACTS = re.compile(r"\?\w+ ?\(.*\)|\w+ \( (?:\w+ = .*)?\)", re.S)  # the spellings that are no plain call
_INTRICATE = re.compile(r"\([^()']*+[(']|[$λ\\]|\w:\w[^()]{0,80}\)")
SENTENCE_END = re.compile(r"[.?!。？！]$")
NOT_AVAILABLE = re.compile(r"#(?:N/A|N/D|NV|N/B|Н/Д)")  # a look-up that found nothing, in several languages
_SPREADSHEET_ERROR = re.compile(
    rf"{NOT_AVAILABLE.pattern}|#GETTING_DATA|Err:[57]\d\d|#¡?DIV/0!|#¿?(?:NAME|NOM|NOME|NOMBRE|NAAM)\?"
    r"|#¡?(?:VALUE|REF|NUM|NULL|SPILL|CALC|FIELD|BLOCKED|CONNECT|BUSY|UNKNOWN|EXTERNAL|PYTHON|ERROR"
    r"|WERT|BEZUG|ZAHL|VALEUR|NOMBRE|VALOR|VALORE|WAARDE)!"
)
_SEPARATOR = re.compile(r"[;|,；，、]")
_LONGEST_ITEM = 4  # words; a longer stretch between two separators is a clause


def as_cell(value: Any) -> Cell:
    """The cell for a value from JSON, a workbook, Arrow, NumPy or pandas."""
    if isinstance(value, str):
        return value.strip()
    value = _plain(value)
    return "" if value is None else str(value).lower() if isinstance(value, bool) else value


def _plain(value: Any) -> Any:
    if value is None or type(value).__name__ in ("NAType", "NaTType"):
        return None
    if type(value).__module__ == "numpy":
        if value.ndim:
            return list(map(_plain, value))
        if value.dtype.kind == "M":
            value = value.astype("datetime64[us]")
        value = float(str(value)) if value.dtype.kind == "f" else value.item()  # 0.1 in 32 bits is still 0.1
    if isinstance(value, float | Decimal):
        return None if value != value else float(value)
    if value is None or isinstance(value, str | int | list | InputError):
        return value
    if isinstance(value, Mapping | tuple):
        return dict(value) if isinstance(value, Mapping) else list(value)
    if isinstance(value, datetime.date | datetime.time | datetime.timedelta | UUID):
        return str(value).removesuffix(" 00:00:00")
    return InputError(f"a value is of the type {type(value).__name__}; use strings, numbers, lists and dictionaries")


def usable(cell: Cell) -> Cell:
    """The cell, unless it stands for an error."""
    if isinstance(cell, InputError):
        raise InputError(str(cell))
    if isinstance(cell, str) and _SPREADSHEET_ERROR.fullmatch(cell):
        raise InputError(f"a cell holds the spreadsheet error {cell}; mend its formula, or empty it")
    return cell


def compact(value: object) -> str:
    """As JSON without spaces."""
    try:
        return json.dumps(value, ensure_ascii=False, separators=(",", ":"), default=lambda part: usable(_plain(part)))
    except InputError:
        raise
    except (TypeError, ValueError, RecursionError) as error:
        raise InputError(f"these are not records ({error}); give a list of dictionaries") from None


def is_number(cell: Cell) -> bool:
    return bool(read_numbers(cell)) if isinstance(cell, str) else isinstance(cell, int | float)


def is_form(cell: Cell) -> bool:
    """Whether it looks like a meaning: a logical form, a typed constant, records, acts or triples."""
    if isinstance(cell, str):
        return bool(_FORM.fullmatch(cell) or _QUERY.fullmatch(cell)) or _is_facts(cell)
    is_records = isinstance(cell, list) and bool(cell) and isinstance(cell[0], Mapping)
    return isinstance(cell, dict) or is_records or holds_triples(cell)


def holds_triples(cell: Cell) -> bool:
    """Whether it is a list that begins with three single values."""
    first = _plain(cell[0]) if isinstance(cell, list | tuple) and cell else None
    return isinstance(first, list) and len(first) == 3 and all(isinstance(part, str | int | float) for part in first)


def _is_facts(cell: str) -> bool:
    return bool(_RECORDS.fullmatch(cell) or _ACTS.fullmatch(cell)) or is_triples(cell)


def is_surely_form(cell: Cell) -> bool:
    """Whether it is more than a name or a remark with brackets could be."""
    return is_form(cell) and (not isinstance(cell, str) or _is_facts(cell) or bool(_INTRICATE.search(cell)))


def is_nested(cell: Cell) -> bool:
    """Whether it is a list or an object, other than triples, or records that are written with their `fields`."""
    if holds_triples(cell):
        return False
    first = cell[0] if isinstance(cell, list) and cell else cell
    return isinstance(cell, list | dict) and not (isinstance(first, Mapping) and "fields" in first)


def is_listing(cell: Cell) -> bool:
    """Whether it is a string of short items between separators, which is no prose however long it is."""
    if not isinstance(cell, str) or SENTENCE_END.search(cell):
        return False
    items = _SEPARATOR.split(cell[:200])
    is_list = len(items) > 2 or ";" in cell or "|" in cell
    return is_list and all(count_words(item) <= _LONGEST_ITEM for item in items)


def count_words(cell: Cell) -> float:
    """Roughly, and also in scripts without spaces. Of several texts, the first counts."""
    text = cell[0] if isinstance(cell, list) and cell else cell
    if not isinstance(text, str) or is_number(text):
        return 0
    start = text[:200]
    unspaced = 0 if start.isascii() else sum("\u0e00" <= c <= "\u0eff" or "\u3040" <= c <= "\u9fff" for c in start)
    return max(len(start.split()), unspaced / 2)


def most(cells: list[Cell], test: Callable[[Cell], bool]) -> bool:
    return 2 * sum(map(test, cells)) > len(cells)


def usual_words(cells: list[Cell]) -> float:
    return median(map(count_words, cells)) if cells else 0
