"""What format 3 counts in whole texts, worked out from the rules that those texts gave."""

from collections.abc import Sequence

import pyarrow as pa

from distgen.learning import evidence
from distgen.learning.evidence import EVERY
from distgen.runtime.storage import store
from distgen.systems.sentences import traits, units
from distgen.systems.sentences.migration.format_2 import OldDiscourse
from distgen.systems.sentences.migration.pseudo_counts import PseudoCounts, Verdict
from distgen.systems.sentences.migration.rules import Migrated
from distgen.systems.sentences.rules import SENTENCE, PartKind
from distgen.systems.sentences.units import UnitNamer, unit

_MANY_TEXTS = 100  # have a word that format 2 did not doubt, which leaves no risk that it is an aside


def word_counts(rules: Sequence[Migrated], old: OldDiscourse, namer: UnitNamer) -> pa.Table:
    """The texts that have each word: one if format 2 held it true of its own facts alone, and otherwise many."""
    private = {word for word in old.private if not old.typical.get(word)}
    others = {token for migrated in rules for token in migrated.old.tokens} - private
    rare = {unit(units.WORD, word) for word in set(map(str.lower, private)) - set(map(str.lower, others))}
    names = {name for migrated in rules for names in namer.of_words(migrated.rule.parts, False) for name in names}
    rows = [(units.TEXTS, name, EVERY, EVERY, 1 if name in rare else _MANY_TEXTS) for name in (EVERY, *names)]
    return store.table_of(rows, evidence.SCHEMA)


def bind_to_positions(rules: Sequence[Migrated], old: OldDiscourse, namer: UnitNamer, counts: PseudoCounts) -> None:
    """Bar a word from opening a text if none began with it."""
    openers = set(old.openers)
    for migrated in rules:
        parts = migrated.rule.parts
        if migrated.rule.role == SENTENCE and parts and parts[0].kind is PartKind.WORD:
            allowed = [traits.NO, traits.YES] if migrated.old.tokens[0] in openers else [traits.NO]
            first = unit(units.FIRST, namer.key(parts[0]))
            counts.bind(units.POSITIONS, first, Verdict(traits.OPENS, allowed), (traits.NO, traits.YES))
