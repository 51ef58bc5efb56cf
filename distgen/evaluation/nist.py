"""The NIST score of a corpus (Doddington 2002), with the brevity factor of the `mteval` script."""

import math
from collections import Counter
from collections.abc import Sequence
from typing import TypeAlias

Tokens: TypeAlias = Sequence[str]
NGram: TypeAlias = tuple[str, ...]

ORDER = 5

_BETA = math.log(0.5) / math.log(2 / 3) ** 2  # outputs of two thirds the length score half


def corpus_nist(outputs: Sequence[Tokens], references: Sequence[Sequence[Tokens]]) -> float:
    """The information matched per output n-gram, summed over orders. `references[i]` belong to `outputs[i]`.

    An n-gram matches at most as often as it occurs in any one reference of its output.
    """
    produced: Counter[int] = Counter()
    matched: Counter[NGram] = Counter()
    in_references: Counter[NGram] = Counter()
    for output, alternatives in zip(outputs, references, strict=True):
        allowed: Counter[NGram] = Counter()
        for counts in map(_ngrams, alternatives):
            allowed |= counts
            in_references.update(counts)
        found = _ngrams(output)
        produced.update(map(len, found.elements()))
        matched.update(found & allowed)
    if not matched:
        return 0.0
    in_references[()] = sum(len(reference) for alternatives in references for reference in alternatives)
    score = sum(count * _information(ngram, in_references) / produced[len(ngram)] for ngram, count in matched.items())
    mean_reference_length = sum(sum(map(len, alternatives)) / len(alternatives) for alternatives in references)
    return score * _brevity_factor(produced[1] / mean_reference_length)


def _ngrams(tokens: Tokens) -> Counter[NGram]:
    return Counter(
        tuple(tokens[start : start + order])
        for order in range(1, ORDER + 1)
        for start in range(len(tokens) - order + 1)
    )


def _information(ngram: NGram, counts: Counter[NGram]) -> float:
    """The bits that an n-gram's last word carries, given the words before it."""
    return math.log2(counts[ngram[:-1]] / counts[ngram])


def _brevity_factor(length_ratio: float) -> float:
    return math.exp(_BETA * math.log(min(length_ratio, 1)) ** 2)
