"""Random inputs that several test files share."""

import math
import os
import random

import pytest
from hypothesis import HealthCheck, given, settings

from distgen.text.kneser_ney import count_ngrams, estimate
from distgen.text.language_model import LanguageModel
from distgen.text.vocabulary import Vocabulary

FUZZ_SCALE = int(os.environ.get("DISTGEN_FUZZ_SCALE", 200))  # how many times longer the `job` of a property is


def holds_for(*strategies, examples=100):
    """Makes two tests of a property: a short seeded one, and a `job` that is FUZZ_SCALE times as long."""

    def decorate(check):
        @pytest.mark.parametrize("scale", [1, pytest.param(FUZZ_SCALE, marks=pytest.mark.job)], ids=["short", "long"])
        def test(scale):
            count = examples * scale
            seeded = settings(
                derandomize=True, deadline=None, max_examples=count, suppress_health_check=[HealthCheck.too_slow]
            )
            seeded(given(*strategies)(check))()

        return test

    return decorate


def lambda_form(seed, size=6):
    """A closed form with quantifiers, negation, nested terms and predicates of up to three arguments."""
    chance = random.Random(seed)

    def entity(depth, budget):
        if budget > 2 and chance.random() < 0.3:
            return f"(argmax ${depth} {formula(depth + 1, budget - 1)} (size:i ${depth}))"
        return f"${chance.randrange(depth)}" if chance.random() < 0.6 else f"{chance.choice('abc')}1:e"

    def formula(depth, budget):
        roll = chance.random()
        if budget > 1 and roll < 0.5:
            count = chance.randint(2, budget)
            parts = " ".join(formula(depth, budget // count) for _ in range(count))
            return f"({chance.choice(['and', 'and', 'or'])} {parts})"
        if budget > 1 and roll < 0.7:
            return f"(exists ${depth} {formula(depth + 1, budget)})" if depth < 4 else formula(depth, 1)
        if budget > 1 and roll < 0.8:
            return f"(not {formula(depth, budget - 1)})"
        others = "".join(f" {entity(depth, budget)}" for _ in range(chance.choice([0, 1, 1, 2])))
        return f"({chance.choice('pqr')}{len(others.split())}x:t ${depth - 1}{others})"

    return f"(lambda $0 e {formula(1, size)})"


def language_model(folder, seed, words=4, order=3):
    """A Kneser-Ney model over words "0", "1", ..., whose ids are their numbers."""
    chance = random.Random(seed)
    sentences = [[str(chance.randrange(words)) for _ in range(chance.randint(1, 6))] for _ in range(12)]
    path = folder / f"{seed}.arpa"
    path.write_text(estimate(count_ngrams(sentences, order), order).arpa(), encoding="utf-8")
    return LanguageModel(path, Vocabulary(map(str, range(words + 1)))), path


def log_sum(values):
    top = max(values)
    return top + math.log(sum(math.exp(value - top) for value in values))
