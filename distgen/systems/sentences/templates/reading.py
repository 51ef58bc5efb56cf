"""A line that a user wrote, as a rule. It is data: nothing in it is evaluated."""

import difflib
import json
import re
from collections.abc import Iterator

from distgen.errors import InputError
from distgen.meaning.notations.acts.acts import MARKS
from distgen.meaning.notations.records.records import PLAIN_TYPE
from distgen.meaning.values import ACT, SUBJECT, Value
from distgen.systems.sentences.discourse import Discourse
from distgen.systems.sentences.learning.forests import sentence_spans
from distgen.systems.sentences.rules import (
    ARTICLE,
    ITEM,
    MODIFIER,
    NO_NODE,
    PREDICATE,
    PRONOUN,
    SENTENCE,
    Said,
    SentenceRule,
    context_of,
)
from distgen.systems.sentences.templates.writing import AFTER, CONTINUES, IT, field_label
from distgen.values.finding import Mention
from distgen.values.glossary import Glossary
from distgen.values.renderings.patterns import check_pattern
from distgen.values.slotting import SLOT, is_slot, with_slots

_STRING = r'"(?:[^"\\]|\\.)*"'
_CONDITIONS = re.compile(rf'\[((?:{_STRING}|[^"\]])*)\] ?')
_CONDITION = re.compile(rf'(?:{_STRING}|[^";])+')
_EQUATION = re.compile(rf'({_STRING}|[^="]+?) ?= ?({_STRING}|[^"]+)')
_TRIPLE = re.compile(rf"(\d) ({_STRING}|[^\"]+?) (\d)(?: ?= ?({_STRING}|[^\"]+))?")
_PART = re.compile(r"\{\{|\}\}|\{([^{}]*)\}|\\[n\\]|[{}]")
_LIST = re.compile(r"a(.+)b(.+)c")
_ESCAPES = {"{{": "{", "}}": "}", "\\n": "\n", "\\\\": "\\"}


class LineReader:
    def __init__(self, glossary: Glossary, discourse: Discourse) -> None:
        self._glossary, self._discourse, self._is_triples = glossary, discourse, SUBJECT in glossary.known.kinds
        self._fields = {field_label(own): own for own in discourse.said if "\t" not in own}
        self._acts = [own.partition("\t")[2] for own in discourse.said if own.startswith(f"{ACT}\t")]

    def rule(self, line: str) -> SentenceRule:
        is_sentence, line = not line.startswith(CONTINUES), line.removeprefix(CONTINUES).lstrip()
        if line.startswith("[") and not _CONDITIONS.match(line):
            raise InputError("the conditions have no closing ]; add it, or begin with [] if the bracket is a word")
        found = _CONDITIONS.match(line)
        conditions = [own.strip() for own in _CONDITION.findall(found[1] if found else "") if own.strip()]
        after = next((_unquoted(own[len(AFTER) :]) for own in conditions if own.startswith(f"{AFTER} ")), "")
        if after and is_sentence:
            raise InputError(f"only a continuation comes `{AFTER}` other words; begin the line with {CONTINUES}")
        tokens, names = self._tokens(line[found.end() if found else 0 :], is_sentence)
        stated = [own for own in conditions if not own.startswith(f"{AFTER} ")]
        facts, nodes = (self._triples if self._is_triples else self._field_facts)(stated, [own for own, _ in names])
        if not facts or not tokens:
            raise InputError("the line says no fact; give it words with a slot such as {field}, or begin it with #")
        slots = tuple((nodes[name], self._style(name, pattern, tokens)) for name, pattern in names)
        predicates = {fact.node: fact.predicate for fact in reversed(facts)}
        classes = iter(SLOT + predicates.get(node, SUBJECT) for node, _ in slots)
        tokens = [next(classes) if is_slot(token) else token for token in tokens]
        rule = SentenceRule(
            SENTENCE, tuple(facts), self._types(facts), tuple(tokens), slots, host=self._host(facts, slots)
        )
        return self._closed(rule) if is_sentence else self._continuing(rule, after)

    def _tokens(self, text: str, is_sentence: bool) -> tuple[list[str], list[tuple[str, str]]]:
        """With the name and the rendering of each slot."""
        plain, mentions, names, position = "", [], [], 0
        for part in _PART.finditer(text):
            plain, position = plain + text[position : part.start()] + _ESCAPES.get(part[0], ""), part.end()
            if part[0] in "{}":
                raise InputError(
                    f"a {part[0]} has no partner; close the slot, or write {part[0] * 2} for the sign itself"
                )
            if part[1] is not None:
                mentions.append(Mention(len(plain), len(plain) + 1, 0, "_"))
                plain += "_"
                name, _, pattern = (part[1], "", "") if part[1] in self._fields else part[1].partition(":")
                names.append((name.strip(), pattern))
        lead = "" if is_sentence else "0 "  # so that its first word keeps its case
        mentions = [own._replace(start=own.start + len(lead), stop=own.stop + len(lead)) for own in mentions]
        tokens = with_slots(
            lead + plain + text[position:], mentions, [name for name, _ in names], self._glossary.tokenizer
        )
        is_pronoun = self._is_triples and tokens[:1] == [SLOT + IT[1:-1]]
        return ([PRONOUN, *tokens[1:]], names[1:]) if is_pronoun else (tokens[bool(lead) :], names)

    def _field_facts(self, conditions: list[str], names: list[str]) -> tuple[list[Said], dict[str, int]]:
        values = dict.fromkeys(names, "")
        for condition in conditions:
            if not (found := _EQUATION.fullmatch(condition)):
                raise InputError(f"cannot read the condition '{condition}'; write field = value, with ; between two")
            if (name := _unquoted(found[1])) in values:
                raise InputError(f"'{name}' has both a slot and a condition, or two conditions; keep one")
            values[name] = _unquoted(found[2])
        facts, records = list[Said](), dict[tuple[str, str], int]()
        for name, value in values.items():
            label, number = re.fullmatch(r"(.*?)(#\d+)?", name, re.S).groups("")  # type: ignore[union-attr]
            predicate = self._predicate(label, value)
            record = records.setdefault(("" if self._acts else predicate.partition(".")[0], number), ~len(records))
            value = self._value(predicate, value) if value else ""
            facts.append(Said(record, predicate, len(facts), value, predicate in self._discourse.topics))
        return facts, {name: node for node, name in enumerate(values)}

    def _predicate(self, label: str, value: str) -> str:
        """A slot of an act may be one that training never had."""
        known = {own.casefold(): predicate for own, predicate in self._fields.items()}
        if self._acts and value in MARKS:
            return f"{label}={value}"
        if label in self._fields or label.casefold() in known:
            return self._fields.get(label) or known[label.casefold()]
        near = difflib.get_close_matches(label, self._fields, 1)
        remedy = f"did you mean '{near[0]}'?" if near else f"choose from {', '.join(self._fields)[:300]}"
        raise InputError(f"there is no field '{label}'; {remedy}")

    def _value(self, predicate: str, name: str) -> str:
        """As the model spells it, so that `Yes` is the `true` of its corpus."""
        role = predicate.partition(".")[0] or PLAIN_TYPE
        return self._glossary.conventions.normalised(Value(predicate, name, role)).name

    def _triples(self, conditions: list[str], names: list[str]) -> tuple[list[Said], dict[str, int]]:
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
        return facts, nodes

    def _style(self, name: str, pattern: str, tokens: list[str]) -> str:
        if found := _LIST.fullmatch(pattern):
            return json.dumps([found[1], found[2]])
        if pattern:
            check_pattern(pattern)
            return f":{pattern}"
        before = tokens[: tokens.index(SLOT + name)][-1:]
        return ARTICLE * (self._is_triples and before != [self._discourse.article])

    def _types(self, facts: list[Said]) -> tuple[str, ...]:
        """A line that names an act is for that act alone."""
        acts = {fact.subject: fact.value for fact in facts if fact.predicate == ACT}
        return tuple(acts.get(~n, "") for n in range(len({fact.subject for fact in facts if fact.subject < 0})))

    def _host(self, facts: list[Said], slots: tuple[tuple[int, str], ...]) -> int:
        unnamed = {fact.subject for fact in facts if fact.subject >= 0} - {node for node, _ in slots}
        if len(unnamed) > 1:
            raise InputError("the words leave out several subjects; give each a slot, such as {1}")
        return next(iter(unnamed), NO_NODE)

    def _closed(self, rule: SentenceRule) -> SentenceRule:
        """Nothing is joined to a user's sentence. Without a closing mark it gets the corpus's."""
        if rule.host != NO_NODE and rule.tokens[0] != PRONOUN:
            raise InputError(f"the words leave out {{{rule.host + 1}}}; add that slot, or begin with {IT}")
        marks = sentence_spans(rule.tokens)[-1][1]
        return rule._replace(tokens=rule.tokens[:marks], ending=rule.tokens[marks:])

    def _continuing(self, rule: SentenceRule, after: str) -> SentenceRule:
        if not after:
            return rule._replace(role=PREDICATE, subject=rule.host if self._is_triples else ~0)
        tokens, names = self._tokens(after, is_sentence=False)
        classes: Iterator[str] = (SLOT + self._fields.get(name, name) for name, _ in names)
        before = [next(classes) if is_slot(token) else token for token in tokens]
        is_item = len(before) == 1 and not names
        return rule._replace(role=ITEM if is_item else MODIFIER, follows=context_of(before))


def _unquoted(text: str) -> str:
    text = text.strip()
    try:
        return str(json.loads(text)) if text.startswith('"') else text
    except ValueError:
        raise InputError(f"cannot read {text}; close its quotes, and write \\\\ for a backslash") from None
