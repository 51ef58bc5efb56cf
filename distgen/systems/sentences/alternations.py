"""Choosing between the forms of a word by its neighbour: "a" or "an", "bedroom" or "bedrooms", "'de" or "'da"."""

from typing import NamedTuple

from distgen.systems.sentences.style import Alternation, Style
from distgen.systems.sentences.traits import ONSET, PLURAL
from distgen.values import locales
from distgen.values.traits import CODA, LETTER, UNKNOWN, VOWEL, ending_outcome, first_word, spelled_onset, spoken_onset

FIRST_LETTER = "first letter"
BEFORE_TRAITS = (ONSET, FIRST_LETTER)  # the more general first
AFTER_TRAITS = (PLURAL, CODA, VOWEL, LETTER)


class Agreed(NamedTuple):
    form: str
    is_sure: bool  # training has shown which form such a neighbour takes


def sounds_after(wording: str, language: str) -> dict[str, str]:
    """The outcomes that a word before this wording may depend on."""
    outcomes = {ONSET: spelled_onset(wording, language), FIRST_LETTER: first_word(wording, language)[:1]}
    return {name: outcome for name, outcome in outcomes.items() if outcome and outcome != UNKNOWN}


def sounds_before(wording: str, amount: float | None, language: str) -> dict[str, str]:
    """The outcomes that a word after this wording may depend on."""
    outcomes = {name: ending_outcome(name, wording, language) for name in (CODA, VOWEL, LETTER)}
    if amount is not None:
        outcomes[PLURAL] = locales.plural_category(amount, language or "en")
    return {name: outcome for name, outcome in outcomes.items() if outcome != UNKNOWN}


class Alternator:
    def __init__(self, style: Style, language: str) -> None:
        self._heard, self._language = style.heard, language
        self._before = {form: alternation for alternation in style.before for form in alternation.forms}
        self._after = {form: alternation for alternation in style.after for form in alternation.forms}

    def before(self, word: str, wording: str) -> Agreed:
        """The form that a word takes before a wording."""
        if (alternation := self._before.get(word.lower())) is None:
            return Agreed(word, True)
        outcomes = sounds_after(wording, self._language)
        outcomes[ONSET] = self._heard.get(first_word(wording, self._language)) or spoken_onset(wording, self._language)
        return _chosen(alternation, word, outcomes.get(alternation.trait))

    def are_alternants(self, one: str, other: str) -> bool:
        """Whether the next sound alone chooses between two words."""
        one, other = one.strip(), other.strip()
        forms = self._before[one].forms if one in self._before else {}
        return other in forms and set(forms[one]).isdisjoint(forms[other])

    def after(self, word: str, wording: str, amount: float | None) -> Agreed:
        """The form that a word takes after a wording."""
        alternation = self._after.get(word.lower())
        if alternation is None or (alternation.trait == PLURAL and amount is None):
            return Agreed(word, True)
        return _chosen(alternation, word, sounds_before(wording, amount, self._language).get(alternation.trait))


def _chosen(alternation: Alternation, word: str, outcome: str | None) -> Agreed:
    """The word stays if it is allowed, or if it is not clear which other form should take its place."""
    fitting = [form for form, outcomes in alternation.forms.items() if outcome in outcomes]
    if not fitting and outcome not in (None, UNKNOWN) and alternation.default:
        fitting = [alternation.default]
    if word.lower() in fitting:
        return Agreed(word, True)
    if len(fitting) != 1:
        return Agreed(word, False)
    return Agreed(fitting[0].capitalize() if word.istitle() else fitting[0], True)
