"""Splits text into tokens and restores it, in any language, losing only the kind and amount of space within lines.

Words never carry a mark, so that a name is the same token wherever it stands. There are three marks:

    ￭   on a punctuation token, on each side where it touched its neighbour:   Ohio ￭'s (￭ big ￭) ￭?
    ▁   a token for a space in a script that is written without them
    ▿   a token before a word that stays in lower case where a sentence could start:   approx ￭. ▿ five

Two more are control characters, which no text may hold: `LINE` is a line break, and `TOUCH` marks the side on which a
part of a word was cut from a value, as "GB" is from 4.

In tokens a number always has a decimal point, as it has in meanings.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import asdict, dataclass
from itertools import pairwise
from typing import Any, Self

import regex

from distgen.text.numbers import exchange_separators, is_plain
from distgen.text.sentences import TERMINAL

JOINER, SPACE, LOWER = "￭", "▁", "▿"
LINE, TOUCH = "\x03", "\x01"
MINUS = (f"-{JOINER}", f"−{JOINER}")  # the tokens that can be a number's sign
_FULL_STOP = f"{JOINER}."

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
is_unspaced = regex.compile(f"(?V1){UNSPACED}").match
ends_sentence = regex.compile(f"{JOINER}?{TERMINAL}").fullmatch
_opens = regex.compile(r"[\p{Ps}\p{Pi}\p{Sm}\"]").match  # after which a hyphen joins no range
_is_address = regex.compile(r"\p{Ll}[\w-]*[_@./]\w").match  # or a file or user name

# A mark that occurs in the text is spelled out. No other piece has letters after a per cent sign.
_SPELLINGS = {mark: f"%{ord(mark):X}" for mark in (JOINER, SPACE, LOWER)}
_SPELL_MARKS = str.maketrans(_SPELLINGS)
_AROUND_MARKS = regex.compile(f" ?([{LINE}{TOUCH}]) ?")


@dataclass(frozen=True)
class Tokenizer:
    """How one corpus is written. `TextSurvey` learns these settings."""

    pretokenized: bool = False  # split at white space and do nothing else
    unsegmented: bool = False  # each grapheme of a script without spaces is a token
    sentence_case: bool = False  # lower the first word of a sentence, and capitalise it again
    names: frozenset[str] = frozenset()  # words, and pairs of words, that keep their capital there
    decimal_comma: bool = False  # texts have 1.200,5 for the token 1,200.5

    def split(self, text: str) -> list[str]:
        """The tokens of a whole text."""
        tokens = self._split(text)
        if self.pretokenized or not self.sentence_case:
            return tokens
        starts = sentence_starts(tokens)
        uncased: list[str] = []
        for index, token in enumerate(tokens):
            uncased += self._uncase(tokens[index : index + 2]) if index in starts else [token]
        return uncased

    def split_name(self, text: str) -> list[str]:
        """The tokens of a name or phrase, with its case untouched. A plain number is taken to be a meaning's."""
        return self._pieces(text) if is_plain(text) else self._split(text)

    def split_phrase(self, text: str) -> list[str]:
        """The tokens of a part of a text, with its case untouched."""
        return self._split(text)

    def shield(self, name: Sequence[str]) -> list[str]:
        """A name's tokens, marked so that "Yahoo!" ends no sentence, and "ann@example.org" gets no capital."""
        if self.pretokenized or not self.sentence_case or not name:
            return list(name)
        before, after = _is_address(self.join_name(name)), ends_sentence(name[-1])
        return [*[LOWER] * bool(before), *name, *[LOWER] * bool(after)]

    def join(self, tokens: Iterable[str]) -> str:
        """The text of any sequence of tokens. A mark with nothing to act on is dropped."""
        is_cased = self.sentence_case and not self.pretokenized
        return self.join_name(_capitalize_sentences(list(tokens)) if is_cased else tokens)

    def join_name(self, tokens: Iterable[str]) -> str:
        """The text of a name or phrase, with its case untouched."""
        tokens = map(exchange_separators, tokens) if self.decimal_comma else tokens
        if self.pretokenized:
            return _tidied(" ".join(tokens))
        written = [SPACE]
        for previous, token in pairwise([SPACE, *tokens]):
            is_second_stop = previous == LOWER and token == written[-1] == _FULL_STOP  # as after "Acme Inc."
            written += [] if token == LOWER or is_second_stop else [token]
        text = "".join(
            bare(token) if self._touch(previous, token) else f" {bare(token)}" for previous, token in pairwise(written)
        )
        return _tidied(text)

    def to_json(self) -> dict[str, Any]:
        return asdict(self) | {"names": sorted(self.names)}

    @classmethod
    def from_json(cls, data: Mapping[str, Any]) -> Self:
        settings = data["pretokenized"], data["unsegmented"], data["sentence_case"]
        return cls(*settings, frozenset(data["names"]), data.get("decimal_comma", False))

    def _split(self, text: str) -> list[str]:
        tokens = self._pieces(text)
        return list(map(exchange_separators, tokens)) if self.decimal_comma else tokens

    def _pieces(self, text: str) -> list[str]:
        if "\n" in text:
            return [token for line in text.split("\n") for token in (LINE, *self._pieces(line))][1:]
        if self.pretokenized:
            return text.split()
        tokens: list[str] = []
        for chunk in text.split():
            pieces = self._split_chunk(chunk)
            if tokens and self._touch(tokens[-1], pieces[0]):
                tokens.append(SPACE)
            tokens += pieces
        return tokens

    def _split_chunk(self, chunk: str) -> list[str]:
        """Splits text that has no white space, marking each cut on the punctuation beside it.

        A minus sign leaves the mark before it to its neighbour, so that -3 has the same tokens in "(-3)".
        """
        if chunk.isascii() and chunk.isalnum():
            return [chunk]
        pattern = _UNSEGMENTED_PIECE if self.unsegmented else _SPACED_PIECE
        pieces = [piece.translate(_SPELL_MARKS) for piece in pattern.findall(chunk)]
        for index, (left, right) in enumerate(pairwise(pieces.copy())):
            is_minus = right + JOINER in MINUS and "".join(pieces[index + 2 : index + 3])[:1].isdigit()
            if is_minus and self.unsegmented and is_unspaced(left):
                continue
            if self._takes_joiner(right) and not (is_minus and _opens(left) and self._takes_joiner(left)):
                pieces[index + 1] = JOINER + right
            elif self._takes_joiner(left):
                pieces[index] += JOINER
        return pieces

    def _takes_joiner(self, piece: str) -> bool:
        return not (_is_word(piece) or (self.unsegmented and is_unspaced(piece)))

    def _touch(self, left: str, right: str) -> bool:
        """Whether two neighbouring tokens are written with no space between them."""
        if SPACE in (left, right):
            return False
        if left.endswith(JOINER) or right.startswith(JOINER):
            return True
        return self.unsegmented and bool(is_unspaced(left) or is_unspaced(right))

    def _uncase(self, opening: Sequence[str]) -> list[str]:
        """What stands for the first word of a sentence, given that word and the token after it."""
        word = opening[0]
        if _capitalized(word) != word:
            return [LOWER, word]
        is_name = word in self.names or " ".join(opening) in self.names
        return [lowered(word) if not is_name and _capitalized(lowered(word)) == word else word]


def _tidied(text: str) -> str:
    text = " ".join(text.split())
    if text.isprintable():
        return text
    return _AROUND_MARKS.sub(r"\1", text).replace(TOUCH, "").replace(LINE, "\n").strip()


def bare(token: str) -> str:
    """The token as it stood in the text, without marks. A token that is only a mark gives ""."""
    if token in (SPACE, LOWER):
        return ""
    token = token.strip(JOINER)
    for mark, spelling in _SPELLINGS.items():
        token = token.replace(spelling, mark)
    return token


def is_sign(tokens: Sequence[str], position: int) -> bool:
    """Whether a token can be a minus sign, as in "-3" and "$-3", but not in "A-3", "2-3" or "2%-3%"."""
    if tokens[position] in MINUS:
        return True
    before = tokens[position - 1] if position else JOINER
    return tokens[position].removeprefix(JOINER) in MINUS and not (_is_word(before) or before.startswith(JOINER))


def sentence_starts(tokens: Sequence[str]) -> set[int]:
    """The positions of the first word, and of each word after a line break, or a closing mark and a space."""
    starts, expecting = set(), True
    for index, token in enumerate(tokens):
        if token == LOWER or _is_word(token):
            if expecting:
                starts.add(index)
            expecting = False
        elif token == LINE or ends_sentence(token):
            expecting = True
    return starts


def lowered(word: str) -> str:
    return word[:1].lower() + word[1:]


def opening_form(text: str) -> str:
    """A word or name as it begins a sentence. An address keeps its small letter."""
    first, space, rest = text.partition(" ")
    if _is_address(text) or not first[:1].islower():
        return text
    letters = _SPACED_PIECE.match(first)
    stop = letters.end() if letters else 1
    return _capitalized(first[:stop]) + first[stop:] + space + rest


def _capitalized(word: str) -> str:
    """A word with inner capitals, such as "iPhone", has one spelling only."""
    return word if any(map(str.isupper, word[1:])) else word[:1].title() + word[1:]


def _capitalize_sentences(tokens: Sequence[str]) -> Iterator[str]:
    starts = sentence_starts(tokens)
    return (_capitalized(token) if index in starts else token for index, token in enumerate(tokens))
