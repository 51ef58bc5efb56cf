"""The one place where bytes become lines of text: gzip, byte-order marks, UTF-16, code pages, line ends and NFC."""

import codecs
import re
import unicodedata
import zlib
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from itertools import chain
from typing import IO, TypeAlias, cast

from distgen.addresses import absolute, is_local, locate, redact
from distgen.corpus.limits import MAX_LINE_LENGTH, check_expansion
from distgen.corpus.reading import Reading
from distgen.errors import InputError

Lines: TypeAlias = Iterable[tuple[int, str]]
"""Lines without their ends, numbered from 1."""

_CHUNK_SIZE = 1 << 16
_GZIP_MARK = b"\x1f\x8b"
_GZIP_WINDOW = zlib.MAX_WBITS | 16
_BYTE_ORDER_MARKS = {  # UTF-32 first: its little-endian mark begins with that of UTF-16
    codecs.BOM_UTF32_LE: "UTF-32LE",
    codecs.BOM_UTF32_BE: "UTF-32BE",
    codecs.BOM_UTF16_LE: "UTF-16LE",
    codecs.BOM_UTF16_BE: "UTF-16BE",
}
_XML_DECLARATION = re.compile(rb"""<\?xml[^>]*encoding=["'](?!utf)([\w-]+)["']""", re.IGNORECASE)

# Undecodable bytes become a lone surrogate, which no text holds, so that the error can wait for its line.
UNDECODABLE = "\udfff"
codecs.register_error("distgen.mark", lambda error: (UNDECODABLE, cast(UnicodeDecodeError, error).end))


def read_lines(address: str, encoding: str | None = None) -> Iterator[tuple[int, str]]:
    """The numbered lines of a file, read as they are needed."""
    with open_stream(address) as stream:
        yield from decode_lines(stream, redact(address), encoding=encoding)


def decode_lines(
    stream: IO[bytes], name: str = "<stdin>", *, gunzip: bool = True, encoding: str | None = None
) -> Iterator[tuple[int, str]]:
    """The numbered lines of a binary stream, each as soon as its end arrives. A bad line is raised."""
    for number, line in scan_lines(*decode(stream, name, gunzip, encoding)):
        if isinstance(line, InputError):
            raise line.at(f"{name}:{number}")
        yield number, line


def decode(stream: IO[bytes], name: str, gunzip: bool, code_page: str | None) -> tuple[Iterator[str], str]:
    """The text in pieces, with LF for every line end, and its encoding. `code_page` is for what is not Unicode."""
    read_available = getattr(stream, "read1", stream.read)
    head, chunks = _peek(iter(partial(read_available, _CHUNK_SIZE), b""))
    if gunzip and head.startswith(_GZIP_MARK):
        head, chunks = _peek(_gunzip(chunks, name))
    encoding = _encoding(head, code_page)
    return _with_line_feeds(codecs.iterdecode(chunks, encoding, "distgen.mark"), name), encoding


def scan_lines(pieces: Iterable[str], encoding: str) -> Iterator[tuple[int, str | InputError]]:
    """Each line, or what is wrong with it."""
    for number, line in enumerate(_split(pieces), start=1):
        if len(line) > MAX_LINE_LENGTH:
            yield (
                number,
                InputError(f"the line has more than {MAX_LINE_LENGTH:,} characters; give each example its own"),
            )
        elif UNDECODABLE in line:
            yield number, undecodable(line.index(UNDECODABLE) + 1, encoding)
        else:
            yield number, unicodedata.normalize("NFC", line.lstrip("\ufeff"))


def undecodable(column: int, encoding: str) -> InputError:
    return InputError(
        f"character {column} is not {encoding} text; save the file as UTF-8, or name its code page with --encoding, "
        "such as cp1252 (Western), cp1251 (Cyrillic), gbk (Chinese) or cp932 (Japanese)"
    )


@contextmanager
def open_stream(address: str, seekable: bool = False) -> Iterator[IO[bytes]]:
    try:
        with _open(address, seekable) as stream:
            yield stream
    except OSError as error:
        name, cause = redact(address), redact(error.strerror or str(error))
        raise InputError(f"{name}: cannot read this file ({cause}); check its name and permissions") from None


def _open(address: str, seekable: bool) -> IO[bytes]:
    if is_local(address):
        return open(absolute(address), "rb")  # unlike Arrow's, this reads pipes too
    file_system, path = locate(address)
    file = file_system.open_input_file(path) if seekable else file_system.open_input_stream(path, compression=None)
    return cast(IO[bytes], file)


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
    member, packed, expanded = zlib.decompressobj(_GZIP_WINDOW), 0, 0
    for pending in chunks:
        packed += len(pending)
        while pending:
            if member.eof:
                member = zlib.decompressobj(_GZIP_WINDOW)
            try:
                piece = member.decompress(pending, _CHUNK_SIZE)
            except zlib.error:
                raise damaged from None
            expanded += len(piece)
            check_expansion(packed, expanded, name)
            yield piece
            pending = member.unused_data if member.eof else member.unconsumed_tail
    if not member.eof:
        raise damaged


def _encoding(head: bytes, code_page: str | None) -> str:
    for mark, encoding in _BYTE_ORDER_MARKS.items():
        if head.startswith(mark):
            return encoding
    if head[:2].count(0) == 1 and not (code_page or "").lower().startswith("utf"):  # UTF-16 from a Latin letter on
        return "UTF-16BE" if head[0] == 0 else "UTF-16LE"
    if code_page and not _shows_utf8(head):
        return code_page
    if not code_page and (declared := _XML_DECLARATION.match(head)):
        with suppress(InputError):
            return Reading(encoding=declared[1].decode()).encoding or "UTF-8"
    return "UTF-8"


def _shows_utf8(head: bytes) -> bool:
    """One option covers all the files of a command, and some of them may be UTF-8 all the same."""
    try:
        return not codecs.getincrementaldecoder("UTF-8")().decode(head).isascii()
    except UnicodeDecodeError:
        return False


def _with_line_feeds(pieces: Iterable[str], name: str) -> Iterator[str]:
    after_return = False
    try:
        for piece in pieces:
            yield (piece.removeprefix("\n") if after_return else piece).replace("\r\n", "\n").replace("\r", "\n")
            after_return = piece.endswith("\r")
    except UnicodeError as error:  # from a codec that gives up on the whole stream
        raise InputError(f"{name}: cannot decode this file ({error}); save it as UTF-8, or change --encoding") from None


def _split(pieces: Iterable[str]) -> Iterator[str]:
    """An over-long line is given as soon as it is known to be one, and the rest of it is passed over."""
    unfinished, passing_over = "", False
    for piece in pieces:
        if passing_over:
            _, end, piece = piece.partition("\n")
            passing_over = not end
        *finished, unfinished = (unfinished + piece).split("\n")
        yield from finished
        if len(unfinished) > MAX_LINE_LENGTH:
            yield unfinished
            unfinished, passing_over = "", True
    if unfinished:
        yield unfinished
