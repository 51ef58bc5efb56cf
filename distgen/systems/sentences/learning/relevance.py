"""Choosing the traits that wordings may depend on.

A field that texts state keeps its traits. Any other column, and the order of two numbers, is kept only if some word
depends on it beyond what so many tests would give by chance. So unused columns change nothing.
"""

import math
from collections.abc import Iterator

from distgen.learning.evidence import Evidence, Scope
from distgen.meaning.values import ACT
from distgen.systems.sentences import traits, units
from distgen.systems.sentences.field_names import name_words
from distgen.systems.sentences.learning.tallies import Tallies
from distgen.systems.sentences.style import Style
from distgen.systems.sentences.traits import TraitReader, family, fields_of, trait
from distgen.values.glossary import Glossary

_MARGIN = 1.0  # nats of evidence beyond the logarithm of the number of tests
_COMPARABLE_EVIDENCE = 4.0  # nats that suffice for the order of two numbers with one unit
_FEWEST_CASES = 3  # of a unit, below which no trait could reach that
_TOO_FEW_TO_TELL = 20  # texts; with fewer, every column may matter


def choose_traits(style: Style, evidence: Evidence, tallies: Tallies, glossary: Glossary) -> None:
    """Set the fields that texts state or depend on, the traits, and the orders that texts surely speak of.

    Two numbers with one unit keep their order as a trait. They count as compared if that order never varies, as
    with a price and an old price, or if some word depends on it.
    """
    about, kinds = evidence.scope(units.ABOUT), glossary.known.kinds
    orders = {trait(traits.ORDER, *pair) for pair in TraitReader(glossary, Style()).worked_pairs()}
    comparable = {trait(traits.ORDER, *pair) for pair in tallies.like_units}.intersection(about.traits)
    orders |= {name for name in comparable if len(about.outcomes[name]) == 1}
    orders |= set(_proven(evidence, comparable - orders, _COMPARABLE_EVIDENCE))

    is_small = evidence.scope(units.TEXTS).count("") < _TOO_FEW_TO_TELL
    fields = {name for name, kind in kinds.items() if kind.is_stated or is_small or ACT in kinds}
    fields |= {name for name in kinds if _is_named(name, about)}
    fields |= {name for derivation in glossary.known.derived for name in derivation.operands}
    doubtful = {name for name in about.traits if family(name) == traits.ORDER or not fields.issuperset(fields_of(name))}
    proven = set(_proven(evidence, doubtful))
    orders |= {name for name in proven if family(name) == traits.ORDER}
    fields |= {name for own in (*orders, *proven) if family(own) != traits.GAP for name in fields_of(own)}

    chosen = orders | comparable | {trait(traits.GAP, *fields_of(name)) for name in orders}
    for name in about.traits:
        is_of_pair = family(name) in (traits.ORDER, traits.GAP)
        counts = about.counts("", name)
        recurs = family(name) != traits.FIRST_WORD or 2 * len(counts) <= sum(counts.values())
        if not is_of_pair and fields.issuperset(fields_of(name)) and len(counts) > 1 and recurs:
            chosen.add(name)
    style.fields, style.traits, style.compared = sorted(fields), sorted(chosen), sorted(orders)


def _is_named(field: str, about: Scope) -> bool:
    """Whether texts have each word of a field's name, as they have "dimmable"."""
    words = name_words(field.partition(".")[2] or field)
    return bool(words) and all(about.count(units.unit(units.WORD, word.lower())) >= _FEWEST_CASES for word in words)


def _proven(evidence: Evidence, doubtful: set[str], enough: float = math.inf) -> Iterator[str]:
    """The doubtful traits that explain some unit best, and far better than chance would."""
    scopes = [evidence.scope(name) for name in evidence.scopes if units.sort_of(name) in (units.ABOUT, units.SLOT)]
    tested = [
        (scope, unit)
        for scope in scopes
        for unit in scope.units
        if _FEWEST_CASES <= scope.count(unit) < scope.count("")
    ]
    needed = min(enough, math.log(1 + len(tested) * len(doubtful)) + _MARGIN)
    for scope, unit in tested if doubtful else ():
        log_factors = scope.finding(unit).log_factors
        if len(log_factors) and log_factors.max() > needed and scope.traits[log_factors.argmax()] in doubtful:
            yield scope.traits[log_factors.argmax()]
