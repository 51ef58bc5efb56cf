"""Small corpora that each stand for a kind of fault; see `tests/cases/README.md`."""

import json
from pathlib import Path

import pytest

import distgen
from distgen.corpus.loading.inputs import read_inputs

CASES = Path(__file__).parents[1] / "cases"
REFUSED = {  # with what the error names
    "shop-word-in-number": "'wide'",
}
MAY_BE_WITHHELD = {"form-unseen-operator"}


def strict_texts(name, out):
    model = distgen.train(next((CASES / name).glob("train.*")), out, workers=0, tracking=False)
    inputs = read_inputs(str(next((CASES / name).glob("input.*"))), "meaning", distgen.Reading())
    return model.generate([own.line for own in inputs], strict=True)


@pytest.mark.parametrize("name", sorted({path.parent.name for path in CASES.glob("*/*")} - set(REFUSED)))
def test_a_case_gets_what_it_expects(name, tmp_path):
    expected = json.loads((CASES / name / "expected.json").read_text())
    for text, wanted in zip(strict_texts(name, tmp_path), expected, strict=True):
        if text or name not in MAY_BE_WITHHELD:
            assert [part for part in wanted["must"] if part not in text] == [], text
            assert [part for part in wanted["must_not"] if part in text] == [], text


@pytest.mark.parametrize("name", REFUSED)
def test_a_case_that_cannot_be_read_says_where(name, tmp_path):
    with pytest.raises(distgen.InputError, match=REFUSED[name]):
        strict_texts(name, tmp_path)
