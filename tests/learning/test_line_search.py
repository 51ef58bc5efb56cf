import itertools

import numpy as np
import pytest
from sacrebleu.metrics import BLEU

from distgen.learning.bleu import bleu, statistics
from distgen.learning.line_search import Candidates, Effort, direction, line_search, optimise
from distgen.ragged import offsets, ragged


def sentences(chance, count):
    return [chance.integers(3, size=chance.integers(1, 9)).tolist() for _ in range(count)]


def random_candidates(seed):
    """Features are small integers, so that lines are often parallel or cross at one point."""
    chance = np.random.default_rng(seed)
    counts = chance.integers(1, 7, size=5)
    rows = [statistics(ragged(sentences(chance, count)), ragged(sentences(chance, 1))) for count in counts]
    features = np.column_stack((chance.integers(3, size=(sum(counts), 2)), chance.normal(size=sum(counts))))
    return Candidates(offsets(counts), features, np.vstack(rows)), chance


def bleu_at(candidates, weights):
    scores = candidates.features @ weights
    best = [start + scores[start:stop].argmax() for start, stop in itertools.pairwise(candidates.first)]
    return bleu(candidates.statistics[best].sum(axis=0))


@pytest.mark.parametrize("seed", range(20))
def test_bleu_is_sacrebleus(seed):
    chance = np.random.default_rng(seed)
    outputs, references = sentences(chance, 40), [sentences(chance, 40) for _ in range(1 + seed % 3)]
    sums = sum(statistics(ragged([o]), ragged(r))[0] for o, *r in zip(outputs, *references, strict=True))
    texts = [[" ".join(map(str, words)) for words in stream] for stream in (outputs, *references)]
    expected = BLEU(tokenize="none", smooth_method="floor", smooth_value=0.01).corpus_score(texts[0], texts[1:])
    assert bleu(sums) == pytest.approx(expected.score)


@pytest.mark.parametrize("seed", range(60))
def test_the_line_search_finds_the_best_of_all_intervals(seed):
    candidates, chance = random_candidates(seed)
    start, vector = chance.normal(size=3), np.eye(3)[0] if seed % 2 else chance.normal(size=3)
    heights, slopes = candidates.features @ start, candidates.features @ vector
    pairs = itertools.combinations(range(len(slopes)), 2)
    crossings = sorted(
        {(heights[a] - heights[b]) / (slopes[b] - slopes[a]) for a, b in pairs if slopes[a] != slopes[b]}
    )
    steps = [crossings[0] - 1, crossings[-1] + 1, *((a + b) / 2 for a, b in itertools.pairwise(crossings))]

    step, reached = line_search(candidates, heights, direction(candidates, vector))
    assert reached == pytest.approx(max(bleu_at(candidates, start + s * vector) for s in steps))
    assert reached == pytest.approx(bleu_at(candidates, start + step * vector))


@pytest.mark.parametrize("seed", range(10))
def test_optimising_beats_many_random_weights(seed):
    candidates, chance = random_candidates(seed)
    weights = optimise(candidates, np.ones(3), Effort(restarts=20, resamples=0), chance)
    assert np.abs(weights).sum() == pytest.approx(1)
    assert bleu_at(candidates, weights) >= max(bleu_at(candidates, w) for w in chance.normal(size=(50, 3))) - 1e-9
