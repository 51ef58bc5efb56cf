"""The averaged perceptron for reranking (Collins 2002), with Lu et al.'s (2008) threshold for rejecting.

Candidates stay in their shards, which are read one at a time in each epoch. Each list begins with its reference.
"""

from collections.abc import Callable, Iterator, Sequence

import numpy as np

from distgen.compiled import Floats, Ints, kernel, light_kernel
from distgen.learning.reranker import FEATURES, CandidateLists, Reranker, linear_score, read_lists
from distgen.runtime.storage.store import Shard


def train_perceptron(shards: Sequence[Shard], examples: int, epochs: int, rate: float) -> Reranker:
    """`examples` counts those without candidates too. `rate` is the step of the indicators' weights."""

    def each() -> Iterator[CandidateLists]:
        return map(read_lists, shards)

    seen = np.zeros(FEATURES + 1, np.int64)
    for lists in each():
        _count_up_to_two(lists, seen)
    weights, weighted_updates, step = np.zeros(FEATURES + 1), np.zeros(FEATURES + 1), 1
    weights[-1] = 1.0
    for _ in range(epochs):
        for lists in each():
            step = _epoch(lists, (seen, rate), weights, weighted_updates, step)
    weights -= weighted_updates / step
    return Reranker(weights, _best_threshold(each, weights, examples))


def _best_threshold(each: Callable[[], Iterator[CandidateLists]], weights: Floats, examples: int) -> float:
    """The one that gives the best F on the training data, or minus infinity if that is to reject nothing."""
    winners = []
    for lists in each():
        rows = (_winner(lists, weights, example) for example in range(len(lists.first) - 1))
        winners += [(linear_score(lists.features.row(r), lists.scores[r], weights), lists.correct[r]) for r in rows]
    if not winners:
        return -np.inf
    scores, correct = np.array(sorted(winners, reverse=True)).T
    f = np.cumsum(correct) / (np.arange(1, len(scores) + 1) + examples)
    last = len(f) - 1 - int(f[::-1].argmax())
    return float(scores[last] + scores[last + 1]) / 2 if last + 1 < len(f) else -np.inf


@light_kernel
def _winner(lists: CandidateLists, weights: Floats, example: int) -> int:
    best, winner, first = -np.inf, 0, lists.features.first
    for row in range(lists.first[example] + 1, lists.first[example + 1]):
        own = linear_score(lists.features.values[first[row] : first[row + 1]], lists.scores[row], weights)
        if own > best:
            best, winner = own, row
    return winner


@kernel
def _count_up_to_two(lists: CandidateLists, seen: Ints) -> None:
    for feature in lists.features.values:
        seen[feature] = min(2, seen[feature] + 1)


@kernel
def _epoch(
    lists: CandidateLists, rates: tuple[Ints, float], weights: Floats, weighted_updates: Floats, step: int
) -> int:
    """A feature that occurs only once is never updated."""
    seen, rate = rates
    for example in range(len(lists.first) - 1):
        winner = _winner(lists, weights, example)
        for row, sign in ((lists.first[example], rate), (winner, -rate)):
            for feature in lists.features.values[lists.features.first[row] : lists.features.first[row + 1]]:
                if seen[feature] > 1 and lists.correct[lists.first[example]] and not lists.correct[winner]:
                    weights[feature] += sign
                    weighted_updates[feature] += sign * step
        step += 1
    return step
