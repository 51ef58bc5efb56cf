"""The glossary: a meaning's values, the wordings of each, and whether texts state it."""

import functools
import hashlib
from typing import NamedTuple

from distgen.errors import InputError
from distgen.meaning import records
from distgen.meaning.language import RECORDS
from distgen.meaning.records import PLAIN_TYPE
from distgen.meaning.terms import Constant
from distgen.meaning.types import ENTITY
from distgen.meaning.values import NUMERIC, Value, shape_of, symbols_of, values_of
from distgen.model.files import Files
from distgen.ragged import integers
from distgen.runtime.workers.pool import cached
from distgen.text.vocabulary import Vocabulary
from distgen.values.folding import fold
from distgen.values.knowledge import GLOSSARY, SHAPES, Entry, Kind, Knowledge
from distgen.values.lexicon import Names
from distgen.values.matcher import Key, Pattern, key_of, pattern_of
from distgen.values.renderings.lists import Joining, split_items
from distgen.values.renderings.numbers import Digits
from distgen.values.renderings.strings import Text
from distgen.values.renderings.usage import render

REQUIRED_SHARE = 0.8  # of the training texts must state a value, for a text without it to be flagged
_TRUTHS = dict.fromkeys(("true", "yes", "y", "t", "on", "1"), "true") | dict.fromkeys(
    ("false", "no", "n", "f", "off", "0"), "false"
)
_UNKNOWN = Kind()


class Wording(NamedTuple):
    text: str
    pattern: Pattern
    is_learned: bool  # for this value alone; no rendering gives it


class Glossary:
    def __init__(self, files: Files, known: Knowledge | None = None) -> None:
        self.language, self.tokenizer, self._files = files.language(), files.tokenizer(), files
        self.known = known or Knowledge.from_json(files.json(GLOSSARY), self.tokenizer)
        self.is_records = self.language.notation == RECORDS
        self.plain_text = Text() if self.is_records else Text("words")
        self.plain_digits = Digits(point="," if self.tokenizer.decimal_comma else ".")
        self._names = Names(files, Vocabulary())
        self.wordings = functools.lru_cache(maxsize=16384)(self._wordings)
        self._said = functools.lru_cache(maxsize=16384)(self._say)
        self.values = functools.lru_cache(maxsize=256)(self._values)
        self.shape = functools.lru_cache(maxsize=4096)(functools.partial(shape_of, self.language))

    def kind(self, value: Value) -> Kind:
        return self.known.kinds.get(value.kind, _UNKNOWN)

    def known_part(self, meaning: str) -> tuple[str, tuple[str, ...]]:
        """The meaning as training would have had it, without the columns that it never had; and a warning for each."""
        meaning = self.language.conform(meaning)
        if not (unknown := self.language.unknown_fields(meaning)):
            return meaning, ()
        kept = tuple(
            own._replace(
                fields=tuple(field for field in own.fields if own.type != PLAIN_TYPE or field[0] not in unknown)
            )
            for own in records.read(meaning)
        )
        if all(record == (PLAIN_TYPE, ()) for record in kept):
            names = ", ".join(name.removeprefix(f"{PLAIN_TYPE}.") for name in self.known.kinds)
            raise InputError(f"training had none of these fields; name them as it did: {names[:300]}")
        return records.write(kept), tuple(
            f"the field '{name}' was not seen in training, and is left out" for name in unknown
        )

    def has_shape(self, meaning: str) -> bool:
        return stable_hash(self.shape(self.known_part(meaning)[0])) in self._shapes

    def unseen_symbols(self, meaning: str) -> list[str]:
        """The predicates and operators of a form that training never had."""
        known = self.known.symbols
        return [] if known is None else [name for name in symbols_of(self.language, meaning) if name not in known]

    def is_required(self, value: Value) -> bool:
        """A value that we fail to find in texts is not thereby one that writers leave out."""
        is_usual = self.known.said_share(value) >= REQUIRED_SHARE or self.kind(value).is_unfound
        return is_usual and value[:3] not in self.known.implicit

    def is_slot(self, value: Value) -> bool:
        """Whether a text about another such value of its kind serves for it, with the wording exchanged."""
        kind = self.known.kinds.get(value.kind)
        return (
            kind is not None
            and value[:3] not in self.known.implicit
            and self.known.values.get(value.identity, kind).is_alike
        )

    def is_overridden(self, value: Value) -> bool:
        if not self._files.overrides:
            return False
        if self.is_records:
            return self._names.is_overridden_value(value.name)
        return self._names.is_overridden(_as_constant(value))

    def is_fixed(self, value: Value) -> bool:
        """Whether it has one right wording: its name is written with capitals, or it has been overridden."""
        return self.is_overridden(value) or (value.name != value.name.lower() and self.is_slot(value))

    def say(self, value: Value, joining: Joining | None = None) -> str:
        """Its commonest wording in training, or else what its kind's rendering makes of it."""
        if value.items:
            return (joining or self.kind(value).joining).write([self._said(value.kind, item) for item in value.items])
        return self._said(value.kind, value.name)

    def rendered(self, kind: str, name: str) -> str:
        """Whatever training texts may have called it."""
        value, usages = Value(kind, name, ""), self.known.kinds.get(kind, _UNKNOWN).usages
        given = self.given(value)[0]
        if self.is_overridden(value):
            return given
        return render(usages, given) or self.plain_digits.write(given) or self.plain_text.write(given)

    def given(self, value: Value) -> list[str]:
        """Its wordings in the lexicon, then its name; but none that only puts ordinary words around another."""
        listed = self._names.of_value(value.name) if self.is_records else self._names.listed(_as_constant(value))
        if not listed or self.is_overridden(value):
            return [*listed, value.name]
        keys = {wording: key_of(Text("words").write(wording)) for wording in (*listed, value.name)}
        rests = {wording: [_around(inner, outer) for inner in keys.values()] for wording, outer in keys.items()}
        return [wording for wording in keys if all(not rest or rest in self._listed for rest in rests[wording])]

    def _say(self, kind: str, name: str) -> str:
        """A name keeps its own capitals, unless its kind's rendering changes them."""
        own, rendered = self.known.values.get((kind, name)), self.rendered(kind, name)
        if not (own and own.wordings) or self.is_overridden(Value(kind, name, "")):
            return rendered
        keeps_capitals = rendered != rendered.lower() and key_of(rendered) == key_of(own.wordings[0])
        return rendered if keeps_capitals else own.wordings[0]

    def _wordings(self, kind: str, name: str) -> list[Wording]:
        """All that it may be found by. A truth value is said in other words, even where a text has "no"."""
        usages, given = self.known.kinds.get(kind, _UNKNOWN).usages, self.given(Value(kind, name, ""))
        written = [own.rendering.write(wording) for wording in given for own in usages]
        written += [self.rendered(kind, name), *given, *map(Text("words").write, given)]
        regular = [] if kind in self._truths and not usages and len(given) == 1 else [own for own in written if own]
        keys, learned = set(map(key_of, regular)), self.known.values.get((kind, name), Entry()).wordings
        texts = dict.fromkeys((*regular, *learned))
        return [Wording(text, pattern_of(text), key_of(text) not in keys) for text in texts]

    def _values(self, meaning: str) -> list[Value]:
        found = values_of(self.language, meaning)
        return list(map(self._as_field if self.is_records else self._as_typed, found))

    def _as_field(self, value: Value) -> Value:
        """A cell's list has its items, and a category is spelled as in training."""
        kind = self.kind(value)
        if kind.separator and not value.items and len(items := split_items(value.name, kind.separator)) > 1:
            value = value._replace(items=items)
        if not kind.is_category:
            return value
        spellings = self._categories.get(value.kind, {})
        names = tuple(
            spellings.get(category_key(name, value.kind in self._truths), name) for name in value.items or [value.name]
        )
        return value._replace(name=", ".join(names), amount=None, items=names if value.items else ())

    def _as_typed(self, value: Value) -> Value:
        """A name that comes without a type takes the one that it had in training."""
        is_bare = value.kind == ENTITY and value.identity not in self.known.values
        return value._replace(kind=self._kind_by_name.get(value.name, value.kind)) if is_bare else value

    @functools.cached_property
    def words(self) -> list[str]:
        """Those of the training texts."""
        return self._files.vocabulary().words

    @functools.cached_property
    def _truths(self) -> set[str]:
        """The fields that hold truth values."""
        names: dict[str, set[str]] = {}
        for kind, name in self.known.values if self.is_records else ():
            names.setdefault(kind, set()).add(name)
        return {kind for kind, own in names.items() if are_truths(own)}

    @functools.cached_property
    def _categories(self) -> dict[str, dict[str, str]]:
        found: dict[str, dict[str, str]] = {}
        for kind, name in self.known.values:
            found.setdefault(kind, {})[category_key(name, kind in self._truths)] = name
        return found

    @functools.cached_property
    def _listed(self) -> set[Key]:
        return {key_of(wording) for wordings in self._files.lexicon().values() for wording in wordings}

    @functools.cached_property
    def _kind_by_name(self) -> dict[str, str]:
        return {name: kind for (kind, name), _ in sorted(self.known.values.items(), key=lambda item: item[1].count)}

    @functools.cached_property
    def _shapes(self) -> set[int]:
        return set(integers(self._files.table(SHAPES)["shape"]).tolist())


def glossary_of(files: Files) -> Glossary:
    return cached((files, Glossary), lambda: Glossary(files))


def are_truths(names: set[str]) -> bool:
    """One letter alone, as "f" or "n", could be anything."""
    folded = set(map(fold, names))
    return folded <= _TRUTHS.keys() and (len({_TRUTHS[name] for name in folded}) == 2 or len(min(folded, key=len)) > 1)


def category_key(name: str, is_truth: bool) -> str:
    """The same for all spellings of one category."""
    return _TRUTHS.get(fold(name), name) if is_truth else " ".join(name.casefold().replace("_", " ").split())


def stable_hash(text: str) -> int:
    return int.from_bytes(
        hashlib.blake2b(text.encode(errors="surrogatepass"), digest_size=8).digest(), "little", signed=True
    )


def _as_constant(value: Value) -> Constant:
    return Constant(value.name, value.kind.removesuffix(NUMERIC))


def _around(inner: Key, outer: Key) -> Key | None:
    """What is left of a wording without a shorter one within it."""
    starts = (n for n in range(len(outer) - len(inner) + 1) if outer[n : n + len(inner)] == inner)
    start = next(starts, None) if len(inner) < len(outer) else None
    return None if start is None else (*outer[:start], *outer[start + len(inner) :])
