"""Find the MLflow store, create it if it is an embedded one, and connect to it quietly."""

import functools
import itertools
import logging
import os
import shlex
import sys
import tempfile
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import platformdirs
from filelock import FileLock

log = logging.getLogger(__name__)

THREAD_NAME = "distgen-tracking"
_SQLITE = "sqlite:///"
_DEFAULTS = {  # MLflow takes these from the environment only
    "MLFLOW_DISABLE_TELEMETRY": "true",
    "AWS_EC2_METADATA_DISABLED": "true",  # for boto3, which writes to an s3:// artifact store
    "MLFLOW_DISABLE_AGENT_HINT": "true",
    "MLFLOW_SUPPRESS_PRINTING_URL_TO_STDOUT": "true",
    "MLFLOW_ENABLE_ARTIFACTS_PROGRESS_BAR": "false",
    "MLFLOW_HTTP_REQUEST_TIMEOUT": "10",
    "MLFLOW_HTTP_REQUEST_MAX_RETRIES": "2",
    "MLFLOW_HTTP_REQUEST_BACKOFF_FACTOR": "1",
}
_TAKEN_OVER = ("mlflow", "sqlalchemy.engine", "alembic", "huey")

_connecting = threading.Lock()


@dataclass(frozen=True)
class MlflowStore:
    uri: str
    experiment: str
    database: Path | None  # the file of an embedded store

    @property
    def artifact_root(self) -> str | None:
        """Where artifacts go. By default an embedded store would put them in the working directory."""
        return (self.database.parent / "mlartifacts").as_uri() if self.database else None

    def connect(self) -> Any:
        """An `MlflowClient`."""
        with _connecting:
            with _callers_loggers_kept():
                from mlflow import MlflowClient

            _silence_our_threads()
            if self.database:
                self._create_database(self.database)
            return MlflowClient(self.uri)

    def experiment_id(self, client: Any) -> str:
        from mlflow.exceptions import MlflowException

        for name in itertools.chain([self.experiment], (f"{self.experiment}-{n}" for n in itertools.count(2))):
            if client.get_experiment_by_name(name) is None:
                try:
                    client.create_experiment(name, self.artifact_root)
                except MlflowException as error:
                    if error.error_code != "RESOURCE_ALREADY_EXISTS":  # another run may have been first
                        raise
            if (found := client.get_experiment_by_name(name)).lifecycle_stage == "active":
                break
        if name != self.experiment:
            log.warning("MLflow's experiment '%s' has been deleted, so this run goes to '%s'", self.experiment, name)
        return str(found.experiment_id)

    def _create_database(self, database: Path) -> None:
        """Create the database under a temporary name, since MLflow can neither use nor repair a half-made one."""
        from mlflow.store.tracking.sqlalchemy_store import SqlAlchemyStore

        if database.exists():
            return
        database.parent.mkdir(parents=True, exist_ok=True)
        with FileLock(f"{database}.lock"), tempfile.TemporaryDirectory(dir=database.parent) as scratch:
            if not database.exists():
                draft = Path(scratch, database.name)
                SqlAlchemyStore(f"{_SQLITE}{draft}", self.artifact_root).engine.dispose()
                draft.replace(database)


class _Quiet:
    """Our defaults and log filters. They are the whole process's, so they last only while a tracker is at work."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._holders = 0
        self._added: set[str] = set()

    def acquire(self) -> None:
        with self._lock:
            self._holders += 1
            for name in _DEFAULTS.keys() - os.environ.keys():
                os.environ[name] = _DEFAULTS[name]
                self._added.add(name)

    def release(self) -> None:
        with self._lock:
            self._holders -= 1
            if self._holders:
                return
            while self._added:
                if os.environ.get(name := self._added.pop()) == _DEFAULTS[name]:  # unless the caller has set it since
                    del os.environ[name]
            for source in _noisy():
                source.removeFilter(_is_wanted)


quiet = _Quiet()


def configured_store() -> MlflowStore:
    """The store that the environment names, or else the user's own."""
    experiment = os.environ.get("MLFLOW_EXPERIMENT_NAME") or "distgen"
    uri = os.environ.get("MLFLOW_TRACKING_URI")
    if not uri:
        uri = f"{_SQLITE}{platformdirs.user_data_path('distgen') / 'mlflow.db'}"
        _announce(uri)
    if not uri.startswith(_SQLITE):
        return MlflowStore(uri, experiment, None)
    path, mark, options = uri.removeprefix(_SQLITE).partition("?")
    database = Path(path).absolute()
    return MlflowStore(f"{_SQLITE}{database}{mark}{options}", experiment, database)


@functools.cache
def _announce(uri: str) -> None:
    log.info("to browse runs: mlflow ui --backend-store-uri %s", shlex.quote(uri))


def _silence_our_threads() -> None:
    """Drop what MLflow and its libraries log on our behalf. The caller's own use of them logs as before."""
    for source in _noisy():
        source.addFilter(_is_wanted)


def _noisy() -> list[logging.Filterer]:
    handlers = [handler for name in ("mlflow", "alembic") for handler in logging.getLogger(name).handlers]
    return [logging.getLogger("urllib3.connectionpool"), *handlers]


@contextmanager
def _callers_loggers_kept() -> Iterator[None]:
    """Importing MLflow takes over these loggers, even one that the caller has set up."""
    loggers = [] if "mlflow" in sys.modules else map(logging.getLogger, _TAKEN_OVER)
    before = [(own, own.level, own.handlers[:], own.propagate) for own in loggers if own.level or own.handlers]
    try:
        yield
    finally:
        for logger, level, handlers, propagate in before:
            logger.setLevel(level)
            logger.handlers, logger.propagate = handlers, propagate


def _is_wanted(record: logging.LogRecord) -> bool:
    return record.threadName != THREAD_NAME or record.name.startswith("distgen.")
