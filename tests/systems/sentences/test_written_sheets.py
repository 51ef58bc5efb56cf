"""Sheets whose texts were written one by one; see `tests/sheets/README.md`. Their rows judge the texts."""

import csv
import json
import re
from pathlib import Path

import distgen
from distgen.corpus.loading.inputs import read_inputs

SHEETS = Path(__file__).parents[2] / "sheets"


def kept_texts(name, out):
    """The rows whose texts have no flag, with those texts."""
    model = distgen.train(next((SHEETS / name).glob("train.*")), out, workers=0, tracking=False)
    path = next((SHEETS / name).glob("input.*"))
    lines = path.read_text().splitlines()
    rows = csv.DictReader(lines) if path.suffix == ".csv" else map(json.loads, lines)
    texts = model.generate([found.line for found in read_inputs(str(path), "meaning", distgen.Reading())], strict=True)
    kept = [(row, text) for row, text in zip(rows, texts, strict=True) if text]
    assert len(kept) >= 8
    return kept


def test_the_stages_of_a_programme_keep_their_order(tmp_path):
    for row, text in kept_texts("baking-en", tmp_path):
        degrees = [str(stage["fields"]["degrees"]) for stage in row["meaning"] if "degrees" in stage["fields"]]
        assert re.search(".*".join(dict.fromkeys(degrees)), text), text


def test_pronouns_and_verbs_agree_with_a_column_that_no_text_states(tmp_path):
    of_the_other_sex = {"м": r"она|написала|получила|набрала|пропустила", "ж": r"он|написал|получил|набрал|пропустил"}
    for row, text in kept_texts("grades-ru", tmp_path):
        assert not re.search(rf"\b({of_the_other_sex[row['Пол']]})\b", text, re.IGNORECASE), text
