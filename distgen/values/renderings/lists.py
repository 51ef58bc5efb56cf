"""Lists: their items in a cell, and what stands between them in a text."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

from distgen.text.sentences import possible_end
from distgen.values.matcher import Passage, Span, key_of

SEPARATORS = (";", "|", "、", "，", ",", "/", "+")  # in a cell
_MOST_WORDS_BETWEEN = 3  # as in "as well as"


class Joining(NamedTuple):
    between: str = ", "
    last: str = ", "

    def write(self, items: Sequence[str]) -> str:
        return "".join(item + joint for item, joint in zip(items, [*self.joints(len(items)), ""], strict=True))

    def joints(self, items: int) -> list[str]:
        """What follows each item but the last. A comma before the conjunction is for three items or more."""
        if items == 2 and self.last.startswith(", ") and self.last[2:]:
            return [self.last[1:]]
        return [*[self.between] * (items - 2), self.last] if items > 1 else []


def split_items(cell: str, separator: str) -> tuple[str, ...]:
    return tuple(item for part in cell.split(separator) if (item := part.strip())) or (cell,)


def find_run(places: Sequence[Sequence[Span]], passage: Passage) -> tuple[list[Span], Joining] | None:
    """Where all the items follow each other, in any order and each with any article.

    `places` has the occurrences of each item. Items may have a line each, but not a sentence each.
    """
    ordered = sorted((span, item) for item, spans in enumerate(places) for span in spans)
    for first in range(len(ordered)):
        run = [ordered[first]]
        for span, item in ordered[first + 1 :]:
            if span.start >= run[-1][0].stop and all(item != other for _, other in run):
                run.append((span, item))
        bounds = [(one.stop, other.start) for (one, _), (other, _) in itertools.pairwise(run)]
        gaps = [passage.text[start:stop] for start, stop in bounds]
        is_broken = any(possible_end(passage.text, start, stop).strip() for start, stop in bounds)
        is_even = len({gap[:1] for gap in gaps[:-1]}) <= 1 and all(
            len(key_of(gap)) <= _MOST_WORDS_BETWEEN for gap in gaps
        )
        if len(run) == len(places) and is_even and not is_broken:
            between = gaps[0] if len(gaps) > 1 else ", " if gaps[0].strip() else gaps[0]
            return [span for span, _ in run], Joining(between, gaps[-1])
    return None
