"""Measuring time, memory and traffic, phase by phase, for a benchmark that has its process to itself."""

import functools
import pickle
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, cast

from distgen.runtime.storage.store import Shard
from distgen.runtime.workers.pool import Combine, InlinePool, Pool, Result, ShardFunction, Shared


@dataclass
class Round:
    """One map over the shards, and what the driver does until the next. Times are in seconds."""

    shards: int
    bytes_out: int  # to each worker
    bytes_back: int = 0  # from all shards
    mapping: float = 0.0  # wall time until the last result has been used
    worker_cpu: float = 0.0
    using_cpu: float = 0.0  # the driver's, on the results: in EM, summing them
    passing_cpu: float = 0.0  # the driver's, on handing out tasks and taking in results
    serial_cpu: float = 0.0  # the driver's, after the last result: in EM, the M-step and the checkpoint
    worker_peak: int = 0

    def add(self, part: "Round") -> None:
        self.bytes_back, self.worker_peak = self.bytes_back + part.bytes_back, max(self.worker_peak, part.worker_peak)
        self.worker_cpu, self.using_cpu = self.worker_cpu + part.worker_cpu, self.using_cpu + part.using_cpu


@dataclass
class Usage:
    wall: float = 0.0
    cpu: float = 0.0  # of the driver and the workers' tasks, without Ray's own processes
    driver_peak: int = 0  # resident bytes
    worker_peak: int = 0
    rounds: list[Round] = field(default_factory=list)


_meter: ContextVar["Meter | None"] = ContextVar("meter", default=None)


@contextmanager
def section(name: str) -> Iterator[None]:
    """Record the enclosed block as a section with this name, if a meter is running."""
    if (meter := _meter.get()) is None:
        yield
        return
    meter.switch(name)
    yield
    meter.switch(Meter.BETWEEN)


class Meter:
    """Measures from the moment it is created, so that its sections add up to the total time."""

    BETWEEN = "between phases"

    def __init__(self) -> None:
        self.sections: dict[str, Usage] = {}
        self._name, self._wall, self._cpu = self.BETWEEN, time.monotonic(), time.process_time()
        self._round: tuple[Round, float] | None = None  # the latest, and the CPU clock at its last result
        _meter.set(self)

    def switch(self, name: str) -> None:
        self._end_round()
        usage, wall, cpu = self._usage(), time.monotonic(), time.process_time()
        usage.wall, usage.cpu = usage.wall + wall - self._wall, usage.cpu + cpu - self._cpu
        usage.driver_peak = max(usage.driver_peak, _peak_memory())
        self._name, self._wall, self._cpu = name, wall, cpu

    def watch(self, pool: Pool) -> Pool:
        return _Watched(pool, self)

    @contextmanager
    def round(self, shards: int, bytes_out: int, is_remote: bool) -> Iterator[Round]:
        self._end_round()
        usage, wall, cpu = self._usage(), time.monotonic(), time.process_time()
        usage.rounds.append(own := Round(shards, bytes_out))
        yield own
        own.mapping, self._round = time.monotonic() - wall, (own, time.process_time())
        own.passing_cpu = max(0.0, time.process_time() - cpu - own.using_cpu - own.worker_cpu * (not is_remote))
        usage.cpu, usage.worker_peak = usage.cpu + own.worker_cpu * is_remote, max(usage.worker_peak, own.worker_peak)

    def _end_round(self) -> None:
        if self._round:
            self._round[0].serial_cpu = time.process_time() - self._round[1]
            self._round = None

    def _usage(self) -> Usage:
        return self.sections.setdefault(self._name, Usage())


class _Watched:
    def __init__(self, pool: Pool, meter: Meter) -> None:
        self._pool, self._meter, self._is_remote, self.size = pool, meter, not isinstance(pool, InlinePool), pool.size

    def map(
        self, function: ShardFunction[Shared, Result], shards: Sequence[Shard], shared: Shared, label: str = ""
    ) -> Iterator[Result]:
        with self._round(shards, shared) as own:
            yield from _used(self._pool.map(_measured, shards, (function, shared, self._is_remote), label), own)

    def reduce(
        self, function: ShardFunction[Shared, Result], shards: Sequence[Shard], shared: Shared, combine: Combine[Result]
    ) -> Result:
        with self._round(shards, shared) as own:
            given, adding = (function, shared, self._is_remote), functools.partial(_combined, combine)
            result, whole = self._pool.reduce(_measured, shards, given, adding)
            own.add(whole)
        return cast(Result, result)

    def check_visible(self, address: str) -> None:
        self._pool.check_visible(address)

    def _round(self, shards: Sequence[Shard], shared: object) -> AbstractContextManager[Round]:
        return self._meter.round(len(shards), _size(shared) if self._is_remote else 0, self._is_remote)


def _measured(shard: Shard, given: tuple[ShardFunction[Any, Any], Any, bool]) -> tuple[Any, Round]:
    (function, shared, is_remote), started = given, time.process_time()
    result = function(shard, shared)
    own = Round(1, 0, worker_cpu=time.process_time() - started)
    if is_remote:
        own.bytes_back, own.worker_peak = _size(result), _peak_memory()
    return result, own


def _used(parts: Iterable[tuple[Any, Round]], whole: Round) -> Iterator[Any]:
    for result, part in parts:
        whole.add(part)
        started = time.thread_time()
        yield result
        whole.using_cpu += time.thread_time() - started


def _combined(combine: Combine[Any], parts: Iterable[tuple[Any, Round]]) -> tuple[Any, Round]:
    whole = Round(0, 0)
    return combine(_used(parts, whole)), whole


def _size(value: object) -> int:
    """The size of a value when pickled. Arrays are measured in place, without being copied."""
    buffers: list[pickle.PickleBuffer] = []
    return len(pickle.dumps(value, 5, buffer_callback=buffers.append)) + sum(part.raw().nbytes for part in buffers)


def _peak_memory() -> int:
    """Peak resident memory: since the last call on Linux, and elsewhere since the process began."""
    with suppress(OSError):
        peak = int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]) * 1024
        Path("/proc/self/clear_refs").write_text("5")
        return peak
    import resource  # which Windows lacks

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
