"""Lists: their items in a cell, and what stands between them in a text."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

from distgen.values.matcher import Passage, Span, key_of

SEPARATORS = (";", "|", "、", "，", ",", "/", "+")  # in a cell
_MOST_WORDS_BETWEEN = 3  # as in "as well as"


class Joining(NamedTuple):
    between: str = ", "
    last: str = ", "

    def write(self, items: Sequence[str]) -> str:
        """A comma before the conjunction is for three items or more."""
        last = self.last[1:] if len(items) == 2 and self.last.startswith(", ") and self.last[2:] else self.last
        return last.join(filter(None, (self.between.join(items[:-1]), items[-1])))


def split_items(cell: str, separator: str) -> tuple[str, ...]:
    return tuple(item for part in cell.split(separator) if (item := part.strip())) or (cell,)


def find_run(places: Sequence[Sequence[Span]], passage: Passage) -> tuple[Span, Joining] | None:
    """Where all the items follow each other, in any order. `places` has the occurrences of each."""
    ordered = sorted((span, item) for item, spans in enumerate(places) for span in spans)
    for first in range(len(ordered)):
        run = [ordered[first]]
        for span, item in ordered[first + 1 :]:
            if span.start >= run[-1][0].stop and all(item != other for _, other in run):
                run.append((span, item))
        gaps = [passage.text[one.stop : other.start] for (one, _), (other, _) in itertools.pairwise(run)]
        is_even = len(set(gaps[:-1])) <= 1 and all(len(key_of(gap)) <= _MOST_WORDS_BETWEEN for gap in gaps)
        if len(run) == len(places) and is_even and not any(". " in gap for gap in gaps):
            between = gaps[0] if len(gaps) > 1 else ", " if gaps[0].strip() else gaps[0]
            return Span(run[0][0].start, run[-1][0].stop), Joining(between, gaps[-1])
    return None
