"""Estimates an interpolated modified Kneser-Ney language model and writes it as ARPA.

The estimate is that of KenLM's `lmplz` (Heafield et al. 2013, section 3), which the Python package lacks:

    p(w | h) = (a(hw) − D(a(hw))) / Σᵥ a(hv) + b(h) · p(w | h without its first word)
    b(h)     = Σᵥ D(a(hv)) / Σᵥ a(hv)

where a is the adjusted count and D the discount of that order. Unigrams back off to the uniform distribution.
"""

import math
import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from distgen.errors import InputError

Ngram = tuple[str, ...]

START, END, UNKNOWN = "<s>", "</s>", "<unk>"
ORDERS = range(2, 7)  # KenLM reads no unigram model, and is compiled for at most six

_SPECIAL = re.compile(r"[␛\s\x00-\x1f\ud800-\udfff]|\A<(?=(?:/?s|unk|UNK)>\Z)")


class Discounts(NamedTuple):
    """What is taken from an adjusted count of one, of two, and of three or more."""

    one: float
    two: float
    more: float

    def of(self, count: int) -> float:
        return self[min(count, 3) - 1]


FALLBACK = Discounts(0.5, 1.0, 1.5)  # as `lmplz --discount_fallback`


@dataclass(frozen=True)
class Estimate:
    """A back-off model. `discounts` and `probabilities` hold one entry per order, unigrams first."""

    discounts: tuple[Discounts, ...]
    probabilities: tuple[Mapping[Ngram, float], ...]
    backoffs: Mapping[Ngram, float]

    def arpa(self) -> str:
        """The text of the ARPA file, to be stored as UTF-8. Equal counts give equal bytes."""
        return "\n".join(self._lines()) + "\n"

    def _lines(self) -> Iterator[str]:
        yield "\\data\\"
        for length, table in enumerate(self.probabilities, 1):
            yield f"ngram {length}={len(table)}"
        for length, table in enumerate(self.probabilities, 1):
            yield f"\n\\{length}-grams:"
            for ngram in sorted(table):
                backoff = f"\t{_log10(self.backoffs[ngram])}" if ngram in self.backoffs else ""
                yield f"{_log10(table[ngram])}\t{' '.join(ngram)}{backoff}"
        yield "\n\\end\\"


def escape(word: str) -> str:
    """A spelling that KenLM takes for one ordinary word. Distinct words stay distinct; most are unchanged."""
    return _SPECIAL.sub(lambda match: f"␛{ord(match[0]):04x}", word) or "␛"


def count_ngrams(sentences: Iterable[Sequence[str]], order: int) -> Counter[Ngram]:
    """Counts the longest n-gram that ends at each escaped word and sentence end. Shards' counts add up."""
    _check_order(order)
    counts: Counter[Ngram] = Counter()
    for sentence in sentences:
        words = (START, *map(escape, sentence), END)
        counts.update(words[max(0, end - order) : end] for end in range(2, len(words) + 1))
    return counts


def estimate(counts: Mapping[Ngram, int], order: int) -> Estimate:
    """The model for what `count_ngrams` returned at the same order."""
    _check_order(order)
    if not counts:
        raise InputError("there is no text to estimate a language model from; give at least one sentence")
    adjusted = _adjusted_counts(counts, order)
    discounts = tuple(_discounts(table) for table in adjusted)
    uniform = 1 / (len(adjusted[0]) + 1)  # over the words, the sentence end and the unknown word
    probabilities: list[dict[Ngram, float]] = [{(): uniform}]
    backoffs: dict[Ngram, float] = {}
    for table, discount in zip(adjusted, discounts, strict=True):
        interpolated, weights = _interpolate(table, discount, probabilities[-1])
        probabilities.append(interpolated)
        backoffs |= weights
    probabilities[1] |= {(UNKNOWN,): backoffs.pop(()) * uniform, (START,): 1.0}
    return Estimate(discounts, tuple(probabilities[1:]), backoffs)


def _check_order(order: int) -> None:
    if order not in ORDERS:
        raise InputError(f"KenLM cannot load a model of order {order}; choose {ORDERS[0]} to {ORDERS[-1]}")


def _adjusted_counts(counts: Mapping[Ngram, int], order: int) -> list[Counter[Ngram]]:
    """Per order: the count of an n-gram that cannot grow leftwards, else how many words precede it."""
    tables: list[Counter[Ngram]] = [Counter() for _ in range(order)]
    for ngram, count in counts.items():
        if len(ngram) > order or (len(ngram) < order and ngram[0] != START):
            raise ValueError(f"{ngram} was not counted at order {order}")
        tables[len(ngram) - 1][ngram] = count
    for longer in range(order - 1, 0, -1):
        tables[longer - 1].update(ngram[1:] for ngram in tables[longer])
    return tables


def _discounts(table: Mapping[Ngram, int]) -> Discounts:
    """Chen and Goodman's closed form, or the fallback where it is undefined or leaves nothing to share."""
    having = Counter(table.values())
    if not (having[1] and having[2] and having[3]):
        return FALLBACK
    ratio = having[1] / (having[1] + 2 * having[2])
    discounts = Discounts(*(k - (k + 1) * ratio * having[k + 1] / having[k] for k in (1, 2, 3)))
    return discounts if min(discounts) > 0 else FALLBACK


def _interpolate(
    table: Mapping[Ngram, int], discounts: Discounts, lower: Mapping[Ngram, float]
) -> tuple[dict[Ngram, float], dict[Ngram, float]]:
    """The probabilities of one order, and the back-off weights of its contexts."""
    followers: dict[Ngram, list[int]] = {}
    for ngram, count in table.items():
        followers.setdefault(ngram[:-1], []).append(count)
    totals = {context: sum(counts) for context, counts in followers.items()}
    backoffs = {  # fsum is exact, so the order in which shards were added leaves no trace
        context: math.fsum(map(discounts.of, counts)) / totals[context] for context, counts in followers.items()
    }
    probabilities = {
        ngram: (count - discounts.of(count)) / totals[ngram[:-1]] + backoffs[ngram[:-1]] * lower[ngram[1:]]
        for ngram, count in table.items()
    }
    return probabilities, backoffs


def _log10(probability: float) -> str:
    return f"{min(0.0, math.log10(probability)):.8g}"  # rounding can pass 1, which KenLM refuses
