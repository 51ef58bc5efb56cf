"""How likely a unit is to be bound to a trait before any count is seen.

The nearer a trait's field is to a word, the likelier it is to decide that word. The figures were chosen by reading
outputs for sheets and tuning data; `jobs/sentences.toml` and `tests/sheets` show what a change does.
"""

from collections.abc import Collection, Mapping

import numpy as np

from distgen.compiled import Floats
from distgen.learning.evidence import Scope
from distgen.meaning.values import ACT
from distgen.systems.sentences import traits, units
from distgen.systems.sentences.traits import family, fields_of, trait

_ELSEWHERE = 0.003  # a trait of a field that the sentence does not say
_UNFOUND = 0.15  # one of a field that the training row had and its text was not seen to say: this may be its wording
_IN_SENTENCE = {
    traits.ORDER: 0.2,
    traits.GAP: 0.03,
    traits.SIGN: 0.03,
    traits.PLURAL: 0.03,
    traits.LENGTH: 0.05,
    traits.VALUE: 0.03,
    traits.FIRST_WORD: 0.03,
    traits.SIZE: 0.01,
    traits.STEP: 0.03,
}
_ANYWHERE = {traits.IS_FIRST: 0.2, traits.IS_LAST: 0.15, traits.KIND: 0.05, trait(traits.VALUE, ACT): 0.1}
_NEARNESS, _MOST_INFLUENCE = 4, 0.3  # a trait decides so many times as many words in its field's sentence
_PAIR = 0.3  # of a word's priors are those of a pair of words, since pairs are many
_OTHER_CATEGORY = 0.01  # a word beside a slot depends on another field's value, as "line" does on the vehicle
_BESIDE_SLOT = {traits.SIGN: 0.1, traits.PLURAL: 0.15, traits.LENGTH: 0.15, traits.ORDER: 0.1, traits.ONSET: 0.01}
_NEIGHBOUR, _NEIGHBOUR_WEIGHT = 0.03, 3  # a word beside a slot depends on its value; and so many words' worth of that
_AGREEING = 0.8  # likewise, for a lead, and for a word that has a rival there
_BESIDE_GENDER = 0.1  # for such a word after a value, if another column has the gender
_RIVAL_LEAD = 0.98  # and for one of several leads in a place
_GOVERNED, _GOVERNED_RIVAL = 0.04, 0.5  # a trait that pronouns agree with: for any word, and for one with a rival
_ROUNDS = 6

# A word with a rival agrees with something: for each trait that it could, of a field in its sentence and of any other.
_AGREEMENT = {
    traits.PLURAL: (0.3, 0.15),
    traits.LENGTH: (0.3, 0.05),
    traits.VALUE: (0.3, 0.03),
    traits.FIRST_WORD: (0.3, 0.03),
}
_SAYING = (traits.VALUE, traits.PRESENCE, traits.SIGN)
_OWN = (traits.VALUE, traits.FIRST_WORD, traits.LAST_WORD, traits.LAST_LETTER)


class Influence:
    """What a corpus's words as a whole show of its traits."""

    def __init__(self, shares: Mapping[str, float], genders: Collection[str]) -> None:
        self.shares = shares  # of the words, that depend on each trait
        self.genders = frozenset(genders)  # the traits that pronouns agree with


def own_traits(scope: Scope, field: str) -> list[str]:
    """The traits that tell one value of a field from another. One that groups no two values adds nothing."""
    names = [name for name in (trait(own, field) for own in _OWN) if len(scope.outcomes.get(name, ())) > 1]
    return names[:1] + [name for name in names[1:] if len(scope.outcomes[name]) < len(scope.outcomes[names[0]])]


def sentence_priors(
    scope: Scope,
    said: Collection[str],
    unfound: Collection[str],
    sort: str,
    has_rivals: bool,
    influence: Influence,
) -> Floats:
    """For one sort of unit of a sentence that says these fields."""
    priors = []
    for name in scope.traits:
        is_said = any(field in said for field in fields_of(name))
        prior = _ELSEWHERE
        if name in _ANYWHERE:
            prior = _ANYWHERE[name]
        elif is_said:
            prior = _IN_SENTENCE.get(family(name), _ELSEWHERE)
        elif family(name) in _SAYING and any(field in unfound for field in fields_of(name)):
            prior = _UNFOUND
        share = influence.shares.get(name, 0.0)
        prior = max(prior, min(_MOST_INFLUENCE, _NEARNESS * share if is_said else share))
        if name in influence.genders:
            prior = max(prior, _GOVERNED_RIVAL if has_rivals else _GOVERNED)
        if sort == units.PAIR and not has_rivals:
            prior *= _PAIR
        if has_rivals and family(name) in _AGREEMENT:
            prior = max(prior, _AGREEMENT[family(name)][0 if is_said else 1])
        priors.append(prior)
    return np.array(priors) * _varies(scope)


def slot_priors(scope: Scope, field: str, sort: str, has_rivals: bool, influence: Influence) -> Floats:
    """For one sort of unit of a field's slots. A dictionary, not the evidence, tells which values take an ending."""
    own = own_traits(scope, field)
    if sort == units.LEAD:
        of_value = _RIVAL_LEAD if has_rivals else _AGREEING
    else:
        of_value = _AGREEING if has_rivals else neighbour_prior(scope, field, sort)
    if has_rivals and sort == units.RIGHT and any(field not in fields_of(name) for name in influence.genders):
        of_value = _BESIDE_GENDER
    odds = 0.0 if sort == units.ENDING else of_value / (1 - of_value) / max(1, len(own))
    priors = []
    for name in scope.traits:
        if name in own or (family(name) == traits.ONSET and sort == units.LEAD):
            prior = odds / (1 + odds)
        elif field not in fields_of(name):
            prior = _ANYWHERE.get(name, _OTHER_CATEGORY if family(name) == traits.VALUE else _ELSEWHERE * _PAIR)
        elif family(name) in _OWN:
            prior = 0.0
        else:
            prior = _BESIDE_SLOT.get(family(name), _IN_SENTENCE.get(family(name), _ELSEWHERE))
        if (has_rivals or sort == units.ENDING) and family(name) in _AGREEMENT and name not in own:
            prior = max(prior, _AGREEMENT[family(name)][0 if field in fields_of(name) and has_rivals else 1])
        if has_rivals and name in influence.genders and name not in own:
            prior = max(prior, _GOVERNED_RIVAL)
        priors.append(prior if sort != units.ENDING or family(name) == traits.VALUE else 0.0)
    return np.array(priors) * _varies(scope)


def neighbour_prior(scope: Scope, field: str, sort: str) -> float:
    """How often the words on one side of a field's slots depend on its value, going by all of them together.

    In French they nearly all do, so even one that was seen twice is suspect. This is empirical Bayes, by EM.
    """
    is_own = np.isin(scope.traits, own_traits(scope, field))
    names = [name for name in scope.units if units.sort_of(name) == sort and scope.count(name) > 1]
    if not names or not is_own.any() or sort not in (units.LEFT, units.RIGHT):
        return _NEIGHBOUR
    log_factors = np.array([scope.finding(name).log_factors for name in names])
    factors = np.exp(log_factors - log_factors.max(axis=1, keepdims=True).clip(0))
    otherwise = np.exp(-log_factors.max(axis=1).clip(0)) + _OTHER_CATEGORY * factors[:, ~is_own].sum(axis=1)
    by_value, prior = factors[:, is_own].mean(axis=1), _NEIGHBOUR
    for _ in range(_ROUNDS):
        posteriors = prior * by_value / (prior * by_value + (1 - prior) * otherwise)
        prior = float((posteriors.sum() + _NEIGHBOUR * _NEIGHBOUR_WEIGHT) / (len(names) + _NEIGHBOUR_WEIGHT))
    return prior


def _varies(scope: Scope) -> Floats:
    """1 for each trait that training has several outcomes of. One that never varies can explain nothing."""
    return np.array([float(len(scope.outcomes[name]) > 1) for name in scope.traits])
