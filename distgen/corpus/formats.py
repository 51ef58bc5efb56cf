"""Opens a corpus file: tells its format, and streams it through that format's reader."""

import os
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from itertools import dropwhile, islice
from pathlib import PurePosixPath
from typing import TypeAlias

from distgen.corpus.addresses import absolute, is_local
from distgen.corpus.blocks import is_comment, is_labelled, read_blocks, read_labelled, split_blocks
from distgen.corpus.csv_table import read_csv
from distgen.corpus.events import EXAMPLE_HEADING, EventsFolder, read_events
from distgen.corpus.example import Example, Row, raise_errors
from distgen.corpus.jsonl import meaning_of_line, read_jsonl, starts_object, write_jsonl
from distgen.corpus.lines import Lines, decode_lines, read_lines
from distgen.corpus.source import Source
from distgen.corpus.tsv import read_tsv
from distgen.corpus.wasp_xml import read_wasp_xml
from distgen.errors import InputError

__all__ = [
    "FORMATS",
    "FileCorpus",
    "decode_lines",
    "meaning_of_line",
    "open_corpus",
    "read_lines",
    "write_jsonl",
]

Reader: TypeAlias = Callable[[Lines, str], Iterator[Row]]
"""Makes rows of a file's lines, given the file's name. It raises only if it cannot go on."""

FORMATS: dict[str, Reader] = {
    "jsonl": read_jsonl,
    "tsv": read_tsv,
    "csv": read_csv,
    "blocks": read_blocks,
    "labelled": read_labelled,
    "wasp-xml": read_wasp_xml,
    "events": read_events,
}

_SUFFIXES = {".jsonl": "jsonl", ".ndjson": "jsonl", ".tsv": "tsv", ".xml": "wasp-xml"}
_XML_START = re.compile(r"<(\?xml|!DOCTYPE|!--|examples?\b)")
_LINES_TO_INSPECT = 50


@dataclass(frozen=True)
class FileCorpus:
    """The examples of a file, read afresh on each iteration. Iterating stops at a bad row by raising it."""

    source: Source
    reader: Reader

    def __iter__(self) -> Iterator[Example]:
        return raise_errors(self.rows())

    def rows(self) -> Iterator[Row]:
        """Every example and every bad row. An error that ends the reading comes last."""
        name, row = self.source.name, None
        try:
            for row in self.reader(self.source, name):
                yield row
        except InputError as error:
            yield error
        else:
            if row is None:
                yield _no_examples(name)

    def __repr__(self) -> str:
        return f"FileCorpus({self.source.name!r})"


def open_corpus(
    address: str,
    format: str | None = None,
    *,
    member: str | None = None,
    text_language: str | None = None,
    meaning_language: str | None = None,
    subset_language: str | None = None,
) -> FileCorpus | EventsFolder:
    """The corpus in a file, a zip's `member` or a folder. The languages choose among those of a `wasp-xml` file."""
    if format in (None, "events") and is_local(address) and os.path.isdir(absolute(address)):
        return EventsFolder(address)
    _refuse_pipe(address)
    source = Source(address, member)
    format = format or detect_format(source)
    if format not in FORMATS:
        raise InputError(f"there is no corpus format {format!r}; choose from {', '.join(FORMATS)}")
    if text_language is None and meaning_language is None and subset_language is None:
        return FileCorpus(source, FORMATS[format])
    if format != "wasp-xml":
        raise InputError(f"{source.name}: a {format} file has only one language; do not choose one")
    reader = partial(
        read_wasp_xml, text_language=text_language, meaning_language=meaning_language, subset_language=subset_language
    )
    return FileCorpus(source, reader)


def detect_format(source: Source) -> str:
    """The format that a file's first lines show, else the one that its name suggests."""
    head = first_lines(source)
    if not head:
        raise _no_examples(source.name)
    suffix = PurePosixPath((source.member or source.address.partition("?")[0]).lower().removesuffix(".gz")).suffix
    if format := _marked_format(head[0][1].strip()) or _SUFFIXES.get(suffix):
        return format
    tabbed = ["\t" in line.strip() for _, line in head if line.strip()]
    if 2 * sum(tabbed) > len(tabbed):
        return "tsv"
    if suffix == ".csv":
        return "csv"
    if suffix != ".json" and any(len(block) == 2 for block in split_blocks(head)):  # two lines of JSON look alike
        return "blocks"
    raise InputError(
        f"{source.name}:{head[0][0]}: not a known corpus format; write a text, a tab and a meaning "
        'on each line, or JSON Lines like {"meaning": "...", "text": "..."}'
    )


def first_lines(source: Source) -> list[tuple[int, str]]:
    """Enough of a file to tell its format, from the first line that is neither blank nor a comment."""
    lines = ((number, line) for number, line in source if not is_comment(line))
    return list(islice(dropwhile(lambda numbered: not numbered[1].strip(), lines), _LINES_TO_INSPECT))


def _marked_format(line: str) -> str | None:
    if starts_object(line):
        return "jsonl"
    if _XML_START.match(line):
        return "wasp-xml"
    if EXAMPLE_HEADING.fullmatch(line):
        return "events"
    return "labelled" if is_labelled(line) and "\t" not in line else None


def _refuse_pipe(address: str) -> None:
    if is_local(address) and os.path.exists(path := absolute(address)) and not os.path.isfile(path):
        raise InputError(f"{address}: not a regular file; a corpus is read many times, so save it to a file")


def _no_examples(name: str) -> InputError:
    return InputError(f"{name}: there are no examples in this file; check that it is the right one")
