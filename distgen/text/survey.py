"""Learns from a stream of texts how a corpus is written, and so which tokenizer suits it."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import regex

from distgen.text.numbers import exchange_separators
from distgen.text.tokenizer import UNSPACED, Tokenizer, lowered, sentence_starts

_SIGNS = {
    # A full stop counts only at the end of a text, since tokenised corpora keep "st." and "d.c." whole.
    "attached punctuation": r"[^\s\p{P}]\p{P}*[\p{Term}--.](?!\S)|(?<!\S)[^\s.]+\.[\p{P}--.]*\s*\Z",
    "detached punctuation": r"(?<!\S)[.,](?!\S)",
    "attached symbols": r"[\p{Sc}%\"(\[]\w|\w[\p{Sc}%\")\]]",
    "unspaced graphemes": rf"(?={UNSPACED})\X",
    "spaces between them": rf"(?<={UNSPACED})\s+(?={UNSPACED})",
    "other words": rf"[\p{{L}}--{UNSPACED}]+",
    "upper-case openings": r"\A\W*[\p{Lu}\p{Lt}]",
    "lower-case openings": r"\A\W*\p{Ll}",
}
_PATTERNS = {sign: regex.compile(pattern, regex.V1) for sign, pattern in _SIGNS.items()}
_NUMBER = regex.compile(r"\d+(?:[.,]\d+)*")
# 4.5 or 1,200.5 or 1,200,000; but 1.200 could be a whole number, and 1.2.3 is none.
_has_point = regex.compile(r"\d+(?:,\d{3})*\.(?:\d\d?|\d{4,})|\d{1,3}(?:,\d{3}){2,}").fullmatch

_LONGEST_MEAN_WORD = 7  # graphemes per space, above which the spaces do not divide words
_STRAY_COMMAS = 0.01  # of the distinct numbers: those such as "rows 1,2" in a corpus with decimal points
_CAPITALS_PER_EXCEPTION = 4  # openings in upper case for each in lower case, in a sentence-cased corpus


class TextSurvey:
    """Tallies signs of the writing conventions. It keeps the vocabulary and the names, never the texts."""

    def __init__(self) -> None:
        self._signs: Counter[str] = Counter()
        self._spellings: Counter[str] = Counter()  # of words whose position does not dictate their case
        self._names: set[str] = set()
        self._numbers: set[str] = set()  # each counts once, since those in names recur

    def add(self, text: str) -> None:
        """Takes in one training text."""
        self._numbers.update(_NUMBER.findall(text))
        self._signs.update({sign: len(pattern.findall(text)) for sign, pattern in _PATTERNS.items()})
        tokens = Tokenizer().split_name(text)
        self._add_spellings(tokens, skip=sentence_starts(tokens))

    def absorb(self, other: "TextSurvey") -> None:
        """Takes in the texts of another survey."""
        self._signs.update(other._signs)
        self._spellings.update(other._spellings)
        self._names |= other._names
        self._numbers |= other._numbers

    def add_name(self, text: str) -> None:
        """Takes in a lexicon's wording. "The Mill" keeps its capital there, without making "The" a name."""
        tokens = Tokenizer().split_name(text)
        if tokens and _has_capital(tokens[0]):
            self._names.add(" ".join(tokens[:2]))
        self._add_spellings(tokens, skip={0})

    def tokenizer(self, pretokenized: bool | None = None) -> Tokenizer:
        """The tokenizer for the texts so far, whatever their order. `pretokenized` overrides what they show."""
        points = sum(bool(_has_point(number)) for number in self._numbers)
        commas = sum(bool(_has_point(exchange_separators(number))) for number in self._numbers)
        has_commas = commas > max(points, _STRAY_COMMAS * len(self._numbers))
        return replace(self._for_words(pretokenized), decimal_comma=has_commas)

    def _for_words(self, pretokenized: bool | None) -> Tokenizer:
        if self._is_unsegmented() and not pretokenized:
            return Tokenizer(unsegmented=True)
        if self._is_pretokenized() if pretokenized is None else pretokenized:
            return Tokenizer(pretokenized=True)
        if self._signs["upper-case openings"] <= _CAPITALS_PER_EXCEPTION * self._signs["lower-case openings"]:
            return Tokenizer()
        usual = {word for word, count in self._spellings.items() if count > self._spellings[lowered(word)]}
        return Tokenizer(sentence_case=True, names=frozenset(self._names | usual))

    def _add_spellings(self, tokens: Sequence[str], skip: set[int]) -> None:
        for index, token in enumerate(tokens):
            if index in skip:
                continue
            self._spellings[token] += 1
            pair = tokens[index : index + 2]
            if len(pair) == 2 and all(map(_has_capital, pair)):
                self._names.add(" ".join(pair))

    def _is_unsegmented(self) -> bool:
        signs = self._signs
        most_if_segmented = _LONGEST_MEAN_WORD * signs["spaces between them"]
        return signs["unspaced graphemes"] > max(signs["other words"], most_if_segmented)

    def _is_pretokenized(self) -> bool:
        """It takes punctuation that stands apart, or a corpus stripped of its capitals and all its marks."""
        signs = self._signs
        if signs["detached punctuation"]:
            return signs["attached punctuation"] <= signs["detached punctuation"]
        return not (signs["attached punctuation"] or signs["attached symbols"] or signs["upper-case openings"])


def _has_capital(word: str) -> bool:
    return lowered(word) != word
