"""A meaning as a sparse vector, in which near meanings are near."""

from distgen.systems.auto.modes.choice import mode_of
from distgen.values.glossary import Glossary

AMOUNT = "\0"  # begins a feature that is a number field's value; the index scales those
_SLOT_VALUE_WEIGHT = 0.25  # the weight of a value that can be exchanged, beside 1 for structure


def describe(glossary: Glossary, meaning: str) -> dict[str, float]:
    values = glossary.values(meaning)
    found: dict[str, float] = {}
    for value in values:
        if value.amount is not None:
            found.setdefault(AMOUNT + value.kind, value.amount)
        elif glossary.is_slot(value):
            found[f"{value.kind}={value.name}"] = _SLOT_VALUE_WEIGHT
    return found | mode_of(glossary.language).structure_features(glossary, meaning)
