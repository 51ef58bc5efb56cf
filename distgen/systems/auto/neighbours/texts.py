"""What the neighbours' texts, with the meaning's values put in, say about the text that is wanted."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from distgen.compiled import Floats, Ints, kernel, mix
from distgen.learning.bleu import ORDER
from distgen.ragged import Ragged, ragged
from distgen.systems.auto.neighbours.exemplars import Exemplars
from distgen.systems.auto.neighbours.templates import Query, Template, Templates, Words

_TEXTS_PER_NEIGHBOUR = 4  # on average; where meanings have more, fewer neighbours are read


class NeighbourTexts(NamedTuple):
    """The texts of the input's nearest neighbours, with one entry for each text, nearest first."""

    templates: list[Template]
    adapted: list[Words]
    distances: Floats
    weights: Floats  # of the smooth regression
    sharp_weights: Floats


def retrieve(exemplars: Exemplars, templates: Templates, query: Query, count: int) -> NeighbourTexts:
    distances = exemplars.distances(query.meaning)
    rows = exemplars.nearest(distances, count)
    before = itertools.accumulate((len(templates.of_row(row)) for row in rows), initial=0)
    rows = rows[: len(list(itertools.takewhile(lambda texts: texts < _TEXTS_PER_NEIGHBOUR * count, before)))]
    near, found, adapted = exemplars.neighbourhood(distances, rows), list[Template](), list[Words]()
    for own in map(templates.of_row, rows):
        matched = own[0].grouped.match(query.grouped)
        found += own
        adapted += [templates.adapt(template, query, matched) for template in own]
    sizes = [len(templates.of_row(row)) for row in rows]
    smooth, sharp = np.repeat(near.weights / sizes, sizes, axis=1)
    return NeighbourTexts(found, adapted, np.repeat(near.distances, sizes), smooth, sharp)


class Ngrams:
    """The n-grams of some texts. A repeated one counts as another the second time, as BLEU clips counts."""

    def __init__(self, texts: Sequence[Words]) -> None:
        self._ids, self._cells = _ngrams(ragged(texts))
        self._texts, self._owners = len(texts), self._cells // ORDER

    def probabilities(self, weights: Floats) -> Floats:
        """For each n-gram of each text, the weight of the texts that have it."""
        return np.bincount(self._ids, weights[self._owners]).clip(0, 1)[self._ids]

    def sums(self, figures: Floats) -> Floats:
        """Cell [text, order] sums a figure over the text's n-grams. Summed probabilities are expected matches."""
        return np.bincount(self._cells, figures, self._texts * ORDER).reshape(-1, ORDER).astype(float)


@kernel
def _ngrams(texts: Ragged) -> tuple[Ints, Ints]:
    """A number for each n-gram, and its cell `text * ORDER + order`."""
    hashes, cells = np.empty(ORDER * len(texts.values), np.int64), np.empty(ORDER * len(texts.values), np.int64)
    plain, count = np.empty(len(hashes), np.int64), 0
    for text in range(len(texts.first) - 1):
        first = count
        for start in range(texts.first[text], texts.first[text + 1]):
            hashed = 0
            for order in range(min(ORDER, texts.first[text + 1] - start)):
                hashed, earlier = mix(hashed, texts.values[start + order]), 0
                for other in range(first, count):
                    earlier += plain[other] == hashed
                plain[count], hashes[count], cells[count] = hashed, mix(hashed, earlier), text * ORDER + order
                count += 1
    return _numbered(hashes[:count]), cells[:count]


@kernel
def _numbered(hashes: Ints) -> Ints:
    """Each gets the position of the first that equals it."""
    size = 2 * len(hashes) + 1
    firsts, numbers = np.full(size, -1), np.empty(len(hashes), np.int64)
    for position in range(len(hashes)):
        slot = hashes[position] % size
        while firsts[slot] >= 0 and hashes[firsts[slot]] != hashes[position]:
            slot = (slot + 1) % size
        if firsts[slot] < 0:
            firsts[slot] = position
        numbers[position] = firsts[slot]
    return numbers
