"""The derivations of `auto`'s candidates, in terms of the input's own values."""

import re
from collections.abc import Sequence
from dataclasses import replace

from distgen.generation.readings import field_labels
from distgen.meaning import records
from distgen.meaning.language import RECORDS
from distgen.meaning.values import Value
from distgen.model.derivation import Step
from distgen.systems.auto.candidates import Candidate
from distgen.systems.auto.memory import Memory
from distgen.systems.auto.neighbours.templates import Subject, Template, Words

_MOST_NAMED = 3


def labels_of(memory: Memory, subject: Subject) -> list[str]:
    """What an explanation calls each of its values."""
    if memory.glossary.language.notation == RECORDS:
        return [label for labels in field_labels(records.read(subject.meaning)) for label in dict.fromkeys(labels)]
    return [value.name for value in subject.values]


def most_telling(candidates: Sequence[Candidate]) -> Step:
    """Of the faithful ways to one text, the derivation with the most steps. Its root names the others."""
    fewest = min(candidate.faults for candidate in candidates)
    derivations = [candidate.derive() for candidate in candidates if candidate.faults == fewest]
    best = max(derivations, key=lambda derivation: len(list(derivation.walk())))
    others = [derivation.origin for derivation in derivations if derivation is not best][:_MOST_NAMED]
    return replace(best, origin=f"{best.origin}; also {', '.join(others)}") if others else best


def derive_copy(memory: Memory, template: Template, subject: Subject) -> Step:
    """A training text, in which the subject's values stand for its own."""
    labels, decode, position = labels_of(memory, subject), memory.vocabulary.decode, 0
    is_records = memory.glossary.language.notation == RECORDS
    root = Step("" if is_records else template.meaning, origin=f"the text of {template.place}")
    for mention, ours in memory.templates.exchanged(template, subject, template.grouped.match(subject.grouped)):
        said = _value(
            memory, subject.values[ours], labels[ours], memory.templates.say(template, mention, subject, ours)
        )
        root.parts.extend([*decode(template.words[position : mention.start]), said])
        position = mention.stop
    root.parts.extend(decode(template.words[position:]))
    return root


def with_values(memory: Memory, slotted: Step, subject: Subject) -> Step:
    """A grammar's derivation, with the values back in its slots."""
    numbers = {token: number for number, token in enumerate(memory.slots.of_values(subject.values)) if token}
    any_slot = re.compile("|".join(sorted(numbers, key=len, reverse=True)) or "(?!)")

    def fill(part: str | Step) -> str | Step:
        if isinstance(part, str):
            value = subject.values[numbers[part]] if part in numbers else None
            return _value(memory, value, value.name, subject.wordings[numbers[part]]) if value else part
        if part.parts == [part.source.split(":")[0]] and part.parts[0] in numbers:  # the rule only passes the slot on
            return replace(_as_step(fill(part.parts[0])), features=part.features)
        source = any_slot.sub(lambda slot: subject.values[numbers[slot[0]]].name, part.source)
        unsaid = (symbol for symbol in part.symbols if symbol not in numbers or symbol not in part.parts)
        symbols = tuple(subject.values[numbers[symbol]].name if symbol in numbers else symbol for symbol in unsaid)
        return replace(part, source=source, symbols=symbols, parts=list(map(fill, part.parts)))

    return _as_step(fill(slotted))


def _as_step(part: str | Step) -> Step:
    assert isinstance(part, Step)
    return part


def _value(memory: Memory, value: Value, label: str, words: Words) -> Step:
    return Step(label, (label,), _provenance(memory, value), parts=[*memory.vocabulary.decode(words)])


def _provenance(memory: Memory, value: Value) -> str:
    known = memory.glossary.known.values.get(value.identity)
    if memory.glossary.is_overridden(value):
        return "wording from --lexicon"
    if known and known.wordings:
        return "wording from training"
    return "wording from the lexicon" if memory.glossary.given(value)[0] != value.name else "the value itself"
