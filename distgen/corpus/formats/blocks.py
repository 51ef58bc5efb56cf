"""Formats that set examples apart with blank lines: sentence and form, and `id:`/`nl:`/`mrl:` entries."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from itertools import groupby

from distgen.corpus.example import Row, make_positional_row, make_row
from distgen.corpus.limits import MAX_LINE_LENGTH
from distgen.corpus.lines import Lines
from distgen.errors import InputError

MAX_BLOCK_LINES = 10_000

_BLOCK_FAULTS = {1: "this line stands alone", 2: f"this block has over {MAX_LINE_LENGTH:,} characters"}
_LABELLED_LINE = re.compile(r"(id|nl|mrl|productions)\s*:(.*)", re.IGNORECASE)


@dataclass(frozen=True)
class Entry:
    """The values under each label of one `id:`/`nl:`/`mrl:` block."""

    place: str
    id: list[str] = field(default_factory=list)
    nl: list[str] = field(default_factory=list)
    mrl: list[str] = field(default_factory=list)
    productions: list[str] = field(default_factory=list)


def read_blocks(lines: Lines, name: str) -> Iterator[Row]:
    """A sentence, its form on the next line, then a blank line."""
    for block in split_blocks(lines):
        place = f"{name}:{block[0][0]}"
        if len(block) == 2 and not is_too_long(block):
            (_, sentence), (_, form) = block
            yield make_positional_row(form, sentence, place)
        else:
            cause = _BLOCK_FAULTS.get(len(block), "this block has more than two lines")
            yield InputError(f"{place}: {cause}; write a sentence, its form on one line, then a blank line")


def read_labelled(lines: Lines, name: str) -> Iterator[Row]:
    """Blocks of `id:`, `nl:` and `mrl:` lines. The `productions:` after them only restate the meaning."""
    for entry in read_entries(lines, name):
        if isinstance(entry, InputError):
            yield entry
        else:
            yield make_row("".join(entry.mrl), entry.nl, entry.place, "".join(entry.id))


def read_entries(lines: Lines, name: str) -> Iterator[Entry | InputError]:
    return (_entry(block, name) for block in split_blocks(lines))


def is_labelled(line: str) -> bool:
    return bool(_LABELLED_LINE.match(line))


def split_blocks(lines: Lines) -> Iterator[list[tuple[int, str]]]:
    """Runs of non-blank lines, trimmed and without `//` comments. A run is cut off after the limit."""
    content = ((number, line.strip()) for number, line in lines if not is_comment(line))
    for filled, run in groupby(content, key=lambda numbered: bool(numbered[1])):
        if filled:
            yield bounded(run)


def bounded(lines: Lines) -> list[tuple[int, str]]:
    """The lines, up to the one that makes them too long for one example."""
    block, size = [], 0
    for numbered in lines:
        block.append(numbered)
        size += len(numbered[1])
        if len(block) > MAX_BLOCK_LINES or size > MAX_LINE_LENGTH:
            break
    return block


def is_too_long(block: list[tuple[int, str]]) -> bool:
    return len(block) > MAX_BLOCK_LINES or sum(len(line) for _, line in block) > MAX_LINE_LENGTH


def is_comment(line: str) -> bool:
    return line.lstrip().startswith("//")


def _entry(block: list[tuple[int, str]], name: str) -> Entry | InputError:
    entry = Entry(f"{name}:{block[0][0]}")
    in_productions = False
    for number, line in block:
        if labelled := _LABELLED_LINE.match(line):
            label, value = labelled[1].lower(), labelled[2].strip()
            in_productions = label == "productions"
            getattr(entry, label).extend([value] if value else [])
        elif in_productions:
            entry.productions.append(line)
        else:
            return InputError(f"{name}:{number}: this line has no label; begin it with id:, nl: or mrl:")
    if len(entry.id) > 1 or len(entry.mrl) > 1 or is_too_long(block):
        return InputError(f"{entry.place}: several examples run together; put a blank line between them")
    return entry
