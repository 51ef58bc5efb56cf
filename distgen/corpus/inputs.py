"""The inputs of `generate` and `parse`: one for each line or row, in order, whether good, blank or bad."""

import sys
from collections.abc import Callable, Iterable, Iterator
from typing import Any, NamedTuple

from distgen.corpus.addresses import redact
from distgen.corpus.example import tidy
from distgen.corpus.jsonl import meaning_of_line
from distgen.corpus.lines import decode_lines, read_lines
from distgen.corpus.reading import Reading
from distgen.errors import InputError

MEANING, TEXT = "meaning", "text"


class Input(NamedTuple):
    place: str
    line: str  # a canonical meaning, or a text; empty if the line was blank or bad
    fault: str = ""  # what is wrong with it, and the remedy


def read_inputs(address: str | None, side: str, reading: Reading) -> Iterator[Input]:
    """Those of a file, or of standard input, each as soon as it arrives. `side` is MEANING or TEXT."""
    from_file = address not in (None, "-")
    for number, line in read_lines(str(address)) if from_file else decode_lines(sys.stdin.buffer):
        yield _input(f"{redact(str(address)) if from_file else '<stdin>'}:{number}", line, side)


def is_single(given: Any) -> bool:
    """Whether a Python caller gave one input, and not many."""
    return isinstance(given, str)


def as_inputs(given: Iterable[Any], side: str, reading: Reading) -> Iterator[Input]:
    """Those that a Python caller gives."""
    return (_input(f"{side} {number}", line, side) for number, line in enumerate(given, 1))


def _input(place: str, line: str, side: str) -> Input:
    read: Callable[[str], str] = meaning_of_line if side == MEANING else tidy
    try:
        return Input(place, read(line))
    except InputError as error:
        return Input(place, "", str(error))
