import json
import logging
import shutil
from html.parser import HTMLParser
from pathlib import Path

import pytest

import distgen
from distgen.cli import main
from distgen.corpus.example import Example
from distgen.errors import DistgenError
from distgen.evaluation.charts import line_chart
from distgen.model import files
from distgen.model.interface import Flag
from distgen.pipeline import evaluate
from distgen.pipeline.infer import GENERATE, PARSE, Request
from distgen.pipeline.report import report_test, report_training
from distgen.runtime.run import open_run
from distgen.runtime.storage import store
from distgen.runtime.storage.manifest import read_manifest
from distgen.runtime.workers.pool import InlinePool

HOSTILE = '<script>alert("x")</script><img src=x>&amp;'
SETTINGS = {"mert_iterations": 0, "alignment_iterations": 4, "unigram_iterations": 2, "bigram_iterations": 1}
PAIRS = [(f"(and (p:t a{n}:e) (q:t b{n}:e))", f"a{n} is p and b{n} is q") for n in range(6)]
SCORES = {"bleu": 12.347, "signatures": {"bleu": "tok:13a"}}


class Page(HTMLParser):
    def __init__(self, html):
        super().__init__()
        self.tags, self.texts, self.curves = set(), [], []
        self.feed(html.read_text(encoding="utf-8") if isinstance(html, Path) else html)
        self.text = "\n".join(self.texts)

    def handle_starttag(self, tag, attributes):
        self.tags.add(tag)
        if tag == "polyline":
            self.curves.append([tuple(map(float, point.split(","))) for point in dict(attributes)["points"].split()])

    def handle_data(self, data):
        self.texts.append(data)


def train(out):
    distgen.train(PAIRS, out, system="forest-to-string", settings=SETTINGS, workers=0, tracking=False)
    return out


def answered(output, text="one two three four", meaning="(p:t a0:e)", place="test.jsonl:1", flags=()):
    return evaluate.Tested(Example(meaning, (text,), place), output, flags)


def report(run, *tested, direction=GENERATE, html=None, scores=SCORES):
    report_test(str(run), Request(files.find(str(run)), direction), tested, scores, html and str(html))


@pytest.fixture(scope="module")
def trained(tmp_path_factory):
    return train(tmp_path_factory.mktemp("trained") / "run")


@pytest.fixture
def run(trained, tmp_path):
    return shutil.copytree(trained, tmp_path / "run")


def test_an_untracked_training_has_curves_phases_and_settings(run):
    page = Page(run / "report.html")
    assert [len(curve) for curve in page.curves] == [4, 3]
    assert "trained on 6 examples" in page.text and {"forest-to-string", "forests", "lm_order"} <= set(page.texts)


def test_a_chart_rises_with_its_values_and_skips_those_that_are_not_finite():
    page = Page(line_chart("em", "likelihood", {3: -1.0, 1: -9.0, 2: float("-inf")}))
    (((left, low), (right, high)),) = page.curves
    assert left < right and high < low and "likelihood −9 → −1; 1 not finite" in page.texts
    assert Page(line_chart("em", "", {1: 5.0, 2: 5.0})).curves and not Page(line_chart("", "", {})).curves


def test_the_worst_output_comes_first_and_a_perfect_one_not_at_all(run):
    outputs = ["One two three four", "one two three five", "six"]
    report(run, *(answered(output, place=f"test.jsonl:{n}") for n, output in enumerate(outputs, 1)))
    texts = Page(run / "report.html").texts
    assert [text for text in texts if text.startswith("test.jsonl:")] == ["test.jsonl:3", "test.jsonl:2"]
    assert {"12.35", "tok:13a", "BLEU 0.0"} <= set(texts)


def test_wrong_parses_come_before_abstentions(run):
    outputs = ["", "(and (q:t b0:e) (p:t a0:e))", "(p:t a0:e)"]
    tested = (answered(output, meaning=PAIRS[0][0], place=f"t:{n}") for n, output in enumerate(outputs, 1))
    report(run, *tested, direction=PARSE)
    assert [text for text in Page(run / "report.html").texts if text.startswith("t:")] == ["t:3", "t:1"]


def test_hostile_text_stays_text_and_credentials_stay_out(run):
    run = run.rename(run.with_name("<script>"))
    place, flags = f"s3://me:hunter2@bucket/{HOSTILE}:7", (Flag("added", HOSTILE),)
    meaning = f"(p:t {json.dumps(HOSTILE)}:e)"
    report(run, answered(f"o {HOSTILE}", f"r {HOSTILE}", meaning, place, flags))
    page = Page(run / "report.html")
    assert {meaning, *(f"{kind} {HOSTILE}" for kind in ("o", "r", "added"))} <= set(page.texts)
    assert f"s3://bucket/{HOSTILE}:7" in page.texts and not {"script", "img"} & page.tags
    assert not any(b"hunter2" in file.read_bytes() for file in run.rglob("*.*"))


def test_a_test_replaces_its_like_and_outlives_other_tests_and_a_resume(run):
    report(run, answered("stale"))
    report(run, answered("fresh"))
    report(run, answered("other", text="another test set"))
    before = (run / "report.html").read_bytes()
    assert {"stale", "fresh", "other"} & set(Page(run / "report.html").texts) == {"fresh", "other"}
    assert (train(run) / "report.html").read_bytes() == before


def test_a_damaged_test_is_left_out(run, caplog):
    store.write_bytes(str(run / "evaluations/old.json"), b"[")
    report(run, answered("fresh"))
    assert "old.json: the file is damaged" in caplog.text and "fresh" in Page(run / "report.html").texts


def test_a_model_folder_is_left_alone(run, tmp_path, caplog):
    caplog.set_level(logging.INFO, "distgen")
    before = store.file_sizes(str(run))
    report(run / "model", answered("six"))
    assert "not a run folder; --html" in caplog.text
    report(run / "model", answered("six"), html=tmp_path / "page.html")
    assert "six" in Page(tmp_path / "page.html").texts and store.file_sizes(str(run)) == before


def test_a_run_that_cannot_be_written_to_costs_a_warning(run, tmp_path, caplog, monkeypatch):
    def write(address, content, write_bytes=store.write_bytes):
        if Path(address).is_relative_to(run):  # permissions would not stop the superuser
            raise DistgenError("read-only file system")
        write_bytes(address, content)

    monkeypatch.setattr(store, "write_bytes", write)
    report(run, answered("six"), html=tmp_path / "page.html")
    page = Page(tmp_path / "page.html")
    assert "lacks this test (read-only" in caplog.text and "six" in page.texts and page.curves


def test_a_job_reports_its_tests(tmp_path):
    (tmp_path / "pairs.jsonl").write_text("".join(json.dumps({"meaning": m, "text": t}) + "\n" for m, t in PAIRS))
    settings = ", ".join(f"{key} = {value}" for key, value in SETTINGS.items())
    (tmp_path / "job.toml").write_text(
        'title = "Job"\nout = "out"\n[[experiment]]\nname = "ours"\nsystem = "forest-to-string"\n'
        f'train = "pairs.jsonl"\ntest = "pairs.jsonl"\nsettings = {{ {settings} }}\n'
    )
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("DISTGEN_TRACKING", "off")
        assert main(["run", str(tmp_path / "job.toml"), "--workers", "0"]) == 0
    (page,) = map(Page, tmp_path.rglob("report.html"))
    assert {"Generation: ours", "BLEU", "Worst outputs"} <= set(page.texts)


def test_mlflow_has_the_latest_report(run, tmp_path, mlflow_run):
    manifest = read_manifest(str(run))
    with open_run(str(run), settings=manifest.settings, inputs=manifest.inputs, pool=InlinePool()) as opened:
        report_training(opened)
    client, recorded = mlflow_run(run)

    def logged():
        return Path(client.download_artifacts(recorded.info.run_id, "report/report.html", str(tmp_path))).read_bytes()

    assert logged() == (run / "report.html").read_bytes()
    report(run, answered("six"))
    assert logged() == (run / "report.html").read_bytes() and b">six<" in logged()
