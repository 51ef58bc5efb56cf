"""A rule of format 2 as one of format 3. What made it a guess for any input becomes a risk."""

from collections.abc import Sequence
from typing import NamedTuple

from distgen.systems.sentences.field_names import name_words
from distgen.systems.sentences.migration.format_2 import OldDiscourse, OldRule
from distgen.systems.sentences.migration.parts import PartMaker
from distgen.systems.sentences.rules import COMPOSED, GUESSED, ITEM, MODIFIER, SENTENCE, History, Risk, SentenceRule
from distgen.systems.sentences.style import COMMAS
from distgen.text.tokenizer import bare

_GUESS = 0.3  # the risk of what format 2 flagged; it is enough for a flag
_IDLE_WORD = -0.5  # the weight of an idle word in format 2, where that of consensus was 1


class Migrated(NamedTuple):
    """One rule in both formats."""

    old: OldRule
    was_guess: bool
    rule: SentenceRule
    history: History
    places: dict[int, int]  # for each old token that is written, the position of its part


def migrate_rule(old: OldRule, history: History, maker: PartMaker, discourse: OldDiscourse) -> Migrated:
    parts, places = maker.convert(old.tokens, old.slots)
    rule = SentenceRule(
        old.role,
        old.facts,
        old.types,
        parts,
        ending=maker.ending(old.ending) if old.ending else "",
        follows="\n".join(maker.keys(old.follows.split("\n"))),
        host=old.host,
        subject=old.subject,
        is_coordinated=old.is_coordinated,
    )
    converted = history._replace(
        support=min(history.support, COMPOSED),
        risks=tuple(Risk(_GUESS, reason) for reason in _doubts(old, history, discourse)[:1]),
        consensus=history.consensus + _IDLE_WORD * old.idle,
    )
    return Migrated(old, history.support == GUESSED, rule, converted, places)


def with_doubtful_items(rules: Sequence[Migrated]) -> list[Migrated]:
    """Doubt the items of each word that has no list after it in some rule, as in "the capital is Ankara".

    Format 2 stored which rules an item may be joined to. Now it is joined to any that ends with its word and a value.
    """
    closed = set[str]()
    for migrated in rules:
        parts = migrated.rule.parts
        if migrated.rule.role != ITEM and not migrated.old.stem and len(parts) > 1 and parts[-1].is_slot:
            closed.add(parts[-2].key)
    doubted = []
    for migrated in rules:
        if migrated.rule.role == ITEM and migrated.rule.follows in closed and not migrated.history.risks:
            risk = Risk(_GUESS, f"a further value after '{migrated.rule.follows}'")
            doubted.append(migrated._replace(history=migrated.history._replace(risks=(risk,))))
        else:
            doubted.append(migrated)
    return doubted


def _doubts(old: OldRule, history: History, discourse: OldDiscourse) -> list[str]:
    """A rare word that is usual for no predicate is left to the counts of texts, which spare its own facts."""
    doubts = []
    if history.support == GUESSED:
        doubts.append("a shortened sentence")
    if old.role == MODIFIER and not old.follows:
        doubts.append("a phrase that was met after other words")
    if old.role == SENTENCE and old.tokens and bare(old.tokens[0]) in COMMAS:
        doubts.append("the rest of a sentence that was cut at an abbreviation")
    predicates = {fact.predicate for fact in old.facts}
    named = {word.lower() for predicate in predicates for word in name_words(predicate)}
    for token in old.tokens:
        usual = discourse.typical.get(token)
        if usual and predicates.isdisjoint(usual) and token not in named and token in discourse.private:
            doubts.append(f"'{token}' was met with other facts only")
    return doubts
