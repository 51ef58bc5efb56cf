"""Cutting a training text about records into segments, each of which says one value.

Words belong to the value that they spell, or else that IBM model 1 is fairly sure of. A segment is a value's
main run of words with the unaligned words before it, so that "in the" goes with its place.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from distgen.learning.alignment import Aligner
from distgen.systems.auto.modes.records import symbols
from distgen.systems.auto.neighbours.templates import Template
from distgen.systems.auto.resources import Resources
from distgen.systems.auto.slots import Slots, with_slots
from distgen.text.tokenizer import bare
from distgen.text.vocabulary import Vocabulary
from distgen.values.finding import Mention
from distgen.values.matcher import key_of

NOBODY = -1
_SURE = 0.5


class Segment(NamedTuple):
    value: int  # NOBODY for the words that end the text
    start: int
    stop: int
    mentions: tuple[Mention, ...]
    claims: frozenset[int]  # the values that its words speak of as they are, and that must hold for it to be true


def segment(template: Template, aligner: Aligner, resources: Resources) -> list[Segment]:
    owners, strengths = _owners(template, aligner, resources.slots, resources.vocabulary)
    runs: list[list[int]] = []
    for position in (position for position, owner in enumerate(owners) if owner != NOBODY):
        if runs and owners[runs[-1][0]] == owners[position]:
            runs[-1].append(position)
        else:
            runs.append([position])
    main = {
        owners[run[0]]: run[-1] + 1 for run in sorted(runs, key=lambda run: (sum(strengths[p] for p in run), -run[0]))
    }
    found, start, said = [], 0, {mention.value for mention in template.mentions}
    for value, stop in [*sorted(main.items(), key=lambda item: item[1]), (NOBODY, len(owners))]:
        mentions = tuple(mention for mention in template.mentions if start <= mention.start < stop)
        claims = {*owners[start:stop]} - said - {NOBODY}
        claims.update(other for mention in mentions for other in _sharing(template, mention, resources))
        found.append(Segment(value, start, stop, mentions, frozenset(claims)))
        start = stop
    return found


def _sharing(template: Template, mention: Mention, resources: Resources) -> Iterator[int]:
    """Other values with the same wording: "earliest" speaks of a time and of a minimum at once."""
    key = key_of(mention.wording)
    for number, value in enumerate(template.values if template.values[mention.value].amount is None else ()):
        if value.name != template.values[mention.value].name and any(
            own.pattern.key == key for own in resources.glossary.wordings(*value.identity)
        ):
            yield number


def _owners(
    template: Template, aligner: Aligner, slots: Slots, vocabulary: Vocabulary
) -> tuple[list[int], Sequence[float]]:
    """For each word: its value, and how sure that is. A mention outweighs any aligned words."""
    words, tokens = vocabulary.decode(template.words), slots.of_values(template.values)
    names = symbols(template.values, template.mentions, tokens)
    slotted = vocabulary.encode(with_slots(words, template.mentions, tokens))
    posteriors = aligner.posteriors(names, np.array(slotted, np.int64))[:-1]
    hidden = {p for m in template.mentions if tokens[m.value] for p in range(m.start + 1, m.stop)}
    columns = np.cumsum([position not in hidden for position in range(len(words))]) - 1
    same = np.equal.outer(np.array(names, object), np.array(names, object))
    sure = (same @ posteriors)[:, columns]  # values of one symbol pool their shares
    owners, strengths = sure.argmax(axis=0).tolist(), sure.max(axis=0).tolist()
    for position, word in enumerate(words):
        twins = [m for m in template.mentions if names[m.value] == names[owners[position]]]
        if strengths[position] < _SURE or not bare(word)[:1].isalnum():
            owners[position] = NOBODY
        elif twins:
            owners[position] = min(twins, key=lambda mention: abs(mention.start - position)).value
    for start, stop, value, *_ in template.mentions:
        owners[start:stop], strengths[start:stop] = [value] * (stop - start), [100.0] * (stop - start)
    return owners, strengths
