"""How values differ between the fields of records and the constants of logical forms. A glossary chooses once."""

import functools
from collections.abc import Mapping, Sequence
from typing import Protocol

from distgen.meaning.language import Language
from distgen.meaning.notations.protocol import Structure
from distgen.meaning.terms import Constant
from distgen.meaning.types import ENTITY
from distgen.meaning.values import NUMERIC, SUBJECT, Value
from distgen.values.folding import fold
from distgen.values.knowledge import Kind, Knowledge
from distgen.values.lexicon import Names
from distgen.values.renderings.lists import split_items
from distgen.values.renderings.strings import Text

_TRUTHS = dict.fromkeys(("true", "yes", "y", "t", "on", "1"), "true") | dict.fromkeys(
    ("false", "no", "n", "f", "off", "0"), "false"
)


class Conventions(Protocol):
    plain_text: Text  # the rendering of a name about which nothing was learned

    @property
    def fields(self) -> Mapping[str, Kind]:
        """The kinds that are fields. Only these can hold lists, categories or truth values, or have cue words."""

    @property
    def truths(self) -> set[str]:
        """The fields that hold truth values."""

    def normalised(self, value: Value) -> Value:
        """The value as training would have had it."""

    def listed(self, value: Value) -> Sequence[str]:
        """The value's wordings in the lexicon."""

    def is_overridden(self, value: Value) -> bool:
        """Whether the lexicon given at generation time words the value."""


def conventions_of(language: Language, known: Knowledge, names: Names) -> Conventions:
    return (_Fields if language.structure is Structure.RECORDS else _Constants)(known, names)


class _Fields:
    def __init__(self, known: Knowledge, names: Names) -> None:
        self._known, self._names, self.plain_text = known, names, Text()

    @property
    def fields(self) -> Mapping[str, Kind]:
        """The kinds of triples are no fields: their values are entities."""
        return {} if SUBJECT in self._known.kinds else self._known.kinds

    @functools.cached_property
    def truths(self) -> set[str]:
        names: dict[str, set[str]] = {}
        for kind, name in self._known.values:
            names.setdefault(kind, set()).add(name)
        return {kind for kind, own in names.items() if are_truths(own)}

    def normalised(self, value: Value) -> Value:
        """A cell's list has its items, and a category is spelled as in training."""
        if not (kind := self._known.kinds.get(value.kind)):
            return value
        if kind.separator and not value.items and len(items := split_items(value.name, kind.separator)) > 1:
            value = value._replace(items=items)
        if not kind.is_category:
            return value
        spellings = self._categories.get(value.kind, {})
        names = tuple(
            spellings.get(category_key(name, value.kind in self.truths), name) for name in value.items or [value.name]
        )
        return value._replace(name=", ".join(names), amount=None, items=names if value.items else ())

    def listed(self, value: Value) -> Sequence[str]:
        return self._names.of_value(value.name)

    def is_overridden(self, value: Value) -> bool:
        return self._names.is_overridden_value(value.name)

    @functools.cached_property
    def _categories(self) -> dict[str, dict[str, str]]:
        found: dict[str, dict[str, str]] = {}
        for kind, name in self._known.values:
            found.setdefault(kind, {})[category_key(name, kind in self.truths)] = name
        return found


class _Constants:
    def __init__(self, known: Knowledge, names: Names) -> None:
        self._known, self._names, self.plain_text = known, names, Text("words")
        self.fields: Mapping[str, Kind] = {}
        self.truths: set[str] = set()

    def normalised(self, value: Value) -> Value:
        """A name that comes without a type takes the one that it had in training."""
        is_bare = value.kind == ENTITY and value.identity not in self._known.values
        return value._replace(kind=self._kind_by_name.get(value.name, value.kind)) if is_bare else value

    def listed(self, value: Value) -> Sequence[str]:
        return self._names.listed(_as_constant(value))

    def is_overridden(self, value: Value) -> bool:
        return self._names.is_overridden(_as_constant(value))

    @functools.cached_property
    def _kind_by_name(self) -> dict[str, str]:
        return {name: kind for (kind, name), _ in sorted(self._known.values.items(), key=lambda item: item[1].count)}


def are_truths(names: set[str]) -> bool:
    """One letter alone, as "f" or "n", could be anything."""
    folded = set(map(fold, names))
    return folded <= _TRUTHS.keys() and (len({_TRUTHS[name] for name in folded}) == 2 or len(min(folded, key=len)) > 1)


def category_key(name: str, is_truth: bool) -> str:
    """The same for all spellings of one category."""
    return _TRUTHS.get(fold(name), name) if is_truth else " ".join(name.casefold().replace("_", " ").split())


def _as_constant(value: Value) -> Constant:
    return Constant(value.name, value.kind.removesuffix(NUMERIC))
