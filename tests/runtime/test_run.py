"""Run folders: phases, checkpoints, resuming and locks."""

import os
import signal
import subprocess
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pyarrow as pa
import pytest

from distgen.addresses import join
from distgen.errors import DistgenError, InputError
from distgen.runtime.run import check_run, open_run
from distgen.runtime.storage import lock, store
from distgen.runtime.storage.metrics import read_metrics
from distgen.runtime.workers.pool import InlinePool

SETTINGS = {"seed": 1, "em": {"iterations": (10, 10)}}
INPUTS = {"train": "abc"}
TABLE = pa.table({"place": ["a:1"]})

ENDLESS_LOOP = """
import itertools, sys, pyarrow as pa
from distgen.runtime.workers.pool import InlinePool
from distgen.runtime.run import open_run

with open_run(sys.argv[1], settings={}, inputs={}, pool=InlinePool(), tracking=False) as run:
    for iteration in itertools.count():
        run.metrics({"em/likelihood": -iteration}, iteration)
        run.checkpoint("em", iteration, pa.table({"value": pa.repeat(iteration, 200_000)}))
        print(iteration, flush=True)
"""


@pytest.fixture(autouse=True)
def _short_leases(monkeypatch):
    monkeypatch.setattr(lock, "BEAT_SECONDS", 0.1)
    monkeypatch.setattr(lock, "LEASE_SECONDS", 1.5)
    monkeypatch.setattr(lock, "SETTLE_SECONDS", 0)


def opened(address, settings=SETTINGS, inputs=INPUTS):
    return open_run(str(address), settings=settings, inputs=inputs, pool=InlinePool(), tracking=False)


def forests(folder):
    store.write_bytes(join(folder, "words.txt"), b"a b c")
    return [store.write_shard(join(folder, "0.arrow"), TABLE, 2.5)]


def never(folder):
    pytest.fail("the phase ran again")


def test_a_finished_phase_is_not_run_again(folder):
    with opened(folder) as run:
        first = run.phase("forests", forests)
    with opened(folder) as run:
        assert run.phase("forests", never) == first
    assert first.shards[0].read() == TABLE and store.read_bytes(first.file("words.txt")) == b"a b c"


def test_a_run_folder_can_be_moved(tmp_path):
    with opened(tmp_path / "old") as run:
        shards = run.phase("forests", forests).shards
        run.phase("chosen", lambda _: shards)
    (tmp_path / "old").rename(tmp_path / "new")
    with opened(tmp_path / "new") as run:
        assert run.phase("chosen", never).shards[0].read() == TABLE


def test_a_truncated_file_is_an_error_and_a_deleted_one_is_rebuilt(folder):
    with opened(folder) as run:
        words = run.phase("forests", forests).file("words.txt")
    store.write_bytes(words, b"a")
    with opened(folder) as run, pytest.raises(DistgenError, match=r"words\.txt.*truncated.*delete it"):
        run.phase("forests", never)
    store.delete(words)
    with opened(folder) as run:
        run.phase("forests", forests)
    assert store.read_bytes(words) == b"a b c"


def test_other_settings_and_inputs_are_refused_by_name(folder):
    with opened(folder):
        pass
    check_run(folder, SETTINGS, INPUTS)
    other = SETTINGS | {"em": {"iterations": 5}}, {"train": "abc", "dev": "def"}
    changes = r'\(em.iterations was \[10, 10\] and is now 5; input.dev was unset and is now "def"\)'
    with pytest.raises(InputError, match=changes):
        check_run(folder, *other)
    with pytest.raises(InputError, match=changes), opened(folder, *other):
        pass


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("thesis.tex", "", "not a run and is not empty"),
        ("manifest.json", '{"format": 999}', "newer distgen"),
        ("manifest.json", '{"format": 1, "sett', "damaged"),
        ("manifest.json", '{"format": 1, "phases": []}', "damaged"),
        ("manifest.json", "[]", "damaged"),
    ],
)
def test_a_folder_that_is_not_ours_is_refused_and_untouched(tmp_path, name, content, message):
    (tmp_path / name).write_text(content)
    with pytest.raises(InputError, match=message), opened(tmp_path):
        pass
    assert [(file.name, file.read_text()) for file in tmp_path.iterdir()] == [(name, content)]


def test_a_file_is_refused_as_a_run_folder():
    with pytest.raises(InputError, match="this is a file"):
        check_run(__file__, SETTINGS, INPUTS)


def test_a_second_writer_is_refused_while_the_first_lives(folder):
    with opened(folder) as run:
        with pytest.raises(DistgenError, match="another process is writing"), opened(folder):
            pass
        run.phase("forests", forests)


def test_the_lease_of_a_dead_writer_is_taken_over(s3_folder):
    store.write_bytes(join(s3_folder, lock.LOCK), b"dead 1")
    with opened(s3_folder) as run:
        run.phase("forests", forests)
        assert "forests" in run.manifest.phases
    assert not store.exists(join(s3_folder, lock.LOCK))


def test_a_writer_that_has_lost_its_lease_stops(s3_folder, monkeypatch):
    monkeypatch.setattr(lock, "BEAT_SECONDS", 60)
    with opened(s3_folder) as run, pytest.raises(DistgenError, match="another process is writing"):
        store.write_bytes(join(s3_folder, lock.LOCK), b"successor 1")
        run.checkpoint("em", 1, TABLE)
    assert store.read_bytes(join(s3_folder, lock.LOCK)) == b"successor 1"


def test_the_last_checkpoint_outlives_a_failure_but_not_its_phase(folder):
    def interrupted(_):
        for iteration in (9, 10):
            run.checkpoint("em", iteration, pa.table({"value": [iteration]}, metadata={"own": "kept"}))
        raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt), opened(folder) as run:
        run.phase("em", interrupted)
    with opened(folder) as run:
        iteration, table = run.last_checkpoint("em")
        assert (iteration, table.to_pydict(), table.schema.metadata) == (
            10,
            {"value": [10]},
            {b"own": b"kept"},
        )
        run.phase("em", lambda _: None)
        assert run.last_checkpoint("em") is None


def test_a_killed_driver_leaves_a_whole_checkpoint_and_a_free_lock(tmp_path):
    with subprocess.Popen([sys.executable, "-c", ENDLESS_LOOP, tmp_path], stdout=subprocess.PIPE) as driver:
        try:
            driver.stdout.readline()
            with pytest.raises(DistgenError, match="another process is writing"):
                check_run(str(tmp_path), {}, {})
            time.sleep(0.05)
        finally:
            driver.send_signal(signal.SIGKILL)
        reported = int([0, *driver.stdout.read().split()][-1])
    with opened(tmp_path, {}, {}) as run:
        iteration, table = run.last_checkpoint("em")
        assert iteration >= reported and table["value"].unique().to_pylist() == [iteration]
        assert run.recorded_metrics() == {("em/likelihood", step): -step for step in range(iteration + 1)}
        run.phase("em", lambda _: None)
    assert os.listdir(tmp_path / "em") == []


def test_curves_have_each_step_once_however_often_a_run_is_interrupted(folder):
    def attempt(fatal_step):
        def iterate(_):
            done, _ = run.last_checkpoint("em") or (0, None)
            for step in range(done + 1, 6):
                run.metrics({"em/likelihood": -1 / step}, step)
                if step == fatal_step:
                    raise KeyboardInterrupt
                run.checkpoint("em", step, TABLE)

        with opened(folder) as whole:
            run = whole.within("part")
            run.phase("rules", lambda _: run.metrics({"rules/count": 7}))
            run.phase("em", iterate)

    for fatal_step in (1, 3, 5):
        with pytest.raises(KeyboardInterrupt):
            attempt(fatal_step)
    attempt(None)
    curve = {("part/em/likelihood", step): -1 / step for step in range(1, 6)}
    assert read_metrics(folder) == {("part/rules/count", 0): 7} | curve
    assert store.read_table(join(folder, "metrics.arrow")).num_rows == 6


def test_damaged_metrics_cost_a_warning_and_no_work(tmp_path, caplog):
    with opened(tmp_path) as run:
        run.phase("rules", lambda _: run.metrics({"rules/count": 7}))
    (tmp_path / "metrics.arrow").write_bytes(b"ARROW1")
    with opened(tmp_path) as run:
        run.phase("rules", never)
    assert "metrics.arrow: the file is damaged" in caplog.text


def test_folds_run_side_by_side_under_their_own_prefixes(tmp_path):
    with opened(tmp_path) as run, ThreadPoolExecutor(4) as threads:
        list(threads.map(lambda fold: run.within(f"fold-{fold}").phase("forests", forests), range(8)))
    with opened(tmp_path) as run:
        for fold in range(8):
            (shard,) = run.within(f"fold-{fold}").phase("forests", never).shards
            assert Path(shard.address) == tmp_path / f"fold-{fold}" / "forests" / "0.arrow"


def test_no_credential_reaches_the_manifest(s3_folder):
    with opened(s3_folder, {"lexicon": [s3_folder]}, {s3_folder: "abc"}) as run:
        run.phase("forests", forests)
    assert b"hunter2" not in store.read_bytes(join(s3_folder, "manifest.json"))
