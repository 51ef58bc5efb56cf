"""The HMM alignment model (Vogel et al. 1996), which stands in for GIZA++'s position-aware models.

A target word comes from source position i, with a probability that depends on the jump from the position
before; or from NULL, which leaves the position as it was (Och and Ney 2003). Row `sources` of a matrix over
positions is the place before the first word.
"""

import math

import numpy as np

from distgen.compiled import Floats, Ints, kernel, light_kernel
from distgen.hypergraph.graph import NO_TAIL, Hypergraph
from distgen.hypergraph.kbest import kbest
from distgen.learning.table import HashTable, lookup, pack
from distgen.ragged import Ragged

UNALIGNED = -1
NULL_PROBABILITY = 0.2
_LONGEST_JUMP = 6  # it and the longer ones divide one probability between them
_EVEN = 0.2  # the share of a uniform distribution in every jump


@light_kernel
def jump_key(previous: int, position: int, sources: int) -> int:
    jump = position - (previous if previous < sources else -1)
    return pack(1, 0, _LONGEST_JUMP + max(-_LONGEST_JUMP, min(_LONGEST_JUMP, jump)))


@kernel
def transitions(table: HashTable, sources: int) -> Floats:
    """[previous, position]; uniform while the table has no jumps."""
    moves = np.empty((sources + 1, sources))
    for previous in range(sources + 1):
        total, start = 0.0, previous if previous < sources else -1
        for position in range(sources):
            beyond = sources - 1 - start if position > start else start
            sharing = beyond + 1 - _LONGEST_JUMP if abs(position - start) >= _LONGEST_JUMP else 1
            moves[previous, position] = lookup(table, jump_key(previous, position, sources)) / sharing + 1e-9
            total += moves[previous, position]
        for position in range(sources):
            share = (1 - _EVEN) * moves[previous, position] / total + _EVEN / sources
            moves[previous, position] = (1 - NULL_PROBABILITY) * share
    return moves


@kernel
def forward_backward(emissions: Floats, moves: Floats) -> tuple[Floats, Floats, float]:
    """Posteriors shaped like `emissions[source or NULL, target]`, expected moves, and the log probability."""
    sources, targets = emissions.shape[0] - 1, emissions.shape[1]
    at, scale = np.zeros((targets + 1, sources + 1)), np.zeros(targets)  # at[j, i]: position i after j words
    at[0, sources] = 1.0
    for j in range(targets):
        for previous in range(sources + 1):
            at[j + 1, previous] += at[j, previous] * NULL_PROBABILITY * emissions[sources, j]
            for i in range(sources):
                at[j + 1, i] += at[j, previous] * moves[previous, i] * emissions[i, j]
        scale[j] = at[j + 1].sum()
        for i in range(sources + 1):
            at[j + 1, i] /= scale[j]
    posteriors, expected, after = np.zeros(emissions.shape), np.zeros(moves.shape), np.ones((targets + 1, sources + 1))
    log_probability = 0.0
    for j in range(targets - 1, -1, -1):
        log_probability += math.log(scale[j])
        for previous in range(sources + 1):
            after[j, previous] = NULL_PROBABILITY * emissions[sources, j] * after[j + 1, previous] / scale[j]
            posteriors[sources, j] += at[j, previous] * after[j, previous]
            for i in range(sources):
                onward = moves[previous, i] * emissions[i, j] * after[j + 1, i] / scale[j]
                after[j, previous] += onward
                posteriors[i, j] += at[j, previous] * onward
                expected[previous, i] += at[j, previous] * onward
    return posteriors, expected, log_probability


def best_alignments(emissions: Floats, moves: Floats, k: int) -> list[Ints]:
    """The k likeliest: for each target word its source position, or UNALIGNED."""
    sources, targets = emissions.shape[0] - 1, emissions.shape[1]
    graph, scores = _trellis(emissions, moves)
    tokens = np.column_stack((np.full(sources + 1, -1), np.arange(sources + 1))).ravel()
    rules = Ragged(np.array([*range(0, len(tokens) + 1, 2), len(tokens) + 1, len(tokens) + 1]), np.append(tokens, -1))
    found = kbest(graph, rules, scores, k).words.values.reshape(-1, targets)
    return list(np.where(found == sources, UNALIGNED, found))


@kernel
def _trellis(emissions: Floats, moves: Floats) -> tuple[Hypergraph, Floats]:
    """Node j·size + i is position i after j words. Rule i writes i; the last two end and begin a path."""
    size, targets = emissions.shape
    first_edge, edges = [0] * size + [1], [(NO_TAIL, size + 1, 0.0)]
    for j in range(targets):
        for i in range(size):
            edges.append((j * size + i, size - 1, math.log(NULL_PROBABILITY * emissions[-1, j] + 1e-300)))
            for previous in range(size if i < size - 1 and emissions[i, j] > 0 else 0):
                edges.append((j * size + previous, i, math.log(moves[previous, i] * emissions[i, j])))
            first_edge.append(len(edges))
    for i in range(size):
        edges.append((targets * size + i, size, 0.0))
    first_edge.append(len(edges))
    tails, rule, scores = np.full((len(edges), 2), NO_TAIL), np.empty(len(edges), np.int64), np.empty(len(edges))
    for edge in range(len(edges)):
        tails[edge, 0], rule[edge], scores[edge] = edges[edge]
    return Hypergraph(np.array(first_edge), tails, rule), scores
