"""A run folder that is open for writing: its lock, its record of finished phases, its checkpoints and metrics."""

import json
import logging
import posixpath
import threading
from collections.abc import Callable, Sequence
from dataclasses import replace

import pyarrow as pa

from distgen.addresses import absolute, join, locate, redact
from distgen.errors import InputError
from distgen.runtime.storage import lock, store
from distgen.runtime.storage.manifest import (
    FORMAT,
    Manifest,
    PhaseRecord,
    ShardRecord,
    differences,
    read_manifest,
    write_manifest,
)
from distgen.runtime.storage.metrics import Metrics, from_rows, read_metrics, to_rows, write_metrics
from distgen.runtime.storage.store import Shard

log = logging.getLogger(__name__)

CHECKPOINT = "checkpoint.arrow"
_ITERATION, _METRICS = b"distgen.iteration", b"distgen.metrics"


def resumable(address: str, wanted: Manifest) -> Manifest:
    """The manifest to go on from: that of the same run in this folder, or `wanted` if the folder is empty."""
    if store.is_file(address):
        raise InputError(f"{redact(address)}: this is a file; give a new or empty folder for the run")
    names = [name for name in store.list_names(address) if name != lock.LOCK and not _is_partial(name)]
    found = read_manifest(address)
    if found is None and names:
        raise InputError(
            f"{redact(address)}: this folder is not a run and is not empty (it holds {names[0]}); "
            "give a new or empty folder"
        )
    if found and (changes := differences(found, wanted)):
        raise InputError(
            f"{redact(address)}: the run here has other settings or inputs ({'; '.join(changes)}); "
            "repeat those to resume it, or train into another folder"
        )
    return found or wanted


class RunFolder:
    """A locked run folder. Threads may share one, each working on phases of its own."""

    def __init__(self, address: str, wanted: Manifest) -> None:
        self.address = absolute(address)
        self._writing = threading.RLock()
        self._closed = False
        self._new_metrics: Metrics = {}  # until a phase finishes, only checkpoints hold these
        resumable(address, wanted)  # before the lock, which would leave a file in a stranger's folder
        self._lock = lock.acquire(self.address)
        try:
            self._save(resumable(address, wanted))
            self._saved_metrics = read_metrics(self.address)
        except BaseException:
            self._lock.release()
            raise

    def close(self) -> None:
        with self._writing:
            self._closed = True
            self._lock.release()

    def set_mlflow_run(self, run_id: str) -> None:
        with self._writing:
            self._save(replace(self.manifest, mlflow_run_id=run_id))

    def upgrade(self, keeps: Callable[[str], bool]) -> None:
        """Make it a run of the current format, by forgetting the phases that are not kept and deleting their files."""
        with self._writing:
            phases = {name: phase for name, phase in self.manifest.phases.items() if keeps(name)}
            kept = {file for phase in phases.values() for file in phase.files}
            for file in store.file_sizes(self.address):
                if "/" in file and file not in kept and not keeps(posixpath.dirname(file)):
                    store.delete(join(self.address, file))
            self._save(replace(self.manifest, phases=phases, format=FORMAT))

    def metrics(self) -> Metrics:
        with self._writing:
            return self._saved_metrics | self._new_metrics

    def add_metrics(self, metrics: Metrics) -> None:
        with self._writing:
            self._new_metrics |= metrics

    def save_metrics(self) -> None:
        with self._writing:
            if self._new_metrics:
                self._check_ours()
                write_metrics(self.address, metrics := self.metrics())
                self._saved_metrics, self._new_metrics = metrics, {}

    def is_finished(self, name: str) -> bool:
        """Whether a phase is recorded and still has all its files. A file of the wrong size is an error."""
        if name not in self.manifest.phases:
            return False
        recorded = self.manifest.phases[name].files
        sizes = self._sizes(name, list(recorded))
        for file, size in recorded.items():
            if sizes.get(file, size) != size:
                raise store.damaged(join(self.address, file), f"{sizes[file]} bytes, where {size} were written")
        if missing := sorted(recorded.keys() - sizes.keys()):
            log.warning("%s: doing this phase again, since %s is missing", name, missing[0])
            with self._writing:  # or a kill in the middle could leave it looking finished
                phases = {other: phase for other, phase in self.manifest.phases.items() if other != name}
                self._save(replace(self.manifest, phases=phases))
        return not missing

    def finish(self, name: str, shards: Sequence[Shard], seconds: float) -> None:
        """Record a phase, and only then remove what it would have needed to resume."""
        records = [ShardRecord(self._relative(s), s.rows, s.cost, s.digest) for s in shards]
        sizes = self._sizes(name, [record.file for record in records])
        scraps = [file for file in sizes if _is_partial(file) or posixpath.basename(file) == CHECKPOINT]
        files = {file: size for file, size in sizes.items() if file not in scraps}
        with self._writing:
            self.save_metrics()
            phases = self.manifest.phases | {name: PhaseRecord(files, records, round(seconds, 3))}
            self._save(replace(self.manifest, phases=phases))
        for file in scraps:
            store.delete(join(self.address, file))

    def shards(self, name: str) -> tuple[Shard, ...]:
        records = self.manifest.phases[name].shards
        return tuple(Shard(join(self.address, r.file), r.rows, r.cost, r.digest) for r in records)

    def write_checkpoint(self, name: str, iteration: int, table: pa.Table) -> None:
        """The iteration and the metrics so far are stored inside the file, so that one write keeps all or none."""
        self._check_ours()
        with self._writing:
            metrics = json.dumps(to_rows(self._new_metrics))
        metadata = (table.schema.metadata or {}) | {_ITERATION: str(iteration), _METRICS: metrics}
        store.write_table(join(self.address, name, CHECKPOINT), table.replace_schema_metadata(metadata))

    def read_checkpoint(self, name: str) -> tuple[int, pa.Table] | None:
        address = join(self.address, name, CHECKPOINT)
        if not store.exists(address):
            return None
        table = store.read_table(address)
        metadata = dict(table.schema.metadata or {})
        if _ITERATION not in metadata:
            raise store.damaged(address, "it names no iteration")
        try:
            iteration = int(metadata.pop(_ITERATION))
            self.add_metrics(from_rows(json.loads(metadata.pop(_METRICS, "[]"))))
        except (ValueError, TypeError) as error:
            raise store.damaged(address, str(error)) from None
        return iteration, table.replace_schema_metadata(metadata or None)

    def _save(self, manifest: Manifest) -> None:
        self._check_ours()
        write_manifest(self.address, manifest)
        self.manifest = manifest

    def _check_ours(self) -> None:
        if self._closed:
            raise ValueError("the run has been closed")
        self._lock.check()

    def _sizes(self, name: str, files: Sequence[str]) -> dict[str, int]:
        """The sizes of what is in a phase's folder, and of those of `files` that it borrows from others."""
        sizes = self._listing(name)
        for other in {posixpath.dirname(file) for file in files if not file.startswith(f"{name}/")}:
            sizes |= {file: size for file, size in self._listing(other).items() if file in files}
        return sizes

    def _listing(self, folder: str) -> dict[str, int]:
        sizes = store.file_sizes(join(self.address, folder))
        return {posixpath.join(folder, file): size for file, size in sizes.items()}

    def _relative(self, shard: Shard) -> str:
        file = posixpath.relpath(locate(shard.address)[1], locate(self.address)[1])
        if file.startswith("../") or shard.span:
            raise ValueError(f"shard {shard.name} is not a whole file inside the run folder")
        return file


def _is_partial(file: str) -> bool:
    return file.endswith(store.PARTIAL)
