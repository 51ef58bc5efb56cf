"""The k best derivations with distinct yields, found lazily (Huang and Chiang 2005, algorithm 3).

A node's next derivation is the best of its candidates: an edge with a rank for each tail. Taking one makes
candidates of its neighbours. A derivation whose yield the node already has is passed over, since whatever is
built on it would repeat a better one.
"""

import heapq
from typing import NamedTuple

import numpy as np

from distgen.compiled import HASH_BASE, Floats, Ints, kernel, wrapping
from distgen.hypergraph.graph import NO_TAIL, Hypergraph, best_scores, best_through
from distgen.ragged import Ragged

_Candidate = tuple[float, int, int, int]  # minus the score, the edge, the ranks of its tails
_Found = tuple[float, int, int, int, int, int]  # the score, edge and ranks; the yield's hash; HASH_BASE ** length


class Derivations(NamedTuple):
    """Best first."""

    scores: Floats
    words: Ragged
    edges: Ragged  # in preorder, tails in the order of their words


class _Search(NamedTuple):
    graph: Hypergraph
    targets: Ragged
    scores: Floats
    best: Floats  # [node]
    slot: Ints  # [node]: its place in the lists below, or -1 while nobody has asked for it
    found: list[list[_Found]]
    candidates: list[list[_Candidate]]
    taken: list[list[_Candidate]]  # the last one popped, until its neighbours are candidates


@kernel
def kbest(graph: Hypergraph, targets: Ragged, scores: Floats, k: int) -> Derivations:
    nodes = len(graph.first_edge) - 1
    found = [[(0.0, 0, 0, 0, 0, 0)] for _ in range(0)]
    candidates, taken = [[(0.0, 0, 0, 0)] for _ in range(0)], [[(0.0, 0, 0, 0)] for _ in range(0)]
    best = best_scores(graph, scores)
    search = _Search(graph, targets, scores, best, np.full(nodes, -1), found, candidates, taken)
    wanted = [(nodes - 1, k - 1)]
    while wanted:
        node, rank = wanted[-1]
        if search.slot[node] < 0:
            _start(search, node)
        if _is_settled(search, node, rank):
            wanted.pop()
        else:
            _advance(search, node, wanted)
    return _read_off(search, nodes - 1)


@kernel
def _start(search: _Search, node: int) -> None:
    heap = [(0.0, 0, 0, 0) for _ in range(0)]
    for edge in range(search.graph.first_edge[node], search.graph.first_edge[node + 1]):
        score = best_through(search.graph, search.scores, search.best, edge)
        if score > -np.inf:
            heapq.heappush(heap, (-score, edge, 0, 0))
    search.slot[node] = len(search.found)
    search.found.append([(0.0, 0, 0, 0, 0, 0) for _ in range(0)])
    search.candidates.append(heap)
    search.taken.append([(0.0, 0, 0, 0) for _ in range(0)])


@kernel
def _is_settled(search: _Search, node: int, rank: int) -> bool:
    """Whether we have the node's derivation of this rank, or know that there is none."""
    if node == NO_TAIL:
        return True
    slot = search.slot[node]
    if slot < 0:
        return False
    return rank < len(search.found[slot]) or len(search.candidates[slot]) + len(search.taken[slot]) == 0


@kernel
def _advance(search: _Search, node: int, wanted: list[tuple[int, int]]) -> None:
    """Take one step towards the node's next derivation, or ask for the tail's that the step needs."""
    slot = search.slot[node]
    taken, heap = search.taken[slot], search.candidates[slot]
    cost, edge, left_rank, right_rank = taken[0] if taken else heap[0]
    left, right = search.graph.tails[edge, 0], search.graph.tails[edge, 1]
    left_needed = left_rank + 1 if taken and right_rank == 0 else left_rank
    for tail, rank in ((left, left_needed), (right, right_rank + len(taken))):
        if not _is_settled(search, tail, rank):
            wanted.append((tail, rank))
            return
    if taken:
        taken.pop()
        _offer(search, heap, edge, left_rank, right_rank + 1)
        if right_rank == 0:
            _offer(search, heap, edge, left_rank + 1, 0)
        return
    taken.append(heapq.heappop(heap))
    hashed, power = _hash_yield(search, edge, (left_rank, right_rank))
    for earlier in search.found[slot]:
        if earlier[4] == hashed:
            return
    search.found[slot].append((-cost, edge, left_rank, right_rank, hashed, power))


@kernel
def _offer(search: _Search, heap: list[_Candidate], edge: int, left_rank: int, right_rank: int) -> None:
    score = search.scores[edge]
    for side, rank in enumerate((left_rank, right_rank)):
        tail = search.graph.tails[edge, side]
        if rank >= (1 if tail == NO_TAIL else len(search.found[search.slot[tail]])):
            return
        if tail != NO_TAIL:
            score += search.found[search.slot[tail]][rank][0]
    heapq.heappush(heap, (-score, edge, left_rank, right_rank))


@kernel
def _hash_yield(search: _Search, edge: int, ranks: tuple[int, int]) -> tuple[int, int]:
    """Yields are hashed as polynomials, so that a whole's hash follows from its parts'."""
    rule, hashed, power = search.graph.rule[edge], 0, 1
    for position in range(search.targets.first[rule], search.targets.first[rule + 1]):
        token = search.targets.values[position]
        part_hash, part_power = token + 1, HASH_BASE
        if token < 0:
            part = search.found[search.slot[search.graph.tails[edge, ~token]]][ranks[~token]]
            part_hash, part_power = part[4], part[5]
        hashed, power = wrapping(hashed, part_power, part_hash), wrapping(power, part_power, 0)
    return hashed, power


@kernel
def _read_off(search: _Search, root: int) -> Derivations:
    count = len(search.found[search.slot[root]])
    scores, first_word, first_edge = (
        np.empty(count),
        np.zeros(count + 1, np.int64),
        np.zeros(count + 1, np.int64),
    )
    words, edges = [0 for _ in range(0)], [0 for _ in range(0)]
    for number in range(count):
        scores[number] = search.found[search.slot[root]][number][0]
        pending = [(root, number)]  # a node and a rank, or NO_TAIL and a word
        while pending:
            node, value = pending.pop()
            if node == NO_TAIL:
                words.append(value)
                continue
            _, edge, left_rank, right_rank, _, _ = search.found[search.slot[node]][value]
            edges.append(edge)
            rule = search.graph.rule[edge]
            for position in range(search.targets.first[rule + 1] - 1, search.targets.first[rule] - 1, -1):
                token = search.targets.values[position]
                if token >= 0:
                    pending.append((NO_TAIL, token))
                else:
                    pending.append((search.graph.tails[edge, ~token], right_rank if ~token else left_rank))
        first_word[number + 1], first_edge[number + 1] = len(words), len(edges)
    return Derivations(scores, Ragged(first_word, np.array(words)), Ragged(first_edge, np.array(edges)))
