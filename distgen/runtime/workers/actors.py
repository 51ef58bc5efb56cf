"""The shard pool on long-lived Ray actors."""

import logging
import os
import pickle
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
from distgen.runtime.workers.pool import Combine, Result, ShardFunction, Shared
from distgen.runtime.workers.ray_session import Session
from distgen.runtime.workers.schedule import Call, FatalShard, Schedule
from distgen.runtime.workers.supervisor import CONTROL_GROUP, Supervisor
from distgen.runtime.workers.worker import checksum, dumps

log = logging.getLogger(__name__)

FEWEST_FOR_TREE = 16  # workers; for fewer, the driver combines their results itself
MAX_CRASHES = 3  # a shard that has killed this many workers is taken to be the cause
GATHER_SECONDS = 10  # how long after the first actor of a cluster we wait for the rest
CLOSE_SECONDS = 10


class ActorPool:
    def __init__(self, session: Session) -> None:
        self.size = session.workers
        self._private = session.private
        self._schedule = Schedule(self.size, _worker_timeout())
        self._supervisors = [Supervisor(number, self._schedule, session.environment) for number in range(self.size)]

    def __enter__(self) -> Self:
        try:
            for supervisor in self._supervisors:
                supervisor.start()
            if not self._private:  # our own actors are sure to come, so the driver can work meanwhile
                self._schedule.await_workers(self.size, GATHER_SECONDS)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self._schedule.close()
        deadline = time.monotonic() + CLOSE_SECONDS
        for supervisor in filter(Supervisor.is_alive, self._supervisors):
            supervisor.join(max(0.0, deadline - time.monotonic()))

    def map(
        self, function: ShardFunction[Shared, Result], shards: Sequence[Shard], shared: Shared, label: str = ""
    ) -> Iterator[Result]:
        if self._schedule.closed and not ray.is_initialized():  # `ray.put` would start a Ray of its own
            raise DistgenError("the pool has been closed")
        work = (uuid.uuid4().hex, ray.put(dumps((function, shared))))
        return progress(self._results_or_diagnosis(work, shards), label, len(shards))

    def reduce(
        self, function: ShardFunction[Shared, Result], shards: Sequence[Shard], shared: Shared, combine: Combine[Result]
    ) -> Result:
        """Reduce in a tree of actors. If one dies holding results, all are computed again and combined here."""
        if min(self.size, len(shards)) >= FEWEST_FOR_TREE:
            key, held = uuid.uuid4().hex, dict[str, list[Shard]]()
            for shard, holder in zip(
                shards, self.map(tree_reduce.map_and_keep, shards, (key, function, shared)), strict=True
            ):
                held.setdefault(holder, []).append(shard)
            actors = {supervisor.identity: actor for supervisor in self._supervisors if (actor := supervisor.actor)}
            with suppress(RayError):
                if held.keys() <= actors.keys():
                    total = tree_reduce.submit(key, [(actors[holder], own) for holder, own in held.items()], combine)
                    return cast(Result, pickle.loads(self._supervisors[0].get(total)))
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
                actor.file_checksum.options(concurrency_group=CONTROL_GROUP).remote(absolute(address)),
            )
            for supervisor in self._supervisors
            if (actor := supervisor.actor) and supervisor.node
        ]
        for supervisor, node, answer in answers:
            with suppress(RayError):  # a dead actor is replaced when it is next given a shard
                if supervisor.get(answer) != expected:
                    raise _unreadable_error(address, node)

    def _results_or_diagnosis(self, work: Any, shards: Sequence[Shard]) -> Iterator[Any]:
        try:
            yield from self._results(work, shards, MAX_CRASHES)
        except FatalShard as fatal:
            log.warning("shard %s keeps killing its worker; looking for the example that does it", fatal)
            raise _fatal_example_error(self._bisect(work, fatal.shard)) from None

    def _results(self, work: Any, shards: Sequence[Shard], max_crashes: int) -> Iterator[Any]:
        call = Call(work, shards, max_crashes)
        self._schedule.submit(call)
        try:
            while call.tasks:
                yield self._schedule.collect(call).unwrap()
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
