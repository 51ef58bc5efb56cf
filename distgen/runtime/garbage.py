"""Making garbage collection rarer, in the processes that run only distgen."""

import gc


def collect_rarely() -> None:
    """Terms and rules are millions of small objects without cycles, which each full collection walks again."""
    gc.set_threshold(100_000, 20, 20)
