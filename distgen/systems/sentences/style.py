"""How a corpus is written: what a survey of its texts finds, and extraction and generation both need."""

import dataclasses
import functools
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

STYLE = "style.json"
COMMAS = (",", "，", "、", "،", ";")
NO_KIND = -1

_KIND_LIKENESS = 0.3  # the cosine of two sets of predicates, from which their subjects are of one kind


@dataclass
class Syntax:
    """The little syntax that cutting needs. Everything is a part's key."""

    topics: list[str] = field(default_factory=list)  # the fields that name their record
    leads: list[str] = field(default_factory=list)  # the words that stand before a topic at the start of a sentence
    pronouns: list[str] = field(default_factory=list)  # the commonest first
    verbs: list[str] = field(default_factory=list)
    relatives: list[str] = field(default_factory=list)
    conjunctions: list[str] = field(default_factory=list)

    def is_coordinator(self, key: str) -> bool:
        return key in self.conjunctions or key in COMMAS


class Alternation(NamedTuple):
    """Forms of one word that a neighbour chooses between, as the next sound does between "a" and "an"."""

    trait: str
    forms: dict[str, list[str]]  # each with the outcomes that allow it
    default: str = ""  # the form for an outcome that training never had, if one serves for nearly all

    @property
    def is_one_to_one(self) -> bool:
        """Whether the trait alone decides the form. It does not between "le", "la" and "l'"."""
        outcomes = [outcome for allowed in self.forms.values() for outcome in allowed]
        return len(set(outcomes)) == len(outcomes)


@dataclass
class Style:
    syntax: Syntax = field(default_factory=Syntax)
    fields: list[str] | None = None  # that texts state or depend on; None while that is not known, and for triples
    traits: list[str] | None = None  # that wordings may depend on; None for all that can be thought of
    influence: dict[str, float] = field(default_factory=dict)  # by trait: the share of the words that depend on it
    genders: list[str] = field(default_factory=list)  # the traits that pronouns agree with
    compared: list[str] = field(default_factory=list)  # the orders that texts surely speak of
    leads: dict[str, list[str]] = field(default_factory=dict)  # by field: the words that go with its values
    joints: dict[str, list[str]] = field(default_factory=dict)  # by field: between its items, and the last two
    before: list[Alternation] = field(default_factory=list)  # of words before a value
    after: list[Alternation] = field(default_factory=list)
    heard: dict[str, str] = field(default_factory=dict)  # the onsets of words that do not sound as they are spelled
    plain_acts: list[str] = field(default_factory=list)  # which need no words of their own
    comma: str = ""  # between joined predicates, and before the last of them
    conjunction: str = ""
    stop: str = ". "  # the end of an ordinary sentence within a text, and at its end
    last_stop: str = "."
    kinds: list[dict[str, float]] = field(default_factory=list)  # of subjects: the weights of their predicates
    subjects: dict[str, int] = field(default_factory=dict)  # the kind of each

    def kind_of(self, name: str, predicates: Iterable[str]) -> int:
        """An entity that training has not met as a subject goes by its predicates, if those point to one kind."""
        if name in self.subjects:
            return self.subjects[name]
        wanted = set(predicates)
        fitting = [number for number, kind in enumerate(self.kinds) if wanted <= kind.keys()]
        return fitting[0] if len(fitting) == 1 else NO_KIND

    @functools.cached_property
    def used_fields(self) -> frozenset[str] | None:
        return None if self.fields is None else frozenset(self.fields)

    def to_json(self) -> dict[str, Any]:
        return dataclasses.asdict(self)

    @staticmethod
    def from_json(content: Mapping[str, Any]) -> "Style":
        alternations = {side: list(map(Alternation._make, content[side])) for side in ("before", "after")}
        return Style(**{**content, **alternations, "syntax": Syntax(**content["syntax"])})


def nearest_kind(weights: Mapping[str, float], kinds: Iterable[Mapping[str, float]]) -> int:
    """The kind whose predicates are most like these, if any is near."""
    cosines = [
        sum(weight * kind.get(predicate, 0.0) for predicate, weight in weights.items())
        / (math.hypot(*weights.values()) * math.hypot(*kind.values()))
        for kind in kinds
    ]
    return cosines.index(max(cosines)) if max(cosines, default=0.0) >= _KIND_LIKENESS else NO_KIND
