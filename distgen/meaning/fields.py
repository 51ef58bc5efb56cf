"""The fields that a corpus of records has, so that an input from another file can be read as one of its own."""

import functools
from collections.abc import Iterable, Sequence

from distgen.meaning.records import Record, Scenario, Value
from distgen.meaning.trees import is_number

_CATEGORY, _NUMBER = 1, 2  # bits


class Fields:
    def __init__(self, rows: Iterable[Sequence[str | int]] = ()) -> None:
        self._held = {(str(type_), str(field)): int(held) for type_, field, held in rows}
        self._conformed = functools.lru_cache(maxsize=16384)(self._conform)

    def learn(self, scenario: Scenario) -> None:
        for type_, fields in scenario:
            for field, value in fields:
                held = _CATEGORY if isinstance(value, str) else _NUMBER
                self._held[type_, field] = self._held.get((type_, field), 0) | held

    def to_json(self) -> list[tuple[str, str, int]]:
        return [(*name, held) for name, held in sorted(self._held.items())]

    def conform(self, scenario: Scenario) -> Scenario:
        return tuple(map(self._conformed, scenario))

    def _conform(self, record: Record) -> Record:
        type_ = _spelled(record.type, [type_ for type_, _ in self._held])
        given = dict(record.fields)
        free = [field for own, field in self._held if own == type_ and field not in given]
        fields = []
        for field, value in record.fields:
            name = field if (type_, field) in self._held else _spelled(field, free)
            free = [other for other in free if other != name]
            fields.append((name, _typed(value, self._held.get((type_, name), 0))))
        return Record(type_, tuple(fields))


def _spelled(name: str, known: Sequence[str]) -> str:
    return name if name in known else next((own for own in known if own.casefold() == name.casefold()), name)


def _typed(value: Value, held: int) -> Value:
    """Only a plain spelling becomes a number: 007 would lose its zeros."""
    if held == _CATEGORY:
        return str(value)
    if held == _NUMBER and isinstance(value, str) and is_number(value) and len(value) < 16:
        number = float(value) if "." in value else int(value)
        return value if str(number) != value else int(number) if number == int(number) else number
    return value
