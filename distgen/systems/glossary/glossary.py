"""The glossary: each value's wordings, whether texts state it, and whether another could stand in its place."""

import functools
import hashlib
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from distgen.hypergraph.ragged import integers
from distgen.meaning.language import RECORDS
from distgen.meaning.terms import Constant
from distgen.meaning.types import ENTITY
from distgen.meaning.values import NUMERIC, Value, shape_of, values_of
from distgen.model.files import Files
from distgen.runtime.pool import cached
from distgen.systems.glossary import spellings
from distgen.systems.glossary.spellings import NUMBER_STYLES, STYLES, Context, Spelling, amount_of, context_of, fold
from distgen.systems.names import Names, name_as_words
from distgen.text.numbers import is_plain
from distgen.text.tokenizer import JOINER
from distgen.text.vocabulary import Vocabulary

GLOSSARY, SHAPES = "glossary.json", "shapes.arrow"
USUALLY = 0.8
_PRIOR = 2  # examples' worth of its kind's habits that each value starts with


@dataclass
class Entry:
    """Of one value, or of a whole kind."""

    count: int = 0
    said: int = 0
    wordings: list[list[str]] = field(default_factory=list)  # tokens as texts had them, the commonest first
    style: str = ""  # of a kind: how its unseen values are written out
    is_alike: bool = True  # to the others of its kind, in the words around it


@dataclass
class Knowledge:
    """What training found."""

    kinds: dict[str, Entry] = field(default_factory=dict)
    values: dict[tuple[str, str], Entry] = field(default_factory=dict)
    implicit: set[tuple[str, str, str]] = field(default_factory=set)  # values in a role where they often go unsaid
    telling: set[Spelling] = field(default_factory=set)  # wordings that usually come with their value
    numbers: dict[Context, tuple[str, float]] = field(default_factory=dict)  # the field said there, and how loosely
    fixed: set[tuple[str, str, str]] = field(default_factory=set)  # numbers that are part of a phrase, in context

    def said_share(self, value: Value) -> float:
        """How often texts state it. Nothing says that they would not state a kind that training never saw."""
        kind, own = self.kinds.get(value.kind, Entry(1, 1)), self.values.get(value.identity, Entry())
        return (own.said + _PRIOR * kind.said / kind.count) / (own.count + _PRIOR)

    def is_loose(self) -> bool:
        """Whether texts mostly give numbers that are only near the input's, so that flags cannot tell good from bad."""
        return 2 * sum(tolerance > 0 for _, tolerance in self.numbers.values()) > len(self.numbers)

    def to_json(self) -> dict[str, Any]:
        return {
            "kinds": {kind: vars(entry) for kind, entry in sorted(self.kinds.items())},
            "values": [[*identity, vars(entry)] for identity, entry in sorted(self.values.items())],
            "implicit": sorted(self.implicit),
            "telling": sorted(self.telling),
            "numbers": sorted((*context, *said) for context, said in self.numbers.items()),
            "fixed": sorted(self.fixed),
        }

    @staticmethod
    def from_json(content: Mapping[str, Any]) -> "Knowledge":
        return Knowledge(
            {kind: Entry(**entry) for kind, entry in content["kinds"].items()},
            {(kind, name): Entry(**entry) for kind, name, entry in content["values"]},
            set(map(tuple, content["implicit"])),
            set(map(tuple, content["telling"])),
            {(before, after): (kind, tolerance) for before, after, kind, tolerance in content["numbers"]},
            set(map(tuple, content["fixed"])),
        )


class Mention(NamedTuple):
    start: int
    stop: int
    value: int  # its place among the meaning's
    tolerance: float = 0.0  # how far a number said here may be from its field's


class Glossary:
    def __init__(self, files: Files, known: Knowledge | None = None) -> None:
        self.known = known or Knowledge.from_json(files.json(GLOSSARY))
        self.language, self.tokenizer, self._files = files.language(), files.tokenizer(), files
        self._names = Names(files, Vocabulary())
        self.spellings = functools.lru_cache(maxsize=16384)(self._find_spellings)
        self.spell = functools.lru_cache(maxsize=16384)(self._spell)
        self.values = functools.lru_cache(maxsize=256)(self._values)
        self.shape = functools.lru_cache(maxsize=4096)(functools.partial(shape_of, self.language))

    def has_shape(self, meaning: str) -> bool:
        return stable_hash(self.shape(self.language.conform(meaning))) in self._shapes

    def is_required(self, value: Value) -> bool:
        return self.known.said_share(value) >= USUALLY and value[:3] not in self.known.implicit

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
        if self.language.notation == RECORDS:
            return self._names.is_overridden_value(value.name)
        return self._names.is_overridden(_as_constant(value))

    def is_fixed(self, value: Value) -> bool:
        """Whether it has one right wording: its name is written with capitals, or it has been overridden."""
        return self.is_overridden(value) or (value.name != value.name.lower() and self.is_slot(value))

    def wording(self, value: Value) -> list[str]:
        """The tokens to write: its commonest wording in training, else the lexicon's or its own name."""
        return self.tokenizer.shield(self._wording(value))

    def _wording(self, value: Value) -> list[str]:
        own, given = self.known.values.get(value.identity), self.given(value)[0]
        if own and own.wordings and not self.is_overridden(value):
            keeps_capitals = given != given.lower() and self.spell(given) == tuple(map(fold, own.wordings[0]))
            if keeps_capitals:
                return self.tokenizer.split_name(name_as_words(given))
            first, *rest = own.wordings[0]
            return [first.removeprefix(JOINER) if is_plain(given) else first, *rest]  # -3 may have stood in "$-3"
        kind = self.known.kinds.get(value.kind, Entry())
        style = "given" if self.is_overridden(value) else kind.style or self.plain_style
        if style in NUMBER_STYLES and is_plain(given):
            *sign, digits = self.tokenizer.split_name(given)
            return [*sign, NUMBER_STYLES[style](digits)]
        return self.tokenizer.split_name(STYLES.get(style, str)(given)) or ["''"]

    @property
    def plain_style(self) -> str:
        return "given" if self.language.notation == RECORDS else "words"

    def given(self, value: Value) -> list[str]:
        """Its wordings in the lexicon, then its name; but none that only puts ordinary words around another."""
        if self.language.notation == RECORDS:
            listed = self._names.of_value(value.name)
        else:
            listed = self._names.listed(_as_constant(value))
        if not listed or self.is_overridden(value):
            return [*listed, value.name]
        spelled = {wording: self.spell(wording) for wording in (*listed, value.name)}
        rests = {w: [spellings.around(inner, outer) for inner in spelled.values()] for w, outer in spelled.items()}
        return [wording for wording in spelled if all(not rest or rest in self._listed for rest in rests[wording])]

    def locate(self, values: Sequence[Value], text: Spelling) -> list[Mention]:
        """Where a folded text states the values, from left to right. Values worded alike take turns."""
        owners: dict[Spelling, list[int]] = {}
        for number, value in enumerate(values):
            for spelling in self.spellings(value.kind, value.name):
                owners.setdefault(spelling, []).append(number)
        found = self._numbers(values, text) if self.known.numbers else {}
        taken, spans = set(found), []
        for start, stop in spellings.occurrences(text, owners, spellings.index(owners)):
            if stop - start > 1:  # a name with a number in it
                taken -= {position for position in range(start, stop) if found.pop(position, None)}
            if taken.isdisjoint(range(start, stop)):
                taken.update(range(start, stop))
                spans.append((start, stop))
        turns = [sum(mention.value == number for mention in found.values()) for number in range(len(values))]
        for start, stop in sorted(spans):
            owner = min(owners[text[start:stop]], key=turns.__getitem__)
            found[start], turns[owner] = Mention(start, stop, owner), turns[owner] + 1
        return sorted(mention for mention in found.values() if mention.value >= 0)

    def _values(self, meaning: str) -> list[Value]:
        """A name that comes without a type takes the one that it had in training."""
        found = values_of(self.language, meaning)
        if self.language.notation == RECORDS:
            return found
        is_bare = [value.kind == ENTITY and value.identity not in self.known.values for value in found]
        kinds = (
            self._kind_by_name.get(v.name, v.kind) if bare else v.kind for v, bare in zip(found, is_bare, strict=True)
        )
        return [value._replace(kind=kind) for value, kind in zip(found, kinds, strict=True)]

    def _spell(self, wording: str) -> Spelling:
        return tuple(map(fold, self.tokenizer.split_name(name_as_words(wording))))

    def _numbers(self, values: Sequence[Value], text: Spelling) -> dict[int, Mention]:
        """Numbers in places where training found one field said, or none; the latter belong to no value."""
        found = {}
        for position, word in enumerate(text):
            amount = amount_of(word)
            if amount is not None and (said := self.known.numbers.get(context_of(text, position, position + 1))):
                gaps = [
                    (abs(v.amount - amount), n)
                    for n, v in enumerate(values)
                    if v.kind == said[0] and v.amount is not None
                ]
                if (
                    not said[0]
                    or (said[1] and gaps and min(gaps)[0] <= said[1])
                    or [gap for gap, _ in gaps].count(0) == 1
                ):
                    found[position] = Mention(position, position + 1, min(gaps, default=(0, -1))[1], said[1])
        return found

    def _find_spellings(self, kind: str, name: str) -> set[Spelling]:
        given, own = self.given(Value(kind, name, "")), self.known.values.get((kind, name), Entry())
        written = (*(self.tokenizer.split_name(wording) for wording in given), *own.wordings)
        return {*map(self.spell, given), *(tuple(map(fold, tokens)) for tokens in written)} - {()}

    @functools.cached_property
    def words(self) -> list[str]:
        """Those of the training texts."""
        return self._files.vocabulary().words

    @functools.cached_property
    def _listed(self) -> set[Spelling]:
        return {self.spell(wording) for wordings in self._files.lexicon().values() for wording in wordings}

    @functools.cached_property
    def _kind_by_name(self) -> dict[str, str]:
        return {name: kind for (kind, name), _ in sorted(self.known.values.items(), key=lambda item: item[1].count)}

    @functools.cached_property
    def _shapes(self) -> set[int]:
        return set(integers(self._files.table(SHAPES)["shape"]).tolist())


def glossary_of(files: Files) -> Glossary:
    return cached((files, Glossary), lambda: Glossary(files))


def _as_constant(value: Value) -> Constant:
    return Constant(value.name, value.kind.removesuffix(NUMERIC))


def stable_hash(text: str) -> int:
    return int.from_bytes(
        hashlib.blake2b(text.encode(errors="surrogatepass"), digest_size=8).digest(), "little", signed=True
    )
