"""The steps of `auto` that depend on whether a meaning is records or a logical form."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Protocol

from distgen.meaning.language import Language
from distgen.meaning.values import Value
from distgen.values.finding import Mention
from distgen.values.glossary import Glossary

MARK = "ǂ"  # begins the token of a slot


class Mode(Protocol):
    sources: tuple[str, ...]  # of candidates, by the names of their settings
    has_sentences: bool  # whether the sentence grammar can say its meanings

    def wants_parser(self, language: Language, is_asked: bool) -> bool:
        """Whether to train one for these meanings, given whether the user has asked for one."""

    def slot_tokens(self, classes: Sequence[str]) -> list[str]:
        """Every token that a slot of these classes can have."""

    def assign_slots(self, glossary: Glossary, classes: Mapping[str, str], values: Sequence[Value]) -> list[str]:
        """The slot token of each value, or the empty string for one that stays as it is."""

    def delexicalise(self, glossary: Glossary, meaning: str, mentions: Sequence[Mention], tokens: Sequence[str]) -> str:
        """The meaning with these tokens for its values, as grammars and aligners learn from it."""

    def unslotted_symbols(self, glossary: Glossary, meaning: str, tokens: Sequence[str]) -> list[str]:
        """The symbols of the delexicalised meaning, other than its slots."""

    def structure_features(self, glossary: Glossary, meaning: str) -> Counter[str]:
        """The features by which meanings of a similar structure are near each other."""

    def matching_key(self, value: Value) -> tuple[str, tuple[object, ...]]:
        """The group within which a value is paired with one of another meaning, and what such a pair should share."""

    def copy_source(self, meaning: str) -> str:
        """What a derivation shows as the source of a text that was copied from an example with this meaning."""
