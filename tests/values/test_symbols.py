"""The account between logical forms and their texts, on a small model-written corpus."""

import itertools
import json
from pathlib import Path

import pytest

import distgen
from distgen.meaning.contrasts import Contraster
from distgen.meaning.language import Language
from distgen.model import files
from distgen.values.faithfulness import Checker
from distgen.values.glossary import Glossary

QUICK = {"parser": False, "folds": 0}
TOWNS = ["oslo", "lima", "pune", "quito", "turku", "osaka"]
FOODS = ["tomato", "onion", "melon"]


def form(*conjuncts):
    return f"(lambda $0 e (and (trip:t $0) {' '.join(conjuncts)}))"


def pairs():
    for n, (start, end) in enumerate(itertools.permutations(TOWNS, 2)):
        ends, words = (f"(from:t $0 {start}:c)", f"(to:t $0 {end}:c)"), f"trips from {start} to {end}"
        sign, word = [("<", "before"), (">", "after")][n % 2]
        yield form(*ends, "(listed:t $0)"), words
        yield form(*ends, f"({sign} (hour:i $0) {n + 2}:i)"), f"{words} {word} {n + 2}"
        yield form(ends[n % 2], "(direct:t $0)"), f"trips {['from', 'to'][n % 2]} {[start, end][n % 2]} that are direct"
        if n % 5 == 0:
            yield form(ends[1], "(not (direct:t $0))"), f"trips to {end} that are not direct"
            yield form(ends[0], f"(serves:t $0 {FOODS[n % 3]}:f)"), f"trips from {start} serving {FOODS[n % 3]}"


@pytest.fixture(scope="module")
def run(tmp_path_factory):
    out = tmp_path_factory.mktemp("trips")
    distgen.train(list(pairs()), out, settings=QUICK, workers=0, tracking=False)
    return out


OSLO, LIMA = "(from:t $0 oslo:c)", "(to:t $0 lima:c)"


@pytest.mark.parametrize(
    ("meaning", "text", "flag"),
    [
        (form(LIMA, "(not (direct:t $0))"), "trips to lima that are direct", "omitted not"),
        (form(LIMA, "(direct:t $0)"), "trips to lima that are not direct", "added not"),
        (form(OSLO, LIMA, "(< (hour:i $0) 5:i)"), "trips from oslo to lima after 5", "added after"),
        (form(OSLO, LIMA, "(< (hour:i $0) 5:i)"), "trips from oslo to lima after 5", "omitted <"),
        (
            form(OSLO, LIMA, "(< 5:i (hour:i $0))"),
            "trips from oslo to lima before 5",
            "guessed the order of the arguments of <",
        ),
        (form(OSLO, LIMA), "trips from lima to oslo", "guessed the order of oslo and lima"),
        (form(OSLO, LIMA), "trips from oslo to to lima", "added to"),
        (form(OSLO, "(to:t $0 to_kwa_wan:c)"), "trips from oslo to to kwa wan", "added to"),
        (form(OSLO, "(not (listed:t $0))"), "trips from oslo", "omitted listed"),
        (form(OSLO, LIMA, "(listed:t $0)"), "trips from oslo to lima", None),
        (form(OSLO, "(serves:t $0 tomato:f)"), "trips from oslo serving tomatoes", None),
    ],
)
def test_a_text_is_checked_symbol_by_symbol(run, meaning, text, flag):
    flags = list(map(str, Checker(Glossary(files.find(str(run)))).check(meaning, text)))
    assert flag in flags if flag else flags == []


def test_a_negation_in_a_new_place_is_said_or_flagged(run):
    for conjuncts in ([f"(not {OSLO})", LIMA], [OSLO, LIMA, "(not (< (hour:i $0) 5:i))"]):
        (best,) = distgen.load(run).texts(form(*conjuncts), 1)
        assert "not" in best.text.split() and best.support == ("guessed" if best.flags else "composed")


def test_a_training_text_with_new_values_is_attested(run):
    (best,) = distgen.load(run).texts(form("(from:t $0 bern:c)", LIMA, "(> (hour:i $0) 77:i)"), 1)
    assert (best.text, best.support) == ("trips from bern to lima after 77", "attested")


def test_the_contrasts_of_a_form():
    meanings = [form(f"({sign} (hour:i $0) 5:i)") for sign in "<>"]
    language = Language("lambda")
    found = {kind: language.canonical(own) for kind, own in Contraster(language, meanings).contrasts(meanings[0])}
    assert found["exchanged"] == language.canonical(form("(< 5:i (hour:i $0))"))
    assert found["opposite"] == language.canonical(meanings[1])
    assert "not" in found["negation"] and "and" not in found["dropped"]


def test_the_contrast_test_finds_a_text_that_does_not_change(run, monkeypatch):
    test = [pair for pair in pairs() if "listed" not in pair[0]][:8]
    scores = distgen.load(run).evaluate(test)
    assert scores["contrasts"] > 20 and scores["contrasts_told_apart"] == 100
    assert "contrasts" not in distgen.load(run).evaluate(test, contrasts=False)
    same = [distgen.Output("trips", 0.0, {})]
    monkeypatch.setattr("distgen.pipeline.infer._Checked.answer", lambda *_: same)
    assert distgen.load(run).evaluate(test)["contrasts_told_apart"] == 0


def test_an_unseen_operator_is_said_by_its_name_and_not_by_another_s_words(train_inline):
    case = Path(__file__).parents[1] / "cases/form-unseen-operator"
    model = train_inline(case / "train.jsonl", system="auto", settings=QUICK)
    expected = json.loads((case / "expected.json").read_text())
    for line, wanted in zip((case / "input.jsonl").read_text().splitlines(), expected, strict=True):
        (best,) = model.texts(json.loads(line)["meaning"], 1)
        assert best.flags and all(part in best.text for part in wanted["must"])
        assert not any(part in best.text for part in wanted["must_not"])


def test_the_grammars_can_be_tuned(train_inline, tmp_path):
    model = train_inline(
        list(pairs()), tmp_path / "run", system="auto", settings=QUICK | {"folds": 2, "grammar_iterations": 1}
    )
    assert model.generate(form(OSLO, LIMA, "(< (hour:i $0) 5:i)")) == "trips from oslo to lima before 5"
    assert json.loads((tmp_path / "run/model/forest_weights.json").read_text())["p_target"] != 1.0


def test_a_noun_agrees_with_a_count_some_words_before_it(train_inline, tmp_path):
    orders = itertools.product([1, 1, 2, 3], ["small", "large", "huge"])
    rows = [(f"(order {n}:i {size}:s)", f"bring {n} {size} hot pie{'s' * (n > 1)}") for n, size in orders]
    train_inline(rows, tmp_path / "run", system="auto", settings=QUICK)
    checker = Checker(Glossary(files.find(str(tmp_path / "run"))))
    assert "guessed 'pie' with its number" in map(str, checker.check("(order 7:i small:s)", "bring 7 small hot pie"))
    assert not checker.check("(order 7:i small:s)", "bring 7 small hot pies")


def queries():
    """No word is evidence of an aggregate alone: each comes with a column that always has the same one."""
    for n, town in enumerate(TOWNS * 2):
        where = f"WHERE town = '{town}'"
        yield f"SELECT price FROM trip {where}", f"{['show', 'list'][n % 2]} the price of all trips to {town}"
        yield f"SELECT length FROM trip {where}", f"{['show', 'list'][n % 2]} the length of all trips to {town}"
        yield f"SELECT MAX(top_speed) FROM trip {where}", f"show the top speed of trips to {town}"
        yield f"SELECT top_speed FROM trip {where}", f"show the top speed of all trips to {town}"
        yield f"SELECT DISTINCT top_speed FROM trip {where}", f"list the top speed of trips to {town}"


def test_a_symbol_with_no_known_wording_is_trusted_only_among_the_neighbours_that_it_had(train_inline):
    model = train_inline(list(queries()), system="auto", settings=QUICK)
    (known,), (new,) = (
        model.texts(f"SELECT MAX({own}) FROM trip WHERE town = 'oslo'", 1) for own in ("top_speed", "price")
    )
    assert known.flags == () and "omitted MAX" in map(str, new.flags)


def test_a_text_does_not_end_in_a_word_that_a_few_dozen_texts_never_ended_in(train_inline, tmp_path):
    train_inline(list(queries())[:25], tmp_path / "run", system="auto", settings=QUICK)
    checker = Checker(Glossary(files.find(str(tmp_path / "run"))))
    assert "guessed an ending in 'all'" in map(str, checker.check("SELECT price FROM trip", "show the price of all"))


def test_a_new_number_is_a_guess_where_texts_only_ever_paraphrased_its_kind(train_inline):
    rows = list(queries())
    for town in TOWNS * 2:
        rows += [
            (f"SELECT price FROM trip WHERE town = '{town}' AND km > 500", f"show the price of long trips to {town}")
        ]
    model, query = (
        train_inline(rows, system="auto", settings=QUICK),
        "SELECT price FROM trip WHERE town = 'oslo' AND km > {}",
    )
    (known,), (new,) = (model.texts(query.format(limit), 1) for limit in (500, 900))
    assert known.flags == () and "guessed the wording of 900" in map(str, new.flags)
