"""The reranker's features. Most are a candidate's expected BLEU matches: under the regression over the neighbours'
texts, and under each source's own list, which is minimum Bayes-risk choice.
"""

from collections.abc import Callable, Mapping, Sequence

import numpy as np

from distgen.compiled import Floats
from distgen.systems.auto.candidates import Proposal
from distgen.systems.auto.neighbours.templates import Words
from distgen.systems.auto.neighbours.texts import NeighbourTexts, Ngrams
from distgen.systems.auto.settings import AutoSettings

_ORDERS = {"unigrams": 0.4, "bigrams": 0.5, "trigrams": 0.25, "fourgrams": 0.3}
_FARTHEST = -10.0  # the score of a text that is further behind a source's best, or that it does not propose
_UNSUPPORTED = 0.02  # the probability of a word that no neighbour has


def starting_weights(sources: Sequence[str], settings: AutoSettings) -> dict[str, float]:
    """About the mean of those tuned on several corpora. The cost of a word balances the matches that it earns."""
    weights = {"words": -1.0 if settings.regression else -0.2, "length_error": 0.1, "language_model": 0.25}
    weights |= _ORDERS | {"any_match": 0.06, "support": 0.06, "sharp_matches": 0.02} if settings.regression else {}
    weights |= {"copy": 0.1} if settings.copies else {}
    weights |= {"adequacy": 0.4} if settings.adequacy else {}
    for name in sources:
        weights |= {name: 0.15} | ({f"{name}_consensus": 0.11} if settings.consensus else {})
    return weights


def expectations(
    texts: Sequence[Words],
    neighbours: NeighbourTexts,
    proposals: Mapping[str, Proposal],
    whole: Callable[[Words], Words],
) -> dict[str, Floats]:
    """A column for each feature that compares the texts with the neighbours' or with each other."""
    ours, theirs = list(map(whole, texts)), list(map(whole, neighbours.adapted))
    ngrams, rows, size = Ngrams([*ours, *theirs]), {words: n for n, words in enumerate(texts)}, len(texts)

    def total(figures: Floats) -> Floats:
        sums: Floats = ngrams.sums(figures)[:size].sum(axis=1)
        return sums

    smooth, sharp = (
        ngrams.probabilities(np.pad(own, (size, 0))) for own in (neighbours.weights, neighbours.sharp_weights)
    )
    lengths = np.array(list(map(len, ours)), float)
    columns = (
        dict(zip(_ORDERS, ngrams.sums(smooth)[:size].T, strict=True))
        | {
            "any_match": total(np.sqrt(smooth)),  # with several references, a rare n-gram still counts
            "support": ngrams.sums(np.log(smooth + _UNSUPPORTED))[:size, 0],
            "sharp_matches": total(sharp),
            "words": lengths,
            "length_error": -np.abs(lengths - neighbours.weights @ list(map(len, theirs))),
            "copy": np.bincount([rows[words] for words in neighbours.adapted], neighbours.sharp_weights, size),
        }
    )
    for name, (candidates, *_) in proposals.items():
        gaps = {rows[own.words]: own.score - candidates[0].score for own in reversed(candidates) if own.words}
        scores, posterior = np.full(size, min(gaps.values(), default=0.0)), np.zeros(size + len(neighbours.adapted))
        scores[list(gaps)], posterior[list(gaps)] = list(gaps.values()), np.exp(list(gaps.values()))
        columns[name] = scores.clip(_FARTHEST)
        columns[f"{name}_consensus"] = total(ngrams.probabilities(posterior / max(1, posterior.sum())))
    return columns
