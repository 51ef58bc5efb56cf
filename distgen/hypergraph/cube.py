"""Cube pruning (Chiang 2007): intersect a hypergraph with a language model, approximately.

Each node splits into items, one for each pair of boundary words that its best few derivations have. With
c = order - 1 words of context, an item's first c words cannot be scored yet: an estimate ranks them, and the
edge that puts words before them pays their true score.
"""

import heapq
from typing import NamedTuple

import numpy as np

from distgen.compiled import Floats, Ints, kernel, light_kernel
from distgen.hypergraph.graph import NO_TAIL, Hypergraph, group_by_head
from distgen.hypergraph.ragged import Ragged
from distgen.text.language_model import BEGIN, END, NgramCache, hash_words, score_word


class Rescored(NamedTuple):
    """A hypergraph over items."""

    graph: Hypergraph
    origin: Ints  # [edge]: the edge of the input that it copies
    language_model: Floats  # [edge]: log10 probability of the words whose context it completes


class Problem(NamedTuple):
    graph: Hypergraph
    targets: Ragged
    marks: Ints
    scores: Floats  # [edge], without the language model
    language_model: NgramCache
    weight: float  # the language model's


class _Chart(NamedTuple):
    first_item: Ints  # [node + 1]
    ranked: Ints  # each node's items, best first
    state: Ints  # [item]: how many boundary words (at most c), the first c words, the last c words
    marks: Ints  # [item]: those of all its rules
    state_hash: Ints  # of the boundary words and the marks
    inside: Floats  # [item]: the best score, without the estimate
    estimate: Floats
    words: Ints  # scratch


@kernel
def prune_cubes(problem: Problem, beam: int) -> Rescored:
    """Keep up to `beam` edges a node."""
    graph = problem.graph
    nodes = len(graph.first_edge) - 1
    chart = _empty_chart(problem, nodes * beam + 1)
    kept = [(0, 0, 0, 0, 0.0) for _ in range(0)]  # head item, origin, two tail items, language model score
    for node in range(nodes):
        _fill_node(problem, chart, node, beam, kept)

    heads = np.array([edge[0] for edge in kept], np.int64)
    first_edge, order = group_by_head(heads, chart.first_item[nodes - 1] + 1)
    origin, tails, paid = (
        np.empty(len(kept), np.int64),
        np.empty((len(kept), 2), np.int64),
        np.empty(len(kept)),
    )
    for edge in range(len(kept)):
        _, origin[edge], tails[edge, 0], tails[edge, 1], paid[edge] = kept[order[edge]]
    return Rescored(Hypergraph(first_edge, tails, graph.rule[origin]), origin, paid)


@kernel
def _empty_chart(problem: Problem, capacity: int) -> _Chart:
    context = problem.language_model.order - 1
    longest = 0
    for rule in problem.graph.rule:
        longest = max(longest, problem.targets.first[rule + 1] - problem.targets.first[rule])
    return _Chart(
        np.zeros(len(problem.graph.first_edge), np.int64),
        np.empty(capacity, np.int64),
        np.empty((capacity, 1 + 2 * context), np.int64),
        np.empty(capacity, np.int64),
        np.empty(capacity, np.int64),
        np.empty(capacity),
        np.empty(capacity),
        np.empty(longest + 4 * context + 2, np.int64),
    )


@kernel
def _fill_node(
    problem: Problem, chart: _Chart, node: int, beam: int, kept: list[tuple[int, int, int, int, float]]
) -> None:
    """Pop the best corners of the node's cubes. Cell (i, j) is reached from (i, j - 1), or (i - 1, 0)."""
    tails, first_edge = problem.graph.tails, problem.graph.first_edge
    first = new = chart.first_item[node]
    is_root = node == len(first_edge) - 2
    heap = [_cell(problem, chart, (edge, 0, 0), new, is_root) for edge in range(first_edge[node], first_edge[node + 1])]
    heapq.heapify(heap)
    for _ in range(beam):
        if not heap or heap[0][0] == np.inf:
            break
        _, edge, left_rank, right_rank = heapq.heappop(heap)
        left, right = _item(chart, tails[edge, 0], left_rank), _item(chart, tails[edge, 1], right_rank)
        paid = _combine(problem, chart, (edge, left, right), new, is_root)
        item = _recombine(chart, first, new)
        if item == new:
            new += 1
        kept.append((item, edge, left, right, paid))
        if right != NO_TAIL:
            heapq.heappush(heap, _cell(problem, chart, (edge, left_rank, right_rank + 1), new, is_root))
        if left != NO_TAIL and right_rank == 0:
            heapq.heappush(heap, _cell(problem, chart, (edge, left_rank + 1, 0), new, is_root))
    chart.first_item[node + 1] = new
    _rank(chart, first, new)


@light_kernel
def _item(chart: _Chart, node: int, rank: int) -> int:
    return NO_TAIL if node == NO_TAIL else chart.ranked[chart.first_item[node] + rank]


@light_kernel
def _cell(
    problem: Problem, chart: _Chart, cell: tuple[int, int, int], scratch: int, is_root: bool
) -> tuple[float, int, int, int]:
    """A cell of a cube with its cost before it, which is infinite if a tail has no item of that rank."""
    edge, left_rank, right_rank = cell
    left, right = problem.graph.tails[edge, 0], problem.graph.tails[edge, 1]
    if left != NO_TAIL and right == NO_TAIL:
        marks, ranks = problem.marks[problem.graph.rule[edge]], chart.first_item[left + 1] - chart.first_item[left]
        while left_rank < ranks and marks & chart.marks[_item(chart, left, left_rank)]:
            left_rank += 1
    for tail, rank in ((left, left_rank), (right, right_rank)):
        if tail != NO_TAIL and chart.first_item[tail] + rank >= chart.first_item[tail + 1]:
            return np.inf, edge, left_rank, right_rank
    _combine(problem, chart, (edge, _item(chart, left, left_rank), _item(chart, right, right_rank)), scratch, is_root)
    return -chart.inside[scratch] - chart.estimate[scratch], edge, left_rank, right_rank


@light_kernel
def _combine(problem: Problem, chart: _Chart, cell: tuple[int, int, int], item: int, is_root: bool) -> float:
    """Write into `item` what an edge makes of two tail items; return the language model score it pays."""
    edge, left, right = cell
    words, state, context = chart.words, chart.state, problem.language_model.order - 1
    rule, inside = problem.graph.rule[edge], problem.scores[edge]
    marks = problem.marks[rule]
    words[0], length = BEGIN, int(is_root)
    paid = estimate = 0.0
    for position in range(problem.targets.first[rule], problem.targets.first[rule + 1]):
        token = problem.targets.values[position]
        tail = NO_TAIL if token >= 0 else left if ~token == 0 else right
        for offset in range(1 if tail == NO_TAIL else state[tail, 0]):
            words[length] = token if tail == NO_TAIL else state[tail, 1 + offset]
            if is_root or length >= context:
                paid += score_word(problem.language_model, words, length)
            else:
                estimate += score_word(problem.language_model, words, length)
            length += 1
        if tail != NO_TAIL:
            inside, marks = inside + chart.inside[tail], marks | chart.marks[tail]
            if state[tail, 0] == context:  # its middle is paid for: go on from its last words
                for offset in range(context):
                    words[length + offset] = state[tail, 1 + context + offset]
                length += context
    if is_root:
        words[length] = END
        paid += score_word(problem.language_model, words, length)
        length = marks = 0  # whole sentences all share one state
    boundary = state[item, 0] = min(length, context)
    for offset in range(boundary):
        state[item, 1 + offset] = words[offset]
        state[item, 1 + context + offset] = words[length - boundary + offset]
    chart.state_hash[item] = hash_words(words, 0, boundary) * 3 + hash_words(words, length - boundary, length) + marks
    chart.marks[item] = marks
    chart.inside[item], chart.estimate[item] = inside + problem.weight * paid, problem.weight * estimate
    return paid


@light_kernel
def _recombine(chart: _Chart, first: int, new: int) -> int:
    """The item of this node that has the state of `new`, which may be `new` itself."""
    item = first
    while chart.state_hash[item] != chart.state_hash[new]:
        item += 1
    chart.inside[item] = max(chart.inside[item], chart.inside[new])
    return item


@light_kernel
def _rank(chart: _Chart, first: int, stop: int) -> None:
    """Insertion sort: items were popped nearly in order."""
    for item in range(first, stop):
        place, score = item, chart.inside[item] + chart.estimate[item]
        while place > first:
            above = chart.ranked[place - 1]
            if chart.inside[above] + chart.estimate[above] >= score:
                break
            chart.ranked[place] = above
            place -= 1
        chart.ranked[place] = item
