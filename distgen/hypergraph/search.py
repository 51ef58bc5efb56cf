"""The search that every generator uses: cube pruning, then the k best distinct sentences."""

from typing import NamedTuple

import numpy as np

from distgen.compiled import Floats, Ints, kernel
from distgen.hypergraph.cube import Problem, prune_cubes
from distgen.hypergraph.graph import FIRST_TAIL, Hypergraph, Rules
from distgen.hypergraph.kbest import kbest
from distgen.ragged import Ragged
from distgen.text.language_model import NgramCache


class Hypotheses(NamedTuple):
    """Sentences, best first."""

    scores: Floats
    words: Ragged
    features: Floats  # [sentence, feature]: the sums over its rules, then its log10 probability
    edges: Ragged  # its derivation in preorder, tails in the order of their words


def search(
    graph: Hypergraph, rules: Rules, language_model: NgramCache, weights: Floats, k: int, beam: int
) -> Hypotheses:
    """`weights` has one entry for each feature of the rules, then the language model's."""
    edge_scores = weigh(rules.features, weights)[graph.rule]
    marks = np.zeros(len(rules.features), np.int64) if rules.marks is None else rules.marks
    items = prune_cubes(Problem(graph, rules.targets, marks, edge_scores, language_model, weights[-1]), beam)
    item_scores = edge_scores[items.origin] + weights[-1] * items.language_model
    best = kbest(items.graph, rules.targets, item_scores, k)
    features = _sum_features(best.edges, items.graph.rule, rules.features, items.language_model)
    words = best.words if rules.surfaces is None else _yields(best.edges, items.graph.rule, rules.surfaces)
    return Hypotheses(best.scores, words, features, Ragged(best.edges.first, items.origin[best.edges.values]))


@kernel
def weigh(features: Floats, weights: Floats) -> Floats:
    """Row-wise dot products, summed in a fixed order: BLAS would round differently on different machines."""
    scores = np.zeros(len(features))
    for row in range(len(features)):
        for feature in range(features.shape[1]):
            scores[row] += features[row, feature] * weights[feature]
    return scores


@kernel
def _yields(derivations: Ragged, rule: Ints, targets: Ragged) -> Ragged:
    """A derivation's edges are in the order in which its words call for them."""
    first, words = np.zeros(len(derivations.first), np.int64), [0 for _ in range(0)]
    for number in range(len(first) - 1):
        pending, step = [FIRST_TAIL], derivations.first[number]
        while pending:
            token = pending.pop()
            if token >= 0:
                words.append(token)
                continue
            used, step = rule[derivations.values[step]], step + 1
            for position in range(targets.first[used + 1] - 1, targets.first[used] - 1, -1):
                pending.append(targets.values[position])
        first[number + 1] = len(words)
    return Ragged(first, np.array(words))


@kernel
def _sum_features(derivations: Ragged, rule: Ints, features: Floats, language_model: Floats) -> Floats:
    sums = np.zeros((len(derivations.first) - 1, features.shape[1] + 1))
    for number in range(len(sums)):
        for edge in derivations.values[derivations.first[number] : derivations.first[number + 1]]:
            for feature in range(features.shape[1]):
                sums[number, feature] += features[rule[edge], feature]
            sums[number, -1] += language_model[edge]
    return sums
