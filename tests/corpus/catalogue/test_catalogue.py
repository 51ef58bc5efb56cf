"""The catalogue of data sets, and their download into the cache."""

import hashlib
import json
import re
import threading
import time
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer

import pytest

from distgen.corpus.catalogue import download
from distgen.corpus.catalogue.datasets import Dataset, dataset, datasets
from distgen.errors import DistgenError, InputError

CONTENT = b"one\tn:1\ntwo\tn:2\nthree\tn:3\n"
MANIFEST = """
description = "Numbers"
credit = "made up"
language = "en"
splits.train = {{ file = "numbers/all.tsv", stop = 2 }}
splits.test = {{ file = "numbers/all.tsv", start = 2 }}

[files."numbers/all.tsv"]
address = "{origin}/v1/all.tsv"
sha256 = "{sha256}"
bytes = {size}
licence = "CC0-1.0"
"""


class Handler(BaseHTTPRequestHandler):
    def do_GET(self):
        self.server.requests.append(self.path)
        time.sleep(self.server.delay)
        self.wfile.write(b"HTTP/1.0 %d -\r\n\r\n%s" % (self.server.status, self.server.content))


@pytest.fixture
def server(monkeypatch):
    monkeypatch.setenv("no_proxy", "127.0.0.1")
    monkeypatch.delenv("DISTGEN_MIRROR", raising=False)
    monkeypatch.setattr("distgen.corpus.catalogue.download.RETRY_SECONDS", (0, 0))
    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        server.origin = f"http://127.0.0.1:{server.server_port}"
        server.requests, server.content, server.status, server.delay = [], CONTENT, 200, 0
        threading.Thread(target=server.serve_forever, args=(0.01,)).start()
        yield server
        server.shutdown()


@pytest.fixture
def cache(tmp_path, monkeypatch):
    monkeypatch.setenv("DISTGEN_DATA", str(tmp_path / "cache"))
    return tmp_path / "cache"


@pytest.fixture
def numbers(tmp_path, server, cache):
    path, sha256 = tmp_path / "numbers.toml", hashlib.sha256(CONTENT).hexdigest()
    path.write_text(MANIFEST.format(origin=server.origin, sha256=sha256, size=len(CONTENT)))
    return Dataset.from_manifest(path)


@pytest.fixture
def cached(public_data):
    """Finds a public data set, or skips the test rather than download it."""

    def find(name):
        for file in dataset(name).manifest.files:
            public_data(file)
        return dataset(name)

    return find


def test_a_file_is_downloaded_once_when_first_needed(numbers, server):
    assert not numbers.is_cached()
    assert [example.meaning for example in numbers.split("train")] == ["n:1", "n:2"]
    assert [example.meaning for example in numbers.split("test")] == ["n:3"]
    assert numbers.is_cached()
    assert server.requests == ["/v1/all.tsv"]


def test_a_mirror_replaces_the_origin(numbers, server, monkeypatch):
    monkeypatch.setenv("DISTGEN_MIRROR", f"{server.origin}/mirror/")
    numbers.fetch()
    assert server.requests == ["/mirror/v1/all.tsv"]


@pytest.mark.parametrize(
    ("fault", "value", "message"),
    [
        ("content", CONTENT.upper(), "does not match the checksum"),
        ("content", CONTENT[:-1], "does not match the checksum"),
        ("content", CONTENT * 2, "larger than the expected"),
        ("status", 404, "404"),
    ],
)
def test_a_failed_download_leaves_nothing_behind(numbers, server, cache, fault, value, message):
    setattr(server, fault, value)
    with pytest.raises(DistgenError, match=message):
        numbers.fetch()
    assert list((cache / "numbers").iterdir()) == []


@pytest.mark.parametrize(("limit", "message"), [("SILENCE_SECONDS", "timed out"), ("TOTAL_SECONDS", "took")])
def test_a_slow_server_is_given_up_on(numbers, server, monkeypatch, limit, message):
    monkeypatch.setattr(download, limit, 0.02)
    server.delay = 0.3
    with pytest.raises(DistgenError, match=message):
        numbers.fetch()


@pytest.mark.parametrize(("status", "attempts"), [(503, 3), (404, 1)])
def test_a_download_is_tried_again_unless_the_answer_is_final(numbers, server, status, attempts):
    server.status = status
    with pytest.raises(DistgenError, match=str(status)):
        numbers.fetch()
    assert len(server.requests) == attempts


def test_a_file_changed_in_the_cache_is_refused(numbers, cache):
    numbers.fetch()
    (cache / "numbers/all.tsv").write_bytes(CONTENT.upper())
    assert not numbers.is_cached()
    with pytest.raises(DistgenError, match="does not match its checksum; delete it"):
        numbers.split("train")


def test_an_unwritable_cache_names_the_remedy(numbers, cache):
    cache.write_text("a file, not a folder")
    with pytest.raises(DistgenError, match="set DISTGEN_DATA"):
        numbers.fetch()


def test_unknown_names_list_the_known_ones(numbers):
    with pytest.raises(InputError, match=r"choose from .*geo880-lambda"):
        dataset("../pyproject")
    with pytest.raises(InputError, match="choose from train, test"):
        numbers.split("dev")


def test_every_public_file_is_pinned_and_licensed():
    for file in (file for known in datasets() for file in known.manifest.files.values()):
        assert re.fullmatch("[0-9a-f]{64}", file.sha256) and file.address.startswith("https://")
        assert file.licence


def test_the_sample_needs_no_cache(cache):
    sample = dataset("sample")
    assert sample.is_cached() and sample.credit == "model-written"
    assert all(list(sample.split(name)) for name in ("train", "dev", "test")) and sample.lexicon()
    assert not cache.exists()


@pytest.mark.parametrize(
    ("name", "sizes"),
    [
        ("geo880-lambda", [500, 100, 280]),
        ("geo880-lambda-zh", [500, 100, 280]),
        ("atis-lambda", [4473, 497, 448]),
    ],
)
def test_public_splits_have_their_published_sizes(cached, name, sizes):
    assert [len(list(cached(name).split(split))) for split in ("train", "dev", "test")] == sizes


def test_chinese_texts_name_the_states_of_their_forms(cached):
    chinese = cached("geo880-lambda-zh")
    lexicon = chinese.lexicon()
    named = [
        any(wording in example.texts[0] for wording in lexicon[state])
        for example in chinese.split("test")
        for state in re.findall(r"(?<= )\w+:s\b", example.meaning)
    ]
    assert sum(named) > 0.97 * len(named) > 100


@pytest.mark.parametrize(
    ("name", "sizes"),
    [
        ("atis-records", {"train": 4962, "test": 448}),
        ("weathergov", {"train": 25_000, "dev": 1000, "test": 3528}),
        ("sportscasting", {"train": 1699}),
        ("sportscasting-given", {"train": 645}),
        ("sample-records", {"train": 160, "dev": 20, "test": 20}),
    ],
)
def test_splits_of_records_have_their_published_sizes(cached, name, sizes):
    found = cached(name)
    assert {split: sum(1 for _ in found.split(split)) for split in found.splits} == sizes


def test_e2e_keeps_every_reference_of_each_meaning(cached):
    splits = [list(cached("e2e").split(name)) for name in ("train", "dev", "test")]
    assert [len(split) for split in splits] == [4862, 547, 630]
    assert [sum(len(example.texts) for example in split) for split in splits] == [42_061, 4672, 4693]


def test_weathergov_test_texts_state_the_temperatures_of_their_own_records(cached):
    close = [
        abs(int(stated[1]) - json.loads(example.meaning)[0]["fields"]["max"]) <= 2
        for example in cached("weathergov").split("test")
        if (stated := re.search(r"high near (\d+)", example.texts[0]))
    ]
    assert sum(close) > 0.9 * len(close) > 1000


@pytest.mark.parametrize("name", ["geo880-funql", "geo880-prolog"])
def test_geo880_has_the_standard_split_and_only_funql_a_grammar(cached, name):
    found = cached(name)
    assert [len(list(found.split(split))) for split in found.splits] == [600, 280]
    assert found.database() and bool(found.grammar()) == (name == "geo880-funql")


@pytest.mark.parametrize(
    ("name", "size"), [("geo880-funql", 880), ("geo250-en", 250), ("geo250-prolog-ja", 250), ("robocup-clang", 300)]
)
def test_each_run_of_folds_tests_every_example_once(cached, name, size):
    runs = cached(name).folds()
    assert [len(run) for run in runs] == [10] * 4
    for run in runs:
        assert len({example.id for _, test in run for example in test}) == size
        for train, test in run:
            assert len({example.id for example in train + test}) == len(train + test) == 10 * len(test) == size


def test_clang_rules_lose_their_wrappers(cached):
    assert not any("definerule" in example.meaning for example in cached("robocup-clang").split("train"))


def test_the_funql_sample_tests_on_unseen_meanings(cache):
    train, dev, test = ({e.meaning for e in dataset("sample-funql").split(name)} for name in ("train", "dev", "test"))
    assert dev and test and not train & (dev | test)
