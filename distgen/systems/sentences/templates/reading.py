"""A line that a user wrote, as a rule. It is data: nothing in it is evaluated."""

import difflib
import json
import re
from collections.abc import Collection, Mapping
from typing import NamedTuple

from distgen.errors import InputError
from distgen.meaning.notations.acts.acts import MARKS
from distgen.meaning.notations.records.records import PLAIN_TYPE
from distgen.meaning.values import ACT, SUBJECT, Value
from distgen.systems.sentences import traits
from distgen.systems.sentences.discourse import Discourse
from distgen.systems.sentences.leads import split_gap, with_leads
from distgen.systems.sentences.rules import (
    ITEM,
    MODIFIER,
    NO_NODE,
    PREDICATE,
    SENTENCE,
    Condition,
    Form,
    Part,
    PartKind,
    Said,
    SentenceRule,
    context_of,
    word,
)
from distgen.systems.sentences.style import Style
from distgen.systems.sentences.templates.writing import AFTER, CONTINUES, IT, REVERSED, UNSIGNED
from distgen.systems.sentences.traits import field_label
from distgen.text.sentences import Splitter
from distgen.values.document import Token, TokenKind, tokens_between
from distgen.values.glossary import Glossary
from distgen.values.matcher import Span
from distgen.values.renderings.patterns import check_pattern

_STRING = r'"(?:[^"\\]|\\.)*"'
_CONDITIONS = re.compile(rf'\[((?:{_STRING}|[^"\]])*)\] ?')
_CONDITION = re.compile(rf'(?:{_STRING}|[^";])+')
_EQUATION = re.compile(rf'({_STRING}|[^="]+?) ?= ?({_STRING}|[^"]+)')
_COMPARISON = re.compile(rf'({_STRING}|[^=<>"]+?) ?(<|>|==) ?({_STRING}|[^=<>"]+)')
_TRIPLE = re.compile(rf"(\d) ({_STRING}|[^\"]+?) (\d)(?: ?= ?({_STRING}|[^\"]+))?")
_PART = re.compile(r"\{\{|\}\}|\{([^{}]*)\}|\\[n\\]|[{}]")
_LIST = re.compile(r"a(.+)b(.+)c")
_NUMBERED = re.compile(r"#\d+\Z")
_ESCAPES = {"{{": "{", "}}": "}", "\\n": "\n", "\\\\": "\\"}


Endings = Mapping[str, Collection[str]]  # by field: the letters that training texts add to its values


class _Facts(NamedTuple):
    said: list[Said]
    nodes: dict[str, int]  # by a slot's name
    conditions: list[Condition]


class LineReader:
    def __init__(self, glossary: Glossary, style: Style, discourse: Discourse, endings: Endings) -> None:
        self._endings = endings
        self._glossary, self._style, self._is_triples = glossary, style, SUBJECT in glossary.known.kinds
        self._fields = {field_label(name): name for name in discourse.fields}
        self._derived = {field_label(derivation.kind): derivation for derivation in glossary.known.derived}
        self._has_acts = ACT in discourse.had

    def rule(self, line: str) -> SentenceRule:
        is_sentence, line = not line.startswith(CONTINUES), line.removeprefix(CONTINUES).lstrip()
        bracket = _CONDITIONS.match(line)
        if line.startswith("[") and not bracket:
            raise InputError("the conditions have no closing ]; add it, or begin with [] if the bracket is a word")
        conditions = [own.strip() for own in _CONDITION.findall(bracket[1] if bracket else "") if own.strip()]
        after = next((_unquoted(own[len(AFTER) :]) for own in conditions if own.startswith(f"{AFTER} ")), "")
        if after and is_sentence:
            raise InputError(f"only a continuation comes `{AFTER}` other words; begin the line with {CONTINUES}")
        parts, ending = self._parts(line[bracket.end() if bracket else 0 :], is_sentence)
        stated = [own for own in conditions if not own.startswith(f"{AFTER} ")]
        names = [part.text for part in parts if part.is_slot]
        facts = self._triples(stated, names) if self._is_triples else self._field_facts(stated, names)
        if not facts.said or not parts:
            raise InputError("the line says no fact; give it words with a slot such as {field}, or begin it with #")

        parts = [self._without_item_leads(self._bound(part, facts)) if part.is_slot else part for part in parts]
        rule = SentenceRule(
            SENTENCE,
            tuple(facts.said),
            self._types(facts.said),
            tuple(part for _, part in with_leads(self._with_endings(parts), self._style)),
            ending,
            tuple(facts.conditions),
            host=self._host(facts.said, parts),
        )
        if not is_sentence:
            return self._continuing(rule, after)
        if rule.host != NO_NODE and rule.parts[0].kind is not PartKind.PRONOUN:
            raise InputError(f"the words leave out {{{rule.host + 1}}}; add that slot, or begin with {IT}")
        return rule  # it has no `subject`, so nothing is joined to it

    def _parts(self, text: str, is_sentence: bool) -> tuple[list[Part], str]:
        """A line's words and slots, each slot under the name that it has there; and a sentence's closing marks."""
        plain, slots, named, position = "", list[Token](), list[tuple[str, Form]](), 0
        for found in _PART.finditer(text):
            plain, position = plain + text[position : found.start()] + _ESCAPES.get(found[0], ""), found.end()
            if found[0] in "{}":
                raise InputError(
                    f"a {found[0]} has no partner; close the slot, or write {found[0] * 2} for the sign itself"
                )
            if found[1] is not None:
                name, _, pattern = (found[1], "", "") if found[1] in self._fields else found[1].partition(":")
                slots.append(Token(len(plain), len(plain) + 1, TokenKind.VALUE, len(named)))
                named.append((name.strip(), _form(pattern)))
                plain += "_"
        plain += text[position:]
        sentences = Splitter(is_cased=False).split(plain) if is_sentence else []
        stop = sentences[-1].marks if sentences else len(plain)
        parts, position = list[Part](), 0
        for token in tokens_between(plain, Span(0, stop), slots, self._glossary.tokenizer.pretokenized):
            space, position = plain[position : token.start], token.stop
            if token.kind is TokenKind.VALUE:
                parts.append(Part(PartKind.SLOT, named[token.mention][0], space, form=named[token.mention][1]))
            else:
                parts.append(word(plain[token.start : token.stop], space))
        if parts and self._is_triples and parts[0].key == IT:
            parts[0] = Part(PartKind.PRONOUN, "it", "")
        if parts and not is_sentence and (parts[0].is_slot or parts[0].text[0].isalnum()):
            parts[0] = parts[0]._replace(space="" if self._glossary.tokenizer.unsegmented else " ")
        return parts, plain[stop:]

    def _bound(self, slot: Part, facts: _Facts) -> Part:
        """A slot with its node, and its field in the place of its name."""
        node = facts.nodes[slot.text]
        if node < 0:
            return slot._replace(text=self._derived[_NUMBERED.sub("", slot.text)].kind, node=node)
        return slot._replace(text=next((own.predicate for own in facts.said if own.node == node), SUBJECT), node=node)

    def _without_item_leads(self, slot: Part) -> Part:
        """Each item of a list gets its own article, so those in `{Rooms:a, ein b und eine c}` are left out."""
        leads = self._style.leads.get(slot.text, ())
        between, last = (split_gap(joint, leads)[0] for joint in (slot.form.between, slot.form.last))
        return slot._replace(form=slot.form._replace(between=between, last=last))

    def _with_endings(self, parts: list[Part]) -> list[Part]:
        """The letters in `{Miasto}ie` name a form of the value, if the field's values take various endings."""
        found: list[Part] = []
        for part in parts:
            endings = self._endings.get(found[-1].text, ()) if found and found[-1].is_slot else ()
            touches = part.kind is PartKind.WORD and not part.space and part.text.isalpha()
            if touches and len(endings) > 1 and any(ending.endswith(part.text) for ending in endings):
                found[-1] = found[-1]._replace(form=found[-1].form._replace(added_end=part.text))
            else:
                found.append(part)
        return found

    def _field_facts(self, conditions: list[str], names: list[str]) -> _Facts:
        """A line says the fields of its slots and equations, and the field on the right of each comparison."""
        facts, records = _Facts([], {}, []), dict[tuple[str, str], int]()

        def record_of(name: str, predicate: str) -> int:
            number = name[len(_NUMBERED.sub("", name)) :].replace("#1", "")
            return records.setdefault(("" if self._has_acts else predicate.partition(".")[0], number), ~len(records))

        values = {name: "" for name in names if _NUMBERED.sub("", name) not in self._derived}
        comparisons = [found for own in conditions if (found := _COMPARISON.fullmatch(own))]
        for condition in (own for own in conditions if not _COMPARISON.fullmatch(own)):
            if not (equation := _EQUATION.fullmatch(condition)):
                raise InputError(f"cannot read the condition '{condition}'; write field = value, with ; between two")
            if (name := _unquoted(equation[1])) in values:
                raise InputError(f"'{name}' has both a slot and a condition, or two conditions; keep one")
            values[name] = _unquoted(equation[2])
        for name, value in values.items():
            predicate = self._predicate(_NUMBERED.sub("", name), value)
            facts.nodes[name] = len(facts.said)
            facts.said.append(
                Said(record_of(name, predicate), predicate, len(facts.said), self._value(predicate, value))
            )
        for left, sign, right in (found.groups() for found in comparisons):
            first, second = (self._number_field(_NUMBERED.sub("", _unquoted(name))) for name in (left, right))
            record, outcome = record_of(_unquoted(left), first), sign[0] if first < second else REVERSED[sign[0]]
            facts.conditions.append(Condition(record, traits.trait(traits.ORDER, *sorted((first, second))), outcome))
            if not any(said.predicate == second and said.subject == record for said in facts.said):
                facts.said.append(Said(record, second, len(facts.said), may_repeat=True))
        for name in (name for name in names if name not in values):
            facts.nodes[name] = record_of(name, self._derived[_NUMBERED.sub("", name)].first)
        if set(records.values()) - {said.subject for said in facts.said}:
            raise InputError("the line works out a number and says none of its record's fields; add a slot for one")
        return facts

    def _predicate(self, label: str, value: str = "") -> str:
        """A slot of an act may be one that training never had."""
        known = {own.casefold(): predicate for own, predicate in self._fields.items()}
        if self._has_acts and value in MARKS:
            return f"{label}={value}"
        if label in self._fields or label.casefold() in known:
            return self._fields.get(label) or known[label.casefold()]
        near = difflib.get_close_matches(label, [*self._fields, *self._derived], 1)
        remedy = f"did you mean '{near[0]}'?" if near else f"choose from {', '.join(self._fields)[:300]}"
        raise InputError(f"there is no field '{label}'; {remedy}")

    def _number_field(self, label: str) -> str:
        predicate = self._predicate(label)
        if self._glossary.known.kind(predicate).is_category:
            raise InputError(f"'{label}' holds no numbers, so it cannot be compared; write field = value")
        return predicate

    def _value(self, predicate: str, name: str) -> str:
        """As the model spells it, so that `Yes` is the `true` of its corpus."""
        role = predicate.partition(".")[0] or PLAIN_TYPE
        return self._glossary.conventions.normalised(Value(predicate, name, role)).name if name else ""

    def _triples(self, conditions: list[str], names: list[str]) -> _Facts:
        facts = []
        for condition in conditions:
            if not (found := _TRIPLE.fullmatch(condition)):
                raise InputError(f"cannot read '{condition}'; write a triple as `1 birthPlace 2`, with ; between two")
            facts.append(Said(int(found[1]) - 1, _unquoted(found[2]), int(found[3]) - 1, _unquoted(found[4] or "")))
        nodes = {str(node + 1): node for fact in facts for node in (fact.subject, fact.node)}
        if unknown := [name for name in names if name not in nodes]:
            raise InputError(f"no triple has the entity {{{unknown[0]}}}; begin with triples such as [1 birthPlace 2]")
        if unsaid := [fact.node + 1 for fact in facts if not fact.value and str(fact.node + 1) not in names]:
            raise InputError(f"the words leave out {{{unsaid[0]}}}; add that slot, or remove its triple")
        return _Facts(facts, nodes, [])

    def _types(self, facts: list[Said]) -> tuple[str, ...]:
        """A line that names an act is for that act alone."""
        acts = {fact.subject: fact.value for fact in facts if fact.predicate == ACT}
        return tuple(acts.get(~n, "") for n in range(len({fact.subject for fact in facts if fact.subject < 0})))

    def _host(self, facts: list[Said], parts: list[Part]) -> int:
        unnamed = {fact.subject for fact in facts if fact.subject >= 0} - {part.node for part in parts}
        if len(unnamed) > 1:
            raise InputError("the words leave out several subjects; give each a slot, such as {1}")
        return next(iter(unnamed), NO_NODE)

    def _continuing(self, rule: SentenceRule, after: str) -> SentenceRule:
        if not after:
            return rule._replace(role=PREDICATE, subject=rule.host if self._is_triples else ~0)
        known = self._fields | {label: derivation.kind for label, derivation in self._derived.items()}
        known |= {field_label(SUBJECT): SUBJECT} if self._is_triples else {}
        parts = self._parts(after, is_sentence=False)[0]
        keys = [part._replace(text=known.get(part.text, part.text)).key if part.is_slot else part.key for part in parts]
        is_item = len(parts) == 1 and not parts[0].is_slot
        return rule._replace(role=ITEM if is_item else MODIFIER, follows=context_of(keys))


def _form(pattern: str) -> Form:
    if found := _LIST.fullmatch(pattern):
        return Form(between=found[1], last=found[2])
    if pattern == UNSIGNED:
        return Form(lost_start="-")
    if pattern:
        check_pattern(pattern)
    return Form(pattern=pattern)


def _unquoted(text: str) -> str:
    text = text.strip()
    try:
        return str(json.loads(text)) if text.startswith('"') else text
    except ValueError:
        raise InputError(f"cannot read {text}; close its quotes, and write \\\\ for a backslash") from None
