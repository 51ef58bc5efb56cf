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
from distgen.runtime.workers import pool, tree
from distgen.runtime.workers.lane import ASIDE, Lane
from distgen.runtime.workers.pool import Combine, Result, Shared, Task
from distgen.runtime.workers.ray_session import Session
from distgen.runtime.workers.schedule import Call, FatalShard, Schedule
from distgen.runtime.workers.worker import checksum, dumps

log = logging.getLogger(__name__)

LIVES = 3  # a shard that has killed this many workers is taken to be the cause
GATHER_SECONDS = 10  # how long after the first actor of a cluster we wait for the rest
CLOSE_SECONDS = 10


class ActorPool:
    def __init__(self, session: Session) -> None:
        self.size = session.workers
        self._private = session.private
        self._schedule = Schedule(self.size, _patience())
        self._lanes = [Lane(number, self._schedule, session.environment) for number in range(self.size)]

    def __enter__(self) -> Self:
        try:
            for lane in self._lanes:
                lane.start()
            if not self._private:  # our own actors are sure to come, so the driver can work meanwhile
                self._schedule.await_workers(self.size, GATHER_SECONDS)
        except BaseException:
            self.__exit__()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        self._schedule.close()
        deadline = time.monotonic() + CLOSE_SECONDS
        for lane in filter(Lane.is_alive, self._lanes):
            lane.join(max(0.0, deadline - time.monotonic()))

    def map(
        self, function: Task[Shared, Result], shards: Sequence[Shard], shared: Shared, label: str = ""
    ) -> Iterator[Result]:
        if self._schedule.closed and not ray.is_initialized():  # `ray.put` would start a Ray of its own
            raise DistgenError("the pool has been closed")
        work = (uuid.uuid4().hex, ray.put(dumps((function, shared))))
        return progress(self._results_or_culprit(work, shards), label, len(shards))

    def reduce(
        self, function: Task[Shared, Result], shards: Sequence[Shard], shared: Shared, combine: Combine[Result]
    ) -> Result:
        """If a worker dies with results that it holds, all are computed again and combined here."""
        if min(self.size, len(shards)) >= pool.FEWEST_FOR_TREE:
            key, held = uuid.uuid4().hex, dict[str, list[Shard]]()
            for shard, holder in zip(shards, self.map(tree.hold, shards, (key, function, shared)), strict=True):
                held.setdefault(holder, []).append(shard)
            actors = {lane.identity: actor for lane in self._lanes if (actor := lane.actor)}
            with suppress(RayError):
                if held.keys() <= actors.keys():
                    whole = tree.plant(key, [(actors[holder], own) for holder, own in held.items()], combine)
                    return cast(Result, pickle.loads(self._lanes[0].get(whole)))
            log.warning("lost a worker while summing in a tree; doing this step again")
        return combine(self.map(function, shards, shared))

    def check_visible(self, address: str) -> None:
        expected = checksum(address)
        if self._private:
            return
        answers = [
            (lane, lane.node, actor.look.options(concurrency_group=ASIDE).remote(absolute(address)))
            for lane in self._lanes
            if (actor := lane.actor) and lane.node
        ]
        for lane, node, answer in answers:
            with suppress(RayError):  # a dead actor is replaced when it is next given a shard
                if lane.get(answer) != expected:
                    raise _invisible(address, node)

    def _results_or_culprit(self, work: Any, shards: Sequence[Shard]) -> Iterator[Any]:
        try:
            yield from self._results(work, shards, LIVES)
        except FatalShard as fatal:
            log.warning("shard %s keeps killing its worker; looking for the example that does it", fatal)
            raise _culprit(self._narrow(work, fatal.shard)) from None

    def _results(self, work: Any, shards: Sequence[Shard], lives: int) -> Iterator[Any]:
        call = Call(work, shards, lives)
        self._schedule.submit(call)
        try:
            while call.tasks:
                yield self._schedule.collect(call).unwrap()
        finally:
            self._schedule.withdraw(call)

    def _narrow(self, work: Any, shard: Shard) -> Shard:
        """Bisect a fatal shard down to one row, or to rows that are fatal only together."""
        if shard.rows > 1:
            middle = shard.rows // 2
            for half in (shard.slice(0, middle), shard.slice(middle, shard.rows)):
                try:
                    list(self._results(work, [half], lives=1))
                except FatalShard:
                    return self._narrow(work, half)
        return shard


def _patience() -> float:
    """How long to go without any worker."""
    seconds = os.environ.get("DISTGEN_WORKER_TIMEOUT") or "60"
    try:
        return float(seconds)
    except ValueError:
        raise InputError(f"DISTGEN_WORKER_TIMEOUT is {seconds!r}; set it to a number of seconds") from None


def _culprit(shard: Shard) -> DistgenError:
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


def _invisible(address: str, node: str) -> DistgenError:
    remedy = (
        "use an address that all nodes share, such as s3://bucket/run or a folder mounted on each of them"
        if is_local(address)
        else "give every node the credentials for that store and a route to it"
    )
    return DistgenError(f"{redact(address)}: the workers on node {node} cannot read this file; {remedy}")
