"""Telling the columns that texts state from those whose values turn up in a text only by accident."""

from collections.abc import Sequence

from distgen.meaning.values import Value
from distgen.values.finding import Finder
from distgen.values.learning.chance import chance_of_at_least
from distgen.values.matcher import Passage

_SAMPLE = 200  # values of one column
_WRONG_ROWS = 4  # that each value is also looked for in
_USUAL = 0.6  # of its texts have the value of a column that is stated, whatever the other texts have
_ACCIDENT = 0.001  # small, because a table may have hundreds of unused columns
_FEW = 8  # values, among which one match is all the evidence that there can be
_BANDS = 32  # of size, into which the values of a number column are divided


def is_stated(met: Sequence[tuple[Value, Passage]], finder: Finder) -> bool:
    """Whether a column's values are in their own texts more often than in those of other rows."""
    sample = met[:: len(met) // _SAMPLE + 1]

    def matches(shift: int) -> int:
        texts = (sample[(row + shift) % len(sample)][1] for row in range(len(sample)))
        return sum(bool(finder.find([value], text)) for (value, _), text in zip(sample, texts, strict=True))

    hits = matches(0)
    if not hits:
        return False
    if hits >= _USUAL * len(sample) or len(sample) < _FEW:
        return True
    accidents = sum(matches(shift) for shift in range(1, _WRONG_ROWS + 1))
    rate = (accidents + 0.1) / (_WRONG_ROWS * len(sample) + 1)
    return chance_of_at_least(hits, len(sample), rate) < _ACCIDENT


def band_edges(amounts: Sequence[float]) -> list[float]:
    """The distinct amounts, or an even choice of them if they are many."""
    distinct = sorted(set(amounts))
    if len(distinct) <= _BANDS:
        return distinct
    return [distinct[round(band * (len(distinct) - 1) / (_BANDS - 1))] for band in range(_BANDS)]
