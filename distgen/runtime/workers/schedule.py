"""Which worker takes which shard next. Nothing here knows about Ray.

A worker takes the shards that it had last time, then new ones, then those of workers that are busy, and at
last a backup copy of a straggler. Work runs only a little ahead of the caller, so few results wait in memory.
"""

import statistics
import threading
import time
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

from distgen.errors import DistgenError
from distgen.runtime.storage.store import Shard

LOOKAHEAD = 3  # shards per worker that may be started before the caller has collected the first of them
STRAGGLER_FACTOR = 4.0  # a straggler has run this many times longer than its cost predicts,
STRAGGLER_SECONDS = 2.0  # and at least this long
POLL_SECONDS = 0.2


@dataclass(frozen=True)
class Batch:
    """Shards that one task works on."""

    shards: tuple[Shard, ...]
    cost: float
    content = None

    @property
    def name(self) -> str:
        return f"{self.shards[0].name} and {len(self.shards) - 1} more" if self.shards[1:] else self.shards[0].name


class FatalShard(Exception):
    """A shard has killed as many workers as its call allows."""

    def __init__(self, shard: Shard | Batch) -> None:
        super().__init__(shard.name)
        self.shard = shard


@dataclass(eq=False)
class Task:
    """One call's work on one shard."""

    call: "Call"
    shard: Shard | Batch
    started: dict[int, float] = field(default_factory=dict)  # by the workers that are running it
    crashes: int = 0
    done: bool = False
    result: Any = None
    last_worker: int | None = None  # the worker that last ran this shard, and so has it cached

    @property
    def cost(self) -> float:
        return self.shard.cost or 1.0

    def is_straggler(self) -> bool:
        if len(self.started) != 1 or not self.call.unit_times:
            return False
        elapsed = time.monotonic() - min(self.started.values())
        if elapsed < STRAGGLER_SECONDS:
            return False
        return elapsed > STRAGGLER_FACTOR * self.cost * statistics.median(self.call.unit_times)


class Call:
    """One function applied to some shards."""

    def __init__(self, work: Any, shards: Sequence[Shard | Batch], max_crashes: int, keeps: bool = False) -> None:
        self.work = work
        self.keeps = keeps  # whether results stay with the workers
        self.max_crashes = max_crashes  # how many workers one shard may kill
        self.tasks = [Task(self, shard) for shard in shards]  # those not collected yet
        self.unit_times: list[float] = []  # seconds per unit of cost


class Schedule:
    """The task queue, shared by the threads that wait for results and the supervisors of the workers."""

    def __init__(self, workers: int, worker_timeout: float) -> None:
        self.closed = False
        self._window = LOOKAHEAD * workers
        self._worker_timeout = worker_timeout
        self._changed = threading.Condition(lock := threading.RLock())  # callers wait for this,
        self._offered = threading.Condition(lock)  # and workers for this: waking hundreds at each result is slow
        self._calls: list[Call] = []
        self._last_worker: dict[Shard | Batch, int] = {}
        self._alive: set[int] = set()
        self._idle: set[int] = set()
        self._last_alive = time.monotonic()
        self._failure = ""

    def widen(self, workers: int) -> None:
        with self._changed:
            self._window = LOOKAHEAD * workers

    def census(self) -> tuple[int, int]:
        """The workers that are alive, and the tasks that wait for one."""
        with self._changed:
            return len(self._alive), sum(not (own.done or own.started) for call in self._calls for own in call.tasks)

    def submit(self, call: Call) -> None:
        with self._changed:
            for task in call.tasks:
                task.last_worker = self._last_worker.get(task.shard)
            self._calls.append(call)
            self._offered.notify_all()

    def collect(self, call: Call) -> Any:
        """Wait for the next result of a call, and forget it."""
        with self._changed:
            while not call.tasks[0].done:
                self._wait()
            task = call.tasks.pop(0)
            if len(call.tasks) >= self._window:
                self._offered.notify_all()
            result, task.result = task.result, None
        if result is None:
            raise FatalShard(task.shard)
        return result

    def withdraw(self, call: Call) -> None:
        with self._changed:
            self._calls.remove(call)
            call.tasks.clear()

    def await_workers(self, wanted: int, seconds: float) -> None:
        """Wait for one worker, and up to `seconds` for the number wanted."""
        with self._changed:
            while not self._alive:
                self._wait()
            self._changed.wait_for(lambda: len(self._alive) >= wanted, seconds)

    def close(self, failure: str = "") -> None:
        with self._changed:
            self.closed = True
            self._failure = self._failure or failure
            self._changed.notify_all()
            self._offered.notify_all()

    def raise_closed(self) -> None:
        raise DistgenError(self._failure or "the pool has been closed")

    def arrive(self, worker: int) -> None:
        with self._changed:
            self._alive.add(worker)
            self._idle.add(worker)
            self._changed.notify_all()

    def take(self, worker: int) -> Task | None:
        """Wait for something for this worker to do. None means that the pool has closed."""
        with self._changed:
            while not self.closed:
                if task := self._choose(worker):
                    self._idle.discard(worker)
                    task.started[worker] = time.monotonic()
                    self._offered.notify()  # its other shards can now be taken from it
                    return task
                self._offered.wait(POLL_SECONDS if self._calls else None)
        return None

    def finish(self, worker: int, task: Task, result: Any) -> None:
        """Hand in a result, which is dropped if another worker was first."""
        with self._changed:
            elapsed = time.monotonic() - task.started.pop(worker)
            self._idle.add(worker)
            if not task.done:
                task.done, task.result = True, result
                task.call.unit_times.append(elapsed / task.cost)
                if task.shard.content is None:  # a shard sent with its task is used only once
                    self._last_worker[task.shard] = worker
            self._changed.notify_all()

    def lose(self, worker: int, task: Task, to_blame: bool) -> None:
        """A worker has died, and its task is free for another."""
        with self._changed:
            self._alive.discard(worker)
            self._last_alive = time.monotonic()
            del task.started[worker]
            task.crashes += to_blame
            task.done |= task.crashes >= task.call.max_crashes
            self._changed.notify_all()
            self._offered.notify_all()

    def _choose(self, worker: int) -> Task | None:
        unfinished = [task for call in self._calls for task in call.tasks[: self._window] if not task.done]
        waiting = [task for task in unfinished if not task.started]
        return (
            next((task for task in waiting if task.last_worker == worker), None)
            or next((task for task in waiting if task.last_worker is None), None)
            or next((task for task in waiting if task.last_worker not in self._idle), None)
            or next((task for task in unfinished if task.is_straggler()), None)
        )

    def _wait(self) -> None:
        if self.closed:
            self.raise_closed()
        if not self._alive and time.monotonic() - self._last_alive > self._worker_timeout:
            raise DistgenError(
                f"no worker has started in {self._worker_timeout:g} s: Ray has no free CPU; stop other jobs or add "
                "nodes (see `ray status`), or wait longer by setting DISTGEN_WORKER_TIMEOUT, in seconds"
            )
        self._changed.wait(POLL_SECONDS)
