"""A text that one of `auto`'s sources proposes."""

from collections.abc import Callable, Mapping
from typing import NamedTuple, Protocol

from distgen.model.derivation import Step
from distgen.systems.auto.neighbours.templates import Query, Words
from distgen.systems.auto.neighbours.texts import NeighbourTexts


class Candidate(NamedTuple):
    words: Words
    score: float
    derive: Callable[[], Step]
    faults: int = 0  # that the source knows of, and the faithfulness check cannot see
    doubt: str = ""  # what it guesses
    is_copy: bool = False


class Proposal(NamedTuple):
    candidates: list[Candidate]  # best first
    copy_faults: list[int]  # for each of the neighbours' texts, were it taken whole
    warnings: tuple[str, ...] = ()


class Source(Protocol):
    def propose(self, query: Query, neighbours: NeighbourTexts, bias: Mapping[int, float]) -> Proposal:
        """`bias` is added to the score of a text for each of these words that it has."""
