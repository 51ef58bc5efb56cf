"""Slot errors, judged by the references of a test set alone: nothing here knows a model, its glossary or its flags.

A value is expected where at least half of the references have its name, and missed if the output has neither the
name nor a wording that a reference has in its place. An addition is a number, or a name from another input, that
the output has and that neither its input nor its references have.
"""

import functools
import re
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple, TypeAlias

import regex

from distgen.meaning.numerals import read_numbers
from distgen.meaning.values import Value
from distgen.text.tokenizer import UNSPACED
from distgen.values.folding import fold

Words: TypeAlias = tuple[str, ...]

_WORD = regex.compile(rf"[0-9]+(?:[.,][0-9]+)*|{UNSPACED}|(?:(?!{UNSPACED})[\p{{L}}\p{{M}}])+", regex.V1)
_QUALIFIER = re.compile(r"[\s_]*\([^()]*\)\"?$")
_ITEM_SEPARATOR = re.compile(r",\s")
_BOOLEANS = {("yes",), ("no",), ("true",), ("false",)}  # a text has these words only by accident
_SHORTEST_STEM, _LONGEST_ENDING = 5, 2  # letters; "moderately" has "moderate", and "public" has no "pub"
_FEWEST_USES = 2  # of a word in place of a name, for it to be no accident
_ALIAS_SHARE = 0.75  # of the references that have a word must lack a name of their input, for it to stand for that


class SlotErrors(NamedTuple):
    """Those of one text."""

    expected: int
    missed: tuple[str, ...]
    added: tuple[str, ...]

    @property
    def errors(self) -> int:
        return len(self.missed) + len(self.added)


class _Case(NamedTuple):
    names: tuple[Words, ...]  # of the literal values and list items, without a bracketed qualifier
    given: Words  # all that the input spells, with its fields' names
    references: tuple[Words, ...]


def slot_errors(
    inputs: Sequence[Sequence[Value]], references: Sequence[Sequence[str]], outputs: Sequence[str]
) -> list[SlotErrors]:
    cases = [_case(values, texts) for values, texts in zip(inputs, references, strict=True)]
    usage = _Usage(cases)
    return [_judge(case, _words(output), usage) for case, output in zip(cases, outputs, strict=True)]


class _Usage:
    """How the references of the whole test set use names."""

    def __init__(self, cases: Sequence[_Case]) -> None:
        self._uses = Counter(word for case in cases for text in case.references for word in set(text))
        self._uses_without: dict[Words, Counter[str]] = defaultdict(Counter)  # in references that lack the name
        expected = {name for case in cases for name in _expected(case)}
        self._by_first_word: dict[str, list[Words]] = defaultdict(list)
        for name in sorted(expected, key=len, reverse=True):
            if len("".join(name)) > 1:  # one letter may be what an apostrophe has cut off
                self._by_first_word[name[0]].append(name)
        self._ownership = Counter[Words]()  # references with the name whose input has it, less those whose has not
        for case in cases:
            for text in case.references:
                for name in expected.intersection(case.names):
                    if not _has(text, name):
                        self._uses_without[name].update(set(text))
                for name in {name for _, name in self._occurrences(text)}:
                    self._ownership[name] += 1 if _has(case.given, name) else -1

    def stands_for(self, word: str, name: Words) -> bool:
        uses = self._uses_without[name][word]
        return uses >= max(_FEWEST_USES, _ALIAS_SHARE * self._uses[word])

    def names_in(self, text: Words) -> Iterator[tuple[int, Words]]:
        """Longest first at each place. One that references mostly use without its value is an ordinary word."""
        return ((start, name) for start, name in self._occurrences(text) if self._ownership[name] > 0)

    def _occurrences(self, text: Words) -> Iterator[tuple[int, Words]]:
        for start, word in enumerate(text):
            for name in self._by_first_word.get(word, ()):
                if text[start : start + len(name)] == name:
                    yield start, name


def _judge(case: _Case, output: Words, usage: _Usage) -> SlotErrors:
    expected = _expected(case)
    missed = (
        name for name in expected if not _has_inflected(output, name) and not _is_reworded(name, case, output, usage)
    )
    return SlotErrors(len(expected), tuple(map(" ".join, missed)), tuple(map(" ".join, _added(case, output, usage))))


def _expected(case: _Case) -> list[Words]:
    return [n for n in case.names if 2 * sum(_has(text, n) for text in case.references) >= len(case.references)]


def _is_reworded(name: Words, case: _Case, output: Words, usage: _Usage) -> bool:
    """Whether the output shares with a reference that lacks the name most of its letters, or a word for it."""
    available = set(output).difference(*(other for other in case.names if other != name))
    for shared in (available.intersection(text) for text in case.references if not _has(text, name)):
        if 2 * sum(len(word) for word in name if word in shared) > sum(map(len, name)):
            return True
        if any(usage.stands_for(word, name) for word in shared):
            return True
    return False


def _added(case: _Case, output: Words, usage: _Usage) -> list[Words]:
    """Each once. A number within a name is part of that name."""
    numbers = [(start, (word,)) for start, word in enumerate(output) if word[0].isdecimal()]
    added, covered = [], set[int]()
    for start, words in (*usage.names_in(output), *numbers):
        if start not in covered:
            covered.update(range(start, start + len(words)))
            if not any(_has(text, words) for text in (case.given, *case.references)):
                added.append(words)
    return list(dict.fromkeys(added))


def _case(values: Sequence[Value], references: Sequence[str]) -> _Case:
    items = (item for own in values if own.is_literal for item in own.items or _ITEM_SEPARATOR.split(own.name))
    names = dict.fromkeys(_words(_QUALIFIER.sub("", item)) or _words(item) for item in items)
    given = tuple(word for own in values for word in (*_words(own.kind), *_words(own.name)))
    return _Case(tuple(n for n in names if n and n not in _BOOLEANS), given, tuple(map(_words, references)))


@functools.lru_cache(maxsize=16384)
def _words(text: str) -> Words:
    """Folded, without punctuation, and with one spelling for each number."""
    return tuple(_number(word) if word[0].isdecimal() else word for word in _WORD.findall(fold(text)))


def _number(digits: str) -> str:
    numbers = read_numbers(digits.lstrip("0") or "0")
    return str(next(iter(numbers.values()))).removesuffix(".0") if numbers else digits


def _has_inflected(text: Words, name: Words) -> bool:
    """Whether it has the name, perhaps with an ending."""
    *first, last = name
    is_stem = len(last) >= _SHORTEST_STEM and last.isalpha()
    forms = {word for word in text if is_stem and word.startswith(last) and len(word) <= len(last) + _LONGEST_ENDING}
    return any(_has(text, (*first, form)) for form in {last, *forms})


def _has(text: Words, name: Words) -> bool:
    return name[0] in text and f" {' '.join(name)} " in f" {' '.join(text)} "
