import itertools
import random

import kenlm
import numpy as np
import pytest

from distgen.hypergraph.graph import Hypergraph, Rules
from distgen.hypergraph.kbest import kbest
from distgen.hypergraph.search import search
from distgen.ragged import offsets, ragged
from tests.generated import language_model


def random_graph(seed):
    """Some rules are empty, some edges have one tail twice, some nodes are dead, and yields repeat."""
    chance = random.Random(seed)
    counts, tails, targets = [2, *(chance.choice([0, 1, 2, 3, 3]) for _ in range(2)), 3], [], []
    for node, count in enumerate(counts):
        for _ in range(count):
            children = [chance.randrange(node) for _ in range(chance.randint(0, 2) if node else 0)]
            target = [chance.randrange(5) for _ in range(chance.randint(0, 3))] + [~k for k in range(len(children))]
            chance.shuffle(target)
            tails.append([*children, -1, -1][:2])
            targets.append(target)
    features = np.random.default_rng(seed).normal(size=(len(targets), 2))
    return Hypergraph(offsets(counts), np.array(tails), np.arange(len(tails))), Rules(ragged(targets), features)


def derivations(graph, rules, node):
    for edge in range(graph.first_edge[node], graph.first_edge[node + 1]):
        below = [list(derivations(graph, rules, tail)) for tail in graph.tails[edge] if tail >= 0]
        for parts in itertools.product(*below):
            words = [w for token in rules.targets.row(edge) for w in ([token] if token >= 0 else parts[~token][0])]
            yield tuple(words), rules.features[edge] + sum(features for _, features in parts)


def best_by_yield(scored):
    best = {}
    for words, score in scored:
        best[words] = max(score, best.get(words, -np.inf))
    return best


def assert_top(found, best, k, tolerance):
    sentences = [tuple(row) for row in found.words.rows()]
    assert len(set(sentences)) == len(sentences)
    assert found.scores == pytest.approx(sorted(best.values(), reverse=True)[:k], abs=tolerance)
    assert found.scores == pytest.approx([best[words] for words in sentences], abs=tolerance)


@pytest.mark.parametrize("seed", range(80))
def test_kbest_gives_the_best_distinct_yields(seed):
    graph, rules = random_graph(seed)
    best = best_by_yield((words, features[0]) for words, features in derivations(graph, rules, 3))
    for k in (1, 7, 10_000):
        found = kbest(graph, rules.targets, rules.features[:, 0].copy(), k)
        assert_top(found, best, k, 1e-9)
        assert [rules.features[edges, 0].sum() for edges in found.edges.rows()] == pytest.approx(found.scores)


@pytest.mark.parametrize("seed", range(60))
def test_a_wide_beam_finds_what_scoring_every_sentence_with_kenlm_finds(seed, tmp_path):
    graph, rules = random_graph(seed)
    ours, path = language_model(tmp_path, seed, order=2 + seed % 3)
    theirs, weights = kenlm.Model(str(path)), np.array([0.7, -0.3, 1.1])
    best = best_by_yield(
        (words, features @ weights[:2] + weights[2] * theirs.score(" ".join(map(str, words))))
        for words, features in derivations(graph, rules, 3)
    )
    found = search(graph, rules, ours.cache, weights, k=20, beam=3000)
    assert_top(found, best, 20, 1e-4)
    assert found.features @ weights == pytest.approx(found.scores)


@pytest.mark.parametrize("seed", range(20))
def test_a_narrow_beam_still_scores_its_sentences_exactly(seed, tmp_path):
    graph, rules = random_graph(seed)
    ours, path = language_model(tmp_path, seed)
    found = search(graph, rules, ours.cache, np.ones(3), k=5, beam=2)
    assert bool(len(found.scores)) == any(True for _ in derivations(graph, rules, 3))
    exact = [kenlm.Model(str(path)).score(" ".join(map(str, words))) for words in found.words.rows()]
    assert found.features[:, -1] == pytest.approx(exact, abs=1e-4)


@pytest.mark.parametrize("seed", range(10))
def test_a_node_that_opens_the_sentence_is_pruned_by_the_score_of_an_opening(seed, tmp_path):
    graph = Hypergraph(offsets([5, 1]), np.array([[-1, -1]] * 5 + [[0, -1]]), np.arange(6))
    rules = Rules(ragged([*([word] for word in range(5)), [~0]]), np.zeros((6, 1)))
    ours, path = language_model(tmp_path, seed)
    openings = [kenlm.Model(str(path)).score(str(word), eos=False) for word in range(5)]
    (word,) = search(graph, rules, ours.cache, np.ones(2), k=1, beam=1).words.values
    assert openings[word] == max(openings)
