"""The shard pool on long-lived Ray actors."""

import logging
import os
import pickle
import threading
import time
import uuid
from collections.abc import Iterator, Sequence
from contextlib import suppress
from typing import Any, Self, cast

import ray
from ray.exceptions import RayError

from distgen.addresses import absolute, is_local, redact
from distgen.errors import DistgenError, InputError
from distgen.runtime.progress import progress
from distgen.runtime.storage.store import Shard
from distgen.runtime.workers import tree_reduce
from distgen.runtime.workers.pool import FAN_IN, Combine, Result, ShardFunction, Shared, Traffic
from distgen.runtime.workers.ray_session import Session, cluster_cpus
from distgen.runtime.workers.schedule import Batch, Call, FatalShard, Schedule
from distgen.runtime.workers.supervisor import Supervisor
from distgen.runtime.workers.worker import Outcome, checksum, dumps

log = logging.getLogger(__name__)

FEWEST_FOR_TREE = FAN_IN + 1  # workers; for fewer, the driver combines their results itself
MAX_CRASHES = 3  # a shard that has killed this many workers is taken to be the cause
GATHER_SECONDS = 10  # how long after the first actor of a cluster we wait for the rest
CLOSE_SECONDS = 10
GROWTH_SECONDS = 2.0  # between two looks for new nodes
_EXPECTED_WORKERS = 16


class ActorPool:
    def __init__(self, session: Session) -> None:
        self.traffic = Traffic()
        self._session, self._private = session, session.private
        self._schedule = Schedule(session.workers, _worker_timeout())
        self._supervisors = [
            Supervisor(number, self._schedule, session.environment) for number in range(session.workers)
        ]

    @property
    def size(self) -> int:
        """A cluster that begins empty is expected to grow, so work is cut for more workers than it has."""
        return max(len(self._supervisors), _EXPECTED_WORKERS * self._session.began_empty)

    def __enter__(self) -> Self:
        try:
            for supervisor in self._supervisors:
                supervisor.start()
            if not self._private:  # our own actors are sure to come, so the driver can work meanwhile
                self._schedule.await_workers(self._session.workers, GATHER_SECONDS)
            if self._session.is_elastic:
                threading.Thread(target=self._grow, name="distgen-growth", daemon=True).start()
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self._schedule.close()
        deadline = time.monotonic() + CLOSE_SECONDS
        for supervisor in filter(Supervisor.is_alive, list(self._supervisors)):
            supervisor.join(max(0.0, deadline - time.monotonic()))

    def map(
        self, function: ShardFunction[Shared, Result], shards: Sequence[Shard], shared: Shared, label: str = ""
    ) -> Iterator[Result]:
        return progress(self._results_or_diagnosis(self._publish(function, shared), shards), label, len(shards))

    def reduce(
        self, function: ShardFunction[Shared, Result], shards: Sequence[Shard], shared: Shared, combine: Combine[Result]
    ) -> Result:
        """Each worker combines a batch of shards. If that keeps killing it, they are given out one by one."""
        batches = tree_reduce.batches(
            shards, self._session.workers if self._private else max(1, self._schedule.census()[0])
        )
        work, in_tree = self._publish(tree_reduce.fold, (function, shared, combine)), len(batches) >= FEWEST_FOR_TREE
        with suppress(FatalShard):
            parts = self._results(work, batches, MAX_CRASHES - 1, in_tree)
            if not in_tree:
                return combine(parts)
            try:
                reference, calls = tree_reduce.submit(list(parts), combine)
                total = self._supervisors[0].get(reference)
                self.traffic.calls += calls
                self.traffic.bytes_back += len(total)
                return cast(Result, pickle.loads(total))
            except RayError:
                log.warning("lost a worker while summing in a tree; doing this step again")
        return combine(self.map(function, shards, shared))

    def check_visible(self, address: str) -> None:
        expected = checksum(address)
        if self._private:
            return
        answers = [
            (
                supervisor,
                supervisor.node,
                actor.file_checksum.remote(absolute(address)),
            )
            for supervisor in self._supervisors
            if (actor := supervisor.actor) and supervisor.node
        ]
        for supervisor, node, answer in answers:
            with suppress(RayError):  # a dead actor is replaced when it is next given a shard
                if supervisor.get(answer) != expected:
                    raise _unreadable_error(address, node)

    def _publish(self, function: Any, shared: Any) -> tuple[str, Any]:
        """Nodes fetch the work from any node that has it already."""
        if self._schedule.closed:  # `ray.put` would start a Ray of its own
            self._schedule.raise_closed()
        self.traffic.bytes_out += len(pickled := dumps((function, shared)))
        return uuid.uuid4().hex, ray.put(pickled)

    def _unwrapped(self, outcome: Outcome) -> Any:
        self.traffic.calls += 1
        self.traffic.bytes_back += len(outcome.pickled)
        return outcome.unwrap()

    def _grow(self) -> None:
        """A worker for each CPU that arrives. In a cluster that began empty, one more that waits asks for a node."""
        while not self._schedule.closed:
            with suppress(RayError, ConnectionError):
                alive, waiting = self._schedule.census()
                wanted = max(cluster_cpus(), alive + (self._session.began_empty and waiting > 0))
                while len(self._supervisors) < wanted and not self._schedule.closed:
                    self._supervisors.append(
                        added := Supervisor(len(self._supervisors), self._schedule, self._session.environment)
                    )
                    self._schedule.widen(len(self._supervisors))
                    added.start()
            time.sleep(GROWTH_SECONDS)

    def _results_or_diagnosis(self, work: Any, shards: Sequence[Shard]) -> Iterator[Any]:
        try:
            yield from self._results(work, shards, MAX_CRASHES)
        except FatalShard as fatal:
            log.warning("shard %s keeps killing its worker; looking for the example that does it", fatal)
            assert isinstance(fatal.shard, Shard)
            raise _fatal_example_error(self._bisect(work, fatal.shard)) from None

    def _results(
        self, work: Any, shards: Sequence[Shard | Batch], max_crashes: int, keeps: bool = False
    ) -> Iterator[Any]:
        call = Call(work, shards, max_crashes, keeps)
        self._schedule.submit(call)
        try:
            while call.tasks:
                yield self._unwrapped(self._schedule.collect(call))
        finally:
            self._schedule.withdraw(call)

    def _bisect(self, work: Any, shard: Shard) -> Shard:
        """Bisect a fatal shard down to one row, or to rows that are fatal only together."""
        if shard.rows > 1:
            middle = shard.rows // 2
            for half in (shard.slice(0, middle), shard.slice(middle, shard.rows)):
                try:
                    list(self._results(work, [half], max_crashes=1))
                except FatalShard:
                    return self._bisect(work, half)
        return shard


def _worker_timeout() -> float:
    """The seconds that the pool waits while no worker is alive, before it fails."""
    seconds = os.environ.get("DISTGEN_WORKER_TIMEOUT") or "60"
    try:
        return float(seconds)
    except ValueError:
        raise InputError(f"DISTGEN_WORKER_TIMEOUT is {seconds!r}; set it to a number of seconds") from None


def _fatal_example_error(shard: Shard) -> DistgenError:
    places = [redact(place) for place in shard.read()["place"].to_pylist()] or [shard.name]
    if len(places) == 1:
        return DistgenError(
            f"{places[0]}: this example keeps killing its worker, by a crash or for lack of memory; "
            "remove or shorten it, or give the workers more memory"
        )
    return DistgenError(
        f"{places[0]} to {places[-1]}: these {len(places)} examples keep killing their worker, though "
        "neither half of them does; give each worker more memory and run the same command again"
    )


def _unreadable_error(address: str, node: str) -> DistgenError:
    remedy = (
        "use an address that all nodes share, such as s3://bucket/run or a folder mounted on each of them"
        if is_local(address)
        else "give every node the credentials for that store and a route to it"
    )
    return DistgenError(f"{redact(address)}: the workers on node {node} cannot read this file; {remedy}")
