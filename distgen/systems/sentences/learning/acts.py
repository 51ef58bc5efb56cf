"""Which sentence carries each dialogue act, and which sentences stay with a neighbour."""

import itertools
from collections.abc import Callable, Sequence

from distgen.meaning.values import ACT
from distgen.systems.sentences.learning.cues import Cues
from distgen.systems.sentences.learning.reading import Piece, Reading
from distgen.systems.sentences.learning.tallies import is_question
from distgen.systems.sentences.rules import word
from distgen.systems.sentences.style import Style
from distgen.values.document import Document


def with_acts(document: Document, readings: Sequence[Reading], cues: Cues, style: Style) -> list[Reading]:
    """The sentences with their acts, and with the marks such as `dontcare` that no cue was found for.

    An act that needs words of its own is carried by all the sentences from its first up to the one that has them.
    """
    readings = list(readings)
    for number, value in enumerate(document.values[: len(document.facts)]):
        said = {fact for reading in readings for fact in reading.facts}
        if not value.is_literal and value.kind != ACT and number not in said:
            best = max(range(len(readings)), key=lambda n: _alignment(readings[n], number))
            readings[best] = readings[best]._replace(whole=(*readings[best].whole, number))
    acts = [number for number, fact in enumerate(document.facts) if fact.predicate == ACT]
    for act in acts:
        name, record = document.values[act].name, document.facts[act].subject
        own = [
            n for n, reading in enumerate(readings) if any(document.facts[f].subject == record for f in reading.facts)
        ]
        has_slots = sum(fact.subject == record for fact in document.facts) > 1
        if name in style.plain_acts and has_slots:
            continue
        if len(acts) == 1:
            marked = [n for n, reading in enumerate(readings) if is_question(reading.ending)]
            marked = marked or [n for n, reading in enumerate(readings) if cues.frame(reading.pieces, name)]
            first, last = 0, max([*own[:1], *marked[:1]], default=len(readings) - 1)
        elif own:
            first = last = own[0]
        elif has_slots:
            continue
        else:
            first = last = max(range(len(readings)), key=lambda n: _alignment(readings[n], act))
        carrier = joined(readings[first : last + 1])
        readings[first : last + 1] = [carrier._replace(whole=(*carrier.whole, act))]
    return readings


def with_boilerplate(readings: Sequence[Reading], is_usual: Callable[[Reading], bool]) -> list[Reading]:
    """A sentence without facts joins its neighbour if texts usually have it."""
    found: list[Reading] = []
    for reading in readings:
        if found and any(not own.facts and is_usual(own) for own in (found[-1], reading)):
            found[-1] = joined([found[-1], reading])
        else:
            found.append(reading)
    return found


def with_whole_lists(document: Document, readings: Sequence[Reading]) -> list[Reading]:
    """The sentences that share out a list's items stay together, since none of them says the list."""
    readings = list(readings)
    for fact, value in enumerate(document.values[: len(document.facts)]):
        having = [
            number
            for number, reading in enumerate(readings)
            if any(piece.fact == fact and not piece.part.is_slot for piece in reading.pieces)
        ]
        if len(value.items) > 1 and len(having) > 1:
            readings[having[0] : having[-1] + 1] = [joined(readings[having[0] : having[-1] + 1])]
    return readings


def joined(readings: Sequence[Reading]) -> Reading:
    """Several sentences as one, in which the marks between them are words."""
    pieces = list(readings[0].pieces)
    for before, reading in itertools.pairwise(readings):
        marks = before.ending.rstrip()
        spaces = [marks[: len(marks) - len(marks.lstrip())], *[""] * len(marks)]
        pieces += [Piece(word(mark, space)) for mark, space in zip(marks.lstrip(), spaces, strict=False)]
        first = reading.pieces[0]
        pieces += [first._replace(part=first.part._replace(space=before.ending[len(marks) :])), *reading.pieces[1:]]
    whole = tuple(fact for reading in readings for fact in reading.whole)
    return Reading(tuple(pieces), readings[-1].ending, whole, tuple(r for reading in readings for r in reading.risks))


def _alignment(reading: Reading, fact: int) -> tuple[bool, int]:
    """How well a sentence suits a fact that has no cue: one that says nothing else is best."""
    return not reading.facts, sum(piece.aligned == fact for piece in reading.pieces)
