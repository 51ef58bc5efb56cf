"""Joining, resolving and redacting addresses, and the options of S3."""

import os

import pytest

from distgen.addresses import absolute, is_local, join, locate, redact
from distgen.errors import InputError


@pytest.fixture
def loopback_store(monkeypatch):
    """Points S3 at this machine. No test here makes a request."""
    for name in ("AWS_REGION", "AWS_DEFAULT_REGION", "AWS_ENDPOINT_URL_S3"):
        monkeypatch.delenv(name, raising=False)
    monkeypatch.setenv("AWS_ENDPOINT_URL", "http://127.0.0.1:9000/")


def test_joining_keeps_the_query_last():
    assert join("s3://bucket/run/?region=x", "model", "a b") == "s3://bucket/run/model/a%20b?region=x"
    assert join("what?", "model") == os.path.join("what?", "model")


def test_only_paths_and_file_uris_are_local():
    assert [is_local(a) for a in ("runs/a", "C:/runs", "file:///a", "s3://b/a")] == [True, True, True, False]


def test_absolute_resolves_paths_and_leaves_uris(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert absolute("a/../b") == str(tmp_path / "b")
    assert absolute("file:///a%20b") == "/a b"
    assert absolute("s3://bucket/a") == "s3://bucket/a"


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("no s3://id:se/cr@et@bucket/a here", "no s3://bucket/a here"),
        ("https://token@host/a", "https://host/a"),
        ("s3://bucket/a?region=x&secret_key=abc", "s3://bucket/a?region=x&secret_key=***"),
        ("s3://bucket/a@2 from me@example.org", "s3://bucket/a@2 from me@example.org"),
    ],
)
def test_redaction_removes_credentials_and_nothing_else(text, expected):
    assert redact(text) == expected


def test_s3_takes_endpoint_and_region_from_the_environment(loopback_store, monkeypatch):
    monkeypatch.setenv("AWS_DEFAULT_REGION", "eu-west-3")
    file_system, path = locate(join("s3://bucket/run", "a b"))
    options = file_system.__reduce__()[1][0]
    assert (path, file_system.region) == ("bucket/run/a b", "eu-west-3")
    assert (options["scheme"], options["endpoint_override"]) == ("http", "127.0.0.1:9000")


def test_a_region_in_the_address_wins(loopback_store, monkeypatch):
    monkeypatch.setenv("AWS_REGION", "eu-west-3")
    assert locate("s3://bucket/a?region=ap-south-1")[0].region == "ap-south-1"


def test_one_file_system_serves_a_whole_bucket(loopback_store):
    assert locate("s3://bucket/a")[0] is locate("s3://bucket/b/c")[0]


def test_an_unknown_scheme_is_refused_without_showing_its_password():
    with pytest.raises(InputError, match="s3://bucket/key") as error:
        locate("nosuch://user:hunter2@127.0.0.1/a")
    assert "hunter2" not in str(error.value)


def test_a_windows_path_reaches_the_file_system_with_the_slashes_that_the_store_splits_at(monkeypatch):
    import ntpath
    from types import SimpleNamespace

    from distgen import addresses

    monkeypatch.setattr(addresses, "os", SimpleNamespace(path=ntpath, sep="\\"))
    assert addresses.locate(addresses.join(r"C:\runs", "model", "a.json"))[1] == "C:/runs/model/a.json"
