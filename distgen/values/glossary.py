"""The glossary: a meaning's values, the wordings of each, and whether texts state it."""

import functools
import hashlib
from collections.abc import Sequence
from typing import NamedTuple

from distgen.errors import InputError
from distgen.meaning.notations.records.records import PLAIN_TYPE
from distgen.meaning.values import NUMERIC, SUBJECT, Value
from distgen.model.files import Files
from distgen.ragged import integers
from distgen.runtime.workers.pool import cached
from distgen.text.vocabulary import Vocabulary
from distgen.values.conventions import conventions_of
from distgen.values.derived import derived_values
from distgen.values.knowledge import GLOSSARY, SHAPES, Entry, Kind, Knowledge
from distgen.values.lexicon import Names
from distgen.values.matcher import Key, Pattern, key_of, pattern_of
from distgen.values.renderings.lists import Joining
from distgen.values.renderings.numbers import Digits
from distgen.values.renderings.strings import Text, short_forms
from distgen.values.renderings.usage import render
from distgen.values.symbols.occurrences import Occurrence, occurrences_of

REQUIRED_SHARE = 0.8  # of the training texts must state a value, for a text without it to be flagged
LEFT_OUT = "was not seen in training, and is left out"


class Wording(NamedTuple):
    text: str
    pattern: Pattern
    is_learned: bool  # for this value alone; no rendering gives it


class Glossary:
    def __init__(self, files: Files, known: Knowledge | None = None) -> None:
        self.language, self.tokenizer, self._files = files.language(), files.tokenizer(), files
        self.known = known or Knowledge.from_json(files.json(GLOSSARY), self.tokenizer)
        self.conventions = conventions_of(self.language, self.known, Names(files, Vocabulary()))
        self.plain_text = self.conventions.plain_text
        self.plain_digits = Digits(point="," if self.tokenizer.decimal_comma else ".")
        self.wordings = functools.lru_cache(maxsize=16384)(self._wordings)
        self._said = functools.lru_cache(maxsize=16384)(self._say)
        self.values = functools.lru_cache(maxsize=256)(self._values)
        self.facts = functools.lru_cache(maxsize=256)(self.language.reader.facts)
        self.occurrences = functools.lru_cache(maxsize=256)(self._occurrences)
        self.unseen_symbols = functools.lru_cache(maxsize=256)(self._unseen_symbols)
        self.shape = functools.lru_cache(maxsize=4096)(self.language.reader.shape)

    def kind(self, value: Value) -> Kind:
        return self.known.kind(value.kind)

    def with_derived(self, values: Sequence[Value]) -> list[Value]:
        """A meaning's values, followed by the numbers that writers work out from them."""
        return [*values, *derived_values(self.known.derived, values)]

    def known_part(self, meaning: str) -> tuple[str, tuple[str, ...]]:
        """The meaning as training would have had it, without the columns that it never had; and a warning for each."""
        kept, unknown = self.language.reader.known_part(meaning)
        if unknown and not kept:
            names = ", ".join(name.removeprefix(f"{PLAIN_TYPE}.") for name in self.known.kinds)
            raise InputError(f"training had none of these fields; name them as it did: {names[:300]}")
        return kept, tuple(f"the field '{name}' {LEFT_OUT}" for name in unknown)

    def has_shape(self, meaning: str) -> bool:
        return stable_hash(self.shape(self.known_part(meaning)[0])) in self._shapes

    def _unseen_symbols(self, meaning: str) -> list[str]:
        """The predicates and operators of a form that training never had."""
        known = self.known.symbols
        return [] if known is None else [name for name in self.language.reader.symbols(meaning) if name not in known]

    def is_required(self, value: Value) -> bool:
        """A value that we fail to find in texts is not thereby one that writers leave out."""
        is_usual = self.known.said_share(value) >= REQUIRED_SHARE or self.kind(value).is_unfound
        return is_usual and value.is_literal and value[:3] not in self.known.implicit

    def is_slot(self, value: Value) -> bool:
        """Whether a text about another such value of its kind serves for it, with the wording exchanged."""
        kind = self.known.kinds.get(value.kind)
        return (
            kind is not None
            and value[:3] not in self.known.implicit
            and self.known.values.get(value.identity, kind).is_substitutable
        )

    def lacks_precedent(self, value: Value) -> bool:
        """Whether it is a new number, and texts had only other words for those of its kind, as "major" for a limit."""
        return (
            value.kind.endswith(NUMERIC) and value.identity not in self.known.values and value.kind in self._paraphrased
        )

    def is_overridden(self, value: Value) -> bool:
        return bool(self._files.overrides) and self.conventions.is_overridden(value)

    def is_fixed(self, value: Value) -> bool:
        """Whether the value has one right wording: its name has capitals, or it has been overridden."""
        return self.is_overridden(value) or (value.name != value.name.lower() and self.is_slot(value))

    def say(self, value: Value, joining: Joining | None = None) -> str:
        """The value's commonest wording in training, or else what its kind's rendering makes of it."""
        if value.items:
            return (joining or self.kind(value).joining).write([self._said(value.kind, item) for item in value.items])
        return self._said(value.kind, value.name)

    def in_slot(self, value: Value) -> str:
        """As `say`, but as a rendering has it if any text did, since another wording may not fit."""
        learned = {own.text for own in self.wordings(*value.identity) if own.is_learned}
        met = self.known.values.get(value.identity, Entry()).wordings
        if (said := self.say(value)) not in learned or learned.issuperset(met):
            return said
        return self.rendered(*value.identity)

    def rendered(self, kind: str, name: str) -> str:
        """The value as its kind's rendering writes it, whatever training texts may have called it."""
        value, usages = Value(kind, name, ""), self.known.kind(kind).usages
        given = self.given(value)[0]
        if self.is_overridden(value):
            return given
        return render(usages, given) or self.plain_digits.write(given) or self.plain_text.write(given)

    def given(self, value: Value) -> list[str]:
        """The value's wordings in the lexicon, then its name; but none that only puts ordinary words around another."""
        listed = self.conventions.listed(value)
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
        """The wordings by which a value may be found. A truth value has other words, even where a text has "no"."""
        usages, given = self.known.kind(kind).usages, self.given(Value(kind, name, ""))
        written = [own.rendering.write(wording) for wording in given for own in usages]
        written += [self.rendered(kind, name), *given, *map(Text("words").write, given)]
        is_truth = kind in self.conventions.truths and not usages
        has_other_words = len(given) == 1 and (is_truth or not self.known.kind(kind).is_stated)
        regular = [] if has_other_words else [own for own in written if own]
        keys, learned = set(map(key_of, regular)), self.known.values.get((kind, name), Entry()).wordings
        short = short_forms(regular[-1]) if SUBJECT in self.known.kinds and regular else ()
        texts = dict.fromkeys((*regular, *learned, *short))
        return [Wording(text, pattern_of(text), key_of(text) not in keys) for text in texts]

    def _occurrences(self, meaning: str) -> list[Occurrence]:
        return occurrences_of(self.language, meaning, self.values(meaning))

    def _values(self, meaning: str) -> list[Value]:
        return list(map(self.conventions.normalised, self.language.reader.values(meaning)))

    @functools.cached_property
    def words(self) -> list[str]:
        """The vocabulary of the training texts."""
        return self._files.vocabulary().words

    @functools.cached_property
    def _paraphrased(self) -> set[str]:
        """The kinds whose values texts state, but never as a rendering has them."""
        said, rendered = set[str](), set[str]()
        for (kind, name), own in self.known.values.items():
            if own.said and kind not in rendered:
                learned = {wording.text for wording in self.wordings(kind, name) if wording.is_learned}
                (said if own.wordings and learned.issuperset(own.wordings) else rendered).add(kind)
        return said - rendered

    @functools.cached_property
    def _listed(self) -> set[Key]:
        return {key_of(wording) for wordings in self._files.lexicon().values() for wording in wordings}

    @functools.cached_property
    def _shapes(self) -> set[int]:
        return set(integers(self._files.table(SHAPES)["shape"]).tolist())


def glossary_of(files: Files) -> Glossary:
    return cached((files, Glossary), lambda: Glossary(files))


def stable_hash(text: str) -> int:
    return int.from_bytes(
        hashlib.blake2b(text.encode(errors="surrogatepass"), digest_size=8).digest(), "little", signed=True
    )


def _around(inner: Key, outer: Key) -> Key | None:
    """What is left of a wording without a shorter one within it."""
    starts = (n for n in range(len(outer) - len(inner) + 1) if outer[n : n + len(inner)] == inner)
    start = next(starts, None) if len(inner) < len(outer) else None
    return None if start is None else (*outer[:start], *outer[start + len(inner) :])
