import itertools
import logging
import subprocess
import sys
from collections import Counter

import pytest

import distgen
from distgen.meaning.forest import label
from distgen.meaning.notations.lambda_calculus.reader import read
from distgen.meaning.terms import abstract, constants
from distgen.systems.forest_to_string.extraction import rules_of
from distgen.systems.hybrid_tree.trees import HybridTree
from distgen.text.kneser_ney import count_ngrams, estimate
from tests.generated import lambda_form

COLOURS, THINGS, TOWNS = ["red", "green", "blue"], ["cars", "vans", "bikes"], ["oslo", "lima", "pune", "kobe"]
GRID = [
    (f"(lambda $0 e (and ({c}:t $0) ({t}:t $0) (in:t $0 {town}:town)))", f"list {c} {t} in {town}")
    for c, t, town in itertools.product(COLOURS, THINGS, TOWNS)
]
GRID += [(f"(lambda $0 e ({t}:t $0))", f"list {t}") for t in THINGS]
GRID += [(f"(lambda $0 e (and ({c}:t $0) ({t}:t $0)))", f"list {c} {t}") for c in COLOURS for t in THINGS[1:]]


@pytest.fixture(scope="module")
def grid_run(tmp_path_factory):
    """Trained on every combination but red cars."""
    out = tmp_path_factory.mktemp("grid")
    lexicon = {"nyc:town": "New York City"}
    distgen.train(GRID[4:], out, system="forest-to-string", lexicon=lexicon, workers=0, tracking=False)
    return out


@pytest.fixture(scope="module")
def grid(grid_run):
    return distgen.load(grid_run)


def test_the_rules_of_the_papers_figure_3_are_extracted():
    sentence = ["states", "that", "the", "mississippi", "runs", "through"]

    def tree(functor, start, stop, *children):
        return HybridTree(label(functor, len(children)), children, sentence, start, stop)

    conjoin = read("λg.λf.λx.g(x) ∧ f(x) ∧ unit").body.body.body
    conjoin = abstract(["<e,t>", "<e,t>", "e"], type(conjoin)(conjoin.function, conjoin.arguments[:2]))
    clause = tree(read("λy.λx.loc(y, x)"), 1, 6, tree(read("miss_r"), 2, 4))
    rules = {
        (rule.source, rule.target, rule.type)
        for rule in rules_of(tree(conjoin, 0, 6, clause, tree(read("λx.state(x)"), 0, 1)))
    }
    assert rules == {
        (label(conjoin, 2), (-2, -1), 1),
        (label(read("λx.state(x)"), 0), ("states",), 1),
        (label(read("λy.λx.loc(y, x)"), 1), ("that", -1, "runs", "through"), 1),
        (label(read("miss_r"), 0), ("the", "mississippi"), 1),
        (label(read("λx.loc(miss_r, x) ∧ state(x)"), 0), tuple(sentence), 2),
        (label(read("λx.loc(miss_r, x)"), 0), tuple(sentence[1:]), 2),
        (label(read("λy.λx.loc(y, x) ∧ state(x)"), 1), ("states", "that", -1, "runs", "through"), 3),
    }


def test_an_unseen_combination_is_composed(grid):
    assert grid.generate([meaning for meaning, _ in GRID[:4]]) == [text for _, text in GRID[:4]]


def test_the_papers_notation_is_understood_by_a_model_of_typed_forms(grid):
    assert grid.generate("λx.in(x, lima) ∧ cars(x) ∧ red(x)") == "list red cars in lima"


@pytest.mark.parametrize(
    ("town", "words", "source"), [("nyc", "New York City", "lexicon"), ("cape_town", "cape town", "own name")]
)
def test_an_unseen_name_is_said_and_reported(grid, caplog, town, words, source):
    with caplog.at_level(logging.WARNING, "distgen"):
        assert grid.generate(GRID[4][0].replace("oslo", town)) == f"list red vans in {words}"
    assert f"{town}:town was not seen" in caplog.text and source in caplog.text


@pytest.mark.parametrize("seed", range(25))
def test_a_meaning_of_nothing_but_unseen_constants_has_them_all_said(grid, seed):
    meaning = lambda_form(seed, size=12)
    names = [constant.name for constant in constants(read(meaning)) if constant.name not in ("and", "exists")]
    assert Counter(grid.generate(meaning).split()) >= Counter(names)


def test_alternatives_are_distinct_and_ranked(grid):
    outputs = grid.texts(GRID[0][0].replace("red", "pink"), 20)
    assert len({output.text for output in outputs}) == len(outputs) > 1
    assert [output.score for output in outputs] == sorted((output.score for output in outputs), reverse=True)
    assert list(outputs[0].features) == ["p_target", "p_source", "word_penalty", "language_model"]


def test_a_text_too_short_for_its_meaning_is_learned_whole_and_reported(train_inline, caplog):
    terse = ("(lambda $0 e (and (a1:t $0) (b1:t $0) (c1:t $0) (d1:t $0) (e1:t $0) (f1:t $0 g1:e h1:e)))", "usual")
    assert train_inline([*GRID[:3], terse]).generate(terse[0]) == "usual"
    assert "1 text(s) are too short" in caplog.text and "train:4" in caplog.text


def test_one_example_is_enough_to_train(train_inline):
    assert train_inline(GRID[:1]).generate(GRID[0][0]) == GRID[0][1]


def test_a_users_language_model_decides_between_wordings_and_joins_the_model(train_inline, tmp_path):
    corpus = [("(open:t door:e)", "open the door"), ("(open:t door:e)", "unlock the door")]
    for verb in ("open", "unlock"):
        arpa = tmp_path / f"{verb}.arpa"
        arpa.write_text(estimate(count_ngrams([[verb, "the", "door"]] * 5, 4), 4).arpa())
        train_inline(corpus, tmp_path / verb, settings={"language_model": str(arpa)})
        arpa.unlink()
        assert distgen.load(tmp_path / verb).generate(corpus[0][0]) == f"{verb} the door"


def test_generating_imports_neither_ray_nor_mlflow(grid_run):
    script = (
        f"import sys, distgen; print(distgen.load({str(grid_run / 'model')!r}).generate({GRID[0][0]!r}));"
        "print(sorted({'ray', 'mlflow'} & set(sys.modules)))"
    )
    assert subprocess.check_output([sys.executable, "-c", script], text=True).splitlines() == [GRID[0][1], "[]"]


def test_geo880_reaches_the_level_of_the_peers(public_data, train_inline):
    from distgen.corpus.catalogue.datasets import dataset

    public_data("geo880-lambda/train.txt")
    geo = dataset("geo880-lambda")
    scores = train_inline(geo.split("train"), dev=geo.split("dev"), lexicon=geo.lexicon()).evaluate(geo.split("test"))
    assert scores["answered"] == 280 and scores["bleu"] > 51.4  # Joshua's, in the paper


def test_an_apostrophe_or_an_identifier_in_a_name_is_kept(grid, train_inline):
    assert train_inline([("(open:t o'hare:port)", "open o'hare")]).generate("(open:t o'hare:port)") == "open o'hare"
    assert grid.generate(GRID[4][0].replace("oslo", "Zone_9")) == "list red vans in Zone_9"
