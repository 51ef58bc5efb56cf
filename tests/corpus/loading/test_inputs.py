"""The inputs of `generate` and `parse`, from files, pipes and Python."""

import io
import json
import subprocess
import sys
from types import SimpleNamespace

import pandas as pd
import pyarrow as pa
import pytest

from distgen.corpus.loading.inputs import MEANING, TEXT, as_inputs, is_single, read_inputs
from distgen.corpus.reading import Reading
from distgen.meaning.language import Language

TEAS = [{"name": "Earl Grey", "price": 4.5}, {"name": "Sencha", "price": 3}]
TEXTS = ["Earl Grey costs 4.5.", "Sencha costs 3."]
WITH_TEXTS = [tea | {"description": text} for tea, text in zip(TEAS, TEXTS, strict=True)]


def fields(inputs):
    """As a model that was trained on the teas gets them."""
    language = Language("records")
    language.learn(json.dumps(TEAS))
    return [one.fault or (one.line and json.loads(language.conform(one.line))[0]["fields"]) for one in inputs]


@pytest.fixture
def stdin(monkeypatch):
    return lambda stream: monkeypatch.setattr(sys, "stdin", SimpleNamespace(buffer=stream))


@pytest.mark.parametrize("rows", [TEAS, WITH_TEXTS])
def test_any_table_gives_its_records_with_or_without_a_text_column(write, workbook, parquet, rows):
    frame, arrow = pd.DataFrame(rows), pa.Table.from_pylist(rows)
    files = {
        "a.csv": frame.to_csv(index=False),
        "a.tsv": frame.to_csv(index=False, sep="\t"),
        "a.xlsx": workbook(Teas=[["Menu"], list(rows[0]), *(list(row.values()) for row in rows)]),
        "a.parquet": parquet(arrow),
        "a.json": json.dumps(rows),
        "a.jsonl": "\n".join(map(json.dumps, rows)),
    }
    for name, content in files.items():
        assert fields(read_inputs(write(name, content), MEANING, Reading())) == TEAS, name
    for given in (rows, frame, arrow, pd.Series(rows), pa.array(rows)):
        assert fields(as_inputs(given, MEANING, Reading())) == TEAS


def test_the_texts_of_a_table_are_found_too(write):
    frame = pd.DataFrame(WITH_TEXTS)
    for given in (frame, frame["description"], WITH_TEXTS, pa.chunked_array([TEXTS])):
        assert [one.line for one in as_inputs(given, TEXT, Reading())] == TEXTS
    for content in (frame.to_csv(), "\n".join(TEXTS), "\n".join(["Sentence", *TEXTS])):
        assert [one.line for one in read_inputs(write("a.csv", content), TEXT, Reading())] == TEXTS


def test_one_string_or_dictionary_is_a_single_input_and_a_list_within_a_list_one_meaning():
    assert list(map(is_single, ["(hot tea)", TEAS[0], TEAS, pd.DataFrame(TEAS)])) == [True, True, False, False]
    typed = {"type": "tea", "fields": {"lot": "12"}}
    both, one = as_inputs([[typed, typed], typed], MEANING, Reading())
    assert (json.loads(both.line), json.loads(one.line)) == ([typed, typed], [typed])


def test_a_short_field_is_not_taken_for_the_text_by_its_name():
    order = {"reference": "AB12", "cups": 2}
    assert fields(as_inputs([order], MEANING, Reading())) == [order]


def test_empty_and_bad_rows_keep_their_places(write):
    table = write("a.csv", "name,price\nChai,2\n,\nMate,1,1\nOolong,3\n,\n\n")
    chai, blank, bad, oolong = fields(read_inputs(table, MEANING, Reading()))
    assert (chai["name"], blank, bad[:18], oolong["name"]) == ("Chai", "", "expected 2 columns", "Oolong")
    assert [one.line for one in as_inputs(pd.Series(["a", None]), TEXT, Reading())] == ["a", ""]
    assert [one.place for one in as_inputs(pd.DataFrame({"text": ["a", None]}), TEXT, Reading())] == [
        "text 1",
        "text 2",
    ]


def test_a_bad_line_does_not_stop_later_ones(stdin):
    stdin(io.BytesIO(b'caf\xe9\n{"a":\n' + b"x" * 3_000_000 + b"\n\n(hot tea)\n"))
    *bad, blank, good = read_inputs(None, MEANING, Reading())
    causes = ["not UTF-8", "invalid JSON", "more than 1,000,000 characters"]
    assert all(cause in one.fault for cause, one in zip(causes, bad, strict=True))
    assert (blank[:3], good[:3]) == (("<stdin>:4", "", ""), ("<stdin>:5", "(hot tea)", ""))


def test_standard_input_is_answered_before_more_of_it_is_read(stdin):
    waiting = [b'{"meaning": "(hot tea)"}\n', b"(cold tea)\n"]
    stdin(SimpleNamespace(read=lambda _: waiting.pop(0)))
    assert next(read_inputs("-", MEANING, Reading())).line == "(hot tea)" and len(waiting) == 1


def test_standard_input_is_a_table_if_the_format_says_so(stdin):
    stdin(io.BytesIO(b"name;price\nEarl Grey;4,5\nSencha;3\n"))
    assert fields(read_inputs(None, MEANING, Reading(format="csv"))) == TEAS


def test_plain_input_imports_no_library_for_tables(write):
    script = (
        "import sys; from distgen.corpus.loading.inputs import *; list(read_inputs(sys.argv[1], MEANING, Reading()));"
        "list(as_inputs([{'a': 1}], MEANING, Reading())); print({'pandas', 'openpyxl'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, "-c", script, write("a.txt", "(hot tea)\n")]).strip() == b"set()"


@pytest.mark.parametrize(
    ("name", "content", "record"),
    [
        ("a.csv", "name,colour\nHeron,red\n", {"name": "Heron", "colour": "red"}),
        ("a.tsv", "name\nHeron\n", {"name": "Heron"}),
        ("a.txt", '{"form": "tablet", "name": "Chai(spiced)"}', {"form": "tablet", "name": "Chai(spiced)"}),
    ],
)
def test_one_or_two_columns_of_words_are_fields(write, name, content, record):
    assert fields(read_inputs(write(name, content), MEANING, Reading())) == [record]


def test_the_commas_of_a_single_column_of_forms_need_no_quotes(write):
    forms = ["answer(A,tea(A))", "answer(A,hot(A))"]
    assert [one.line for one in read_inputs(write("a.csv", "\n".join(forms)), MEANING, Reading())] == forms
