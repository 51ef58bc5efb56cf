"""The files of a sentence grammar of format 3, from those of format 2."""

import dataclasses
import itertools
from collections import Counter
from collections.abc import Sequence

import pyarrow as pa

from distgen.addresses import join
from distgen.generation.language_models import LANGUAGE_MODEL
from distgen.learning import evidence
from distgen.meaning.values import ACT, SUBJECT
from distgen.model.files import Files, write_json
from distgen.model.templates import STORED
from distgen.runtime.storage import store
from distgen.systems.sentences import forms, traits
from distgen.systems.sentences.discourse import DISCOURSE, Discourse
from distgen.systems.sentences.forms import FORMS
from distgen.systems.sentences.migration import entities, texts
from distgen.systems.sentences.migration.alternations import alternations_of
from distgen.systems.sentences.migration.conditions import ConditionCounter, with_traits, without_own_facts
from distgen.systems.sentences.migration.format_2 import OldDiscourse, read_discourse, read_rules
from distgen.systems.sentences.migration.language_model import respelled
from distgen.systems.sentences.migration.parts import PartMaker
from distgen.systems.sentences.migration.pseudo_counts import PseudoCounts
from distgen.systems.sentences.migration.rules import Migrated, migrate_rule, with_doubtful_items
from distgen.systems.sentences.migration.templates import CHANGED_LINES, changed_lines, translated
from distgen.systems.sentences.rules import EVIDENCE, RULES, symbol_of, table_of
from distgen.systems.sentences.style import NO_KIND, STYLE, Style, Syntax
from distgen.systems.sentences.units import UnitNamer
from distgen.values.glossary import Glossary
from distgen.values.knowledge import GLOSSARY, Knowledge

_MOST_COMPARED = 12  # number fields that a template may compare, as in format 2's conditions


def is_format_2(files: Files) -> bool:
    """Whether these are the files of a sentence grammar that has yet to be converted."""
    return RULES in files and STYLE not in files


def convert(files: Files, folder: str) -> Files:
    """Write the files that format 3 adds or changes. The others, such as weights and corrections, serve as they are."""
    old = read_discourse(store.read_bytes(files[DISCOURSE]))
    glossary = Glossary(files, with_traits(Glossary(files).known, old.language))
    maker = PartMaker(glossary.tokenizer)
    rules = [migrate_rule(rule, history, maker, old) for rule, history in read_rules(files.table(RULES))]
    rules = [without_own_facts(migrated, glossary.known) for migrated in with_doubtful_items(rules)]
    style = _style(rules, old, glossary.known, maker)
    namer = UnitNamer(style, glossary.tokenizer.unsegmented)
    counted, used_traits = _evidence(rules, old, glossary, namer)
    uses = entities.article_uses(rules, old, glossary, namer)
    arpa = respelled(store.read_bytes(files[LANGUAGE_MODEL]).decode(), maker)
    changes = changed_lines(rules, old.last_stop, glossary, style)

    write_json(join(folder, GLOSSARY), glossary.known.to_json())
    write_json(join(folder, STYLE), dataclasses.replace(style, traits=sorted(used_traits)).to_json())
    write_json(join(folder, DISCOURSE), _discourse(old, glossary.known).to_json())
    write_json(join(folder, CHANGED_LINES), changes)
    store.write_table(join(folder, RULES), table_of((migrated.rule, migrated.history) for migrated in rules))
    store.write_table(join(folder, EVIDENCE), counted)
    store.write_table(join(folder, FORMS), evidence.summed([forms.table_of(uses)]))
    store.write_bytes(join(folder, LANGUAGE_MODEL), arpa.encode())
    names = [GLOSSARY, STYLE, DISCOURSE, CHANGED_LINES, RULES, EVIDENCE, FORMS, LANGUAGE_MODEL]
    if STORED in files and (lines := translated(files[STORED], changes)):
        store.write_bytes(join(folder, STORED), lines.encode())
        names.append(STORED)
    return files | Files(tuple((name, join(folder, name)) for name in names))


def _style(rules: Sequence[Migrated], old: OldDiscourse, known: Knowledge, maker: PartMaker) -> Style:
    before, after = alternations_of(rules, known, maker)
    pronouns = Counter(entity.pronoun for entity in old.entities.values() if entity.pronoun)
    articled = {name for name, entity in old.entities.items() if entity.has_article and old.article}
    with_articles = {SUBJECT, *(field for field, name in known.values if name in articled)} if articled else set()
    fusing = {word: word for kind in known.kinds.values() for word in kind.merged}
    syntax = Syntax(
        topics=old.topics,
        pronouns=[pronoun for pronoun, _ in pronouns.most_common()],
        verbs=old.verbs,
        conjunctions=maker.keys(old.conjunction)[-1:],
    )
    return Style(
        syntax,
        leads={field: [old.article] for field in sorted(with_articles)},
        joints={field: list(kind.joining) for field, kind in known.kinds.items() if kind.is_list},
        before=before,
        after=after,
        heard=known.agreement.onsets | fusing,
        plain_acts=old.plain_acts,
        comma=" ".join(maker.keys(old.comma)),
        conjunction=" ".join(maker.keys(old.conjunction)),
        stop=maker.ending(old.stop),
        last_stop=maker.ending(old.last_stop).rstrip(),
        kinds=old.kinds,
        subjects={name: entity.kind for name, entity in old.entities.items() if entity.kind != NO_KIND},
    )


def _evidence(
    rules: Sequence[Migrated], old: OldDiscourse, glossary: Glossary, namer: UnitNamer
) -> tuple[pa.Table, set[str]]:
    """The table of evidence, and the traits that it or a template may need."""
    counts = PseudoCounts()
    counter = ConditionCounter(glossary.known, namer, counts)
    for migrated in rules:
        counter.add_rule(migrated)
    if SUBJECT in glossary.known.kinds:
        entities.bind_to_kinds(rules, old, namer, counts)
    else:
        counter.add_fields()
    texts.bind_to_positions(rules, old, namer, counts)
    tables = counts.table(), texts.word_counts(rules, old, namer), entities.pronoun_counts(old)
    numbers = sorted(field for field, kind in glossary.known.kinds.items() if kind.signs)[:_MOST_COMPARED]
    orders = {traits.trait(traits.ORDER, *pair) for pair in itertools.combinations(numbers, 2)}
    return evidence.summed(tables), counter.traits | orders


def _discourse(old: OldDiscourse, known: Knowledge) -> Discourse:
    discourse = Discourse(had=Counter({"": old.texts}), before=Counter(old.before))
    for symbol, (said, had) in old.said.items():
        discourse.said[symbol], discourse.had[symbol] = said, had
        if known.kind(symbol).is_unfound:
            discourse.suspected[symbol] = had
    for act in old.descriptive:
        discourse.statements[act] = max(1, discourse.had[symbol_of(ACT, act)])
    discourse.wordings.update(f"{name}\t{entity.wording}" for name, entity in old.entities.items() if entity.wording)
    return discourse
