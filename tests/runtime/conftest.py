"""Shards, and folders on disk and in an object store."""

import uuid

import pyarrow as pa
import pytest

from distgen.runtime.storage.store import write_shard


@pytest.fixture
def make_shards(tmp_path):
    """Shards whose examples are numbered from 1, in a `line` column and in their places."""

    def make(count, rows=1, folder=tmp_path):
        shards = []
        for number in range(count):
            lines = list(range(number * rows + 1, (number + 1) * rows + 1))
            table = pa.table({"place": [f"train.jsonl:{line}" for line in lines], "line": lines})
            shards.append(write_shard(f"{folder}/{number:03}.arrow", table, cost=rows))
        return shards

    return make


@pytest.fixture
def s3_folder(s3_port):
    """A folder in a new bucket, at an address that holds the secret `hunter2`."""
    from pyarrow.fs import FileSystem

    bucket = f"s3://someone:hunter2@{uuid.uuid4().hex}"
    options = f"region=us-east-1&scheme=http&endpoint_override=127.0.0.1:{s3_port}"
    file_system, name = FileSystem.from_uri(f"{bucket}?{options}&allow_bucket_creation=true")
    file_system.create_dir(name)
    return f"{bucket}/run?{options}"


@pytest.fixture(params=["local", "s3"])
def folder(request, tmp_path):
    return str(tmp_path / "run") if request.param == "local" else request.getfixturevalue("s3_folder")
