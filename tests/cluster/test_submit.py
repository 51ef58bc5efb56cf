import json
import shutil
import subprocess
import sys
import time
import uuid
from pathlib import Path

import pytest
import tomli_w
from pyarrow.fs import S3FileSystem, copy_files

from tests.cluster.cases import CASES, SECRET, learned, train_arguments

SYSTEM = "forest-to-string"


@pytest.fixture
def bucket(cluster):
    store = S3FileSystem(
        access_key="someone",
        secret_key=SECRET,
        region="us-east-1",
        endpoint_override=cluster.environment["AWS_ENDPOINT_URL"],
        allow_bucket_creation=True,
    )
    store.create_dir(name := uuid.uuid4().hex)
    return store, name


def write_job(folder, **changes):
    shutil.copy(CASES[SYSTEM].train, folder / "my train.jsonl")
    job = {"system": SYSTEM, "train": "my train.jsonl", "settings": CASES[SYSTEM].settings}
    (folder / "job.toml").write_text(tomli_w.dumps(job | changes))
    return folder / "job.toml"


def submit(cluster, job, *options, **variables):
    return cluster.distgen("submit", job, "--address", cluster.environment["DISTGEN_DASHBOARD"], *options, **variables)


def test_a_submitted_job_trains_on_s3_is_tracked_and_its_model_generates(cluster, bucket, inline_run, tmp_path):
    store, name = bucket
    copy_files(str(CASES[SYSTEM].dev), f"{name}/dev.jsonl", destination_filesystem=store)
    job = write_job(tmp_path, dev=f"s3://{name}/dev.jsonl", test=f"s3://{name}/dev.jsonl")
    status, out, log = submit(cluster, job, "--out", f"s3://{name}/runs", "--env", "MLFLOW_EXPERIMENT_NAME=sent")
    assert status == 0, log
    assert out == f"s3://{name}/runs/model\n" and "em: done" in log and "| BLEU" in log

    meaning = "(lambda $0 e (and (soup:t $0) (contains:t $0 garlic:ing)))"
    assert "garlic" in cluster.distgen("generate", out.strip(), stdin=meaning)[1]
    (copy := tmp_path / "copy").mkdir()
    copy_files(f"{name}/runs/model", str(copy), source_filesystem=store)
    assert learned(copy) == learned(inline_run(SYSTEM))

    manifest = (copy / "manifest.json").read_text()
    run = cluster.mlflow().get_run(json.loads(manifest)["mlflow_run_id"])
    assert run.info.status == "FINISHED" and {"em/log_likelihood", "test/bleu"} <= set(run.data.metrics)
    assert cluster.mlflow().get_experiment(run.info.experiment_id).name == "sent"
    token = Path(cluster.environment["RAY_AUTH_TOKEN_PATH"]).read_text()
    assert not any(secret in text for secret in (SECRET, token) for text in (log, manifest, str(run.to_dictionary())))


def test_submit_exits_with_the_jobs_status(cluster, tmp_path):
    job = write_job(tmp_path)
    (tmp_path / "my train.jsonl").write_text('{"meaning": "(p", "text": "p"}')
    status, out, log = submit(cluster, job, "--out", tmp_path / "runs")
    assert (status, out) == (2, "") and "my train.jsonl:1: the meaning ends" in log


def test_a_detached_job_goes_on_alone(cluster, tmp_path):
    job = write_job(tmp_path, settings={"alignment_iterations": 1, "unigram_iterations": 1, "mert_iterations": 0})
    status, out, _ = submit(cluster, job, "--out", tmp_path / "runs", "--detach", "--workers", 0)
    assert status == 0 and out.startswith("raysubmit_") and not (tmp_path / "runs/report.md").exists()
    deadline = time.monotonic() + 200
    while not (tmp_path / "runs/report.md").exists():
        assert time.monotonic() < deadline
        time.sleep(0.2)


def test_training_through_ray_client_gives_the_inline_model(cluster, inline_run, tmp_path):
    arguments = train_arguments(SYSTEM, tmp_path / "run")
    status, _, log = cluster.distgen(*arguments, "--address", cluster.environment["DISTGEN_CLIENT"])
    assert status == 0 and learned(tmp_path / "run") == learned(inline_run(SYSTEM)), log


@pytest.mark.job
def test_plain_ray_job_submit_works(cluster, inline_run, tmp_path):
    (work := tmp_path / "work").mkdir()
    write_job(work, dev=str(CASES[SYSTEM].dev))
    ray = [Path(sys.executable).with_name("ray"), "job", "submit", "--working-dir", work]
    command = ["--address", cluster.environment["DISTGEN_DASHBOARD"], "--", "distgen", "run", "job.toml"]
    subprocess.run([*ray, *command, "--out", tmp_path / "runs"], env=cluster.environment, check=True, timeout=300)
    assert learned(tmp_path / "runs/model") == learned(inline_run(SYSTEM))


def test_the_dashboard_refuses_another_token(cluster, tmp_path):
    status, _, err = submit(cluster, write_job(tmp_path), "--out", tmp_path, RAY_AUTH_TOKEN="not-the-token")
    assert status == 1 and "wants its token" in err and "not-the-token" not in err


def test_a_result_that_would_be_lost_is_refused(cluster, tmp_path):
    status, _, err = submit(cluster, write_job(tmp_path))
    assert status == 2 and "give --out" in err


def test_an_unreachable_cluster_is_a_clear_error(cluster, dead_port, tmp_path):
    address = f"http://127.0.0.1:{dead_port}"
    status, _, err = cluster.distgen("submit", write_job(tmp_path), "--address", address, "--out", tmp_path)
    assert status == 1 and "check the address" in err and "Traceback" not in err


def test_the_cluster_listens_on_loopback_only(cluster):
    processes = [p for name in ("head", "worker-1", "worker-2", "mlflow") for p in cluster.processes(name)]
    sockets = [c for p in processes if p.is_running() for c in p.net_connections() if c.status == "LISTEN"]
    assert len(sockets) > 5 and {s.laddr.ip.removeprefix("::ffff:") for s in sockets} <= {"127.0.0.1", "::1"}
