"""Making garbage collection rarer while distgen works."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_RARELY = 100_000, 20, 20


def collect_rarely() -> None:
    """Terms and rules are millions of small objects without cycles, which each full collection walks again."""
    gc.set_threshold(*_RARELY)


@contextmanager
def collecting_rarely() -> Iterator[None]:
    """For a caller's process, which gets its own thresholds back."""
    usual = gc.get_threshold()
    if usual != _RARELY and usual[0]:
        collect_rarely()
    try:
        yield
    finally:
        if usual != _RARELY:  # or else another thread's call will give them back
            gc.set_threshold(*usual)
