"""What the neighbours' texts, with the meaning's values put in, say about the text that is wanted."""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from distgen.compiled import Floats, Ints, kernel, mix
from distgen.learning.bleu import ORDER
from distgen.ragged import Ragged, ragged
from distgen.systems.auto.memory import Memory
from distgen.systems.auto.neighbours.templates import Subject, Template, Words

_TEXTS_PER_NEIGHBOUR = 4  # on average; where meanings have more, fewer neighbours are read


class Evidence(NamedTuple):
    """One entry for each text, nearest first."""

    templates: list[Template]
    adapted: list[Words]
    distances: Floats
    weights: Floats  # of the smooth regression
    sharp_weights: Floats
    everyones: Floats  # the distance to every training example


def gather(memory: Memory, subject: Subject, count: int) -> Evidence:
    exemplars, templates, distances = memory.exemplars, memory.templates, memory.exemplars.distances(subject.meaning)
    rows = exemplars.nearest(distances, count)
    before = itertools.accumulate((len(templates.of_row(row)) for row in rows), initial=0)
    rows = rows[: len(list(itertools.takewhile(lambda texts: texts < _TEXTS_PER_NEIGHBOUR * count, before)))]
    near, found, adapted = exemplars.neighbourhood(distances, rows), list[Template](), list[Words]()
    for own in map(templates.of_row, rows):
        matched = own[0].grouped.match(subject.grouped)
        found += own
        adapted += [templates.adapt(template, subject, matched) for template in own]
    sizes = [len(templates.of_row(row)) for row in rows]
    smooth, sharp = np.repeat(near.weights / sizes, sizes, axis=1)
    return Evidence(found, adapted, np.repeat(near.distances, sizes), smooth, sharp, distances)


class Ngrams:
    """Those of some texts. A repeated n-gram is another one the second time, which is how BLEU clips counts."""

    def __init__(self, texts: Sequence[Words]) -> None:
        hashes, self._cells = _ngrams(ragged(texts))
        self._ids, self._texts = np.unique(hashes, return_inverse=True)[1], len(texts)

    def chances(self, weights: Floats) -> Floats:
        """For each n-gram of each text, the weight of the texts that have it."""
        return np.bincount(self._ids, weights[self._cells // ORDER]).clip(0, 1)[self._ids]

    def sums(self, figures: Floats) -> Floats:
        """[text, order]: the total of a figure for each n-gram. That of the chances is the expected matches."""
        return np.bincount(self._cells, figures, self._texts * ORDER).reshape(-1, ORDER).astype(float)


@kernel
def _ngrams(texts: Ragged) -> tuple[Ints, Ints]:
    """Their hashes, and for each `text * ORDER + order`."""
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
    return hashes[:count], cells[:count]
