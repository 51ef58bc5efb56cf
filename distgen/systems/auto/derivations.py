"""The derivations of `auto`'s candidates, in terms of the input's own values."""

import re
from collections.abc import Sequence
from dataclasses import replace

from distgen.meaning.values import Value
from distgen.model.derivation import Step
from distgen.systems.auto.candidates import Candidate
from distgen.systems.auto.neighbours.templates import Query, Template, Words
from distgen.systems.auto.resources import Resources

_MOST_NAMED = 3


def labels_of(resources: Resources, query: Query) -> list[str]:
    """What an explanation calls each of the input's values."""
    return resources.glossary.language.reader.labels(query.meaning)


def fullest_derivation(candidates: Sequence[Candidate]) -> Step:
    """Of the faithful ways to one text, the derivation with the most steps. Its root names the others."""
    fewest = min(candidate.faults for candidate in candidates)
    derivations = [candidate.derive() for candidate in candidates if candidate.faults == fewest]
    best = max(derivations, key=lambda derivation: len(list(derivation.walk())))
    others = [derivation.origin for derivation in derivations if derivation is not best][:_MOST_NAMED]
    return replace(best, origin=f"{best.origin}; also {', '.join(others)}") if others else best


def derive_copy(resources: Resources, template: Template, query: Query) -> Step:
    """A training text, in which the query's values stand for its own."""
    labels, decode, position = labels_of(resources, query), resources.vocabulary.decode, 0
    root = Step(resources.mode.copy_source(template.meaning), origin=f"the text of {template.place}")
    for mention, ours in resources.templates.exchanged(template, query, template.grouped.match(query.grouped)):
        said = _value(
            resources, query.values[ours], labels[ours], resources.templates.say(template, mention, query, ours)
        )
        root.parts.extend([*decode(template.words[position : mention.start]), said])
        position = mention.stop
    root.parts.extend(decode(template.words[position:]))
    return root


def with_values(resources: Resources, slotted: Step, query: Query) -> Step:
    """A grammar's derivation, with the values back in its slots."""
    numbers = {token: number for number, token in enumerate(resources.slots.of_values(query.values)) if token}
    any_slot = re.compile("|".join(sorted(numbers, key=len, reverse=True)) or "(?!)")

    def fill(part: str | Step) -> str | Step:
        if isinstance(part, str):
            value = query.values[numbers[part]] if part in numbers else None
            return _value(resources, value, value.name, query.wordings[numbers[part]]) if value else part
        if part.parts == [part.source.split(":")[0]] and part.parts[0] in numbers:  # the rule only passes the slot on
            return replace(_as_step(fill(part.parts[0])), features=part.features)
        source = any_slot.sub(lambda slot: query.values[numbers[slot[0]]].name, part.source)
        unsaid = (symbol for symbol in part.symbols if symbol not in numbers or symbol not in part.parts)
        symbols = tuple(query.values[numbers[symbol]].name if symbol in numbers else symbol for symbol in unsaid)
        return replace(part, source=source, symbols=symbols, parts=list(map(fill, part.parts)))

    return _as_step(fill(slotted))


def _as_step(part: str | Step) -> Step:
    assert isinstance(part, Step)
    return part


def _value(resources: Resources, value: Value, label: str, words: Words) -> Step:
    return Step(label, (label,), _provenance(resources, value), parts=[*resources.vocabulary.decode(words)])


def _provenance(resources: Resources, value: Value) -> str:
    known = resources.glossary.known.values.get(value.identity)
    if resources.glossary.is_overridden(value):
        return "wording from --lexicon"
    if known and known.wordings:
        return "wording from training"
    return "wording from the lexicon" if resources.glossary.given(value)[0] != value.name else "the value itself"
