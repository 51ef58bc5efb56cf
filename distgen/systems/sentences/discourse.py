"""What a corpus shows beyond single sentences: which facts its texts say, how often, and in which order."""

import math
from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any

from distgen.errors import InputError
from distgen.meaning.values import ACT, Value
from distgen.systems.sentences.rules import symbol_of
from distgen.systems.sentences.traits import field_label

DISCOURSE = "discourse.json"
LATER = "\n"  # ends the symbol of a field in a record that follows a like one

_FIELD_WEIGHT = 2  # texts' worth of its field's habits that each value starts with
_REPEATED = 0.25  # of the texts that say a field do so in several sentences, if it may be repeated
_DESCRIPTIVE = 0.15  # statements about a subject for each text of an act, if it describes things
_UNFOUND = 0.25  # of its texts, at most, are seen to say a field that we fail to find


@dataclass
class Discourse:
    """Every member counts texts, so the discourses of shards add up. A symbol is a field, or a field with a value."""

    had: Counter[str] = field(default_factory=Counter)  # by symbol; the empty one counts all texts
    said: Counter[str] = field(default_factory=Counter)
    repeated: Counter[str] = field(default_factory=Counter)  # by field: said in several sentences
    suspected: Counter[str] = field(default_factory=Counter)  # by field: not found, but a stray might state it
    before: Counter[str] = field(default_factory=Counter)  # by two order keys: said in that order
    statements: Counter[str] = field(default_factory=Counter)  # by act
    wordings: Counter[str] = field(default_factory=Counter)  # by an entity and its wording, with a tab between

    @property
    def fields(self) -> list[str]:
        return sorted(symbol for symbol in self.had if symbol and "\t" not in symbol and LATER not in symbol)

    def said_share(self, predicate: str, value: Value, is_later: bool = False) -> float:
        """A value that training has not met goes by its field, and a field that it has not met is said."""
        if predicate == ACT:
            return 1.0
        general = predicate + LATER if is_later and self.had[predicate + LATER] else predicate
        said, had = self._in_position(general, "")
        usual = (said + 1) / (had + 1)
        said, had = self._in_position(general, value.name)
        return (said + _FIELD_WEIGHT * usual) / (had + _FIELD_WEIGHT)

    def _in_position(self, predicate: str, name: str) -> tuple[int, int]:
        """How often a field or its value was said, and had. Later records do not count for a first one."""
        every, later = symbol_of(predicate, name), symbol_of(predicate + LATER, name)
        return self.said[every] - self.said[later], self.had[every] - self.had[later]

    def is_unfound(self, predicate: str) -> bool:
        """Whether texts may state a field in a way that we cannot find, so that writers do not just leave it out."""
        missed = self.had[predicate] - self.said[predicate]
        return self.said[predicate] < _UNFOUND * self.had[predicate] and 2 * self.suspected[predicate] > missed

    def is_repeated(self, predicate: str) -> bool:
        return self.repeated[predicate] >= max(1.0, _REPEATED * self.said[predicate])

    def is_descriptive(self, act: str) -> bool:
        return self.statements[act] >= max(1.0, _DESCRIPTIVE * self.had[symbol_of(ACT, act)])

    def disorder(self, first: str, second: str) -> float:
        """The log odds against saying two facts in this order."""
        return max(0.0, math.log((self.before[f"{second}\n{first}"] + 1) / (self.before[f"{first}\n{second}"] + 1)))

    def fields_named(self, setting: str) -> set[str]:
        """The predicates that the setting `obligatory` names, with or without their record's type."""
        found = set[str]()
        for name in filter(None, map(str.strip, setting.split(","))):
            named = {
                predicate
                for predicate in self.fields
                if name.casefold() in ("all", predicate.casefold(), predicate.partition(".")[2].casefold())
            }
            if not named:
                known = ", ".join(map(field_label, self.fields))[:300]
                raise InputError(f"the setting obligatory names '{name}', which is no field; choose from all, {known}")
            found |= named
        return found

    def to_json(self) -> dict[str, Any]:
        return {name: dict(sorted(counts.items())) for name, counts in vars(self).items()}

    @staticmethod
    def from_json(content: Mapping[str, Any]) -> "Discourse":
        return Discourse(**{name: Counter(counts) for name, counts in content.items()})


def added(discourses: Iterable[Discourse]) -> Discourse:
    total = Discourse()
    for discourse in discourses:
        for name, counts in vars(discourse).items():
            getattr(total, name).update(counts)
    return total


def order_key(predicate: str, name: str) -> str:
    """What a fact is known by in the order of a text: its predicate, or the name of an act."""
    return symbol_of(ACT, name) if predicate == ACT else predicate
