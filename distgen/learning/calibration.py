"""Turns what speaks for an answer into the chance that it is right, and finds the chance from which to trust it."""

import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

import numpy as np

PRECISION = 0.9  # of the answers that are trusted
_PRIOR = np.array([0.0, 0.5, 0.3, -0.5, 0.0])  # the weights without data: of a constant, then of `Evidence`
_STIFFNESS, _ITERATIONS, _LEAST = 2.0, 25, 0.5


class Evidence(NamedTuple):
    log_odds: float  # of the answer against the other candidates
    log_probability: float  # under the model that proposed it
    unknown_words: float
    is_familiar: float  # 1 if training had an answer of its shape


class Calibration(NamedTuple):
    """The figures are of held-out answers, in per cent."""

    weights: Sequence[float]
    threshold: float
    rows: int
    accuracy: float
    kept: float  # the share at or above the threshold
    kept_accuracy: float

    def confidence(self, evidence: Evidence) -> float:
        return 1 / (1 + math.exp(-math.fsum(w * x for w, x in zip(self.weights, _row(evidence), strict=True))))


def log_odds(scores: Sequence[float]) -> Iterator[float]:
    """Of each candidate against all the others."""
    weights = [math.exp(score - max(scores)) for score in scores]
    return (math.log((own + 1e-9) / (math.fsum(weights) - own + 1e-9)) for own in weights)


def calibrate(answers: Sequence[tuple[Evidence | None, bool]]) -> Calibration:
    """From held-out answers, each with whether it is right; None where there was no answer.

    The threshold keeps as many as it can while their precision, less one standard error, is `PRECISION`.
    """
    given = [(evidence, is_right) for evidence, is_right in answers if evidence]
    fitted = Calibration(_logistic_regression(given), 1.0, len(answers), 0.0, 0.0, 0.0)
    right, percent = 0, 100 / max(1, len(answers))
    ranked, count = sorted(((fitted.confidence(evidence), is_right) for evidence, is_right in given), reverse=True), 0
    for confidence, ties in itertools.groupby(ranked, lambda answer: answer[0]):
        outcomes = [is_right for _, is_right in ties]
        count, right = count + len(outcomes), right + sum(outcomes)
        if confidence >= _LEAST and right - math.sqrt(count * PRECISION * (1 - PRECISION)) >= PRECISION * count:
            fitted = fitted._replace(threshold=confidence, kept=count * percent, kept_accuracy=100 * right / count)
    is_all_kept = fitted.kept >= len(given) * percent > 0
    return fitted._replace(accuracy=right * percent, threshold=_LEAST if is_all_kept else fitted.threshold)


def _row(evidence: Evidence) -> list[float]:
    odds, probability, unknown, is_familiar = evidence
    return [1.0, max(-6.0, min(6.0, odds)), max(-10.0, probability), min(5.0, unknown), is_familiar]


def _logistic_regression(answers: Sequence[tuple[Evidence, bool]]) -> list[float]:
    """By Newton's method, under a Gaussian prior."""
    rows = np.array([_row(evidence) for evidence, _ in answers]).reshape(-1, len(_PRIOR))
    right, weights = np.array([is_right for _, is_right in answers], float), _PRIOR.copy()
    product: Callable[..., Any] = np.einsum  # whose sums, unlike those of BLAS, do not depend on the cores
    for _ in range(_ITERATIONS):
        chances = 1 / (1 + np.exp(-product("nf,f->n", rows, weights)))
        slope = product("nf,n->f", rows, right - chances) - _STIFFNESS * (weights - _PRIOR)
        curvature = product("nf,ng,n->fg", rows, rows, chances * (1 - chances)) + _STIFFNESS * np.eye(len(_PRIOR))
        weights += np.clip(np.linalg.solve(curvature, slope), -1, 1)
    return [round(weight, 4) for weight in weights.tolist()]
