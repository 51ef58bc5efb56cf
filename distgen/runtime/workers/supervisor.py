"""A thread of the driver that keeps one actor alive and feeds it from the schedule."""

import dataclasses
import logging
import threading
import time
from contextlib import suppress
from typing import Any, cast

import ray
from ray.exceptions import GetTimeoutError, RayError

from distgen.addresses import redact
from distgen.errors import DistgenError
from distgen.runtime.workers.schedule import POLL_SECONDS, Schedule, Task
from distgen.runtime.workers.worker import CONTROL_GROUP, Outcome, Worker, replay

log = logging.getLogger(__name__)

START_ATTEMPTS = 5
LOG_POLL_SECONDS = 2.0  # how often the log of a long task is fetched
_PATIENCE_SECONDS = 0.5  # between two looks at whether the pool has closed
_THREAD_LIMITS = ("OMP", "OPENBLAS", "MKL", "NUMBA")
_ONE_THREAD = {f"{library}_NUM_THREADS": "1" for library in _THREAD_LIMITS} | {"VECLIB_MAXIMUM_THREADS": "1"}


class PoolClosed(DistgenError):
    """The pool closed while we were waiting for an actor."""


class Supervisor(threading.Thread):
    def __init__(self, number: int, schedule: Schedule, environment: dict[str, str]) -> None:
        super().__init__(name=f"distgen-worker-{number}", daemon=True)
        self.actor: Any = None
        self.node: str | None = None  # known while the actor is alive
        self._number = number
        self._schedule = schedule
        self._environment = environment | _ONE_THREAD

    def run(self) -> None:
        try:
            while not self._schedule.closed:
                self._start_actor()
                self._serve()
                self._stop_actor()
        except PoolClosed:
            pass
        except Exception as error:
            self._schedule.close(
                f"cannot run a worker ({redact(str(error))}); check that the cluster is up and that every "
                "node has this version of distgen, or use --workers 0"
            )
        finally:
            self._stop_actor()

    def get(self, reference: Any) -> Any:
        """`ray.get`, given up when the pool closes."""
        while not self._schedule.closed:
            with suppress(GetTimeoutError):
                return ray.get(reference, timeout=POLL_SECONDS)
        raise PoolClosed("the pool has been closed")

    def _start_actor(self) -> None:
        runtime_env = {"env_vars": self._environment}
        template = ray.remote(num_cpus=1, runtime_env=runtime_env, concurrency_groups={CONTROL_GROUP: 1})(Worker)
        for attempts_left in reversed(range(START_ATTEMPTS)):
            self.actor = template.remote()
            try:
                self.node = self.get(self.actor.node.remote())
                break
            except RayError:
                self._stop_actor()
                if not attempts_left:
                    raise
        self._schedule.arrive(self._number)

    def _serve(self) -> None:
        """Run tasks until the actor dies or the pool closes."""
        while task := self._schedule.take(self._number):
            if not self._attempt(task):
                return
        with suppress(RayError):
            ray.get(self.actor.clean_up.remote(), timeout=1)

    def _attempt(self, task: Task) -> bool:
        """Run a task, and say whether the actor survived."""
        to_blame = False
        try:
            if task.crashes + 1 == task.call.max_crashes:  # the last attempt: do not blame an earlier crash on it
                self.get(self.actor.node.remote())
            to_blame = True
            outcome = self._run(task)
        except RayError as error:
            log.warning("lost a worker on %s during shard %s; starting another", self.node, task.shard.name)
            log.debug("Ray reported: %s", redact(str(error)))
            self._schedule.lose(self._number, task, to_blame)
            return False
        self._schedule.finish(self._number, task, outcome)
        return True

    def _run(self, task: Task) -> Outcome:
        """Wait for a task, passing on meanwhile what it logs, which may explain why it takes so long."""
        arguments, asked = (*task.call.work, task.shard), time.monotonic()
        reference, kept = (
            self.actor.keep.remote(*arguments) if task.call.keeps else (self.actor.run.remote(*arguments), None)
        )
        while not self._schedule.closed:
            with suppress(GetTimeoutError):
                outcome = cast(Outcome, ray.get(reference, timeout=_PATIENCE_SECONDS))
                return dataclasses.replace(outcome, held=None if kept is None else (self.actor, kept))
            if time.monotonic() - asked > LOG_POLL_SECONDS:
                replay(self.get(self.actor.take_logs.remote()))
                asked = time.monotonic()
        raise PoolClosed("the pool has been closed")

    def _stop_actor(self) -> None:
        actor, self.actor, self.node = self.actor, None, None
        if actor is not None and ray.is_initialized():
            with suppress(RayError):
                ray.kill(actor)
