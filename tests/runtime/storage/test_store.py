"""Files and tables, local and remote, written whole or not at all."""

import os
import resource
from concurrent.futures import ThreadPoolExecutor

import pyarrow as pa
import pytest

from distgen.addresses import join
from distgen.errors import DistgenError
from distgen.runtime.storage import store

TABLE = pa.table({"place": ["a:1", "a:2", "a:3"], "words": [["λ"], [], ["b", "c"]]})


def test_what_is_written_reads_back_and_is_listed(folder):
    table, text = join(folder, "deep", "a b.arrow"), join(folder, "plain.gz")
    assert not store.exists(table) and store.file_sizes(folder) == {}
    store.write_table(table, TABLE)
    store.write_bytes(text, b"not compressed")
    assert store.read_table(table) == TABLE
    assert store.read_bytes(text) == store.local_path(text).read_bytes() == b"not compressed"
    assert list(store.file_sizes(folder)) == ["deep/a b.arrow", "plain.gz"]


def test_a_local_table_is_mapped_and_outlives_its_replacement(tmp_path):
    address = str(tmp_path / "t.arrow")
    store.write_table(address, pa.table({"n": range(100_000)}))
    allocated = pa.total_allocated_bytes()
    table = store.read_table(address)
    assert pa.total_allocated_bytes() - allocated < 10_000
    store.write_table(address, TABLE)
    assert table["n"][99_999].as_py() == 99_999


def test_a_remote_file_is_copied_once_per_version(s3_folder):
    address = join(s3_folder, "lm.arpa")
    store.write_bytes(address, b"old")
    assert store.local_path(address) == store.local_path(address)
    store.write_bytes(address, b"newer")
    assert store.local_path(address).read_bytes() == b"newer"


@pytest.mark.parametrize("read", [store.read_table, store.read_bytes, store.local_path])
def test_a_missing_file_is_named_without_credentials(folder, read):
    with pytest.raises(DistgenError, match=r"gone\.arrow.*no such file") as caught:
        read(join(folder, "gone.arrow"))
    assert "hunter2" not in str(caught.value)


@pytest.mark.parametrize("size", [0, 5, 300])
def test_a_truncated_file_is_named(tmp_path, size):
    shard = store.write_shard(str(tmp_path / "t.arrow"), TABLE, 1)
    os.truncate(shard.address, size)
    for read in (shard.read, lambda: store.read_table(shard.address)):
        with pytest.raises(DistgenError, match=r"t\.arrow: the file is truncated"):
            read()


def test_a_write_that_runs_out_of_space_leaves_the_old_file_alone(tmp_path):
    address = str(tmp_path / "file")
    store.write_bytes(address, b"old")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    resource.setrlimit(resource.RLIMIT_FSIZE, (1000, limits[1]))
    try:
        with pytest.raises(DistgenError, match="file: cannot write: the disk is full"):
            store.write_bytes(address, bytes(2000))
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
    assert os.listdir(tmp_path) == ["file"] and store.read_bytes(address) == b"old"


def test_writers_of_the_same_shard_never_expose_half_a_file(folder):
    def write_and_read(_):
        return store.write_shard(join(folder, "t.arrow"), TABLE, 1).read()

    with ThreadPoolExecutor(4) as threads:
        assert all(table == TABLE for table in threads.map(write_and_read, range(12)))


def test_a_slice_has_its_own_rows_name_and_share_of_the_cost(make_shards):
    (shard,) = make_shards(1, rows=8)
    inner = shard.slice(4, 8).slice(1, 3)
    assert inner.read()["line"].to_pylist() == [6, 7]
    assert (shard.name, inner.name, inner.rows, inner.cost) == ("000", "000-rows-5-7", 2, 2)
