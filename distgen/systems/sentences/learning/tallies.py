"""The counts that the survey of a corpus is made from. Each shard has its own, and they add up."""

import itertools
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, field

import pyarrow as pa

from distgen.learning import evidence
from distgen.learning.evidence import Case
from distgen.meaning.values import ACT
from distgen.systems.sentences.alternations import sounds_after, sounds_before
from distgen.systems.sentences.learning.counting import Observer
from distgen.systems.sentences.learning.reading import Piece, Reader, Reading, keys_of
from distgen.systems.sentences.rules import EDGE
from distgen.systems.sentences.style import Style
from distgen.values.document import Document, TokenKind
from distgen.values.glossary import Glossary
from distgen.values.traits import first_word

SOUNDS_AFTER, SOUNDS_BEFORE = "sounds after", "sounds before"  # scopes: a word, by what follows it or precedes it
LONGEST_NGRAM = 4

_LONGEST_ALTERNATING = 5  # letters of a word that may have a form for each sound after it


@dataclass
class Tallies:
    cases: pa.Table = field(default_factory=evidence.SCHEMA.empty_table)
    ngrams: Counter[tuple[str, ...]] = field(default_factory=Counter)  # of keys, with an edge around each sentence
    beside: Counter[tuple[str, str]] = field(default_factory=Counter)  # sentences with a word and a field's slot
    later: Counter[tuple[str, ...]] = field(default_factory=Counter)  # the first two keys of later statements
    openings: Counter[tuple[str, str]] = field(
        default_factory=Counter
    )  # a field that opens a text, and any word before
    endings: Counter[tuple[bool, str]] = field(default_factory=Counter)  # by whether the sentence is the last
    slotless: Counter[tuple[str, ...]] = field(default_factory=Counter)  # whole sentences; none counts all texts
    gaps: Counter[tuple[str, bool, int, str]] = field(default_factory=Counter)  # field, is the last, items, gap
    like_units: Counter[tuple[str, str]] = field(default_factory=Counter)  # two numbers of a sentence with one unit
    onsets: Counter[tuple[str, str]] = field(default_factory=Counter)  # a short word, and a value's first word after it
    profiles: Counter[tuple[str, str]] = field(default_factory=Counter)  # a subject and a predicate
    acts: Counter[tuple[str, bool]] = field(default_factory=Counter)  # by whether the text has a question
    act_openings: Counter[tuple[str, str]] = field(default_factory=Counter)  # an act, and a field that opens its text


def added(parts: Iterable[Tallies]) -> Tallies:
    total, tables = Tallies(), []
    for part in parts:
        tables.append(part.cases)
        for name, counts in vars(part).items():
            if isinstance(counts, Counter):
                getattr(total, name).update(counts)
    total.cases = evidence.summed(tables)
    return total


def tally(documents: Iterable[tuple[Document, Sequence[int]]], glossary: Glossary) -> Tallies:
    """Count documents, each with its alignment, while nothing is known yet of their style."""
    found, reader, observer = Tallies(), Reader(glossary, Style()), Observer(glossary, Style())

    def cases() -> Iterator[Case]:
        for document, aligned in documents:
            readings = reader.read(document, aligned)
            _count_text(found, document, readings)
            yield from observer.cases(document, readings)
            yield from _sound_cases(found, document, glossary.known.language)

    found.cases = evidence.count_cases(cases())
    return found


def is_question(ending: str) -> bool:
    return any("QUESTION" in unicodedata.name(mark, "") for mark in ending)


def _count_text(found: Tallies, document: Document, readings: Sequence[Reading]) -> None:
    for lead, piece in (
        zip([EDGE, *keys_of(readings[0].pieces)], readings[0].pieces[:2], strict=False) if readings else ()
    ):
        if piece.part.is_slot:
            found.openings[piece.part.text, lead] += 1
            acts = (document.values[fact.value].name for fact in document.facts if fact.predicate == ACT)
            found.act_openings.update((act, piece.part.text) for act in acts)
            break
    for number, reading in enumerate(readings):
        keys = keys_of(reading.pieces)
        padded = (EDGE, *keys, EDGE)
        for size in range(1, LONGEST_NGRAM + 1):
            found.ngrams.update(padded[start : start + size] for start in range(len(padded) - size + 1))
        fields = {piece.part.text for piece in reading.pieces if piece.part.is_slot}
        found.beside.update(itertools.product({EDGE, *keys}, {EDGE, *fields}))
        found.endings[number == len(readings) - 1, reading.ending] += 1
        if number and len(keys) > 1 and not is_question(reading.ending):
            found.later[keys[0], keys[1]] += 1
        if not fields:
            found.slotless[tuple(keys)] += 1
        found.like_units.update(_like_units(document, reading.pieces))
        for piece in reading.pieces:
            for place, item in enumerate(piece.items[1:], 2):
                found.gaps[piece.part.text, place == len(piece.items), len(piece.items), item.gap] += 1
    found.slotless[()] += 1
    has_question = any(is_question(reading.ending) for reading in readings)
    for fact in document.facts:
        if document.is_triples:
            found.profiles[document.values[fact.subject].name, fact.predicate] += 1
        elif fact.predicate == ACT:
            found.acts[document.values[fact.value].name, has_question] += 1


def _like_units(document: Document, pieces: Sequence[Piece]) -> Iterator[tuple[str, str]]:
    """Pairs of number fields with the same sign before them, such as "£", or the same word after them."""
    keys, fields_by_unit = [*keys_of(pieces), EDGE], dict[tuple[str, str], set[str]]()
    for position, piece in enumerate(pieces):
        if piece.part.is_slot and document.values[piece.part.node].amount is not None:
            for side, key in (("before", keys[position - 1]), ("after", keys[position + 1])):
                if key and (unicodedata.category(key[0])[0] == "S" or (side == "after" and key.isalpha())):
                    fields_by_unit.setdefault((side, key), set()).add(piece.part.text)
    for fields in fields_by_unit.values():
        yield from itertools.combinations(sorted(fields), 2)


def _sound_cases(found: Tallies, document: Document, language: str) -> Iterator[Case]:
    """A case for each short word, with the sound after it, and for each word after a value."""
    for sentence in document.sentences:
        for one, other in itertools.pairwise(document.tokens[sentence.first : sentence.stop]):
            before, after = document.written(one), document.written(other)
            if one.kind is TokenKind.VALUE:
                if other.kind is TokenKind.WORD and (after[0].isalpha() or after[0] in "'’"):
                    amount = document.values[document.mentions[one.mention].value].amount
                    yield Case(SOUNDS_BEFORE, [after.lower()], sounds_before(before, amount, language))
            elif len(before) <= _LONGEST_ALTERNATING and before[0].isalpha() and after[0].isalnum():
                yield Case(SOUNDS_AFTER, [before.lower()], sounds_after(after, language))
                if other.kind is TokenKind.VALUE:
                    found.onsets[before.lower(), first_word(after, language)] += 1
