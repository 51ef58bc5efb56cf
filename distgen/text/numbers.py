"""Numbers as they are written in text and in meanings."""

import math
import re

_NUMBER = re.compile(r"[-−]?(?:\d{1,3}(?:,\d{3})+|\d{1,15})(?:\.\d+)?")


def read_number(word: str) -> float:
    """NaN for any other word."""
    return float(word.replace(",", "").replace("−", "-")) if _NUMBER.fullmatch(word) else math.nan
