"""Where lines come from: a file, or a member of a zip archive, which is inflated as it is read and never stored."""

import io
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import PurePosixPath
from typing import IO

from pyarrow import ArrowException

from distgen.addresses import is_local, redact
from distgen.corpus.limits import check_expansion
from distgen.corpus.lines import decode, decode_lines, open_stream
from distgen.errors import InputError

MAX_MEMBER_BYTES = 1 << 30
MAX_HELD_BYTES = 1 << 27


@dataclass(frozen=True, repr=False)
class Source:
    """Numbered lines, read afresh on each iteration."""

    address: str
    member: str | None = None
    encoding: str | None = None
    content: bytes | None = None  # of a stream that could be read only once; the address is then just its name

    @property
    def name(self) -> str:
        return redact(self.address) + (f"/{self.member}" if self.member else "")

    @property
    def suffix(self) -> str:
        path = self.member or (self.address if is_local(self.address) else self.address.partition("?")[0])
        return PurePosixPath(path.lower().removesuffix(".gz")).suffix

    def __iter__(self) -> Iterator[tuple[int, str]]:
        with self.open() as stream:
            yield from decode_lines(stream, self.name, gunzip=not self.member, encoding=self.encoding)

    @contextmanager
    def text(self) -> Iterator[tuple[Iterator[str], str]]:
        """The text in pieces, however long its lines, and its encoding."""
        with self.open() as stream:
            yield decode(stream, self.name, not self.member, self.encoding)

    @contextmanager
    def open(self, seekable: bool = False) -> Iterator[IO[bytes]]:
        if self.content is not None:
            yield io.BytesIO(self.content)
            return
        with open_stream(self.address, seekable or bool(self.member)) as file:
            if not self.member:
                yield file
                return
            try:
                with zipfile.ZipFile(file) as archive:
                    if self.member not in archive.namelist():
                        raise InputError(f"{self.name}: the archive has no such member; give its whole path there")
                    check_member(archive.getinfo(self.member), MAX_MEMBER_BYTES, self.name, "unpack it first")
                    with archive.open(self.member) as stream:
                        yield stream
            except (OSError, EOFError, RuntimeError, ArrowException, zipfile.BadZipFile, zlib.error) as error:
                cause = redact(str(error))
                raise InputError(f"{self.name}: cannot read the archive ({cause}); copy or pack it again") from None

    def __repr__(self) -> str:
        return f"Source({self.name!r})"


def check_member(member: zipfile.ZipInfo, limit: int, name: str, remedy: str) -> None:
    """The size that an archive declares can be trusted, since `zipfile` stops there."""
    if member.file_size > limit:
        raise InputError(f"{name}: it expands to over {limit:,} bytes; {remedy}")
    if member.compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
        raise InputError(f"{name}: only deflate can be expanded a piece at a time; {remedy}")
    check_expansion(member.compress_size, member.file_size, name, remedy)


def hold(stream: IO[bytes], name: str, encoding: str | None) -> Source:
    """A source for a stream that can be read only once."""
    content = stream.read(MAX_HELD_BYTES + 1)
    if len(content) > MAX_HELD_BYTES:
        raise InputError(f"{name}: a table from a pipe may have {MAX_HELD_BYTES:,} bytes; save it to a file")
    return Source(name, encoding=encoding, content=content)
