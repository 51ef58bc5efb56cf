"""Renderings that a user gives as a pattern of the Unicode CLDR: `#,##0.00` for a number, `d MMMM y` for a date."""

import datetime
import re
from decimal import Decimal, InvalidOperation

from babel import dates, numbers

from distgen.errors import InputError

_NUMBER = re.compile(r"[#,]*0*(?:\.0*#*)?%?")
_DATE = re.compile(r"(?:[dy]{1,4}|[ME]{1,4}|[Hhm]{1,2}|a|[ .,:/-])+")


def check_pattern(pattern: str) -> None:
    is_number = _NUMBER.fullmatch(pattern) and set(pattern) & set("#0")
    if len(pattern) > 30 or not (is_number or (_DATE.fullmatch(pattern) and _is_date_pattern(pattern))):
        raise InputError(
            f"cannot read the rendering '{pattern}'; write one like #,##0.00 for a number, d MMMM y for a date, "
            "or `a, b or c` for a list"
        )


def _is_date_pattern(pattern: str) -> bool:
    try:
        return bool(dates.format_datetime(datetime.datetime(2001, 2, 3), pattern, locale="en"))
    except ValueError:
        return False


def by_pattern(name: str, pattern: str, language: str, decimal_comma: bool) -> str | None:
    """Nothing if the value is no number, or no ISO date."""
    try:
        if _NUMBER.fullmatch(pattern):
            return numbers.format_decimal(Decimal(name), pattern, locale="de" if decimal_comma else "en")
        return dates.format_datetime(datetime.datetime.fromisoformat(name), pattern, locale=language or "en")
    except (InvalidOperation, ValueError):
        return None
