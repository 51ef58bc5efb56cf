"""`evaluate` says how many of a test's texts training had."""

import shutil

import distgen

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
