"""Choosing the traits that wordings may depend on.

A field that texts state keeps its traits. Any other column, and the order of two numbers, is kept only if some word
depends on it beyond what so many tests would give by chance. So unused columns change nothing.
"""

import math
from collections.abc import Iterator

import numpy as np

from distgen.learning.evidence import Evidence, Scope
from distgen.meaning.values import ACT
from distgen.systems.sentences import traits, units
from distgen.systems.sentences.field_names import name_words
from distgen.systems.sentences.learning.tallies import Tallies
from distgen.systems.sentences.rivals import Rivals
from distgen.systems.sentences.style import Style
from distgen.systems.sentences.traits import TraitReader, family, fields_of, trait
from distgen.values.dictionary import Dictionary, dictionary
from distgen.values.glossary import Glossary

_MARGIN = 1.0  # nats of evidence beyond the logarithm of the number of tests
_COMPARABLE_EVIDENCE = 4.0  # nats that suffice for the order of two numbers with one unit
_FIRST_SHARE, _ROUNDS = 0.002, 3  # EM starts from rare dependence and stops early, lest it fit chance
_AGREES, _LONGEST_PRONOUN = 3.0, 5  # nats, with which a pronoun depends on a gender; and its letters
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
    proven |= set(_agreed_with(evidence, doubtful, dictionary(glossary.known.language)))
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


def weigh_traits(style: Style, about: Scope) -> None:
    """Set the share of the words that each chosen trait decides, by EM; and the traits that pronouns agree with."""
    chosen = {name for name in style.traits or () if not traits.is_ordered(name)}
    columns = [number for number, name in enumerate(about.traits) if name in chosen]
    names = [about.traits[number] for number in columns]
    words = [unit for unit in about.units if units.sort_of(unit) == units.WORD and about.count(unit) >= _FEWEST_CASES]
    if not (columns and words):
        return
    log_factors = np.array([[0.0, *about.finding(word).log_factors[columns]] for word in words])
    factors = np.exp(log_factors - log_factors.max(axis=1, keepdims=True))
    shares = np.array([1.0, *[_FIRST_SHARE] * len(columns)])
    for _ in range(_ROUNDS):
        posteriors = shares * factors / (shares * factors).sum(axis=1, keepdims=True)
        shares = posteriors.mean(axis=0)
    style.influence = {name: round(float(share), 4) for name, share in zip(names, shares[1:], strict=True)}

    genders = set()
    for unit in (unit for unit in about.units if units.sort_of(unit) == units.FIRST):
        of_word = about.finding(unit).log_factors[columns]
        best, is_short = names[of_word.argmax()], len(units.keys_of(unit)[0]) <= _LONGEST_PRONOUN
        if is_short and of_word.max() > _AGREES and family(best) in (traits.VALUE, traits.FIRST_WORD):
            genders.add(best)
    style.genders = sorted(genders - {trait(traits.VALUE, ACT)})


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


def _agreed_with(evidence: Evidence, doubtful: set[str], words: Dictionary) -> Iterator[str]:
    """The doubtful categories that choose between forms of a word, or between the short words that open sentences.

    Such choices are few, so chance explains less of them than of all words.
    """
    categories = {name for name in doubtful if family(name) == traits.VALUE}
    choices = []
    for name in (name for name in evidence.scopes if units.sort_of(name) in (units.ABOUT, units.SLOT)):
        scope = evidence.scope(name)
        rivals = Rivals(scope, words)
        for unit in (unit for unit in scope.units if scope.count(unit) >= _FEWEST_CASES):
            if rivals.of(unit):
                choices.append((scope, unit, rivals.of(unit)))
            elif units.sort_of(unit) == units.FIRST and len(units.keys_of(unit)[0]) <= _LONGEST_PRONOUN:
                choices.append((scope, unit, ()))
    needed = math.log(1 + len(choices) * len(categories)) + _MARGIN
    for scope, unit, others in choices if categories else ():
        log_factors = scope.finding(unit, others).log_factors
        if len(log_factors) and log_factors.max() > needed and scope.traits[log_factors.argmax()] in categories:
            yield scope.traits[log_factors.argmax()]
