"""A large corpus in pieces that workers can read apart: files, byte ranges of JSON Lines, and row groups of Parquet."""

import dataclasses
import fnmatch
import functools
import io
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import IO

from distgen.addresses import join, locate
from distgen.corpus.example import Example, Row, Unreadable, raise_errors
from distgen.corpus.formats.arrow import row_groups, table_of_parquet
from distgen.corpus.limits import MAX_LINE_LENGTH
from distgen.corpus.lines import decode, scan_lines
from distgen.corpus.loading.jsonl import jsonl_items
from distgen.corpus.loading.opening import FileCorpus, TableReader
from distgen.corpus.source import Source
from distgen.corpus.tables.table import rows_of_objects
from distgen.corpus.tables.tabular import Tabular
from distgen.errors import InputError

LARGE = 8 << 20  # bytes of a corpus that workers read
_PIECES, _SMALLEST, _LARGEST = 64, 1 << 19, 3 << 20  # that are aimed at; and the bytes of one
_PART_SUFFIXES = (".jsonl", ".ndjson", ".parquet", ".jsonl.gz", ".csv", ".tsv")


@dataclass(frozen=True)
class Piece:
    """The lines that begin from byte `start` up to `stop`, or those row groups. Without a `layout`, all of the file."""

    corpus: FileCorpus
    size: int  # of the file
    start: int = 0
    stop: int = 0
    layout: Tabular | None = None  # the columns that were found for the whole file, without its rows
    lines_before: int = 0

    def __iter__(self) -> Iterator[Example]:
        return raise_errors(self.rows())

    def rows(self) -> Iterator[Row]:
        if self.layout is None:
            yield from self.corpus.rows()
            return
        source = self.corpus.source
        try:
            if self._is_parquet():
                rows = table_of_parquet(source, range(self.start, self.stop)).rows
            else:
                rows = functools.partial(rows_of_objects, functools.partial(jsonl_items, self._lines(), source.name))
            yield from dataclasses.replace(self.layout, table=dataclasses.replace(self.layout.table, rows=rows)).rows()
        except InputError as error:
            yield Unreadable(str(error))

    def count_lines(self) -> int | None:
        """None where this machine lacks the file."""
        if file_size(self.corpus.source.address) != self.size:
            return None
        content = b"" if self.layout is None or self._is_parquet() else self._bytes()
        return content.count(b"\n") + content.count(b"\r") - content.count(b"\r\n")

    def _is_parquet(self) -> bool:
        return isinstance(self.corpus.reader, TableReader) and self.corpus.reader.format == "parquet"

    def _lines(self) -> Iterator[tuple[int, str]]:
        name = self.corpus.source.name
        for number, line in scan_lines(*decode(io.BytesIO(self._bytes()), name, False, "UTF-8")):
            if isinstance(line, InputError):
                raise line.at(f"{name}:{self.lines_before + number}")
            yield self.lines_before + number, line

    def _bytes(self) -> bytes:
        with self.corpus.source.open(seekable=True) as stream:
            start, stop = (_line_start(stream, min(position, self.size)) for position in (self.start, self.stop))
            stream.seek(start)
            return stream.read(stop - start)


def _line_start(stream: IO[bytes], position: int) -> int:
    """That of the first line which begins at this position or later."""
    if not position:
        return 0
    stream.seek(position - 1)
    while chunk := stream.read(1 << 14):
        if (end := chunk.find(b"\n")) >= 0:
            return stream.tell() - len(chunk) + end + 1
    return stream.tell()


def file_size(address: str) -> int | None:
    file_system, path = locate(address)
    try:
        info = file_system.get_file_info(path)
    except OSError:
        return None
    return int(info.size) if info.is_file else None


def pieces_of(corpora: Sequence[object]) -> list[Piece]:
    """In order. Empty unless all of them are files, and large together. The pieces depend on the files alone."""
    files = [own for own in corpora if isinstance(own, FileCorpus) and own.source.content is None]
    sizes = [file_size(own.source.address) or 0 for own in files]
    if len(files) < len(corpora) or sum(sizes) < LARGE:
        return []
    step = max(_SMALLEST, min(_LARGEST, sum(sizes) // _PIECES))
    return [piece for own, size in zip(files, sizes, strict=True) for piece in _cut(own, size, step)]


def _cut(corpus: FileCorpus, size: int, step: int) -> list[Piece]:
    source, reader = corpus.source, corpus.reader
    if size <= step or not isinstance(reader, TableReader) or source.member:
        return [Piece(corpus, size)]
    if reader.format == "parquet":
        bounds = [(group, group + 1) for group in range(row_groups(source))]
    elif reader.format == "jsonl" and _is_plain_objects(source):
        bounds = [(start, start + step) for start in range(0, size, step)]
    else:
        return [Piece(corpus, size)]
    found = reader.open(source)
    layout = dataclasses.replace(found, table=dataclasses.replace(found.table, rows=_no_rows), remarks=())
    return [Piece(corpus, size, *own, layout) for own in bounds]


def _is_plain_objects(source: Source) -> bool:
    """Whether it is uncompressed UTF-8, with an object on each line that a line feed ends."""
    with source.open() as stream:
        head = stream.read(MAX_LINE_LENGTH).removeprefix(b"\xef\xbb\xbf")
    return (
        not source.encoding
        and head.lstrip().startswith(b"{")
        and b"\0" not in head
        and b"\n" in head
        and b'"sentences"' not in head
    )


def _no_rows() -> Iterator[tuple[str, InputError]]:
    return iter(())


def expanded(address: str) -> list[str]:
    """The files that a pattern such as `parts/*.jsonl` matches, or the tables in a folder; else the address itself."""
    from pyarrow.fs import FileSelector

    file_system, path = locate(address)
    if file_size(address) is not None:
        return [address]
    location, mark, query = address.partition("?") if "://" in address else (address, "", "")
    folder, slash, pattern = location.rpartition("/") if "*" in path.rpartition("/")[2] else (location, "/", "")
    inside = (folder + slash or ".") + mark + query
    try:
        found = file_system.get_file_info(FileSelector(locate(inside)[1], allow_not_found=True))
    except OSError:
        return [address]
    names = sorted(own.base_name for own in found if own.is_file and not own.base_name.startswith((".", "_")))
    if pattern and not (names := fnmatch.filter(names, pattern)):
        raise InputError(f"{Source(address).name}: no file matches this pattern; check it")
    has_other_corpus = not pattern and any(name.endswith((".events", ".xml")) for name in names)
    names = [name for name in names if pattern or name.lower().endswith(_PART_SUFFIXES)]
    return [join(inside, name) for name in names] if names and not has_other_corpus else [address]
