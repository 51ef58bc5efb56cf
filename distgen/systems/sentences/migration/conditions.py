"""The glossary's conditions on words, such as "fell" with a negative change, as verdicts of the model of evidence."""

import dataclasses
import string
from collections import defaultdict
from collections.abc import Iterator, Sequence

from distgen.systems.sentences import traits, units
from distgen.systems.sentences.migration import plurals
from distgen.systems.sentences.migration.pseudo_counts import PseudoCounts, Verdict
from distgen.systems.sentences.migration.rules import Migrated
from distgen.systems.sentences.rules import Part, PartKind
from distgen.systems.sentences.templates.writing import is_general
from distgen.systems.sentences.units import UnitNamer, scope, unit
from distgen.values import traits as old_traits
from distgen.values.agreement import holds, items_of
from distgen.values.knowledge import Condition, Kind, Knowledge
from distgen.values.slotting import is_slot

_SIGNS = {"-": "<", "=": "=", "+": ">"}
_LENGTHS = {"one item": 1, "several items": 2}


def with_traits(known: Knowledge, language: str) -> Knowledge:
    """The glossary with what traits are read from: the language, the lists, and the edges of the conditions on size."""
    edges = defaultdict[str, set[float]](set)
    for condition in known.agreement.conditions.values():
        if traits.family(condition.trait) == traits.SIZE:
            edges[traits.fields_of(condition.trait)[0]].update(map(float, condition.outcomes))
    kinds = {
        name: dataclasses.replace(kind, is_list=_is_list(kind), edges=sorted(edges[name]))
        for name, kind in known.kinds.items()
    }
    return dataclasses.replace(known, kinds=kinds, language=plurals.fitting_language(language, known.agreement))


def without_own_facts(migrated: Migrated, known: Knowledge) -> Migrated:
    """A rule with a condition on the whole input forgets the facts that it was met with.

    Words are trusted for the row that they were written for. Format 2 remembers single facts and not rows, so a draw
    of 2-2 would pass for the row of "beat" if one winner had scored 2 and one loser had too.
    """
    sites = (site for _, _, site in items_of(migrated.old.tokens))
    if is_general(migrated.rule) or known.agreement.conditions.keys().isdisjoint(sites):
        return migrated
    return migrated._replace(history=migrated.history._replace(seen=frozenset()))


def near_slots(migrated: Migrated, known: Knowledge) -> Iterator[tuple[int, int, Condition]]:
    """The conditions that a rule's slots put on the words near them, with the positions of both parts."""
    tokens, places = migrated.old.tokens, migrated.places
    for slot in (position for position, token in enumerate(tokens) if is_slot(token)):
        for side, position, is_next in old_traits.neighbours(tokens, slot):
            condition = known.agreement.conditions.get((side, tokens[position]))
            part = migrated.rule.parts[places[position]] if position in places else None
            is_word = part and part.kind is PartKind.WORD and any(map(str.isalpha, part.text))
            if condition and is_word and (is_next or traits.family(condition.trait) == traits.PLURAL):
                yield places[slot], places[position], condition


class ConditionCounter:
    """Adds the verdicts of one glossary to pseudo-counts."""

    def __init__(self, known: Knowledge, namer: UnitNamer, counts: PseudoCounts) -> None:
        self._known, self._namer, self._counts = known, namer, counts
        self._values = defaultdict[str, list[str]](list)
        for field, name in self._known.values:
            self._values[field].append(name)
        self.traits = set[str]()  # that some verdict depends on

    def add_fields(self) -> None:
        """Note the signs and number forms of each field, and bar its slots to the values that never stood there."""
        for field, kind in self._known.kinds.items():
            slots = scope(units.SLOT, field)
            if kind.signs:
                signs = [">", "=", traits.UNSIGNED, *(["<"] if "-" in kind.signs else [])]
                unmet = set() if "1" in kind.signs else {plurals.number_form(1, self._known.language)}
                self._counts.add_outcomes(slots, traits.trait(traits.SIGN, field), signs)
                self._counts.add_outcomes(
                    slots, traits.trait(traits.PLURAL, field), plurals.number_forms(self._known.language) - unmet
                )
            names = self._values[field]
            entries = ((name, self._known.values[field, name]) for name in names)
            fitting = [name for name, entry in entries if entry.is_substitutable or entry.said]
            if len(fitting) < len(names):
                verdict = Verdict(traits.trait(traits.VALUE, field), fitting, allows_new=True, allows_lack=True)
                self._bind(slots, units.STATED, verdict, names)

    def add_rule(self, migrated: Migrated) -> None:
        parts, places = migrated.rule.parts, migrated.places
        for start, stop, site in items_of(migrated.old.tokens):
            positions = sorted({places[position] for position in range(start, stop) if position in places})
            if (condition := self._known.agreement.conditions.get(site)) and start in places and stop - 1 in places:
                verdict, outcomes = self._of_input(condition)
                last = parts[positions[-1]]
                if last.is_slot and verdict.trait == traits.trait(traits.SIGN, last.text):
                    # A lost sign was a token between the word and the slot, so this pair says nothing about it.
                    verdict = verdict._replace(allowed={*verdict.allowed, traits.UNSIGNED})
                self._bind(*self._unit_of(parts, positions), verdict, outcomes)
        for slot, position, condition in near_slots(migrated, self._known):
            nearer = position + 1 if position < slot else position - 1
            if found := self._of_value(condition, parts[slot].text, is_before=position < slot):
                self._bind(*self._unit_of(parts, sorted((position, nearer))), *found)

    def _bind(self, name: str, own: str, verdict: Verdict, outcomes: Sequence[str]) -> None:
        self.traits.add(verdict.trait)
        self._counts.bind(name, own, verdict, outcomes)

    def _unit_of(self, parts: Sequence[Part], positions: Sequence[int]) -> tuple[str, str]:
        """The scope and the unit of one part, or of two neighbours."""
        first, last = parts[positions[0]], parts[positions[-1]]
        if len(positions) == 1:
            if first.is_slot:
                return scope(units.SLOT, first.text), self._namer.of_ending(first.form)
            return units.ABOUT, unit(units.WORD, self._namer.key(first))
        if last.is_slot:
            return scope(units.SLOT, last.text), unit(units.LEFT, self._namer.key(first))
        if first.is_slot:
            return scope(units.SLOT, first.text), unit(units.RIGHT, self._namer.key(last))
        return units.ABOUT, unit(units.PAIR, self._namer.key(first), self._namer.key(last))

    def _of_input(self, condition: Condition) -> tuple[Verdict, list[str]]:
        """A condition on the whole input as a verdict, with all the outcomes of its trait."""
        family, field = traits.family(condition.trait), traits.fields_of(condition.trait)[0]
        if family == traits.SIZE:
            edges = self._known.kind(field).edges
            low, high = (2 * edges.index(float(bound)) + 1 for bound in condition.outcomes)
            bands = [str(band) for band in range(2 * len(edges) + 1)]
            return Verdict(condition.trait, bands[low : high + 1]), bands
        if family == traits.VALUE:
            names = sorted({*self._values[field], *condition.outcomes})
            allowed = [name for name in names if holds(condition, name)]
            return Verdict(condition.trait, allowed, allows_new=condition.is_default), names
        allowed = [sign for old, sign in _SIGNS.items() if holds(condition, old)]
        if family == traits.SIGN and "<" in allowed:
            allowed.append(traits.UNSIGNED)
        return Verdict(condition.trait, allowed), list(_SIGNS.values())

    def _of_value(self, condition: Condition, field: str, is_before: bool) -> tuple[Verdict, list[str]] | None:
        """Likewise for a condition on a slot's value. None for one on its sounds that an alternation sees to."""
        if condition.trait == old_traits.LETTER and is_before:
            name = traits.trait(traits.LAST_LETTER, field)
            letters = sorted({*condition.outcomes, *string.ascii_lowercase})
            allowed = [letter for letter in letters if holds(condition, letter)]
            return Verdict(name, allowed, allows_new=condition.is_default, allows_lack=True), letters
        if traits.family(condition.trait) != traits.PLURAL:
            return None
        if self._known.kind(field).is_list:
            allowed = [name for name, size in _LENGTHS.items() if plurals.allows(condition, size)]
            return Verdict(traits.trait(traits.LENGTH, field), allowed, allows_lack=True), list(_LENGTHS)
        allowed = plurals.allowed_forms(condition, self._known.language)
        forms = sorted(plurals.number_forms(self._known.language))
        return Verdict(traits.trait(traits.PLURAL, field), allowed, allows_lack=True), forms


def _is_list(kind: Kind) -> bool:
    return bool(kind.separator) or kind.joining.last != ", "
