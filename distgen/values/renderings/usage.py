"""A rendering with the values that a corpus uses it for, and the choice among a kind's renderings."""

import dataclasses
from collections.abc import Sequence
from typing import Any, NamedTuple

from distgen.values.renderings.dates import Date, read_moment
from distgen.values.renderings.numbers import Digits, Spelled, read_quantity
from distgen.values.renderings.strings import Text

Rendering = Digits | Spelled | Date | Text
_TYPES: dict[str, Any] = {own.__name__: own for own in (Digits, Spelled, Date, Text)}


class Usage(NamedTuple):
    """Small numbers may be in words and large ones in millions, so a rendering has the sizes that it was met with."""

    rendering: Rendering
    low: float = 0.0
    high: float = 0.0

    def distance(self, name: str) -> float:
        size = size_of(self.rendering, name)
        return max(1.0, (self.low + 1) / (size + 1), (size + 1) / (self.high + 1))

    def to_json(self) -> list[Any]:
        return [type(self.rendering).__name__, dataclasses.asdict(self.rendering), self.low, self.high]

    @staticmethod
    def from_json(content: Sequence[Any]) -> "Usage":
        name, fields, low, high = content
        return Usage(
            _TYPES[name](**{key: tuple(v) if isinstance(v, list) else v for key, v in fields.items()}), low, high
        )


def size_of(rendering: Rendering, name: str) -> float:
    """A number without its sign, or a date's day of the month."""
    if isinstance(rendering, Date):
        return moment.time.day if (moment := read_moment(name, rendering.order)) else 0
    quantity = None if isinstance(rendering, Text) else read_quantity(name)
    return float(abs(quantity[0])) if quantity else 0


def render(usages: Sequence[Usage], name: str) -> str | None:
    """By the first rendering that was met with values of this size, or else by the nearest.

    Between millions and billions the nearest is the largest unit of which the number has at least one.
    """
    written = {usage: text for usage in usages if (text := usage.rendering.write(name))}
    if not written:
        return None
    if any(_has_day_period(usage) for usage in written):  # "3:10" alone does not say 15:10
        written = {usage: text for usage, text in written.items() if not _is_half_a_time(usage)}
    nearest = min(written, key=lambda usage: usage.distance(name))
    if nearest.distance(name) > 1 and _unit(nearest) > 1:
        fitting = [usage for usage in written if _unit(usage) <= size_of(usage.rendering, name)]
        nearest = max(fitting, key=_unit, default=nearest)
    return written[nearest]


def _has_day_period(usage: Usage) -> bool:
    return isinstance(usage.rendering, Date) and any(field[0] in "aB" for field in usage.rendering.fields)


def _is_half_a_time(usage: Usage) -> bool:
    """Whether it has the hour of a twelve-hour clock, and no word for the half of the day."""
    is_twelve_hour = isinstance(usage.rendering, Date) and any(field[0] == "h" for field in usage.rendering.fields)
    return is_twelve_hour and not _has_day_period(usage)


def _unit(usage: Usage) -> float:
    """What a rendering counts in, such as a million."""
    return 10.0**-usage.rendering.scale if isinstance(usage.rendering, Digits) else 1.0
