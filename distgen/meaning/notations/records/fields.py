"""The fields that a corpus of records has, so that an input from another file can be read as one of its own."""

import functools
from collections.abc import Iterable, Sequence

from distgen.errors import InputError
from distgen.meaning.notations.records.records import PLAIN_TYPE, Record, Scenario, Value, number_value
from distgen.meaning.numerals import MISSING, evident_number, read_numbers

_CATEGORY, _NUMBER = 1, 2  # bits


class Fields:
    def __init__(self, rows: Iterable[Sequence[str | int]] = ()) -> None:
        self._held: dict[tuple[str, str], int] = {}
        for type_, field, held in rows:
            self._held[str(type_), str(field)] = self._held.get((str(type_), str(field)), 0) | int(held)
        self._conformed = functools.lru_cache(maxsize=16384)(self._conform)

    def learn(self, scenario: Scenario) -> None:
        for type_, fields in scenario:
            for field, value in fields:
                held = _CATEGORY if isinstance(value, str) else _NUMBER
                self._held[type_, field] = self._held.get((type_, field), 0) | held

    def to_json(self) -> list[tuple[str, str, int]]:
        return [(*name, held) for name, held in sorted(self._held.items())]

    def conform(self, scenario: Scenario) -> Scenario:
        """With the names and types of training. Raises an InputError for a word where training had only numbers."""
        conformed = tuple(map(self._conformed, scenario))
        if all(record == (PLAIN_TYPE, ()) for record in conformed):
            raise InputError("every field is marked as missing; give at least one a value")
        return conformed

    def unknown(self, scenario: Scenario) -> list[str]:
        """The fields of its plain records that training never had, each once."""
        names = (field for type_, fields in scenario if type_ == PLAIN_TYPE for field, _ in fields)
        return [name for name in dict.fromkeys(names) if (PLAIN_TYPE, name) not in self._held]

    def _conform(self, record: Record) -> Record:
        type_ = _spelled(record.type, [type_ for type_, _ in self._held])
        known = [field for own, field in self._held if own == type_]
        names = _matched(list(dict.fromkeys(field for field, _ in record.fields)), known)
        if not set(names.values()) & set(known):
            names = _renested(list(names), known)
        typed = (
            (names[field], _typed(field, value, self._held.get((type_, names[field]), 0)))
            for field, value in record.fields
        )
        return Record(type_, tuple((name, value) for name, value in typed if value != ""))


def _matched(given: list[str], known: list[str]) -> dict[str, str]:
    """Each name as training spelled it. No two get the same."""
    names: dict[str, str] = {}
    for name in given:
        taken = {*given, *names.values()}
        names[name] = name if name in known else _spelled(name, [own for own in known if own not in taken])
    return names


def _renested(given: list[str], known: list[str]) -> dict[str, str]:
    """An object that is alone in its row is read without its key, so an input may lack that key or have it to spare."""
    keys = {name.partition(".")[0] + "." for name in (*known, *given) if "." in name}
    added = [{name: key + name for name in given} for key in keys if all(key + name in known for name in given)]
    removed = [{name: name.removeprefix(key) for name in given} for key in keys]
    fitting = added + [
        names for names in removed if set(names.values()) & set(known) and len(set(names.values())) == len(given)
    ]
    return fitting[0] if len(fitting) == 1 else {name: name for name in given}


def _spelled(name: str, known: Sequence[str]) -> str:
    return name if name in known else next((own for own in known if own.casefold() == name.casefold()), name)


def _typed(field: str, value: Value, held: int) -> Value:
    """The empty string if it is missing. A code such as 007 is no number, since it would lose its zeros."""
    if held == _CATEGORY:
        return str(value)
    if held != _NUMBER or not isinstance(value, str):
        return value
    if value.lower() in MISSING:
        return ""
    if (number := evident_number(value)) is not None:
        return number_value(number)
    if numbers := read_numbers(value):
        raise InputError(
            f"{value!r} in the field {field!r} could be {numbers['.']:g} or {numbers[',']:g}; "
            "write it without the comma, or give a table's --decimal-mark"
        )
    raise InputError(
        f"the field {field!r} held only numbers in training, and {value[:40]!r} is not one; give a plain number, "
        f"leave the field out, or train with --category-column {field!r}"
    )
