"""The glossary's conditions on the word beside a value, such as "an" before a vowel, as alternations."""

import difflib
import itertools
import string
from collections.abc import Iterable, Iterator, Mapping

from distgen.systems.sentences import traits
from distgen.systems.sentences.alternations import AFTER_TRAITS
from distgen.systems.sentences.migration.conditions import near_slots
from distgen.systems.sentences.migration.parts import PartMaker
from distgen.systems.sentences.migration.plurals import allowed_forms
from distgen.systems.sentences.migration.rules import Migrated
from distgen.systems.sentences.style import Alternation
from distgen.values.agreement import holds
from distgen.values.knowledge import Condition, Knowledge
from distgen.values.traits import CODA

_LIKENESS = 0.5  # of two spellings, from which format 2 took them for forms of one word


def alternations_of(
    rules: Iterable[Migrated], known: Knowledge, maker: PartMaker
) -> tuple[list[Alternation], list[Alternation]]:
    """Those of the words before a value, and those of the words after one."""
    before, after = dict[str, Condition](), dict[str, Condition]()
    for migrated in rules:
        parts = migrated.rule.parts
        for slot, position, condition in near_slots(migrated, known):
            family = traits.family(condition.trait)
            if position == slot - 1 and family == traits.ONSET and not parts[slot].form.lost_start:
                before.setdefault(parts[position].key, condition)
            elif position == slot + 1 and family in AFTER_TRAITS:
                after.setdefault(parts[position].key, condition)
    rivals = [{" ".join(maker.keys(filler)) for filler in fillers} for fillers in known.agreement.fillers.values()]
    return list(_grouped(before, rivals, known.language)), list(_grouped(after, rivals, known.language))


def _grouped(conditions: Mapping[str, Condition], rivals: Iterable[set[str]], language: str) -> Iterator[Alternation]:
    """Words that stood in one place and look alike alternate. Any other is only flagged where it is barred."""
    allowed = {word: _allowed(condition, language) for word, condition in conditions.items()}
    groups = {word: frozenset([word]) for word in conditions}
    for words in rivals:
        for one, other in itertools.combinations(sorted(words & conditions.keys()), 2):
            is_alike = len(one) == len(other) == 1 or difflib.SequenceMatcher(None, one, other).ratio() >= _LIKENESS
            has_same_trait = traits.family(conditions[one].trait) == traits.family(conditions[other].trait)
            if is_alike and has_same_trait and set(allowed[one]).isdisjoint(allowed[other]):
                merged = groups[one] | groups[other]
                groups |= dict.fromkeys(merged, merged)
    for group in sorted(map(sorted, set(groups.values()))):
        yield Alternation(traits.family(conditions[group[0]].trait), {word: allowed[word] for word in group})


def _allowed(condition: Condition, language: str) -> list[str]:
    if traits.family(condition.trait) == traits.PLURAL:
        return allowed_forms(condition, language)
    usual = ("vowel", "consonant") if condition.trait in (traits.ONSET, CODA) else string.ascii_lowercase
    return [outcome for outcome in sorted({*usual, *condition.outcomes}) if holds(condition, outcome)]
