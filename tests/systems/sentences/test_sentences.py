"""What answers tell their users, on small model-written corpora."""

import itertools
import json
import shutil
from pathlib import Path

import pytest

import distgen
from distgen.systems.auto import migration

NAMES = [a + b for a, b in itertools.product(["Bal", "Cor", "Dun", "Fen", "Gil", "Hol"], ["ton", "by", "wick", "mere"])]
TOWNS = ["Oslo", "Lima", "Pune", "Quito", "Turku"]


def inns():
    for n, name in enumerate(NAMES * 2):
        row = {"name": name, "town": TOWNS[n % 5], "rooms": 10 + 3 * n, "floors": 200 + n}
        text = f"{name} is in {row['town']} and has {row['rooms']} rooms."
        yield row, text + f" It has {row['floors']} floors." * (n % 8 == 0)


def triples():
    for n, name in enumerate(NAMES):
        town, owner, year = TOWNS[n % 5], f"Ann {NAMES[n - 7]}son", str(1900 + n)
        yield [[name, "location", town]], f"{name} is in {town}."
        yield [[name, "owner", owner]], f"The owner of {name} is {owner}."
        yield [[name, "location", town], [name, "opening", year]], f"{name} is in {town} and was opened in {year}."
        yield [[owner, "birthPlace", town]], f"{owner} was born in {town}."


def acts():
    for n, name in enumerate(NAMES):
        town, food = TOWNS[n % 5], ["thai", "greek", "tapas"][n % 3]
        yield f"inform(name={name};food={food})", f"{name} serves {food} food."
        yield f"inform(name={name};town={town})", f"{name} is in {town}."
        yield f"no_match(food={food})", f"There is no place that serves {food} food."
    yield "request(food=?)", "What food would you like?"
    yield "request(town=?)", "What town would you like?"
    yield "confirm(town=dontcare)", "So any town will do?"


@pytest.fixture(scope="module")
def trained(tmp_path_factory):
    corpora = {"inns": inns, "triples": triples, "acts": acts}
    options = {"workers": 0, "tracking": False}
    return {
        name: distgen.train(list(rows()), tmp_path_factory.mktemp(name), **options) for name, rows in corpora.items()
    }


def best(model, meaning):
    return model.texts(meaning if isinstance(meaning, str) else json.dumps(meaning), 1)[0]


def test_support_and_unsaid(trained):
    whole = best(trained["inns"], {"name": "Zed", "town": "Bern", "rooms": 7, "floors": 3})
    assert (whole.text, whole.support) == ("Zed is in Bern and has 7 rooms.", "attested")
    assert (whole.unsaid, whole.flags) == (("floors = 3",), ())
    part = best(trained["inns"], {"name": "Zed", "town": "Bern"})
    assert (part.text, part.support, part.unsaid) == ("Zed is in Bern.", "composed", ())


@pytest.mark.parametrize("setting", ["floors", "all"])
def test_an_obligatory_field_is_said(train_inline, setting):
    model = train_inline(list(inns()), system="auto", settings={"obligatory": setting})
    found = best(model, {"name": "Zed", "town": "Bern", "rooms": 7, "floors": 3})
    assert "3 floors" in found.text and not found.unsaid and not found.flags


def test_an_obligatory_field_that_the_corpus_lacks_is_refused_in_training(train_inline):
    with pytest.raises(distgen.InputError, match=r"'flors'.*floors"):
        train_inline(list(inns()), system="auto", settings={"obligatory": "flors"})


def test_each_entity_keeps_its_own_facts(trained):
    meaning = [["Zed", "owner", "Bo Wu"], ["Bo Wu", "birthPlace", "Riga"], ["Zed", "location", "Bern"]]
    found = best(trained["triples"], meaning)
    sentences = {own.strip(". ") for own in found.text.split(". ")}
    assert sentences == {"The owner of Zed is Bo Wu", "Bo Wu was born in Riga", "Zed is in Bern"} and not found.flags


@pytest.mark.parametrize(
    ("predicate", "text"),
    [("headChef", "The head chef of Zed is Bo Wu."), ("wasDesignedBy", "Zed was designed by Bo Wu.")],
)
def test_an_unseen_predicate_gets_a_whole_flagged_sentence(trained, predicate, text):
    found = best(trained["triples"], [["Zed", predicate, "Bo Wu"]])
    assert (found.text, found.support, [flag.kind for flag in found.flags]) == (text, "guessed", ["guessed"])


@pytest.mark.parametrize(
    ("meaning", "text", "is_flagged"),
    [
        ("no_match(food=sushi)", "There is no place that serves sushi food.", False),
        ("confirm(town=dontcare)", "So any town will do?", False),
        ("request(food=?)", "What food would you like?", False),
        ("request(price=?)", "What price would you like?", True),
    ],
)
def test_acts_and_their_marks_have_learned_wordings(trained, meaning, text, is_flagged):
    found = best(trained["acts"], meaning)
    assert (found.text, bool(found.flags)) == (text, is_flagged)


def test_a_negative_act_never_becomes_a_silent_statement(trained):
    found = best(trained["acts"], "no_match(town=Bern)")
    assert found.flags and "no " in found.text.lower()


@pytest.mark.parametrize("has_cache", [True, False])
def test_a_model_of_format_1_is_migrated_without_writing_to_it(tmp_path, monkeypatch, has_cache):
    stored = Path(__file__).parents[2] / "stored/format-1/auto-records"
    model, cache = shutil.copytree(stored / "model", tmp_path / "model"), tmp_path / "cache"
    cache.mkdir() if has_cache else cache.write_text("a file, so no folder can be made here")
    monkeypatch.setenv("XDG_CACHE_HOME", str(cache))
    migration._cache.cache_clear()
    before = {path: path.read_bytes() for path in model.iterdir()}
    meaning, text = json.loads(stored.with_suffix(".json").read_text())["train"][0]
    found = best(distgen.load(model), meaning)
    migration._cache.cache_clear()
    assert found.support != "guessed" and found.text.count(".") == text.count(".")
    assert {path: path.read_bytes() for path in model.iterdir()} == before
    assert bool(list(tmp_path.glob("cache/distgen/*/*/sentences.arrow"))) == has_cache


def test_records_that_make_one_query_are_not_cut_into_sentences(train_inline, tmp_path):
    parts = {"day": "on {}", "town": "to {}", "line": "with {}", "meal": "serving {}"}
    rows = []
    for n, chosen in enumerate(own for size in (1, 2, 3) for own in itertools.combinations(parts, size) for _ in "ab"):
        fields = {"trip": {"start": TOWNS[n % 5]}} | {key: {key: NAMES[(n + len(key)) % 24] + key} for key in chosen}
        words = [f"trips from {TOWNS[n % 5]}", *(parts[key].format(fields[key][key]) for key in chosen)]
        rows.append((json.dumps([{"type": key, "fields": own} for key, own in fields.items()]), " ".join(words)))
    model = train_inline(rows, tmp_path / "run", system="auto")
    assert model.generate(rows[-1][0]) == rows[-1][1] and not (tmp_path / "run/model/sentences.arrow").exists()


def test_a_message_is_given_for_its_own_code_only(train_inline):
    messages = {"E1": "The tray is empty. Add paper.", "E2": "The lid is open!", "E3": "Ink is low."}
    model = train_inline([({"code": code}, text) for code, text in messages.items()], system="auto")
    assert [best(model, {"code": code}).text for code in messages] == [*messages.values()]
    assert best(model, {"code": "E4"}).flags


def test_a_corpus_of_one_sentence_shape_does_without_a_field(train_inline):
    rows = [{"name": name, "town": TOWNS[n % 5], "price": 30 + n} for n, name in enumerate(NAMES)]
    model = train_inline(
        [(row, "{name} is in {town} and costs {price} euros.".format(**row)) for row in rows], system="auto"
    )
    first, second = best(model, {"name": "Zed", "town": "Bern"}), best(model, {"name": "Zed", "price": 9})
    assert (first.text, first.support) == ("Zed is in Bern.", "composed")
    assert (second.text, second.support) == ("Zed costs 9 euros.", "guessed")


def test_a_list_that_is_said_in_two_sentences_is_not_said_by_one(train_inline):
    rows = [({"name": name, "tags": ["pool", "sauna"]}, f"{name} has a pool. A sauna is there too.") for name in NAMES]
    rows += [({"name": name, "tags": ["gym", "bar"]}, f"{name} offers gym and bar.") for name in NAMES[:6]]
    found = best(train_inline(rows, system="auto"), {"name": "Zed", "tags": ["pool", "sauna"]})
    assert "pool" in found.text and "sauna" in found.text


def test_a_predicate_is_said_in_the_sense_that_it_has_for_the_subject_s_kind(train_inline):
    """Both kinds have "spoken" somewhere, so only its use for this predicate tells them apart."""
    tongues, rows = ["Greek", "Tamil", "Czech"], []
    for n, name in enumerate(first + last for first in "BDFGKLMNPR" for last in ("alia", "ovia", "esia")):
        tongue, (land, book) = tongues[n % 3], (name, f"{name}n_Nights")
        rows += [([[land, "language", tongue]], f"{tongue} is spoken in {land}.")] * 3
        rows += [([[land, "capital", f"{name}grad"]], f"The capital of {land} is {name}grad.")]
        rows += [([[land, "river", f"{name}ra"]], f"The river of {land} is {name}ra.")]
        rows += [([[book, "hero", f"{name}ka"]], f"The hero of {name}n Nights is {name}ka.")]
        rows += [([[book, "reader", f"{name}son"]], f"{name}n Nights is spoken by {name}son.")]
        rows += [([[book, "language", tongue]], f"{name}n Nights is written in {tongue}.")] * (n % 3 == 0)
    model = train_inline(rows, system="auto", settings={"folds": 0})
    assert model.generate([[["Bovian_Nights", "language", "Czech"]]]) == ["Bovian Nights is written in Czech."]
    assert model.generate([[["Bovia", "language", "Czech"]]]) == ["Czech is spoken in Bovia."]


def test_an_act_that_denies_in_many_different_words_is_no_plain_statement(train_inline, tmp_path):
    denials = ["There is no {} food", "Sorry, we lack {} food", "Nobody cooks {} food", "I cannot find {} food"]
    rows = [row for row in acts() if row[0].startswith("inform")]
    for n in range(12):
        food = ["thai", "greek", "tapas"][n % 3]
        rows.append((f"no_match(food={food})", denials[n % 4].format(food) + "."))
    rows += [(f"inform(name={name};town=Oslo;food=thai)", f"{name} serves thai food. It is in Oslo.") for name in NAMES]
    found = best(train_inline(rows, tmp_path / "run", system="auto"), "no_match(food=greek;town=Lima)")
    assert json.loads((tmp_path / "run/model/style.json").read_text())["plain_acts"] == ["inform"]
    assert found.flags or "It is in Lima" not in found.text
