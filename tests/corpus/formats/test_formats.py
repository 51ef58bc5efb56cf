"""Telling each corpus format by its content, reading it, and reporting its bad rows."""

import io
import os

import pytest

from distgen.corpus.example import Example
from distgen.corpus.loading.jsonl import meaning_of_line, write_jsonl
from distgen.corpus.loading.opening import open_corpus
from distgen.errors import InputError

PAIRS = [("(hot tea)", ("Tea is hot.",)), ("(iced café)", ("The café is iced.",))]
FILES = {
    "jsonl": '{"meaning": "(hot tea)", "text": "Tea is hot."}\n\n'
    '{"Text": ["The cafe\\u0301 is\\u00a0iced."], "meaning": "(iced café)", "note": 1}\n',
    "tsv": "Tea is hot.\t(hot tea)\n\t\nThe café is iced.\t(iced café)\t\n",
    "tsv with header": "id\tMeaning\tText\n1\t(hot tea)\tTea is hot.\n2\t(iced café)\tThe café is iced.\n",
    "blocks": "// menu\nTea is hot.\n//(cold tea)\n(hot tea)\n\n\nThe café is iced.\n(iced café)",
    "labelled": "id:7\nnl:Tea is hot.\nmrl:(hot tea)\nproductions:\n*n:S -> ({ hot })\n\n"
    "id:9\nnl:The café is iced.\nmrl:(iced café)\n",
    "xml": """<?xml version="1.0"?>
<examples>
<example id="7"><nl lang="en">
Tea is hot.
</nl><nl lang="de">Tee ist heiß.</nl><syn lang="en">(S Tea)</syn><augsyn lang="en">(S Tea-[0])</augsyn>
<mrl lang="lisp">(hot
  tea)</mrl><mrl lang="prolog">hot(tea)</mrl></example>
<example id="9"><mrl lang="prolog">iced(café)</mrl><mrl lang="lisp">(iced café)</mrl>
<nl lang="en">The caf&#233; is iced.</nl></example>
</examples>""",
}


def pairs(corpus):
    return [(example.meaning, example.texts) for example in corpus]


@pytest.mark.parametrize("kind", FILES)
def test_each_format_is_told_by_content_and_can_be_read_twice(write, kind):
    corpus = open_corpus(write("corpus", FILES[kind]))
    assert pairs(corpus) == pairs(corpus) == PAIRS


@pytest.mark.parametrize(("kind", "lines"), [("jsonl", [1, 3]), ("tsv", [1, 3]), ("blocks", [2, 7]), ("xml", [3, 8])])
def test_an_example_knows_its_line(write, kind, lines):
    address = write("corpus", FILES[kind])
    assert [example.place for example in open_corpus(address)] == [f"{address}:{line}" for line in lines]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("a.jsonl", '{"meaning": "m", "text": "t",}', ":1: invalid JSON at column"),
        ("a.jsonl", '{"meaning": "m"}', ":1: no column holds the text"),
        ("a.jsonl", '{"meaning": null, "text": "t"}', ":1: the meaning is empty"),
        ("a.jsonl", '{"meaning": "m", "text": []}', ":1: the text is empty"),
        ("a.jsonl", '{"meaning": "m", "text": "a", "text": "b"}', ":1: the key 'text' occurs twice"),
        ("a.jsonl", '{"meaning": "m", "text": "\\ud83c"}', ":1: .*half of a character"),
        ("a.jsonl", '{"meaning": "m", "text": "t\\u0000"}', ":1: .*control character"),
        pytest.param("a.jsonl", "[" * 100_000, ":1: .*nested over 100 deep", id="deep"),
        ("a.tsv", "t\tm\nt\tm\tx\n", ":2: expected 2 columns, found 3"),
        ("a.tsv", "Hot.\t(hot tea)\nCold.\t(cold tea)\n(wet tea)\tWet.\n", ":3: .*swap"),
        ("a.tsv", "text\tmeaning\n", "no examples"),
        ("a.txt", "t\n(m)\n\nt\n(m)\nt\n(m)\n", ":4: this block has more than two lines"),
        ("a.txt", "id:1\nnl:t\nmrl:m\nproductions:\nid:2\nnl:t\nmrl:m\n", ":1: several examples run"),
        ("a.txt", "one\ntwo\nthree\n", ":1: not a known corpus format"),
        ("a.json", "[\n]\n", "no examples"),
        ("a.txt", "\n", "no examples"),
        ("a.xml", "<examples>\n<example><nl>a & b</nl>", ":2: invalid XML"),
        ("a.xml", '<!DOCTYPE e [\n<!ENTITY a "aaa">]><e>&a;</e>', ":2: the entity 'a' is not expanded"),
        ("a.xml", "<examples><example><nl>t</nl></example></examples>", ":1: the example has no <mrl>"),
    ],
)
def test_bad_input_is_reported_with_its_place_and_cause(write, name, content, message):
    with pytest.raises(InputError, match=message):
        list(open_corpus(write(name, content)))


def test_rows_go_on_past_a_bad_one(write):
    rows = open_corpus(write("a.tsv", b"no tab\nt\tm\n\tm\ncaf\xc3\xa9\tm\n")).rows()
    assert [type(row) for row in rows] == [InputError, Example, InputError, Example]


def test_a_spreadsheets_quotes_are_removed_and_a_writers_kept(write):
    corpus = open_corpus(write("a.tsv", '"Say ""tea"", then go"\tm\n"Tea"\tm\n"Tea"\t"m"\n'))
    assert [example.texts[0] for example in corpus] == ['Say "tea", then go', '"Tea"', "Tea"]


def test_xml_gives_the_chosen_languages_and_reports_examples_without_them(write):
    corpus = open_corpus(write("a.xml", FILES["xml"]), text_language="de", meaning_language="prolog")
    first, second = corpus.rows()
    assert (first.meaning, first.texts, first.id) == ("hot(tea)", ("Tee ist heiß.",), "7")
    assert ":8: the example has no <nl> in 'de'" in str(second)


def test_xml_may_declare_a_code_page(write):
    content = FILES["xml"].replace('"1.0"', '"1.0" encoding="windows-1252"').encode("cp1252")
    assert pairs(open_corpus(write("a.xml", content))) == PAIRS


def test_a_pipe_is_refused_since_it_can_be_read_only_once(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    with pytest.raises(InputError, match="not a regular file"):
        open_corpus(str(tmp_path / "pipe"))


def test_records_are_kept_as_compact_json_and_written_back_as_records(write):
    line = '{"meaning": [{"type": "thé", "fields": {"cups": 2}}], "text": ["Two.", "A pair."]}\n'
    (example,) = open_corpus(write("a.jsonl", line))
    assert example.meaning == '[{"type":"thé","fields":{"cups":2}}]'
    write_jsonl([example], written := io.StringIO())
    assert written.getvalue() == line


@pytest.mark.parametrize(
    ("line", "meaning"),
    [(" (hot tea) ", "(hot tea)"), ('{"meaning": "(hot tea)"}', "(hot tea)"), ("{1 2}", "{1 2}"), ("", "")],
)
def test_an_input_line_is_a_bare_form_or_an_object(line, meaning):
    assert meaning_of_line(line) == meaning


@pytest.mark.parametrize(
    ("name", "size"),
    [("geoquery/corpus.xml", 880), ("geoquery/zh.corpus", 880), ("robocup-clang/corpus.xml", 300)],
)
def test_public_corpora_have_their_published_sizes(public_data, name, size):
    assert len(list(open_corpus(str(public_data(name))))) == size
