"""Opens a corpus file, and streams it through its format's reader."""

import os
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TypeAlias

from distgen.addresses import absolute, is_local
from distgen.corpus.example import Example, Row, Unreadable, raise_errors
from distgen.corpus.formats.blocks import read_blocks, read_labelled
from distgen.corpus.formats.events import EventsFolder, read_events
from distgen.corpus.formats.mooney import read_mooney
from distgen.corpus.formats.wasp_xml import read_wasp_xml
from distgen.corpus.formats.webnlg import WEBNLG, WebNlgFiles, read_webnlg, xml_sources
from distgen.corpus.lines import Lines
from distgen.corpus.loading.detection import detect_format, no_examples
from distgen.corpus.loading.table_files import TABLE_FORMATS, open_table
from distgen.corpus.reading import AS_FOUND, Reading
from distgen.corpus.source import Source
from distgen.corpus.tables.columns import Wanted
from distgen.corpus.tables.tabular import Tabular
from distgen.errors import InputError

Reader: TypeAlias = Callable[[Source, str], Iterator[Row]]
"""Makes rows of a file, given the file's name. It raises only if it cannot go on."""

LINE_FORMATS: dict[str, Callable[[Lines, str], Iterator[Row]]] = {
    "blocks": read_blocks,
    "labelled": read_labelled,
    "mooney": read_mooney,
    "wasp-xml": read_wasp_xml,
    "events": read_events,
}
FORMATS = (*TABLE_FORMATS, *LINE_FORMATS, WEBNLG)


@dataclass(frozen=True)
class FileCorpus:
    """The examples of a file, read afresh on each iteration. Iterating stops at a bad row by raising it."""

    source: Source
    reader: Reader

    def __iter__(self) -> Iterator[Example]:
        return raise_errors(self.rows())

    def rows(self) -> Iterator[Row]:
        """Every example and every bad row. An error that ends the reading comes last, and is `Unreadable`."""
        name, row = self.source.name, None
        try:
            for row in self.reader(self.source, name):
                yield row
            if row is None:
                raise no_examples(name)
        except InputError as error:
            yield Unreadable(str(error))

    def __repr__(self) -> str:
        return f"FileCorpus({self.source.name!r})"


@dataclass
class TableReader:
    """Finds and types the columns on the first reading only."""

    format: str
    reading: Reading
    found: Tabular | None = None

    def __call__(self, source: Source, name: str) -> Iterator[Row]:
        return self.open(source).rows()

    def open(self, source: Source) -> Tabular:
        self.found = self.found or open_table(source, self.format, self.reading, Wanted.EXAMPLES)
        return self.found

    def __reduce__(self) -> tuple[type, tuple[str, Reading]]:
        return TableReader, (self.format, self.reading)


def open_corpus(
    address: str,
    format: str | None = None,
    *,
    reading: Reading = AS_FOUND,
    member: str | None = None,
    text_language: str | None = None,
    meaning_language: str | None = None,
    subset_language: str | None = None,
) -> FileCorpus | EventsFolder | WebNlgFiles:
    """The corpus in a file, a zip's `member` or a folder. The languages choose among those of a `wasp-xml` file."""
    format = format or reading.format
    if sources := webnlg_folder(address, format, reading.encoding):
        return WebNlgFiles(sources, address)
    if format in (None, "events") and is_local(address) and os.path.isdir(absolute(address)):
        return EventsFolder(address, reading.encoding)
    if is_pipe(address):
        raise InputError(f"{address}: not a regular file; a corpus is read many times, so save it to a file")
    source = Source(address, member, reading.encoding)
    format = checked_format(format or detect_format(source))
    if text_language is None and meaning_language is None and subset_language is None:
        readers: dict[str, Reader] = {**LINE_FORMATS, WEBNLG: read_webnlg}
        return FileCorpus(source, readers.get(format) or TableReader(format, reading))
    if format != "wasp-xml":
        raise InputError(f"{source.name}: a {format} file has only one language; do not choose one")
    reader = partial(
        read_wasp_xml, text_language=text_language, meaning_language=meaning_language, subset_language=subset_language
    )
    return FileCorpus(source, reader)


def webnlg_folder(address: str, format: str | None, encoding: str | None) -> tuple[Source, ...]:
    """The XML files of a folder, unless it is one of events. Empty for any other address."""
    if format not in (None, WEBNLG) or not is_local(address) or not os.path.isdir(absolute(address)):
        return ()
    return () if not format and any(Path(absolute(address)).rglob("*.events")) else xml_sources(address, encoding)


def checked_format(format: str) -> str:
    if format.lower() not in FORMATS:
        raise InputError(f"there is no corpus format {format!r}; choose from {', '.join(FORMATS)}")
    return format.lower()


def is_pipe(address: str) -> bool:
    """Whether it is there, but not as a file that can be read twice."""
    return is_local(address) and os.path.exists(path := absolute(address)) and not os.path.isfile(path)
