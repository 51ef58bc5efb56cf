"""Records as a notation. Another spelling of them overrides `name`, `detect`, `read` and `write`."""

import functools
import re
from collections import Counter
from collections.abc import Mapping
from decimal import Decimal
from typing import Any

from distgen.meaning.notations.protocol import Fit, Notation, Structure
from distgen.meaning.notations.records import records
from distgen.meaning.notations.records.fields import Fields
from distgen.meaning.notations.records.records import PLAIN_TYPE, Scenario
from distgen.meaning.values import Fact, Value


class Records(Notation[Scenario]):
    name, structure, is_json = "records", Structure.RECORDS, True

    def __init__(self) -> None:
        self._fields = Fields()

    @staticmethod
    def detect(meaning: str) -> Fit:
        return Fit.PLAIN if records.is_records(meaning) else Fit.NONE

    def read(self, meaning: str) -> Scenario:
        return records.read(meaning)

    def write(self, parsed: Scenario) -> str:
        return records.write(parsed)

    def canonical(self, meaning: str) -> str:
        return repr([(own.type, sorted(own.fields, key=lambda field: field[0])) for own in self.read(meaning)])

    def values(self, meaning: str) -> list[Value]:
        return [
            Value(kind, name, role, place, amount, items, is_literal)
            for place, record in enumerate(self.read(meaning))
            for kind, name, role, _, amount, items, is_literal in _field_values(record)
        ]

    def facts(self, meaning: str) -> list[Fact]:
        return [Fact(~value.record, value.kind, place) for place, value in enumerate(self.values(meaning))]

    def shape(self, meaning: str) -> str:
        kinds = (f"{type_}.{field}" for type_, fields in self.read(meaning) for field in dict(fields) or [""])
        return "\n".join(sorted(kinds))

    def symbols(self, meaning: str) -> list[str]:
        return []

    def labels(self, meaning: str) -> list[str]:
        return [label for labels in field_labels(self.read(meaning)) for label in dict.fromkeys(labels)]

    def learn(self, meaning: str) -> None:
        self._fields.learn(self.read(meaning))

    def conform(self, meaning: str) -> str:
        conformed = self._fields.conform(given := self.read(meaning))
        return meaning if conformed == given else self.write(conformed)

    def known_part(self, meaning: str) -> tuple[str, list[str]]:
        scenario = self.read(meaning := self.conform(meaning))
        if not (unknown := self._fields.unknown(self._fields.conform(scenario))):
            return meaning, []
        kept = tuple(
            own._replace(
                fields=tuple(field for field in own.fields if own.type != PLAIN_TYPE or field[0] not in unknown)
            )
            for own in scenario
        )
        return "" if all(record == (PLAIN_TYPE, ()) for record in kept) else self.write(kept), unknown

    def display(self, meaning: str) -> str:
        """A line for each field that training had."""
        return "\n".join(self.labels(self.known_part(meaning)[0] or meaning))

    def is_nested(self) -> bool:
        """Whether the corpus's meanings are objects that hold other objects."""
        plain = [field for type_, field, _ in self._fields.to_json() if type_ == PLAIN_TYPE]
        return any(re.search(r"\w\.\w", field) for field in plain)

    def to_json(self) -> dict[str, Any]:
        return {"fields": self._fields.to_json()}

    def restore(self, content: Mapping[str, Any]) -> None:
        self._fields = Fields(content["fields"])

    def absorb(self, content: Mapping[str, Any]) -> None:
        self._fields = Fields([*self._fields.to_json(), *content["fields"]])


def field_labels(scenario: Scenario) -> list[list[str]]:
    """`type.field = value`, by record; a list's items share one. Records are numbered where a type has several."""
    totals, seen, labels = Counter(record.type for record in scenario), Counter[str](), []
    for type_, fields in scenario:
        seen[type_] += 1
        owner = f"{type_}[{seen[type_]}]." if totals[type_] > 1 else "" if type_ == PLAIN_TYPE else f"{type_}."
        grouped = {field: ", ".join(str(value) for own, value in fields if own == field) for field, _ in fields}
        labels.append([f"{owner}{field} = {grouped[field]}" for field, _ in fields] or [type_])
    return labels


@functools.lru_cache(maxsize=16384)
def _field_values(record: records.Record) -> list[Value]:
    """A record without fields says only its type."""
    if not record.fields:
        return [Value(f"{record.type}.", record.type, record.type, is_literal=False)]
    fields: dict[str, list[records.Value]] = {}
    for field, value in record.fields:
        fields.setdefault(f"{record.type}.{field}", []).append(value)
    return [
        Value(kind, ", ".join(map(str, own)), record.type, items=tuple(map(str, own)))
        if len(own) > 1
        else Value(kind, _written(own[0]), record.type, amount=None if isinstance(own[0], str) else own[0])
        for kind, own in fields.items()
    ]


def _written(value: records.Value) -> str:
    """The value as a string, without an exponent."""
    return f"{Decimal(repr(value)):f}" if isinstance(value, float) else str(value)
