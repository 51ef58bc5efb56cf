"""A field's name as words, for the rules that say any field."""

import functools
import re
from collections.abc import Callable, Container

from distgen.meaning.values import Value
from distgen.systems.sentences.rules import ANY_FIELD

_WORD = re.compile(r"[A-Z]{2,}s?(?![a-z])|[^\W_A-Z]+|[A-Z][^\W_A-Z]*")
_SHORTEST_COMPOUND, _LONGEST_COMPOUND = 8, 40  # letters
_SHORTEST_PART = 2  # letters of a word within a name that has no spaces


def name_words(name: str) -> list[str]:
    """The words of an identifier, in lower case but for abbreviations."""
    return [word if word[:2].isupper() else word.lower() for word in _WORD.findall(name)]


def namer(vocabulary: Container[str]) -> Callable[[str, Value], tuple[str, ...]]:
    """A name that runs words together, as `pricerange` does, is split into the corpus's words if it can be."""

    @functools.lru_cache(maxsize=4096)
    def split(word: str) -> tuple[str, ...] | None:
        if word in vocabulary:
            return (word,)
        for cut in range(len(word) - _SHORTEST_PART, _SHORTEST_PART - 1, -1):
            if word[:cut] in vocabulary and (rest := split(word[cut:])):
                return word[:cut], *rest
        return None

    def words(predicate: str, value: Value) -> tuple[str, ...]:
        name = (predicate.removeprefix(f"{value.role}.") or value.role) if value.role else predicate
        if not value.is_literal:
            name = name.removesuffix(f"={value.name}")
        found = list[str]()
        for word in name_words(name):
            may_be_compound = value.role and _SHORTEST_COMPOUND <= len(word) < _LONGEST_COMPOUND
            found += (split(word) if may_be_compound else None) or [word]
        return tuple(found) or (name,)

    return words


def classes_of(words: tuple[str, ...], value: Value) -> list[str]:
    """The predicates of the rules that could say a field of this name, the most particular first.

    A name's first word, last word and ending show whether it reads as a noun ("birth place") or a verb ("preceded by").
    """
    if not value.is_literal:
        return [f"{ANY_FIELD}={value.name}"]
    edges = [f"{ANY_FIELD} … {words[-1]}", f"{ANY_FIELD} {words[0]} …"] if len(words) > 1 else []
    return [*edges, f"{ANY_FIELD} …{words[-1][-2:]}", ANY_FIELD]
