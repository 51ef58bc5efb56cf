"""Numbers as they are written in text and in meanings."""

import math
import re
from decimal import Decimal

_NUMBER = re.compile(r"[-−]?(?:\d{1,3}(?:,\d{3})+|\d{1,15})(?:\.\d+)?")
_PLAIN = re.compile(r"(-?)([1-9][0-9]{0,14}|0)(?:\.([0-9]+))?")
_SEPARATED = re.compile(r"[-−]?\d+(?:[.,]\d+)+")
_EXCHANGE = str.maketrans(".,", ",.")


def read_number(word: str) -> float:
    """NaN for any other word."""
    return float(word.replace(",", "").replace("−", "-")) if _NUMBER.fullmatch(word) else math.nan


def is_plain(word: str) -> bool:
    """Whether it is a number as meanings write them."""
    return bool(_PLAIN.fullmatch(word))


def write_number(number: float) -> str:
    """With every digit, and without an exponent or trailing zeros."""
    written = f"{Decimal(repr(number)):f}"
    return written.rstrip("0").rstrip(".") if "." in written else written


def exchange_separators(token: str) -> str:
    """1.200,5 for 1,200.5, and the other way round. Any other token stays as it is."""
    return token.translate(_EXCHANGE) if _SEPARATED.fullmatch(token) else token
