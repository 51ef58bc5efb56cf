"""The span parser on small model-written corpora whose grammars are known."""

import hashlib
import itertools
import json
import logging
import sqlite3

import pytest

import distgen
from distgen.cli import main
from distgen.evaluation.sqlite import SqliteDatabase
from distgen.learning.calibration import Evidence, calibrate
from distgen.meaning.language import Language
from distgen.systems.auto.spans.grammar import Pair, induce
from distgen.text.tokenizer import Tokenizer
from distgen.values.copying.names import Words

TOWNS = ["Oslo", "Lima", "Cape Town", "Perth", "Quito", "Accra", "San Jose", "Hanoi", "Turin", "Leeds", "Riga", "Bern"]
DAYS = ["today", "tomorrow", "on Friday"]
ITEMS = ["ham", "olives", "green peppers", "tuna", "basil"]


def trained(pairs, out, **options):
    corpus = [{"meaning": meaning, "text": text} for meaning, text in pairs]
    settings = {"folds": 0} | options.pop("settings", {})
    return distgen.train(corpus, out, workers=0, tracking=False, settings=settings, **options)


def requests():
    for number, town in enumerate(TOWNS):
        yield town, DAYS[number % 3]


def test_an_intent_comes_back_with_its_sentence_and_a_new_name(tmp_path):
    pairs = []
    for town, day in requests():
        place, time = f"[SL:PLACE {town} ]", f"[SL:TIME {day} ]"
        pairs += [
            (f"[IN:RAIN Will it rain in {place} {time} ? ]", f"Will it rain in {town} {day}?"),
            (f"[IN:SUNSET When is sunset {time} ? ]", f"When is sunset {day}?"),
        ]
    model = trained(pairs, tmp_path)
    expected = "[IN:RAIN Will it rain in [SL:PLACE Port Vila ] [SL:TIME today ] ? ]"
    assert model.parse("Will it rain in Port Vila today?") == expected
    assert model.generate("[IN:RAIN [SL:TIME today ] [SL:PLACE Kyiv ] ]") == "Will it rain in Kyiv today?"
    assert model.explain("When is sunset today?", direction="parse").meaning.startswith("[IN:SUNSET")


def test_a_function_call_is_parsed_into_its_nested_json(tmp_path):
    def weather(town):
        return {"name": "weather", "arguments": {"city": town, "hourly": True}}

    def timer(minutes):
        return {"name": "timer", "arguments": {"minutes": minutes}}

    pairs = [(weather(town), f"Show the hourly weather in {town}.") for town in TOWNS]
    model = trained(pairs + [(timer(n), f"Set a timer for {n} minutes.") for n in range(2, 14)], tmp_path)
    assert json.loads(model.parse("Show the hourly weather in Port Vila.")) == weather("Port Vila")
    assert json.loads(model.parse("Set a timer for 45 minutes.")) == timer(45)


def test_dialogue_acts_are_parsed(tmp_path):
    pairs = [(f"book(town={town};day=?)", f"Which day do you want in {town}?") for town in TOWNS]
    model = trained(pairs + [(f"inform(town={town})", f"It is in {town}.") for town in TOWNS], tmp_path)
    assert model.parse("Which day do you want in Kyiv?") == "book(town='Kyiv';day=?)"


def test_the_rows_of_a_table_are_parsed_on_request(tmp_path):
    pairs = [({"town": town, "rooms": n}, f"The flat in {town} has {n} rooms.") for n, town in enumerate(TOWNS, 2)]
    with pytest.raises(distgen.InputError, match="parse_records=true"):
        trained(pairs, tmp_path / "plain").parse("The flat in Kyiv has 3 rooms.")
    model = trained(pairs, tmp_path / "asked", settings={"parse_records": True})
    assert json.loads(model.parse("The flat in Kyiv has 30 rooms.")) == {"town": "Kyiv", "rooms": 30}


def orders(sort):
    for items in (own for size in (1, 2, 3) for own in list(itertools.permutations(ITEMS, size))[::size]):
        toppings = (f"(TOP {item.upper().replace(' ', '_')})" for item in sort(items))
        yield f"(PIZZA {' '.join(toppings)})", f"a pizza with {' and '.join(items)}"


def test_evaluate_ignores_an_order_that_training_shows_to_mean_nothing(tmp_path):
    test = [{"meaning": "(PIZZA (TOP TUNA) (TOP HAM))", "text": "a pizza with ham and tuna"}]
    unordered, ordered = trained(orders(sorted), tmp_path / "a"), trained(orders(list), tmp_path / "b")
    assert unordered.evaluate(test, direction="parse")["exact_match"] == 100
    assert ordered.evaluate(test, direction="parse")["exact_match"] == 0
    assert unordered.parse("a pizza with tuna and ham") == "(PIZZA (TOP HAM) (TOP TUNA))"
    assert ordered.parse("a pizza with tuna and ham") == "(PIZZA (TOP TUNA) (TOP HAM))"


def test_keys_and_wrappers_are_folded_into_their_parents_and_come_back():
    meanings = [
        (f"find(keyval('amenity', '{kind}'), area(wrap(keyval('name', '{town}'))))", f"{word} in {town}")
        for town in TOWNS
        for kind, word in (("cafe", "coffee"), ("fuel", "petrol"))
    ]
    language, tokenizer = Language("funql"), Tokenizer()
    for meaning, _ in meanings:
        language.learn(meaning)
    pairs = [Pair(language.tree(meaning), Words.of(text.split(), tokenizer)) for meaning, text in meanings]
    grammar, nodes = induce(pairs, {}, (",",))
    assert [language.write(grammar.tree(node)) for node in nodes] == [meaning for meaning, _ in meanings]
    assert max(len(list(node.walk())) for node in nodes) <= 3  # of the eight productions
    assert [node.value for node in nodes[0].walk() if node.value] == ["Oslo"]


@pytest.fixture(scope="module")
def shops(tmp_path_factory):
    folder = tmp_path_factory.mktemp("shops")
    with sqlite3.connect(database := folder / "shops.sqlite") as connection:
        connection.execute("CREATE TABLE shop (name, town)")
        connection.executemany("INSERT INTO shop VALUES (?, ?)", enumerate([*TOWNS, "St. John's"]))
    pairs = [(f"SELECT name FROM shop WHERE town = '{town}'", f"Which shops are in {town}?") for town in TOWNS]
    pairs += [(f"SELECT COUNT(name) FROM shop WHERE town = '{own}'", f"How many shops are in {own}?") for own in TOWNS]
    return trained(pairs, folder / "run", database=database, settings={"folds": 5}), database


def test_sql_goes_both_ways_with_the_names_of_its_database(shops):
    model, database = shops
    before = hashlib.sha256(database.read_bytes()).digest()
    assert model.parse("How many shops are in st john's?") == "SELECT COUNT(name) FROM shop WHERE town = 'St. John''s'"
    assert model.generate("select s.name from shop s where s.town = 'Kyiv'") == "Which shops are in Kyiv?"
    test = [{"meaning": "SELECT name FROM shop WHERE town LIKE 'Osl%'", "text": "Which shops are in Oslo?"}]
    scores = model.evaluate(test, direction="parse", database=database)
    assert (scores["recall"], scores["exact_match"]) == (100, 0)
    assert hashlib.sha256(database.read_bytes()).digest() == before


def test_a_database_is_not_changed_and_does_not_run_for_long(shops):
    database = SqliteDatabase(str(shops[1]), seconds=0.05)
    for query in ("DELETE FROM shop", f"ATTACH '{shops[1]}.other' AS other"):
        with pytest.raises(distgen.InputError, match="not authorized"):
            database.answer(query)
    with pytest.raises(distgen.InputError, match=r"took over 0.05 s"):
        database.answer("WITH RECURSIVE n(i) AS (SELECT 1 UNION ALL SELECT i + 1 FROM n) SELECT COUNT(*) FROM n")


def test_strict_parsing_abstains_from_what_is_unlike_training(shops, tmp_path, capsys):
    model, database = shops
    assert model.verdict["parsing"]["rows"] == 24 and model.verdict["parsing"]["accuracy"] > 80
    (tmp_path / "in.txt").write_text("Which shops are in Lima?\nPlease delete every order that was placed in May\n")
    assert main(["parse", str(database.parent / "run"), str(tmp_path / "in.txt"), "--strict"]) == 0
    printed = capsys.readouterr()
    assert printed.out == "SELECT name FROM shop WHERE town = 'Lima'\n\n"
    assert "in.txt:2: the parse is doubtful" in printed.err


def test_a_long_text_is_left_out_of_the_parser_with_a_warning(tmp_path, caplog):
    pairs = [(f"visit('{town}')", f"go to {town}") for town in TOWNS] + [
        ("visit('Rome')", "well " * 150 + "go to Rome")
    ]
    with caplog.at_level(logging.WARNING, "distgen"):
        assert trained(pairs, tmp_path).parse("go to Kyiv") == "visit('Kyiv')"
    assert "leaves out 1 text(s) of over 60 tokens" in caplog.text


def test_the_threshold_keeps_only_answers_that_are_mostly_right():
    sure, unsure = Evidence(5, -0.1, 0, 1), Evidence(0, -2, 1, 0)
    found = calibrate(
        [(sure, n > 1) for n in range(100)] + [(unsure, n % 2 == 0) for n in range(100)] + [(None, False)] * 50
    )
    assert found.confidence(unsure) < found.threshold <= found.confidence(sure) + 1e-6
    assert (found.accuracy, round(found.confidence(unsure), 1)) == (pytest.approx(59.2), 0.5)
