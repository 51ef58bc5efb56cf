"""A rule as one line: its conditions in square brackets, then its words with slots in braces."""

import json
import re

from distgen.systems.sentences.rules import (
    ANY_FIELD,
    ITEM,
    MODIFIER,
    SENTENCE,
    Condition,
    Form,
    Part,
    PartKind,
    Said,
    SentenceRule,
    is_slot_key,
)
from distgen.systems.sentences.style import COMMAS, Style
from distgen.systems.sentences.traits import field_label, fields_of
from distgen.text.tokenizer import Tokenizer, opening_form
from distgen.values.renderings.lists import Joining

CONTINUES, AFTER, GUESS, IT = "+", "after", "?", "{it}"
UNSIGNED = "unsigned"  # the rendering of a negative number whose sign the words say
REVERSED = {"<": ">", "=": "=", ">": "<"}


def is_general(rule: SentenceRule) -> bool:
    """Rules for any field serve where no line does, so they have no lines."""
    return any(fact.predicate.startswith(ANY_FIELD) for fact in rule.facts)


def line_of(rule: SentenceRule, tokenizer: Tokenizer, style: Style) -> str:
    names = _names(rule)
    text = "".join(part.space + _written(part, names) for part in rule.parts).lstrip(" ")
    if rule.role == SENTENCE:
        ending = rule.ending or style.last_stop
        text += ending.removeprefix(".") if text.endswith(".") else ending
        text = opening_form(text) if tokenizer.sentence_case else text
    text = " ".join(text.replace("\n", "\\n").split())
    conditions = [written for fact in rule.facts if (written := _condition(fact, names))]
    conditions += [_comparison(condition, rule) for condition in rule.conditions]
    if rule.role in (ITEM, MODIFIER) and rule.follows:
        conditions.append(f"{AFTER} {_quoted(_context(rule.follows, tokenizer))}")
    opening = [] if rule.role == SENTENCE else [CONTINUES]
    if conditions or (rule.role == SENTENCE and text[:1] in f"[#{CONTINUES}{GUESS}"):
        opening.append(f"[{'; '.join(conditions)}]")
    return " ".join([*opening, text])


def _names(rule: SentenceRule) -> dict[int, str]:
    """Entities are numbered. So are fields, in a rule about several records that have them."""
    if rule.facts[0].subject >= 0:
        return {node: str(node + 1) for fact in rule.facts for node in (fact.subject, fact.node)}
    predicates = [fact.predicate for fact in rule.facts]
    is_numbered = len(set(predicates)) < len(predicates) or len(set(rule.types) - {""}) < len(rule.types) > 1
    suffixes = {fact.subject: f"#{-fact.subject}" if is_numbered else "" for fact in rule.facts}
    return suffixes | {fact.node: field_label(fact.predicate) + suffixes[fact.subject] for fact in rule.facts}


def _written(part: Part, names: dict[int, str]) -> str:
    if part.kind is PartKind.PRONOUN:
        return IT
    if not part.is_slot:
        return _escaped(part.text)
    name = names[part.node] if part.node >= 0 else field_label(part.text) + names[part.node]
    return f"{_escaped(part.form.lead)}{{{name}{_rendering(part.form)}}}"


def _escaped(text: str) -> str:
    return text.replace("\\", "\\\\").replace("{", "{{").replace("}", "}}")


def _condition(fact: Said, names: dict[int, str]) -> str:
    value = f" = {_quoted(fact.value)}" if fact.value else ""
    if fact.subject >= 0:
        return f"{names[fact.subject]} {_quoted(fact.predicate)} {names[fact.node]}{value}"
    return _quoted(names[fact.node].replace(f"={fact.value}", "")) + value if value else ""


def _comparison(condition: Condition, rule: SentenceRule) -> str:
    """A line says the field on the right of a comparison, so that is one which the rule says."""
    first, second = fields_of(condition.trait)
    slotted, said = {slot.text for slot in rule.slots}, {fact.predicate for fact in rule.facts}
    sign = condition.outcome
    if first in said and (second not in said or (second in slotted and first not in slotted)):
        first, second, sign = second, first, REVERSED[sign]
    number = _names(rule)[condition.record]
    return f"{_quoted(field_label(first) + number)} {'==' if sign == '=' else sign} {_quoted(field_label(second))}"


def _rendering(form: Form) -> str:
    if form.last:
        return f":{Joining(form.between or ', ', form.last).write('abc')}"
    if form.lost_start == "-":
        return f":{UNSIGNED}"
    return f":{form.pattern}" if form.pattern else ""


def _context(follows: str, tokenizer: Tokenizer) -> str:
    text = ""
    for key in follows.split("\n"):
        touches = tokenizer.unsegmented or (key in COMMAS and not tokenizer.pretokenized)
        text += ("" if touches else " ") + (f"{{{field_label(key[1:-1])}}}" if is_slot_key(key) else _escaped(key))
    return text.strip()


def _quoted(text: str) -> str:
    needs_quotes = re.search(r'[;=<>"\[\]\\\n]|^\W|^after ', text) and text != "?"
    return json.dumps(text, ensure_ascii=False) if needs_quotes else text
