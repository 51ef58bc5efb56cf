"""The shard pool: apply one function to many shards, in this process or on Ray actors."""

import mmap
import threading
from collections import Counter, OrderedDict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Protocol, TypeAlias, TypeVar, cast

import pyarrow as pa

from distgen.addresses import redact
from distgen.errors import DistgenError
from distgen.runtime.progress import progress
from distgen.runtime.storage.store import Shard, carried_shard, is_file

Shared = TypeVar("Shared")
Result = TypeVar("Result")
ShardFunction: TypeAlias = Callable[[Shard, Shared], Result]
Combine: TypeAlias = Callable[[Iterable[Result]], Result]

CACHE_ENTRIES = 256
CACHE_BYTES = 1_200_000_000  # of a process, beyond which what it keeps of one shard replaces that of another
FAN_IN = 8  # partial results that one actor merges in a tree reduction

_cache: OrderedDict[Hashable, Any] = OrderedDict()
_cache_lock = threading.Lock()


@dataclass
class Traffic:
    """What has passed between the driver and the workers."""

    calls: int = 0
    bytes_out: int = 0  # counted once, however many workers fetch them
    bytes_back: int = 0


class Pool(Protocol):
    @property
    def size(self) -> int:
        """How many shards can be worked on at once."""

    def map(
        self, function: ShardFunction[Shared, Result], shards: Sequence[Shard], shared: Shared, label: str = ""
    ) -> Iterator[Result]:
        """Yield `function(shard, shared)` once for each shard, in order. Threads may call this at once.

        The function may be run more than once on a shard, or on a slice of it, so it must be deterministic,
        leave `shared` unchanged and name any file that it writes after `shard.name`.
        """

    def reduce(
        self, function: ShardFunction[Shared, Result], shards: Sequence[Shard], shared: Shared, combine: Combine[Result]
    ) -> Result:
        """`combine` of all the results. It may be applied to any groups of them first, and to its own results."""

    def check_visible(self, address: str) -> None:
        """Fail unless every node that has a worker can read this file."""


class InlinePool:
    """Runs tasks in the calling thread, one at a time as an actor does."""

    size = 1

    def __init__(self) -> None:
        self._lock = threading.RLock()

    def map(
        self, function: ShardFunction[Shared, Result], shards: Sequence[Shard], shared: Shared, label: str = ""
    ) -> Iterator[Result]:
        def run(shard: Shard) -> Result:
            with self._lock:
                return function(shard, shared)

        return progress((run(shard) for shard in shards), label, len(shards))

    def reduce(
        self, function: ShardFunction[Shared, Result], shards: Sequence[Shard], shared: Shared, combine: Combine[Result]
    ) -> Result:
        return combine(self.map(function, shards, shared))

    def check_visible(self, address: str) -> None:
        if not is_file(address):
            raise DistgenError(f"{redact(address)}: no such file; check the address")


def on_a_worker(pool: Pool, name: str, work: Callable[[], Result]) -> Result:
    """Work that cannot be divided. On the driver it would hold up the tasks of every other part of a run."""
    (result,) = pool.map(_call, [carried_shard(name, pa.table({"place": [name]}), 1)], work)
    return result


def _call(_: Shard, work: Callable[[], Result]) -> Result:
    return work()


def add_counters(parts: Iterable[Counter[Result]]) -> Counter[Result]:
    """For `reduce`. The order of its keys depends on the groups, so whoever uses them has to sort them."""
    total = Counter[Result]()
    for part in parts:
        total.update(part)
    return total


def cached(key: Hashable, build: Callable[[], Result]) -> Result:
    """`build()`, remembered by this process while `key` is among the most recently used.

    The cache ends with the pool, and a pool's runs write each address once, so an address is a sound key.
    """
    with _cache_lock:
        if key in _cache:
            _cache.move_to_end(key)
            return cast(Result, _cache[key])
    value = build()
    is_full = _is_of_shard(key) and _private_memory() > CACHE_BYTES
    with _cache_lock:
        if is_full and (oldest := next(filter(_is_of_shard, _cache), None)):
            del _cache[oldest]
        _cache[key] = value
        while len(_cache) > CACHE_ENTRIES:
            _cache.popitem(last=False)
    return value


def _is_of_shard(key: Hashable) -> bool:
    return isinstance(key, Shard) or (isinstance(key, tuple) and any(isinstance(part, Shard) for part in key))


def _private_memory() -> int:
    """The resident bytes of this process that no file backs; 0 outside Linux."""
    with suppress(OSError):
        _, resident, shared = Path("/proc/self/statm").read_text().split()[:3]
        return (int(resident) - int(shared)) * mmap.PAGESIZE
    return 0


def clear_cache() -> None:
    with _cache_lock:
        _cache.clear()
