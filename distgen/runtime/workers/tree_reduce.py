"""A sum over shards with one task for each worker, whose results are merged in a tree of actors."""

import pickle
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from distgen.runtime.storage.store import Shard
from distgen.runtime.workers.pool import FAN_IN
from distgen.runtime.workers.schedule import Batch
from distgen.runtime.workers.worker import dumps

Combine = Callable[[Iterable[Any]], Any]


def batches(shards: Sequence[Shard], count: int) -> list[Batch]:
    """Of about equal cost: the costliest shard left goes to the cheapest batch."""
    costs, members = [0.0] * min(count, len(shards)), [list[Shard]() for _ in shards[:count]]
    for shard in sorted(shards, key=lambda own: -own.cost):
        cheapest = costs.index(min(costs))
        costs[cheapest] += shard.cost or 1.0
        members[cheapest].append(shard)
    return [Batch(tuple(own), cost) for own, cost in zip(members, costs, strict=True)]


def fold(batch: Batch, given: tuple[Callable[[Shard, Any], Any], Any, Combine]) -> Any:
    function, shared, combine = given
    return combine(function(shard, shared) for shard in batch.shards)


def submit(level: Sequence[tuple[Any, Any]], combine: Combine) -> tuple[Any, int]:
    """From each actor with a reference to its pickled part: a reference to the pickled total, and the calls made."""
    pickled, calls = dumps(combine), 0
    while len(level) > 1:
        groups = [level[start : start + FAN_IN] for start in range(0, len(level), FAN_IN)]
        calls += sum(len(group) > 1 for group in groups)
        level = [
            (group[0][0], group[0][0].call.remote(_merge, pickled, *(part for _, part in group)))
            if group[1:]
            else group[0]
            for group in groups
        ]
    return level[0][1], calls


def _merge(combine: bytes, *parts: bytes) -> bytes:
    return dumps(pickle.loads(combine)(map(pickle.loads, parts)))
