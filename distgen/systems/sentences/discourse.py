"""What a corpus shows beyond single sentences: what is said, in which order, and how entities are referred to."""

import dataclasses
import math
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from distgen.errors import InputError
from distgen.meaning.notations.records.records import PLAIN_TYPE
from distgen.meaning.values import ACT, Value
from distgen.systems.sentences.rules import symbol_of
from distgen.values.glossary import stable_hash
from distgen.values.matcher import key_of

DISCOURSE = "discourse.json"
_OF_VALUE = "\x0e"
_FREQUENT_VALUE, _VALUE_SHARE = 100, 0.08  # texts; and of those of its field
_KIND_LIKENESS = 0.3  # the cosine of two sets of predicates, from which their subjects are of one kind


@dataclass
class Entity:
    wording: str = ""  # the commonest in a slot
    has_article: bool = False
    pronoun: str = ""
    kind: int = -1  # if it is a subject


@dataclass
class Discourse:
    texts: int = 0  # that it was learned from
    said: dict[str, list[int]] = field(default_factory=dict)  # by predicate or symbol: texts that say it, and all
    before: dict[str, int] = field(default_factory=dict)  # by two predicates: texts that say them in that order
    topics: list[str] = field(default_factory=list)  # the fields that name their record
    verbs: list[str] = field(default_factory=list)
    openers: list[str] = field(default_factory=list)  # the first tokens of texts
    descriptive: list[str] = field(default_factory=list)  # the acts whose texts make statements about their topic
    plain_acts: list[str] = field(default_factory=list)  # which need no words of their own
    comma: list[str] = field(default_factory=list)  # tokens between coordinated phrases, and before the last
    conjunction: list[str] = field(default_factory=list)
    stop: list[str] = field(default_factory=list)  # tokens that end a sentence within a text, and at its end
    last_stop: list[str] = field(default_factory=list)
    language: str = ""  # the locale that fits its words best
    article: str = ""
    entities: dict[str, Entity] = field(default_factory=dict)
    articled: dict[str, bool] = field(default_factory=dict)  # by a name's first or last word
    kinds: list[dict[str, float]] = field(default_factory=list)  # of subjects: the weights of their predicates
    kind_pronouns: list[str] = field(default_factory=list)
    word_kinds: dict[str, list[int]] = field(default_factory=dict)  # words that were met with few kinds of subject
    private: list[str] = field(default_factory=list)  # words that were met with hardly any subjects
    typical: dict[str, list[str]] = field(default_factory=dict)  # the predicates that such a word is usual for
    shunned: dict[str, list[str]] = field(default_factory=dict)  # by `use_of`: words that only other kinds have for it

    def said_share(self, predicate: str, value: Value) -> float:
        """A value that training has not met goes by its field, and a field that it has not met is said."""
        said, count = self.said.get(predicate, (1, 1))
        own_said, own_count = self.said.get(symbol_of(predicate, value.name), (0, 0))
        return 1.0 if predicate == ACT else (own_said + (said + 1) / (count + 1)) / (own_count + 1)

    def fields_named(self, setting: str) -> set[str]:
        """The predicates that the setting `obligatory` names, with or without their record's type."""
        predicates, found = [own for own in self.said if "\t" not in own], set[str]()
        for name in filter(None, map(str.strip, setting.split(","))):
            named = {
                own
                for own in predicates
                if name.casefold() in ("all", own.casefold(), own.partition(".")[2].casefold())
            }
            if not named:
                known = ", ".join(own.removeprefix(f"{PLAIN_TYPE}.") for own in predicates)[:300]
                raise InputError(f"the setting obligatory names '{name}', which is no field; choose from all, {known}")
            found |= named
        return found

    def modelled(self, slot: str, value: Value) -> str:
        """A slot as the language model has it: a frequent category is a token of its own, so that it gets its words."""
        count = self.said.get(symbol_of(slot[1:], value.name), (0, 0))[0]
        is_frequent = count >= max(_FREQUENT_VALUE, _VALUE_SHARE * self.said.get(slot[1:], (0, 0))[0])
        return f"{slot}{_OF_VALUE}{stable_hash(value.name):x}" if is_frequent and slot[1:] not in self.topics else slot

    def disorder(self, first: str, second: str) -> float:
        """The log odds against saying two predicates in this order."""
        so, reverse = self.before.get(f"{first}\n{second}", 0), self.before.get(f"{second}\n{first}", 0)
        return max(0.0, math.log((reverse + 1) / (so + 1)))

    def has_article(self, name: str) -> bool:
        if name in self.entities:
            return self.entities[name].has_article
        words = key_of(name)
        return (
            any(self.articled.get(own, False) for own in (f"{words[0]} ", f" {words[-1]}")) if len(words) > 1 else False
        )

    def kind_of(self, name: str, predicates: Iterable[str]) -> int:
        """An entity that training has not met as a subject goes by its predicates, if those point to one kind."""
        if name in self.entities and self.entities[name].kind >= 0:
            return self.entities[name].kind
        own = set(predicates)
        fitting = [number for number, kind in enumerate(self.kinds) if own <= kind.keys()]
        return fitting[0] if len(fitting) == 1 else -1

    def shunned_words(self, predicate: str, kind: int) -> list[str]:
        return self.shunned.get(use_of(predicate, kind), self.shunned.get(use_of(predicate, -1), []))

    def to_json(self) -> dict[str, Any]:
        return dataclasses.asdict(self)

    @staticmethod
    def from_json(content: Mapping[str, Any]) -> "Discourse":
        return Discourse(**{**content, "entities": {name: Entity(**own) for name, own in content["entities"].items()}})


def slot_class(token: str) -> str:
    return token.partition(_OF_VALUE)[0]


def nearest_kind(weights: Mapping[str, float], kinds: Iterable[Mapping[str, float]]) -> int:
    """The kind whose predicates are most like these; -1 if none is near."""
    cosines = [
        sum(weight * kind.get(predicate, 0.0) for predicate, weight in weights.items())
        / (math.hypot(*weights.values()) * math.hypot(*kind.values()))
        for kind in kinds
    ]
    return cosines.index(max(cosines)) if max(cosines, default=0.0) >= _KIND_LIKENESS else -1


def order_key(predicate: str, name: str) -> str:
    """What a fact is known by in the order of a text: its predicate, or the name of an act."""
    return symbol_of(predicate, name * (predicate == ACT))


def use_of(predicate: str, kind: int) -> str:
    """A predicate, as it is said of one kind of subject."""
    return f"{predicate}\n{kind}"
