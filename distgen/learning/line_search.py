"""Och's (2003) exact line search, and the search for BLEU-optimal weights that is built on it.

Along a line through weight space each candidate's score is linear, so a sentence's best candidate changes
only at the corners of their upper envelope. Sweeping all sentences' corners gives BLEU on every interval.
"""

import heapq
from typing import NamedTuple

import numpy as np

from distgen.compiled import Floats, Ints, kernel, light_kernel
from distgen.hypergraph.search import weigh
from distgen.learning.bleu import STATISTICS, bleu

_NARROWEST = 1e-9  # an interval narrower than this is rounding noise, which no weights could hit again


class Candidates(NamedTuple):
    """Those of sentence s are the rows from first[s] to first[s + 1]; every sentence has some."""

    first: Ints
    features: Floats
    statistics: Ints


class Direction(NamedTuple):
    vector: Floats
    slopes: Floats  # [candidate]
    order: Ints  # each sentence's candidates by rising slope


def direction(candidates: Candidates, vector: Floats) -> Direction:
    slopes = weigh(candidates.features, vector)
    sentences = np.repeat(np.arange(len(candidates.first) - 1), np.diff(candidates.first))
    return Direction(vector, slopes, np.lexsort((slopes, sentences)))


class Effort(NamedTuple):
    restarts: int  # random starting points, besides the current weights
    resamples: int  # bootstrap samples of the tuning set; 0 for the set itself


def optimise(candidates: Candidates, start: Floats, effort: Effort, random: np.random.Generator) -> Floats:
    """The best weights that climbing finds, averaged over the resamples and scaled to unit L1 norm.

    On a hundred sentences BLEU has narrow peaks that hold for no other text. Each resample has its own, so
    the average lies on the broad plateau that they share.
    """
    size, sizes = len(start), np.diff(candidates.first)
    directions = [direction(candidates, v) for v in np.vstack((np.eye(size), random.normal(size=(size, size))))]
    total = np.zeros(size)
    for _ in range(effort.resamples or 1):
        sample = candidates
        if effort.resamples:
            times = np.bincount(random.integers(len(sizes), size=len(sizes)), minlength=len(sizes))
            sample = candidates._replace(statistics=candidates.statistics * np.repeat(times, sizes)[:, None])
        starts = [start, *random.uniform(-1, 1, (effort.restarts, size))]
        total += max((_climb(sample, point, directions) for point in starts), key=lambda found: found[0])[1]
    return total / float(np.abs(total).sum())


def _climb(candidates: Candidates, weights: Floats, directions: list[Direction]) -> tuple[float, Floats]:
    """Go round the directions until none of them gains."""
    weights = weights / np.abs(weights).sum()
    scores, best, failures, turn = weigh(candidates.features, weights), -1.0, 0, 0
    while failures < len(directions):
        along = directions[turn % len(directions)]
        step, reached = line_search(candidates, scores, along)
        moved = weights + step * along.vector
        if reached > best + 1e-9 and moved.any():
            weights, best, failures = moved / np.abs(moved).sum(), reached, 0
            scores = weigh(candidates.features, weights)
        failures, turn = failures + 1, turn + 1
    return best, weights


@kernel
def line_search(candidates: Candidates, scores: Floats, along: Direction) -> tuple[float, float]:
    """The step from the point where the candidates have `scores` that gives the best BLEU, and that BLEU."""
    sums = np.zeros(STATISTICS, np.int64)
    corners = [(0.0, 0, 0) for _ in range(0)]  # the step at which one candidate gives way to another
    hull, since = np.empty(len(scores), np.int64), np.empty(len(scores))
    for sentence in range(len(candidates.first) - 1):
        rows = along.order[candidates.first[sentence] : candidates.first[sentence + 1]]
        for corner in range(1, _upper_envelope(rows, scores, along.slopes, hull, since)):
            heapq.heappush(corners, (since[corner], hull[corner - 1], hull[corner]))
        for statistic in range(STATISTICS):
            sums[statistic] += candidates.statistics[hull[0], statistic]
    best_step, best = (corners[0][0] - 1 if corners else 0.0), bleu(sums)
    while corners:
        low, old, new = heapq.heappop(corners)
        for statistic in range(STATISTICS):
            sums[statistic] += candidates.statistics[new, statistic] - candidates.statistics[old, statistic]
        high = corners[0][0] if corners else low + 2
        if high - low > _NARROWEST:
            step, reached = (low + high) / 2, bleu(sums)
            if reached > best or (reached == best and abs(step) < abs(best_step)):
                best_step, best = step, reached
    return best_step, best


@light_kernel
def _upper_envelope(rows: Ints, scores: Floats, slopes: Floats, hull: Ints, since: Floats) -> int:
    """Fill in which rows are on top, left to right, and from which step; return how many there are."""
    size = 0
    for row in rows:
        crossing = -np.inf
        while size:
            top = hull[size - 1]
            if slopes[row] == slopes[top]:
                crossing = -np.inf if scores[row] > scores[top] else np.inf
            else:
                crossing = (scores[top] - scores[row]) / (slopes[row] - slopes[top])
            if crossing > since[size - 1]:
                break
            size, crossing = size - 1, -np.inf
        if crossing < np.inf:
            hull[size], since[size] = row, crossing
            size += 1
    return size
