"""A program with its own logging, and then its own Ray and MLflow, that trains twice. Run by test_caller.py."""

import logging
import os
import signal
import tempfile
from contextlib import contextmanager
from pathlib import Path

import platformdirs

import distgen
from distgen.runtime.workers.ray_session import _reread_environment, private_environment

CORPUS = [(f"(go:t {name}:e)", f"visit {name}") for name in ("oslo", "lima")]


def state(loggers):
    found = {"signals": [signal.getsignal(number) for number in (signal.SIGINT, signal.SIGTERM)], **os.environ}
    for logger in map(logging.getLogger, loggers):
        handlers = [(handler, handler.formatter, handler.filters[:]) for handler in logger.handlers]
        found[f"logger {logger.name}"] = logger.level, logger.propagate, logger.disabled, logger.filters[:], handlers
    return found


@contextmanager
def unchanged(*loggers):
    before = state(loggers)
    yield
    after = state(loggers)
    assert not (changed := [name for name in before | after if before.get(name) != after.get(name)]), changed


logging.basicConfig()
logging.getLogger("sqlalchemy.engine").setLevel(logging.ERROR)
logging.getLogger("ray").setLevel(logging.CRITICAL)
with unchanged("", "distgen", "sqlalchemy.engine"):
    distgen.train(CORPUS, "first", system="retrieval", workers=1)

import mlflow  # noqa: E402
import ray  # noqa: E402

assert logging.getLogger("ray").level == logging.CRITICAL
assert not ray.is_initialized() and not mlflow.active_run()

with tempfile.TemporaryDirectory(dir="/tmp", ignore_cleanup_errors=True) as home:
    os.environ.setdefault("NUMBA_CACHE_DIR", str(platformdirs.user_cache_path("distgen") / "kernels"))  # HOME moves
    os.environ.update(private_environment(Path(home)))
    _reread_environment()  # as if they had been set before Ray was imported
    ray.init("local", num_cpus=1, include_dashboard=False, _temp_dir=home)
    try:
        kept, job, uri = ray.put("kept"), ray.get_runtime_context().get_job_id(), mlflow.get_tracking_uri()
        experiment = mlflow.set_experiment("the caller's").experiment_id
        with mlflow.start_run() as run, unchanged("", *logging.root.manager.loggerDict):
            distgen.train(CORPUS, "second", system="retrieval")
            assert mlflow.active_run() is run and mlflow.get_tracking_uri() == uri and not mlflow.last_logged_model()
            record = mlflow.get_run(run.info.run_id)
            assert record.info.status == "RUNNING" and not record.data.params and not record.outputs.model_outputs
        assert len(mlflow.search_runs([experiment])) == 1
        assert ray.get(kept) == "kept" and ray.get_runtime_context().get_job_id() == job
        assert ray.get(ray.remote(num_cpus=1)(lambda: "free").remote(), timeout=60) == "free"
    finally:
        ray.shutdown()
