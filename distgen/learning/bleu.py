"""BLEU as a tuning objective: per-sentence statistics over word ids, which add up across a corpus.

Reported scores come from sacreBLEU; this compiled copy serves the thousands of candidates that tuning weighs.
"""

import math

import numpy as np

from distgen.compiled import Ints, kernel, light_kernel
from distgen.ragged import Ragged

ORDER = 4
LENGTH, REFERENCE_LENGTH = 2 * ORDER, 2 * ORDER + 1  # after the matches and the totals of each order
STATISTICS = 2 * ORDER + 2
_NO_MATCH = 0.01  # stands in for a count of 0, so that a tiny tuning set still ranks weights


@kernel
def statistics(hypotheses: Ragged, references: Ragged) -> Ints:
    """[hypothesis, statistic], for hypotheses that all have these references."""
    rows = np.zeros((len(hypotheses.first) - 1, STATISTICS), np.int64)
    for number in range(len(rows)):
        words = hypotheses.values[hypotheses.first[number] : hypotheses.first[number + 1]]
        earlier, allowed = np.zeros(ORDER, np.int64), np.zeros(ORDER, np.int64)
        for start in range(len(words)):
            _most_occurrences(words, start, references, allowed)
            _occurrences(words, start, words, 0, start, len(words), earlier)
            for order in range(min(ORDER, len(words) - start)):
                rows[number, order] += earlier[order] < allowed[order]
                rows[number, ORDER + order] += 1
        rows[number, LENGTH] = len(words)
        rows[number, REFERENCE_LENGTH] = _closest_length(len(words), references)
    return rows


@light_kernel
def _occurrences(words: Ints, start: int, text: Ints, first: int, last: int, end: int, counts: Ints) -> None:
    """How often each n-gram at words[start] begins in text[first:last] and ends by `end`."""
    counts[:] = 0
    for position in range(first, last):
        for order in range(min(ORDER, len(words) - start, end - position)):
            if words[start + order] != text[position + order]:
                break
            counts[order] += 1


@kernel
def _most_occurrences(words: Ints, start: int, references: Ragged, most: Ints) -> None:
    first = references.first
    _occurrences(words, start, references.values, first[0], first[1], first[1], most)
    for number in range(1, len(first) - 1):
        counts = np.empty(ORDER, np.int64)
        _occurrences(words, start, references.values, first[number], first[number + 1], first[number + 1], counts)
        for order in range(ORDER):
            most[order] = max(most[order], counts[order])


@light_kernel
def _closest_length(length: int, references: Ragged) -> int:
    closest: int = references.first[1] - references.first[0]
    for number in range(1, len(references.first) - 1):
        other = references.first[number + 1] - references.first[number]
        if (abs(other - length), other) < (abs(closest - length), closest):
            closest = other
    return closest


@light_kernel
def bleu(sums: Ints) -> float:
    """The score, from 0 to 100, of summed statistics."""
    if sums[LENGTH] == 0:
        return 0.0
    log_score = min(0.0, 1 - sums[REFERENCE_LENGTH] / sums[LENGTH])
    for order in range(ORDER):
        log_score += math.log(max(sums[order], _NO_MATCH) / max(sums[ORDER + order], 1)) / ORDER
    return 100 * math.exp(log_score)
