"""Lists, nested objects, paragraphs and codes arrive whole, by every way in."""

import json

import pandas as pd
import pyarrow as pa
import pytest

from distgen.corpus.example import rows_of
from distgen.corpus.loading.inputs import MEANING, TEXT, as_inputs, read_inputs
from distgen.corpus.loading.memory import as_corpus
from distgen.corpus.reading import Reading
from distgen.errors import InputError
from distgen.meaning.language import Language
from distgen.meaning.notations.records import records

SAID = "The Otter Inn has wifi and a pool."
ROW = {"name": "The Otter Inn", "has": ["wifi", "a pool"], "size": {"width": 11}, "rooms": [{"beds": 2}, {"beds": 3}]}
RECORDS = (
    ("record", (("name", "The Otter Inn"), ("has", "wifi"), ("has", "a pool"), ("size.width", 11))),
    ("rooms", (("beds", 2),)),
    ("rooms", (("beds", 3),)),
)


def trained_on(*meanings):
    language = Language("records")
    for meaning in meanings:
        language.learn(json.dumps(meaning))
    return language


def conformed(language, meaning):
    return records.read(language.conform(meaning if isinstance(meaning, str) else json.dumps(meaning)))[0].fields


@pytest.mark.parametrize("way", ["jsonl", "meaning", "parquet", "dictionaries", "arrow", "pandas"])
def test_lists_and_objects_are_read_alike_by_every_way_in(way, write, parquet):
    def source(row):
        table = pa.Table.from_pylist([row])
        return {
            "jsonl": lambda: write("a.jsonl", json.dumps(row)),
            "meaning": lambda: write("b.jsonl", json.dumps({"meaning": ROW, "text": SAID})),
            "parquet": lambda: write("a.parquet", parquet(table)),
            "dictionaries": lambda: [row],
            "arrow": lambda: table,
            "pandas": table.to_pandas,
        }[way]()

    (example,) = as_corpus(source(ROW | {"text": SAID}), "corpus")
    assert (records.read(example.meaning), example.texts) == (RECORDS, (SAID,))
    given = source(ROW)
    (found,) = (read_inputs if isinstance(given, str) else as_inputs)(given, MEANING, Reading())
    assert records.read(found.line) == RECORDS


@pytest.mark.parametrize(
    ("given", "written"),
    [
        ("kind[pub], area[river], kind[cafe]", '[{"type":"record","fields":{"kind":["pub","cafe"],"area":"river"}}]'),
        ({"a": ["x"], "b": [], "c": {}, "d": [None, 2]}, '[{"type":"record","fields":{"a":"x","d":2}}]'),
        ([{"type": "farewell", "fields": {}}], '[{"type":"farewell","fields":{}}]'),
        ([{"type": "farewell", "fields": None}], '[{"type":"farewell","fields":{}}]'),
        ({"type": "farewell", "fields": {}}, '[{"type":"farewell","fields":{}}]'),
        ({"meaning": {"a": [{"b": [{"c": 1}]}]}}, '[{"type":"a","fields":{}},{"type":"a.b","fields":{"c":1}}]'),
        ({"data": {"a": 1}}, '[{"type":"record","fields":{"a":1}}]'),
    ],
)
def test_canonical_records(given, written):
    (found,) = as_inputs([given], MEANING, Reading())
    assert found.line == written == records.write(records.read(written))


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ({"size.width": 1, "size": {"width": 2}}, "two fields are named 'size.width'"),
        ({"n": 1, "grid": [[1], [2]]}, "a list within a list"),
        ({"n": 1, "parts": [1, {"a": 2}]}, "mixes objects with single values"),
    ],
)
def test_what_flattening_would_confuse_is_refused(row, cause):
    with pytest.raises(InputError, match=f"corpus:1: .*{cause}"):
        list(as_corpus([row | {"text": SAID}], "corpus"))
    with pytest.raises(InputError, match=cause):
        records.read(json.dumps(row))


def test_a_repeated_key_is_refused():
    with pytest.raises(InputError, match="'a' occurs twice"):
        records.read('[{"type":"t","fields":{"a":1,"a":2}}]')


@pytest.mark.parametrize(
    "listed",
    [["a very large heated pool in the garden by the old barn", "wifi"], "a gym; a pool; bike hire; a spa; free wifi"],
)
def test_a_long_list_is_not_taken_for_the_text(listed):
    (example,) = as_corpus([{"name": "Otter", "has": listed, "blurb": "Otter has it all."}], "corpus")
    assert example.texts == ("Otter has it all.",)


def test_paragraphs_are_kept_by_every_reader(write, workbook):
    given, kept = " Hello,  you. \r\n \r\n\r\n - one\r- two\n", "Hello, you.\n\n- one\n- two"
    sources = [
        write("a.csv", f'name,text\r\nAda,"{given}"\r\n'),
        write("a.tsv", f'name\ttext\nBo\tHello.\nAda\t"{given}"\n'),
        write("a.jsonl", json.dumps({"name": "Ada", "text": given})),
        write("a.xlsx", workbook(sheet=[["name", "text"], ["Ada", given.replace("\r\n", "\n")]])),
        pd.DataFrame({"name": ["Ada"], "text": [given]}),
    ]
    assert [list(as_corpus(source, "corpus"))[-1].texts for source in sources] == [(kept,)] * len(sources)
    assert next(as_inputs([given], TEXT, Reading())).line == kept


def test_line_breaks_in_xml_are_layout(write):
    xml = "<examples><example><nl>\n  a\n\n  b\n</nl><mrl>f(a)</mrl></example></examples>"
    assert [example.texts for example in as_corpus(write("a.xml", xml), "corpus")] == [("a b",)]


@pytest.mark.parametrize("error", ["#N/A", "#REF!", "#NV", "#FIELD!", "Err:502"])
def test_a_spreadsheet_error_is_no_text(error, write, workbook):
    rows = [["name", "colour", "text"], ["Ada", "#N/A", "Ada is here."], ["Bo", "red", error]]
    for path in (write("a.xlsx", workbook(sheet=rows)), write("a.csv", "\n".join(map(",".join, rows)))):
        good, bad = rows_of(as_corpus(path, "corpus"))
        assert records.read(good.meaning) == (("record", (("name", "Ada"),)),)
        assert f":3: a cell holds the spreadsheet error {error}" in str(bad)


@pytest.mark.parametrize("cells", [["1E5", "12"], ["00123", "7"], ["1.50", "2.0"], ["1,200"], ["1", "2", "AB", "NA"]])
def test_a_category_reaches_the_model_as_written(cells, write):
    inputs = read_inputs(write("a.csv", "sku,n\n" + "".join(f'"{cell}",1\n' for cell in cells)), MEANING, Reading())
    language = trained_on({"sku": "KL-9", "n": 3})
    assert [conformed(language, one.line) for one in inputs] == [(("sku", cell), ("n", 1)) for cell in cells]


def test_a_number_column_keeps_its_decimal_mark(write):
    inputs = read_inputs(write("a.csv", "name;price\na;1,50\nb;1.200\nc;1,200\n"), MEANING, Reading())
    language = trained_on({"name": "z", "price": 3})
    assert [conformed(language, one.line)[1][1] for one in inputs] == [1.5, 1200, 1.2]


def test_strings_in_a_number_field_are_numbers_or_missing():
    language = trained_on({"name": "z", "price": 3})
    given = {"Name": ["a", 4], "PRICE": ["1299.0", "7.50", "n/a", "-", 2]}
    assert conformed(language, given) == (("name", "a"), ("name", "4"), ("price", 1299), ("price", 7.5), ("price", 2))


@pytest.mark.parametrize(("value", "cause"), [("wide", "only numbers"), ("007", "only numbers"), ("1,200", "could be")])
def test_a_word_in_a_number_field_is_an_error(value, cause):
    with pytest.raises(InputError, match=cause):
        conformed(trained_on({"width": 3}), {"width": value})


def test_an_object_matches_training_with_or_without_its_key():
    assert conformed(trained_on({"name": "a", "size": {"width": 1}}), {"width": 2}) == (("size.width", 2),)
    assert conformed(trained_on({"width": 1}), {"id": 7, "size": {"width": 2}}) == (("id", 7), ("width", 2))


def test_unknown_fields_are_those_of_plain_records():
    meaning = json.dumps({"NAME": "b", "notes": ["x", "y"], "rooms": [{"beds": 1}]})
    assert trained_on({"name": "a"}).reader.known_part(meaning)[1] == ["notes"]
