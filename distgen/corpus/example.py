"""A meaning paired with its texts, and a corpus of such pairs."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import TypeAlias


@dataclass(frozen=True, slots=True)
class Example:
    """An unparsed meaning, one or more reference texts, and the `file:line` that they came from."""

    meaning: str
    texts: tuple[str, ...]
    place: str


Corpus: TypeAlias = Iterable[Example]
"""Examples that can be iterated over many times, in the same order each time: a list, or a `FileCorpus`."""
