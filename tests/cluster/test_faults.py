"""However a model is trained, and whatever is killed on the way, it comes out the same."""

import json
import os
import random
import signal
import time
from contextlib import suppress

import psutil
import pytest

from distgen.corpus.loading.opening import open_corpus
from distgen.pipeline.train import carry_out, plan
from distgen.runtime.workers.launch import open_pool
from tests.cluster.cases import CASES, learned, system_of, train_arguments

VICTIMS = ("actor", "node", "driver")
KILL_POINTS = [
    (system, case.phases[seed % len(case.phases)], VICTIMS[(seed + number) % len(VICTIMS)], seed)
    for number, (system, case) in enumerate(CASES.items())
    for seed in range(len(case.phases) * int(os.environ.get("KILL_ROUNDS", "3")))
]


QUICKEST = ("forest-to-string", "records", "auto+records", "wasp")
EACH_FAMILY = (*QUICKEST, "hybrid-tree", "auto", "hiero")


def manifest(run):
    return json.loads((run / "manifest.json").read_text())


def freeze_within(driver, run, phase, delay):
    """Stop the driver a while after the phase starts. Says whether the phase was still under way."""
    while not (run / phase).exists():
        assert driver.poll() is None, driver.communicate()[1]
        time.sleep(0.001)
    time.sleep(delay)
    driver.send_signal(signal.SIGSTOP)
    return phase not in manifest(run)["phases"]


def kill(cluster, driver, victim, chance):
    node = cluster.processes(chance.choice(["worker-1", "worker-2"]))
    if victim == "actor":
        node = [p for name in ("worker-1", "worker-2") for p in cluster.processes(name) if "ray::Worker" in p.name()]
        node = [chance.choice(node)]
    for process in {"driver": [driver], "ctrl-c": []}.get(victim, node):
        with suppress(psutil.NoSuchProcess):
            process.kill()
    if victim == "ctrl-c":
        driver.send_signal(signal.SIGINT)
    driver.send_signal(signal.SIGCONT)


def survive(cluster, reference, folder, system, phase, victim, seed):
    chance = random.Random(f"{system} {phase} {victim} {seed}")
    delay = chance.random() * manifest(reference)["phases"][phase]["seconds"] * 0.5
    for attempt in range(6):
        run = folder / str(attempt)
        arguments = [*train_arguments(system, run), "--address", cluster.environment["DISTGEN_CLUSTER"]]
        driver = cluster.spawn(*arguments)
        if freeze_within(driver, run, phase, min(delay, 0.5) / 4**attempt):
            break
        driver.kill()
        driver.communicate()
    else:
        pytest.fail(f"{phase} always ended before the kill")
    tracked = manifest(run)["mlflow_run_id"]
    kill(cluster, driver, victim, chance)
    _, log = driver.communicate(timeout=300)
    if victim == "node":
        cluster.script("start")
    if victim in ("driver", "ctrl-c"):
        assert driver.returncode == {"driver": -signal.SIGKILL, "ctrl-c": 130}[victim], log
        status, _, log = cluster.distgen(*arguments)
        assert status == 0 and "corpus: already done" in log and f"{phase}: done" in log, log
    else:
        assert driver.returncode == 0, log
    assert learned(run) == learned(reference)
    assert tracked in (None, manifest(run)["mlflow_run_id"])
    assert cluster.mlflow().get_run(manifest(run)["mlflow_run_id"]).info.status == "FINISHED"


@pytest.mark.parametrize("workers", [2, 3])
def test_any_number_of_local_workers_gives_the_inline_model(inline_run, tmp_path, monkeypatch, workers):
    monkeypatch.setattr("distgen.runtime.workers.actors.FEWEST_FOR_TREE", 3)
    with open_pool(workers) as pool:
        for system, case in (item for item in CASES.items() if item[0] in (EACH_FAMILY if workers == 2 else QUICKEST)):
            corpora = open_corpus(str(case.train)), open_corpus(str(case.dev))
            planned = plan(str(tmp_path / system), *corpora, {}, system_of(system), case.settings)
            with carry_out(planned, pool, tracking=False):
                assert learned(tmp_path / system) == learned(inline_run(system))


@pytest.mark.parametrize(
    ("system", "phase", "victim"),
    [
        ("forest-to-string", "em", "actor"),
        ("forest-to-string", "forests", "node"),
        ("forest-to-string", "mert", "driver"),
        ("records", "em", "ctrl-c"),
        ("auto+records", "extraction", "actor"),
    ],
)
def test_a_kill_changes_nothing(cluster, inline_run, tmp_path, system, phase, victim):
    survive(cluster, inline_run(system), tmp_path, system, phase, victim, seed=99)


@pytest.mark.job
@pytest.mark.parametrize(("system", "phase", "victim", "seed"), KILL_POINTS)
def test_no_seeded_kill_point_changes_anything(cluster, inline_run, tmp_path, system, phase, victim, seed):
    survive(cluster, inline_run(system), tmp_path, system, phase, victim, seed)
