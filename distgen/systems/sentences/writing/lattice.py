"""The exact covers of an input's facts, as a hypergraph for the shared search.

A node holds the beginnings of a text that say the same facts and can go on in the same ways. An edge adds a phrase,
or closes a sentence. Only the most promising nodes of each size are kept.
"""

from typing import NamedTuple

import numpy as np

from distgen.compiled import Floats, Ints, kernel, light_kernel

# A node's columns. SUBJECT, STEM and END are keys that a further phrase may need; ABOUT, one that a sentence may.
SUBJECT, STEM, END, ABOUT, PENDING, ENDING, COVERED = range(7)
# A phrase has the first six, as it leaves them, and these:
SAYS, MAY_REPEAT, NEEDS_FACTS, NEEDS_COLUMN, NEEDS_KEY, ANSWERS, MAY_OPEN = range(6, 13)
KEEP = -1  # in a phrase's column: the node's value stays
CLOSED = -1  # in ENDING: no sentence is open
# An edge's columns. Its phrase is ~ending where it closes a sentence.
HEAD, TAIL, PHRASE = range(3)
DISORDER, REPEATS, POSITION, UNSAID, GUESSES = range(5)  # an edge's own features


class Problem(NamedTuple):
    phrases: Ints  # [phrase, column]
    scores: Floats  # [phrase]
    positions: Floats  # [phrase, 2]: the log probability of its opening a text, and of its not doing so
    disorder: Floats  # [fact, fact]: the cost of saying the first before the second
    unsaid: Floats  # [fact]: the log odds that it is left out
    outlook: Floats  # [fact]: the best score that it can still bring
    weights: Floats  # of an edge's own features
    given: int
    required: int


class Lattice(NamedTuple):
    """Node 0 is the empty text, and the last is the root."""

    nodes: int
    edges: Ints
    features: Floats


@kernel
def build(problem: Problem, beam: int) -> Lattice:
    facts = len(problem.unsaid)
    nodes, best = (
        np.zeros((facts * (2 * beam + 4) + 2, COVERED + 1), np.int64),
        np.full(facts * (2 * beam + 4) + 2, -np.inf),
    )
    edges, features = np.zeros((facts * (6 * beam + 8) + 1, 3), np.int64), np.zeros((facts * (6 * beam + 8) + 1, 5))
    waiting = [[(0.0, 0, 0) for _ in range(0)] for _ in range(facts + 1)]  # by size: score, node and phrase
    nodes[0, ENDING], nodes[0, COVERED], best[0], size, count = CLOSED, problem.given, 0.0, 1, 0
    _offer(problem, nodes, best, 0, waiting, features[-1])
    for level in range(1, facts + 1):
        first, closable, room = size, 0, count + 4 * beam
        for offer in np.argsort(np.array([-score for score, _, _ in waiting[level]]), kind="mergesort"):
            _, tail, phrase = waiting[level][offer]
            _advance(problem.phrases[phrase], nodes[tail], nodes[size])
            head = _find(nodes, first, size)
            is_needed = head == size and closable < 2 and nodes[size, PENDING] == 0  # lest all end in a comma
            if is_needed or (count < room and (head < size or size - first < beam)):
                size, closable = size + (head == size), closable + (head == size and nodes[head, PENDING] == 0)
                edges[count, HEAD], edges[count, TAIL], edges[count, PHRASE] = head, tail, phrase
                best[head] = max(best[head], best[tail] + _place(problem, nodes[tail], tail, phrase, features[count]))
                count += 1
            elif count >= room and closable >= 2:
                break
        opened = size
        for tail in range(first, opened):
            if nodes[tail, PENDING] == 0:
                nodes[size] = 0
                nodes[size, ABOUT], nodes[size, ENDING], nodes[size, COVERED] = (
                    nodes[tail, ABOUT],
                    CLOSED,
                    nodes[tail, COVERED],
                )
                head = _find(nodes, opened, size)
                edges[count, HEAD], edges[count, TAIL], edges[count, PHRASE] = head, tail, ~nodes[tail, ENDING]
                size, best[head], count = size + (head == size), max(best[head], best[tail]), count + 1
        for tail in range(first, size):
            _offer(problem, nodes, best, tail, waiting, features[-1])
    for tail in range(1, size):
        if (
            nodes[tail, ENDING] != CLOSED
            and nodes[tail, PENDING] == 0
            and problem.required & ~nodes[tail, COVERED] == 0
        ):
            edges[count, HEAD], edges[count, TAIL], edges[count, PHRASE] = size, tail, ~nodes[tail, ENDING]
            features[count, UNSAID] = _sum_left(problem.unsaid, nodes[tail, COVERED])
            count += 1
    return _useful(edges[:count], features[:count], size + 1)


@kernel
def _offer(
    problem: Problem, nodes: Ints, best: Floats, tail: int, waiting: list[list[tuple[float, int, int]]], scratch: Floats
) -> None:
    node = nodes[tail]
    for phrase in range(len(problem.scores)):
        own = problem.phrases[phrase]
        covered = node[COVERED] | own[SAYS]
        if covered == node[COVERED] or own[SAYS] & ~own[MAY_REPEAT] & node[COVERED] or own[NEEDS_FACTS] & ~covered:
            continue
        is_sentence = own[ENDING] != KEEP
        if is_sentence != (node[ENDING] == CLOSED) or (node[PENDING] and node[PENDING] != own[ANSWERS]):
            continue
        if own[NEEDS_KEY] == 0 or node[own[NEEDS_COLUMN]] == own[NEEDS_KEY]:
            score = best[tail] + _place(problem, node, tail, phrase, scratch) + _sum_left(problem.outlook, covered)
            waiting[_size(covered & ~problem.given)].append((score, tail, phrase))


@light_kernel
def _place(problem: Problem, node: Ints, tail: int, phrase: int, features: Floats) -> float:
    """Write the features of a phrase's place after a node, and return its whole score there."""
    own = problem.phrases[phrase]
    new, covered = own[SAYS] & ~node[COVERED], own[SAYS] | node[COVERED]
    features[DISORDER] = 0.0
    for fact in range(len(problem.unsaid)):
        if new >> fact & 1:
            features[DISORDER] += _sum_left(problem.disorder[fact], covered)
    features[REPEATS], features[UNSAID] = _size(own[SAYS] & node[COVERED]), 0.0
    features[POSITION] = problem.positions[phrase, int(tail != 0)] if own[ENDING] != KEEP else 0.0
    features[GUESSES] = tail == 0 and not own[MAY_OPEN]
    score: float = problem.scores[phrase]
    for feature in range(len(features)):
        score += problem.weights[feature] * features[feature]
    return score


@light_kernel
def _advance(phrase: Ints, node: Ints, result: Ints) -> None:
    for column in range(COVERED):
        result[column] = node[column] if phrase[column] == KEEP else phrase[column]
    result[COVERED] = node[COVERED] | phrase[SAYS]


@light_kernel
def _find(nodes: Ints, first: int, new: int) -> int:
    """The node from `first` on that equals the new one; `new` if there is none."""
    for node in range(first, new):
        column = COVERED
        while column >= 0 and nodes[node, column] == nodes[new, column]:
            column -= 1
        if column < 0:
            return node
    return new


@light_kernel
def _size(facts: int) -> int:
    size = 0
    while facts:
        facts, size = facts & (facts - 1), size + 1
    return size


@light_kernel
def _sum_left(figures: Floats, covered: int) -> float:
    total = 0.0
    for fact in range(len(figures)):
        if not covered >> fact & 1:
            total += figures[fact]
    return total


@kernel
def _useful(edges: Ints, features: Floats, nodes: int) -> Lattice:
    """Without the nodes from which the root cannot be reached. Every edge comes before those that leave its head."""
    is_useful, is_kept = np.zeros(nodes, np.bool_), np.zeros(len(edges), np.bool_)
    is_useful[0] = is_useful[-1] = True
    for edge in range(len(edges) - 1, -1, -1):
        if is_useful[edges[edge, HEAD]]:
            is_useful[edges[edge, TAIL]] = is_kept[edge] = True
    numbers, kept = np.cumsum(is_useful) - 1, edges[is_kept]
    for edge in range(len(kept)):
        kept[edge, HEAD], kept[edge, TAIL] = numbers[kept[edge, HEAD]], numbers[kept[edge, TAIL]]
    return Lattice(numbers[-1] + 1, kept, features[is_kept])
