"""The numbers that strings spell, in a table's cells or in a field, and the marks that stand for no number."""

import re
import unicodedata

MISSING = frozenset({"n/a", "#n/a", "n.a.", "na", "<na>", "nan", "null", "none", "-", "--", "–", "—", "?"})

_NUMBERS = {  # by decimal mark; thousands may be grouped by the other mark, a space or an apostrophe
    mark: re.compile(
        rf"[-+]?(?:(?:0|[1-9][0-9]{{0,14}}|[1-9][0-9]{{0,2}}(?:[{other} '’][0-9]{{3}}){{1,4}})(?:[{mark}][0-9]+)?"
        rf"|[{mark}][0-9]+)(?:[eE][-+]?[0-9]{{1,2}})?"
    )
    for mark, other in (".,", ",.")
}
_PLAIN_SIGNS = str.maketrans("−–－＋．，\xa0\u202f\u2009", "---+.,   ")
_DIGIT = re.compile(r"\d")
_PLAIN = re.compile(r"-?(?:0|[1-9][0-9]{0,14})(?:\.[0-9]+)?")


def plain_number(name: str) -> float | None:
    """The number that a name spells with nothing but digits, a minus and a point. Codes such as 007 spell none."""
    return float(name) if _PLAIN.fullmatch(name) else None


def read_numbers(cell: str) -> dict[str, float]:
    """The number that a cell spells with each decimal mark that fits it. Codes such as 007 spell none."""
    if len(cell) > 60:
        return {}
    if not cell.isascii():
        cell = _DIGIT.sub(lambda digit: str(unicodedata.decimal(digit[0])), cell.translate(_PLAIN_SIGNS))
    return {
        mark: float(re.sub(rf"[^-+0-9eE{mark}]", "", cell).replace(",", "."))
        for mark, pattern in _NUMBERS.items()
        if pattern.fullmatch(cell)
    }


def evident_number(cell: str) -> float | None:
    """The number that a cell spells when no decimal mark is known: 1.234 has a decimal point, and 1,234 is unclear."""
    numbers = read_numbers(cell)
    if len(set(numbers.values())) > 1:
        return None if "," in cell or "，" in cell else numbers["."]
    return next(iter(numbers.values()), None)
