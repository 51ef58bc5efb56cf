"""Where the sentences of a text end.

A full stop is no end inside a value, before a small letter, or after an ordinal or an abbreviation. After those two
it is one all the same if the next word is known to begin sentences (Kiss and Strunk 2006).
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Self

import regex

TERMINAL = r"\p{Sentence_Terminal}"

_CLOSER = r"""[\p{Pe}\p{Pf}"']"""
_SPACED_CLOSER = rf"{_CLOSER}|[\p{{Pi}}*_]| \p{{Pf}}"  # before a space: also as in German, Markdown and French
_WIDE_TERMINAL = "[。！？]"  # needs no space after it
_QUOTATIVE = "と|って"  # with these a Japanese sentence goes on after a quotation
_END = regex.compile(
    rf" ?{TERMINAL}+(?:{_SPACED_CLOSER})*(?:\s+|\Z)"
    rf"|{_WIDE_TERMINAL}++(?!{_CLOSER}+(?:{_QUOTATIVE})){_CLOSER}*\s*"
    r"|\s*\n\s*",
    regex.V1,
)
_WORD_BEFORE = regex.compile(r"(?r)[\p{L}\p{M}\d]+(?:[.,][\p{L}\p{M}\d]+)*\Z")
_WORD_AFTER = regex.compile(r"[\p{Ps}\p{Pi}\"'¡¿]*([\p{L}\p{M}]*)")
_WORD = regex.compile(r"([\p{L}\p{M}]+)(\.?)")

_LONGEST_ORDINAL = 3  # digits; a longer number before a stop is a year or an amount
_LONGEST_TITLE = 2  # letters of a capitalised word, such as "St", that is an abbreviation without any evidence
_LONGEST_LEARNED_TITLE = 3  # letters of one, such as "Mrs", that the corpus must show to be one
_LONGEST_CLIPPED = 2  # letters of a small word, such as "ca", that may be an abbreviation although a dictionary has it
_LONGEST_ABBREVIATION = 6  # letters


class Region(NamedTuple):
    """A stretch of a text that states a value. No sentence ends inside it."""

    start: int
    stop: int
    kind: str


class SentenceSpan(NamedTuple):
    """A sentence's words run from `start` to `marks`. Its closing marks and the space after them run on to `stop`."""

    start: int
    marks: int
    stop: int


@dataclass(frozen=True)
class Splitter:
    """What a corpus shows about its full stops. The defaults serve for a text of which nothing is known."""

    is_cased: bool = True  # sentences begin with capitals
    has_ordinal_dots: bool = False  # "2." can mean "second"
    abbreviations: frozenset[str] = frozenset()
    starters: frozenset[str] = frozenset()  # words, and kinds of value, that can begin a sentence

    def split(self, text: str, regions: Sequence[Region] = ()) -> list[SentenceSpan]:
        """The sentences of a text, which between them have all its characters."""
        spans, start = [], 0
        for end in _END.finditer(text):
            marks = self._marks_start(text, end.start(), end.end(), regions)
            if marks is not None and marks > start:
                spans.append(SentenceSpan(start, marks, end.end()))
                start = end.end()
        if start < len(text):
            spans.append(SentenceSpan(start, len(text), len(text)))
        return spans

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {"abbreviations": sorted(self.abbreviations), "starters": sorted(self.starters)}

    @classmethod
    def from_json(cls, content: Mapping[str, Any]) -> Self:
        words = {name: frozenset(content[name]) for name in ("abbreviations", "starters")}
        return cls(content["is_cased"], content["has_ordinal_dots"], **words)

    def _marks_start(self, text: str, start: int, stop: int, regions: Sequence[Region]) -> int | None:
        """Where the closing marks begin, if this run of marks and space ends a sentence.

        A value or an abbreviation keeps its own marks.
        """
        around = next((region for region in regions if region.start <= start < region.stop), None)
        if around and around.stop > stop:
            return None
        marks = around.stop if around else start
        if not around and text[start] == "." and _word_before(text, start) in self.abbreviations:
            marks += 1
        if stop == len(text) or "\n" in text[start:stop]:
            return marks
        following = _opening(text, stop, regions)
        is_value = any(region.start == stop for region in regions)
        if self.is_cased and following[:1].islower() and not is_value:
            return None
        if around:
            return marks if marks < len(text[:stop].rstrip()) or following in self.starters else None
        if text[start:stop].rstrip() != ".":
            return marks
        word = _word_before(text, start)
        if _is_title(word) and not any(region.stop == start for region in regions):
            return marks if following in self.starters and not is_value else None
        if self._is_doubtful(word) and following not in self.starters:
            return None
        return marks

    def _is_doubtful(self, word: str) -> bool:
        """Whether a full stop may belong to this word."""
        if word.isdigit():
            return self.has_ordinal_dots and len(word) <= _LONGEST_ORDINAL
        return word in self.abbreviations or ("." in word and word.replace(".", "").isalpha())


def possible_end(text: str, start: int, stop: int) -> str:
    """The first marks and space within a stretch of text that could end a sentence, whatever the words around them."""
    match = _END.search(text, start, stop + 1)
    return match[0] if match and match.start() < stop else ""


def learn_splitter(
    texts: Sequence[tuple[str, Sequence[Region]]],
    is_cased: bool,
    has_ordinal_dots: bool,
    may_be_word: Callable[[str], bool] = str.isalpha,
) -> Splitter:
    """Learn a corpus's abbreviations, and then the words that follow the stops which are beyond doubt.

    `may_be_word` is false for what the language's dictionary lacks, such as "approx".
    """
    starters = {word.capitalize() for text, _ in texts for word, _ in _WORD.findall(text) if word.islower()}
    starters |= {_opening(text, 0, regions) for text, regions in texts}
    starters.discard("")
    dotted = _always_dotted(texts) if is_cased else {}
    abbreviations = frozenset(word for word in dotted if _is_abbreviation(word, dotted[word], starters, may_be_word))
    cautious = Splitter(is_cased, has_ordinal_dots, abbreviations)
    for text, regions in texts:
        starters |= {_opening(text, span.start, regions) for span in cautious.split(text, regions)}
    return Splitter(is_cased, has_ordinal_dots, abbreviations, frozenset(starters - {""}))


class _Dot(NamedTuple):
    """What stands around one occurrence of a word and its dot."""

    follows_number: bool
    next_character: str  # empty at the end of a line
    next_opening: str  # the next word, or the kind of the next value
    precedes_value: bool


def _always_dotted(texts: Iterable[tuple[str, Sequence[Region]]]) -> dict[str, list[_Dot]]:
    """The short words that never lack a dot. A dot after a whole value says nothing about its last word."""
    undotted, dots = set(), defaultdict[str, list[_Dot]](list)
    for text, regions in texts:
        for match in _WORD.finditer(text):
            word = match[1]
            if not match[2]:
                undotted.add(word)
            elif len(word) <= _LONGEST_ABBREVIATION and all(region.stop != match.end(1) for region in regions):
                following = len(text) - len(text[match.end() :].lstrip(" \xa0\u202f"))
                dot = _Dot(
                    follows_number=text[: match.start()].rstrip()[-1:].isdigit(),
                    next_character=text[following : following + 1].strip(),
                    next_opening=_opening(text, following, regions),
                    precedes_value=any(region.start == following for region in regions),
                )
                dots[word].append(dot)
    return {word: dots[word] for word in dots.keys() - undotted}


def _is_abbreviation(word: str, dots: Sequence[_Dot], starters: set[str], may_be_word: Callable[[str], bool]) -> bool:
    """Whether a sentence has been seen to go on after a word, or it leads up to something, as "Mrs." and "ca." do.

    A word that follows a number is a unit, and leads up to nothing.
    """
    if any(dot.next_character.islower() or dot.next_character == "," for dot in dots):
        return True
    if all(dot.follows_number for dot in dots):
        return False
    if word.istitle() and len(word) <= _LONGEST_LEARNED_TITLE:
        ends = sum(not dot.next_character or (dot.next_opening in starters and not dot.precedes_value) for dot in dots)
        return 2 * ends < len(dots)
    if not word.islower() or (len(word) > _LONGEST_CLIPPED and may_be_word(word)):
        return False
    return all(dot.next_character and dot.next_opening not in starters for dot in dots)


def _is_title(word: str) -> bool:
    return word.isalpha() and word.istitle() and len(word) <= _LONGEST_TITLE


def _word_before(text: str, position: int) -> str:
    match = _WORD_BEFORE.search(text, 0, position)
    return match[0] if match else ""


def _opening(text: str, position: int, regions: Sequence[Region]) -> str:
    """The word that begins here, or the kind of the value that does."""
    if region := next((region for region in regions if region.start == position), None):
        return region.kind
    match = _WORD_AFTER.match(text, position)
    return match[1] if match else ""
