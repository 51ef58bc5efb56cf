"""Cues: the words by which a text says a fact that it has no slot for, such as "not", "sold out" or "colder".

A cue is a unit that the model of evidence binds to a trait of the fact's field.
"""

import functools
import unicodedata
from collections.abc import Mapping, Sequence

import numpy as np
import pyarrow as pa

from distgen.compiled import Floats
from distgen.learning.evidence import Evidence
from distgen.meaning.values import ACT, Value
from distgen.systems.sentences import traits, units
from distgen.systems.sentences.field_names import namer
from distgen.systems.sentences.learning.reading import NO_FACT, Piece, Pieces, Reading
from distgen.systems.sentences.rules import Risk
from distgen.systems.sentences.style import Style
from distgen.systems.sentences.traits import TraitReader, family, field_label, fields_of, trait
from distgen.systems.sentences.units import UnitNamer
from distgen.values.document import Document
from distgen.values.glossary import Glossary

FIRST_EVIDENCE = "first-evidence.arrow"

_SAYING = (traits.VALUE, traits.PRESENCE, traits.SIGN, traits.ORDER)  # the traits by which words can say a field
_SOUGHT, _OTHER = 0.05, 0.01  # priors: for a trait of the field that is looked for, and for any other
_LIKELY, _SURE = 0.6, 0.9  # posteriors
_NAME_LOYALTY = 0.85  # of the texts with a word of a field's name have that field, if the word speaks of it
_LONGEST_PRONOUN = 3  # letters
_SHORTEST_WORD, _SHORTEST_NAME = 3, 4  # letters of such a word; and of one within a longer word, or of a value


class Cues:
    def __init__(self, table: pa.Table, glossary: Glossary, style: Style) -> None:
        self._about, self._glossary = Evidence(table, traits.is_ordered).scope(units.ABOUT), glossary
        self._style, self._traits = style, TraitReader(glossary, style)
        self._namer, self._name_of = UnitNamer(Style(), is_unsegmented=False), namer(set(glossary.words))
        self._bound = functools.lru_cache(maxsize=1 << 17)(self._weigh)
        self._pronouns = functools.cache(self._count_pronouns)
        self._priors = functools.cache(self._list_priors)

    def placed(self, document: Document, readings: Sequence[Reading]) -> list[Reading]:
        """The sentences, with each fact that has no slot given to the one whose words say it best."""
        readings, values = list(readings), document.values[: len(document.facts)]
        said = {fact for reading in readings for fact in reading.facts}
        readings = [self._with_operands(document, reading, said) for reading in readings]
        used, outcomes = self._style.used_fields, functools.cache(functools.partial(self._traits.of_record, values))
        for fact, value in enumerate(values):
            if fact in said or value.kind == ACT:
                continue
            found = [_own_words(reading.pieces, value, fact) for reading in readings]
            is_agreed_with = self._is_only_agreed_with(value)
            if not (any(found) or is_agreed_with) and (used is None or value.kind in used):
                others = [other for other in values if other.kind != value.kind and other.record == value.record]
                found = [self._cues(own.pieces, value, others, outcomes(value.record), fact) for own in readings]
            best = max(range(len(readings)), key=lambda number: sum(found[number].values()))
            if found[best]:
                readings[best] = _saying(readings[best], fact, value, found[best])
        return readings

    def frame(self, pieces: Pieces, act: str) -> set[int]:
        """The positions of the words that tell an act from others, such as the "no" of one that finds no match."""
        name = trait(traits.VALUE, ACT)
        return {
            position
            for position, piece in enumerate(pieces)
            if not piece.is_anchor and self._chance(units.unit(units.WORD, piece.part.key), ACT, {name: act}) > _LIKELY
        }

    def orders(self, pieces: Pieces) -> set[str]:
        """The orders of two numbers that these words surely depend on."""
        named = self._namer.of_words([piece.part for piece in pieces], opens_sentence=False)
        found = (self._bound(name, "") for names in named for name in names) if self._traits.pairs else ()
        return {name for bound in found for name, chance, _ in bound if family(name) == traits.ORDER and chance > _SURE}

    def widest_share(self, name: str, outcome: str) -> float:
        """The largest share of an outcome's cases that one of its cues has."""
        words = (unit for unit in self._about.units if units.sort_of(unit) == units.WORD)
        cues = (unit for unit in words if self._chance(unit, fields_of(name)[0], {name: outcome}) > _SURE)
        most = max((self._about.counts(unit, name).get(outcome, 0) for unit in cues), default=0)
        return most / self._about.counts("", name).get(outcome, 1)

    def _is_only_agreed_with(self, value: Value) -> bool:
        """Whether its field is one that texts do not state, and that pronouns agree with. "She" states no fact."""
        name = trait(traits.VALUE, value.kind)
        if name not in self._style.genders or not value.is_literal or self._glossary.kind(value).is_stated:
            return False
        return self._pronouns(value.kind) > 1

    def _count_pronouns(self, field: str) -> int:
        """How many very short words open sentences and depend on a field's value."""
        firsts = (unit for unit in self._about.units if units.sort_of(unit) == units.FIRST)
        short = (unit for unit in firsts if len(units.keys_of(unit)[0]) <= _LONGEST_PRONOUN)
        name = trait(traits.VALUE, field)
        return sum(
            other == name and chance > _LIKELY for unit in short for other, chance, _ in self._bound(unit, field)
        )

    def _with_operands(self, document: Document, reading: Reading, said: set[int]) -> Reading:
        """A derived number says the operand that no slot has, as "up £800" says last week's figure."""
        pieces = list(reading.pieces)
        for position, piece in enumerate(pieces):
            derivation = self._glossary.known.derivation(piece.part.text) if piece.part.is_slot else None
            if derivation is None or len(derivation.operands) == 1:
                continue
            record = document.values[piece.part.node].record
            for fact, value in enumerate(document.values[: len(document.facts)]):
                if value.kind in derivation.operands and value.record == record and fact not in said:
                    pieces[position] = piece._replace(fact=fact)
                    said.add(fact)
                    break
        return reading._replace(pieces=tuple(pieces))

    def _cues(
        self, pieces: Pieces, value: Value, others: Sequence[Value], outcomes: Mapping[str, str], fact: int
    ) -> dict[int, float]:
        """The positions of a fact's cues, each with the probability that it is one. The `others` keep their names."""
        found: dict[int, float] = {}
        named = self._namer.of_words([piece.part for piece in pieces], opens_sentence=False)
        for position, names in enumerate(named):
            for name in names:
                covered = range(position + 1 - len(units.keys_of(name)), position + 1)
                chance = self._chance(name, value.kind, outcomes, has_presence=value.amount is None)
                if self._is_name(name, value):
                    chance = max(chance, _SURE)
                if chance > _LIKELY:
                    free = (place for place in covered if _is_free(pieces[place], fact))
                    found |= {place: max(chance, found.get(place, 0.0)) for place in free}
        for position in list(found):
            word = units.unit(units.WORD, pieces[position].part.key)
            if not self._is_name(word, value) and any(self._is_name(word, other) for other in others):
                del found[position]
        return found

    def _chance(self, unit: str, field: str, outcomes: Mapping[str, str], has_presence: bool = True) -> float:
        """The probability that a unit says these outcomes of a field."""
        return sum(
            chance
            for name, chance, allowed in self._bound(unit, field)
            if field in fields_of(name) and outcomes.get(name) in allowed
            if has_presence or family(name) != traits.PRESENCE
        )

    def _weigh(self, unit: str, field: str) -> list[tuple[str, float, frozenset[str]]]:
        """The traits that a unit may say an outcome of, each with its posterior and those outcomes."""
        if self._about.count(unit) < 2:
            return []
        found = []
        for name, chance in zip(self._about.traits, self._about.posteriors(unit, self._priors(field)), strict=True):
            if chance > 0.1 and family(name) in _SAYING:
                allowed, outcomes = set(self._about.allowed(unit, name)), self._about.outcomes[name]
                is_telling = len(allowed) < len(outcomes) and 2 * len(allowed) <= len(outcomes) + 1
                if is_telling and (family(name) != traits.SIGN or allowed == {"="}):
                    found.append((name, float(chance), frozenset(allowed)))
        return found

    def _list_priors(self, field: str) -> Floats:
        is_sought = [field in fields_of(name) and family(name) in _SAYING for name in self._about.traits]
        return np.where(np.array(is_sought, np.bool_), _SOUGHT, _OTHER)

    def _is_name(self, unit: str, value: Value) -> bool:
        """Whether it is a word of the field's name that hardly occurs without the field. Only numbers say numbers."""
        word = units.keys_of(unit)[0]
        if units.sort_of(unit) != units.WORD or len(word) < _SHORTEST_WORD or value.amount is not None:
            return False
        name = [part.lower() for part in self._name_of(value.kind, value)]
        if word not in name and not (len(word) >= _SHORTEST_NAME and any(word in part for part in name)):
            return False
        if self._glossary.kind(value).is_stated and value.is_literal:
            return False
        lacking = self._about.counts(unit, trait(traits.PRESENCE, value.kind)).get(traits.NO, 0)
        return lacking <= (1 - _NAME_LOYALTY) * self._about.count(unit)


def _own_words(pieces: Pieces, value: Value, fact: int) -> dict[int, float]:
    """The positions of a value's very word, which says it even if texts seldom state its field."""
    if not (value.is_literal and value.name.isalpha() and len(value.name) >= _SHORTEST_NAME):
        return {}
    name = value.name.lower()
    return {position: 1.0 for position, piece in enumerate(pieces) if piece.part.key == name and _is_free(piece, fact)}


def _is_free(piece: Piece, fact: int) -> bool:
    """Whether a piece is a word or a currency's sign that says no other fact."""
    first = piece.part.text[:1]
    return piece.fact in (NO_FACT, fact) and (first.isalnum() or (bool(first) and unicodedata.category(first) == "Sc"))


def _saying(reading: Reading, fact: int, value: Value, cues: Mapping[int, float]) -> Reading:
    """A cue is no stray, even if it is another value's wording, as "high" is in "high prices"."""
    pieces = tuple(
        piece._replace(fact=fact, is_stray=piece.is_stray and cues[position] < _SURE) if position in cues else piece
        for position, piece in enumerate(reading.pieces)
    )
    doubt = (1 - max(cues.values())) / len(cues)
    risk = Risk(round(doubt, 3), f"the words may not say {field_label(value.kind)}")
    return reading._replace(pieces=pieces, risks=(*reading.risks, (fact, risk)))
