"""Measuring time, memory and traffic, phase by phase, for a benchmark that has its process to itself."""

import functools
import operator
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from dataclasses import astuple, dataclass, field
from pathlib import Path
from typing import Any, cast

from distgen.runtime.storage.store import Shard
from distgen.runtime.workers.pool import Combine, Pool, Result, ShardFunction, Shared, Traffic


@dataclass
class Round:
    """One call of the pool, and what the driver does until the next. Times are in seconds."""

    is_sum: bool  # it has a task for each worker; any other has one for each shard
    calls: int = 0  # that the driver makes
    bytes_out: int = 0  # to each worker
    bytes_back: int = 0  # to the driver
    mapping: float = 0.0  # wall time until the last result has been used
    worker_cpu: float = 0.0
    longest: float = 0.0  # the CPU time of one shard
    driver_cpu: float = 0.0  # until the last result: handing out tasks, and taking in and using their results
    serial_cpu: float = 0.0  # the driver's, after the last result: in EM, the M-step and the checkpoint
    worker_peak: int = 0

    def add(self, part: "Round") -> None:
        self.worker_cpu, self.longest = self.worker_cpu + part.worker_cpu, max(self.longest, part.longest)
        self.worker_peak = max(self.worker_peak, part.worker_peak)


@dataclass
class Usage:
    wall: float = 0.0
    driver_cpu: float = 0.0
    driver_peak: int = 0  # resident bytes
    worker_peak: int = 0
    remote_cpu: float = 0.0  # of the workers' tasks, without Ray's own processes
    rounds: list[Round] = field(default_factory=list)

    @property
    def cpu(self) -> float:
        return self.driver_cpu + self.remote_cpu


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
        usage.wall, usage.driver_cpu = usage.wall + wall - self._wall, usage.driver_cpu + cpu - self._cpu
        usage.driver_peak = max(usage.driver_peak, _peak_memory())
        self._name, self._wall, self._cpu = name, wall, cpu

    def watch(self, pool: Pool) -> Pool:
        return _Watched(pool, self)

    @contextmanager
    def round(self, is_sum: bool, traffic: Traffic | None) -> Iterator[Round]:
        """`traffic` is the pool's, unless it is inline. Calls that overlap count each other's traffic and time."""
        self._end_round()
        usage, wall, cpu, before = self._usage(), time.monotonic(), time.process_time(), astuple(traffic or Traffic())
        usage.rounds.append(own := Round(is_sum))
        yield own
        own.mapping, self._round = time.monotonic() - wall, (own, time.process_time())
        own.driver_cpu = max(0.0, time.process_time() - cpu - own.worker_cpu * (not traffic))
        own.calls, own.bytes_out, own.bytes_back = map(operator.sub, astuple(traffic or Traffic()), before)
        usage.worker_peak = max(usage.worker_peak, own.worker_peak)
        usage.remote_cpu += own.worker_cpu * bool(traffic)

    def _end_round(self) -> None:
        if self._round:
            self._round[0].serial_cpu = time.process_time() - self._round[1]
            self._round = None

    def _usage(self) -> Usage:
        return self.sections.setdefault(self._name, Usage())


class _Watched:
    def __init__(self, pool: Pool, meter: Meter) -> None:
        self._pool, self._meter, self._traffic, self.size = pool, meter, getattr(pool, "traffic", None), pool.size

    def map(
        self, function: ShardFunction[Shared, Result], shards: Sequence[Shard], shared: Shared, label: str = ""
    ) -> Iterator[Result]:
        with self._meter.round(False, self._traffic) as own:
            yield from _used(self._pool.map(_measured, shards, (function, shared, bool(self._traffic)), label), own)

    def reduce(
        self, function: ShardFunction[Shared, Result], shards: Sequence[Shard], shared: Shared, combine: Combine[Result]
    ) -> Result:
        with self._meter.round(True, self._traffic) as own:
            given, adding = (function, shared, bool(self._traffic)), functools.partial(_combined, combine)
            result, whole = self._pool.reduce(_measured, shards, given, adding)
            own.add(whole)
        return cast(Result, result)

    def check_visible(self, address: str) -> None:
        self._pool.check_visible(address)


def _measured(shard: Shard, given: tuple[ShardFunction[Any, Any], Any, bool]) -> tuple[Any, Round]:
    (function, shared, is_remote), started = given, time.process_time()
    result = function(shard, shared)
    seconds = time.process_time() - started
    return result, Round(False, worker_cpu=seconds, longest=seconds, worker_peak=_peak_memory() if is_remote else 0)


def _used(parts: Iterable[tuple[Any, Round]], whole: Round) -> Iterator[Any]:
    for result, part in parts:
        whole.add(part)
        yield result


def _combined(combine: Combine[Any], parts: Iterable[tuple[Any, Round]]) -> tuple[Any, Round]:
    whole = Round(True)
    return combine(_used(parts, whole)), whole


def _peak_memory() -> int:
    """Peak resident memory: since the last call on Linux, and elsewhere since the process began."""
    with suppress(OSError):
        peak = int(Path("/proc/self/status").read_text().partition("VmHWM:")[2].split()[0]) * 1024
        Path("/proc/self/clear_refs").write_text("5")
        return peak
    import resource  # which Windows lacks

    return resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * (1 if sys.platform == "darwin" else 1024)
