"""Mooney's Prolog facts: `parse([what,is,the,capital,?], answer(A,capital(A))).`"""

from collections.abc import Iterator

import regex

from distgen.corpus.example import Row, make_row
from distgen.corpus.limits import MAX_LINE_LENGTH
from distgen.corpus.lines import Lines
from distgen.errors import InputError

FACT_START = regex.compile(r"\s*parse\s*\(\s*\[")

_MOST_LINES = 2000
_WORD = r"'(?:[^'\\]|\\.|'')*+'|[^\s,\[\]'][^\s,\[\]]*+"
_FACT = regex.compile(
    rf"{FACT_START.pattern}\s*((?:{_WORD})(?:\s*,\s*(?:{_WORD}))*+)\s*\]\s*,(.*)\)\s*\.(?:\s*%[^']*)?"
)
_ESCAPE = regex.compile(r"\\(.)|'(')")


def read_mooney(lines: Lines, name: str) -> Iterator[Row]:
    """A fact may go on over further lines. Lines that begin with `%` are comments."""
    fact, place, start = "", "", 0
    for number, line in lines:
        line = line.strip()
        if not line or line.startswith("%"):
            continue
        if fact and (FACT_START.match(line) or (fact.endswith(".") and _FACT.fullmatch(fact))):
            yield _example(fact, place)
            fact = ""
        fact, place, start = (f"{fact} {line}", place, start) if fact else (line, f"{name}:{number}", number)
        if len(fact) > MAX_LINE_LENGTH or number - start > _MOST_LINES:
            raise InputError(
                f"{place}: the fact has over {MAX_LINE_LENGTH:,} characters or {_MOST_LINES:,} lines; end it with `).`"
            )
    if fact:
        yield _example(fact, place)


def _example(fact: str, place: str) -> Row:
    if not (parts := _FACT.fullmatch(fact)):
        return InputError(f"{place}: this is not a whole fact; write parse([word,word,...], form).")
    words = regex.findall(_WORD, parts[1])
    text = " ".join(_ESCAPE.sub(r"\1\2", word[1:-1]) if word.startswith("'") else word for word in words)
    return make_row(parts[2], [text], place)
