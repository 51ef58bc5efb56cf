"""The file formats and line notations of records."""

import gzip
import json
import zipfile

import pytest

from distgen.corpus import source
from distgen.corpus.catalogue.manifest import Part, Texts
from distgen.corpus.catalogue.parts import open_part
from distgen.corpus.example import Example
from distgen.corpus.loading.jsonl import meaning_of_line
from distgen.corpus.loading.opening import open_corpus
from distgen.errors import InputError

EVENTS = ".id:0\t.type:tea\t@lot:12\t#cups:-2\t@milk:--\n.id:1\t.type:pot\t@make:cast_iron\n"
SCENARIO = [("tea", {"lot": "12", "cups": -2}), ("pot", {"make": "cast_iron"})]


def scenario(meaning):
    return [(record["type"], record["fields"]) for record in json.loads(meaning)]


def contents(corpus):
    return [(scenario(example.meaning), *example.texts) for example in corpus]


@pytest.fixture
def paired(write):
    def paired(meanings, texts, quoted=False, **options):
        return open_part(Part(write("m", meanings), texts=Texts(write("t", texts), quoted=quoted), **options), str)

    return paired


@pytest.fixture
def archive(tmp_path):
    with zipfile.ZipFile(tmp_path / "a.zip", "w", zipfile.ZIP_DEFLATED) as packed:
        packed.writestr("in/a.csv", "cups,text\n2,Two.\n")
        packed.writestr("nested.csv", gzip.compress(b"cups,text\n2,Two.\n"))
    return str(tmp_path / "a.zip")


def test_events_keep_categories_as_strings_and_leave_out_empty_values_and_alignments(write):
    corpus = open_corpus(write("a.txt", f"Example_1\ntea\n{EVENTS}0 0 1\nExample_2\n12\n{EVENTS}"))
    assert contents(corpus) == [(SCENARIO, "tea"), (SCENARIO, "12")]


def test_a_folder_pairs_events_with_texts_and_reports_those_left_over(write, tmp_path):
    write("a.events", EVENTS), write("a.text", "tea\nfor two\n"), write("b.text", "alone")
    first, second = open_corpus(str(tmp_path)).rows()
    assert contents([first]) == [(SCENARIO, "tea for two")]
    assert "b.events: cannot read" in str(second)


def test_flat_records_start_before_their_first_field_and_may_lack_a_last_value(paired):
    corpus = paired("tea at 6-9 kind pot at 7 heat -3\n", "'It's tea'\n", True, format="flat", first_field="at")
    assert contents(corpus) == [([("tea", {"at": "6-9"}), ("pot", {"at": 7, "heat": -3})], "It's tea")]


def test_a_repeated_dotted_field_starts_a_record_and_a_limit_leaves_such_examples_out(paired):
    meanings = "pour.by: ann pour.to: bo pour.by: cy sip.to: di\nsip.by: ann lee\n"
    three = [("pour", {"by": "ann", "to": "bo"}), ("pour", {"by": "cy"}), ("sip", {"to": "di"})]
    assert contents(paired(meanings, "a\nb\n", format="dotted"))[0] == (three, "a")
    assert contents(paired(meanings, "a\nb\n", format="dotted", max_records=1)) == [([("sip", {"by": "ann lee"})], "b")]


@pytest.mark.parametrize(("meanings", "texts"), [("m\nm\n", "t\n"), ("m\n", "t\nt\n")])
def test_paired_files_must_have_as_many_lines(paired, meanings, texts):
    with pytest.raises(InputError, match=r":2: .* ends before this line"):
        list(paired(meanings, texts))


def test_grouping_gathers_texts_that_are_not_adjacent(paired):
    corpus = paired("m\nn\nm\n", "a\nb\nc\n", group=True)
    assert [(example.meaning, example.texts) for example in corpus] == [("m", ("a", "c")), ("n", ("b",))]


def test_a_member_of_an_archive_is_read_in_place(archive):
    assert contents(open_corpus(archive, member="in/a.csv")) == [([("record", {"cups": 2})], "Two.")]


def test_an_archive_cannot_expand_without_bound(archive, monkeypatch):
    with pytest.raises(InputError, match="is not UTF-8 text"):
        open_corpus(archive, member="nested.csv")
    monkeypatch.setattr(source, "MAX_MEMBER_BYTES", 10)
    with pytest.raises(InputError, match="expands to over 10 bytes"):
        open_corpus(archive, member="in/a.csv")


def test_an_absent_member_and_a_damaged_archive_are_reported(archive, write):
    with pytest.raises(InputError, match="no such member"):
        open_corpus(archive, member="b.csv")
    with pytest.raises(InputError, match="cannot read the archive"):
        open_corpus(write("b.zip", "not a zip"), member="b.csv")


@pytest.mark.parametrize(
    "table",
    [
        'lot,cups,price,hot,Description\n12,-2,4.50,TRUE,"Tea,  hot.\n"\n,,,,\n007,,3,False,Cold.\n',
        "lot;cups;price;hot;text\n12;-2;4,50;true;Tea, hot.\n007;;3;false;Cold.\n",
    ],
)
def test_csv_columns_are_typed_as_wholes(write, table):
    assert contents(open_corpus(write("a.csv", table))) == [
        ([("record", {"lot": "12", "cups": -2, "price": 4.5, "hot": "true"})], "Tea, hot."),
        ([("record", {"lot": "007", "price": 3, "hot": "false"})], "Cold."),
    ]


def test_a_csv_meaning_is_a_form_or_records_in_either_notation(write):
    corpus = open_corpus(write("a.csv", 'mr,ref\n(hot tea),a\ncups[2],b\n"{""cups"": 2}",c\n'))
    assert [example.meaning for example in corpus] == ["(hot tea)", *['[{"type":"record","fields":{"cups":2}}]'] * 2]


def test_csv_rows_go_on_past_a_bad_one(write):
    rows = open_corpus(write("a.csv", "cups,text\n1,a,b\n2,c\n")).rows()
    assert [type(row) for row in rows] == [InputError, Example]


@pytest.mark.parametrize(
    "line",
    [
        '[{"type": "record", "fields": {"tea name": "Earl Grey", "price": 4.5}}]',
        '{"tea name": "Earl Grey", "price": 4.5, "milk": null}',
        "tea name[Earl Grey], price[4.5]",
        '{"meaning": "tea name[Earl Grey], price[4.5]"}',
    ],
)
def test_an_input_line_may_be_bare_records(line):
    assert scenario(meaning_of_line(line)) == [("record", {"tea name": "Earl Grey", "price": 4.5})]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.csv", "cups,blurb\n2,t\n", ":1: no column holds the text"),
        ("a.csv", "ref,description\n2,t\n", ":1: ref or description could be the text"),
        ("a.csv", "cups,Cups,text\n1,2,t\n", ":1: two columns are named"),
        ("a.csv", ",cups,text\nx,2,t\n", ":2: column 1 has no name"),
        ("a.csv", 'cups,text\n1,t\n2,"t\n3,t\n', ":3: invalid CSV"),
        ("a.txt", "Example_1\nt\n.type:tea\t#cups:two\n", ":3: .* is not an integer"),
        ("a.txt", "Example_1\nt\n.id:0\t@kind:green\n", ":3: the record has no type"),
        ("a.txt", "Example_1\nt\n.type:tea\nstray\n", ":4: 'stray' is not a field"),
    ],
)
def test_bad_records_are_reported_with_their_place_and_cause(write, name, content, message):
    with pytest.raises(InputError, match=message):
        list(open_corpus(write(name, content)))
