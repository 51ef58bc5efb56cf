"""Measuring time, memory and traffic, phase by phase, for a benchmark that has its process to itself."""

import pickle
import sys
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from distgen.runtime.pool import InlinePool, Pool, Result, Shared
from distgen.runtime.store import Shard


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
    serial_cpu: float = 0.0  # the driver's, before the first task and after the last: in EM, the M-step and checkpoint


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
    """Charge what happens within to this name, if a meter is running."""
    if (meter := _meter.get()) is None:
        yield
        return
    meter.switch(name)
    yield
    meter.switch(Meter.BETWEEN)


class Meter:
    """Runs from its creation, so that the sections add up to the whole."""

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

    def map(
        self, pool: Pool, function: Callable[[Shard, Any], Result], shards: Sequence[Shard], shared: Any, label: str
    ) -> Iterator[Result]:
        self._end_round()
        is_remote, usage = not isinstance(pool, InlinePool), self._usage()
        usage.rounds.append(own := Round(len(shards), _size(shared) if is_remote else 0))
        wall, before = time.monotonic(), time.process_time()
        results, cpu = pool.map(_measured, shards, (function, shared, is_remote), label), time.process_time()
        own.serial_cpu = cpu - before
        for result, seconds, size, peak in results:
            own.worker_cpu, own.bytes_back = own.worker_cpu + seconds, own.bytes_back + size
            usage.cpu, usage.worker_peak = usage.cpu + seconds * is_remote, max(usage.worker_peak, peak)
            started = time.thread_time()
            yield result
            own.using_cpu += time.thread_time() - started
        own.mapping, self._round = time.monotonic() - wall, (own, time.process_time())
        own.passing_cpu = time.process_time() - cpu - own.using_cpu - own.worker_cpu * (not is_remote)

    def _end_round(self) -> None:
        if self._round:
            self._round[0].serial_cpu += time.process_time() - self._round[1]
            self._round = None

    def _usage(self) -> Usage:
        return self.sections.setdefault(self._name, Usage())


class _Watched:
    def __init__(self, pool: Pool, meter: Meter) -> None:
        self._pool, self._meter, self.size, self.check_visible = pool, meter, pool.size, pool.check_visible

    def map(
        self, function: Callable[[Shard, Shared], Result], shards: Sequence[Shard], shared: Shared, label: str = ""
    ) -> Iterator[Result]:
        return self._meter.map(self._pool, function, shards, shared, label)


def _measured(shard: Shard, given: tuple[Callable[[Shard, Any], Result], Any, bool]) -> tuple[Result, float, int, int]:
    (function, shared, is_remote), started = given, time.process_time()
    result, seconds = function(shard, shared), time.process_time() - started
    return (result, seconds, _size(result), _peak_memory()) if is_remote else (result, seconds, 0, 0)


def _size(value: object) -> int:
    """Arrays are counted where they lie, without being copied."""
    buffers: list[pickle.PickleBuffer] = []
    return len(pickle.dumps(value, 5, buffer_callback=buffers.append)) + sum(part.raw().nbytes for part in buffers)


def _peak_memory() -> int:
    """Since the last call, on Linux; elsewhere, since the process began."""
    with suppress(OSError):
        peak = int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]) * 1024
        Path("/proc/self/clear_refs").write_text("5")
        return peak
    import resource  # which Windows lacks

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
