"""What all notations of logical forms share: values, symbols and shapes are read off the meaning's lambda term."""

import abc
import functools
import itertools
from typing import ClassVar

from distgen.meaning import types
from distgen.meaning.notations.protocol import Fit, Notation, Parsed, Structure
from distgen.meaning.terms import Application, Constant, Lambda, Term, constants, from_key
from distgen.meaning.trees import Tree, is_number
from distgen.meaning.values import NUMERIC, Replace, Value

_CACHED_TERMS = 65536  # that a worker keeps, since each phase would read its meanings again


class FormNotation(Notation[Parsed]):
    entities_are_values: ClassVar[bool] = True  # else a constant of the plain entity type is a production

    def __init__(self) -> None:
        self.term = functools.lru_cache(maxsize=_CACHED_TERMS)(self._term)

    @abc.abstractmethod
    def _term(self, meaning: str) -> Term:
        """The meaning as a typed lambda term."""

    def form(self, meaning: str) -> Tree | Term:
        """The meaning without variable names: its tree if that has none, and else its term."""
        return self.term(meaning)

    def learn(self, meaning: str) -> None:
        self._term(meaning)

    def canonical(self, meaning: str) -> str:
        return self.term(meaning).key

    def values(self, meaning: str) -> list[Value]:
        found = []

        def note(value: Value, constant: Constant) -> Constant:
            found.append(value)
            return constant

        self.replace_values(meaning, note)
        return found

    def shape(self, meaning: str) -> str:
        return _shape(self.term(meaning), self.entities_are_values)

    def symbols(self, meaning: str) -> list[str]:
        found = constants(self.term(meaning))
        return list(dict.fromkeys(own.name for own in found if not _kind(own, self.entities_are_values)))

    def labels(self, meaning: str) -> list[str]:
        return [value.name for value in self.values(meaning)]

    def replace_values(self, meaning: str, replace: Replace) -> Term:
        """The meaning's term with each value replaced, in the order of `values`."""
        entities, places = self.entities_are_values, itertools.count()

        def visit(term: Term, role: str) -> Term:
            if isinstance(term, Lambda):
                return Lambda(term.type, visit(term.body, role))
            if not isinstance(term, Application):
                kind = _kind(term, entities)
                return (
                    replace(Value(kind, term.name, role, next(places)), term)
                    if kind and isinstance(term, Constant)
                    else term
                )
            parts = sorted(term.arguments, key=lambda part: _shape(part, entities)) if term.commutes else term.arguments
            head = term.function.name if isinstance(term.function, Constant) else ""
            return Application(term.function, tuple(visit(part, f"{head}.{n}") for n, part in enumerate(parts)))

        return visit(self.term(meaning), "")


class Keys(FormNotation[Term]):
    """Terms by their keys, as one system hands them to another. No corpus is written so."""

    name, structure = "keys", Structure.TERM

    @staticmethod
    def detect(meaning: str) -> Fit:
        return Fit.NONE

    def read(self, meaning: str) -> Term:
        return self.term(meaning)

    def write(self, parsed: Term) -> str:
        return parsed.key

    def _term(self, meaning: str) -> Term:
        return from_key(meaning)


def _kind(term: Term, entities: bool) -> str:
    """The kind of a value, or the empty string for any other term. A number is always a value."""
    if not isinstance(term, Constant) or types.arity(term.type) or term.type == types.TRUTH:
        return ""
    return term.type + NUMERIC if is_number(term.name) else term.type if entities or term.type != types.ENTITY else ""


@functools.lru_cache(maxsize=16384)
def _shape(term: Term, entities: bool) -> str:
    if isinstance(term, Lambda):
        return f"(\\ {_shape(term.body, entities)})"
    if not isinstance(term, Application):
        return _kind(term, entities) or term.key
    parts = [_shape(part, entities) for part in term.arguments]
    return f"({term.function.key} {' '.join(sorted(parts) if term.commutes else parts)})"
