"""Which worker gets which shard, and when."""

import pytest

from distgen.errors import DistgenError
from distgen.runtime.storage.store import Shard
from distgen.runtime.workers.schedule import Call, FatalShard, Schedule

SHARDS = [Shard(f"/{number}.arrow", rows=1, cost=1.0, digest="") for number in range(20)]


@pytest.fixture
def schedule():
    schedule = Schedule(workers=2, worker_timeout=0.1)
    schedule.arrive(0)
    schedule.arrive(1)
    return schedule


def submit(schedule, shards, max_crashes=3):
    call = Call(None, shards, max_crashes)
    schedule.submit(call)
    return call


def work(schedule, worker, result="result"):
    task = schedule.take(worker)
    schedule.finish(worker, task, result)
    return task.shard


def test_a_shard_returns_to_its_last_worker(schedule):
    submit(schedule, SHARDS[:2])
    assert [work(schedule, 0), work(schedule, 1)] == SHARDS[:2]
    submit(schedule, SHARDS[:2])
    assert [work(schedule, 1), work(schedule, 0)] == [SHARDS[1], SHARDS[0]]


def test_an_idle_worker_takes_shards_from_a_busy_one(schedule):
    submit(schedule, SHARDS[:2])
    work(schedule, 0), work(schedule, 0)
    submit(schedule, SHARDS[:2])
    schedule.take(0)
    assert work(schedule, 1) == SHARDS[1]


def test_work_does_not_run_far_ahead_of_a_caller(schedule):
    submit(schedule, SHARDS[:19])
    submit(schedule, SHARDS[19:])
    assert [work(schedule, 0) for _ in range(7)] == [*SHARDS[:6], SHARDS[19]]


def test_the_first_result_of_a_duplicated_straggler_wins(schedule, monkeypatch):
    monkeypatch.setattr("distgen.runtime.workers.schedule.STRAGGLER_SECONDS", 0.01)
    call = submit(schedule, SHARDS[:2])
    slow = schedule.take(0)
    assert [work(schedule, 1, "other"), work(schedule, 1, "first")] == [SHARDS[1], SHARDS[0]]
    schedule.finish(0, slow, "second")
    assert [schedule.collect(call), schedule.collect(call)] == ["first", "other"]


def test_a_shard_is_fatal_only_for_deaths_that_it_is_blamed_for(schedule):
    call = submit(schedule, SHARDS[:1], max_crashes=1)
    schedule.lose(0, schedule.take(0), to_blame=False)
    schedule.lose(1, schedule.take(1), to_blame=True)
    with pytest.raises(FatalShard):
        schedule.collect(call)


def test_waiting_without_any_worker_ends_in_an_error():
    schedule = Schedule(workers=2, worker_timeout=0.1)
    with pytest.raises(DistgenError, match="no free CPU"):
        schedule.collect(submit(schedule, SHARDS))
