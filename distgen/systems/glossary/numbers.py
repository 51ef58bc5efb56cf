"""Learning what the numbers in texts are, by the words on either side: copies, approximations, or fixed phrases."""

from collections import Counter, defaultdict
from collections.abc import Sequence

import numpy as np

from distgen.meaning.values import Value
from distgen.systems.glossary.glossary import USUALLY, Mention
from distgen.systems.glossary.spellings import Context, Spelling, amount_of, context_of

_FEWEST = 10  # numbers in a context before it is trusted
_COVERED = 0.98  # of the approximations that the tolerance admits


def number_contexts(sample: Sequence[tuple[Sequence[Value], Spelling]]) -> dict[Context, tuple[str, float]]:
    """The number field that each context states and its tolerance; no field, if none predicts the number."""
    seen: dict[Context, list[tuple[float, dict[str, list[float]]]]] = defaultdict(list)
    for values, text in sample:
        fields: dict[str, list[float]] = {}
        for value in values:
            if value.amount is not None:
                fields.setdefault(value.kind, []).append(value.amount)
        for position, word in enumerate(text if fields else ()):
            if (amount := amount_of(word)) is not None:
                seen[context_of(text, position, position + 1)].append((amount, fields))
    explained = {context: _explain(cases) for context, cases in seen.items() if len(cases) >= _FEWEST}
    return {context: found for context, found in explained.items() if found}


def _explain(cases: Sequence[tuple[float, dict[str, list[float]]]]) -> tuple[str, float] | None:
    """None where the number is usually copied, but not from one field; exact matching serves there."""
    gaps: dict[str, list[float]] = defaultdict(list)
    for amount, fields in cases:
        for kind, amounts in fields.items():
            gaps[kind].append(min(abs(amount - own) for own in amounts))
    present = sorted(kind for kind in gaps if len(gaps[kind]) >= USUALLY * len(cases))
    if copied := [kind for kind in present if gaps[kind].count(0) >= USUALLY * len(cases)]:
        return max(copied, key=lambda kind: gaps[kind].count(0)), 0.0
    said = np.array([amount for amount, _ in cases])
    nearest = min(present, key=lambda kind: float(np.mean(gaps[kind])), default="")
    exact = np.mean([any(amount in amounts for amounts in fields.values()) for amount, fields in cases])
    if exact >= USUALLY:
        return None
    if nearest and np.mean(gaps[nearest]) < np.abs(said - np.median(said)).mean():
        return nearest, float(np.quantile(gaps[nearest], _COVERED, method="lower"))
    return ("", 0.0) if exact < 0.5 else None


def fixed_numbers(sample: Sequence[tuple[Spelling, list[Mention]]]) -> set[tuple[str, str, str]]:
    """Those that state no value and are usually the one in their context, as 5 is in "3 out of 5"."""
    idle, everything = Counter[tuple[str, str, str]](), Counter[Context]()
    for text, mentions in sample:
        for position in (p for p, word in enumerate(text) if amount_of(word) is not None):
            everything[context := context_of(text, position, position + 1)] += 1
            idle[text[position], *context] += not any(m.start <= position < m.stop for m in mentions)
    return {key for key, count in idle.items() if count >= max(3, USUALLY * everything[key[1], key[2]])}
