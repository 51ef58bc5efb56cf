"""The pieces that a text about some records can be made of: its neighbours' segments, where they are true of it."""

import functools
import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from distgen.model.files import Files
from distgen.systems.auto.neighbours.matching import UNMATCHED
from distgen.systems.auto.neighbours.templates import Query, Template, Words
from distgen.systems.auto.neighbours.texts import NeighbourTexts
from distgen.systems.auto.resources import Resources
from distgen.systems.auto.segments import NOBODY, Segment, segment

START, ANY = -2, -3  # what a piece can follow, besides a value
EXPECTED = 0.6  # the share of the neighbours with a value that must say it, for ours to have to
LAST_RESORT = 1e-4  # the weight of a piece that no text has
_LONGEST = 3  # segments in a piece
_SPECIALISTS = 5  # further examples read for a value that the neighbours hardly say


class Piece(NamedTuple):
    after: int
    values: tuple[int, ...]  # none for an ending
    scored: Words  # as the language model sees them
    words: Words


class Stock(NamedTuple):
    weights: dict[Piece, float]  # of the texts that have each
    origins: dict[Piece, str]  # the nearest of them
    chances: list[float]  # that each value is said
    having: list[float]  # the weight of the texts that could have said it
    required: set[int]
    copy_faults: list[int]  # for each neighbour's text: its false segments, and the required values that it lacks


class Cutter:
    def __init__(self, files: Files, resources: Resources) -> None:
        aligner, self._resources = files.aligner(), resources
        self._segments = functools.lru_cache(maxsize=8192)(
            functools.partial(segment, aligner=aligner, resources=resources)
        )

    def stock(self, query: Query, neighbours: NeighbourTexts) -> Stock:
        closeness = np.exp(2 * (neighbours.distances[0] - neighbours.distances) / max(1, neighbours.distances.mean()))
        weights = (neighbours.weights.clip(0) + closeness / closeness.sum()) / 2
        stock = Stock({}, {}, [0.0] * len(query.values), [0.0] * len(query.values), set(), [])
        rows = [self._add(stock, t, query, w) for t, w in zip(neighbours.templates, weights.tolist(), strict=True)]
        for number, value in enumerate(query.values):
            if stock.having[number] < 0.1:
                feature = value.kind if query.is_slot[number] else f"{value.kind}={value.name}"
                for template in self._specialists(neighbours, feature):
                    self._add(stock, template, query, 0.01)
            if (
                self._resources.glossary.is_required(value) and self._resources.glossary.kind(value).said
            ) or stock.chances[number] > EXPECTED * stock.having[number]:
                stock.required.add(number)
                alone = Piece(ANY, (number,), query.wordings[number], query.wordings[number])
                if not stock.chances[number]:
                    stock.weights[alone], stock.origins[alone] = LAST_RESORT, ""
        for singles in rows:
            said = {value for single in singles if single for value in single.values}
            stock.copy_faults.append(singles.count(None) + len(stock.required - said))
        return stock

    def _specialists(self, neighbours: NeighbourTexts, feature: str) -> Iterator[Template]:
        for row in self._resources.exemplars.nearest(neighbours.all_distances, _SPECIALISTS, feature):
            yield from self._resources.templates.of_row(row)[:_SPECIALISTS]

    def _add(self, stock: Stock, template: Template, query: Query, weight: float) -> list[Piece | None]:
        """Take a text's pieces into the stock, and return its single segments as pieces.

        Where the query has more records of a type than the text, each of them gets a turn.
        """
        shifts = range(1 + template.grouped.shortfall(query.grouped))
        matches = [template.grouped.match(query.grouped, shift) for shift in shifts]
        turns = [list(self._singles(template, query, matched)) for matched in matches]
        pairs = (pair for matched in matches for pair in zip(template.values, matched, strict=True))
        for n in {n for own, n in pairs if n != UNMATCHED and (query.is_slot[n] or own.name == query.values[n].name)}:
            stock.having[n] += weight
        for piece in dict.fromkeys(piece for singles in turns for piece in _joined(singles)):
            stock.weights[piece] = stock.weights.get(piece, 0.0) + weight
            stock.origins.setdefault(piece, template.place)
            if len(piece.values) == 1:
                stock.chances[piece.values[0]] += weight
        return turns[0]

    def _singles(self, template: Template, query: Query, matched: list[int]) -> Iterator[Piece | None]:
        after = START
        for own in self._segments(template):
            yield self._single(template, own, query, matched, after)
            after = matched[own.value] if matched[own.value] != UNMATCHED else ANY

    def _single(self, template: Template, own: Segment, query: Query, matched: list[int], after: int) -> Piece | None:
        """None if the segment is not true of the query."""

        def holds(theirs: int) -> bool:
            value, ours = template.values[theirs], matched[theirs]
            return ours != UNMATCHED and (value.amount is not None or value.name == query.values[ours].name)

        if not all(map(holds, own.claims)):
            return None
        scored, words, position = list[int](), list[int](), own.start
        for mention in own.mentions:
            ours = matched[mention.value]
            if ours == UNMATCHED or not (query.is_slot[ours] or holds(mention.value)):
                return None
            between = template.words[position : mention.start]
            said = self._resources.templates.say(template, mention, query, ours)
            is_class = query.is_slot[ours]
            scored += [*between, *([self._resources.class_id(query.values[ours])] if is_class else said)]
            words, position = [*words, *between, *said], mention.stop
        rest, values = template.words[position : own.stop], () if own.value == NOBODY else (matched[own.value],)
        return Piece(after, values, (*scored, *rest), (*words, *rest))


def _joined(singles: Sequence[Piece | None]) -> Iterator[Piece]:
    """Each, and each run of a few; an ending joins nothing."""
    for start, piece in enumerate(singles):
        if piece:
            yield piece
            for more in itertools.takewhile(lambda p: p and p.values, singles[start + 1 : start + _LONGEST]):
                assert more is not None
                piece = Piece(
                    piece.after, piece.values + more.values, piece.scored + more.scored, piece.words + more.words
                )
                yield piece
