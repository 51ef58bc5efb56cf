"""A training run: named phases whose results are kept, so that the same command resumes where it stopped."""

import logging
import posixpath
import time
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from dataclasses import dataclass, replace
from typing import Any

import pyarrow as pa

from distgen.corpus.addresses import is_local, join, locate
from distgen.runtime import lock, store
from distgen.runtime.folder import RunFolder, resumable
from distgen.runtime.manifest import MANIFEST, new_manifest, read_manifest
from distgen.runtime.pool import Pool
from distgen.runtime.store import Shard
from distgen.runtime.tracking import Tracker

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Phase:
    """What a finished phase left behind."""

    address: str
    shards: tuple[Shard, ...]

    def file(self, name: str) -> str:
        return join(self.address, name)


@dataclass(frozen=True)
class Run:
    pool: Pool
    tracker: Tracker
    _folder: RunFolder
    _prefix: str = ""

    @property
    def address(self) -> str:
        return self._folder.address

    @property
    def is_part(self) -> bool:
        """Whether this is a fold or a component, of which a run has too many to tell the user of each."""
        return bool(self._prefix)

    def phase(self, name: str, work: Callable[[str], Sequence[Shard] | None]) -> Phase:
        """Call `work` with the phase's folder, unless an earlier attempt at this run finished it."""
        name = self._prefix + name
        address = join(self.address, name)
        if self._folder.is_finished(name):
            log.log(logging.DEBUG if self.is_part else logging.INFO, "%s: already done", name)
        else:
            started = time.monotonic()
            if is_local(address):
                with store.explained("write", address):
                    locate(address)[0].create_dir(address)
            shards = tuple(work(address) or ())
            seconds = time.monotonic() - started
            self._folder.finish(name, shards, seconds)
            self.tracker.metrics({f"{name}/seconds": seconds})
            log.log(
                logging.DEBUG if self.is_part and seconds < 1 else logging.INFO, "%s: done in %.1f s", name, seconds
            )
        return Phase(address, self._folder.shards(name))

    def checkpoint(self, name: str, iteration: int, table: pa.Table) -> None:
        """Keep the state of a loop after an iteration, until the phase `name` finishes."""
        self._folder.write_checkpoint(self._prefix + name, iteration, table)

    def last_checkpoint(self, name: str) -> tuple[int, pa.Table] | None:
        return self._folder.read_checkpoint(self._prefix + name)

    def metrics(self, values: Mapping[str, float], step: int = 0) -> None:
        self.tracker.metrics({self._prefix + name: value for name, value in values.items()}, step)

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
        with Tracker(enabled=tracking) as tracker:
            name = name or posixpath.basename(locate(address)[1])
            tracker.start(name, folder.manifest.mlflow_run_id, on_new_run=folder.set_mlflow_run)
            tracker.params(folder.manifest.identity())
            yield Run(pool, tracker, folder)


def log_scores(address: str, scores: Mapping[str, float]) -> None:
    """Add scores to the MLflow run of a finished run folder, if it has one."""
    manifest = read_manifest(address)
    if manifest and manifest.mlflow_run_id:
        with Tracker() as tracker:
            tracker.attach(manifest.mlflow_run_id)
            tracker.metrics(scores)
