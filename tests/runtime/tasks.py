"""Tasks for the pool's tests, in a module that workers import quickly."""

import logging
import os
import signal
import time

import numpy as np

from distgen.errors import InputError


def lines(shard, factor=1):
    return [line * factor for line in shard.read()["line"].to_pylist()]


def early_shards_last(shard, _):
    time.sleep(0.05 / lines(shard)[0])
    return lines(shard)


def add(shard, array):
    return array + lines(shard)[0], array.flags.writeable


def zeros(shard, _):
    return np.zeros(100_000)


def variables(shard, names):
    return [os.environ.get(name) for name in names]


def process(shard, seconds):
    time.sleep(seconds)
    return os.getpid()


def complain(shard, _):
    logging.getLogger("distgen.systems").warning("skipped %s", shard.name)
    logging.getLogger("distgen.systems").debug("detail")


def wait_to_be_heard(shard, marker):
    logging.getLogger("distgen.systems").warning("this will take a while")
    deadline = time.monotonic() + 20
    while not marker.exists() and time.monotonic() < deadline:
        time.sleep(0.05)
    return marker.exists()


def reject(shard, _):
    raise InputError("unbalanced bracket").at(shard.read()["place"][0].as_py())


class Awkward(Exception):
    def __init__(self, first, second):
        super().__init__(f"{first} and {second}")


def fail_awkwardly(shard, _):
    raise Awkward("this", "that")


def is_first_attempt(shard, marker):
    if shard.name != "001" or marker.exists():
        return False
    marker.touch()
    return True


def die_once(shard, marker):
    if is_first_attempt(shard, marker):
        os.kill(os.getpid(), signal.SIGKILL)
    return lines(shard)


def stall_once(shard, marker):
    if is_first_attempt(shard, marker):
        while marker.exists():
            time.sleep(0.05)
    return lines(shard)


def die_on_line(shard, line):
    if line in lines(shard):
        os.kill(os.getpid(), signal.SIGKILL)


def union(marker, parts):
    """Adds the process that joins them. With a marker, the first to join those of other workers dies."""
    if marker and isinstance(parts, map) and not marker.exists():
        marker.touch()
        os.kill(os.getpid(), signal.SIGKILL)
    return [*(item for part in parts for item in part), -os.getpid()]
