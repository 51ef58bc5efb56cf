"""The shard pool: apply one function to many shards, in this process or on Ray actors."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Iterable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from typing import Any, Protocol, TypeAlias, TypeVar, cast

from distgen.addresses import redact
from distgen.errors import DistgenError, InputError
from distgen.runtime.progress import progress
from distgen.runtime.storage.store import Shard, is_file

Shared = TypeVar("Shared")
Result = TypeVar("Result")
Task: TypeAlias = Callable[[Shard, Shared], Result]
Combine: TypeAlias = Callable[[Iterable[Result]], Result]

CACHE_ENTRIES = 128
FEWEST_FOR_TREE = 16  # workers; for fewer, the driver combines their results itself
FAN_IN = 8

_cache: OrderedDict[Hashable, Any] = OrderedDict()
_cache_lock = threading.Lock()


class Pool(Protocol):
    @property
    def size(self) -> int:
        """How many shards can be worked on at once."""

    def map(
        self, function: Task[Shared, Result], shards: Sequence[Shard], shared: Shared, label: str = ""
    ) -> Iterator[Result]:
        """Yield `function(shard, shared)` once for each shard, in order. Threads may call this at once.

        The function may be run more than once on a shard, or on a slice of it, so it must be deterministic,
        leave `shared` unchanged and name any file that it writes after `shard.name`.
        """

    def reduce(
        self, function: Task[Shared, Result], shards: Sequence[Shard], shared: Shared, combine: Combine[Result]
    ) -> Result:
        """`combine` of all the results. It may be applied to any groups of them first, and to its own results."""

    def check_visible(self, address: str) -> None:
        """Fail unless every node that has a worker can read this file."""


class InlinePool:
    """Runs tasks in the calling thread, one at a time as an actor does."""

    size = 1

    def __init__(self) -> None:
        self._turn = threading.RLock()

    def map(
        self, function: Task[Shared, Result], shards: Sequence[Shard], shared: Shared, label: str = ""
    ) -> Iterator[Result]:
        def run(shard: Shard) -> Result:
            with self._turn:
                return function(shard, shared)

        return progress((run(shard) for shard in shards), label, len(shards))

    def reduce(
        self, function: Task[Shared, Result], shards: Sequence[Shard], shared: Shared, combine: Combine[Result]
    ) -> Result:
        return combine(self.map(function, shards, shared))

    def check_visible(self, address: str) -> None:
        if not is_file(address):
            raise DistgenError(f"{redact(address)}: no such file; check the address")


@contextmanager
def open_pool(workers: int | None = None, address: str | None = None) -> Iterator[Pool]:
    """A pool of `workers` Ray actors (None: one for each CPU; 0: inline), here or on the given cluster."""
    if workers is not None and workers < 0:
        raise InputError(f"cannot have {workers} workers; give 0 to run inline, or a positive number")
    if workers == 0 and address:
        raise InputError("0 workers means running inline, without a cluster; drop one of the two options")
    if workers == 0:
        try:
            yield InlinePool()
        finally:
            with _cache_lock:
                _cache.clear()
        return
    from distgen.runtime.workers.ray_session import open_session

    with open_session(workers, address) as session:
        from distgen.runtime.workers.actors import ActorPool  # imports Ray, which the session has to do first

        with ActorPool(session) as pool:
            yield pool


def open_batch_pool(workers: int | None, address: str | None) -> AbstractContextManager[Pool]:
    """For a command that runs inline unless it is told otherwise; an address alone asks for the whole cluster."""
    return open_pool(workers or None if address else workers, address)


def cached(key: Hashable, build: Callable[[], Result]) -> Result:
    """`build()`, remembered by this process while `key` is among the most recently used.

    The cache ends with the pool, and a pool's runs write each address once, so an address is a sound key.
    """
    with _cache_lock:
        if key in _cache:
            _cache.move_to_end(key)
            return cast(Result, _cache[key])
    value = build()
    with _cache_lock:
        _cache[key] = value
        while len(_cache) > CACHE_ENTRIES:
            _cache.popitem(last=False)
    return value
