"""Unrolling a scenario's grammar into a hypergraph, for each number of words that remain to be said.

A nonterminal is one of table 1's, and a rule leads from one to at most one other after some words. Some rules
meet a requirement, such as saying an unseen name; those have to be met in order, so the hypergraph has a
layer of nodes for each number of requirements still open.
"""

from typing import NamedTuple

import numpy as np

from distgen.compiled import Ints, kernel
from distgen.hypergraph.graph import NO_TAIL, Hypergraph

ANY_LAYER = 0


class Transitions(NamedTuple):
    """A rule without words leads to an earlier nonterminal. The last nonterminal starts the text."""

    first_rule: Ints  # [nonterminal + 1]
    following: Ints  # [rule]: the nonterminal, or NO_TAIL at the text's end
    words: Ints  # [rule]: how many
    layer: Ints  # [rule]: the layer that it leaves by meeting a requirement, or ANY_LAYER


@kernel
def unroll(grammar: Transitions, requirements: int, longest: int) -> Hypergraph:
    """The root's edge for a text of n words has the rule numbered n - 1 after the grammar's last."""
    size = len(grammar.first_rule) - 1
    node = np.full((longest + 1, requirements + 1, size), NO_TAIL)  # stays so where there is no derivation
    first_edge, edges = [0], [(0, 0) for _ in range(0)]
    for remaining, layer, nonterminal in np.ndindex(node.shape):
        for rule in range(grammar.first_rule[nonterminal], grammar.first_rule[nonterminal + 1]):
            left, below = remaining - grammar.words[rule], layer - (grammar.layer[rule] != ANY_LAYER)
            if left < 0 or (grammar.layer[rule] != ANY_LAYER and grammar.layer[rule] != layer):
                continue
            tail = NO_TAIL if grammar.following[rule] == NO_TAIL else node[left, below, grammar.following[rule]]
            if tail != NO_TAIL or (grammar.following[rule] == NO_TAIL and left + below == 0):
                edges.append((rule, tail))
        if len(edges) > first_edge[-1]:
            node[remaining, layer, nonterminal] = len(first_edge) - 1
            first_edge.append(len(edges))
    for length in range(1, longest + 1):
        if node[length, requirements, size - 1] != NO_TAIL:
            edges.append((len(grammar.words) + length - 1, node[length, requirements, size - 1]))
    first_edge.append(len(edges))
    rules, tails = np.empty(len(edges), np.int64), np.full((len(edges), 2), NO_TAIL)
    for edge in range(len(edges)):
        rules[edge], tails[edge, 0] = edges[edge]
    return Hypergraph(np.array(first_edge), tails, rules)
