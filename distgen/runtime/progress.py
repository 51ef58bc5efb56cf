"""Progress bars, drawn on standard error when a person is watching it."""

import sys
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, nullcontext
from typing import Any, TypeVar

from tqdm import tqdm

Item = TypeVar("Item")

# The first that a part of a phase's name is among says what is going on. Any other phase, such as `em`, aligns.
_STAGES = {
    "learning to read texts back": ("parser",),
    "trying it on held-out rows": ("tuning", "fold", "mert", "beam", "verdict"),
    "reading the rows": ("corpus", "pooled"),
    "finding the values in the texts": ("glossary", "documents", "slots"),
    "learning the sentences": ("survey", "extraction", "rules", "lm", "exemplars"),
    "saving the model": ("model",),
}
_ALIGNING = "matching words with meanings"
_bars: list["tqdm[Any]"] = []


@contextmanager
def one_bar(is_wanted: bool) -> Iterator[None]:
    """Within it, one line tells in plain words what a training does, in place of a bar for each phase."""
    if not (is_wanted and sys.stderr and sys.stderr.isatty()):
        yield
        return
    layout = "{desc} {elapsed}, step {n_fmt}"
    with tqdm(desc="checking the rows", file=sys.stderr, leave=False, bar_format=layout) as bar:
        _bars.append(bar)
        try:
            yield
        finally:
            _bars.clear()


def begin_phase(name: str) -> None:
    parts = {part.partition("-")[0] for part in name.split("/")}
    for bar in _bars:
        bar.set_description_str(next((words for words, own in _STAGES.items() if parts.intersection(own)), _ALIGNING))
        bar.update()


def progress(iterable: Iterable[Item], label: str, total: int | None = None) -> Iterator[Item]:
    """The same items, counted by a bar if there is a label and standard error is a terminal."""
    if not (label and sys.stderr and sys.stderr.isatty()):
        yield from iterable
        return
    own = (
        nullcontext(_bars[0])
        if _bars
        else tqdm(desc=label, total=total, file=sys.stderr, leave=False, dynamic_ncols=True)
    )
    with own as bar:

        def count(item: Item) -> Item:
            bar.update()
            return item

        yield from map(count, iterable)  # a loop variable would keep the last item alive
