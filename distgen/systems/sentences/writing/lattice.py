"""The exact covers of an input's facts, as a hypergraph for the shared search.

A node holds the beginnings of a text that say the same facts and can go on in the same ways. An edge adds a phrase,
or closes a sentence. Only the most promising nodes of each size are kept.
"""

from typing import NamedTuple

import numpy as np

from distgen.compiled import Floats, Ints, kernel, light_kernel

KEEP = -1  # in a transition: the node's value stays
CLOSED = -1  # as a node's ending: no sentence is open


class Transition(NamedTuple):
    """One way to add a phrase to a partial text. The fields are the columns of `Problem.phrases`."""

    # The state after the phrase. The first four are keys that a further phrase or sentence may need.
    subject: int = 0
    stem: int = 0
    end: int = 0
    about: int = 0
    pending: int = 0  # what has to come after a comma
    ending: int = KEEP  # of the sentence that the phrase begins, if it begins one
    says: int = 0  # bit sets of facts
    may_repeat: int = 0
    needs_facts: int = 0
    follows: int = 0  # the facts that the sentence before it said in training
    needs_column: int = 0  # the state before the phrase must have `needs_key` in this column
    needs_key: int = 0
    answers: int = 0  # what may be pending


SUBJECT, STEM, END, ABOUT, PENDING, ENDING, SAYS, MAY_REPEAT, NEEDS_FACTS, FOLLOWS, NEEDS_COLUMN, NEEDS_KEY, ANSWERS = (
    range(len(Transition._fields))
)
COVERED, LATEST = ENDING + 1, ENDING + 2  # a node has the state, all its facts, and those of its latest sentence
HEAD, TAIL, PHRASE = range(3)  # an edge's columns. Its phrase is ~ending where it closes a sentence
DISORDER, REPEATS, POSITION, UNSAID, RISK = range(5)  # an edge's own features

# A sentence may refer to the one that it followed. These are the costs of its following another.
NOT_YET_SAID, SAID_EARLIER = 0.08, 0.03


class Problem(NamedTuple):
    phrases: Ints  # [phrase, column]
    scores: Floats  # [phrase]
    positions: Floats  # [phrase, 2]: the log probability of its opening a text, and of its not doing so
    position_costs: Floats  # [phrase, 2]: the cost of the risks of each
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
    """Level by level, where a node's level is the number of facts that it has said."""
    facts = len(problem.unsaid)
    most_nodes, most_edges = facts * (2 * beam + 4) + 2, facts * (6 * beam + 8) + 1
    nodes, best = np.zeros((most_nodes, LATEST + 1), np.int64), np.full(most_nodes, -np.inf)
    edges, features = np.zeros((most_edges, 3), np.int64), np.zeros((most_edges, RISK + 1))
    waiting = [[(0.0, 0, 0) for _ in range(0)] for _ in range(facts + 1)]  # by level: score, node and phrase
    nodes[0, ENDING], nodes[0, COVERED], best[0] = CLOSED, problem.given, 0.0
    size, count = 1, 0
    _offer(problem, nodes, best, 0, waiting, features[-1])
    for level in range(1, facts + 1):
        first, closable, room = size, 0, count + 4 * beam
        for offer in np.argsort(np.array([-score for score, _, _ in waiting[level]]), kind="mergesort"):
            _, tail, phrase = waiting[level][offer]
            _advance(problem.phrases[phrase], nodes[tail], nodes[size])
            head = _find(nodes, first, size)
            is_new, can_close = head == size, nodes[size, PENDING] == 0
            is_needed = is_new and can_close and closable < 2  # lest all end in a comma
            if is_needed or (count < room and (not is_new or size - first < beam)):
                if is_new:
                    size += 1
                if is_new and can_close:
                    closable += 1
                edges[count, HEAD], edges[count, TAIL], edges[count, PHRASE] = head, tail, phrase
                best[head] = max(best[head], best[tail] + _place(problem, nodes[tail], tail, phrase, features[count]))
                count += 1
            elif count >= room and closable >= 2:
                break
        opened = size
        for tail in range(first, opened):
            if nodes[tail, PENDING] == 0:
                _close(nodes[tail], nodes[size])
                head = _find(nodes, opened, size)
                if head == size:
                    size += 1
                edges[count, HEAD], edges[count, TAIL], edges[count, PHRASE] = head, tail, ~nodes[tail, ENDING]
                best[head] = max(best[head], best[tail])
                count += 1
        for tail in range(first, size):
            _offer(problem, nodes, best, tail, waiting, features[-1])
    for tail in range(1, size):
        is_complete = problem.required & ~nodes[tail, COVERED] == 0
        if is_complete and nodes[tail, ENDING] != CLOSED and nodes[tail, PENDING] == 0:
            edges[count, HEAD], edges[count, TAIL], edges[count, PHRASE] = size, tail, ~nodes[tail, ENDING]
            features[count, UNSAID] = _sum_left(problem.unsaid, nodes[tail, COVERED])
            count += 1
    return _useful(edges[:count], features[:count], size + 1)


@kernel
def _offer(
    problem: Problem, nodes: Ints, best: Floats, tail: int, waiting: list[list[tuple[float, int, int]]], scratch: Floats
) -> None:
    """Queue each phrase that can follow a node, at the level that it would reach."""
    node = nodes[tail]
    for number in range(len(problem.scores)):
        phrase = problem.phrases[number]
        covered = node[COVERED] | phrase[SAYS]
        if covered == node[COVERED] or phrase[SAYS] & ~phrase[MAY_REPEAT] & node[COVERED]:
            continue
        if phrase[NEEDS_FACTS] & ~covered or (node[PENDING] and node[PENDING] != phrase[ANSWERS]):
            continue
        is_sentence = phrase[ENDING] != KEEP
        has_key = phrase[NEEDS_KEY] == 0 or node[phrase[NEEDS_COLUMN]] == phrase[NEEDS_KEY]
        if has_key and is_sentence == (node[ENDING] == CLOSED):
            score = best[tail] + _place(problem, node, tail, number, scratch) + _sum_left(problem.outlook, covered)
            waiting[_size(covered & ~problem.given)].append((score, tail, number))


@light_kernel
def _place(problem: Problem, node: Ints, tail: int, number: int, features: Floats) -> float:
    """Write the features of a phrase's place after a node, and return its whole score there."""
    phrase = problem.phrases[number]
    new, covered = phrase[SAYS] & ~node[COVERED], phrase[SAYS] | node[COVERED]
    features[DISORDER] = features[POSITION] = features[UNSAID] = features[RISK] = 0.0
    for fact in range(len(problem.unsaid)):
        if new >> fact & 1:
            features[DISORDER] += _sum_left(problem.disorder[fact], covered)
    features[REPEATS] = _size(phrase[SAYS] & node[COVERED])
    if phrase[ENDING] != KEEP:
        side = 0 if tail == 0 else 1
        features[POSITION] = problem.positions[number, side]
        features[RISK] = problem.position_costs[number, side] + following_cost(
            phrase[FOLLOWS], node[COVERED], node[LATEST]
        )
    score: float = problem.scores[number]
    for feature in range(len(features)):
        score += problem.weights[feature] * features[feature]
    return score


@light_kernel
def following_cost(follows: int, covered: int, latest: int) -> float:
    """The cost of a sentence that followed some facts in training, after the facts of a text and its last sentence."""
    if follows == 0:
        return 0.0
    cost = NOT_YET_SAID * _size(follows & ~covered) / _size(follows)
    return cost if follows & latest else cost + SAID_EARLIER


@light_kernel
def _advance(phrase: Ints, node: Ints, result: Ints) -> None:
    for column in range(COVERED):
        result[column] = node[column] if phrase[column] == KEEP else phrase[column]
    result[COVERED] = node[COVERED] | phrase[SAYS]
    result[LATEST] = phrase[SAYS] if phrase[ENDING] != KEEP else node[LATEST] | phrase[SAYS]


@light_kernel
def _close(node: Ints, result: Ints) -> None:
    for column in range(len(node)):
        result[column] = node[column]
    result[SUBJECT] = result[STEM] = result[END] = 0
    result[ENDING] = CLOSED


@light_kernel
def _find(nodes: Ints, first: int, new: int) -> int:
    """The node from `first` on that equals the new one; `new` if there is none."""
    for node in range(first, new):
        column = LATEST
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
    """The sum over the facts that are not covered."""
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
