"""Files of templates that format 2 wrote.

A line stands for a learned rule only if the rule would be written so, and some rules are now written otherwise. Such
lines are translated. Left alone they would count as the user's own, which hold for any input and are never flagged.
"""

import json
import re
from collections.abc import Iterable, Iterator, Mapping, Sequence

from distgen.meaning.notations.records.records import PLAIN_TYPE
from distgen.meaning.values import ACT
from distgen.model.templates import template_lines
from distgen.systems.sentences.migration.format_2 import PRONOUN, STAND_IN, OldRule
from distgen.systems.sentences.migration.rules import Migrated
from distgen.systems.sentences.rules import ITEM, MODIFIER, SENTENCE, Said
from distgen.systems.sentences.style import Style
from distgen.systems.sentences.templates.rule_sets import marked_line
from distgen.systems.sentences.templates.writing import is_general
from distgen.text.tokenizer import Tokenizer
from distgen.values.glossary import Glossary
from distgen.values.renderings.lists import Joining
from distgen.values.slotting import is_loss, is_slot

CHANGED_LINES = "changed-lines.json"  # for each line of format 2 that is now written otherwise, its lines of today


def changed_lines(
    rules: Iterable[Migrated], last_stop: Sequence[str], glossary: Glossary, style: Style
) -> dict[str, list[str]]:
    lines: dict[str, set[str]] = {}
    for migrated in rules:
        if not is_general(migrated.rule):
            old = _old_line(migrated.old, last_stop, glossary.tokenizer)
            new = marked_line(migrated.rule, migrated.history, glossary, style)
            lines.setdefault(f"? {old}" if migrated.was_guess else old, set()).add(new)
    return {old: sorted(new) for old, new in lines.items() if new != {old}}


def translated(address: str, changes: Mapping[str, Sequence[str]]) -> str | None:
    """The file in today's lines, or None if it has no others. Lines keep their numbers, and further ones come last."""
    lines = {int(line.place.rpartition(":")[2]): line.text for line in template_lines(address)}
    if changes.keys().isdisjoint(lines.values()):
        return None
    texts = (lines.get(number, "") for number in range(1, max(lines) + 1))
    rewritten = [changes.get(text, [text]) for text in texts]
    further = [line for own in rewritten for line in own[1:]]
    return "".join(f"{line}\n" for line in [*(own[0] for own in rewritten), *further])


def _old_line(rule: OldRule, last_stop: Sequence[str], tokenizer: Tokenizer) -> str:
    """A rule exactly as format 2 wrote it."""
    names, is_sentence = _names(rule), rule.role == SENTENCE
    slots = (f"{{{names[node]}{_rendering(style)}}}" for node, style in rule.slots)
    ending = (rule.ending or last_stop) if is_sentence else ()
    text = _joined((*rule.tokens, *ending), slots, tokenizer, is_whole=is_sentence)
    conditions = [written for fact in rule.facts if (written := _condition(fact, names))]
    if rule.role in (ITEM, MODIFIER) and rule.follows:
        before = rule.follows.split("\n")
        labels = (f"{{{_label(token[1:])}}}" for token in before if is_slot(token))
        conditions.append(f"after {_quoted(_joined(before, labels, tokenizer, is_whole=False))}")
    opening = [] if is_sentence else ["+"]
    if conditions or (is_sentence and text[:1] in "[#+?"):
        opening.append(f"[{'; '.join(conditions)}]")
    return " ".join([*opening, text])


def _names(rule: OldRule) -> dict[int, str]:
    if rule.facts[0].subject >= 0:
        return {node: str(node + 1) for fact in rule.facts for node in (fact.subject, fact.node)}
    is_numbered = len({fact.predicate for fact in rule.facts}) < len(rule.facts)
    return {fact.node: _label(fact.predicate) + (f"#{-fact.subject}" if is_numbered else "") for fact in rule.facts}


def _label(predicate: str) -> str:
    return "act" if predicate == ACT else predicate.removeprefix(f"{PLAIN_TYPE}.")


def _condition(fact: Said, names: Mapping[int, str]) -> str:
    value = f" = {_quoted(fact.value)}" if fact.value else ""
    if fact.subject >= 0:
        return f"{names[fact.subject]} {_quoted(fact.predicate)} {names[fact.node]}{value}"
    return _quoted(names[fact.node].replace(f"={fact.value}", "")) + value if value else ""


def _rendering(style: str) -> str:
    if style.startswith("["):
        return f":{Joining(*json.loads(style)).write('abc')}"
    return style if style.startswith(":") else ""


def _quoted(text: str) -> str:
    needs_quotes = re.search(r'[;="\[\]\\\n]|^\W|^after ', text) and text != "?"
    return json.dumps(text, ensure_ascii=False) if needs_quotes else text


def _joined(tokens: Sequence[str], slots: Iterator[str], tokenizer: Tokenizer, is_whole: bool) -> str:
    marks = iter(
        ["{it}" if token == PRONOUN else next(slots) for token in tokens if is_slot(token) or token == PRONOUN]
    )
    plain = [STAND_IN if is_slot(token) or token == PRONOUN else token for token in tokens if not is_loss(token)]
    text = tokenizer.join(plain) if is_whole else tokenizer.join_name(plain)
    escaped = text.replace("\\", "\\\\").replace("\n", "\\n").replace("{", "{{").replace("}", "}}")
    return " ".join(re.sub(STAND_IN, lambda found: next(marks, found[0]), escaped).split())
