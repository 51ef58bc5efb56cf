"""A training run: named phases whose results are kept, so that the same command resumes where it stopped."""

import logging
import posixpath
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import Future
from contextlib import ExitStack, closing, contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any, TypeVar

import pyarrow as pa

from distgen.addresses import is_local, join, locate
from distgen.runtime import PHASES, meter
from distgen.runtime.progress import begin_phase
from distgen.runtime.storage import lock, store
from distgen.runtime.storage.folder import RunFolder, resumable
from distgen.runtime.storage.manifest import MANIFEST, Manifest, new_manifest, read_manifest
from distgen.runtime.storage.metrics import Metrics
from distgen.runtime.storage.store import Shard
from distgen.runtime.tracking.tracker import Tracker
from distgen.runtime.workers.pool import Pool

log = logging.getLogger(__name__)

Result = TypeVar("Result")


@dataclass(frozen=True)
class Phase:
    """The folder and the output shards of a finished phase."""

    address: str
    shards: tuple[Shard, ...]

    def file(self, name: str) -> str:
        return join(self.address, name)


@dataclass(frozen=True)
class Run:
    pool: Pool
    tracker: Tracker
    _folder: RunFolder
    _scratch: ExitStack  # closes after the tracker
    _prefix: str = ""

    @property
    def address(self) -> str:
        return self._folder.address

    @property
    def manifest(self) -> Manifest:
        return self._folder.manifest

    @property
    def is_part(self) -> bool:
        """Whether this is a fold or a component of a run. Their phases are many, so they log less."""
        return bool(self._prefix)

    def phase(self, name: str, work: Callable[[str], Sequence[Shard] | None]) -> Phase:
        """Call `work` with the phase's folder, unless an earlier attempt at this run finished it."""
        name = self._prefix + name
        address = join(self.address, name)
        if self._folder.is_finished(name):
            log.log(logging.DEBUG if self.is_part else PHASES, "%s: already done", name)
        else:
            started = time.monotonic()
            begin_phase(name)
            if is_local(address):
                with store.explained("write", address):
                    locate(address)[0].create_dir(address)
            with meter.section(name):
                shards = tuple(work(address) or ())
            seconds = time.monotonic() - started
            self._folder.finish(name, shards, seconds)
            self.tracker.metrics({f"{name}/seconds": seconds})
            log.log(logging.DEBUG if self.is_part and seconds < 1 else PHASES, "%s: done in %.1f s", name, seconds)
        return Phase(address, self._folder.shards(name))

    def side_by_side(self, *parts: Callable[[], Result]) -> list[Result]:
        """The results of parts that have phases of their own. Where there are workers, they share them at once."""
        if self.pool.size == 1:
            return [part() for part in parts]
        futures = [Future[Result]() for _ in parts[1:]]

        def carry_out(part: Callable[[], Result], future: Future[Result]) -> None:
            try:
                future.set_result(part())
            except BaseException as error:  # the caller's thread raises it
                future.set_exception(error)

        for pair in zip(parts[1:], futures, strict=True):  # if the first fails, the pool's closing stops the others
            threading.Thread(target=carry_out, args=pair, name="distgen-part", daemon=True).start()
        return [parts[0](), *(future.result() for future in futures)] if parts else []

    def is_finished(self, name: str) -> bool:
        return self._folder.is_finished(self._prefix + name)

    def upgrade(self, keeps: Callable[[str], bool]) -> None:
        """Continue in the current format. The phases that `keeps` refuses are done again."""
        log.info("an earlier release began this run; the phases that have changed since are done again")
        self._folder.upgrade(keeps)

    def checkpoint(self, name: str, iteration: int, table: pa.Table) -> None:
        """Keep the state of a loop after an iteration, until the phase `name` finishes."""
        self._folder.write_checkpoint(self._prefix + name, iteration, table)

    def last_checkpoint(self, name: str) -> tuple[int, pa.Table] | None:
        return self._folder.read_checkpoint(self._prefix + name)

    def metrics(self, values: Mapping[str, float], step: int = 0) -> None:
        """Record values in the run folder and in MLflow. A loop does so before its checkpoint."""
        named = {self._prefix + name: float(value) for name, value in values.items()}
        self._folder.add_metrics({(name, int(step)): value for name, value in named.items()})
        self.tracker.metrics(named, step)

    def recorded_metrics(self) -> Metrics:
        """The metrics of the whole run, earlier attempts included."""
        return self._folder.metrics()

    def artifacts(self, contents: Mapping[str, bytes]) -> None:
        """Give the MLflow run these files, each named `folder/file`."""
        _log_artifacts(self.tracker, contents, self._scratch)

    def within(self, prefix: str) -> "Run":
        """The same run, with the names of phases, checkpoints and metrics under `prefix/`."""
        return replace(self, _prefix=f"{self._prefix}{prefix}/")


def check_run(address: str, settings: Mapping[str, Any], inputs: Mapping[str, str]) -> None:
    """Refuse, at little cost, a folder that `open_run` would refuse."""
    resumable(address, new_manifest(settings, inputs))
    lock.check_free(address)


@contextmanager
def open_run(
    address: str,
    *,
    settings: Mapping[str, Any],
    inputs: Mapping[str, str],
    pool: Pool,
    tracking: bool = True,
    name: str | None = None,
) -> Iterator[Run]:
    """Start a run in a new or empty folder, or resume the one there. `inputs` holds content hashes."""
    with closing(RunFolder(address, new_manifest(settings, inputs))) as folder:
        pool.check_visible(join(folder.address, MANIFEST))
        with ExitStack() as scratch, Tracker(enabled=tracking) as tracker:
            name = name or posixpath.basename(locate(address)[1])
            tracker.start(name, folder.manifest.mlflow_run_id, on_new_run=folder.set_mlflow_run)
            tracker.params(folder.manifest.identity())
            yield Run(pool, tracker, folder, scratch)
            folder.save_metrics()


def log_scores(address: str, scores: Mapping[str, float], artifacts: Mapping[str, bytes] | None = None) -> None:
    """Add scores and files to the MLflow run of a finished run folder, if it has one."""
    manifest = read_manifest(address)
    if manifest and manifest.mlflow_run_id:
        with ExitStack() as scratch, Tracker() as tracker:
            tracker.attach(manifest.mlflow_run_id)
            tracker.metrics(scores)
            _log_artifacts(tracker, artifacts or {}, scratch)


def _log_artifacts(tracker: Tracker, contents: Mapping[str, bytes], scratch: ExitStack) -> None:
    """The tracker copies whole folders, in its own time, so each file gets one that lasts as long as `scratch`."""
    for path, content in contents.items():
        name, file = posixpath.split(path)
        try:
            folder = scratch.enter_context(tempfile.TemporaryDirectory(prefix="distgen-artifact-"))
            Path(folder, file).write_bytes(content)
        except OSError as error:
            log.warning("cannot pass %s to MLflow (%s); check the folder for temporary files", file, error)
        else:
            tracker.artifacts(folder, name)
