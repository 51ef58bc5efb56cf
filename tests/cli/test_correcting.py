"""The loop of a user with a spreadsheet: train, generate a table, correct it, edit templates, serve."""

import csv
import json
import os
from pathlib import Path

import openpyxl
import pyarrow.parquet
import pytest

import distgen
from distgen.corpus.catalogue.datasets import dataset
from tests.systems.sentences.test_sentences import acts, triples

EXAMPLES = Path(__file__).parents[2] / "examples"
NEW = EXAMPLES / "new-lamps.csv"
INLINE = {"workers": 0, "tracking": False}
LARK = {"Name": "Lark", "Type": "desk lamp", "Material": "copper", "Price": 1259.5, "Dimmable": "no"}


@pytest.fixture(scope="module")
def lamps(tmp_path_factory):
    out = tmp_path_factory.mktemp("lamps")
    distgen.train(EXAMPLES / "lamps.csv", out, **INLINE)
    return out


def texts_of(workbook):
    heading, *rows = openpyxl.load_workbook(workbook).active.values
    return [row[heading.index("text")] for row in rows]


def test_the_whole_loop(cli, tmp_path):
    import mlflow.pyfunc
    from mlflow.pyfunc import scoring_server

    rows, book, templates = tmp_path / "rows.csv", tmp_path / "texts.xlsx", tmp_path / "templates.txt"
    rows.write_text("".join((EXAMPLES / "lamps.csv").read_text().splitlines(True)[:31]))
    status, out, err = cli("train", rows, "--out", tmp_path / "first", "--workers", 0)
    assert (status, out) == (0, "") and "held out" in err and "Next: distgen generate" in err and "done in" not in err
    assert cli("generate", tmp_path / "first", NEW, "--out", book).status == 0

    sheet = (opened := openpyxl.load_workbook(book)).active
    sheet["G2"] = first = sheet["G2"].value.replace("It is dimmable.", "It works with any dimmer.")
    sheet["G3"] = second = "Our Lark, a copper desk lamp, is not dimmable. At $59.00 it is a bargain!"
    opened.save(book)
    status, _, err = cli("train", rows, book, "--out", tmp_path / "second", "--workers", 0)
    assert status == 0 and "2 of 3 generated rows have been corrected" in err
    assert cli("generate", tmp_path / "second", NEW, "--out", tmp_path / "again.xlsx").status == 0
    assert texts_of(tmp_path / "again.xlsx")[:2] == [first, second]

    assert cli("templates", tmp_path / "second", "--out", templates).status == 0
    templates.write_text(templates.read_text().replace("\nIt costs ${Price}.\n", "\nYours for ${Price:#,##0}!\n"))
    arguments = rows, book, "--templates", templates, "--out", tmp_path / "third", "--workers", 0
    assert cli("train", *arguments).status == 0
    templates.unlink()

    run_id = json.loads((tmp_path / "third/manifest.json").read_text())["mlflow_run_id"]
    served = mlflow.pyfunc.load_model(f"runs:/{run_id}/model")

    def post(body, kind):
        response = scoring_server.invocations(body, kind, served, served.metadata.get_input_schema()).response
        return [row["text"] for row in json.loads(response)["predictions"]]

    from_csv = post(NEW.read_text(), "text/csv")
    assert from_csv[:2] == [first, second] and "Yours for $181!" in from_csv[2]
    for body in ({"dataframe_records": [LARK]}, {"inputs": [LARK]}, {"inputs": [{"meaning": LARK}]}):
        assert "Yours for $1,260!" in post(json.dumps(body), "application/json")[0]


def test_the_verdict_names_a_field_that_texts_do_not_say(train_inline):
    rows = list(csv.DictReader((EXAMPLES / "lamps.csv").open()))
    verdict = train_inline([row | {"Shelf": f"Q{n}x"} for n, row in enumerate(rows)], system="auto").verdict
    assert (verdict["rows"], verdict["not_said"], len(verdict["samples"])) == (12, ["Shelf"], 3)
    assert sum(verdict["support"].values()) == pytest.approx(100)


def test_a_workbook_keeps_text_as_text_and_marks_flagged_rows(lamps, tmp_path):
    templates = tmp_path / "templates.txt"
    templates.write_text("[] ={Name} is a {Type}.\n")
    rows = [{"Name": "=1+1", "Type": "pendant", "support": "wall"}, {"Name": "@Lark", "Type": "pendant", "Price": 5}]
    distgen.load(lamps, templates=templates).table(rows, tmp_path / "out.xlsx")
    heading, plain, flagged = openpyxl.load_workbook(tmp_path / "out.xlsx").active.rows
    assert [cell.value for cell in heading] == [
        "Name",
        "Type",
        "support",
        "Price",
        "text",
        "distgen support",
        "distgen flags",
    ]
    assert [(cell.value, cell.data_type) for cell in (plain[0], plain[4])] == [
        ("=1+1", "s"),
        ("==1+1 is a pendant.", "s"),
    ]
    assert (plain[0].fill.fill_type, flagged[0].fill.fill_type) == (None, "solid")


@pytest.mark.parametrize("suffix", ["csv", "tsv", "xlsx", "parquet", "jsonl"])
def test_an_unedited_table_teaches_nothing_in_any_format(cli, lamps, tmp_path, suffix):
    table = tmp_path / f"texts.{suffix}"
    assert cli("generate", lamps, NEW, "--out", table).status == 0
    status, _, err = cli("train", EXAMPLES / "lamps.csv", table, "--out", tmp_path / "run", "--workers", 0)
    assert status == 0 and "0 of 3 generated rows" in err
    assert cli("generate", lamps, table, "--out", tmp_path / "again.parquet").status == 0
    assert pyarrow.parquet.read_schema(tmp_path / "again.parquet").names[-4:] == [
        "Dimmable",
        "text",
        "support",
        "flags",
    ]


def test_a_bad_row_keeps_its_place_and_the_input_is_never_overwritten(cli, lamps, tmp_path):
    rows = tmp_path / "rows.csv"
    rows.write_text("Name,Type,Price\nLark,pendant,cheap\nWren,pendant,8\n")
    os.link(rows, tmp_path / "link.csv")
    status, _, err = cli("generate", lamps, rows, "--out", tmp_path / "link.csv")
    assert status == 2 and "never overwritten" in err
    assert cli("generate", lamps, rows, "--out", tmp_path / "out.csv").status == 2
    bad, good = csv.DictReader((tmp_path / "out.csv").open())
    assert (bad["Price"], bad["text"]) == ("cheap", "") and "rows.csv:2" in bad["flags"] and "$8.00" in good["text"]


@pytest.mark.parametrize("corpus", [lambda: dataset("sample-records").split("train"), triples, acts])
def test_an_unedited_file_gives_the_model_s_texts_and_every_line_can_be_edited(train_inline, tmp_path, corpus):
    rows, file = list(corpus()), tmp_path / "templates.txt"
    model = train_inline(rows, tmp_path / "run", system="auto")
    meanings = [getattr(row, "meaning", None) or row[0] for row in rows[::3]]
    written = model.templates(file)
    assert distgen.load(tmp_path / "run", templates=file).generate(meanings) == model.generate(meanings)
    file.write_text("".join(f"{line} indeed\n" for line in written.splitlines() if line))
    assert all("indeed" in text.lower() for text in distgen.load(tmp_path / "run", templates=file).generate(meanings))


def test_a_deleted_line_is_not_used_and_a_condition_chooses_a_line(lamps, tmp_path):
    lines = [
        own for own in distgen.load(lamps).templates().splitlines() if "Made of" not in own and "not dim" not in own
    ]
    (file := tmp_path / "templates.txt").write_text("\n".join([*lines, "[dimmable = FALSE] No dimmer, {{sorry}}."]))
    found = distgen.load(lamps, templates=file).texts(LARK, 20)
    assert "No dimmer, {sorry}." in found[0].text and not any("Made of" in own.text for own in found)


@pytest.mark.parametrize(
    ("line", "error"),
    [
        ("It costs {Prize}.", "no field 'Prize'; did you mean 'Price'"),
        ("It costs {Price.", "has no partner"),
        ("It costs {Price:__import__('os')}.", "cannot read the rendering"),
        ("It costs {Price.__class__}.", "no field"),
        ("[Dimmable] It dims.", "write field = value"),
        ("[Dimmable = yes It dims.", "no closing ]"),
        ("A fine lamp.", "says no fact"),
    ],
)
def test_a_mistake_in_a_template_is_named(cli, lamps, tmp_path, line, error):
    (file := tmp_path / "templates.txt").write_text(f"# mine\n\n{line}\n")
    status, _, err = cli("generate", lamps, NEW, "--templates", file)
    assert status == 2 and "templates.txt:3: " in err and error in err


def test_the_words_of_a_symbol_can_be_set_or_forbidden(train_inline, tmp_path):
    words = {"top": ["biggest", "largest"], "bottom": ["smallest"] * 2}
    rows = [
        (f"({symbol} ({kind} all))", f"the {word} {kind}")
        for symbol in words
        for word in words[symbol]
        for kind in ("lake", "city", "hill", "farm")
    ]
    model, file = (
        train_inline(rows, tmp_path / "run", system="auto", settings={"parser": False}),
        tmp_path / "words.txt",
    )
    usual = model.generate(meaning := "(top (lake all))").split()[1]
    for line, text in (
        ("top = most vast", "the most vast lake"),
        (f"top != {usual}", f"the {({*words['top']} - {usual}).pop()} lake"),
    ):
        file.write_text(model.templates() + line)
        assert distgen.load(tmp_path / "run", templates=file).generate(meaning, strict=True) == text


def test_suggest_picks_inputs_for_different_lacks(cli, train_inline, tmp_path):
    train_inline(list(acts()), tmp_path / "run", system="auto")
    known, lacks = (
        "inform(name=Zed;food=thai)",
        ["no_match(town=Bern)", "no_match(town=Riga)", "inform(name=Zed;stars=4)"],
    )
    (tmp_path / "pool.txt").write_text("\n".join([known, *lacks, lacks[0], "inform(name=Kit;stars=2)"]))
    status, out, _ = cli("suggest", tmp_path / "run", tmp_path / "pool.txt", "-n", 2, "--out", tmp_path / "write.csv")
    assert status == 0 and out.splitlines() == [lacks[0], lacks[2]]
    assert list(csv.DictReader((tmp_path / "write.csv").open())) == [{"meaning": own, "text": ""} for own in lacks[::2]]


def test_a_comma_typed_into_a_text_does_not_shift_the_cells(cli, lamps, tmp_path):
    cli("generate", lamps, NEW, "--out", table := tmp_path / "texts.csv")
    table.write_text(table.read_text().replace("It is not dimmable", "No dimmer, alas"))
    status, _, err = cli("train", EXAMPLES / "lamps.csv", table, "--out", tmp_path / "run", "--workers", 0)
    assert status == 2 and "texts.csv:3: 'alas.' is no level of support" in err


def test_a_correction_holds_whatever_the_case_of_its_headings(cli, lamps, tmp_path):
    cli("generate", lamps, NEW, "--out", table := tmp_path / "texts.csv")
    heading, rest = table.read_text().split("\n", 1)
    table.write_text(f"{heading.upper()}\n{rest.replace('It is not dimmable', 'No dimmer')}")
    model = distgen.train([EXAMPLES / "lamps.csv", table], tmp_path / "run", **INLINE)
    assert model.table(NEW)[1]["text"].endswith("No dimmer.")
