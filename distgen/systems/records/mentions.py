"""Finding a scenario's values in its text: numbers, and names that are copied as they are spelled."""

import functools
import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from distgen.meaning.records import Scenario, Value
from distgen.systems.names import Names, name_as_words
from distgen.text.numbers import read_number, write_number
from distgen.text.tokenizer import MINUS, Tokenizer
from distgen.text.vocabulary import Vocabulary


class Token(NamedTuple):
    """A word, a number, or all the words of a copied name."""

    words: tuple[int, ...]
    number: float = math.nan
    name: str = ""  # the categorical value that it spells


class Speller:
    def __init__(self, tokenizer: Tokenizer, vocabulary: Vocabulary, names: Names) -> None:
        self._tokenizer, self._vocabulary, self._names = tokenizer, vocabulary, names
        self._spellings = functools.lru_cache(maxsize=65536)(self._folded_spellings)
        self._word = functools.lru_cache(maxsize=None)(self._describe)

    def spell(self, value: Value) -> list[int]:
        """The words that copy a value: its first wording in the lexicon, or else itself."""
        return self._vocabulary.encode(self._tokenizer.shield(self._tokenizer.split_name(self._wordings(value)[0])))

    def tokens(self, scenario: Scenario, words: Sequence[int]) -> list[Token]:
        """The text from left to right, taking the longest name that fits at each place."""
        described = [self._word(word) for word in words]
        folded = [text for text, _ in described]
        by_opening: dict[str, list[tuple[tuple[str, ...], str]]] = {}
        for name in dict.fromkeys(v for record in scenario for _, v in record.fields if isinstance(v, str)):
            for spelling in self._spellings(name):
                by_opening.setdefault(spelling[0], []).append((spelling, name))
        tokens, start = [], 0
        while start < len(words):
            size, number, name = 1, described[start][1], ""
            fits = [(s, n) for s, n in by_opening.get(folded[start], ()) if tuple(folded[start : start + len(s)]) == s]
            if fits:
                spelling, name = max(fits, key=lambda fit: len(fit[0]))
                size = len(spelling)
            elif folded[start] in MINUS and start + 1 < len(words) and described[start + 1][1] >= 0:
                size, number = 2, -described[start + 1][1]
            tokens.append(Token(tuple(words[start : start + size]), number, name))
            start += size
        return tokens

    def _wordings(self, value: Value) -> tuple[str, ...]:
        if not isinstance(value, str):
            return (write_number(value),)
        is_identifier = re.fullmatch(r"[a-z]+(?:[_.][a-z]+)+", value) and "_" in value
        return (*self._names.of_value(value), name_as_words(value) if is_identifier else value, value)

    def _folded_spellings(self, value: str) -> list[tuple[str, ...]]:
        spellings = (self._tokenizer.split_name(wording) for wording in self._wordings(value))
        return list(dict.fromkeys(tuple(word.casefold() for word in spelling) for spelling in spellings))

    def _describe(self, word: int) -> tuple[str, float]:
        text = self._vocabulary.words[word]
        return text.casefold(), read_number(text)
