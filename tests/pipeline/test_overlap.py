"""`evaluate` says how many of a test's texts training had."""

import json
import shutil

import distgen
from distgen.experiments.jobs.job import read_job
from distgen.experiments.jobs.runner import run_job

TRAIN = [({"town": town}, f"It rains in {town}.") for town in ("Oslo", "Lima", "New Delhi")]
TEST = [
    ({"town": "Oslo"}, "it rains in Oslo"),
    ({"town": "Cape Town"}, "It rains in Cape Town."),
    ({"town": "Kobe"}, "It rains in Kobe."),
    ({"town": "Lima"}, "Lima is wet."),
]


def test_texts_are_counted_as_they_stand_and_with_their_values_masked(train_inline):
    scores = train_inline(TRAIN, system="retrieval").evaluate(TEST)
    assert (scores["texts_in_training"], scores["masked_in_training"]) == (25, 75)


def test_a_model_without_its_corpus_gives_no_such_figure(train_inline, tmp_path):
    train_inline(TRAIN, tmp_path / "run", system="retrieval")
    scores = distgen.load(shutil.copytree(tmp_path / "run/model", tmp_path / "alone")).evaluate(TEST)
    assert "bleu" in scores and "texts_in_training" not in scores


def test_each_fold_is_compared_with_its_own_training_data(tmp_path, monkeypatch):
    monkeypatch.setenv("DISTGEN_TRACKING", "off")
    rows = (json.dumps({"meaning": meaning, "text": text}) for meaning, text in TRAIN)
    (tmp_path / "rain.jsonl").write_text("\n".join(rows))
    keys = 'train = "rain.jsonl"\nout = "out"\nsystem = "retrieval"\nfolds = 3\n'
    (tmp_path / "job.toml").write_text(keys + 'report = ["texts_in_training", "masked_in_training"]')
    (row,) = run_job(read_job(tmp_path / "job.toml"), 0, None)
    assert row.figures == {"texts_in_training": [0], "masked_in_training": [100]}
