"""Splits text into tokens and restores it, in any language, losing only the kind and amount of white space.

Words never carry a mark, so that a name is the same token wherever it stands. There are three marks:

    ￭   on a punctuation token, on each side where it touched its neighbour:   Ohio ￭'s (￭ big ￭) ￭?
    ▁   a token for a space in a script that is written without them
    ▿   a token before a word that stays in lower case where a sentence could start:   approx ￭. ▿ five
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from itertools import pairwise
from typing import Any, Self

import regex

JOINER, SPACE, LOWER = "￭", "▁", "▿"

# Scripts written without spaces, and their full-width punctuation.
UNSPACED = (
    r"[\p{Han}\p{Hiragana}\p{Katakana}\p{Thai}\p{Lao}\p{Khmer}\p{Myanmar}"
    r"\u3001-\u303f\u30fb\u30fc\uff70[\p{P}&&[\uff01-\uff65]]]"
)
_LETTER = r"[\p{L}\p{N}\p{M}\u00ad\u200c\u200d]"


def _piece_pattern(letter: str) -> regex.Pattern[str]:
    """A word or number; else an apostrophe with a single letter, as in a possessive; else one grapheme."""
    word = rf"(?:{letter}|(?<=\d)[.,:](?=\d))+"
    return regex.compile(rf"(?V1){word}|(?<={letter})['’]\p{{Ll}}(?!{letter})|\X")


_SPACED_PIECE = _piece_pattern(_LETTER)
_UNSEGMENTED_PIECE = _piece_pattern(f"[{_LETTER}--{UNSPACED}]")
_is_word = regex.compile(_LETTER).match
_is_unspaced = regex.compile(f"(?V1){UNSPACED}").match
_ends_sentence = regex.compile(rf"{JOINER}?\p{{Sentence_Terminal}}").fullmatch

# A mark that occurs in the text is spelled out. No other piece has letters after a per cent sign.
_SPELLINGS = {mark: f"%{ord(mark):X}" for mark in (JOINER, SPACE, LOWER)}
_SPELL_MARKS = str.maketrans(_SPELLINGS)


@dataclass(frozen=True)
class Tokenizer:
    """How one corpus is written. `TextSurvey` learns these settings."""

    pretokenized: bool = False  # split at white space and do nothing else
    unsegmented: bool = False  # each grapheme of a script without spaces is a token
    sentence_case: bool = False  # lower the first word of a sentence, and capitalise it again
    names: frozenset[str] = frozenset()  # words, and pairs of words, that keep their capital there

    def split(self, text: str) -> list[str]:
        """The tokens of a whole text."""
        tokens = self.split_name(text)
        if self.pretokenized or not self.sentence_case:
            return tokens
        starts = sentence_starts(tokens)
        uncased: list[str] = []
        for index, token in enumerate(tokens):
            uncased += self._uncase(tokens[index : index + 2]) if index in starts else [token]
        return uncased

    def split_name(self, text: str) -> list[str]:
        """The tokens of a name or phrase, with its case untouched."""
        if self.pretokenized:
            return text.split()
        tokens: list[str] = []
        for chunk in text.split():
            pieces = self._split_chunk(chunk)
            if tokens and self._touch(tokens[-1], pieces[0]):
                tokens.append(SPACE)
            tokens += pieces
        return tokens

    def join(self, tokens: Iterable[str]) -> str:
        """The text of any sequence of tokens. A mark with nothing to act on is dropped."""
        is_cased = self.sentence_case and not self.pretokenized
        return self.join_name(_capitalize_sentences(list(tokens)) if is_cased else tokens)

    def join_name(self, tokens: Iterable[str]) -> str:
        """The text of a name or phrase, with its case untouched."""
        if self.pretokenized:
            return " ".join(tokens)
        written = [SPACE, *(token for token in tokens if token != LOWER)]
        text = "".join(
            bare(token) if self._touch(previous, token) else f" {bare(token)}" for previous, token in pairwise(written)
        )
        return " ".join(text.split())

    def to_json(self) -> dict[str, Any]:
        return asdict(self) | {"names": sorted(self.names)}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        return cls(data["pretokenized"], data["unsegmented"], data["sentence_case"], frozenset(data["names"]))

    def _split_chunk(self, chunk: str) -> list[str]:
        """Splits text that has no white space, marking each cut on the punctuation beside it."""
        pattern = _UNSEGMENTED_PIECE if self.unsegmented else _SPACED_PIECE
        pieces = [piece.translate(_SPELL_MARKS) for piece in pattern.findall(chunk)]
        for index, (left, right) in enumerate(pairwise(pieces.copy())):
            if self._takes_joiner(right):
                pieces[index + 1] = JOINER + right
            elif self._takes_joiner(left):
                pieces[index] += JOINER
        return pieces

    def _takes_joiner(self, piece: str) -> bool:
        return not (_is_word(piece) or (self.unsegmented and _is_unspaced(piece)))

    def _touch(self, left: str, right: str) -> bool:
        """Whether two neighbouring tokens are written with no space between them."""
        if SPACE in (left, right):
            return False
        if left.endswith(JOINER) or right.startswith(JOINER):
            return True
        return self.unsegmented and bool(_is_unspaced(left) or _is_unspaced(right))

    def _uncase(self, opening: Sequence[str]) -> list[str]:
        """What stands for the first word of a sentence, given that word and the token after it."""
        word = opening[0]
        if _capitalized(word) != word:
            return [LOWER, word]
        is_name = word in self.names or " ".join(opening) in self.names
        return [lowered(word) if not is_name and _capitalized(lowered(word)) == word else word]


def bare(token: str) -> str:
    """The token as it stood in the text, without marks. A token that is only a mark gives ""."""
    if token in (SPACE, LOWER):
        return ""
    token = token.strip(JOINER)
    for mark, spelling in _SPELLINGS.items():
        token = token.replace(spelling, mark)
    return token


def sentence_starts(tokens: Sequence[str]) -> set[int]:
    """The positions of the first word, and of each word after a sentence's closing mark and a space."""
    starts, expecting = set(), True
    for index, token in enumerate(tokens):
        if token == LOWER or _is_word(token):
            if expecting:
                starts.add(index)
            expecting = False
        elif _ends_sentence(token):
            expecting = True
    return starts


def lowered(word: str) -> str:
    return word[:1].lower() + word[1:]


def _capitalized(word: str) -> str:
    """A word with inner capitals, such as "iPhone", has one spelling only."""
    return word if any(map(str.isupper, word[1:])) else word[:1].title() + word[1:]


def _capitalize_sentences(tokens: Sequence[str]) -> Iterator[str]:
    starts = sentence_starts(tokens)
    return (_capitalized(token) if index in starts else token for index, token in enumerate(tokens))
