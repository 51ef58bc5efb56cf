"""Combining results in a tree of actors, so that the driver takes in one result and not one for each shard."""

import pickle
from collections import OrderedDict
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any

import ray

from distgen.runtime.storage.store import Shard
from distgen.runtime.workers.pool import FAN_IN
from distgen.runtime.workers.supervisor import CONTROL_GROUP
from distgen.runtime.workers.worker import IDENTITY, dumps

_KEPT_CALLS = 8  # results left by the backup copy of a straggler are dropped after this many calls

_held: OrderedDict[str, dict[Shard, Any]] = OrderedDict()


def map_and_keep(shard: Shard, given: tuple[str, Callable[[Shard, Any], Any], Any]) -> str:
    """A task that leaves its result with its worker, and says which worker that is."""
    key, function, shared = given
    _held.setdefault(key, {})[shard] = function(shard, shared)
    while len(_held) > _KEPT_CALLS:
        _held.popitem(last=False)
    return IDENTITY


def submit(key: str, holdings: Sequence[tuple[Any, list[Shard]]], combine: Callable[[Iterable[Any]], Any]) -> Any:
    """Submit the reduction, given each actor and the shards that it holds. Returns a reference to the pickled total."""
    pickled = ray.put(dumps(combine))
    level = [(actor, _call(actor, _fold, pickled, key, shards)) for actor, shards in holdings]
    while len(level) > 1:
        groups = (level[start : start + FAN_IN] for start in range(0, len(level), FAN_IN))
        level = [(group[0][0], _call(group[0][0], _merge, pickled, *(part for _, part in group))) for group in groups]
    return level[0][1]


def _call(actor: Any, *arguments: Any) -> Any:
    return actor.call.options(concurrency_group=CONTROL_GROUP).remote(*arguments)


def _fold(combine: bytes, key: str, shards: Sequence[Shard]) -> bytes:
    results: Mapping[Shard, Any] = _held.pop(key)
    return dumps(pickle.loads(combine)(results[shard] for shard in shards))


def _merge(combine: bytes, *parts: bytes) -> bytes:
    return dumps(pickle.loads(combine)(map(pickle.loads, parts)))
