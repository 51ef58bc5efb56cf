"""Dates and times in any order and language, and the renderings of that kind which could have given a text."""

import datetime
import functools
import itertools
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from distgen.values import locales
from distgen.values.folding import fold
from distgen.values.matcher import Passage, key_of

_DATE = re.compile(r"(\d{1,4})([-/.])(\d{1,2})(?:\2(\d{1,4}))?")
_TIME = re.compile(r"(\d{1,2}):(\d\d)(?::(\d\d)(?:\.\d+)?)?(?: ?([ap])m)?(?:z|[-+]\d\d:?\d\d)?", re.I)
_CLOCK = "hm"  # the order of a time without a colon, such as 1730
_ORDERS = ("ymd", "dmy", "mdy", _CLOCK)
_ORDINAL, _DOTTED = "do", "a."  # fields of ours: "1st", and "p.m."
# CLDR's fields, by the part of a moment that each gives. Of those that fit a corpus equally well, the first is taken.
_FIELDS = {
    "year": ("y", "yy"),
    "month": ("MMMM", "LLLL", "MMM", "M", "MM"),
    "day": ("d", "dd", _ORDINAL),
    "weekday": ("EEEE", "EEE"),
    "hour": ("H", "HH", "h", "hh"),
    "minute": ("mm",),
    "second": ("ss",),
    "period": ("a", _DOTTED),
}
_PART = {field: part for part, fields in _FIELDS.items() for field in fields}
_NAMED = ("MMMM", "LLLL", "MMM", "EEEE", "EEE")
_CASES: dict[str, Callable[[str], str]] = {"": str, "lower": str.lower, "upper": str.upper, "title": str.capitalize}
_LONGEST_GAP = 9  # characters between two fields, as in ", at " or " de "
_MOST_PROPOSALS = 64


class Moment(NamedTuple):
    time: datetime.datetime
    parts: frozenset[str]  # that the value gives


@functools.lru_cache(maxsize=1 << 14)
def read_moment(name: str, order: str) -> Moment | None:
    """`order` is that of the year, month and day in the value."""
    name = name.strip('"')
    if order == _CLOCK:
        return read_moment(f"{name[:-2]}:{name[-2:]}", _ORDERS[0]) if name.isdigit() else None
    date = _DATE.match(name)
    rest = name[date.end() :].lstrip("T ") if date else name
    time, numbers = _TIME.fullmatch(rest), {"y": "2000", "m": "1", "d": "1"}
    given = dict(zip(order, filter(None, date.group(1, 3, 4)), strict=False)) if date else {}
    if (rest and not time) or not (date or time) or (not date and order != _ORDERS[0]):
        return None
    if date and (
        len(given.get("y", "")) not in ((4,) if order[0] == "y" else (2, 4)) or (date[2] == "." and not date[4])
    ):
        return None
    year, month, day = (int((numbers | given)[letter]) for letter in "ymd")
    if year < 100 and len(given["y"]) == 2:
        year = datetime.datetime.strptime(given["y"], "%y").year
    hour, minute, second = (int(part or 0) for part in time.group(1, 2, 3)) if time else (0, 0, 0)
    hour = hour % 12 + 12 * (time[4].lower() == "p") if time and time[4] else hour
    parts = ["year", "month"] * bool(date) + ["day", "weekday"] * ("d" in given)
    parts += ["hour", "minute", "period", *["second"] * bool(time[3])] if time else []
    try:
        return Moment(datetime.datetime(year, month, day, hour, minute, second), frozenset(parts))
    except ValueError:
        return None


def moments(name: str) -> list[tuple[str, Moment]]:
    return [
        (order, moment) for order in _ORDERS if name.lstrip('"')[:1].isdigit() and (moment := read_moment(name, order))
    ]


@dataclass(frozen=True)
class Date:
    language: str
    order: str
    fields: tuple[str, ...]  # each may end in a colon and a letter case
    gaps: tuple[str, ...]  # the text after each field

    def write(self, name: str) -> str | None:
        """Nothing for a time whose minutes would be lost."""
        moment, parts = read_moment(name, self.order), {_PART[field.partition(":")[0]] for field in self.fields}
        if (
            not moment
            or not parts <= moment.parts
            or ("hour" in parts and "minute" not in parts and moment.time.minute)
        ):
            return None
        pieces = (_write(moment.time, field, self.language) for field in self.fields)
        return "".join(piece + gap for piece, gap in zip(pieces, self.gaps, strict=True))


@functools.lru_cache(maxsize=1 << 16)
def _write(time: datetime.datetime, field: str, language: str) -> str:
    from babel.dates import format_datetime

    field, _, case = field.partition(":")
    if field == _ORDINAL:
        is_known = language in locales.spelling_languages()
        return (is_known and locales.spelled(time.day, language, locales.ORDINAL_DIGITS)) or str(time.day)
    written = format_datetime(time, field.rstrip("."), locale=locales.locale(language))
    return _CASES[case]("".join(f"{letter}." for letter in written) if field == _DOTTED else written)


def fitting_language(samples: Sequence[tuple[str, Passage]], usual: str) -> str:
    """The one whose names of months and days the texts have most often. Many share some, so the corpus's is first."""
    dated = [(found, passage) for name, passage in samples if (found := moments(name)) and "month" in found[0][1].parts]

    def fit(language: str) -> int:
        return sum(any(_has_name(moment, passage, language) for _, moment in found) for found, passage in dated)

    best, most = usual, 0
    for language in (usual, *locales.languages()):
        if (own := fit(language)) > most and 10 * own >= len(dated):
            best, most = language, own
        if 3 * most >= 2 * len(dated):
            break
    return best


def _has_name(moment: Moment, passage: Passage, language: str) -> bool:
    keys = (key_of(_write(moment.time, field, language)) for field in _NAMED)
    return any(
        key and len("".join(key)) > 2 and not key[0].isdigit() and set(key) <= passage.places.keys() for key in keys
    )


def propose_dates(name: str, passage: Passage, language: str) -> Iterator[Date]:
    """The longest chains of fields that stand close together in the text."""
    for order, moment in moments(name):
        found = sorted(_occurrences(moment, passage, language), key=lambda occurrence: occurrence.start)
        chains = itertools.chain.from_iterable(_chains([first], found, passage) for first in found)
        whole = [chain for chain in itertools.islice(chains, 50 * _MOST_PROPOSALS) if _is_whole(chain)]
        longest = max((chain[-1].stop - chain[0].start for chain in whole), default=0)
        for chain in [own for own in whole if own[-1].stop - own[0].start == longest][:_MOST_PROPOSALS]:
            gaps = [passage.text[one.stop : other.start] for one, other in itertools.pairwise(chain)]
            last = passage.text[chain[-1].stop : chain[-1].stop + 1]  # the counter in 6月20日
            counter = last if len(chain) > 1 and last.isalpha() and not last.isascii() and gaps[-1].isalpha() else ""
            is_time = ":" in gaps or any(own.part == "period" for own in chain)
            if order != _CLOCK or is_time:
                yield Date(language, order, tuple(own.field for own in chain), (*gaps, counter))


class _Occurrence(NamedTuple):
    start: int
    stop: int
    field: str
    part: str


def _occurrences(moment: Moment, passage: Passage, language: str) -> Iterator[_Occurrence]:
    for field in (field for field, part in _PART.items() if part in moment.parts):
        written = _write(moment.time, field, language)
        before, after = (r"\d" if c.isdigit() else r"[a-zß-ӿ]" for c in (fold(written)[0], fold(written)[-1]))
        for match in re.finditer(f"(?<!{before}){re.escape(fold(written))}(?!{after})", passage.folded):
            shown = passage.text[match.start() : match.end()]
            case = next((case for case, change in _CASES.items() if change(written) == shown), "")
            yield _Occurrence(*match.span(), f"{field}:{case}" if case else field, _PART[field])


def _chains(chain: list[_Occurrence], found: Sequence[_Occurrence], passage: Passage) -> Iterator[list[_Occurrence]]:
    yield chain
    for own in found:
        gap = passage.text[chain[-1].stop : own.start]
        is_near = chain[-1].stop <= own.start and len(gap) <= _LONGEST_GAP and not any(map(str.isdigit, gap))
        if is_near and all(own.part != other.part for other in chain):
            yield from _chains([*chain, own], found, passage)


def _is_whole(chain: Sequence[_Occurrence]) -> bool:
    """A small number alone is no date, nor is an hour that could be of the morning or of the evening."""
    parts = {own.part for own in chain}
    if len(chain) == 1:
        return chain[0].field.partition(":")[0] in ("y", *_NAMED)
    return ("day" not in parts or bool(parts & {"month", "weekday"})) and (
        "hour" in parts or not parts & {"minute", "period"}
    )
