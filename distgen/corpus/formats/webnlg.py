"""WebNLG's XML: each `<entry>` has a `<modifiedtripleset>`, and texts in `<lex>` or in the `<text>` within that.

All other elements are gold annotation, such as `<template>` and `<references>`, and are never read.
"""

import functools
import logging
from collections.abc import Iterable, Iterator
from dataclasses import dataclass, field
from pathlib import Path

from distgen.addresses import absolute
from distgen.corpus.example import Example, Row, Unreadable, make_row, raise_errors, tidy
from distgen.corpus.formats.xml_syntax import SafeXml
from distgen.corpus.limits import MAX_LINE_LENGTH
from distgen.corpus.lines import UNDECODABLE, undecodable
from distgen.corpus.source import Source
from distgen.errors import InputError
from distgen.meaning.notations.triples import triples

log = logging.getLogger(__name__)

WEBNLG = "webnlg"
_READ = {("modifiedtripleset", "mtriple"), ("entry", "lex"), ("lex", "text")}  # each after its parent


@dataclass
class Entry:
    place: str
    id: str
    triples: list[str] = field(default_factory=list)
    texts: list[str] = field(default_factory=list)  # the empty ones too

    def meaning(self) -> str:
        """Its errors do not name the place."""
        if not self.triples:
            raise InputError("the entry has no <mtriple> in a <modifiedtripleset>; add one or remove the entry")
        return triples.write(map(_triple, self.triples))


@dataclass(frozen=True)
class WebNlgFiles:
    """The entries of several files, as one corpus."""

    sources: tuple[Source, ...]
    name: str

    def __iter__(self) -> Iterator[Example]:
        return raise_errors(self.rows())

    def rows(self) -> Iterator[Row]:
        try:
            yield from _rows((entry for source in self.sources for entry in read_entries(source)), self.name)
        except InputError as error:
            yield Unreadable(str(error))


def xml_sources(folder: str, encoding: str | None) -> tuple[Source, ...]:
    """The XML files in a local folder and those below it, in order of name. Hidden ones are passed over."""
    root = Path(absolute(folder))
    paths = sorted(path.relative_to(root) for path in root.rglob("*") if path.is_file())
    return tuple(
        Source(str(Path(folder, path)), encoding=encoding)
        for path in paths
        if path.name.lower().endswith((".xml", ".xml.gz")) and not any(part.startswith(".") for part in path.parts)
    )


def read_webnlg(source: Source, name: str) -> Iterator[Row]:
    return _rows(read_entries(source), name)


def read_entries(source: Source) -> Iterator[Entry]:
    with source.text() as (pieces, encoding):
        yield from _Parser(source.name).parse(pieces, encoding)


def _rows(entries: Iterable[Entry], name: str) -> Iterator[Row]:
    empty, emptied, first = 0, 0, ""
    for entry in entries:
        texts = list(filter(None, entry.texts))
        if len(texts) < len(entry.texts):
            empty, emptied, first = empty + len(entry.texts) - len(texts), emptied + (not texts), first or entry.place
        try:
            if not entry.texts:
                raise InputError("the entry has no <lex>; add a text or remove the entry")
            if texts:
                yield make_row(entry.meaning(), texts, entry.place, entry.id)
        except InputError as error:
            yield error.at(entry.place)
    if empty:
        _warn_once(f"{name}: skipped {empty} empty <lex>, and {emptied} entries with no other; the first is at {first}")


@functools.lru_cache(maxsize=256)
def _warn_once(message: str) -> None:
    """A corpus is read many times."""
    log.warning("%s", message)


def _triple(text: str) -> triples.Triple:
    parts = text.split(" | ", 2) if text.count(" | ") >= 2 else text.split("|")
    if len(parts) != len(triples.Triple._fields):
        raise InputError(f"{text[:60]!r} is not a triple; write subject | predicate | object")
    return triples.Triple(*(part.strip() for part in parts))


class _Parser(SafeXml):
    """Turns Expat's events into entries. Characters are gathered only within the elements that are read."""

    def __init__(self, name: str) -> None:
        super().__init__(name)
        self._finished: list[Entry] = []
        self._entry: Entry | None = None
        self._open = [""]  # tags
        self._characters: list[str] = []
        self._has_text = False  # whether the last <lex> has a <text>
        self._language = ""  # of the first <lex> that names one
        self.expat.buffer_text = True
        self.expat.StartElementHandler, self.expat.EndElementHandler = self._start, self._end

    def parse(self, pieces: Iterable[str], encoding: str) -> Iterator[Entry]:
        held, count = 0, 0  # characters since the last entry ended, and entries
        for piece in pieces:
            good, bad, _ = piece.partition(UNDECODABLE)
            self.feed(good)
            held, count = 0 if self._finished else held + len(piece), count + len(self._finished)
            yield from self._finished
            self._finished.clear()
            if bad:
                raise undecodable(len(good) - good.rfind("\n"), encoding).at(self.place())
            if held > 2 * MAX_LINE_LENGTH:
                self.fail(f"no <entry> ends within {2 * MAX_LINE_LENGTH:,} characters; close or split it")
        self.feed("", is_last=True)
        yield from self._finished
        if not count and not self._finished:
            raise InputError(f"{self.name}: there is no <entry> in this file; give WebNLG's XML, or move the file away")

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        self.descend()
        parent = self._open[-1]
        self._open.append(tag)
        if parent in ("mtriple", "text") and (self._open[-3], parent) in _READ:
            self.fail(f"<{tag}> is inside <{parent}>, which holds only text; write < as &lt;")
        if tag == "entry":
            if self._entry:
                self.fail("an <entry> begins inside another; close the first with </entry>")
            self._entry = Entry(self.place(), attributes.get("eid", ""))
        elif (parent, tag) in _READ:
            if not self._entry:
                self.fail(f"<{tag}> is outside any <entry>; move it into one")
            if tag == "lex":
                self._has_text = False
                self._check_language(attributes.get("lang", ""))
            self._characters = []
            self.expat.CharacterDataHandler = self._characters.append
        elif parent == "lex":
            if "".join(self._characters).strip():
                self.fail(f"<{tag}> is inside the text of a <lex>; write < as &lt;")
            self.expat.CharacterDataHandler = None

    def _end(self, tag: str) -> None:
        self.depth -= 1
        self._open.pop()
        if not self._entry:
            return
        if tag == "entry":
            self._finished.append(self._entry)
            self._entry = None
        elif (self._open[-1], tag) in _READ:
            if tag != "lex" or not self._has_text:
                (self._entry.triples if tag == "mtriple" else self._entry.texts).append(tidy("".join(self._characters)))
            self._has_text, self._characters = tag == "text", []
            self.expat.CharacterDataHandler = None

    def _check_language(self, language: str) -> None:
        self._language = self._language or language
        if language not in ("", self._language):
            self.fail(f"the texts are in both {self._language!r} and {language!r}; keep the <lex> of one language")
