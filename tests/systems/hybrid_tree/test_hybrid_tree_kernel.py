"""The compiled recurrence against an enumeration of every hybrid tree."""

import itertools
import math
import random
from collections import Counter

import numpy as np
import pytest

from distgen.learning.table import ONE, Parameters, finish, new_tally, pack
from distgen.ragged import offsets
from distgen.systems.hybrid_tree.inference import add_expectations, best_tree
from distgen.systems.hybrid_tree.parameters import (
    ALONE,
    BOUNDARY,
    CHILD,
    FIRST_WORD,
    PATTERN,
    PATTERNS,
    UNIGRAM,
    HybridTreeModel,
    Y,
    Z,
)
from distgen.systems.hybrid_tree.unroll import Instance
from tests.generated import log_sum

ARITY = {1: 0, 2: 0, 3: 1, 4: 2, 5: 2}  # by label
SYMBOLS = [BOUNDARY, Y, Z, FIRST_WORD, FIRST_WORD + 1]
KEYS = [
    *(pack(m, PATTERN, r) for m in ARITY for r in range(len(PATTERNS))),
    *(pack(m, before, t) for m in ARITY for before in (UNIGRAM, *SYMBOLS) for t in SYMBOLS),
    *(pack(m, CHILD + k, child) for m in (0, *ARITY) for k in (0, 1) for child in ARITY),
]


def instance_of(nodes, words, anchors=()):
    rows = [(label - 1, *children, -1, -1)[:3] for node in nodes for label, children in node]
    table, labels = np.array(rows), np.array([*ARITY, 0])
    spans = np.array([(label - 1, i, j) for label, i, j in anchors], np.int64).reshape(-1, 3)
    return Instance(
        offsets([len(n) for n in nodes]), table[:, 0].copy(), table[:, 1:].copy(), labels, np.array(words), spans
    )


def model_of(values, share):
    keys = sorted(values)
    return HybridTreeModel(
        Parameters(np.array(keys), np.array([values[key] for key in keys])).table(), share, np.full(6, ALONE)
    )


def random_case(seed, scale=1.0):
    chance = random.Random(seed)
    nodes = [[(1, ()), (2, ())], [(chance.choice([1, 2]), ())]]
    for node in (2, 3):
        options = [(m, c) for m in (3, 4, 5) for c in itertools.product(range(node), repeat=ARITY[m])]
        nodes.append(sorted(chance.sample(options, 3)))
    words = [chance.randrange(2) for _ in range(chance.randint(1, 5))]
    values = {key: chance.random() * scale * (seed % 2 or chance.random() > 0.15) for key in KEYS}
    anchors = [(1, 0, 1), (1, len(words) - 1, len(words))] if seed % 5 == 0 else []
    return nodes, words, anchors, values


def hybrid_trees(nodes, words, anchors, node, i, j):
    """For each tree: its label, its events (label, context, outcome), and its spans in preorder."""
    for label, children in nodes[node]:
        if any(m == label for m, _, _ in anchors) and (label, i, j) not in anchors:
            continue
        for r, pattern in enumerate(PATTERNS):
            if len(pattern.replace("w", "")) != len(children):
                continue
            for cuts in itertools.combinations(range(i + 1, j), len(pattern) - 1):
                symbols, below = [BOUNDARY], []
                for part, (start, stop) in zip(pattern, itertools.pairwise((i, *cuts, j)), strict=True):
                    if part == "w":
                        symbols += [FIRST_WORD + word for word in words[start:stop]]
                        continue
                    k = "YZ".index(part)
                    symbols.append(Y + k)
                    trees = hybrid_trees(nodes, words, anchors, children[k], start, stop)
                    below.append([([(label, CHILD + k, m), *events], spans) for m, events, spans in trees])
                own = [(label, PATTERN, r), *((label, *step) for step in itertools.pairwise([*symbols, BOUNDARY]))]
                for parts in itertools.product(*below):
                    events = own + [event for found, _ in parts for event in found]
                    yield label, events, [(label, i, j), *(span for _, spans in parts for span in spans)]


def is_emission(event):
    return event[1] not in (PATTERN, CHILD, CHILD + 1)


def enumerate_scored(nodes, words, anchors, values, share):
    for label, below, spans in hybrid_trees(nodes, words, anchors, len(nodes) - 1, 0, len(words)):
        events = [(0, CHILD, label), *below]
        factors = [
            share * values[pack(*e)] + (1 - share) * values[pack(e[0], UNIGRAM, e[2])]
            if is_emission(e)
            else values[pack(*e)]
            for e in events
        ]
        if all(factors):
            yield sum(map(math.log, factors)), events, spans


def test_the_patterns_are_the_21_of_table_1():
    optional = ["", "w"]
    expected = {"w"} | {f"{a}Y{b}" for a in optional for b in optional}
    expected |= {f"{a}{x}{b}{y}{c}" for x, y in ("YZ", "ZY") for a, b, c in itertools.product(optional, repeat=3)}
    assert len(PATTERNS) == 21 and set(PATTERNS) == expected


@pytest.mark.parametrize("scale", [1.0, 1e-40], ids=["ordinary", "underflowing"])
@pytest.mark.parametrize("share", [0.0, 0.5, 1.0])
@pytest.mark.parametrize("seed", range(25))
def test_inside_expected_counts_and_viterbi_agree_with_enumeration(seed, share, scale):
    nodes, words, anchors, values = random_case(seed, scale)
    instance, model = instance_of(nodes, words, anchors), model_of(values, share)
    trees = list(enumerate_scored(nodes, words, anchors, values, share))
    tally, log_probability = add_expectations(instance, model, new_tally(0))
    rows, best = best_tree(instance, model)
    if not trees:
        assert log_probability == best == -math.inf and len(rows) == len(finish(tally).keys) == 0
        return

    assert log_probability == pytest.approx(log_sum([score for score, _, _ in trees]))
    expected = Counter()
    for score, events, _ in trees:
        for event in events + [(m, UNIGRAM, t) for m, _, t in filter(is_emission, events)]:
            expected[pack(*event)] += math.exp(score - log_probability)
    found = dict(zip(*finish(tally), strict=True))
    assert set(found) <= set(expected)
    assert {key: found.get(key, 0) / ONE for key in expected} == pytest.approx(dict(expected), abs=1e-7)

    assert best == pytest.approx(max(score for score, _, _ in trees))
    spans = [(instance.label[production] + 1, start, stop) for production, _, start, stop in rows]
    assert spans in [tree for score, _, tree in trees if score == pytest.approx(best)]


def test_a_sentence_too_improbable_for_floating_point_is_counted_in_full():
    length, values = 150, dict.fromkeys(KEYS, 1e-5)
    instance = instance_of([[(1, ())], [(4, (0, 0))]], [0, 1] * (length // 2))
    tally, log_probability = add_expectations(instance, model_of(values, 1.0), new_tally(0))
    counts = dict(zip(*finish(tally), strict=True))
    assert -math.inf < log_probability < math.log(1e-308)
    assert sum(counts[pack(m, UNIGRAM, FIRST_WORD + w)] for m in (1, 4) for w in (0, 1)) / ONE == pytest.approx(length)
