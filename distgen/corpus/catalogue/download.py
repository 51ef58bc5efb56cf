"""The cache of public corpus files: where it is, and how a file gets there whole and verified."""

import hashlib
import logging
import os
import time
import uuid
from collections.abc import Iterator
from dataclasses import dataclass
from http.client import HTTPException
from pathlib import Path
from urllib.error import HTTPError
from urllib.parse import urlsplit
from urllib.request import urlopen

import platformdirs

from distgen.addresses import redact
from distgen.errors import DistgenError, InputError

SILENCE_SECONDS = 30.0
TOTAL_SECONDS = 600.0
RETRY_SECONDS = (1.0, 4.0)  # the pauses before further attempts

_CHUNK_SIZE = 1 << 16

log = logging.getLogger(__name__)


class _Interrupted(DistgenError):
    """A failure that another attempt may not meet."""


def cache_folder() -> Path:
    chosen = os.environ.get("DISTGEN_DATA")
    return Path(chosen).expanduser().absolute() if chosen else platformdirs.user_cache_path("distgen") / "data"


@dataclass(frozen=True)
class RemoteFile:
    """A published file, and its path within the cache."""

    path: str
    address: str
    sha256: str
    bytes: int
    licence: str

    def is_cached(self) -> bool:
        return self._matches(cache_folder() / self.path)

    def fetch(self) -> Path:
        """The verified file. The cache is written to only if the file is absent."""
        target = cache_folder() / self.path
        try:
            if not target.exists():
                self._download_patiently(target)
            elif not self._matches(target):
                raise DistgenError(f"{target} does not match its checksum; delete it and fetch it again")
        except OSError as error:
            raise DistgenError(
                f"cannot keep {self.path} in {cache_folder()} ({error.strerror}); "
                "set DISTGEN_DATA to a folder that you can write to"
            ) from None
        return target

    def _download_patiently(self, target: Path) -> None:
        for pause in RETRY_SECONDS:
            try:
                return self._download(target)
            except _Interrupted as error:
                log.warning("%s; trying again in %g s", str(error).partition("; try again")[0], pause)
                time.sleep(pause)
        return self._download(target)

    def _download(self, target: Path) -> None:
        address = _mirrored(self.address)
        target.parent.mkdir(parents=True, exist_ok=True)
        partial = target.with_name(f".{target.name}.{uuid.uuid4().hex}.part")
        try:
            with partial.open("xb") as stream:
                stream.writelines(_receive(address, self.bytes))
            if partial.stat().st_size < self.bytes:
                raise _failure(address, "what arrived is cut short, and does not match the checksum", _Interrupted)
            if not self._matches(partial):
                raise _failure(address, "what arrived does not match the checksum")
            partial.replace(target)
        finally:
            partial.unlink(missing_ok=True)

    def _matches(self, path: Path) -> bool:
        if not path.is_file() or path.stat().st_size != self.bytes:
            return False
        with path.open("rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest() == self.sha256


def _mirrored(address: str) -> str:
    mirror = os.environ.get("DISTGEN_MIRROR")
    if not mirror:
        return address
    if not mirror.startswith(("http://", "https://")) or "@" in mirror:
        raise InputError("DISTGEN_MIRROR is not usable; give an http:// or https:// address with no password")
    return mirror.rstrip("/") + urlsplit(address).path


def _receive(address: str, expected_bytes: int) -> Iterator[bytes]:
    deadline, received = time.monotonic() + TOTAL_SECONDS, 0
    try:
        with urlopen(address, timeout=SILENCE_SECONDS) as response:
            while chunk := response.read1(_CHUNK_SIZE):
                received += len(chunk)
                if received > expected_bytes:
                    raise _failure(address, f"it is larger than the expected {expected_bytes:,} bytes")
                if time.monotonic() > deadline:
                    raise _failure(address, f"it took more than {TOTAL_SECONDS:g} seconds")
                yield chunk
    except (OSError, HTTPException, ValueError) as error:
        is_final = isinstance(error, ValueError) or (
            isinstance(error, HTTPError) and error.code < 500 and error.code != 429
        )
        raise _failure(address, str(error), DistgenError if is_final else _Interrupted) from None


def _failure(address: str, cause: str, kind: type[DistgenError] = DistgenError) -> DistgenError:
    remedy = "try again, set DISTGEN_MIRROR to a mirror, or set DISTGEN_DATA to a folder that holds the files"
    return kind(redact(f"cannot download {address} ({cause}); {remedy}"))
