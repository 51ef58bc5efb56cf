"""One writer to a run folder: a lock of the operating system, or on an object store a lease."""

import logging
import os
import threading
import time
import uuid
from contextlib import suppress
from typing import Protocol

import filelock

from distgen.addresses import absolute, is_local, join, redact
from distgen.errors import DistgenError
from distgen.runtime.storage import store

log = logging.getLogger(__name__)

LOCK = ".lock"
BEAT_SECONDS = 2.0  # a lease is rewritten this often,
LEASE_SECONDS = 20.0  # and lapses when it has not changed for this long
SETTLE_SECONDS = 1.0  # time for the claim of a simultaneous rival to land


class Lock(Protocol):
    def check(self) -> None:
        """Fail if the folder is no longer ours."""

    def release(self) -> None: ...


def acquire(folder: str) -> Lock:
    return _SystemLock(folder) if is_local(folder) else _Lease(folder)


def check_free(folder: str) -> None:
    """Refuse a folder that is being written to, where that can be told without waiting."""
    if is_local(folder) and store.exists(join(folder, LOCK)):
        _SystemLock(folder).release()


def _in_use(folder: str) -> DistgenError:
    return DistgenError(f"{redact(folder)}: another process is writing to this run; stop it, or use another folder")


class _SystemLock:
    """A file lock, which the operating system releases however its holder ends."""

    def __init__(self, folder: str) -> None:
        self._lock = filelock.FileLock(join(absolute(folder), LOCK), thread_local=False)
        with store.explained("write", folder):
            os.makedirs(absolute(folder), exist_ok=True)
            try:
                self._lock.acquire(timeout=0.2)
            except filelock.Timeout:
                raise _in_use(folder) from None

    def check(self) -> None:
        pass

    def release(self) -> None:
        self._lock.release()


class _Lease:
    """A file that its holder keeps rewriting. Others watch it change, so no two clocks need agree.

    `pyarrow.fs` has no conditional write. Of two claims made at once the later stands, and the loser finds
    out after a pause or at its next `check`.
    """

    def __init__(self, folder: str) -> None:
        self._folder = folder
        self._address = join(folder, LOCK)
        self._holder = uuid.uuid4().hex.encode()
        self._released = threading.Event()
        self._await_lapse()
        self._write()
        time.sleep(SETTLE_SECONDS)
        self.check()
        self._heart = threading.Thread(target=self._beat, name="distgen-lease", daemon=True)
        self._heart.start()

    def check(self) -> None:
        lease = self._read()
        if lease and not lease.startswith(self._holder):
            raise _in_use(self._folder)

    def release(self) -> None:
        self._released.set()
        self._heart.join()
        with suppress(DistgenError):  # a lease that stays behind lapses
            self.check()
            store.delete(self._address)

    def _await_lapse(self) -> None:
        first = lease = self._read()
        if first:
            log.info("waiting up to %g s to see whether this run's last writer is alive", LEASE_SECONDS)
        deadline = time.monotonic() + LEASE_SECONDS
        while lease and time.monotonic() < deadline:
            time.sleep(BEAT_SECONDS / 2)
            lease = self._read()
            if lease and lease != first:
                raise _in_use(self._folder)

    def _beat(self) -> None:
        while not self._released.wait(BEAT_SECONDS):
            with suppress(DistgenError):  # the run meets the same trouble at its next write, and reports it
                self.check()
                self._write()

    def _read(self) -> bytes:
        return store.read_bytes(self._address) if store.exists(self._address) else b""

    def _write(self) -> None:
        store.write_bytes(self._address, b"%s %d\n" % (self._holder, time.monotonic_ns()))
