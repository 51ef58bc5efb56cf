"""Finding and typing the columns of every kind of table."""

import datetime
import json
import logging
import pickle

import pandas as pd
import pyarrow as pa
import pytest

from distgen.corpus.example import Example, Unreadable, rows_of
from distgen.corpus.loading.memory import as_corpus, as_lexicon
from distgen.corpus.reading import Reading
from distgen.errors import InputError

PAIRS = [("(hot tea:t)", "Is the tea hot?"), ("price(café,'large')", "What does a large café cost?")]
MENU = [
    ({"name": "Earl Grey", "price": 4.1, "organic": "true"}, "Organic Earl Grey costs 4.1."),
    ({"name": "Sencha", "organic": "false"}, "We have some Sencha."),
]
COLUMNS = {"name": ["Earl Grey", "Sencha"], "price": [4.1, None], "organic": [True, False]}
COLUMNS["blurb"] = [text for _, text in MENU]


def pairs(source, **options):
    return [(example.meaning, *example.texts) for example in as_corpus(source, "train", Reading(**options))]


def menu(source, **options):
    return [(json.loads(meaning)[0]["fields"], text) for meaning, text in pairs(source, **options)]


def column(write, cells, separator=",", **options):
    rows = "".join(f'tea{separator}"{cell}"{separator}Some tea.\n' for cell in cells)
    table = write("a.csv", separator.join(["name", "x", "text\n"]) + rows)
    return [fields.get("x") for fields, _ in menu(table, **options)]


@pytest.mark.parametrize(
    ("name", "template"),
    [
        ("a.csv", 'Query,Description\n{0},{1}\n"{2}",{3}\n'),
        ("a.csv", 'logical_form,query\n{0},{1}\n"{2}",{3}\n'),
        ("a.csv", 'id,Anfrage,Satz\n1,{0},{1}\n2,"{2}",{3}\n'),
        ("a.csv", "{0};{1}\n{2};{3}\n"),
        ("a.txt", "{0};{1}\n{2};{3}\n"),
        ("a.csv", "sep=|\ntext|meaning\n{1}|{0}\n{3}|{2}\n"),
        ("a.csv", "Our teas;\nDescription;an export\n\nquery;description\n{0};{1}\n;\n{2};{3}\n"),
        ("a.tsv", "Our teas\n\n{0}\t{1}\n{2}\t{3}\n"),
        ("a.tsv", 'text\tmeaning\n"\nIs the tea\thot?"\t{0}\ntext\tmeaning\n{3}\t{2}\n'),
        ("a.json", '[{{"q": "{0}", "s": "{1}"}}, {{"q": "{2}", "s": "{3}"}}]'),
        ("a.json", '{{"tags": ["x"], "data": {{"all": [\n["{0}", "{1}"],\n["{2}", "{3}"]]}}}}'),
        ("a.json", '{{\n"mr": "{0}",\n"ref": "{1}"\n}}\n{{\n"mr": "{2}",\n"ref": "{3}"\n}}\n'),
        ("a.jsonl", '{{"id": 1, "input": "{0}", "output": "{1}"}}\n{{"id": 2, "input": "{2}", "output": "{3}"}}\n'),
    ],
)
def test_columns_are_found_by_name_or_content(write, name, template):
    assert pairs(write(name, template.format(*PAIRS[0], *PAIRS[1]))) == PAIRS


def test_every_kind_of_table_gives_the_same_records(write, workbook, parquet):
    rows = [list(row) for row in zip(*COLUMNS.values(), strict=True)]
    objects = [dict(zip(COLUMNS, row, strict=True)) for row in rows]
    frame = pd.DataFrame(COLUMNS)
    arrow = pa.table(COLUMNS | {"price": pa.array(COLUMNS["price"], pa.float32())})
    sheet = [["Menu"], [], *([None, *row] for row in [list(COLUMNS), *rows])]
    sources = [
        write("a.csv", frame.to_csv()),
        write("b.csv", frame.to_csv(sep=";", decimal=",", index=False).encode("utf-16")),
        write("a.xlsx", workbook(Notes=[["Ask Ann before changing this."]], Teas=sheet)),
        write("a.parquet", parquet(arrow)),
        write("a.json", json.dumps({"teas": objects})),
        *(COLUMNS, objects, iter(objects), arrow, arrow.to_reader()),
        *(frame, frame.convert_dtypes(), frame.astype({"price": "float32"}), frame.set_index("name")),
    ]
    assert [menu(source) for source in sources] == [MENU] * len(sources)


def test_options_choose_columns_by_heading_or_number(write):
    table = write("a.csv", "ID,Size,Short,Long\n1,8,Tea for two.,A pot for two.\n")
    with pytest.raises(InputError, match=r":1: Short or Long could be the text; choose with --text-column"):
        menu(table)
    chosen = menu(table, text_column="long", ignore_columns=["id", 3], category_columns="size")
    assert chosen == [({"Size": "8"}, "A pot for two.")]
    with pytest.raises(InputError, match="there is no column 'Lung'; choose from ID, Size, Short, Long"):
        menu(table, text_column="Lung")


def test_what_was_decided_for_the_user_is_said_once(write, caplog):
    caplog.set_level(logging.INFO, "distgen")
    corpus = as_corpus(write("a.csv", "Teas\nid,query,description\n1,(hot tea),Hot tea.\n"), "train")
    assert list(corpus) == list(corpus)
    title, choice = caplog.messages
    assert "a.csv:1: passed over as a title: 'Teas'" in title
    assert choice.endswith("a.csv:2: the text is 'description'; the meaning is 'query'; not used: id")
    assert list(pickle.loads(pickle.dumps(corpus))) == list(corpus)


def test_a_broken_first_example_is_not_taken_for_a_header(write):
    assert pairs(write("a.tsv", "hot\t(p a\ncold\t(p b)\nwet\t(p c)\n"))[0] == ("(p a", "hot")


def test_brackets_in_a_heading_or_a_name_do_not_make_it_a_meaning(write):
    table = write("a.csv", "name,Price(USD),weight[g],text\nChai(spiced),4,50,Chai costs 4.\nMate(raw),3,9,Mate.\n")
    assert menu(table)[0] == ({"name": "Chai(spiced)", "Price(USD)": 4, "weight[g]": 50}, "Chai costs 4.")


@pytest.mark.parametrize(
    ("cells", "separator", "values"),
    [
        (["1.5E+03", "１２", "−3", "n/a", "+2", ".5", "12.0"], ",", [1500, 12, -3, None, 2, 0.5, 12]),
        (["1,234", "2.5"], ",", [1234, 2.5]),
        (["1.234", "2,5", "1\xa0234,5"], ";", [1234, 2.5, 1234.5]),
        (["1.234"], ",", [1.234]),
        (["01234", "90210"], ",", ["01234", "90210"]),
        (["NA", "EU"], ",", ["NA", "EU"]),
    ],
)
def test_numbers_are_read_as_people_write_them(write, cells, separator, values):
    assert column(write, cells, separator) == values


@pytest.mark.parametrize(
    ("cells", "separator", "message"),
    [
        (["7", "1,234"], ",", ":3: '1,234' under 'x' could be 1234 or 1.234; give --decimal-mark"),
        (["7", "1.234"], ";", ":3: '1.234' under 'x' could be 1.234 or 1234"),
        (["1.5", "2.5", "3,5"], ";", ":4: .* with the decimal mark '.', and '3,5' is not one"),
        (["1", "2", "about 3"], ",", ":4: .*'about 3' is not one.*--category-column 'x'"),
        (["tea", "#REF!"], ",", ":3: .*spreadsheet error #REF!"),
    ],
)
def test_a_doubtful_cell_is_a_bad_row(write, cells, separator, message):
    with pytest.raises(InputError, match=message):
        column(write, cells, separator)


def test_options_settle_doubtful_cells(write):
    assert column(write, ["1,234"], decimal_mark=",") == [1.234]
    assert column(write, ["1", "2", "XL"], category_columns=["x"]) == ["1", "2", "XL"]


def test_numbers_that_are_read_as_categories_are_warned_of(write, caplog):
    assert column(write, ["4 kg", "5 kg"]) == ["4 kg", "5 kg"] and "numbers with units" in caplog.text
    rows = [{"lot": "12", "text": "Lot 12."}]
    assert menu(rows)[0][0] == {"lot": "12"} and "numbers stored as strings" in caplog.text
    assert menu(rows, decimal_mark=".")[0][0] == {"lot": 12}


def test_a_code_page_is_never_guessed_and_can_be_named(write):
    content = "".join(f"{text}\t{meaning}\n" for meaning, text in PAIRS)
    legacy = write("a.tsv", content.encode("cp1252"))
    with pytest.raises(InputError, match=r"a.tsv:2: character 22 is not UTF-8 text.*--encoding"):
        pairs(legacy)
    assert pairs(legacy, encoding="cp1252") == pairs(write("b.tsv", content), encoding="cp1252") == PAIRS
    with pytest.raises(InputError, match="there is no encoding 'zlib'"):
        Reading(encoding="zlib")


def test_one_of_several_sheets_or_arrays_has_to_be_chosen(write, workbook):
    book = write("a.xlsx", workbook(Train=[PAIRS[0]], Test=[PAIRS[1]]))
    document = write("a.json", json.dumps({"Train": [PAIRS[0]], "Test": [PAIRS[1]]}))
    for source in (book, document):
        with pytest.raises(InputError, match=r"\(Train, Test\); choose one with --sheet"):
            pairs(source)
        assert pairs(source, sheet="Test") == PAIRS[1:]
    assert next(iter(as_corpus(book, "", Reading(sheet="test")))).place == f"{book}[Test]:1"


def test_a_workbook_gives_dates_and_results_and_reports_a_formula_without_one(write, workbook, repack):
    rows = [["day", "sum", "text"], [datetime.date(2024, 3, 1), "=1+1", "Two."], [None, "=2+2", "Four."]]
    book = repack(
        workbook(Sums=rows),
        "xl/worksheets/sheet1.xml",
        lambda xml: xml.replace(b"<v/>", b"<v></v>").replace(b"<v></v>", b"<v>2</v>", 1),
    )
    good, bad = rows_of(as_corpus(write("a.xlsx", book), ""))
    assert json.loads(good.meaning)[0]["fields"] == {"day": "2024-03-01", "sum": 2}
    assert ":3: the formula in B3 has no result" in str(bad)


def test_a_json_document_may_be_one_long_line_and_its_items_are_numbered(write):
    items = [{"meaning": "(hot tea)", "text": "Tea is hot. " * 100}] * 2500 + [{"meaning": "(cold tea)"}]
    *good, bad = rows_of(as_corpus(write("a.json", json.dumps(items)), ""))
    assert len(good) == 2500 and "a.json:1 (item 2501): the text is empty" in str(bad)


def test_a_stray_quote_spoils_one_row_and_an_open_one_the_rest(write):
    rows = rows_of(as_corpus(write("a.csv", 'mr,text\nm,"a" b\nm,c\nm,d\n'), ""))
    assert [type(row) for row in rows] == [InputError, Example, Example]
    *_, last = rows_of(as_corpus(write("b.csv", 'mr,text\nm,"a\nm,c\n'), ""))
    assert isinstance(last, Unreadable)


def test_mooneys_facts_give_their_words_and_forms(write):
    facts = "% teas\nparse([is,'st. ann''s',hot,',',then,?], answer(A,\n  hot(A))).\nparse([oops], a(.\n"
    good, bad = rows_of(as_corpus(write("queries", facts), ""))
    assert (good.meaning, good.texts) == ("answer(A, hot(A))", ("is st. ann's hot , then ?",))
    assert "queries:4: this is not a whole fact" in str(bad)


def test_mooneys_own_file_is_read_whole(public_data):
    assert len(pairs(str(public_data("notations/geoqueries250")))) == 250


def test_rows_in_memory_are_numbered_and_go_on_past_a_bad_one():
    first, second, third = rows_of(as_corpus([PAIRS[0], 7, ([{"cups": 2}], ["Two.", "A pair."])], "dev"))
    assert (first.place, third.meaning, third.texts) == ("dev:1", '[{"cups":2}]', ("Two.", "A pair."))
    assert str(second).startswith("dev:2: not an example")


def test_a_lexicon_may_be_any_table_or_a_mapping(write, workbook):
    rows = [("chai:t", "chai"), ("cafe:t", "café")]
    sources = [
        write("a.csv", "Words;Constant\nchai;chai:t\ncafé;cafe:t\n".encode("cp1252")),
        write("a.xlsx", workbook(Names=rows)),
        write("a.json", json.dumps(dict(rows))),
        *(rows, dict(rows), pd.DataFrame(rows, columns=["symbol", "label"])),
    ]
    reading = Reading(encoding="cp1252", format="tsv", text_column="blurb")
    assert [as_lexicon(source, reading) for source in sources] == [{"chai:t": ("chai",), "cafe:t": ("café",)}] * 6


def test_records_without_a_header_keep_their_first_row(write):
    table = write("a.csv", "Heron,red,The Heron is red\nWren,blue,The Wren is blue\n")
    assert menu(table)[0] == ({"column 1": "Heron", "column 2": "red"}, "The Heron is red")
