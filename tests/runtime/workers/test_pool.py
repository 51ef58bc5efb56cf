"""The shard pool, inline and on Ray actors."""

import dataclasses
import functools
import io
import logging
import os
import sys
import weakref
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import numpy as np
import pytest

from distgen.errors import DistgenError, InputError
from distgen.runtime.workers.cores import usable_cores
from distgen.runtime.workers.launch import open_pool
from distgen.runtime.workers.pool import CACHE_ENTRIES, cached
from tests.runtime import tasks


@pytest.fixture(scope="module")
def actors():
    with open_pool(2, None) as pool:
        yield pool


@pytest.fixture(params=["inline", "ray"])
def pool(request):
    if request.param == "ray":
        yield request.getfixturevalue("actors")
    else:
        with open_pool(0, None) as inline:
            yield inline


def test_results_come_once_each_in_shard_order(pool, make_shards):
    assert list(pool.map(tasks.early_shards_last, make_shards(15), None)) == [[n] for n in range(1, 16)]
    assert list(pool.map(tasks.lines, [], 1)) == []


@pytest.mark.parametrize("with_death", [False, True])
def test_many_workers_combine_in_a_tree_and_count_each_shard_once(
    actors, make_shards, monkeypatch, tmp_path, with_death
):
    monkeypatch.setattr("distgen.runtime.workers.actors.FEWEST_FOR_TREE", 2)
    combine = functools.partial(tasks.union, tmp_path / "died" if with_death else None)
    monkeypatch.setattr("distgen.runtime.workers.tree_reduce.FAN_IN", 2)
    monkeypatch.setattr(actors, "_session", dataclasses.replace(actors._session, workers=4))  # so two levels
    before = actors.traffic.calls
    found = actors.reduce(tasks.early_shards_last, make_shards(15), None, combine)
    assert sorted(item for item in found if item > 0) == list(range(1, 16))
    assert (-os.getpid() in found) == with_death
    assert with_death or actors.traffic.calls - before == 4 + 2 + 1


def test_a_sum_costs_the_driver_one_call_for_each_worker(actors, make_shards):
    before = actors.traffic.calls
    assert (
        sum(
            own
            for own in actors.reduce(tasks.lines, make_shards(15), 1, functools.partial(tasks.union, None))
            if own > 0
        )
        == 120
    )
    assert actors.traffic.calls - before == 2


def test_arrays_are_writable_on_both_sides(pool, make_shards):
    ((total, writable),) = pool.map(tasks.add, make_shards(1), np.zeros(100_000))
    total += 1
    assert writable and total.sum() == 200_000


@pytest.mark.parametrize("terminal", [True, False])
def test_yielded_results_are_not_kept_and_only_a_terminal_gets_a_bar(pool, make_shards, monkeypatch, terminal):
    monkeypatch.setattr(sys, "stderr", type("Stream", (io.StringIO,), {"isatty": lambda _: terminal})())
    results = pool.map(tasks.zeros, make_shards(3), None, label="counting")
    first = weakref.ref(next(results))
    assert first() is None
    assert len(list(results)) == 2
    assert ("counting" in sys.stderr.getvalue()) == terminal


def test_threads_share_a_pool(pool, make_shards):
    shards = make_shards(10)
    with ThreadPoolExecutor(4) as threads:
        results = list(threads.map(lambda factor: list(pool.map(tasks.lines, shards, factor)), range(8)))
    assert results == [[[line * factor] for line in range(1, 11)] for factor in range(8)]


def test_the_first_error_arrives_as_itself_and_the_pool_goes_on(pool, make_shards):
    shards = make_shards(9)
    with pytest.raises(InputError) as caught:
        list(pool.map(tasks.reject, shards, None))
    assert type(caught.value) is InputError and str(caught.value) == "train.jsonl:1: unbalanced bracket"
    assert list(pool.map(tasks.lines, shards[:1], 1)) == [[1]]


def test_an_error_that_cannot_be_pickled_keeps_its_message_and_traceback(actors, make_shards):
    with pytest.raises(RuntimeError, match="Awkward: this and that") as caught:
        list(actors.map(tasks.fail_awkwardly, make_shards(1), None))
    assert "in fail_awkwardly" in str(caught.value.__cause__)


def test_log_records_reach_the_driver_at_its_level(pool, make_shards, caplog):
    caplog.set_level(logging.INFO, "distgen")
    list(pool.map(tasks.complain, make_shards(2), None))
    assert caplog.messages == ["skipped 000", "skipped 001"]


def test_a_long_task_is_heard_before_it_ends(actors, make_shards, tmp_path, monkeypatch):
    heard = tmp_path / "heard"
    monkeypatch.setattr(logging.getLogger("distgen.systems"), "filters", [lambda _: heard.touch()])
    assert list(actors.map(tasks.wait_to_be_heard, make_shards(1), heard)) == [True]


def test_a_missing_file_is_not_visible(pool, make_shards, tmp_path):
    pool.check_visible(make_shards(1)[0].address)
    with pytest.raises(DistgenError, match="no such file"):
        pool.check_visible(str(tmp_path / "gone"))


def test_actors_have_the_real_home_and_one_blas_thread(actors, make_shards):
    names = ["HOME", "MLFLOW_TRACKING_URI", "OPENBLAS_NUM_THREADS", "RAY_AUTH_MODE"]
    (seen,) = actors.map(tasks.variables, make_shards(1), names)
    assert seen == [str(Path.home()), os.environ["MLFLOW_TRACKING_URI"], "1", "token"]


def test_local_ray_listens_on_loopback_only(actors):
    import psutil  # comes with Ray

    driver = psutil.Process()
    hosts = {
        connection.laddr.ip.removeprefix("::ffff:")
        for process in [driver, *driver.children(recursive=True)]
        if process.status() != psutil.STATUS_ZOMBIE
        for connection in process.net_connections("tcp")
        if connection.status == psutil.CONN_LISTEN
    }
    assert hosts and hosts <= {"127.0.0.1", "::1"}


def test_a_stalled_actor_does_not_hold_up_the_call(actors, make_shards, tmp_path):
    assert list(actors.map(tasks.stall_once, make_shards(3), tmp_path / "stalled")) == [[1], [2], [3]]
    (tmp_path / "stalled").unlink()


def test_the_shard_of_a_killed_actor_is_redone(actors, make_shards, tmp_path, caplog):
    assert list(actors.map(tasks.die_once, make_shards(4), tmp_path / "died")) == [[1], [2], [3], [4]]
    assert "lost a worker" in caplog.text


def test_an_example_that_keeps_killing_workers_is_named(actors, make_shards):
    shards = make_shards(2, rows=4)
    with pytest.raises(DistgenError, match=r"^train\.jsonl:7: this example keeps killing"):
        list(actors.map(tasks.die_on_line, shards, 7))
    assert list(actors.map(tasks.lines, shards[:1], 1)) == [[1, 2, 3, 4]]


@pytest.mark.parametrize(("workers", "address"), [(-1, None), (0, "auto")])
def test_impossible_worker_counts_are_refused(workers, address):
    with pytest.raises(InputError, match="workers"), open_pool(workers, address):
        pass


def test_the_cache_ends_with_an_inline_pool():
    with open_pool(0, None):
        first = cached("model", object)
    assert cached("model", object) is not first


def test_the_cache_drops_the_least_recently_used():
    kept, dropped = cached("kept", object), cached("dropped", object)
    for number in range(CACHE_ENTRIES):
        cached(number, object)
        assert cached("kept", object) is kept
    assert cached("dropped", object) is not dropped


@pytest.mark.parametrize(
    ("membership", "files", "cores"),
    [
        ("0::/pod/box", {"pod/cpu.max": "350000 100000", "pod/box/cpu.max": "max 100000"}, 3),
        ("0::/", {"cpu.max": "50000 100000"}, 1),
        ("0::/", {"cpu.max": "max 100000"}, 8),
        ("3:cpu:/docker/x", {"cpu/cpu.cfs_quota_us": "200000", "cpu/cpu.cfs_period_us": "100000"}, 2),
        ("3:cpu:/", {"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 8),
    ],
)
def test_usable_cores_obey_affinity_and_control_groups(tmp_path, monkeypatch, membership, files, cores):
    monkeypatch.setattr(os, "sched_getaffinity", lambda _: set(range(8)), raising=False)
    files = {f"sys/fs/cgroup/{name}": text for name, text in files.items()} | {"proc/self/cgroup": membership}
    for name, text in files.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert usable_cores(tmp_path) == cores
