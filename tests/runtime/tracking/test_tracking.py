"""Recording runs and models in MLflow."""

import json
import logging
import os
import socket
import sys
import time
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from distgen.addresses import join
from distgen.runtime.run import log_scores, open_run
from distgen.runtime.storage import lock, store
from distgen.runtime.tracking.mlflow_model import Pyfunc
from distgen.runtime.tracking.mlflow_store import configured_store
from distgen.runtime.workers.pool import InlinePool


def opened(address, **settings):
    return open_run(str(address), settings=settings, inputs={"train": "abc"}, pool=InlinePool())


def run_id(address):
    return json.loads(store.read_bytes(join(str(address), "manifest.json")))["mlflow_run_id"]


def warnings(caplog):
    return [record.getMessage() for record in caplog.records if record.levelno >= logging.WARNING]


@pytest.fixture
def client():
    return configured_store().connect()


def test_settings_metrics_and_the_model_are_recorded(folder, client, tmp_path, monkeypatch, capfd):
    monkeypatch.setattr(lock, "SETTLE_SECONDS", 0)
    monkeypatch.chdir(tmp_path)
    with opened(folder, seed=1, long="x" * 9000, lm="s3://me:hunter2@bucket/lm") as run:
        run.within("wasp++").metrics({"bleu": 50.0}, step=3)
        model = run.phase("model", lambda address: store.write_bytes(join(address, "lm", "arpa"), b"ngrams"))
        run.tracker.artifacts(model.address, "model")
    log_scores(folder, {"1−TER": 67.0})
    record = client.get_run(run_id(folder))
    assert (record.info.status, record.info.run_name) == ("FINISHED", "run")
    assert record.data.params == {
        "seed": "1",
        "long": "x" * 6000,
        "lm": "s3://bucket/lm",
        "input.train": "abc",
    }
    assert record.data.metrics.keys() == {"wasp__/bleu", "model/seconds", "1_TER"}
    assert [metric.step for metric in client.get_metric_history(run_id(folder), "wasp__/bleu")] == [3]
    artifacts = Path(record.info.artifact_uri.removeprefix("file://"))
    assert configured_store().database.parent in artifacts.parents
    assert (artifacts / "model/lm/arpa").read_bytes() == b"ngrams"
    assert set(os.listdir()) <= {"run"} and "mlflow" not in "".join(capfd.readouterr())


def test_a_model_is_logged_once_however_often_its_run_is_cut_short_or_resumed(folder, client, monkeypatch, caplog):
    def train():
        with opened(folder) as run:
            model = run.phase("model", lambda address: store.write_bytes(join(address, "lm"), b"ngrams"))
            run.tracker.model(lambda: Pyfunc(model.address, "generate", records=False))
        record = client.get_run(run_id(folder))
        (model,) = client.search_logged_models([record.info.experiment_id], f"source_run_id = '{run_id(folder)}'")
        return record, model, Path(model.artifact_location.removeprefix("file://"))

    monkeypatch.setattr(lock, "SETTLE_SECONDS", 0)
    caplog.set_level(logging.INFO, "distgen")
    with monkeypatch.context() as patch:
        patch.setattr(type(client), "finalize_logged_model", lambda *_: 1 / 0)
        record, model, _ = train()
    assert (record.info.status, model.status, len(warnings(caplog))) == ("FINISHED", "PENDING", 1)
    record, model, artifacts = train()
    assert model.status == "READY" and [output.model_id for output in record.outputs.model_outputs] == [model.model_id]
    assert (artifacts / "data/lm").read_bytes() == b"ngrams" and "hunter2" not in (artifacts / "MLmodel").read_text()
    written = (artifacts / "MLmodel").stat().st_mtime_ns
    train()
    assert (artifacts / "MLmodel").stat().st_mtime_ns == written and caplog.text.count(model.model_uri) == 2


@pytest.mark.parametrize(("error", "status"), [(KeyboardInterrupt, "KILLED"), (ValueError, "FAILED")])
def test_a_resumed_run_continues_the_same_mlflow_run(tmp_path, client, error, status):
    with pytest.raises(error), opened(tmp_path) as run:
        run.metrics({"likelihood": -2}, step=1)
        raise error
    first = run_id(tmp_path)
    assert client.get_run(first).info.status == status
    with opened(tmp_path) as run:
        run.metrics({"likelihood": -1}, step=2)
    assert client.get_run(first).info.status == "FINISHED"
    assert [metric.value for metric in client.get_metric_history(first, "likelihood")] == [-2, -1]


def test_a_run_deleted_from_the_store_is_recorded_anew(tmp_path, client):
    with opened(tmp_path):
        pass
    client.delete_run(deleted := run_id(tmp_path))
    with opened(tmp_path):
        pass
    assert run_id(tmp_path) != deleted


def test_runs_in_threads_keep_apart_and_leave_the_callers_run_alone(tmp_path, client, monkeypatch):
    import mlflow

    def train(number):
        with opened(tmp_path / str(number)) as run:
            run.metrics({"number": number})
        return client.get_run(run_id(tmp_path / str(number)))

    with mlflow.start_run() as callers:
        monkeypatch.setenv("MLFLOW_EXPERIMENT_NAME", "folds")
        with ThreadPoolExecutor(3) as threads:
            records = [train(0), *threads.map(train, [1, 2, 3])]
        assert mlflow.active_run() is callers and not client.get_run(callers.info.run_id).data.metrics
    assert [record.data.metrics["number"] for record in records] == [0, 1, 2, 3]
    assert {client.get_experiment(record.info.experiment_id).name for record in records} == {"folds"}


def test_a_dead_server_costs_one_warning_without_its_password(tmp_path, dead_port, monkeypatch, caplog):
    monkeypatch.setenv("MLFLOW_TRACKING_URI", f"http://me:hunter2@127.0.0.1:{dead_port}")
    with opened(tmp_path) as run:
        run.metrics({"bleu": 1})
        run.phase("model", lambda _: None)
    (warning,) = warnings(caplog)
    assert "cannot record this run" in warning and "hunter2" not in caplog.text


def test_a_server_that_never_answers_is_abandoned(tmp_path, client, monkeypatch, caplog):
    monkeypatch.setattr("distgen.runtime.tracking.tracker.FLUSH_SECONDS", 0.3)
    monkeypatch.setenv("MLFLOW_HTTP_REQUEST_MAX_RETRIES", "0")
    with socket.create_server(("127.0.0.1", 0)) as mute:
        monkeypatch.setenv("MLFLOW_TRACKING_URI", f"http://127.0.0.1:{mute.getsockname()[1]}")
        started = time.monotonic()
        with opened(tmp_path):
            pass
        assert time.monotonic() - started < 5
    assert ["no answer" in warning for warning in warnings(caplog)] == [True]


def test_tracking_can_be_switched_off(tmp_path, monkeypatch):
    monkeypatch.setenv("DISTGEN_TRACKING", "off")
    with opened(tmp_path) as run:
        run.metrics({"bleu": 1})
    log_scores(str(tmp_path), {"bleu": 1})
    assert run_id(tmp_path) is None


def test_embedded_stores_have_absolute_addresses(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    monkeypatch.setenv("MLFLOW_TRACKING_URI", "sqlite:///runs/mlflow.db")
    assert configured_store().uri == f"sqlite:///{tmp_path}/runs/mlflow.db"
    monkeypatch.delenv("MLFLOW_TRACKING_URI")
    monkeypatch.setenv("XDG_DATA_HOME", str(tmp_path))
    assert configured_store().uri == f"sqlite:///{tmp_path}/distgen/mlflow.db"


def test_tracking_goes_on_after_its_experiment_is_deleted(client, tmp_path, monkeypatch, caplog):
    monkeypatch.setenv("MLFLOW_EXPERIMENT_NAME", "gone")
    client.delete_experiment(client.create_experiment("gone"))
    with opened(tmp_path):
        pass
    assert client.get_experiment(client.get_run(run_id(tmp_path)).info.experiment_id).name == "gone-2"
    assert warnings(caplog) == ["MLflow's experiment 'gone' has been deleted, so this run goes to 'gone-2'"]


def test_an_s3_artifact_store_without_boto3_names_the_remedy(client, tmp_path, monkeypatch, caplog):
    monkeypatch.setenv("MLFLOW_EXPERIMENT_NAME", "on-s3")
    monkeypatch.setitem(sys.modules, "boto3", None)
    client.create_experiment("on-s3", "s3://bucket/artifacts")
    with opened(tmp_path) as run:
        run.artifacts({"plots/a.txt": b"a"})
    assert "needs the package boto3; install that, as the extra `s3` does" in warnings(caplog)[0]
