"""Learns from a stream of texts how a corpus is written, and so which tokenizer suits it."""

from collections import Counter
from collections.abc import Sequence

import regex

from distgen.text.tokenizer import UNSPACED, Tokenizer, lowered, sentence_starts

_SIGNS = {
    # A full stop counts only at the end of a text, since tokenised corpora keep "st." and "d.c." whole.
    "attached punctuation": r"[^\s\p{P}]\p{P}*[\p{Term}--.](?!\S)|(?<!\S)[^\s.]+\.[\p{P}--.]*\s*\Z",
    "detached punctuation": r"(?<!\S)[.,](?!\S)",
    "unspaced graphemes": rf"(?={UNSPACED})\X",
    "spaces between them": rf"(?<={UNSPACED})\s+(?={UNSPACED})",
    "other words": rf"[\p{{L}}--{UNSPACED}]+",
    "upper-case openings": r"\A\W*[\p{Lu}\p{Lt}]",
    "lower-case openings": r"\A\W*\p{Ll}",
}
_PATTERNS = {sign: regex.compile(pattern, regex.V1) for sign, pattern in _SIGNS.items()}

_STRAY_PUNCTUATION = 0.02  # attached marks per text that a tokenised corpus may have by accident
_LONGEST_MEAN_WORD = 7  # graphemes per space, above which the spaces do not divide words
_CAPITALS_PER_EXCEPTION = 4  # openings in upper case for each in lower case, in a sentence-cased corpus


class TextSurvey:
    """Tallies signs of the writing conventions. It keeps the vocabulary and the names, never the texts."""

    def __init__(self) -> None:
        self._texts = 0
        self._signs: Counter[str] = Counter()
        self._spellings: Counter[str] = Counter()  # of words whose position does not dictate their case
        self._names: set[str] = set()

    def add(self, text: str) -> None:
        """Takes in one training text."""
        self._texts += 1
        self._signs.update({sign: len(pattern.findall(text)) for sign, pattern in _PATTERNS.items()})
        tokens = Tokenizer().split_name(text)
        self._add_spellings(tokens, skip=sentence_starts(tokens))

    def add_name(self, text: str) -> None:
        """Takes in a lexicon's wording. "The Mill" keeps its capital there, without making "The" a name."""
        tokens = Tokenizer().split_name(text)
        if tokens and _has_capital(tokens[0]):
            self._names.add(" ".join(tokens[:2]))
        self._add_spellings(tokens, skip={0})

    def tokenizer(self) -> Tokenizer:
        """The tokenizer for the texts so far, whatever their order."""
        if self._is_unsegmented():
            return Tokenizer(unsegmented=True)
        if self._is_pretokenized():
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
        most_if_tokenized = max(self._signs["detached punctuation"], _STRAY_PUNCTUATION * self._texts)
        return self._signs["attached punctuation"] <= most_if_tokenized


def _has_capital(word: str) -> bool:
    return lowered(word) != word
