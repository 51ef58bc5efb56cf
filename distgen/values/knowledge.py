"""What training found out about a corpus's values, as `glossary.json` stores it."""

import re
import statistics
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from distgen.meaning.values import NUMERIC, Value
from distgen.text.sentences import Splitter
from distgen.text.tokenizer import Tokenizer
from distgen.values.derived import Derivation
from distgen.values.matcher import Context, Key, key_of
from distgen.values.renderings.lists import Joining
from distgen.values.renderings.numbers import Digits
from distgen.values.renderings.strings import Text
from distgen.values.renderings.usage import Usage
from distgen.values.symbols.accounts import Accounts

GLOSSARY, SHAPES = "glossary.json", "shapes.arrow"
_PRIOR = 2  # examples' worth of its kind's habits that each value starts with
_LIKE_SIZE = 3  # the largest ratio between the middle values of two columns that are compared
_FORMAT_1_STYLES = {
    "words": Text("words"),
    "given": Text(),
    "title": Text("words", "title"),
    "upper": Text("words", "upper"),
}


@dataclass
class Entry:
    """What training showed about one value."""

    count: int = 0
    said: int = 0
    wordings: list[str] = field(default_factory=list)  # as texts had them, the commonest first
    is_substitutable: bool = True  # it occurs in the same contexts as the others of its kind


@dataclass
class Kind:
    """What training showed about a field, or about a type of constant."""

    count: int = 0
    said: int = 0
    is_substitutable: bool = True  # its unseen values can take the place of the seen ones
    usages: list[Usage] = field(default_factory=list)
    is_category: bool = False  # its values recur, so that one in another case or spelling is the same
    separator: str = ""  # between the items of a list in a cell
    joining: Joining = field(default_factory=Joining)
    affixes: list[list[str]] = field(default_factory=list)  # letters before it, lost at its end, and after it
    merged: list[str] = field(default_factory=list)  # first words that fuse with the word before, as "Le" in "du Mans"
    signs: list[str] = field(default_factory=list)  # "+" and "-" as met, "1" if one was, "|" if a minus went unwritten
    neighbours: list[dict[str, int]] = field(default_factory=lambda: [{}, {}])  # atoms before it and after it
    is_unfound: bool = False  # texts may state it in a way that we cannot find
    missed: str = ""  # a row in whose text it was not found, if it seldom was
    is_stated: bool = True  # texts have its values as a rendering writes them, and not just by accident
    is_list: bool = False  # some of its values have several items
    edges: list[float] = field(default_factory=list)  # between the bands of size that its numbers fall into


_UNKNOWN = Kind()


def are_like(one: Kind, other: Kind) -> bool:
    """Whether two columns hold numbers of like size, so that texts might compare them."""
    if not (one.edges and other.edges):
        return False
    smaller, larger = sorted(statistics.median(map(abs, kind.edges)) for kind in (one, other))
    return larger <= _LIKE_SIZE * smaller


class Condition(NamedTuple):
    """Words that occur only with some outcomes of a trait: "fell" with a negative change, or "an" before a vowel."""

    trait: str
    outcomes: tuple[str, ...]
    is_default: bool = False  # it serves for all outcomes but these


@dataclass
class Agreement:
    conditions: dict[tuple[str, ...], Condition] = field(default_factory=dict)  # by a side and tokens
    fillers: dict[tuple[str, str], list[tuple[str, ...]]] = field(default_factory=dict)  # by the tokens around them
    onsets: dict[str, str] = field(default_factory=dict)  # of words that do not sound as they are spelled
    language: str = ""  # in which numbers are read out

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {"conditions": sorted(self.conditions.items()), "fillers": sorted(self.fillers.items())}

    @staticmethod
    def from_json(content: Mapping[str, Any]) -> "Agreement":
        return Agreement(
            {tuple(site): Condition(own[0], tuple(own[1]), own[2]) for site, own in content["conditions"]},
            {(left, right): list(map(tuple, own)) for (left, right), own in content["fillers"]},
            content["onsets"],
            content["language"],
        )


@dataclass
class Knowledge:
    kinds: dict[str, Kind] = field(default_factory=dict)
    values: dict[tuple[str, str], Entry] = field(default_factory=dict)
    implicit: set[tuple[str, str, str]] = field(default_factory=set)  # values in a role where they often go unsaid
    distinctive: set[Key] = field(default_factory=set)  # wordings that usually come with their value
    numbers: dict[Context, tuple[str, float]] = field(default_factory=dict)  # the field said there, and how loosely
    fixed: set[tuple[str, str, str]] = field(default_factory=set)  # numbers that are part of a phrase, in context
    common: set[str] | None = (
        None  # words with capitals or digits that texts have for many inputs; format 1 does not know them
    )
    cues: dict[str, list[str]] = field(default_factory=dict)  # words that need one of these fields
    symbols: set[str] | None = None  # the predicates and operators of the forms; format 1 does not know them
    agreement: Agreement = field(default_factory=Agreement)
    accounts: Accounts | None = None  # of logical forms; format 1 has none
    is_query: bool = False  # records in many combinations are said in one sentence, so none stands by itself
    language: str = ""  # of the texts, as the CLDR names it
    is_for_sentences: bool = False  # the sentence grammar uses it, so values are found in any inflection
    splitter: Splitter = field(default_factory=Splitter)
    derived: dict[Derivation, Kind] = field(default_factory=dict)  # the numbers that writers work out

    def kind(self, name: str) -> Kind:
        """What is known of a field, a type of constant, or a derived number."""
        if name in self.kinds:
            return self.kinds[name]
        derivation = self.derivation(name)
        return self.derived[derivation] if derivation else _UNKNOWN

    def derivation(self, name: str) -> Derivation | None:
        """How the numbers of this name are worked out, if they are."""
        return next((derivation for derivation in self.derived if derivation.kind == name), None)

    def said_share(self, value: Value) -> float:
        """How often texts state it. Nothing says that they would not state a kind that training never saw."""
        kind, own = self.kinds.get(value.kind, Kind(1, 1)), self.values.get(value.identity, Entry())
        return (own.said + _PRIOR * kind.said / max(1, kind.count)) / (own.count + _PRIOR)

    def is_fixed(self, number: str, context: Context) -> bool:
        return any((number, *own) in self.fixed for own in sides(context))

    def is_loose(self) -> bool:
        """Whether texts mostly give numbers that are only near the input's, so that flags cannot tell good from bad."""
        tolerances = [tolerance for kind, tolerance in self.numbers.values() if kind]
        return 2 * sum(tolerance > 0 for tolerance in tolerances) > len(tolerances)

    def to_json(self) -> dict[str, Any]:
        return {
            "kinds": {name: _kind_to_json(kind) for name, kind in sorted(self.kinds.items())},
            "values": [[*identity, _stored(entry)] for identity, entry in sorted(self.values.items())],
            "implicit": sorted(self.implicit),
            "telling": sorted(self.distinctive),
            "numbers": sorted((*context, *said) for context, said in self.numbers.items()),
            "fixed": sorted(self.fixed),
            "common": sorted(self.common or ()),
            "cues": self.cues,
            "symbols": sorted(self.symbols or ()),
            "agreement": self.agreement.to_json(),
            "accounts": self.accounts and self.accounts.to_json(),
            "is_query": self.is_query,
            "language": self.language,
            "is_for_sentences": self.is_for_sentences,
            "splitter": self.splitter.to_json(),
            "derived": [[derivation, _kind_to_json(kind)] for derivation, kind in self.derived.items()],
        }

    @staticmethod
    def from_json(content: Mapping[str, Any], tokenizer: Tokenizer) -> "Knowledge":
        content = content if "agreement" in content else _from_format_1(content, tokenizer)
        return Knowledge(
            {name: _kind_from_json(kind) for name, kind in content["kinds"].items()},
            {(kind, name): Entry(**_restored(entry)) for kind, name, entry in content["values"]},
            set(map(tuple, content["implicit"])),
            set(map(tuple, content["telling"])),
            {(before, after): (kind, tolerance) for before, after, kind, tolerance in content["numbers"]},
            set(map(tuple, content["fixed"])),
            None if content["common"] is None else set(content["common"]),
            content["cues"],
            None if content["symbols"] is None else set(content["symbols"]),
            Agreement.from_json(content["agreement"]),
            Accounts(**content["accounts"]) if content.get("accounts") else None,
            content.get("is_query", False),
            content.get("language", ""),
            content.get("is_for_sentences", False),
            Splitter.from_json(content["splitter"]) if "splitter" in content else Splitter(tokenizer.sentence_case),
            {Derivation(*derivation): _kind_from_json(kind) for derivation, kind in content.get("derived", ())},
        )


def _kind_to_json(kind: Kind) -> dict[str, Any]:
    return _stored(kind) | {"usages": [usage.to_json() for usage in kind.usages]}


def _kind_from_json(content: Mapping[str, Any]) -> Kind:
    parts = {"usages": list(map(Usage.from_json, content["usages"])), "joining": Joining(*content["joining"])}
    return Kind(**_restored(content) | parts)


def _stored(counts: Entry | Kind) -> dict[str, Any]:
    """The attributes under their keys in `glossary.json`."""
    return {"is_alike" if name == "is_substitutable" else name: own for name, own in vars(counts).items()}


def _restored(content: Mapping[str, Any]) -> dict[str, Any]:
    return {"is_substitutable" if key == "is_alike" else key: own for key, own in content.items()}


def sides(context: Context) -> tuple[Context, ...]:
    """The context, and each half of it, since the other may be a value."""
    return context, (context[0], " "), (" ", context[1])


def _from_format_1(content: Mapping[str, Any], tokenizer: Tokenizer) -> dict[str, Any]:
    """It has wordings as tokens, and one style for each kind. That of a number shows how it writes 1000."""

    def usages(kind: str, style: str) -> list[list[Any]]:
        if not (number := re.fullmatch(r"1(,?)000\.?(0*)(\?*)", style)):
            return [Usage(_FORMAT_1_STYLES[style]).to_json()] if style and not kind.endswith(NUMERIC) else []
        group, point = ".," if tokenizer.decimal_comma else ",."
        return [Usage(Digits(group * bool(number[1]), point, len(number[2] + number[3]), not number[3])).to_json()]

    def counts(entry: Mapping[str, Any]) -> dict[str, Any]:
        return {name: entry[name] for name in ("count", "said", "is_alike")}

    return {
        **content,
        "kinds": {
            name: counts(own) | {"usages": usages(name, own["style"]), "joining": ()}
            for name, own in content["kinds"].items()
        },
        "values": [
            [kind, name, counts(own) | {"wordings": list(map(tokenizer.join_name, own["wordings"]))}]
            for kind, name, own in content["values"]
        ],
        "telling": [key for tokens in content["telling"] if (key := key_of(" ".join(tokens)))],
        "common": None,
        "cues": {},
        "symbols": None,
        "agreement": Agreement().to_json(),
    }
