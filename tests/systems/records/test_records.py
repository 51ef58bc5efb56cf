import json
import random

import pytest

import distgen
from distgen.errors import InputError
from distgen.meaning.notations.records import records
from distgen.systems.records.grammar import WEIGHTS

TOWNS = ["Oslo", "Lima", "New Delhi", "Cape Town", "Kobe"]


def report(town, low, rain, windy, **more):
    fields = {"town": town, "low": low, "rain": rain, "windy": windy, **more}
    text = f"{town} will be {'windy' if windy else 'calm'} with a low of {low}"
    return fields, text + (f" and {rain} mm of rain." if rain else ".")


@pytest.fixture(scope="module")
def model(tmp_path_factory):
    chance = random.Random(0)
    corpus = [
        report(chance.choice(TOWNS), chance.randint(-9, 20), chance.choice([None, 0.5, 30.5]), n % 3 == 0, row=f"r{n}")
        for n in range(150)
    ]
    return distgen.train(corpus, tmp_path_factory.mktemp("records"), system="records", workers=0, tracking=False)


@pytest.mark.parametrize(
    "values",
    [
        ("Lima", 7, None, True),
        ("New Delhi", -23, 2.75, False),
        ("Port of Spain", 104, None, False),
        ("Å", 0, 1.5, True),
    ],
)
def test_every_kind_of_value_is_said_as_given_whether_seen_or_not(model, values):
    fields, text = report(*values, row="r999")
    assert model.generate(json.dumps(fields)) == text


def test_an_unknown_column_is_left_out_and_reported(model, caplog):
    fields, _ = report("Oslo", 3, None, True, warning="black ice")
    assert "black ice" not in model.generate(json.dumps(fields)).lower() and "'warning' was not seen" in caplog.text


def test_records_of_an_unseen_type_still_get_a_text(model):
    text = model.generate('[{"type": "tide", "fields": {"port": "Hull", "height": 4.2}}]')
    assert "Hull" in text and "4.2" in text


def test_a_number_is_rounded_where_the_training_texts_round_it(train_inline):
    corpus = [({"speed": n}, f"wind around {5 * round(n / 5)} mph") for n in range(3, 60)]
    assert train_inline(corpus, system="records").generate('{"speed": 83}') == "wind around 85 mph"


def test_content_selection_is_learned_and_given_records_override_it(train_inline):
    def scenario(*events):
        return [{"type": type_, "fields": {"who": who}} for type_, who in events]

    chance, names = random.Random(1), ["ann", "bob", "cy", "di"]
    corpus = [
        (scenario(("step", a), ("goal", b)), f"{b} scores") for a, b in (chance.sample(names, 2) for _ in range(60))
    ]
    corpus += [(scenario(("step", a)), f"{a} walks") for a in names * 2]
    meaning = json.dumps(scenario(("step", "ann"), ("goal", "bob")))
    assert train_inline(corpus, system="records").generate(meaning) == "bob scores"
    assert "ann" in train_inline(corpus, system="records", settings={"given_records": True}).generate(meaning)


def test_mert_mends_weights_that_give_bad_texts(train_inline, monkeypatch):
    monkeypatch.setitem(WEIGHTS, "language_model", -0.5)
    corpus = [report(town, low, None, low % 2 == 0) for town in TOWNS for low in range(8)]
    before, after = (
        train_inline(corpus, system="records", settings={"mert_iterations": n, "beam": 10}).evaluate(corpus)["bleu"]
        for n in (0, 6)
    )
    assert after > before + 20


def test_records_print_and_read_back():
    scenario = records.read('[{"type": "a", "fields": {"n": -1.5, "yes": true, "gap": null, "s": "x  y"}}, {"k": 2.0}]')
    assert scenario == (("a", (("n", -1.5), ("yes", "true"), ("s", "x y"))), ("record", (("k", 2),)))
    assert records.read(records.write(scenario)) == scenario


@pytest.mark.parametrize(
    ("text", "message"),
    [("(p a)", "not records"), ("[]", "no records"), ("[3]", "not a record"), ('{"a": [[1]]}', "'a'")],
)
def test_bad_records_are_explained(text, message):
    with pytest.raises(InputError, match=message):
        records.read(text)


@pytest.mark.parametrize("system", ["auto", "records"])
def test_an_input_takes_the_letter_case_and_the_types_that_its_fields_had_in_training(train_inline, system):
    rows = [{"Code": c, "Seats": n, "text": f"Car {c} has {n} seats."} for c in ("007", "12", "040") for n in (2, 4, 5)]
    model = train_inline(rows, system=system)
    assert (
        model.generate({"code": 12, "SEATS": "7"})
        == model.generate({"Code": "12", "Seats": 7})
        == "Car 12 has 7 seats."
    )


def test_the_commonest_length_is_not_drawn_up_by_a_few_long_texts(train_inline):
    corpus = [
        ({"town": town}, f"rain in {town}" + " for a very long time" * (n == 0)) for town in TOWNS for n in range(4)
    ]
    models = (train_inline(corpus, system="records", settings={"commonest_length": own}) for own in (False, True))
    assert [len(model.generate('{"town": "Oslo"}').split()) for model in models] == [4, 3]
