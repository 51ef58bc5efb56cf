"""A rule as one line: its conditions in square brackets, then its words with slots in braces."""

import json
import re
from collections.abc import Iterator

from distgen.meaning.notations.records.records import PLAIN_TYPE
from distgen.meaning.values import ACT
from distgen.systems.sentences.discourse import Discourse
from distgen.systems.sentences.rules import ANY_FIELD, ITEM, MODIFIER, PRONOUN, SENTENCE, Said, SentenceRule
from distgen.text.tokenizer import Tokenizer
from distgen.values.renderings.lists import Joining
from distgen.values.slotting import is_loss, is_slot

CONTINUES, AFTER, GUESS, IT = "+", "after", "?", "{it}"
_STAND_IN = "\u1401"  # a letter without case, which stands for a slot while the words are joined


def field_label(predicate: str) -> str:
    return "act" if predicate == ACT else predicate.removeprefix(f"{PLAIN_TYPE}.")


def is_general(rule: SentenceRule) -> bool:
    """Rules for any field serve where no line does, so they have no lines."""
    return any(fact.predicate.startswith(ANY_FIELD) for fact in rule.facts)


def line_of(rule: SentenceRule, tokenizer: Tokenizer, discourse: Discourse) -> str:
    names = _names(rule)
    slots = (f"{{{names[node]}{_rendering(style)}}}" for node, style in rule.slots)
    ending = (rule.ending or tuple(discourse.last_stop)) * (rule.role == SENTENCE)
    text = _joined((*rule.tokens, *ending), slots, tokenizer, is_whole=rule.role == SENTENCE)
    conditions = [own for fact in rule.facts if (own := _condition(fact, names))]
    if rule.role in (ITEM, MODIFIER) and rule.follows:
        before = rule.follows.split("\n")
        labels = (f"{{{field_label(token[1:])}}}" for token in before if is_slot(token))
        conditions.append(f"{AFTER} {_quoted(_joined(tuple(before), labels, tokenizer, is_whole=False))}")
    is_marked = text[:1] in f"[#{CONTINUES}{GUESS}" and rule.role == SENTENCE
    opening = [CONTINUES] * (rule.role != SENTENCE) + [f"[{'; '.join(conditions)}]"] * bool(conditions or is_marked)
    return " ".join([*opening, text])


def _names(rule: SentenceRule) -> dict[int, str]:
    """Entities are numbered. So are fields, in a rule about several records that have them."""
    if rule.facts[0].subject >= 0:
        return {node: str(node + 1) for fact in rule.facts for node in (fact.subject, fact.node)}
    predicates = [fact.predicate for fact in rule.facts]
    is_numbered = len(set(predicates)) < len(predicates)
    return {fact.node: field_label(fact.predicate) + f"#{-fact.subject}" * is_numbered for fact in rule.facts}


def _condition(fact: Said, names: dict[int, str]) -> str:
    if fact.subject >= 0:
        return (
            f"{names[fact.subject]} {_quoted(fact.predicate)} {names[fact.node]}"
            + f" = {_quoted(fact.value)}" * bool(fact.value)
        )
    return f"{_quoted(names[fact.node].replace(f'={fact.value}', ''))} = {_quoted(fact.value)}" if fact.value else ""


def _rendering(style: str) -> str:
    if style.startswith("["):
        return f":{Joining(*json.loads(style)).write('abc')}"
    return style if style.startswith(":") else ""


def _quoted(text: str) -> str:
    return (
        json.dumps(text, ensure_ascii=False) if re.search(r'[;="\[\]\\\n]|^\W|^after ', text) and text != "?" else text
    )


def _joined(tokens: tuple[str, ...], slots: Iterator[str], tokenizer: Tokenizer, is_whole: bool) -> str:
    marks = iter([IT if token == PRONOUN else next(slots) for token in tokens if is_slot(token) or token == PRONOUN])
    plain = [_STAND_IN if is_slot(token) or token == PRONOUN else token for token in tokens if not is_loss(token)]
    text = (tokenizer.join if is_whole else tokenizer.join_name)(plain)
    escaped = text.replace("\\", "\\\\").replace("\n", "\\n").replace("{", "{{").replace("}", "}}")
    return " ".join(re.sub(_STAND_IN, lambda found: next(marks, found[0]), escaped).split())
