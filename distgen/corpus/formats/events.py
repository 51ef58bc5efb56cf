"""The events format of Liang et al. 2009: a record on each line, as tab-separated `<mark><field>:<value>` cells."""

import re
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import dropwhile, takewhile
from pathlib import Path

from distgen.addresses import absolute
from distgen.corpus.example import Example, Row, make_row, raise_errors
from distgen.corpus.formats.blocks import MAX_BLOCK_LINES, bounded, is_too_long
from distgen.corpus.limits import MAX_LINE_LENGTH
from distgen.corpus.lines import Lines, read_lines
from distgen.errors import InputError
from distgen.meaning.notations.records import records

EXAMPLE_HEADING = re.compile(r"Example_\S+")

_RECORD_LINE = re.compile(r"\.(?:id|type):")
_CELL = re.compile(r"([.@#:$])([^:]+):(.*)")
_INTEGER = re.compile(r"[+-]?[0-9]{1,15}")
_ALIGNMENT = re.compile(r"[-0-9\s]+")
_EMPTY = ("--", "")


def read_events(lines: Lines, name: str) -> Iterator[Row]:
    """The one-file form: `Example_N`, the text, the records, and an alignment that is never an input."""
    block: list[tuple[int, str]] = []
    size = 0
    for number, line in lines:
        if block and EXAMPLE_HEADING.fullmatch(line.strip()):
            yield _example(block, name)
            block, size = [], 0
        if line.strip():
            block.append((number, line.strip()))
            size += len(line)
        if len(block) > MAX_BLOCK_LINES or size > MAX_LINE_LENGTH:
            raise _too_long(f"{name}:{block[0][0]}")
    if block:
        yield _example(block, name)


@dataclass(frozen=True)
class EventsFolder:
    """The pairs of NAME.events and NAME.text in a local folder and those below it, in order of name."""

    address: str
    encoding: str | None = None

    def __iter__(self) -> Iterator[Example]:
        return raise_errors(self.rows())

    def rows(self) -> Iterator[Row]:
        files = Path(absolute(self.address)).rglob("[!.]*")
        stems = sorted({str(path.with_suffix("")) for path in files if path.suffix in (".events", ".text")})
        if not stems:
            yield InputError(
                f"{self.address}: this folder has no NAME.events and NAME.text, and no XML; name a corpus file"
            )
        for stem in stems:
            try:
                meaning = _meaning(_filled_lines(f"{stem}.events", self.encoding), f"{stem}.events")
                text = " ".join(line for _, line in _filled_lines(f"{stem}.text", self.encoding))
                yield make_row(meaning, [text], f"{stem}.events:1")
            except InputError as error:
                yield error


def _filled_lines(address: str, encoding: str | None) -> list[tuple[int, str]]:
    lines = bounded((n, line.strip()) for n, line in read_lines(address, encoding) if line.strip())
    if is_too_long(lines):
        raise _too_long(address)
    return lines


def _example(block: list[tuple[int, str]], name: str) -> Row:
    (number, heading), *body = block
    place = f"{name}:{number}"
    if not EXAMPLE_HEADING.fullmatch(heading):
        return InputError(f"{place}: the example has no heading; put a line like Example_1 above its text")
    text = list(takewhile(lambda numbered: not _RECORD_LINE.match(numbered[1]), body))
    from_last = dropwhile(lambda numbered: _ALIGNMENT.fullmatch(numbered[1]), reversed(body[len(text) :]))
    try:
        return make_row(_meaning(list(from_last)[::-1], name), [" ".join(line for _, line in text)], place)
    except InputError as error:
        return error


def _meaning(lines: Lines, name: str) -> str:
    scenario = tuple(_record(line, f"{name}:{number}") for number, line in lines)
    return records.write(scenario) if scenario else ""


def _record(line: str, place: str) -> records.Record:
    type_ = ""
    fields: list[tuple[str, records.Value]] = []
    for cell in filter(None, map(str.strip, line.split("\t"))):
        parts = _CELL.fullmatch(cell)
        if not parts or (parts[1] == "." and parts[2] not in ("id", "type")):
            raise InputError(f"{place}: {cell[:40]!r} is not a field; write .type:NAME, @field:word or #field:12")
        mark, field, value = parts[1], parts[2], parts[3].strip()
        if mark == ".":
            type_ = value if field == "type" else type_
        elif value not in _EMPTY:
            if mark == "#" and not _INTEGER.fullmatch(value):
                raise InputError(f"{place}: {cell[:40]!r} is not an integer; mend it, or mark the field with @")
            fields.append((field, int(value) if mark == "#" else value))
    if not type_:
        raise InputError(f"{place}: the record has no type; add a cell like .type:NAME")
    return records.Record(type_, tuple(fields))


def _too_long(place: str) -> InputError:
    return InputError(
        f"{place}: the example has over {MAX_BLOCK_LINES:,} lines or {MAX_LINE_LENGTH:,} characters; split it"
    )
