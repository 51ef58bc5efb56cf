"""The one way in which texts are compared: without regard to case, accents, or the kind of digit, dash or quote.

Each character folds to exactly one, so a position in a folded text is that position in the text.
"""

import unicodedata

_ACCENTS = range(0x300, 0x370)
_PLAIN = {"_": " ", "−": "-", "’": "'", "‘": "'", "ʼ": "'", "ς": "σ", "ı": "i"}


class _Table(dict[int, str]):
    def __missing__(self, code: int) -> str:
        self[code] = _folded(chr(code))
        return self[code]


_TABLE = _Table()


def fold(text: str) -> str:
    return text.translate(_TABLE)


def _folded(character: str) -> str:
    if character.isspace():
        return " "
    if character.isdecimal():
        return str(unicodedata.decimal(character))
    if unicodedata.category(character) == "Pd":
        return "-"
    base, *marks = list(unicodedata.normalize("NFKD", character.lower()))
    if any(ord(mark) not in _ACCENTS for mark in marks) or base.isdecimal():  # as in a Hangul syllable, or "²"
        return character
    return _PLAIN.get(base, base)


def shared_start(one: str, other: str) -> int:
    """The number of characters that two strings begin with alike."""
    differing = (position for position, (a, b) in enumerate(zip(one, other, strict=False)) if a != b)
    return next(differing, min(len(one), len(other)))
