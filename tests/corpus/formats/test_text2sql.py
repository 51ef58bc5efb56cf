"""Queries with their questions, as Finegan-Dollak et al. 2018 store them."""

import json

import pytest

from distgen.corpus.loading.opening import open_corpus
from distgen.errors import InputError


def write(tmp_path, *questions):
    variables = [{"name": "town0", "example": "oslo"}]
    query = {"sql": ["SELECT price FROM trip WHERE town = 'town0'"], "variables": variables, "sentences": questions}
    (tmp_path / "trips.json").write_text(json.dumps([query]))
    return str(tmp_path / "trips.json")


def test_variables_are_filled_in_and_quoted(tmp_path):
    own = {"text": "fares to town0", "variables": {"town0": "l'aquila"}}
    path = write(tmp_path, own, {"text": "price of town0", "variables": None})
    assert [(example.meaning, *example.texts) for example in open_corpus(path)] == [
        ("SELECT price FROM trip WHERE town = 'l''aquila'", "fares to l'aquila"),
        ("SELECT price FROM trip WHERE town = 'oslo'", "price of oslo"),
    ]


@pytest.mark.parametrize("question", [{}, {"text": None}])
def test_a_first_question_without_a_text_is_an_error_and_not_a_record(tmp_path, question):
    with pytest.raises(InputError, match=r"\(question 1\): this question has no `text`"):
        list(open_corpus(write(tmp_path, question, {"text": "fares to town0"})))
