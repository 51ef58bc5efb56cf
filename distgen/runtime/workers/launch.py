"""Opening the pool that the options ask for. Ray is imported only if the pool needs it."""

from collections.abc import Iterator
from contextlib import AbstractContextManager, contextmanager

from distgen.errors import InputError
from distgen.runtime.workers.pool import InlinePool, Pool, clear_cache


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
            clear_cache()
        return
    from distgen.runtime.workers.ray_session import open_session

    with open_session(workers, address) as session:
        from distgen.runtime.workers.actors import ActorPool  # imports Ray, which the session has to do first

        with ActorPool(session) as pool:
            yield pool


def open_batch_pool(workers: int | None, address: str | None) -> AbstractContextManager[Pool]:
    """For a command that runs inline unless it is told otherwise; an address alone asks for the whole cluster."""
    return open_pool(workers or None if address else workers, address)
