"""What format 3 counts in whole texts, worked out from the rules that those texts gave."""

from collections import Counter
from collections.abc import Iterator, Sequence

import pyarrow as pa

from distgen.learning import evidence
from distgen.learning.evidence import EVERY
from distgen.runtime.storage import store
from distgen.systems.sentences import traits, units
from distgen.systems.sentences.learning.grammar import LANGUAGE_MODEL_SETTINGS
from distgen.systems.sentences.migration.format_2 import OldDiscourse
from distgen.systems.sentences.migration.pseudo_counts import PseudoCounts, Verdict
from distgen.systems.sentences.migration.rules import Migrated
from distgen.systems.sentences.rules import ATTESTED, SENTENCE, PartKind
from distgen.systems.sentences.style import Style
from distgen.systems.sentences.templates.writing import is_general
from distgen.systems.sentences.units import UnitNamer, unit
from distgen.text.kneser_ney import count_ngrams, estimate

_MANY_TEXTS = 100  # have a word that format 2 did not doubt, which leaves no risk that it is an aside


def language_model(rules: Sequence[Migrated], style: Style) -> str:
    """An ARPA file over the keys of parts. The later sentences of texts are dealt out among the opening ones."""
    texts, later = list[list[str]](), list[list[str]]()
    for migrated in rules:
        rule, history = migrated.rule, migrated.history
        if rule.role == SENTENCE and history.support == ATTESTED and not is_general(rule):
            keys = [*_keys(migrated, style), *(rule.ending or style.stop).strip()]
            texts += [list(keys) for _ in range(round(history.opening))]
            later += [keys] * round(history.weight - history.opening)
    texts = texts or [[*style.last_stop]]
    for number, keys in enumerate(later):
        texts[number % len(texts)] += keys
    order = LANGUAGE_MODEL_SETTINGS.lm_order
    return estimate(Counter(dict(sorted(count_ngrams(texts, order).items()))), order).arpa()


def word_counts(rules: Sequence[Migrated], old: OldDiscourse, namer: UnitNamer) -> pa.Table:
    """The texts that have each word: one if format 2 held it true of its own facts alone, and otherwise many."""
    rare = {unit(units.WORD, word.lower()) for word in old.private if not old.typical.get(word)}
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


def _keys(migrated: Migrated, style: Style) -> Iterator[str]:
    """The pronoun that a sentence had is not known, so the commonest takes its place."""
    for part in migrated.rule.parts:
        yield style.syntax.pronouns[0] if part.kind is PartKind.PRONOUN and style.syntax.pronouns else part.key
