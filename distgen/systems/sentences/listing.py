"""The sentence rules as a user may read them."""

from collections.abc import Iterator

from distgen.meaning.notations.records.records import PLAIN_TYPE
from distgen.model import interface
from distgen.model.files import Files
from distgen.model.interface import Rule
from distgen.systems.sentences.rules import ANY_FIELD, FIELD_NAME, PRONOUN, RULES, SentenceRule, rules_of
from distgen.text.tokenizer import Tokenizer
from distgen.values.slotting import is_loss, is_slot

_SUPPORT = interface.ATTESTED, interface.COMPOSED, interface.GUESSED


def list_rules(files: Files) -> Iterator[Rule]:
    tokenizer = files.tokenizer()
    for batch in files.table(RULES).to_batches(1000):
        for rule, evidence in rules_of(batch):
            figures: dict[str, float | str] = {
                "count": evidence.weight,
                "support": _SUPPORT[evidence.support],
                "place": evidence.place,
            }
            source = ", ".join(_field(fact.predicate) + f" = {fact.value}" * bool(fact.value) for fact in rule.facts)
            yield Rule(rule.role, source, _written(rule, tokenizer), figures)


def _written(rule: SentenceRule, tokenizer: Tokenizer) -> str:
    names, slots = {fact.node: _field(fact.predicate) for fact in rule.facts}, iter(rule.slots)
    words = {PRONOUN: "⟨it⟩", FIELD_NAME: "⟨field's name⟩"}
    tokens = (
        f"⟨{names.get(next(slots)[0], 'subject')}⟩" if is_slot(own) else words.get(own, own)
        for own in rule.tokens
        if not is_loss(own)
    )
    return tokenizer.join_name([*tokens, *rule.ending])


def _field(predicate: str) -> str:
    return "any field" if predicate.startswith(ANY_FIELD) else predicate.removeprefix(f"{PLAIN_TYPE}.")
