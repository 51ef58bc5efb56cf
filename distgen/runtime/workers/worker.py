"""What runs inside an actor, and the form in which results, errors and log records travel back.

Work and results travel as plain pickles. Ray's own format would hand out read-only arrays that pin its object
store, so that code would behave differently than inline and every kernel would be compiled a second time.
"""

import hashlib
import logging
import logging.handlers
import pickle
import queue
import traceback
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from typing import Any

import ray

from distgen.errors import DistgenError
from distgen.runtime.garbage import collect_rarely
from distgen.runtime.storage import store

# Ray's concurrency group for the calls that an actor answers during a task. Ray Client cannot choose one in a call.
CONTROL_GROUP = "control"


class WorkerTraceback(Exception):
    """Where in a worker an exception was raised; shown as its cause."""


@dataclass(frozen=True)
class Outcome:
    pickled: bytes  # the result, or the exception if there is a trace
    trace: str
    records: list[logging.LogRecord]
    held: Any = None  # in place of a result that stays with its worker: that actor, and a reference to it

    def unwrap(self) -> Any:
        """Log, and return or raise, as the task would have done in this process."""
        replay(self.records)
        if self.trace:
            raise pickle.loads(self.pickled) from WorkerTraceback(self.trace)
        return self.held or pickle.loads(self.pickled)


class Worker:
    """Holds nothing but caches, so that any worker can take over any shard."""

    def __init__(self) -> None:
        self._records: queue.SimpleQueue[logging.LogRecord] = queue.SimpleQueue()
        self._work: dict[str, tuple[Callable[[store.Shard, Any], Any], Any]] = {}
        collect_rarely()
        logger = logging.getLogger("distgen")
        logger.addHandler(logging.handlers.QueueHandler(self._records))
        logger.setLevel(logging.DEBUG)  # the driver's levels decide
        logger.propagate = False

    def run(self, key: str, work: bytes, shard: store.Shard) -> Outcome:
        """Apply a pickled function and its shared argument, unpickling them only when `key` changes."""
        try:
            if key not in self._work:
                self._work = {key: pickle.loads(work)}
            function, shared = self._work[key]
            pickled, trace = dumps(function(shard, shared)), ""
        except Exception as error:
            pickled, trace = _dump_exception(error), traceback.format_exc()
        return Outcome(pickled, trace, self._logged())

    @ray.method(num_returns=2)  # type: ignore[untyped-decorator]
    def keep(self, key: str, work: bytes, shard: store.Shard) -> tuple[Outcome, bytes]:
        """As `run`, but with the pickled result as an object of its own, which the driver need not fetch."""
        outcome = self.run(key, work, shard)
        return (outcome, b"") if outcome.trace else (Outcome(b"", "", outcome.records), outcome.pickled)

    @ray.method(concurrency_group=CONTROL_GROUP)  # type: ignore[untyped-decorator]
    def take_logs(self) -> list[logging.LogRecord]:
        """What has been logged since the last call. This may be called while a task is running."""
        return self._logged()

    def _logged(self) -> list[logging.LogRecord]:
        records = []
        with suppress(queue.Empty):
            while True:
                records.append(self._records.get_nowait())
        return records

    @ray.method(concurrency_group=CONTROL_GROUP)  # type: ignore[untyped-decorator]
    def call(self, function: Callable[..., bytes], *arguments: Any) -> bytes:
        return function(*arguments)

    def node(self) -> str:
        return str(ray.util.get_node_ip_address())

    @ray.method(concurrency_group=CONTROL_GROUP)  # type: ignore[untyped-decorator]
    def file_checksum(self, address: str) -> str | None:
        """The checksum of a file as this node sees it."""
        try:
            return checksum(address)
        except DistgenError:
            return None

    def clean_up(self) -> None:
        store.remove_local_copies()


def replay(records: list[logging.LogRecord]) -> None:
    for record in records:
        logger = logging.getLogger(record.name)
        if logger.isEnabledFor(record.levelno):
            logger.handle(record)


def dumps(value: Any) -> bytes:
    return bytes(ray.cloudpickle.dumps(value, protocol=5))


def checksum(address: str) -> str:
    return hashlib.sha256(store.read_bytes(address)).hexdigest()


def _dump_exception(error: Exception) -> bytes:
    try:
        pickled = dumps(error)
        pickle.loads(pickled)
    except Exception:
        return dumps(RuntimeError(f"{type(error).__name__}: {error}"))
    return pickled
