"""The one matcher: where wordings stand in the characters of a text.

A text is read as *atoms*: numbers, runs of letters, and single graphemes of scripts without spaces. A wording matches
where its atoms follow each other, whatever lies between them. So "4" is found in "4GB" and "$4", but not in "4.5" or
"-4", and "Washington, D.C." is found in "washington dc".
"""

import bisect
import functools
import itertools
from collections.abc import Container, Iterable, Iterator, Sequence
from typing import NamedTuple

import regex

from distgen.text.sentences import possible_end
from distgen.text.tokenizer import JOINER, UNSPACED, Tokenizer, bare
from distgen.values.folding import fold

Key = tuple[str, ...]  # the atoms of a wording
Context = tuple[str, str]  # the atom or mark on either side of a span
_LETTER = rf"[\p{{L}}\p{{M}}--{UNSPACED}]"
_ATOM = regex.compile(
    rf"""(?V1x)
    (?: (?<! [\d%)\]] | {_LETTER} ) - )? \d+ (?: [.,:] \d+ )*
    | (?<! {_LETTER} | \. ) (?: {_LETTER} \. )+ {_LETTER} (?! {_LETTER} )      # initials
    | {_LETTER}{{1,2}} (?: [+\#]++ | - ) (?! \w )                              # c++, or the grade A-
    | {_LETTER}+
    | (?= \p{{L}} ) \X"""
)
_is_spaced_letter = regex.compile(rf"(?V1){_LETTER}|\d").match


class Span(NamedTuple):
    start: int
    stop: int


class Pattern(NamedTuple):
    """A wording, ready to be looked for."""

    key: Key
    before: str  # the punctuation that it begins with, folded; all of it, if it has no atoms
    after: str


class Passage:
    """A text with its atoms."""

    def __init__(self, text: str) -> None:
        self.text, self.folded = text, fold(text)
        found = list(_ATOM.finditer(self.folded))
        self.atoms = tuple(atom if (atom := match[0])[-1].isdigit() else atom.replace(".", "") for match in found)
        self.spans = [match.span() for match in found]
        self.places: dict[str, list[int]] = {}
        for number, atom in enumerate(self.atoms):
            self.places.setdefault(atom, []).append(number)

    def find(self, pattern: Pattern) -> list[Span]:
        """A span takes in the wording's outer punctuation where the text has it too."""
        key = pattern.key
        if key and key[0] not in self.places:
            return []
        if not key:
            whole = regex.finditer(rf"(?<!\S){regex.escape(pattern.before)}(?=[\s.,;:!?)]|\Z)", self.folded)
            return [Span(*match.span()) for match in whole if pattern.before]
        firsts = (first for first in self.places.get(key[0], ()) if self.atoms[first : first + len(key)] == key)
        return [self._span(first, first + len(key), pattern) for first in firsts]

    def find_inflected(self, key: Key, stem: int, most: int) -> Iterator[tuple[Span, str]]:
        """Where the last atom keeps `stem` letters and has another ending of up to `most`.

        Gives the span of what is the same, and the letters that the wording loses.
        """
        for last, atom in enumerate(self.atoms):
            first = last + 1 - len(key)
            if atom[:stem] == key[-1][:stem] and atom != key[-1] and first >= 0 and self.atoms[first:last] == key[:-1]:
                same = next((n for n, (a, b) in enumerate(zip(atom, key[-1], strict=False)) if a != b), len(key[-1]))
                if 0 < len(atom) - same <= most:
                    yield Span(self.spans[first][0], self.spans[last][0] + same), key[-1][same:]

    def words(self) -> list[tuple[Span, Key]]:
        """The text's atoms, but together where they touch or an apostrophe joins them: "5pm", "o'clock"."""
        found: list[tuple[Span, Key]] = []
        for atom, (start, stop) in zip(self.atoms, self.spans, strict=True):
            gap = self.folded[found[-1][0].stop : start] if found else " "
            if gap == "'" or (not gap and _is_spaced_letter(atom) and _is_spaced_letter(self.folded, start - 1)):
                found[-1] = Span(found[-1][0].start, stop), (*found[-1][1], atom)
            else:
                found.append((Span(start, stop), (atom,)))
        return found

    def touching(self, span: Span) -> tuple[str, str]:
        """The letters and digits that are in one word with the span, before it and after it."""
        start, stop = span
        while start and _is_spaced_letter(self.folded, start - 1) and _is_spaced_letter(self.folded, start):
            start -= 1
        while _is_spaced_letter(self.folded, stop) and _is_spaced_letter(self.folded, stop - 1):
            stop += 1
        return self.folded[start : span.start], self.folded[span.stop : stop]

    def code(self, span: Span) -> str:
        """The word that has these digits after letters, as "mp3" has; empty if there is none."""
        before, after = self.touching(span)
        return before + self.folded[span.start : span.stop] + after if before[:1].isalpha() else ""

    def context(self, start: int, stop: int) -> Context:
        before, after = self.folded[:start].rstrip(), self.folded[stop:].lstrip()
        return (
            self._atom_ending.get(len(before), before[-1:]),
            self._atom_starting.get(len(self.folded) - len(after), after[:1]),
        )

    def opens_sentence(self, start: int) -> bool:
        """Whether a capital here may be due to its place. It may be so after an abbreviation too."""
        previous = start
        while previous and not self.text[previous - 1].isalnum():
            previous -= 1
        return not previous or bool(possible_end(self.text, previous, start))

    def _span(self, first: int, stop: int, pattern: Pattern) -> Span:
        start, end = self.spans[first][0], self.spans[stop - 1][1]
        return Span(
            start - len(pattern.before) * self.folded.endswith(pattern.before, 0, start),
            end + len(pattern.after) * self.folded.startswith(pattern.after, end),
        )

    @functools.cached_property
    def _atom_starting(self) -> dict[int, str]:
        return {start: atom for atom, (start, _) in zip(self.atoms, self.spans, strict=True)}

    @functools.cached_property
    def _atom_ending(self) -> dict[int, str]:
        return {stop: atom for atom, (_, stop) in zip(self.atoms, self.spans, strict=True)}


@functools.lru_cache(maxsize=1 << 16)
def pattern_of(wording: str) -> Pattern:
    passage = Passage(wording.strip())
    if not passage.atoms:
        return Pattern((), passage.folded, "")
    return Pattern(passage.atoms, passage.folded[: passage.spans[0][0]], passage.folded[passage.spans[-1][1] :])


def key_of(wording: str) -> Key:
    return pattern_of(wording).key


class Index:
    """Many wordings, to be looked for at once."""

    def __init__(self, keys: Iterable[Key]) -> None:
        self._keys = set(keys) - {()}
        self._lengths: dict[str, set[int]] = {}
        for key in self._keys:
            self._lengths.setdefault(key[0], set()).add(len(key))

    def find(self, passage: Passage) -> list[tuple[Span, Key]]:
        """Every occurrence, the longest first."""
        found = [
            (Span(passage.spans[first][0], passage.spans[first + size - 1][1]), key)
            for first, atom in enumerate(passage.atoms)
            for size in self._lengths.get(atom, ())
            if len(key := passage.atoms[first : first + size]) == size and key in self._keys
        ]
        return sorted(found, key=lambda entry: entry[0].start - entry[0].stop)


class Tokens:
    """A tokenised text, for the systems that deal in whole tokens. Spans count tokens."""

    def __init__(self, tokens: Sequence[str]) -> None:
        words = [
            " " * (not (token.startswith(JOINER) or previous.endswith(JOINER))) + bare(token)
            for previous, token in itertools.pairwise([JOINER, *tokens])
        ]
        self._starts = list(itertools.accumulate(map(len, words), initial=0))
        self.passage = Passage("".join(words))

    def find(self, wordings: Iterable[str]) -> list[Span]:
        spans = (span for wording in wordings for span in self.passage.find(pattern_of(wording)))
        return list(dict.fromkeys(own for span in spans if (own := self.whole(span))))

    def whole(self, span: Span) -> Span | None:
        """The tokens of a span of characters; none if one of them has further letters or digits."""
        first, stop = bisect.bisect_right(self._starts, span.start) - 1, bisect.bisect_left(self._starts, span.stop)
        rest = self.passage.text[self._starts[first] : span.start] + self.passage.text[span.stop : self._starts[stop]]
        return None if any(map(str.isalnum, rest)) else Span(first, stop)


@functools.lru_cache(maxsize=1 << 16)
def as_in_tokens(wording: str, tokenizer: Tokenizer) -> str:
    """A wording as `Tokens` would have it, where numbers have decimal points."""
    return Tokens(tokenizer.split_name(wording)).passage.text if tokenizer.decimal_comma else wording


def outermost(spans: Iterable[Span]) -> list[Span]:
    """The matches that lie within no other, from left to right."""
    own = set(spans)
    return sorted(a for a in own if not any(b != a and b.start <= a.start and a.stop <= b.stop for b in own))


def is_free(span: tuple[int, int], taken: Container[int]) -> bool:
    return not any(map(taken.__contains__, range(*span)))
