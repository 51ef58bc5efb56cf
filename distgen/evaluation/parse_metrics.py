"""Precision, recall and F of a parser that may abstain."""

from collections.abc import Callable, Hashable, Sequence
from contextlib import suppress

from distgen.errors import InputError
from distgen.evaluation.text_metrics import Score

Denote = Callable[[str], Hashable]


def score_parses(
    outputs: Sequence[str], golds: Sequence[str], canonical: Denote, answer: Denote | None
) -> dict[str, Score]:
    """By answers if there is a way to get them, else by match.

    Two wrong queries can share an empty answer, so the share of exact matches always stands beside them.
    """
    matches = sum(agreements(outputs, golds, canonical))
    correct = sum(agreements(outputs, golds, answer)) if answer else matches
    by_match = "up to variable names and the order of commutative arguments"
    basis, answered = "by answers" if answer else by_match, sum(map(bool, outputs))
    return {
        "precision": Score(100 * correct / max(answered, 1)),
        "recall": Score(100 * correct / len(golds)),
        "f": Score(200 * correct / (answered + len(golds)), basis),
        "exact_match": Score(100 * matches / len(golds), by_match),
    }


def agreements(outputs: Sequence[str], golds: Sequence[str], denote: Denote) -> list[bool]:
    found = []
    for output, gold in zip(outputs, golds, strict=True):
        expected, agrees = denote(gold), False
        with suppress(InputError):  # an output that cannot be read or run is wrong
            agrees = bool(output) and denote(output) == expected
        found.append(agrees)
    return found
