"""Which notation a sample of meanings is taken to be in."""

import json

import pytest

import distgen
from distgen.errors import InputError
from distgen.meaning.language import Language
from distgen.meaning.notations.detection import detect
from distgen.meaning.notations.registry import NOTATIONS

SEXPRS = [f"(show (item a{number}))" for number in range(20)]
CALLS = [f"show(item(a{number}))" for number in range(20)]
EXAMPLES = {
    "lambda": "(lambda $0 e (state:t $0))",
    "infix": "λx.state(x) ∧ big(x)",
    "prolog": "answer(A,(state(A),big(A)))",
    "funql": "answer(stateid('ohio'))",
    "sexpr": "(lamps (price (gt $7)))",
    "sql": "SELECT name FROM city WHERE size > 5",
    "intents": "[IN:RAIN Is it wet in [SL:PLACE Oslo ] ]",
    "records": '{"name": "Desk"}',
    "triples": '[["Oslo", "country", "Norway"]]',
    "acts": "inform(name='Blue Door';area=north) @ request(day=?)",
}


@pytest.mark.parametrize("name", NOTATIONS)
def test_a_notation_detects_its_meanings_and_writes_what_it_reads(name):
    notation, meaning = NOTATIONS[name](), EXAMPLES[name]
    notation.learn(meaning)
    assert detect([meaning]) == name
    assert notation.canonical(notation.write(notation.read(meaning))) == notation.canonical(meaning)


@pytest.mark.parametrize(
    ("meanings", "name"),
    [
        (["(p a1)"], "sexpr"),
        (["a1:e"], "lambda"),
        (["f(a)"], "funql"),
        (["[[1,2],[3]]"], "funql"),
        (["inform(name[Salt & Oak])"], "acts"),
        (["goodbye()", "?request(food)"], "acts"),
        (["greet ( ) @ inform ( time = 13:11 )"], "acts"),
        (['{"open":true}'], "records"),
        (["(at 10:30)"], "sexpr"),
        (["at(10:30)"], "funql"),
        (["(select name (from city))"], "sexpr"),
        (["(λx.p(x))(a)"], "infix"),
        (["(p(a) & q(b))"], "infix"),
        (["(count $0 (state $0))"], "lambda"),
        ([*SEXPRS, "(lambda $0 e (p $0))"], "lambda"),
        (['{"a": 1}', *CALLS], "funql"),
        *(([odd, *SEXPRS], "sexpr") for odd in ("(at 10:30)", "(gt $5)", "(gt $0)", "(tag dc:title)", "(shop AT&T)")),
        *(([odd, *CALLS], "funql") for odd in ("pair(S,S)", "shop(AT&T)", "where(a=1)")),
    ],
)
def test_the_whole_sample_decides(meanings, name):
    assert detect(meanings) == name


@pytest.mark.parametrize(
    ("meaning", "name"),
    [
        ("(w / want-01 :ARG0 (b / boy))", "AMR"),
        ("(.*dog.*)&([0-9]{2,})", "regular expressions"),
        ("( [A-Z] ) *", "regular expressions"),
        ("just some words", "no notation"),
    ],
)
def test_a_notation_that_we_lack_is_named_with_the_place_and_the_option(meaning, name, tmp_path):
    (path := tmp_path / "train.jsonl").write_text(json.dumps({"meaning": meaning, "text": "Some text."}))
    with pytest.raises(InputError, match=rf"train.jsonl:1.*{name}.*--set notation=NAME"):
        distgen.train(path, tmp_path / "run", workers=0, tracking=False)


def test_two_notations_that_both_fit_are_named():
    with pytest.raises(InputError, match=r"both sexpr and funql.*--set notation=NAME"):
        detect(SEXPRS + CALLS)


def test_a_few_hints_of_another_notation_get_a_warning(caplog):
    assert detect([*SEXPRS, "(p a:e)", "(p b:e)"]) == "sexpr"
    assert "--set notation=lambda" in caplog.text


def test_an_amount_is_a_value_unless_it_is_bound():
    values = Language("sexpr").reader.values
    assert [value.name for value in values("(price (gt $7))")] == ["$7"]
    assert values("(count $1 (state $1))") == []
