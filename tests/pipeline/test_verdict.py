"""The verdict on held-out rows, and the risks of texts wherever a user meets them."""

import json
import re
from html import escape

import pandas as pd
import pytest

import distgen
from distgen.cli import main
from distgen.evaluation.run_page import run_page
from distgen.model import files
from distgen.pipeline.disagreements import AGREEMENT, COMPARISON, Comparer, Disagreement
from distgen.pipeline.verdict import describe
from distgen.pyfunc import Predictor

SHOPS = ["Leeds", "York", "Bath", "Derby", "Exeter", "<b>Hull</b>"]
HEADER = {"system": "auto", "settings": {}, "files": {}}
RISEN = {"Shop": "York", "Sales": 5150, "Before": 4020, "Returns": 1}
UNCHANGED = RISEN | {"Before": 5150}
OF_THE_RELEASE = {
    "rows": 8,
    "support": {"attested": 75.0, "composed": 25.0, "guessed": 0.0},
    "strict": 100.0,
    "unflagged_slot_errors": 0,
    "samples": [{"place": "a.csv:2", "text": "Ours.", "support": "attested", "reference": "Theirs.", "flags": []}],
    "not_found": [],
    "not_said": ["Shelf"],
}


def report(sales, before, shop, returns, direction=None):
    direction = direction or ("up" if sales > before else "down")
    noun = "return" if returns == 1 else "returns"
    return f"{shop} sold {sales} units, {direction} from {before}. It had {returns} {noun} in the week."


def weeks():
    for number in range(40):
        sales = 3000 + 137 * (number * 7 % 40)
        before = sales + (211 + 13 * number) * (1 if number % 5 < 2 else -1)
        shop, returns = SHOPS[number % 6], 1 + number % 4
        text = report(sales, before, shop, returns)
        yield {"Shop": shop, "Sales": sales, "Before": before, "Returns": returns, "text": text}


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    out = tmp_path_factory.mktemp("weeks")
    distgen.train(list(weeks()), out, workers=0, tracking=False)
    return out


@pytest.fixture(scope="module")
def model(run):
    return distgen.load(run)


def test_a_sample_stands_beside_its_row_and_its_writers_text(model):
    rows = {week["text"]: week for week in weeks()}
    printed = "\n".join(describe(model.verdict))
    for sample in model.verdict["samples"]:
        row = [f"{name} = {value}" for name, value in rows[sample["reference"]].items() if name != "text"]
        assert sample["row"] == row
        assert f"row     {'; '.join(row)}\n    writer  {sample['reference']}\n    model   {sample['text']}" in printed


def test_a_corpus_of_four_sentences_has_four_patterns_and_no_disagreement(model):
    assert model.verdict["patterns"]["attested"] == 4 and 2 <= model.verdict["patterns"]["used"] <= 4
    assert model.verdict["disagreements"] == []


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("York sold 5150 units, down from 4020.", [Disagreement(COMPARISON, "down", "up")]),
        ("There were 1 returns.", [Disagreement(AGREEMENT, "1 returns", "1 return")]),
        ("Up from 4020, York moved 5150 units and saw 1 return.", []),
        ("York sold 5150 units.", []),
    ],
)
def test_opposite_words_and_other_forms_disagree_and_paraphrases_do_not(run, text, expected):
    found = Comparer(files.find(str(run))).disagreements(json.dumps(RISEN), text, [report(5150, 4020, "York", 1)])
    assert found == expected


def test_a_text_agrees_if_any_writer_of_its_row_sides_with_it(run):
    references = [report(5150, 4020, "York", 1, direction) for direction in ("up", "down")]
    assert Comparer(files.find(str(run))).disagreements(json.dumps(RISEN), references[1], references) == []


def test_an_article_disagrees_in_the_same_place_and_not_after_another_verb(train_inline, tmp_path):
    homes = [("Das", "Haus"), ("Die", "Wohnung"), ("Der", "Bungalow")] * 4
    rows = [
        {"Objekt": home, "Zimmer": 2 + n, "text": f"{article} {home} hat {2 + n} Zimmer und ist ab sofort zu mieten."}
        for n, (article, home) in enumerate(homes)
    ]
    train_inline(rows, tmp_path / "run", system="auto")
    found = Comparer(files.find(str(tmp_path / "run"))).disagreements(
        json.dumps({"Objekt": "Haus", "Zimmer": 3}), "Die Haus hat 3 Zimmer.", ["Das Haus mit 3 Zimmern."]
    )
    assert found == [Disagreement(AGREEMENT, "Die Haus", "Das Haus")]


def test_the_verdict_names_the_held_out_row_whose_writer_says_the_opposite(model, train_inline):
    rows = list(weeks())
    odd = next(row for row in rows if row["text"] == model.verdict["samples"][-1]["reference"])
    ours, theirs = ("up", "down") if odd["Sales"] > odd["Before"] else ("down", "up")
    odd["text"] = odd["text"].replace(f" {ours} ", f" {theirs} ")
    verdict = train_inline(rows, system="auto").verdict
    (found,) = verdict["disagreements"]
    assert (found["kind"], found["text"], found["reference"], found["is_flagged"]) == (COMPARISON, ours, theirs, False)
    assert verdict["samples"][0]["reference"] == odd["text"]
    assert f"'{ours}' where the writer has '{theirs}' (a comparison; no flag)" in "\n".join(describe(verdict))


def test_a_difference_that_the_writer_did_not_work_out_is_no_added_value(train_inline):
    rows = list(weeks())
    for row in (row for number, row in enumerate(rows) if number % 3):
        row["text"] = row["text"].replace(f"from {row['Before']}", f"by {abs(row['Sales'] - row['Before'])} on that")
        row["text"] = row["text"].replace("on that", f"on the {row['Before']} of last week")
    assert train_inline(rows, system="auto").verdict["unflagged_slot_errors"] == 0


def test_a_verdict_of_the_release_is_shown_and_its_kept_share_is_not():
    for shown in ("\n".join(describe(OF_THE_RELEASE)), run_page("run", HEADER, None, {}, [], OF_THE_RELEASE)):
        assert all(words in shown for words in ("Ours.", "Theirs.", "Shelf", "no measure of quality"))
        assert "100 %" not in shown and "disagree" not in shown


def test_the_report_shows_a_users_words_as_text():
    markup = "<img src=x>"
    sample = {"place": markup, "text": markup, "support": "guessed", "reference": markup, "flags": [f"added {markup}"]}
    verdict = OF_THE_RELEASE | {
        "samples": [sample | {"row": [f"{markup} = {markup}"], "risk": 0.4, "reasons": {markup: 0.4}}],
        "disagreements": [{"place": markup, "kind": AGREEMENT, "text": markup, "reference": "x", "is_flagged": True}],
        "risks": [{"reason": markup, "risk": 0.4, "texts": 2}],
    }
    page = run_page("run", HEADER, None, {}, [], verdict)
    assert "<img" not in page and "&lt;img src=x&gt; (40 %; 2 texts)" in page


def test_an_explanation_gives_the_risks_in_plain_words(model):
    explanation = model.explain(UNCHANGED | {"Shop": "<b>Hull</b>"})
    best, page = explanation.outputs[0], explanation.html()
    assert best.flags and best.reasons and best.derivation.text == best.text
    assert re.search(r"\nrisk .* % that the text is wrong", str(explanation))
    assert all(f" %  {reason}\n" in str(explanation) for reason in best.reasons)
    assert "<h2>Risk</h2>" in page and all(escape(reason) in page for reason in best.reasons)
    assert "<b>Hull" not in page
    assert not re.search(r"record\.|[\t{}]", " ".join([*best.notes(), *best.reasons]))


@pytest.mark.parametrize("options", [[], ["--strict"]])
def test_json_has_the_risk_and_its_reasons_even_of_a_withheld_text(model, run, tmp_path, capsys, options):
    (tmp_path / "new.jsonl").write_text(f"{json.dumps(RISEN)}\n{json.dumps(UNCHANGED)}\n")
    assert main(["generate", str(run), str(tmp_path / "new.jsonl"), "--json", *options]) == 0
    safe, risky = map(json.loads, capsys.readouterr().out.splitlines())
    assert safe["risk"] < 0.2 < risky["risk"] and risky["reasons"] == model.texts(UNCHANGED, 1)[0].reasons != {}


def test_a_served_answer_has_the_risk_and_its_reasons(model):
    answers = Predictor(model).predict(pd.DataFrame([RISEN, UNCHANGED]), {"direction": "generate", "strict": False})
    assert answers["risk"][0] < 0.2 < answers["risk"][1]
    assert answers["reasons"][1] == list(model.texts(UNCHANGED, 1)[0].reasons) != []


def test_a_model_that_the_release_logged_keeps_to_its_columns(model):
    columns = ["meaning", "text", "flags", "warnings", "error", "support", "unsaid"]
    answers = Predictor(model, columns).predict(pd.DataFrame([RISEN]), {"direction": "generate", "strict": False})
    assert list(answers) == columns
