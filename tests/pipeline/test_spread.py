"""A corpus that workers read in pieces gives the run that the driver alone would."""

import json
import threading

import pyarrow as pa
import pytest
from pyarrow import parquet

import distgen
from distgen.corpus.catalogue.datasets import folder
from distgen.corpus.loading import pieces
from distgen.pipeline import train
from distgen.runtime.run import open_run
from distgen.runtime.workers.pool import InlinePool

LINES = (folder() / "sample-funql/train.jsonl").read_text().splitlines()[:60]


def in_pieces(monkeypatch, size=700):
    for name, value in (("LARGE", 0), ("_SMALLEST", size), ("_LARGEST", size)):
        monkeypatch.setattr(pieces, name, value)


def trained(corpus, out):
    """The examples as they were stored, the words, and what was learned of the notation."""
    distgen.train(corpus, out, system="retrieval", workers=0, tracking=False)
    shards = sorted((out / "corpus/train").glob("*.arrow"))
    rows = [row for shard in shards for row in pa.ipc.open_file(shard).read_all().to_pylist()]
    return (
        len(shards),
        rows,
        [(out / "model" / name).read_bytes() for name in ("words.arrow", "language.json", "model.json")],
    )


@pytest.mark.parametrize("ending", ["\n", "\r\n\r\n"])
def test_byte_ranges_give_the_same_rows_places_and_words(tmp_path, monkeypatch, ending):
    (corpus := tmp_path / "train.jsonl").write_bytes(("\ufeff" + ending.join(LINES)).encode())
    _, *whole = trained(corpus, tmp_path / "whole")
    digests = []
    for size in (700, 90):
        in_pieces(monkeypatch, size)
        count, *cut = trained(corpus, tmp_path / str(size))
        assert count > 5 and cut == whole
        digests.append(json.loads((tmp_path / str(size) / "manifest.json").read_text())["inputs"])
    assert digests[0] == digests[1]
    assert trained(corpus, tmp_path / "whole")[1:] == tuple(whole)  # a run that began without pieces resumes


def test_row_groups_give_the_same_rows_places_and_words(tmp_path, monkeypatch):
    parquet.write_table(pa.Table.from_pylist(list(map(json.loads, LINES))), corpus := tmp_path / "a.parquet", 7)
    _, *whole = trained(corpus, tmp_path / "whole")
    in_pieces(monkeypatch)
    assert trained(corpus, tmp_path / "cut") == (9, *whole)


@pytest.mark.parametrize("name", ["parts", "parts/*.jsonl"])
def test_a_folder_or_a_pattern_is_its_files_in_order(tmp_path, monkeypatch, name):
    (tmp_path / "parts").mkdir()
    for number in range(3):
        (tmp_path / f"parts/{number}.jsonl").write_text("\n".join(LINES[20 * number :][:20]))
    (tmp_path / "parts/_SUCCESS").touch()
    in_pieces(monkeypatch, 10_000)
    count, rows, _ = trained(tmp_path / name, tmp_path / "run")
    assert (count, [row["meaning"] for row in rows]) == (3, [json.loads(line)["meaning"] for line in LINES])
    assert rows[25]["place"].endswith("1.jsonl:6")


@pytest.mark.parametrize("bad", [b'{"meaning": "f(", "text": "a"}', b"{not json", b'{"meaning": "\xff"}'])
def test_an_error_in_a_later_piece_has_its_line(tmp_path, monkeypatch, bad):
    (corpus := tmp_path / "train.jsonl").write_bytes("\n".join(LINES * 3).encode() + b"\n\n" + bad)
    in_pieces(monkeypatch)
    with pytest.raises(distgen.InputError, match=r"train\.jsonl:182: "):
        trained(corpus, tmp_path / "run")
    assert not (tmp_path / "run").exists()


def test_a_small_corpus_starts_no_workers_unless_they_are_asked_for(tmp_path, monkeypatch):
    asked, open_pool = [], train.open_pool
    monkeypatch.setattr(train, "open_pool", lambda workers, _=None: asked.append(workers) or open_pool(0))
    for workers in (None, 2):
        distgen.train(
            list(map(json.loads, LINES)), tmp_path / str(workers), system="retrieval", workers=workers, tracking=False
        )
    assert asked == [0, 2]


def test_parts_run_at_once_where_there_are_workers(tmp_path):
    pool, meeting = InlinePool(), threading.Barrier(3, timeout=10)
    pool.size = 2
    with open_run(str(tmp_path), settings={}, inputs={}, pool=pool, tracking=False) as run:
        assert sorted(run.side_by_side(*[meeting.wait] * 3)) == [0, 1, 2]
        with pytest.raises(ZeroDivisionError):
            run.side_by_side(int, lambda: 1 / 0)
