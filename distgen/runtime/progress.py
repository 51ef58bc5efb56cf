"""Progress bars, drawn on standard error when a person is watching it."""

import sys
from collections.abc import Iterable, Iterator
from typing import TypeVar

from tqdm import tqdm

Item = TypeVar("Item")


def progress(iterable: Iterable[Item], label: str, total: int | None = None) -> Iterator[Item]:
    """The same items, counted by a bar if there is a label and standard error is a terminal."""
    if not (label and sys.stderr and sys.stderr.isatty()):
        yield from iterable
        return
    with tqdm(desc=label, total=total, file=sys.stderr, leave=False, dynamic_ncols=True) as bar:

        def count(item: Item) -> Item:
            bar.update()
            return item

        yield from map(count, iterable)  # a loop variable would keep the last item alive
