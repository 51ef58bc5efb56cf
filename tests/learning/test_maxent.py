import math
from types import SimpleNamespace

import numpy as np
import pytest

from distgen.hypergraph.graph import Hypergraph
from distgen.learning import maxent
from distgen.runtime.workers.pool import InlinePool
from tests.hypergraph.test_search import derivations, random_graph

RUN = SimpleNamespace(pool=InlinePool(), metrics=lambda *_: None)


def test_the_objective_is_the_enumerated_one_and_its_gradient_matches_finite_differences(tmp_path):
    graphs = [(g, r) for g, r in map(random_graph, range(30)) if any(True for _ in derivations(g, r, 3))][:8]
    pairs = [(f"example:{n}", (graphs[n][0], graphs[n + 1][0])) for n in range(0, 8, 2)]
    shards = [maxent.write_forests(str(tmp_path / f"{n}.arrow"), pairs[n : n + 2]) for n in (0, 2)]
    weights = np.random.default_rng(0).normal(size=11)

    def log_sum(graph, rules):
        own = rules._replace(features=weights[: len(graph.rule), None])
        return math.log(sum(math.exp(score[0]) for _, score in derivations(graph, own, 3)))

    value, gradient = maxent.objective(RUN, shards, weights)
    assert value == pytest.approx(sum((-1) ** n * log_sum(*graph) for n, graph in enumerate(graphs)))
    above, below = (
        [maxent.objective(RUN, shards, weights + s * step)[0] for step in np.eye(11)] for s in (1e-3, -1e-3)
    )
    assert gradient == pytest.approx((np.array(above) - below) / 2e-3, abs=1e-4)


def test_training_finds_the_odds_in_the_data(tmp_path):
    def choice(*features):
        return Hypergraph(np.array([0, len(features)]), np.full((len(features), 2), -1), np.array(features))

    shard = maxent.write_forests(str(tmp_path / "0.arrow"), [("", (choice(f), choice(1, 2))) for f in (1, 1, 1, 2)])
    weights = maxent.train_maxent(RUN, [shard], np.array([0, 0, 0, 7.0]), variance=1e6, iterations=50)
    assert math.exp(weights[1] - weights[2]) == pytest.approx(3, rel=0.02) and weights[3] == 7


@pytest.mark.parametrize("weight", [-30.0, 30.0])
def test_a_forest_whose_weight_is_beyond_floating_point_has_its_exact_objective(tmp_path, weight):
    def chain(*features):
        """Fifty choices in a row."""
        tails = [(node - 1, -1) for node in range(50) for _ in features]
        return Hypergraph(np.arange(51) * len(features), np.array(tails), np.array(features * 50))

    shard = maxent.write_forests(str(tmp_path / "0.arrow"), [("", (chain(1), chain(1, 2)))])
    value, gradient = maxent.objective(RUN, [shard], np.array([0, weight, weight + math.log(3)]))
    assert value == pytest.approx(50 * math.log(1 / 4)) and gradient == pytest.approx([0, 37.5, -37.5])
