"""Cube pruning (Chiang 2007): intersect a hypergraph with a language model, approximately.

Each node splits into items, one for each pair of boundary words that its best few derivations have. With
c = order - 1 words of context, an item's first c words cannot be scored yet: an estimate ranks them, and the
edge that puts words before them pays their true score. A node that always opens the sentence pays at once, and
splits only by its last words, as a stack of a phrase-based decoder does.
"""

from typing import NamedTuple

import numpy as np

from distgen.compiled import Floats, Ints, kernel, light_kernel, mix, wrapping
from distgen.hypergraph.graph import NO_TAIL, Hypergraph, group_by_head
from distgen.hypergraph.heap import Heap, new_heap, pop, push
from distgen.ragged import Ragged
from distgen.text.language_model import BEGIN, END, NgramCache, hash_words, score_word

# The columns of a row of `_Chart.numbers`. An item has the first three, and a cell of a cube has them all.
_HASH, _MARKS, _BOUNDARY, _EDGE, _LEFT_RANK, _RIGHT_RANK, _WORDS = range(7)  # then c first and c last words
_INSIDE, _ESTIMATE, _PAID = range(3)  # the columns of `_Chart.scores`
_HEAD, _ORIGIN, _LEFT, _RIGHT = range(4)  # the columns of `_Chart.kept`


class Problem(NamedTuple):
    graph: Hypergraph
    targets: Ragged
    marks: Ints
    scores: Floats  # [edge], without the language model
    language_model: NgramCache
    weight: float  # the language model's


class Rescored(NamedTuple):
    """A hypergraph over items."""

    graph: Hypergraph
    origin: Ints  # [edge]: the edge of the input that it copies
    language_model: Floats  # [edge]: log10 probability of the words whose context it completes


class _Chart(NamedTuple):
    """Rows hold the items of finished nodes, then room for the present node's, then the cells of its cubes."""

    first_item: Ints  # [node + 1]
    opens: Ints  # [node]: 1 if its words are always the sentence's first
    ranked: Ints  # each node's items, best first
    numbers: Ints
    scores: Floats
    kept: Ints  # the edges between items
    paid: Floats  # [kept edge]
    words: Ints  # scratch


@kernel
def prune_cubes(problem: Problem, beam: int) -> Rescored:
    """Keep up to `beam` edges a node."""
    graph, targets, context = problem.graph, problem.targets, problem.language_model.order - 1
    nodes, longest, cells = len(graph.first_edge) - 1, 0, 0
    for rule in graph.rule:
        longest = max(longest, targets.first[rule + 1] - targets.first[rule])
    for node in range(nodes):
        cells = max(cells, graph.first_edge[node + 1] - graph.first_edge[node] + 2 * beam)
    rows, heap, count = nodes * beam + cells, new_heap(cells), 0
    chart = _Chart(
        np.zeros(nodes + 1, np.int64),
        _openers(graph, targets),
        np.empty(rows, np.int64),
        np.empty((rows, _WORDS + 2 * context), np.int64),
        np.empty((rows, 3)),
        np.empty((rows, 4), np.int64),
        np.empty(rows),
        np.empty(longest + 4 * context + 2, np.int64),
    )
    for node in range(nodes):
        count = _fill_node(problem, chart, heap, node, beam, count)

    first_edge, order = group_by_head(chart.kept[:count, _HEAD].copy(), chart.first_item[nodes - 1] + 1)
    origin, tails, rule, paid = (
        np.empty_like(order),
        np.empty((count, 2), np.int64),
        np.empty_like(order),
        np.empty(count),
    )
    for edge, kept in enumerate(order):
        origin[edge], paid[edge], rule[edge] = (
            chart.kept[kept, _ORIGIN],
            chart.paid[kept],
            graph.rule[chart.kept[kept, _ORIGIN]],
        )
        tails[edge, 0], tails[edge, 1] = chart.kept[kept, _LEFT], chart.kept[kept, _RIGHT]
    return Rescored(Hypergraph(first_edge, tails, rule), origin, paid)


@kernel
def _openers(graph: Hypergraph, targets: Ragged) -> Ints:
    opens = np.ones(len(graph.first_edge) - 1, np.int64)
    for node in range(len(opens) - 1, -1, -1):
        for edge in range(graph.first_edge[node], graph.first_edge[node + 1]):
            for side in range(2):
                tail = graph.tails[edge, side]
                if tail != NO_TAIL:
                    opens[tail] &= opens[node] & (targets.values[targets.first[graph.rule[edge]]] == ~side)
    return opens


@light_kernel
def _fill_node(problem: Problem, chart: _Chart, heap: Heap, node: int, beam: int, count: int) -> int:
    """Pop the best cells of the node's cubes, and return the new count of kept edges.

    Cell (i, j) of an edge's cube is reached from (i, j - 1), or (i - 1, 0).
    """
    graph, numbers = problem.graph, chart.numbers
    first = new = chart.first_item[node]
    free, heap.size[0] = first + beam, 0
    for edge in range(graph.first_edge[node], graph.first_edge[node + 1]):
        free += _offer(problem, chart, heap, (edge, 0, 0), free, node)
    for _ in range(beam):
        if heap.size[0] == 0:
            break
        cell = pop(heap)
        edge, left_rank, right_rank = numbers[cell, _EDGE], numbers[cell, _LEFT_RANK], numbers[cell, _RIGHT_RANK]
        left, right = _item(chart, graph.tails[edge, 0], left_rank), _item(chart, graph.tails[edge, 1], right_rank)
        item = _recombine(chart, cell, first, new)
        new += item == new
        chart.kept[count, _HEAD], chart.kept[count, _ORIGIN], chart.paid[count] = item, edge, chart.scores[cell, _PAID]
        chart.kept[count, _LEFT], chart.kept[count, _RIGHT] = left, right
        count += 1
        for side in range(2):
            if (left != NO_TAIL and right_rank == 0) if side == 0 else right != NO_TAIL:
                free += _offer(problem, chart, heap, (edge, left_rank + 1 - side, right_rank + side), free, node)
    chart.first_item[node + 1] = new
    _rank(chart, first, new)
    return count


@light_kernel
def _item(chart: _Chart, node: int, rank: int) -> int:
    return NO_TAIL if node == NO_TAIL else chart.ranked[chart.first_item[node] + rank]


@light_kernel
def _offer(problem: Problem, chart: _Chart, heap: Heap, cell: tuple[int, int, int], row: int, node: int) -> bool:
    """Score a cell in a free row and put it on the heap, if its tails have items of those ranks."""
    edge, left_rank, right_rank = cell
    left, right = problem.graph.tails[edge, 0], problem.graph.tails[edge, 1]
    left_ranks = 1 if left == NO_TAIL else chart.first_item[left + 1] - chart.first_item[left]
    right_ranks = 1 if right == NO_TAIL else chart.first_item[right + 1] - chart.first_item[right]
    if left != NO_TAIL and right == NO_TAIL:
        marks = problem.marks[problem.graph.rule[edge]]
        while left_rank < left_ranks and marks & chart.numbers[_item(chart, left, left_rank), _MARKS]:
            left_rank += 1
    if left_rank >= left_ranks or right_rank >= right_ranks:
        return False
    _combine(problem, chart, (edge, _item(chart, left, left_rank), _item(chart, right, right_rank)), row, node)
    chart.numbers[row, _EDGE], chart.numbers[row, _LEFT_RANK], chart.numbers[row, _RIGHT_RANK] = (
        edge,
        left_rank,
        right_rank,
    )
    push(heap, -chart.scores[row, _INSIDE] - chart.scores[row, _ESTIMATE], row)
    return True


@light_kernel
def _combine(problem: Problem, chart: _Chart, cell: tuple[int, int, int], row: int, node: int) -> None:
    """Write into a row what an edge makes of two tail items."""
    edge, left, right = cell
    words, numbers, context = chart.words, chart.numbers, problem.language_model.order - 1
    rule, inside = problem.graph.rule[edge], problem.scores[edge]
    opens, marks = chart.opens[node], problem.marks[rule]
    words[0], length = BEGIN, opens
    paid = estimate = 0.0
    for position in range(problem.targets.first[rule], problem.targets.first[rule + 1]):
        token = problem.targets.values[position]
        tail = NO_TAIL if token >= 0 else left if ~token == 0 else right
        if tail != NO_TAIL and chart.opens[problem.graph.tails[edge, ~token]]:  # all of it is paid for
            inside, marks, length = (
                inside + chart.scores[tail, _INSIDE],
                marks | numbers[tail, _MARKS],
                numbers[tail, _BOUNDARY],
            )
            for offset in range(length):
                words[offset] = numbers[tail, _WORDS + context + offset]
            continue
        is_estimated = tail != NO_TAIL and length == 0  # an opening tail's words have no more context than before
        for offset in range(1 if tail == NO_TAIL else numbers[tail, _BOUNDARY]):
            words[length] = token if tail == NO_TAIL else numbers[tail, _WORDS + offset]
            score = 0.0 if is_estimated else score_word(problem.language_model, words, length)
            paid, estimate = (
                (paid + score, estimate) if opens or length >= context else (paid, estimate + problem.weight * score)
            )
            length += 1
        if tail != NO_TAIL:
            inside, marks = inside + chart.scores[tail, _INSIDE], marks | numbers[tail, _MARKS]
            estimate += chart.scores[tail, _ESTIMATE] if is_estimated else 0.0
            if numbers[tail, _BOUNDARY] == context:  # its middle is paid for: go on from its last words
                for offset in range(context):
                    words[length + offset] = numbers[tail, _WORDS + context + offset]
                length += context
    if node == len(chart.opens) - 1:
        words[length] = END
        paid += score_word(problem.language_model, words, length)
        length = marks = 0  # whole sentences all share one state
    boundary = min(length, context)
    for offset in range(boundary):
        numbers[row, _WORDS + offset] = words[offset]
        numbers[row, _WORDS + context + offset] = words[length - boundary + offset]
    numbers[row, _BOUNDARY], numbers[row, _MARKS] = boundary, marks
    numbers[row, _HASH] = mix(
        wrapping(hash_words(words, 0, 0 if opens else boundary), 3, hash_words(words, length - boundary, length)), marks
    )
    chart.scores[row, _INSIDE], chart.scores[row, _ESTIMATE] = inside + problem.weight * paid, estimate
    chart.scores[row, _PAID] = paid


@light_kernel
def _recombine(chart: _Chart, cell: int, first: int, new: int) -> int:
    """The node's item that has the cell's boundary words and marks; `new`, filled in, if there was none."""
    for item in range(first, new):
        if chart.numbers[item, _HASH] == chart.numbers[cell, _HASH]:
            chart.scores[item, _INSIDE] = max(chart.scores[item, _INSIDE], chart.scores[cell, _INSIDE])
            return item
    for column in range(chart.numbers.shape[1]):
        chart.numbers[new, column] = chart.numbers[cell, column]
    for column in (_INSIDE, _ESTIMATE):
        chart.scores[new, column] = chart.scores[cell, column]
    return new


@light_kernel
def _rank(chart: _Chart, first: int, stop: int) -> None:
    """Insertion sort: items were popped nearly in order."""
    for item in range(first, stop):
        place, score = item, chart.scores[item, _INSIDE] + chart.scores[item, _ESTIMATE]
        while place > first:
            above = chart.ranked[place - 1]
            if chart.scores[above, _INSIDE] + chart.scores[above, _ESTIMATE] >= score:
                break
            chart.ranked[place] = above
            place -= 1
        chart.ranked[place] = item
