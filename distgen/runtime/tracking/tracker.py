"""Record a run in MLflow, from a background thread, without ever failing it or holding it up for long."""

import logging
import os
import queue
import re
import shlex
import tempfile
import threading
import time
from collections import deque
from collections.abc import Callable, Mapping
from functools import partial
from pathlib import Path
from typing import Any, Self

from distgen.addresses import absolute, is_local, join, redact
from distgen.runtime.storage import store
from distgen.runtime.tracking.mlflow_model import Pyfunc, log_model
from distgen.runtime.tracking.mlflow_store import THREAD_NAME, configured_store, quiet

log = logging.getLogger(__name__)

FLUSH_SECONDS = 60.0  # how long the end of a run waits for MLflow to catch up
INTERRUPTED_FLUSH_SECONDS = 3.0
BATCH_SECONDS = 1.0  # metrics wait this long for others to go with them
_LARGEST_BATCH = 1000
_LONGEST_NAME = 250
_LONGEST_VALUE = 6000


class Tracker:
    """One MLflow run, as a context manager. Calls return at once; the first to fail warns and is the last."""

    def __init__(self, enabled: bool = True) -> None:
        switched_off = os.environ.get("DISTGEN_TRACKING", "").lower() in ("off", "0", "false", "no")
        self._enabled = enabled and not switched_off
        self._calls: queue.SimpleQueue[Callable[[], None] | None] = queue.SimpleQueue()
        self._thread = threading.Thread(target=self._serve, name=THREAD_NAME, daemon=True)
        self._metrics: deque[tuple[str, float, int, int]] = deque()  # waiting, to go in one batch
        self._client: Any = None
        self._run_id: str | None = None
        self._status: str | None = None  # to be set at the end, on a run that we started
        self._closing = threading.Event()
        self._started = False
        self._failed = False

    def __enter__(self) -> Self:
        if self._enabled:
            self._store = configured_store()
            quiet.acquire()  # until the thread ends, which is after we do if MLflow keeps it waiting
            self._thread.start()
        return self

    def __exit__(self, kind: type[BaseException] | None, *_: object) -> None:
        if not self._enabled:
            return
        interrupted = kind is not None and not issubclass(kind, Exception)
        self._status = "KILLED" if interrupted else "FAILED" if kind else "FINISHED"
        self._closing.set()
        self._calls.put(None)
        seconds = INTERRUPTED_FLUSH_SECONDS if interrupted else FLUSH_SECONDS
        self._thread.join(seconds)
        if self._thread.is_alive() and not interrupted:
            self._fail(f"no answer in {seconds:g} s")

    def start(self, name: str, run_id: str | None, on_new_run: Callable[[str], None]) -> None:
        """Continue the run `run_id` if the store has it; otherwise create one and report its id."""
        self._submit(partial(self._start, redact(name), run_id, on_new_run))

    def attach(self, run_id: str) -> None:
        """Add to an existing run, leaving its status alone."""
        self._submit(partial(self._attach, run_id))

    def params(self, values: Mapping[str, object]) -> None:
        texts = {_legal(name): redact(str(value))[:_LONGEST_VALUE] for name, value in values.items()}
        self._submit(partial(self._log_params, texts))

    def metrics(self, values: Mapping[str, float], step: int = 0) -> None:
        if self._enabled and not self._failed:
            self._metrics.extend(
                (name, float(value), int(time.time() * 1000), int(step)) for name, value in values.items()
            )
            self._submit(self._log_metrics)

    def artifacts(self, folder_address: str, name: str) -> None:
        """Copy a folder into the run's artifacts. It must stay as it is until the tracker closes."""
        self._submit(partial(self._log_artifacts, absolute(folder_address), name))

    def model(self, describe: Callable[[], Pyfunc]) -> None:
        """Log the run's model, once however often it is resumed, and tell the user its URI."""
        self._submit(partial(self._log_model, describe))

    def _submit(self, call: Callable[[], None]) -> None:
        if self._enabled and not self._failed:
            self._calls.put(call)

    def _serve(self) -> None:
        while call := self._calls.get():
            if not self._failed:
                self._try(call)
        if self._started:  # even after a failure, which may have been the artifact store's alone
            self._try(lambda: self._client.set_terminated(self._run_id, self._status))
        quiet.release()

    def _try(self, call: Callable[[], None]) -> None:
        try:
            call()
        except ModuleNotFoundError as error:
            extra = ", as the extra `s3` does" * (error.name in ("boto3", "botocore"))
            self._fail(f"its store needs the package {error.name}; install that{extra}")
        except Exception as error:
            self._fail(str(error).partition("\n")[0] or type(error).__name__)

    def _fail(self, cause: str) -> None:
        already, self._failed = self._failed, True
        if not already:
            log.warning(
                "cannot record this run in MLflow at %s (%s); the run itself is unaffected. "
                "Check MLFLOW_TRACKING_URI, or set DISTGEN_TRACKING=off",
                redact(self._store.uri),
                redact(cause),
            )

    def _attach(self, run_id: str | None) -> None:
        self._client, self._run_id = self._store.connect(), run_id

    def _start(self, name: str, run_id: str | None, on_new_run: Callable[[str], None]) -> None:
        self._attach(run_id)
        if run_id and self._is_in_store(run_id):
            self._client.update_run(run_id, status="RUNNING")
        else:
            run = self._client.create_run(self._store.experiment_id(self._client), run_name=name)
            self._run_id = run.info.run_id
            on_new_run(run.info.run_id)
        self._started = True

    def _is_in_store(self, run_id: str) -> bool:
        from mlflow.exceptions import MlflowException

        try:
            return bool(self._client.get_run(run_id).info.lifecycle_stage == "active")
        except MlflowException as error:
            if error.error_code != "RESOURCE_DOES_NOT_EXIST":
                raise
            return False

    def _log_params(self, texts: dict[str, str]) -> None:
        from mlflow.entities import Param

        self._client.log_batch(self._run_id, params=[Param(*item) for item in texts.items()], synchronous=True)

    def _log_metrics(self) -> None:
        from mlflow.entities import Metric

        while self._metrics:
            self._closing.wait(BATCH_SECONDS)
            batch = [self._metrics.popleft() for _ in range(min(len(self._metrics), _LARGEST_BATCH))]
            metrics = [Metric(_legal(name), *rest) for name, *rest in batch]
            self._client.log_batch(self._run_id, metrics=metrics, synchronous=True)

    def _log_model(self, describe: Callable[[], Pyfunc]) -> None:
        uri = log_model(self._client, str(self._run_id), describe())
        log.info("MLflow has the model as %s, with MLFLOW_TRACKING_URI=%s", uri, shlex.quote(redact(self._store.uri)))

    def _log_artifacts(self, folder: str, name: str) -> None:
        if is_local(folder):
            self._client.log_artifacts(self._run_id, folder, name)
            return
        with tempfile.TemporaryDirectory(prefix="distgen-artifacts-") as copy:
            for file in store.file_sizes(folder):
                store.download(join(folder, file), Path(copy, file))
            self._client.log_artifacts(self._run_id, copy, name)


def _legal(name: str) -> str:
    """The name in the characters that MLflow allows, and with nothing that it would take for a path trick."""
    parts = [re.sub(r"[^\w.\- ]|^\.", "_", part) or "_" for part in redact(name).split("/")]
    return "/".join(parts)[:_LONGEST_NAME].rstrip("/")
