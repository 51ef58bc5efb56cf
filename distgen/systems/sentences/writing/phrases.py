"""A *phrase* is a rule bound to the facts of an input, with its values, features and doubts."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from distgen.systems.sentences.rules import (
    ATTESTED,
    ITEM,
    MODIFIER,
    PREDICATE,
    PRONOUN,
    SENTENCE,
)
from distgen.systems.sentences.writing.index import Entry
from distgen.values.slotting import is_loss

# What each kind of guess costs. A text with a lower sum is always preferred.
WEAK, ANY_FIELD, BARE = 1, 2, 4


class Phrase(NamedTuple):
    entry: Entry
    tokens: tuple[str, ...]  # with the pronoun, the field's name and the agreeing words put in
    nodes: Mapping[int, int]  # the input's value or record for each node of the rule
    facts: tuple[int, ...]  # the input's, for each of the rule's
    features: tuple[float, ...]
    score: float  # with an estimate of the language model's
    guesses: int = 0
    doubt: str = ""  # what is guessed


def scored(entry: Entry, weights: Sequence[float]) -> tuple[float, tuple[float, ...]]:
    """Its score and its features, before it has values."""
    rule = entry.rule
    roles = (rule.role == role for role in (SENTENCE, PREDICATE, ITEM, MODIFIER))
    words = sum(not is_loss(token) for token in rule.tokens)
    features = (
        entry.share,
        entry.total,
        entry.evidence.support != ATTESTED,
        words,
        *roles,
        rule.idle,
        entry.evidence.consensus,
        entry.evidence.priority * (len(rule.facts) - sum(fact.is_repeatable for fact in rule.facts) / 2),
        0,
        PRONOUN in rule.tokens,
    )
    return sum(map(float.__mul__, weights, map(float, features))) + weights[-1] * entry.fluency, features
