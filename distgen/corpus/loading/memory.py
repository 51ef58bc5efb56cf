"""Corpora and lexicons as Python callers give them: a file's address, or the data itself."""

import os
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Protocol, TypeAlias

import pyarrow as pa

from distgen.corpus.example import Corpus, Example, Row, raise_errors
from distgen.corpus.formats.arrow import values_of
from distgen.corpus.formats.events import EventsFolder
from distgen.corpus.formats.frames import as_table
from distgen.corpus.formats.webnlg import WebNlgFiles
from distgen.corpus.loading.lexicon import Lexicon, gather, lexicon_of_mapping, read_lexicon
from distgen.corpus.loading.opening import FileCorpus, open_corpus
from distgen.corpus.reading import AS_FOUND, Reading
from distgen.corpus.tables.columns import Wanted
from distgen.corpus.tables.table import table_of_objects
from distgen.corpus.tables.tabular import interpret
from distgen.errors import InputError


class ArrowStream(Protocol):
    """An Arrow table, or a frame that exports to one."""

    def __arrow_c_stream__(self, requested_schema: Any = None) -> Any: ...


Address: TypeAlias = str | os.PathLike[str]
CorpusSource: TypeAlias = Address | Iterable[Any] | ArrowStream
LexiconSource: TypeAlias = Address | Mapping[str, str | Sequence[str]] | Iterable[Any] | ArrowStream | None


@dataclass(frozen=True)
class _Rows:
    held: list[Row]

    def __iter__(self) -> Iterator[Example]:
        return raise_errors(self.held)

    def rows(self) -> Iterator[Row]:
        return iter(self.held)


def as_corpus(source: CorpusSource, name: str, reading: Reading | None = None) -> Corpus:
    """In memory it is a table, a dictionary of columns, or rows: (meaning, text) pairs or dictionaries.

    Errors call those `name:N`, counting from 1.
    """
    if isinstance(source, str | os.PathLike):
        return open_corpus(os.fspath(source), reading=reading or AS_FOUND)
    if isinstance(source, FileCorpus | EventsFolder | WebNlgFiles | _Rows):
        return source
    return _Rows(_rows(source, name, reading or AS_FOUND, Wanted.EXAMPLES))


def as_lexicon(source: LexiconSource, reading: Reading | None = None) -> Lexicon:
    """Of the reading only the encoding counts, since the rest describes the corpus."""
    if source is None:
        return {}
    if isinstance(source, str | os.PathLike):
        return read_lexicon(os.fspath(source), reading.encoding if reading else None)
    if isinstance(source, Mapping):
        return lexicon_of_mapping(source, "lexicon")
    return gather(_rows(source, "lexicon", AS_FOUND, Wanted.NAMES))


def items_of(given: Any, name: str) -> Iterator[Any]:
    """The members of anything that Python can iterate over, or of an Arrow array."""
    if isinstance(given, pa.Array | pa.ChunkedArray):
        return iter(values_of(given))
    if isinstance(given, bytes) or not isinstance(given, Iterable):
        raise InputError(f"{name}: cannot read a {type(given).__name__}; give a list, an Arrow table or a pandas frame")
    return iter(given)


def _rows(source: Any, name: str, reading: Reading, wanted: Wanted) -> list[Row]:
    table = as_table(source, name)
    if table is None:
        given = _of_columns(source, name) if isinstance(source, Mapping) else list(items_of(source, name))
        if all(isinstance(row, Example) for row in given):
            return given
        objects = [(f"{name}:{number}", _object(row)) for number, row in enumerate(given, 1)]
        table = table_of_objects(objects.__iter__, name)
    return list(interpret(table, reading, wanted).announced().rows())


def _of_columns(columns: Mapping[Any, Any], name: str) -> list[Any]:
    cells = [None if isinstance(column, str) else list(items_of(column, name)) for column in columns.values()]
    if None in cells or len({len(column or ()) for column in cells}) > 1:
        raise InputError(f"{name}: a dictionary is read as columns; give lists of one length, or a list of examples")
    return [dict(zip(columns, values, strict=True)) for values in zip(*filter(None, cells), strict=True)]


def _object(row: Any) -> Any:
    if isinstance(row, Example):
        return {"meaning": row.meaning, "text": row.texts}
    if isinstance(row, tuple) and {"meaning", "text"} <= set(getattr(row, "_fields", ())):
        return row._asdict()  # type: ignore[attr-defined]
    if isinstance(row, tuple | list) and len(row) == 2:
        return {"meaning": row[0], "text": row[1]}
    return row if isinstance(row, Mapping) else InputError("not an example; give (meaning, text), or a dictionary")
