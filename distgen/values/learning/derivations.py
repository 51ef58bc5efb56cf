"""Finding out from the texts which numbers writers work out, and from which columns.

A derivation is believed if it gives numbers that no field accounts for, and does so in far more texts than it does
when it is tried on the wrong rows.
"""

import dataclasses
import itertools
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from decimal import Decimal
from typing import NamedTuple

from distgen.values import derived, locales
from distgen.values.derived import Derivation
from distgen.values.finding import Finder, neighbour_class
from distgen.values.glossary import Glossary
from distgen.values.knowledge import Kind, are_like
from distgen.values.learning.chance import chance_of_at_least
from distgen.values.learning.habits import Pair
from distgen.values.matcher import Span, is_free, pattern_of
from distgen.values.renderings import fitting
from distgen.values.renderings.numbers import Digits
from distgen.values.renderings.usage import Usage

_SAMPLE = 300  # pairs
_WRONG_ROWS = 6  # that each text is also tried with
_FALSE_DISCOVERY = 0.05  # the chance that a corpus gets any derivation by accident
_SPELLED = range(2, 13)  # differences that writers put in words; "one" is too often no number


class _Number(NamedTuple):
    """A number in a text that states no field."""

    row: int
    span: Span
    amount: Decimal
    places: int


def learn_derivations(glossary: Glossary, pairs: Sequence[Pair], words: Counter[str]) -> list[tuple[Derivation, Kind]]:
    """Greedily: the best derivation takes its numbers, and the others compete for the rest."""
    pairs = pairs[:: len(pairs) // _SAMPLE + 1]
    finder = Finder(glossary)
    numbers = [number for row, pair in enumerate(pairs) for number in _free_numbers(row, pair, finder, glossary)]
    candidates = list(_candidates(glossary, pairs)) if len(numbers) > 1 else []
    results = {derivation: [_results(derivation, pair) for pair in pairs] for derivation in candidates}
    likely = {derivation for derivation in candidates if _is_likely(derivation, glossary)}
    found: list[tuple[Derivation, Kind]] = []
    while numbers and results:
        related = {frozenset(derivation.operands) for derivation, _ in found}
        chances = {}
        for derivation, amounts in results.items():
            tried = len(likely) if derivation in likely else len(candidates)
            if frozenset(derivation.operands) in related:
                tried = min(tried, len(derived.OPERATIONS))
            chances[derivation] = tried * _chance(derivation, amounts, numbers)
        best = min(chances, key=chances.__getitem__)
        if chances[best] > _FALSE_DISCOVERY:
            break
        hits = _hits(best, results.pop(best), numbers, shift=0)
        numbers = [number for number in numbers if number not in hits]
        if best.operation in derived.DIVIDING:
            best = best._replace(places=sorted(hit.places for hit in hits)[len(hits) * 3 // 4])
        found.append((best, _kind_of(best, hits, pairs, glossary, words)))
    return found


def _free_numbers(row: int, pair: Pair, finder: Finder, glossary: Glossary) -> Iterator[_Number]:
    taken, language = pair.taken(), glossary.known.language
    for span, amount in finder.amounts(pair.passage).items():
        if amount and is_free(span, taken):
            point = "," if glossary.tokenizer.decimal_comma else "."
            decimals = pair.passage.text[span.start : span.stop].partition(point)[2]
            yield _Number(row, span, abs(Decimal(repr(amount))), len(decimals))
    for number in _SPELLED:
        if spelling := locales.spelled(number, language):
            spans = pair.passage.find(pattern_of(spelling))
            yield from (_Number(row, span, Decimal(number), 0) for span in spans if is_free(span, taken))


def _candidates(glossary: Glossary, pairs: Sequence[Pair]) -> Iterator[Derivation]:
    """Every operation on two number fields of which texts state at least one, and each total of like records."""
    kinds = glossary.known.kinds
    numeric = sorted({value.kind for pair in pairs for value in pair.values if value.amount is not None})
    for first, second in itertools.permutations(numeric, 2):
        if kinds[first].is_stated or kinds[second].is_stated:
            for operation in derived.OPERATIONS:
                if operation not in derived.SYMMETRIC or first < second:
                    yield Derivation(operation, first, second)
    yield from (Derivation(derived.TOTAL, kind) for kind in numeric)


def _is_likely(derivation: Derivation, glossary: Glossary) -> bool:
    """Whether it compares two stated columns of like size. Such candidates are few, so less evidence will do."""
    kinds = [glossary.known.kinds[name] for name in derivation.operands]
    return derivation.operation in derived.COMPARING and all(kind.is_stated for kind in kinds) and are_like(*kinds)


def _results(derivation: Derivation, pair: Pair) -> list[Decimal]:
    records = dict.fromkeys(value.record for value in pair.values if value.kind == derivation.first)
    return [abs(amount) for record in records if (amount := derivation.amount(pair.values, record))]


def _hits(
    derivation: Derivation, results: Sequence[Sequence[Decimal]], numbers: Sequence[_Number], shift: int
) -> list[_Number]:
    """The numbers that the derivation gives for their own row, or with a `shift` for another."""
    hits = []
    for number in numbers:
        amounts = results[(number.row + shift) % len(results)]
        if derivation.operation in derived.DIVIDING:
            amounts = [derived.rounded(amount, number.places) for amount in amounts]
        if number.amount in amounts:
            hits.append(number)
    return hits


def _chance(derivation: Derivation, results: Sequence[Sequence[Decimal]], numbers: Sequence[_Number]) -> float:
    """The probability of so many hits by accident. One hit proves nothing, and nor does a number that never varies."""
    hits = _hits(derivation, results, numbers, shift=0)
    if len({hit.amount for hit in hits}) < 2:
        return 1.0
    shifts = range(1, min(_WRONG_ROWS + 1, len(results)))
    accidents = sum(len(_hits(derivation, results, numbers, shift)) for shift in shifts)
    return chance_of_at_least(len(hits), len(numbers), (accidents + 0.5) / (len(shifts) * len(numbers) + 1))


def _kind_of(
    derivation: Derivation, hits: Sequence[_Number], pairs: Sequence[Pair], glossary: Glossary, words: Counter[str]
) -> Kind:
    """How the results are written, and which words stand beside them."""
    samples = [(f"{hit.amount.normalize():f}", pairs[hit.row].passage) for hit in hits]
    usages = fitting.fit(samples, None, glossary.plain_digits, words, glossary.known.language)
    if derivation.operation not in derived.DIVIDING:
        usages = [_like_operand(usage, glossary.known.kinds[derivation.first]) for usage in usages]
    neighbours = [defaultdict[str, int](int), defaultdict[str, int](int)]
    for hit in hits:
        for side, atom in zip(neighbours, pairs[hit.row].passage.context(*hit.span), strict=True):
            side[neighbour_class(atom)] += 1
    touching = {pairs[hit.row].passage.touching(hit.span) for hit in hits} - {("", "")}
    return Kind(
        count=len(pairs),
        said=len(hits),
        usages=usages,
        affixes=[[before, "", after] for before, after in sorted(touching)],
        neighbours=[dict(side) for side in neighbours],
    )


def _like_operand(usage: Usage, operand: Kind) -> Usage:
    """Small differences do not show how thousands are grouped, so they are grouped as their operand is."""
    groups = [other.rendering.group for other in operand.usages if isinstance(other.rendering, Digits)]
    if isinstance(usage.rendering, Digits) and groups and not usage.rendering.group and usage.high < 1000:
        return usage._replace(rendering=dataclasses.replace(usage.rendering, group=groups[0]))
    return usage
