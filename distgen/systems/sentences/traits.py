"""The traits of an input that a wording may depend on, and their outcomes.

A trait's name is its family and then its fields, with tabs between: "order⇥Revenue⇥Target" has the outcomes <, = and >.
"""

import bisect
import functools
import itertools
from collections import Counter
from collections.abc import Sequence

from distgen.meaning.notations.records.records import PLAIN_TYPE
from distgen.meaning.values import ACT, SUBJECT, Fact, Value
from distgen.systems.sentences.style import Style
from distgen.values import derived, locales
from distgen.values.glossary import Glossary
from distgen.values.knowledge import are_like
from distgen.values.matcher import key_of
from distgen.values.traits import onset_of

PRESENCE, VALUE, FIRST_WORD, LAST_WORD, ONSET = "presence", "value", "first word", "last word", "onset"
LAST_LETTER, UNSIGNED = "last letter", "unsigned"  # the second is the outcome of a sign that words say
LENGTH, PLURAL, SIGN, SIZE, ORDER, GAP = "length", "plural", "sign", "size", "order", "gap"
IS_FIRST, IS_LAST, STEP = "is first", "is last", "step"  # of a record among like ones; a field beside the one before
KIND, OPENS = "kind", "opens"  # of a triple's subject; whether a sentence opens its text
YES, NO = "yes", "no"

_GAP_EDGES = (0.01, 0.02, 0.03, 0.05, 0.07, 0.1, 0.15, 0.2, 0.3, 0.4, 0.5, 0.7)  # as shares of the larger number
_SMALL = 12  # the largest number of a column whose gaps count in units, as goals do


def trait(family_name: str, *fields: str) -> str:
    return "\t".join((family_name, *fields))


def family(name: str) -> str:
    return name.partition("\t")[0]


def fields_of(name: str) -> list[str]:
    return name.split("\t")[1:]


def is_ordered(name: str) -> bool:
    return family(name) in (SIZE, GAP)


def compared(first: float, second: float) -> str:
    if first == second:
        return "="
    return ">" if first > second else "<"


def field_label(predicate: str) -> str:
    """A field as its user knows it."""
    labels = {ACT: "act", SUBJECT: "subject"}
    return labels.get(predicate) or predicate.replace(f"{PLAIN_TYPE}.", "")


def describe(name: str, outcome: str | None) -> str:
    """An outcome as a clause, such as "Revenue < Target". None is for an input that lacks the trait."""
    kind, labels = family(name), [field_label(field) for field in fields_of(name)]
    if outcome is None:
        return f"there is no {' or no '.join(labels)}" if labels else "there is one record"
    subject = labels[0] if labels else ""
    sizes = {"<": "negative", "=": "zero", ">": "positive", UNSIGNED: "negative"}
    steps = {"<": "falls", "=": "stays the same", ">": "rises", "other": "changes"}
    clauses = {
        PRESENCE: f"there is {'a' if outcome == YES else 'no'} value for {subject}",
        VALUE: f"{subject} is {outcome}",
        FIRST_WORD: f"{subject} begins with '{outcome}'",
        LAST_WORD: f"{subject} ends with '{outcome}'",
        LAST_LETTER: f"{subject} ends with '{outcome}'",
        ONSET: f"{subject} begins with this sound",
        LENGTH: f"{subject} has {outcome}",
        PLURAL: f"{subject} takes this number form",
        SIGN: f"{subject} is {sizes.get(outcome)}",
        SIZE: f"{subject} is of this size",
        ORDER: f" {outcome} ".join(labels),
        GAP: f"{' and '.join(labels)} are this far apart",
        IS_FIRST: f"a record is {'the first' if outcome == YES else 'not the first'}",
        IS_LAST: f"a record is {'the last' if outcome == YES else 'not the last'}",
        STEP: f"{subject} {steps.get(outcome)}",
        KIND: "the subject is of this kind",
        OPENS: "it opens the text" if outcome == YES else "it comes later in the text",
    }
    return clauses[kind]


class TraitReader:
    """Reads the outcomes off an input. Once a survey has chosen the traits that matter, it reads only those."""

    def __init__(self, glossary: Glossary, style: Style) -> None:
        self._glossary, self._known, self._style = glossary, glossary.known, style
        self._chosen = None if style.traits is None else set(style.traits)
        every = glossary.conventions.fields if style.fields is None else style.fields
        self._fields = [name for name in every if name != ACT]
        self.pairs = self._comparable_pairs()
        self._of_field = functools.lru_cache(maxsize=1 << 14)(self._read_field)
        self.of_wording = functools.lru_cache(maxsize=1 << 14)(self._read_wording)

    def of_record(self, values: Sequence[Value], record: int) -> dict[str, str]:
        """The outcomes of a record's own fields, and of those that the input has just once in a record unlike it."""
        own = {value.kind: value for value in values if value.record == record}
        role = next(iter(own.values())).role
        like = sorted({value.record for value in values if value.role == role})
        counts = Counter(value.kind for value in values)
        visible = {value.kind: value for value in values if counts[value.kind] == 1 and value.record not in like} | own

        outcomes = {trait(VALUE, ACT): role} if ACT in counts else {}
        for name in self._fields:
            outcomes[trait(PRESENCE, name)] = YES if name in visible else NO
            if name in visible:
                value = visible[name]
                outcomes |= self._of_field(name, value.name, value.amount, len(value.items))
        for first, second in self.pairs:
            if first in visible and second in visible:
                outcomes |= self._of_pair(visible[first], visible[second])
        outcomes[IS_FIRST] = YES if record == like[0] else NO
        outcomes[IS_LAST] = YES if record == like[-1] else NO
        if record != like[0]:
            previous = like[like.index(record) - 1]
            for before in (value for value in values if value.record == previous and value.kind in own):
                outcomes[trait(STEP, before.kind)] = _step(before, own[before.kind])
        if self._chosen is None:
            return outcomes
        return {name: outcome for name, outcome in outcomes.items() if name in self._chosen}

    def of_triple(self, values: Sequence[Value], facts: Sequence[Fact], fact: Fact) -> dict[str, str]:
        return self.of_subject(values, facts, fact.subject) | {trait(VALUE, fact.predicate): values[fact.value].name}

    def of_subject(self, values: Sequence[Value], facts: Sequence[Fact], subject: int) -> dict[str, str]:
        name = values[subject].name
        kind = self._style.kind_of(name, (fact.predicate for fact in facts if fact.subject == subject))
        return {KIND: str(kind), trait(VALUE, SUBJECT): name}

    def _read_wording(self, field: str, name: str, wording: str, amount: float | None) -> dict[str, str]:
        """The outcomes of the one value or item that stands in a slot."""
        if amount is not None:
            return {trait(PLURAL, field): self.plural(amount), trait(SIGN, field): compared(amount, 0)}
        if wording[:1].isdigit() and not self._known.kind(field).is_category:
            return {}
        outcomes = {trait(VALUE, field): name, trait(ONSET, field): onset_of(wording)}
        if words := key_of(wording):
            outcomes |= {trait(FIRST_WORD, field): words[0], trait(LAST_WORD, field): words[-1]}
            outcomes[trait(LAST_LETTER, field)] = words[-1][-1]
        return outcomes

    def plural(self, amount: float) -> str:
        return locales.plural_category(amount, self._known.language or "en")

    def _read_field(self, field: str, name: str, amount: float | None, items: int) -> dict[str, str]:
        kind = self._known.kind(field)
        if kind.is_list:
            return {trait(LENGTH, field): "several items" if items > 1 else "one item"}
        if amount is not None:
            outcomes = {trait(SIGN, field): compared(amount, 0)}
            if amount:
                outcomes[trait(SIZE, field)] = _band(kind.edges, amount)
            return outcomes | {trait(PLURAL, field): self.plural(amount)} if kind.is_stated else outcomes
        if kind.is_category:
            return {trait(VALUE, field): name}
        words = key_of(name)
        return {trait(FIRST_WORD, field): words[0]} if len(words) > 1 and words[0].isalpha() else {}

    def _of_pair(self, first: Value, second: Value) -> dict[str, str]:
        if first.amount is None or second.amount is None:
            return {}
        outcomes = {trait(ORDER, first.kind, second.kind): compared(first.amount, second.amount)}
        if gap := abs(first.amount - second.amount):
            is_small = all(max(self._known.kind(value.kind).edges, default=0) <= _SMALL for value in (first, second))
            share = gap / max(abs(first.amount), abs(second.amount))
            band = min(round(gap), _SMALL) if is_small else bisect.bisect_left(_GAP_EDGES, share)
            outcomes[trait(GAP, first.kind, second.kind)] = str(band)
        return outcomes

    def _comparable_pairs(self) -> list[tuple[str, str]]:
        """The pairs that the survey chose; or before it, those of like size of which texts state at least one."""
        if self._chosen is not None:
            orders = (fields_of(name) for name in sorted(self._chosen) if family(name) == ORDER)
            return [(first, second) for first, second in orders]
        kinds = self._known.kinds
        pairs = set(self.worked_pairs())
        for first, second in itertools.combinations(sorted(self._fields), 2):
            if (kinds[first].is_stated or kinds[second].is_stated) and are_like(kinds[first], kinds[second]):
                pairs.add((first, second))
        return sorted(pairs)

    def worked_pairs(self) -> list[tuple[str, str]]:
        """The pairs of fields whose difference or change texts give."""
        comparing = (own for own in self._known.derived if own.operation in derived.COMPARING)
        return [(min(derivation.operands), max(derivation.operands)) for derivation in comparing]


def _band(edges: Sequence[float], amount: float) -> str:
    """An edge has an odd band of its own, and the even bands lie between the edges."""
    return str(bisect.bisect_left(edges, amount) + bisect.bisect_right(edges, amount))


def _step(before: Value, value: Value) -> str:
    if before.amount is not None and value.amount is not None:
        return compared(value.amount, before.amount)
    return "=" if before.name == value.name else "other"
