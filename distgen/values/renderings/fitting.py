"""Choosing the renderings of one kind of value: those that explain most of its texts, and more than chance would."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import replace

from distgen.values.matcher import Passage, pattern_of
from distgen.values.renderings import dates, numbers
from distgen.values.renderings.numbers import Digits, Spelled
from distgen.values.renderings.strings import TEXTS, Text
from distgen.values.renderings.usage import Rendering, Usage, size_of

Sample = tuple[str, Passage]  # a value, and a text that may state it
_PROPOSING = 60  # samples that renderings are proposed from
_MOST_TRIED = 40  # of the proposals
_LEAST_SHARE = 0.03  # of the samples, that a further rendering must explain
_ROUNDING_SHARE = 0.8  # with less explained, numbers that look rounded are only near their values


def fit(
    samples: Sequence[Sample], plain: Text | None, digits: Digits, words: Mapping[str, int], language: str
) -> list[Usage]:
    """`plain` and `digits` are how the corpus writes what its texts leave open; `words` counts its words.

    Numbers have no `plain`. The most reliable rendering comes first.
    """
    candidates = _candidates(samples, plain, digits, words, language)
    found = {rendering: _explained(rendering, samples, 0) for rendering in candidates}
    chosen = _cover(found, samples)
    if len(set().union(*(found[own] for own in chosen))) < _ROUNDING_SHARE * len(samples):
        chosen = _cover({own: rows for own, rows in found.items() if not getattr(own, "rounds", False)}, samples)
    usages = []
    for number, rendering in enumerate(chosen):
        rows = found[rendering].keys() - set().union(*(found[earlier] for earlier in chosen[:number]))
        sizes = [size_of(rendering, samples[row][0]) for row in rows]
        usage = Usage(rendering, min(sizes), max(sizes))
        chances = sum(bool(rendering.write(name)) and usage.distance(name) == 1 for name, _ in samples)
        usages.append((-sum(usage.distance(samples[row][0]) == 1 for row in found[rendering]) / (chances + 1), usage))
    return [usage for _, usage in sorted(usages, key=lambda pair: pair[0])]


def _candidates(
    samples: Sequence[Sample], plain: Text | None, digits: Digits, words: Mapping[str, int], language: str
) -> list[Rendering]:
    some = samples[:: len(samples) // _PROPOSING + 1]
    proposed = Counter[Rendering]()
    if any(dates.moments(name) for name, _ in some):
        named_in = dates.fitting_language(some, language)
        for name, passage in some:
            proposed.update(dict.fromkeys(dates.propose_dates(name, passage, named_in), 1))
    unexplained = []
    for name, passage in some:
        styles = dict.fromkeys(numbers.propose_digits(name, passage), 1)
        proposed.update(styles)
        spans = passage.find(pattern_of(name))
        if not styles or any(passage.touching(span)[1] for span in spans):
            unexplained.append((name, passage))
    found: list[Rendering] = [own for own, _ in proposed.most_common(_MOST_TRIED)]
    styles_met = [own for own in found if isinstance(own, Digits)]
    marks = {(own.group, own.point) for own in styles_met if own.group} | {(digits.group, digits.point)}
    found += [
        replace(own, group=group, point=point) for own in styles_met if not own.group for group, point in sorted(marks)
    ]
    found = sorted(dict.fromkeys(found), key=lambda own: _assumptions(own, digits))
    if len(unexplained) >= _LEAST_SHARE * len(some):
        found += numbers.propose_spelled(unexplained, words, language)
    names, texts = sorted({name for name, _ in samples}), dict[tuple[str, ...], Rendering]()
    for own in (plain, *TEXTS) if plain else ():
        texts.setdefault(tuple(map(own.write, names)), own)
    return [*texts.values(), *found]


def _assumptions(rendering: Rendering, usual: Digits) -> tuple[int, ...]:
    if not isinstance(rendering, Digits):
        return ()
    own = rendering
    return own.rounds, abs(own.scale), own.point != usual.point, -own.places, not own.pads_whole, bool(own.group)


def _explained(rendering: Rendering, samples: Sequence[Sample], shift: int) -> dict[int, int]:
    """The samples whose text has the wording, letter for letter, with its length. With a `shift`, another's text."""
    found = {}
    for row, (name, _) in enumerate(samples):
        other, passage = samples[(row + shift) % len(samples)]
        wording = rendering.write(name) if not shift or other != name else None
        if wording and (_occurs(wording, passage) or (wording[0] == "-" and _occurs(wording[1:], passage))):
            found[row] = len(wording)
    return found


def _occurs(wording: str, passage: Passage) -> bool:
    """A capital that opens a sentence says nothing, and a string may have an ending."""
    if (start := passage.text.find(wording[1:], 1) - 1) < 0:
        return False
    spans = passage.find(pattern_of(wording))
    starts = [span.start for span in spans] or [start] * (wording[-1].isalpha() and len(wording.encode()) > 2)
    return any(
        passage.text.startswith(wording, start)
        or (passage.text.startswith(wording[0].title() + wording[1:], start) and passage.opens_sentence(start))
        for start in starts
    )


def _cover(found: Mapping[Rendering, dict[int, int]], samples: Sequence[Sample]) -> list[Rendering]:
    """Greedily. Of two that explain as many texts, the one that explains more of each is better."""
    chosen, left, waiting = list[Rendering](), set(range(len(samples))), dict(found)
    needed = min(len(samples), max(2, _LEAST_SHARE * len(samples)))
    while waiting:
        best = max(waiting, key=lambda own: _gain(own, waiting[own], left))
        gain = left & waiting.pop(best).keys()
        if not gain:
            break
        is_plain = not chosen and (isinstance(best, Text) or (isinstance(best, Digits) and not best.scale))
        chance = len(left & _explained(best, samples, 1).keys())
        if (is_plain and not getattr(best, "rounds", False)) or len(gain) - 2 * chance >= needed:
            chosen, left = [*chosen, best], left - gain
    return chosen


def _gain(rendering: Rendering, lengths: dict[int, int], left: set[int]) -> float:
    """A date explains more than its year does, and "1st" more than "1"."""
    rows = left & lengths.keys()
    weight = 1 / 8 if isinstance(rendering, dates.Date) else 1e-6
    return len(rows) + weight * sum(lengths[row] for row in rows) - 1e-9 * isinstance(rendering, Spelled)
