"""The one place where bytes become lines of text: gzip, byte-order marks, UTF-16, line ends and NFC."""

import codecs
import re
import unicodedata
import zlib
from collections.abc import Iterable, Iterator
from contextlib import suppress
from functools import partial
from itertools import chain
from typing import IO, TypeAlias, cast

from distgen.corpus.addresses import absolute, is_local, locate, redact
from distgen.errors import InputError

Lines: TypeAlias = Iterable[tuple[int, str]]
"""Lines without their ends, numbered from 1."""

MAX_LINE_LENGTH = 1_000_000

_CHUNK_SIZE = 1 << 16
_GZIP_MARK = b"\x1f\x8b"
_GZIP_WINDOW = zlib.MAX_WBITS | 16
_BYTE_ORDER_MARKS = {  # UTF-32 first: its little-endian mark begins with that of UTF-16
    codecs.BOM_UTF32_LE: "UTF-32LE",
    codecs.BOM_UTF32_BE: "UTF-32BE",
    codecs.BOM_UTF16_LE: "UTF-16LE",
    codecs.BOM_UTF16_BE: "UTF-16BE",
}
_XML_DECLARATION = re.compile(rb"""<\?xml[^>]*encoding=["']((?:iso-8859-|windows-|cp)\d+)["']""", re.IGNORECASE)

# Undecodable bytes become NUL, which no text holds, so that the error can wait for its line.
_UNDECODABLE = "\0"
codecs.register_error("distgen.mark", lambda error: (_UNDECODABLE, cast(UnicodeDecodeError, error).end))


def read_lines(address: str) -> Iterator[tuple[int, str]]:
    """The numbered lines of a file, read as they are needed."""
    name = redact(address)
    try:
        with _open(address) as stream:
            yield from decode_lines(stream, name)
    except OSError as error:
        cause = redact(error.strerror or str(error))
        raise InputError(f"{name}: cannot read this file ({cause}); check its name and permissions") from None


def decode_lines(stream: IO[bytes], name: str = "<stdin>", *, gunzip: bool = True) -> Iterator[tuple[int, str]]:
    """The numbered lines of a binary stream, each as soon as its end arrives."""
    read_available = getattr(stream, "read1", stream.read)
    head, chunks = _peek(iter(partial(read_available, _CHUNK_SIZE), b""))
    if gunzip and head.startswith(_GZIP_MARK):
        head, chunks = _peek(_gunzip(chunks, name))
    encoding = _encoding(head)
    for number, line in enumerate(_split(codecs.iterdecode(chunks, encoding, "distgen.mark")), start=1):
        _check(line, encoding, f"{name}:{number}")
        yield number, unicodedata.normalize("NFC", line.lstrip("\ufeff"))


def _open(address: str) -> IO[bytes]:
    if is_local(address):
        return open(absolute(address), "rb")  # unlike Arrow's, this reads pipes too
    file_system, path = locate(address)
    return cast(IO[bytes], file_system.open_input_stream(path, compression=None))


def _peek(chunks: Iterator[bytes]) -> tuple[bytes, Iterator[bytes]]:
    """The first bytes, and all the chunks. Waits for more only while a mark may be incomplete."""
    head = b""
    for chunk in chunks:
        head += chunk
        if not any(mark.startswith(head) for mark in (_GZIP_MARK, *_BYTE_ORDER_MARKS)):
            break
    return head, chain([head], chunks)


def _gunzip(chunks: Iterable[bytes], name: str) -> Iterator[bytes]:
    """Inflates one gzip member after another, a bounded piece at a time."""
    damaged = InputError(f"{name}: the gzip data is damaged or cut short; copy or compress the file again")
    member = zlib.decompressobj(_GZIP_WINDOW)
    for pending in chunks:
        while pending:
            if member.eof:
                member = zlib.decompressobj(_GZIP_WINDOW)
            try:
                yield member.decompress(pending, _CHUNK_SIZE)
            except zlib.error:
                raise damaged from None
            pending = member.unused_data if member.eof else member.unconsumed_tail
    if not member.eof:
        raise damaged


def _encoding(head: bytes) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return encoding
    if head[:2].count(0) == 1:  # unmarked UTF-16 that begins with a Latin letter
        return "UTF-16BE" if head[0] == 0 else "UTF-16LE"
    if declared := _XML_DECLARATION.match(head):
        with suppress(LookupError):
            return codecs.lookup(declared[1].decode()).name
    return "UTF-8"


def _split(pieces: Iterable[str]) -> Iterator[str]:
    """Splits at LF, CRLF or CR. An over-long line is given up on rather than held in memory."""
    unfinished, after_return = "", False
    for piece in pieces:
        text = unfinished + (piece.removeprefix("\n") if after_return else piece)
        *finished, unfinished = text.replace("\r\n", "\n").replace("\r", "\n").split("\n")
        after_return = piece.endswith("\r")
        yield from finished
        if len(unfinished) > MAX_LINE_LENGTH:
            break
    if unfinished:
        yield unfinished


def _check(line: str, encoding: str, place: str) -> None:
    if _UNDECODABLE in line:
        column = line.index(_UNDECODABLE) + 1
        raise InputError(f"{place}: column {column} is not {encoding} text; save the file as UTF-8 text")
    if len(line) > MAX_LINE_LENGTH:
        raise InputError(f"{place}: the line has more than {MAX_LINE_LENGTH:,} characters; give each example its own")
