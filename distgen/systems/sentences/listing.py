"""The sentence rules as a user may read them."""

from collections.abc import Iterator

from distgen.meaning.values import SUBJECT
from distgen.model import interface
from distgen.model.files import Files
from distgen.model.interface import Rule
from distgen.systems.sentences.rules import ANY_FIELD, RULES, Part, PartKind, Said, rules_of
from distgen.systems.sentences.traits import describe, field_label

_SUPPORT = interface.ATTESTED, interface.COMPOSED, interface.GUESSED


def list_rules(files: Files) -> Iterator[Rule]:
    for batch in files.table(RULES).to_batches(1000):
        for rule, history in rules_of(batch):
            figures: dict[str, float | str] = {
                "count": history.weight,
                "support": _SUPPORT[history.support],
                "place": history.place,
            }
            source = [*map(_fact, rule.facts), *(describe(trait, outcome) for _, trait, outcome in rule.conditions)]
            words = "".join(map(_written, rule.parts)) + rule.ending
            yield Rule(rule.role, ", ".join(source), " ".join(words.split()), figures)


def _fact(fact: Said) -> str:
    field = "any field" if fact.predicate.startswith(ANY_FIELD) else field_label(fact.predicate)
    return f"{field} = {fact.value}" if fact.value else field


def _written(part: Part) -> str:
    if part.kind is PartKind.WORD:
        return part.space + part.text
    name = "subject" if part.text == SUBJECT else field_label(part.text) or "any field"
    return f"{part.space}{part.form.lead}⟨{name}⟩"
