"""Where lines come from: a file, or a member of a zip archive, which is inflated as it is read and never stored."""

import zipfile
import zlib
from collections.abc import Iterator
from dataclasses import dataclass

from pyarrow import ArrowException

from distgen.corpus.addresses import locate, redact
from distgen.corpus.lines import decode_lines, read_lines
from distgen.errors import InputError

MAX_MEMBER_BYTES = 1 << 30


@dataclass(frozen=True, repr=False)
class Source:
    """Numbered lines, read afresh on each iteration."""

    address: str
    member: str | None = None

    @property
    def name(self) -> str:
        return redact(self.address) + (f"/{self.member}" if self.member else "")

    def __iter__(self) -> Iterator[tuple[int, str]]:
        return self._member_lines(self.member) if self.member else read_lines(self.address)

    def _member_lines(self, member: str) -> Iterator[tuple[int, str]]:
        file_system, path = locate(self.address)
        try:
            with file_system.open_input_file(path) as file, zipfile.ZipFile(file) as archive:
                if member not in archive.namelist():
                    raise InputError(f"{self.name}: the archive has no such member; give its whole path in the archive")
                if archive.getinfo(member).file_size > MAX_MEMBER_BYTES:  # zipfile stops at the declared size
                    raise InputError(f"{self.name}: it expands to over {MAX_MEMBER_BYTES:,} bytes; unpack it first")
                if archive.getinfo(member).compress_type not in (zipfile.ZIP_STORED, zipfile.ZIP_DEFLATED):
                    raise InputError(f"{self.name}: only deflate can be expanded a piece at a time; unpack it first")
                with archive.open(member) as stream:
                    yield from decode_lines(stream, self.name, gunzip=False)
        except (OSError, EOFError, RuntimeError, ArrowException, zipfile.BadZipFile, zlib.error) as error:
            cause = redact(str(error))
            raise InputError(f"{self.name}: cannot read the archive ({cause}); copy or pack it again") from None

    def __repr__(self) -> str:
        return f"Source({self.name!r})"
