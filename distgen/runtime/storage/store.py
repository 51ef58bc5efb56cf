"""Files and Arrow tables at local paths or `pyarrow.fs` addresses, written whole or not at all."""

import atexit
import errno
import hashlib
import posixpath
import shutil
import tempfile
import threading
import uuid
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path

import pyarrow as pa
from pyarrow.fs import FileInfo, FileSelector, FileSystem, FileType, copy_files

from distgen.addresses import absolute, is_local, locate, redact
from distgen.errors import DistgenError

PARTIAL = ".partial"  # ends the name of a file that is still being written
_OBJECT_STORES = ("s3", "gcs", "abfs")

_copies: dict[tuple[str, int, int], Path] = {}
_copying = threading.Lock()


@dataclass(frozen=True)
class Shard:
    """Examples in an Arrow file, one a row, with a `place` column that says where each came from."""

    address: str
    rows: int
    cost: float  # estimated work, in any unit that the shards of one phase share
    digest: str  # SHA-256 of the whole file
    span: tuple[int, int] | None = None  # the rows [start, stop) of the file, for a slice
    content: bytes | None = field(default=None, compare=False, repr=False)  # of a shard that has no file

    @property
    def name(self) -> str:
        """The name that a task gives to its output file for this shard."""
        stem = Path(locate(self.address)[1]).stem
        return stem if self.span is None else f"{stem}-rows-{self.span[0]}-{self.span[1]}"

    def read(self) -> pa.Table:
        content = _read_buffer(self.address) if self.content is None else pa.py_buffer(self.content)
        if hashlib.sha256(content).hexdigest() != self.digest:
            raise damaged(self.address, "its checksum has changed")
        table = _decode(self.address, content)
        return table if self.span is None else table.slice(self.span[0], self.rows)

    def slice(self, start: int, stop: int) -> "Shard":
        """The rows [start, stop) of this shard."""
        offset = self.span[0] if self.span else 0
        rows = stop - start
        cost = self.cost * rows / max(self.rows, 1)
        return replace(self, rows=rows, cost=cost, span=(offset + start, offset + stop))


def write_shard(address: str, table: pa.Table, cost: float) -> Shard:
    if "place" not in table.column_names:
        raise ValueError("a shard needs a `place` column")
    content = _encode(table)
    write_bytes(address, content)
    return Shard(absolute(address), table.num_rows, float(cost), hashlib.sha256(content).hexdigest())


def carried_shard(name: str, table: pa.Table, cost: float) -> Shard:
    """A shard that travels to its worker with the task, for inputs that no run folder holds."""
    content = _encode(table).to_pybytes()
    return Shard(name, table.num_rows, float(cost), hashlib.sha256(content).hexdigest(), content=content)


def table_of(rows: Sequence[Sequence[object]], schema: pa.Schema) -> pa.Table:
    return pa.table([[row[column] for row in rows] for column in range(len(schema))], schema=schema)


def write_table(address: str, table: pa.Table) -> None:
    write_bytes(address, _encode(table))


def read_table(address: str) -> pa.Table:
    """The table in an Arrow IPC file, memory-mapped if the file is local."""
    return _decode(address, _read_buffer(address))


def write_bytes(address: str, content: bytes | pa.Buffer) -> None:
    """Create or replace a file, and the folders above it. A reader sees the old content or the new."""
    file_system, path = locate(address)
    with explained("write", address):
        if file_system.type_name in _OBJECT_STORES:
            _upload(file_system, path, content)
        else:
            _write_and_rename(file_system, path, content)


def read_bytes(address: str) -> bytes:
    file_system, path = locate(address)
    with explained("read", address), file_system.open_input_stream(path, compression=None) as stream:
        return bytes(stream.read())


def copy(source: str, target: str) -> None:
    write_bytes(target, _read_buffer(source))  # memory-mapped if local, so its size is no concern


def exists(address: str) -> bool:
    return bool(_describe(address).type != FileType.NotFound)


def is_file(address: str) -> bool:
    return bool(_describe(address).type == FileType.File)


def delete(address: str) -> None:
    """Remove a file, if it is there."""
    file_system, path = locate(address)
    with explained("delete", address), suppress(FileNotFoundError):
        file_system.delete_file(path)


def file_sizes(folder: str) -> dict[str, int]:
    """The size of every file at any depth in a folder, by relative path. A missing folder is empty."""
    root = locate(folder)[1]
    files = [entry for entry in _entries(folder, recursive=True) if entry.is_file]
    return dict(sorted((posixpath.relpath(file.path, root), file.size) for file in files))


def list_names(folder: str) -> list[str]:
    """The names of the files and folders directly in a folder."""
    return sorted(entry.base_name for entry in _entries(folder, recursive=False))


def local_path(address: str) -> Path:
    """The file itself, or a copy of a remote one that lasts as long as this process."""
    file = _describe(address)
    if file.type == FileType.NotFound:
        raise _failure("read", address, FileNotFoundError())
    if is_local(address):
        return Path(absolute(address))
    version = (address, file.size, file.mtime_ns)
    with _copying:
        if version not in _copies:
            _copies[version] = Path(tempfile.mkdtemp(prefix="distgen-copy-")) / file.base_name
            try:
                download(address, _copies[version])
            except BaseException:
                shutil.rmtree(_copies.pop(version).parent, ignore_errors=True)
                raise
        return _copies[version]


def download(address: str, target: Path) -> None:
    """Copy one file to this machine."""
    file_system, path = locate(address)
    with explained("download", address):
        target.parent.mkdir(parents=True, exist_ok=True)
        copy_files(path, str(target), source_filesystem=file_system)


@atexit.register
def remove_local_copies() -> None:
    while _copies:
        shutil.rmtree(_copies.popitem()[1].parent, ignore_errors=True)


def damaged(address: str, evidence: str) -> DistgenError:
    return DistgenError(
        f"{redact(address)}: the file is truncated or damaged ({evidence}); "
        "restore it, or delete it and train again to have it rebuilt"
    )


@contextmanager
def explained(verb: str, address: str) -> Iterator[None]:
    """Turn a failure of the file system into an error that names the file, the cause and the remedy."""
    try:
        yield
    except (OSError, pa.ArrowInvalid) as error:
        raise _failure(verb, address, error) from None


def _failure(verb: str, address: str, error: Exception) -> DistgenError:
    if getattr(error, "errno", None) in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
        advice = "the disk is full or a quota is used up; free some space and run the same command again"
    elif isinstance(error, FileNotFoundError) and verb == "read":
        advice = "no such file; check that every node can see it, or train again to have it rebuilt"
    elif is_local(address):
        advice = f"{error}; check the path and its permissions"
    else:
        advice = f"{error}; check the address, the credentials and that the store is up"
    return DistgenError(f"{redact(address)}: cannot {verb}: {redact(advice)}")


def _write_and_rename(file_system: FileSystem, path: str, content: bytes | pa.Buffer) -> None:
    folder = posixpath.dirname(path)
    temporary = f"{folder}/.{uuid.uuid4().hex}{PARTIAL}"
    file_system.create_dir(folder)
    try:
        _write(file_system, temporary, content)
        file_system.move(temporary, path)
    except BaseException:
        with suppress(OSError):
            file_system.delete_file(temporary)
        raise


def _upload(file_system: FileSystem, path: str, content: bytes | pa.Buffer) -> None:
    """An object appears when its stream closes. Ctrl-C would close it early, but reaches no other thread."""
    with ThreadPoolExecutor(1) as thread:
        thread.submit(_write, file_system, path, content).result()


def _write(file_system: FileSystem, path: str, content: bytes | pa.Buffer) -> None:
    with file_system.open_output_stream(path, compression=None) as stream:
        stream.write(content)


def _read_buffer(address: str) -> pa.Buffer:
    if not is_local(address):
        return pa.py_buffer(read_bytes(address))
    with explained("read", address), pa.memory_map(absolute(address)) as file:
        return file.read_buffer()


def _encode(table: pa.Table) -> pa.Buffer:
    sink = pa.BufferOutputStream()
    whole = table.combine_chunks()  # so that the bytes do not depend on how the table was put together
    with pa.ipc.new_file(sink, whole.schema) as writer:
        writer.write_table(whole)
    return sink.getvalue()


def _decode(address: str, content: pa.Buffer) -> pa.Table:
    try:
        return pa.ipc.open_file(content).read_all()
    except (OSError, pa.ArrowException) as error:
        raise damaged(address, str(error)) from None


def _describe(address: str) -> FileInfo:
    file_system, path = locate(address)
    with explained("read", address):
        return file_system.get_file_info(path)


def _entries(folder: str, recursive: bool) -> list[FileInfo]:
    file_system, path = locate(folder)
    with explained("list", folder):
        return list(file_system.get_file_info(FileSelector(path, allow_not_found=True, recursive=recursive)))
