"""The features of a text and their weights.

Only those of style are tuned. BLEU is blind to a broken sentence, so the features that guard against one keep their
proportions, and tuning sees their weighted sum as the one feature `soundness`.
"""

from collections.abc import Mapping

import numpy as np

from distgen.compiled import Floats

# The features of a phrase come first, then those of its place in the text. Both have a part in `risk`.
WEIGHTS = {
    "rule": 0.3, "grouping": 0.1, "derived": -0.3, "words": 0.35, "sentences": -1.0, "predicates": -0.3, "items": -0.3,
    "modifiers": -0.5, "consensus": 1.0, "given": 5.0, "same_facts": 0.7, "pronouns": 0.3,
    "disorder": -0.3, "repeats": -0.7, "position": 0.5, "unsaid": 1.5, "risk": -20.0, "language_model": 1.0,
}  # fmt: skip
NAMES = list(WEIGHTS)
WORDS, SAME_FACTS, DISORDER, RISK = map(NAMES.index, ("words", "same_facts", "disorder", "risk"))

_STYLE = ("words", "sentences", "consensus", "same_facts", "disorder", "unsaid")
TUNED = {"soundness": 1.0} | {name: WEIGHTS[name] for name in _STYLE}
_LEAST_SOUNDNESS = 0.3  # of the largest weight


def folded(features: Floats) -> Floats:
    """Rows of `WEIGHTS`' features as rows of `TUNED`'s."""
    guarding = [0.0 if name in _STYLE else weight for name, weight in WEIGHTS.items()]
    return np.column_stack((features @ guarding, features[:, [NAMES.index(name) for name in _STYLE]]))


def expanded(tuned: Mapping[str, float]) -> list[float]:
    """The weights of all features."""
    scale = max(tuned["soundness"], _LEAST_SOUNDNESS * max(map(abs, tuned.values())))
    return [tuned[name] / scale if name in _STYLE else weight for name, weight in WEIGHTS.items()]
