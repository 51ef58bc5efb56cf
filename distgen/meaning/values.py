"""The values of a meaning (its names, numbers and categories), and the shape that is left without them."""

import functools
import itertools
from collections.abc import Callable
from decimal import Decimal
from typing import NamedTuple

from distgen.meaning import records, types
from distgen.meaning.language import RECORDS, TREES, Language
from distgen.meaning.terms import Application, Constant, Lambda, Term, constants
from distgen.meaning.trees import is_number

NUMERIC = "#"  # ends the kind of a constant that is a number


class Value(NamedTuple):
    """One occurrence."""

    kind: str  # a constant's type, or `type.field`
    name: str
    role: str  # the argument of a predicate that it fills, or its record's type
    record: int = 0  # its record's place in the meaning; a constant's own
    amount: float | None = None  # in a number field
    items: tuple[str, ...] = ()  # of a list of several; its name is then all of them

    @property
    def identity(self) -> tuple[str, str]:
        return self.kind, self.name


Replace = Callable[[Value, Constant], Constant]


def values_of(language: Language, meaning: str) -> list[Value]:
    """In an order that does not depend on how conjuncts were written."""
    if language.notation == RECORDS:
        return [
            Value(kind, name, role, place, amount, items)
            for place, record in enumerate(records.read(meaning))
            for kind, name, role, _, amount, items in _field_values(record)
        ]
    found = []

    def note(value: Value, constant: Constant) -> Constant:
        found.append(value)
        return constant

    replace_values(language, meaning, note)
    return found


@functools.lru_cache(maxsize=16384)
def _field_values(record: records.Record) -> list[Value]:
    """A record without fields says only its type."""
    fields: dict[str, list[records.Value]] = {} if record.fields else {f"{record.type}.": [record.type]}
    for field, value in record.fields:
        fields.setdefault(f"{record.type}.{field}", []).append(value)
    return [
        Value(kind, ", ".join(map(str, own)), record.type, items=tuple(map(str, own)))
        if len(own) > 1
        else Value(kind, _written(own[0]), record.type, amount=None if isinstance(own[0], str) else own[0])
        for kind, own in fields.items()
    ]


def _written(value: records.Value) -> str:
    """Without an exponent."""
    return f"{Decimal(repr(value)):f}" if isinstance(value, float) else str(value)


def symbols_of(language: Language, meaning: str) -> list[str]:
    """The names in a logical form that are no values."""
    if language.notation == RECORDS:
        return []
    found = constants(language.term(meaning))
    return list(dict.fromkeys(own.name for own in found if not _kind(own, language.notation in TREES)))


def shape_of(language: Language, meaning: str) -> str:
    """The same for two meanings that differ only in their values."""
    if language.notation == RECORDS:
        return "\n".join(sorted(value.kind for value in values_of(language, meaning)))
    return _shape(language.term(meaning), language.notation in TREES)


def replace_values(language: Language, meaning: str, replace: Replace) -> Term:
    """A logical form's term, with each value replaced, in the order of `values_of`."""
    is_tree, places = language.notation in TREES, itertools.count()

    def visit(term: Term, role: str) -> Term:
        if isinstance(term, Lambda):
            return Lambda(term.type, visit(term.body, role))
        if not isinstance(term, Application):
            kind = _kind(term, is_tree)
            return (
                replace(Value(kind, term.name, role, next(places)), term)
                if kind and isinstance(term, Constant)
                else term
            )
        parts = sorted(term.arguments, key=lambda part: _shape(part, is_tree)) if term.commutes else term.arguments
        head = term.function.name if isinstance(term.function, Constant) else ""
        return Application(term.function, tuple(visit(part, f"{head}.{n}") for n, part in enumerate(parts)))

    return visit(language.term(meaning), "")


def _kind(term: Term, is_tree: bool) -> str:
    """Empty for what is no value. In a tree, a leaf of the plain entity type is a production, unless a number."""
    if not isinstance(term, Constant) or types.arity(term.type) or term.type == types.TRUTH:
        return ""
    return term.type + NUMERIC if is_number(term.name) else "" if is_tree and term.type == types.ENTITY else term.type


@functools.lru_cache(maxsize=16384)
def _shape(term: Term, is_tree: bool) -> str:
    if isinstance(term, Lambda):
        return f"(\\ {_shape(term.body, is_tree)})"
    if not isinstance(term, Application):
        return _kind(term, is_tree) or term.key
    parts = [_shape(part, is_tree) for part in term.arguments]
    return f"({term.function.key} {' '.join(sorted(parts) if term.commutes else parts)})"
