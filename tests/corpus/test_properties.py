"""What holds of every reader, on generated files. The runs marked `job` are the same, only much longer."""

import csv
import gzip
import io
import json
import unicodedata
import zipfile
from contextlib import suppress
from xml.sax.saxutils import escape

import pyarrow as pa
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from distgen.corpus.example import Example, rows_of
from distgen.corpus.loading.inputs import MEANING, TEXT, read_inputs
from distgen.corpus.loading.lexicon import read_lexicon
from distgen.corpus.loading.opening import FORMATS, open_corpus
from distgen.corpus.reading import Reading
from distgen.corpus.tables.record_lines import canonical_meaning, dotted_meaning, flat_meaning
from distgen.errors import InputError
from tests.generated import FUZZ_SCALE

WORDS = st.text("abzé茶ж7,;'\"<>&|\\%[]{}", min_size=1, max_size=5)
TEXTS = st.lists(WORDS, max_size=4).map(lambda words: " ".join(["Tea", *words, "here."]))
FORMS = st.from_regex(r"\(p [a-zé]{1,3}:t\)|f\(g\([a-z],'[a-z;]{1,3}'\)\)", fullmatch=True)
PAIRS = st.lists(st.tuples(FORMS, TEXTS), min_size=1, max_size=4)
FRAGMENTS = [*"{}[](),;:\"'\t\n\r &%\0", "\n\n", "1", "1,5", "1e99", "n/a", "null", "NaN", "\\ud800", "text", "meaning"]
FRAGMENTS += ['"meaning":', '"text":', '"fields":', "{}", "[]", "id:", "nl:", "mrl:", "//", "a[1]", "sep=", "parse(["]
FRAGMENTS += [
    "<example>",
    "</example>",
    "<nl>",
    "</mrl>",
    "Example_1",
    ".type:a",
    "#n:",
    ":- NP :",
    "*n:A -> ",
    "a.b: ",
]
NOISE = st.one_of(st.sampled_from(FRAGMENTS).map(str.encode), st.binary(max_size=2))
EDITS = st.lists(st.tuples(st.floats(0, 1), st.integers(0, 8), NOISE), min_size=1, max_size=4)
VALUES = st.recursive(
    st.none() | st.booleans() | st.integers() | st.floats() | st.sampled_from(FRAGMENTS) | FORMS | TEXTS,
    lambda inner: (
        st.lists(inner, max_size=3)
        | st.dictionaries(st.sampled_from(["meaning", "text", "Text", "type", "fields", "query", "", "a"]), inner)
    ),
    max_leaves=12,
)


@pytest.fixture(params=[15, pytest.param(15 * FUZZ_SCALE, marks=pytest.mark.job)], ids=["brief", "long"])
def check(request):
    """Runs a property on generated arguments."""
    options = settings(
        max_examples=request.param,
        derandomize=True,
        deadline=None,
        database=None,
        suppress_health_check=list(HealthCheck),
    )
    return lambda *strategies: lambda holds: options(given(*strategies)(holds))()


def delimited(rows, separator):
    csv.writer(saved := io.StringIO(), delimiter=separator, lineterminator="\n").writerows(rows)
    return saved.getvalue()


def prolog_words(text):
    return ",".join("'" + word.replace("\\", "\\\\").replace("'", "''") + "'" for word in text.split())


@pytest.fixture
def save(workbook, parquet):
    """Writes pairs in a format, with code that shares nothing with the readers."""

    def save(format, pairs):
        objects = [{"meaning": meaning, "text": text} for meaning, text in pairs]
        rows = [("query", "description"), *pairs]
        lines = {
            "jsonl": lambda m, t: json.dumps({"meaning": m, "text": t}, ensure_ascii=False),
            "blocks": lambda m, t: f"{t}\n{m}\n",
            "labelled": lambda m, t: f"id:1\nnl:{t}\nmrl:{m}\n",
            "mooney": lambda m, t: f"parse([{prolog_words(t)}], {m}).",
            "events": lambda m, t: f"Example_1\n{t}\n.type:a\t@b:{m}",
            "wasp-xml": lambda m, t: f"<example><nl>{escape(t)}</nl><mrl>{escape(m)}</mrl></example>",
            "webnlg": lambda m, t: (
                f"<entry><modifiedtripleset><mtriple>a | b | {escape(m)}</mtriple></modifiedtripleset>"
                f"<lex>{escape(t)}</lex></entry>"
            ),
        }
        if format in lines:
            body = "".join(lines[format](*pair) + "\n" for pair in pairs)
            root = {"wasp-xml": "examples", "webnlg": "benchmark"}.get(format)
            return f"<{root}>\n{body}</{root}>" if root else body
        return {
            "json": lambda: json.dumps({"data": objects}, indent=1, ensure_ascii=False),
            "csv": lambda: delimited(rows, ","),
            "tsv": lambda: delimited(rows, "\t"),
            "xlsx": lambda: workbook(Pairs=rows),
            "parquet": lambda: parquet(pa.Table.from_pylist(objects)),
        }[format]()

    return save


def damaged(content, edits):
    content = content.encode() if isinstance(content, str) else content
    for where, length, noise in edits:
        start = int(where * len(content))
        content = content[:start] + noise + content[start + length :]
    return content


def assert_read_or_refused(address, format=None):
    """As a corpus, a lexicon and an input, the file gives printable results, or errors that name it."""
    readers = [
        lambda: rows_of(open_corpus(address, format)),
        lambda: [Example(constant, words, address) for constant, words in read_lexicon(address).items()],
        lambda: read_inputs(address, MEANING, Reading(format=format)),
        lambda: read_inputs(address, TEXT, Reading(format=format)),
    ]
    for read in readers:
        try:
            rows = list(read())
        except InputError as error:
            rows = [error]
        for row in rows:
            assert (str(row) if isinstance(row, InputError) else row.place).startswith(address)
            if isinstance(row, Example):
                assert row.meaning.encode() and row.texts and all(text.encode() for text in row.texts)


@pytest.mark.parametrize("format", FORMATS)
def test_pairs_read_back_however_the_file_was_saved(check, write, save, format):
    encodings, ends = st.sampled_from(["utf-8", "utf-8-sig", "utf-16", "utf-32"]), st.sampled_from(["\n", "\r\n", "\r"])

    @check(PAIRS, encodings, ends, st.sampled_from(["NFC", "NFD"]), st.booleans())
    def _(pairs, encoding, end, accents, packed):
        content = save(format, pairs)
        if isinstance(content, str):
            content = unicodedata.normalize(accents, content).replace("\n", end).encode(encoding)
            content = gzip.compress(content) if packed else content
        found = [(example.meaning, *example.texts) for example in open_corpus(write("file", content))]
        if format == "events":
            found = [(json.loads(meaning)[0]["fields"]["b"], text) for meaning, text in found]
        if format == "webnlg":
            found = [(json.loads(meaning)[0][2], text) for meaning, text in found]
        assert found == pairs


@pytest.mark.parametrize("format", FORMATS)
def test_a_damaged_file_is_read_or_refused(check, write, save, repack, format):
    @check(PAIRS, EDITS, st.sampled_from([None, format]), st.integers(0, 12))
    def _(pairs, edits, named, part):
        content = save(format, pairs)
        members = zipfile.ZipFile(io.BytesIO(content)).namelist() if format == "xlsx" else []
        if part < len(members):
            content = repack(content, members[part], lambda xml: damaged(xml, edits))
        elif format == "parquet":  # in place, or else only its offsets would be found wrong
            content = damaged(content, [(where, len(noise), noise) for where, _, noise in edits])
        else:
            content = damaged(content, edits)
        assert_read_or_refused(write("file", content), named)


def test_any_fragments_are_read_or_refused(check, write):
    @check(st.lists(NOISE, max_size=30).map(b"".join), st.sampled_from([None, *FORMATS]), EDITS, st.booleans())
    def _(content, format, edits, packed):
        assert_read_or_refused(write("file", damaged(gzip.compress(content), edits) if packed else content), format)


def test_any_json_is_read_or_refused(check, write):
    @check(st.lists(VALUES, min_size=1, max_size=4), st.sampled_from(["json", "jsonl"]))
    def _(values, format):
        assert_read_or_refused(write("file", "\n".join(map(json.dumps, values))), format)


def test_any_grid_is_read_or_refused(check, write):
    cells = st.sampled_from(["", "", *FRAGMENTS]) | FORMS | TEXTS

    @check(st.lists(st.lists(cells, max_size=4), max_size=6), st.sampled_from(",;\t"))
    def _(rows, separator):
        assert_read_or_refused(write("file.csv", delimited(rows, separator)))


def test_numbers_read_back_in_either_convention(check, write):
    @check(st.lists(st.integers(-(10**11), 10**11), min_size=1, max_size=5), st.sampled_from([",.", ".,", " ,", "'."]))
    def _(cents, marks):
        written = [f"{cent / 100:,.2f}".translate(str.maketrans(",.", marks)) for cent in cents]
        table = write("file.csv", delimited([("x", "text"), *((cell, "Tea.") for cell in written)], ";"))
        found = [json.loads(example.meaning)[0]["fields"]["x"] for example in open_corpus(table)]
        assert found == [cent / 100 for cent in cents]


def test_a_lexicon_reads_back_in_each_layout(check, write):
    layouts = ["{0}\t{1}\n", "{1} :- NP : {0}\n", "nl:{1}\nproductions:\n*n:A -> ({{ ' {0} ' }})\n\n"]
    layouts += ["*n:A -> ({{ {1} }})({{ ' {0} ' }})\n"]
    constants = st.from_regex(r"[a-z_]{1,4}:t", fullmatch=True)

    @check(st.dictionaries(constants, st.text("abé茶,'", min_size=1), min_size=1), st.sampled_from(layouts), EDITS)
    def _(entries, layout, edits):
        content = "".join(layout.format(*entry) for entry in entries.items())
        assert read_lexicon(write("names", content)) == {constant: (words,) for constant, words in entries.items()}
        assert_read_or_refused(write("names", damaged(content, edits)))


def test_each_line_of_input_is_one_input(check, write):
    @check(st.lists(st.lists(NOISE, max_size=8).map(b"".join)), st.sampled_from([MEANING, TEXT]))
    def _(lines, side):
        lines = [b"tea", *(line.replace(b"\n", b"").replace(b"\r", b"") for line in lines), b"chai"]
        inputs = list(read_inputs(write("file", b"\n".join(lines)), side, Reading()))
        assert len(inputs) == len(lines) and inputs[-1].line == "chai"


def test_records_on_a_line_are_read_or_refused(check):
    @check(st.lists(st.sampled_from([*FRAGMENTS, " at ", "t at "])).map("".join))
    def _(line):
        for read in (canonical_meaning, dotted_meaning, lambda line: flat_meaning(line, "at")):
            with suppress(InputError):
                assert isinstance(read(line), str)
