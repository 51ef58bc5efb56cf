"""Learning what the numbers in texts are, by the words on either side: copies or approximations."""

from collections import defaultdict
from collections.abc import Sequence

import numpy as np

from distgen.meaning.values import Value
from distgen.values.matcher import Context

_FEWEST = 10  # numbers in a context before it is trusted
_COPIED = 0.8  # of the numbers in a context must be a field's own, for the context to state it exactly
_COVERED = 0.98  # of the approximations that the tolerance admits


def number_contexts(
    sample: Sequence[tuple[Sequence[Value], Sequence[tuple[Context, float]]]],
) -> dict[Context, tuple[str, float]]:
    """The number field that each context states and its tolerance; no field, if none predicts the number.

    Each meaning comes with the numbers of its text.
    """
    seen: dict[Context, list[tuple[float, dict[str, list[float]]]]] = defaultdict(list)
    for values, numbers in sample:
        fields: dict[str, list[float]] = {}
        for value in values:
            if value.amount is not None:
                fields.setdefault(value.kind, []).append(value.amount)
        for context, amount in numbers if fields else ():
            seen[context].append((amount, fields))
    explained = {context: _explain(cases) for context, cases in seen.items() if len(cases) >= _FEWEST}
    return {context: found for context, found in explained.items() if found}


def _explain(cases: Sequence[tuple[float, dict[str, list[float]]]]) -> tuple[str, float] | None:
    """None where the number is usually copied, but not from one field; exact matching serves there."""
    gaps: dict[str, list[float]] = defaultdict(list)
    for amount, fields in cases:
        for kind, amounts in fields.items():
            gaps[kind].append(min(abs(amount - own) for own in amounts))
    present = sorted(kind for kind in gaps if len(gaps[kind]) >= _COPIED * len(cases))
    if copied := [kind for kind in present if gaps[kind].count(0) >= _COPIED * len(cases)]:
        return max(copied, key=lambda kind: gaps[kind].count(0)), 0.0
    said = np.array([amount for amount, _ in cases])
    nearest = min(present, key=lambda kind: float(np.mean(gaps[kind])), default="")
    exact = np.mean([any(amount in amounts for amounts in fields.values()) for amount, fields in cases])
    if exact >= _COPIED:
        return None
    if nearest and np.mean(gaps[nearest]) < np.abs(said - np.median(said)).mean():
        return nearest, float(np.quantile(gaps[nearest], _COVERED, method="lower"))
    return ("", 0.0) if exact < 0.5 else None
