"""Dialogue acts as a notation. Each act is a record, whose first value is the act itself."""

from collections.abc import Mapping
from typing import Any

from distgen.meaning.notations.acts import acts
from distgen.meaning.notations.acts.acts import MARKS, Turn
from distgen.meaning.notations.protocol import Fit, Notation, Structure
from distgen.meaning.numerals import plain_number
from distgen.meaning.values import ACT, Fact, Value


class Acts(Notation[Turn]):
    name, structure = "acts", Structure.RECORDS

    def __init__(self) -> None:
        self._is_numeric: dict[str, bool] = {}  # whether a slot has held only plain numbers

    @staticmethod
    def detect(meaning: str) -> Fit:
        return Fit.HINT if acts.is_evident(meaning) else Fit.POSSIBLE if acts.has_outline(meaning) else Fit.NONE

    def read(self, meaning: str) -> Turn:
        return acts.read(meaning)

    def write(self, parsed: Turn) -> str:
        return acts.write(parsed)

    def canonical(self, meaning: str) -> str:
        return repr([(act.name, [sorted(own.items()) for own in acts.records_of(act)]) for act in self.read(meaning)])

    def values(self, meaning: str) -> list[Value]:
        values, record = [], 0
        for act in self.read(meaning):
            values.append(Value(ACT, act.name, act.name, record, is_literal=False))
            for slots in acts.records_of(act):
                values += [self._value(slot, name, act.name, record) for slot, name in slots.items()]
                record += 1
        return values

    def facts(self, meaning: str) -> list[Fact]:
        return [Fact(~value.record, value.kind, place) for place, value in enumerate(self.values(meaning))]

    def shape(self, meaning: str) -> str:
        return "\n".join(sorted(f"{value.role} {value.kind}" for value in self.values(meaning)))

    def symbols(self, meaning: str) -> list[str]:
        return []

    def labels(self, meaning: str) -> list[str]:
        return [
            value.name if value.kind == ACT else f"{value.role}.{value.kind.partition('=')[0]} = {value.name}"
            for value in self.values(meaning)
        ]

    def learn(self, meaning: str) -> None:
        for slot, name in (slot for act in self.read(meaning) for slot in act.slots if slot[1] not in MARKS):
            self._is_numeric[slot] = self._is_numeric.get(slot, True) and plain_number(name) is not None

    def conform(self, meaning: str) -> str:
        self.read(meaning)
        return meaning

    def known_part(self, meaning: str) -> tuple[str, list[str]]:
        """An act or a slot that training never had is kept."""
        return self.conform(meaning), []

    def to_json(self) -> dict[str, Any]:
        return {"numeric_slots": dict(sorted(self._is_numeric.items()))}

    def restore(self, content: Mapping[str, Any]) -> None:
        self._is_numeric = dict(content["numeric_slots"])

    def absorb(self, content: Mapping[str, Any]) -> None:
        for slot, is_numeric in content["numeric_slots"].items():
            self._is_numeric[slot] = self._is_numeric.get(slot, True) and is_numeric

    def _value(self, slot: str, name: str, act: str, record: int) -> Value:
        if name in MARKS:
            return Value(f"{slot}={name}", name, act, record, is_literal=False)
        return Value(slot, name, act, record, plain_number(name) if self._is_numeric.get(slot) else None)
