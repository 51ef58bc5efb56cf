"""A *phrase* is a rule bound to the facts of an input, with its words, features and risks."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from distgen.systems.sentences.rules import ATTESTED, ITEM, MODIFIER, PREDICATE, SENTENCE, PartKind, Risk
from distgen.systems.sentences.writing.index import Entry

NO_VALUE = -1


class Written(NamedTuple):
    """A word, or the wording in a slot."""

    text: str
    space: str  # before it
    key: str  # what the language model knows it by
    label: str = ""  # what an explanation calls the value in a slot
    value: int = NO_VALUE  # its place among the input's, unless it is derived


class Features(NamedTuple):
    """Those of a phrase, in the order of `weighting.WEIGHTS`."""

    rule: float  # the log of its share among the rules for the same facts
    grouping: float  # the log of their count
    derived: float
    words: float
    sentences: float
    predicates: float
    items: float
    modifiers: float
    consensus: float
    given: float  # by a user
    same_facts: float
    pronouns: float


class Phrase(NamedTuple):
    entry: Entry
    words: tuple[Written, ...]
    nodes: Mapping[int, int]  # the input's value or record for each node of the rule
    facts: tuple[int, ...]  # the input's, for each of the rule's
    features: Features
    score: float  # of its features, with an estimate of the language model's
    risks: tuple[Risk, ...]
    cost: float  # of those risks


def features_of(entry: Entry) -> Features:
    """A rule's features before it has values."""
    rule, history = entry.rule, entry.history
    roles = {role: float(rule.role == role) for role in (SENTENCE, PREDICATE, ITEM, MODIFIER)}
    return Features(
        rule=entry.share,
        grouping=entry.total,
        derived=float(history.support != ATTESTED),
        words=len(rule.parts) + sum(len(slot.form.lead.split()) for slot in rule.slots),
        sentences=roles[SENTENCE],
        predicates=roles[PREDICATE],
        items=roles[ITEM],
        modifiers=roles[MODIFIER],
        consensus=history.consensus,
        given=history.priority * entry.new_facts,
        same_facts=0.0,
        pronouns=float(any(part.kind is PartKind.PRONOUN for part in rule.parts)),
    )


def score_of(features: Features, entry: Entry, weights: Sequence[float]) -> float:
    return (
        sum(weight * feature for weight, feature in zip(weights, features, strict=False)) + weights[-1] * entry.fluency
    )
