"""The search that every generator uses: cube pruning, then the k best distinct sentences."""

from typing import NamedTuple

import numpy as np

from distgen.compiled import Floats, Ints, kernel
from distgen.hypergraph.cube import prune_cubes
from distgen.hypergraph.graph import Hypergraph, Rules
from distgen.hypergraph.kbest import kbest
from distgen.hypergraph.ragged import Ragged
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
    items = prune_cubes(graph, rules.targets, edge_scores, language_model, weights[-1], beam)
    item_scores = edge_scores[items.origin] + weights[-1] * items.language_model
    best = kbest(items.graph, rules.targets, item_scores, k)
    features = _sum_features(best.edges, items.graph.rule, rules.features, items.language_model)
    return Hypotheses(best.scores, best.words, features, Ragged(best.edges.first, items.origin[best.edges.values]))


@kernel
def weigh(features: Floats, weights: Floats) -> Floats:
    """Row-wise dot products, summed in a fixed order: BLAS would round differently on different machines."""
    scores = np.zeros(len(features))
    for row in range(len(features)):
        for feature in range(features.shape[1]):
            scores[row] += features[row, feature] * weights[feature]
    return scores


@kernel
def _sum_features(derivations: Ragged, rule: Ints, features: Floats, language_model: Floats) -> Floats:
    sums = np.zeros((len(derivations.first) - 1, features.shape[1] + 1))
    for number in range(len(sums)):
        for edge in derivations.values[derivations.first[number] : derivations.first[number + 1]]:
            for feature in range(features.shape[1]):
                sums[number, feature] += features[rule[edge], feature]
            sums[number, -1] += language_model[edge]
    return sums
