"""A text as the model of records reads it: words, numbers, and names that are copied from a field."""

import functools
import math
import re
from collections.abc import Sequence
from typing import NamedTuple

from distgen.meaning.notations.records.records import Scenario, Value
from distgen.text.numbers import read_number, write_number
from distgen.text.tokenizer import MINUS, Tokenizer
from distgen.text.vocabulary import Vocabulary
from distgen.values.lexicon import Names
from distgen.values.matcher import Tokens, as_in_tokens
from distgen.values.renderings.strings import name_as_words


class Token(NamedTuple):
    """A word, a number, or all the words of a copied name."""

    words: tuple[int, ...]
    number: float = math.nan
    name: str = ""  # the categorical value that it spells


class Speller:
    def __init__(self, tokenizer: Tokenizer, vocabulary: Vocabulary, names: Names) -> None:
        self._tokenizer, self._vocabulary, self._names = tokenizer, vocabulary, names
        self._wordings = functools.lru_cache(maxsize=65536, typed=True)(self._list_wordings)
        self._number = functools.lru_cache(maxsize=None)(read_number)

    def spell(self, value: Value) -> list[int]:
        """The words that copy a value: its first wording in the lexicon, or else itself."""
        return self._vocabulary.encode(self._tokenizer.shield(self._tokenizer.split_name(self._wordings(value)[0])))

    def tokens(self, scenario: Scenario, words: Sequence[int]) -> list[Token]:
        """The text from left to right, taking the longest name that fits at each place."""
        written = self._vocabulary.decode(words)
        text, numbers, longest = Tokens(written), list(map(self._number, written)), dict[int, tuple[int, str]]()
        for name in dict.fromkeys(v for record in scenario for _, v in record.fields if isinstance(v, str)):
            for start, stop in text.find(as_in_tokens(own, self._tokenizer) for own in self._wordings(name)):
                longest[start] = max(longest.get(start, (0, "")), (stop - start, name), key=lambda fit: fit[0])
        tokens, start = [], 0
        while start < len(words):
            (size, name), number = longest.get(start, (1, "")), numbers[start]
            if not name and written[start] in MINUS and start + 1 < len(words) and numbers[start + 1] >= 0:
                size, number = 2, -numbers[start + 1]
            tokens.append(Token(tuple(words[start : start + size]), number, name))
            start += size
        return tokens

    def _list_wordings(self, value: Value) -> tuple[str, ...]:
        if not isinstance(value, str):
            return (write_number(value),)
        is_identifier = re.fullmatch(r"[a-z]+(?:[_.][a-z]+)+", value) and "_" in value
        return (*self._names.of_value(value), name_as_words(value) if is_identifier else value, value)
