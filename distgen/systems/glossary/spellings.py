"""Finding wordings in a text, whatever their case, accents or way of writing a number."""

import functools
import re
import unicodedata
from collections.abc import Callable, Container, Iterable, Sequence

from distgen.systems.names import name_as_words
from distgen.text.numbers import format_number, read_number, write_number
from distgen.text.tokenizer import bare

Spelling = tuple[str, ...]  # folded tokens
Context = tuple[str, str]  # the folded tokens on either side

# Ways of writing out a name. Of those that fit a corpus equally well, the first is taken.
STYLES: dict[str, Callable[[str], str]] = {
    "words": name_as_words,
    "given": str,
    "title": lambda name: " ".join(word[:1].upper() + word[1:] for word in name_as_words(name).split()),
    "upper": lambda name: name_as_words(name).upper(),
}
NUMBER_STYLES: dict[str, Callable[[str], str]] = {  # named by how each writes 1000; "?" pads only fractions
    f"1{',' * grouped}000{'.' * bool(places)}{('0' if pad_whole else '?') * places}": functools.partial(
        format_number, grouped=grouped, places=places, pad_whole=pad_whole
    )
    for grouped in (False, True)
    for places, pad_whole in ((0, False), (1, True), (2, False), (2, True), (3, True))
}
_ACCENT = re.compile("[\u0300-\u036f]")
_DECIMAL_COMMA = re.compile(r"(?<=\d),(?=\d{1,2}\Z)")


@functools.lru_cache(maxsize=65536)
def fold(token: str) -> str:
    word = bare(token)
    if (number := read_number(_DECIMAL_COMMA.sub(".", word))) == number:
        return write_number(number)
    return _ACCENT.sub("", unicodedata.normalize("NFD", word.casefold()))


@functools.lru_cache(maxsize=65536)
def amount_of(folded: str) -> float | None:
    return number if (number := read_number(folded)) == number else None


def context_of(text: Spelling, start: int, stop: int) -> Context:
    return text[start - 1] if start else "", text[stop] if stop < len(text) else ""


def occurrences(text: Spelling, spellings: Container[Spelling], lengths: dict[str, list[int]]) -> list[tuple[int, int]]:
    """The spans that are among the spellings, longest first. `lengths` is their `index`."""
    spans = [
        (start, start + size)
        for start, word in enumerate(text)
        for size in lengths.get(word, ())
        if start + size <= len(text) and text[start : start + size] in spellings
    ]
    return sorted(spans, key=lambda span: span[0] - span[1])


def index(spellings: Iterable[Spelling]) -> dict[str, list[int]]:
    """The lengths of the spellings that begin with each word."""
    lengths: dict[str, list[int]] = {}
    for spelling in spellings:
        if len(spelling) not in lengths.setdefault(spelling[0], []):
            lengths[spelling[0]].append(len(spelling))
    return lengths


def around(inner: Sequence[str], outer: Sequence[str]) -> Spelling | None:
    """What is left of a spelling without a shorter one within it."""
    starts = (n for n in range(len(outer) - len(inner) + 1) if outer[n : n + len(inner)] == inner)
    start = next(starts, None) if len(inner) < len(outer) else None
    return None if start is None else (*outer[:start], *outer[start + len(inner) :])
