"""Conditions on number forms. In format 2 each went by a language of its own choice, and now all go by the model's."""

from collections import defaultdict

from distgen.systems.sentences import traits
from distgen.values import locales
from distgen.values.agreement import holds
from distgen.values.knowledge import Agreement, Condition

_AMOUNTS = (*range(125), 0.5, 1.5, 2.5)  # between them they have every number form of every language
_NEARLY_ALL = 0.85  # of a form's amounts; Russian, which stood in for Polish, differs from it at one in eight


def number_form(amount: float, language: str) -> str:
    return locales.plural_category(amount, language or "en")


def number_forms(language: str) -> set[str]:
    return {number_form(amount, language) for amount in _AMOUNTS}


def allows(condition: Condition, amount: float) -> bool:
    return holds(condition, number_form(amount, condition.trait.partition("\t")[2]))


def allowed_forms(condition: Condition, language: str) -> list[str]:
    """The number forms of a language whose amounts nearly all meet a condition."""
    verdicts = defaultdict[str, list[bool]](list)
    for amount in _AMOUNTS:
        verdicts[number_form(amount, language)].append(allows(condition, amount))
    return sorted(form for form, met in verdicts.items() if sum(met) >= _NEARLY_ALL * len(met))


def fitting_language(usual: str, agreement: Agreement) -> str:
    """Format 2 guessed the language twice. The usual guess stays, unless the other fits the conditions better."""
    conditions = {own for own in agreement.conditions.values() if traits.family(own.trait) == traits.PLURAL}

    def misfits(language: str) -> int:
        forms = {condition: allowed_forms(condition, language) for condition in conditions}
        return sum(
            allows(condition, amount) != (number_form(amount, language) in forms[condition])
            for condition in conditions
            for amount in _AMOUNTS
        )

    return min(usual, agreement.language or usual, key=misfits)
