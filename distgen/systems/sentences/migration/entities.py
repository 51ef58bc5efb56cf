"""What format 2 knew of the entities of triples: their articles, their pronouns, and the words for their kinds."""

from collections import Counter, defaultdict
from collections.abc import Sequence

import pyarrow as pa
import pyarrow.compute as pc

from distgen.learning.evidence import Case, count_cases
from distgen.meaning.values import SUBJECT
from distgen.systems.sentences import traits, units
from distgen.systems.sentences.forms import Use
from distgen.systems.sentences.migration.format_2 import ARTICLE, OldDiscourse
from distgen.systems.sentences.migration.pseudo_counts import PseudoCounts, Verdict
from distgen.systems.sentences.migration.rules import Migrated
from distgen.systems.sentences.style import NO_KIND
from distgen.systems.sentences.units import UnitNamer, scope, unit
from distgen.values.glossary import Glossary

_PRONOUN_CASES = 20  # for each entity; fewer would leave its pronoun in doubt
_UNNAMED = 4  # entities that no input has, for each real one


def article_uses(rules: Sequence[Migrated], old: OldDiscourse, glossary: Glossary, namer: UnitNamer) -> Counter[Use]:
    """Each entity with an article has it in the places that took one, of the fields that have had such an entity."""
    articled = {name for name, entity in old.entities.items() if entity.has_article}
    if not (articled and old.article):
        return Counter()
    fields = {"", SUBJECT, *(field for field, name in glossary.known.values if name in articled)}
    takes_article = defaultdict[tuple[str, str], bool](bool)  # by field and the key before its slot
    for migrated in rules:
        parts = migrated.rule.parts
        positions = (position for position, part in enumerate(parts) if part.is_slot)
        for position, (_, style) in zip(positions, migrated.old.slots, strict=True):
            if parts[position].text in fields:
                place = parts[position].text or SUBJECT, namer.neighbours(parts, position).left
                takes_article[place] |= style == ARTICLE

    bases, uses = sorted({glossary.rendered(SUBJECT, name) for name in articled}), Counter[Use]()
    for (field, left), is_taken in takes_article.items():
        uses[Use(field, left, "", "", "", "", "")] = len(bases) + 1  # any other entity has none
        uses.update(Use(field, left, "", f"{old.article} ", "", base, "") for base in bases if is_taken)
    return uses


def pronoun_counts(old: OldDiscourse) -> pa.Table:
    """An entity has its own pronoun, or else that of its kind.

    Many further entities of no kind have none. They make it a risk to give a new entity a pronoun that its kind does
    not decide, as "he" is for a person.
    """
    subjects = [
        (name, own.kind, own.pronoun) for name, own in old.entities.items() if own.kind != NO_KIND or own.pronoun
    ]
    subjects += [(f"\x00{number}", NO_KIND, "") for number in range(_UNNAMED * len(subjects))]
    cases = []
    for name, kind, pronoun in subjects:
        usual = pronoun or (old.kind_pronouns[kind] if kind != NO_KIND else "")
        outcomes = {traits.KIND: str(kind), traits.trait(traits.VALUE, SUBJECT): name}
        cases.append(Case(units.PRONOUNS, [unit(units.FIRST, usual)] if usual else [], outcomes))
    table = count_cases(cases)
    return table.set_column(table.num_columns - 1, "count", pc.multiply(table["count"], _PRONOUN_CASES))


def bind_to_kinds(rules: Sequence[Migrated], old: OldDiscourse, namer: UnitNamer, counts: PseudoCounts) -> None:
    """Bar the words that training had only for other kinds of subject, as "dish" is for food."""
    kinds, doubtful = range(NO_KIND, len(old.kinds)), set(old.word_kinds).union(*old.shunned.values())
    uses = {
        (fact.predicate, token, namer.key(migrated.rule.parts[migrated.places[position]]))
        for migrated in rules
        for position, token in enumerate(migrated.old.tokens)
        if token in doubtful and position in migrated.places
        for fact in migrated.rule.facts
    }
    for predicate, token, key in sorted(uses):
        allowed = [str(kind) for kind in kinds if _suits(token, predicate, kind, old)]
        if len(allowed) < len(kinds):
            verdict = Verdict(traits.KIND, allowed or ["none"])
            counts.bind(scope(units.ABOUT, predicate), unit(units.WORD, key), verdict, map(str, kinds))


def _suits(token: str, predicate: str, kind: int, old: OldDiscourse) -> bool:
    if token in old.shunned.get(f"{predicate}\n{kind}", old.shunned.get(f"{predicate}\n{NO_KIND}", [])):
        return False
    if token not in old.word_kinds or kind in old.word_kinds[token]:
        return True
    return kind == NO_KIND and predicate in old.typical.get(token, ())
