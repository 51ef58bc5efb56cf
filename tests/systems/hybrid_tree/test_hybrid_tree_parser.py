import itertools
import json
import math
import random
from collections import Counter

import numpy as np
import pytest

import distgen
from distgen.corpus.catalogue.datasets import dataset
from distgen.errors import InputError
from distgen.evaluation.parse_metrics import score_parses
from distgen.learning.table import Parameters, pack
from distgen.systems.hybrid_tree.backoff import katz
from distgen.systems.hybrid_tree.decoder import CHAIN, Decoder
from distgen.systems.hybrid_tree.parameters import CHILD, PATTERN, UNARY
from tests.systems.hybrid_tree.test_hybrid_tree_kernel import ARITY, KEYS, enumerate_scored, model_of


def forests(size, height):
    """Every tree of at most so many leaves and levels, as a forest with no choices."""
    if size >= 1:
        yield from ([[(label, ())]] for label in (1, 2))
    for below in forests(size, height - 1) if height else ():
        yield [*below, [(3, (len(below) - 1,))]]
        leaves = sum(not children for ((_, children),) in below)
        for other in forests(size - leaves, height - 1):
            shifted = [[(label, tuple(c + len(below) for c in children))] for ((label, children),) in other]
            yield [*below, *shifted, [(4, (len(below) - 1, len(below) + len(other) - 1))]]


@pytest.mark.parametrize("seed", range(8))
def test_top_k_agrees_with_scoring_every_meaning(seed):
    """The best hybrid tree of each meaning and order of children. Label 3 has words here, which bounds the height."""
    chance = random.Random(seed)
    values = {key: chance.random() for key in KEYS} | {pack(3, PATTERN, UNARY): 0.0}
    values |= {pack(m, CHILD + k, 5): 0.0 for m in range(6) for k in (0, 1)}
    words, best = [chance.randrange(2) for _ in range(3)], {}
    for number, nodes in enumerate(forests(3, 2)):
        for score, events, _ in enumerate_scored(nodes, words, [], values, 0.5):
            order = (number, *(event for event in events if event[1] in (CHILD, CHILD + 1)))
            best[order] = max(score, best.get(order, -math.inf))
    values = {key: value for key, value in sorted(values.items()) if value}
    parameters = Parameters(np.array(list(values)), np.array(list(values.values())))
    decoder = Decoder(parameters, model_of(values, 0.5), [-1, *ARITY.values()])
    assert decoder.parse(np.array(words), [], 25).scores == pytest.approx(sorted(best.values(), reverse=True)[:25])


def test_a_production_without_words_repeats_only_so_often():
    values = dict.fromkeys(sorted(KEYS), 0.9)
    parameters = Parameters(np.array(list(values)), np.array(list(values.values())))
    parses = Decoder(parameters, model_of(values, 0.0), [-1, *ARITY.values()]).parse(np.array([0]), [], 99)
    assert sorted(len(steps) for steps in parses.steps) == sorted([*range(1, CHAIN + 2)] * 2)


def test_katz_back_off_gives_unseen_children_of_the_right_category_what_it_discounts():
    labels = ["", "Q -> q *n:A", "A -> a", "A -> b", "A -> c", "B -> d"]
    links = Counter({(0, 0, 1): 4, (1, 0, 2): 4, (5, 0, 3): 3, (5, 0, 4): 1, (2, 0, 5): 1})
    found = {child: p for (parent, _, child), p in katz(links, labels).items() if parent == 1}
    assert found == pytest.approx({2: 3.5 / 4, 3: 0.125 * 3 / 4, 4: 0.125 / 4})


def test_precision_recall_and_f_by_answers_stand_beside_exact_match():
    scores = score_parses(
        ["2+2", "1+3", "", "1+1"], ["2+2", "3+1", "0", "5"], str, lambda q: sum(map(int, q.split("+")))
    )
    assert [round(score.value, 1) for score in scores.values()] == [66.7, 50.0, 57.1, 25.0]


ORDERS = [
    (f"({verb} (box {number}) (town '{town}'))", f"{words} box {number} to {town}")
    for (verb, words), town, number in itertools.product(
        [("ship", "send"), ("fly", "airlift")], ["oslo", "new delhi", "lima"], [1, 2, 30]
    )
]


@pytest.fixture(scope="module")
def orders(tmp_path_factory):
    options = {"system": "hybrid-tree", "lexicon": {"nyc": ["the big apple"]}, "workers": 0, "tracking": False}
    return distgen.train(ORDERS, tmp_path_factory.mktemp("orders"), **options)


def test_numbers_and_lexicon_names_carry_over_and_unknown_words_do_not_stop_a_parse(orders, caplog):
    assert orders.parse("Kindly airlift box 977 to the Big Apple") == "(fly (box 977) (town 'nyc'))"
    assert "kindly" in caplog.text


def test_the_parser_abstains_where_it_has_nothing_to_go_on(orders):
    assert orders.parse("colourless green ideas") == ""


def test_a_parser_does_not_generate(orders):
    with pytest.raises(InputError, match="cannot generate"):
        orders.generate(ORDERS[0][0])


@pytest.mark.parametrize("settings", [{"model": 1, "rerank": False}, {"model": 2, "rerank": False}, {}])
def test_each_model_parses_the_sample(train_inline, settings):
    sample = dataset("sample-funql")
    model = train_inline(sample.split("train"), system="hybrid-tree", lexicon=sample.lexicon(), settings=settings)
    assert model.evaluate(list(sample.split("train"))[:40])["exact_match"] > 60


def test_parse_prints_one_meaning_a_line_or_the_k_best(train_inline, tmp_path, capsys):
    from distgen.cli import main

    train_inline(ORDERS, tmp_path / "run", system="hybrid-tree")
    (tmp_path / "in.txt").write_text("send box 5 to lima\nhello\n")
    assert main(["parse", str(tmp_path / "run"), str(tmp_path / "in.txt")]) == 0
    out, err = capsys.readouterr()
    assert out == "(ship (box 5) (town 'lima'))\n\n" and "in.txt:2: the model abstains" in err
    main(["parse", str(tmp_path / "run"), str(tmp_path / "in.txt"), "-k", "3"])
    first, second = map(json.loads, capsys.readouterr().out.splitlines())
    assert first["meaning"] == "(ship (box 5) (town 'lima'))" and first["score"] > first["alternatives"][0]["score"]
    assert (second["meaning"], second["alternatives"]) == ("", [])


@pytest.mark.parametrize(
    "form", ["{0}(box({1}), townid('{2}'))", "answer(A,({0}(A),box(A,{1}),const(A,townid('{2}'))))"]
)
def test_forest_to_string_generates_from_funql_and_prolog(train_inline, form):
    grid = list(itertools.product(["ship", "fly"], [1, 2, 30], ["oslo", "lima", "pune"]))
    model = train_inline([(form.format(*row), "{} box {} to {}".format(*row)) for row in grid])
    assert model.generate(form.format("fly", 7, "cape town")) == "fly box 7 to cape town"


def test_with_a_margin_the_parser_abstains_between_two_meanings(train_inline):
    models = [train_inline(ORDERS, system="hybrid-tree", settings={"margin": margin}) for margin in (0, 1)]
    assert [bool(model.parse("box 2 to oslo")) for model in models] == [True, False]
    assert models[1].parse("send box 2 to oslo") == "(ship (box 2) (town 'oslo'))"
