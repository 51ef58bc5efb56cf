"""Chooses a corpus's notation by weighing a sample of its meanings, and recognises some notations that we lack.

The notation whose outline fits most meanings leads. Among those that fit most of the same meanings, the one with
the strongest evidence wins: a proof in any meaning, or else hints in enough of them, or else the outline alone.
"""

import logging
import re
from collections.abc import Sequence
from typing import NamedTuple

from distgen.errors import InputError
from distgen.meaning.notations.protocol import Fit, Structure, unquoted
from distgen.meaning.notations.registry import NOTATIONS

log = logging.getLogger(__name__)

_INSPECTED = 5000  # characters of a meaning
_HABIT_SHARE = 0.25  # of the sample must show a mark, for it to be the corpus's habit and no accident
_RIVAL_SHARE = 1 / 3  # of the sample must be in another notation, for those meanings to be more than bad rows
_WITHOUT_MEANINGS = "funql"  # any would do, since the reader of the corpus reports that it is empty
_UNSUPPORTED = {
    "AMR": re.compile(r"^\s*\(\s*(?:[a-z]+\d*\s*/\s*[\w-]+\s+:\w|[a-z]\d*\s+/\s+[\w-]{2,}\s*\)\s*$)"),
    "regular expressions": re.compile(
        r"\.\s?\*|[)\]][*+?]|[)\]]\s[*+]\s*(?:$|\))|[)\]]\s?\{\s?\d+\s?,|\[[^\[\]\s]*(?:a-z|A-Z|0-9)"
        r"|\\[bdws](?:[*+?{(\[\\]|$)|^\^.*\$$"
    ),
}


class _Evidence(NamedTuple):
    name: str
    fitting: frozenset[int]  # the numbers of the meanings that have its outline
    hints: int
    strength: Fit


def detect(meanings: Sequence[str]) -> str:
    """The name of the notation. Raises an InputError if there is none, or if the sample does not decide."""
    if not (sample := [meaning[:_INSPECTED] for meaning in meanings]):
        return _WITHOUT_MEANINGS
    _refuse_unsupported(sample)
    weighed = [_weigh(name, sample) for name in NOTATIONS]
    if not (supported := [own for own in weighed if own.strength >= Fit.PLAIN]):
        raise InputError(f"meanings such as {sample[0][:60]!r} are in no notation that distgen knows; {_remedy()}")
    leader = max(supported, key=lambda own: (len(own.fitting), -min(own.fitting)))
    close = [own for own in supported if 2 * len(own.fitting & leader.fitting) > len(leader.fitting)]
    best = max(close, key=lambda own: own.strength)
    for other in weighed:
        if not _read_alike(best.name, other.name):
            _compare(best, other, len(sample), other in close)
    return best.name


def _weigh(name: str, sample: Sequence[str]) -> _Evidence:
    fits = list(map(NOTATIONS[name].detect, sample))
    hints = fits.count(Fit.HINT)
    counted = fits if _is_habit(hints, len(sample)) else [fit for fit in fits if fit != Fit.HINT]
    fitting = frozenset(number for number, fit in enumerate(fits) if fit)
    return _Evidence(name, fitting, hints, max(counted, default=Fit.NONE))


def _is_habit(count: int, size: int) -> bool:
    """One meaning makes no habit, unless it is half of the sample."""
    return 2 * count >= size or count >= max(2, _HABIT_SHARE * size)


def _read_alike(first: str, second: str) -> bool:
    """A model of either spelling of lambda terms reads the other too."""
    return first == second or NOTATIONS[first].structure is NOTATIONS[second].structure is Structure.TERM


def _compare(best: _Evidence, other: _Evidence, size: int, is_close: bool) -> None:
    """Raises if the other notation has as good a claim, and warns if it has some."""
    apart = len(other.fitting - best.fitting) if other.strength >= Fit.PLAIN else 0
    if (is_close and other.strength == best.strength) or apart >= max(2, _RIVAL_SHARE * size):
        raise InputError(
            f"both {best.name} and {other.name} fit these meanings ({len(best.fitting)} and {len(other.fitting)} "
            f"of the first {size}); write them all in one notation, and choose it with --set notation=NAME"
        )
    if best.strength == Fit.PLAIN and other.hints > 1:
        log.warning(
            "the meanings are read as %s, but %d of the first %d could be %s; if they are, --set notation=%s",
            *(best.name, other.hints, size, other.name, other.name),
        )


def _refuse_unsupported(sample: Sequence[str]) -> None:
    bare = list(map(unquoted, sample))
    for name, sign in _UNSUPPORTED.items():
        shown = [meaning for meaning, own in zip(sample, bare, strict=True) if sign.search(own)]
        if _is_habit(len(shown), len(sample)):
            raise InputError(
                f"meanings such as {shown[0][:60]!r} look like {name}, a notation that distgen lacks; {_remedy()}"
            )


def _remedy() -> str:
    return f"rewrite them as one of {', '.join(NOTATIONS)}, or --set notation=NAME if that is what they are"
