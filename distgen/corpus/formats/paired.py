"""Meanings in one file and their texts in another, line for line."""

from collections.abc import Callable, Iterator
from itertools import zip_longest

from distgen.corpus.example import Row, make_row
from distgen.corpus.lines import Lines
from distgen.corpus.source import Source
from distgen.errors import InputError


def read_paired(
    lines: Lines, name: str, texts: Source, meaning_of: Callable[[str], str], quoted: bool = False
) -> Iterator[Row]:
    """`quoted` says that each text stands in quotes that are no part of it."""
    for meaning_line, text_line in zip_longest(lines, texts):
        if meaning_line is None or text_line is None:
            longer, shorter = (name, texts.name) if meaning_line else (texts.name, name)
            number = (meaning_line or text_line)[0]
            raise InputError(f"{longer}:{number}: {shorter} ends before this line; give both the same number of lines")
        (number, meaning), text = meaning_line, text_line[1].strip()
        if not text and not meaning.strip():
            continue
        if quoted and not (len(text) > 1 and text[0] == text[-1] and text[0] in "'\""):
            yield InputError(f"{texts.name}:{number}: the text is not in quotes; add them, or do not set `quoted`")
            continue
        place = f"{name}:{number}"
        try:
            yield make_row(meaning_of(meaning), [text[1:-1] if quoted else text], place)
        except InputError as error:
            yield error.at(place)
