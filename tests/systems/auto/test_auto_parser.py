"""The parser of `auto`, trained alone, and the mappings through which it learns terms with variables."""

import pytest

from distgen.errors import InputError
from distgen.meaning.language import Language
from distgen.meaning.notations.detection import detect
from distgen.meaning.notations.lambda_calculus import goals
from distgen.meaning.notations.lambda_calculus import reader as notation
from distgen.meaning.notations.lambda_calculus.dialect import Dialect, habits
from distgen.meaning.notations.prolog import prolog
from distgen.meaning.notations.protocol import LOGICAL_FORMS
from distgen.model.interface import System
from distgen.model.settings import Settings
from distgen.pipeline.train import carry_out, plan
from distgen.runtime.workers.launch import open_pool
from distgen.systems import registry
from distgen.systems.auto.parsing.chains import meaning_of, tree_of
from distgen.systems.auto.parsing.parser import AutoParser, train_parser

PARSER_ALONE = System(
    Settings,
    LOGICAL_FORMS,
    lambda run, data, settings: data.files | train_parser(run.within("parser"), data).named("parser"),
    lambda files, _: (),
    parser=lambda files, _: AutoParser(files.part("parser")),
)
FORMS = {  # of "which {0}s are in {1}"
    "lambda": "(lambda $0 e (and ({0}:t $0) (loc:t $0 {1}:s)))",
    "underscores": "( _lambda $0 e ( _and ( _{0} $0 ) ( _loc $0 {1}:_s ) ) )",
    "spf": "(lambda $0:e (and:<t*,t> ({0}:<e,t> $0) (loc:<e,<e,t>> $0 {1}:s)))",
    "infix": "λx.{0}(x) ∧ loc(x, {1})",
    "ascii": "\\x.{0}(x) & loc(x, {1})",
    "prolog": "answer(A,({0}(A),loc(A,B),const(B,stateid('{1}'))))",
    "funql": "answer({0}(loc(stateid('{1}'))))",
    "sexpr": '(answer ({0} (loc (stateid "{1}"))))',
}


@pytest.fixture
def train(train_inline, monkeypatch):
    monkeypatch.setattr(registry, "system", lambda _: PARSER_ALONE)
    return train_inline


def questions(form):
    pairs = [(kind, state) for kind in ("river", "lake", "town") for state in ("ohio", "utah", "iowa")]
    return [{"meaning": form.format(*pair), "text": "which {}s are in {}".format(*pair)} for pair in pairs[1:]]


def spelled(meaning):
    """What it means and the signs that it is written with, whatever the order of its conjuncts."""
    return Language(detect([meaning])).canonical(meaning), sorted(meaning.replace(", ", ","))


@pytest.mark.parametrize(
    "meaning",
    [
        "texas:s",
        "raining:t",
        "(population:i (capital:c texas:s))",
        "(exists $0 (not (state:t $0)))",
        "(not (exists $0 (state:t $0)))",
        "(exists $0 (and (state:t $0) (major:t austin:c)))",
        "(lambda $0 e (lambda $1 e (or (loc:t $0 $1) (= $0 $1))))",
        "(lambda $0 <e,t> (argmax $1 ($0 $1) (count $2 (loc:t $2 $1))))",
        "(lambda $0 e (and raining:t (> (len:i $0) 1.50:i)))",
        "(sum:<<e,t>,<<e,e>,e>> (lambda $0:e (odd:<e,t> $0)) (lambda $1:e $1))",
        "named('o\\'hare 100%', 'São Paulo':city)",
    ],
)
def test_a_term_survives_as_goals(meaning):
    term = notation.read(meaning)
    assert goals.read(goals.write(term, goals.Connectives()), goals.Connectives()) == term


def test_the_sample_corpus_survives_as_goals_and_as_trees(sample):
    language = Language("prolog")
    for example in sample.split("train"):
        term = notation.read(example.meaning)
        tree = tree_of(language, goals.write(term, goals.Connectives()))
        assert goals.read(meaning_of(language, tree), goals.Connectives()) == term


def test_a_prolog_form_survives_as_a_tree():
    form = "answer(A,count(B,(const(C,cityid(austin,_)),state(B),not((loc(C,B),major(C)))),A))"
    language = Language("prolog")
    language.learn(form)
    assert prolog.canonical(meaning_of(language, tree_of(language, form))) == prolog.canonical(form)


def test_a_variable_with_two_definitions_spells_no_term():
    with pytest.raises(InputError):
        goals.read("answer(A,(const(A,s('ohio')),const(A,s('utah'))))", goals.Connectives())


def test_a_dialect_leaves_quoted_names_alone():
    meaning = "\\x.song(x) & named(x, 'λ ∧ me')"
    term = notation.read(meaning)
    assert Dialect("infix", dict(habits("infix", meaning, term))).write(term) == meaning


@pytest.mark.parametrize("name", FORMS)
def test_each_notation_is_parsed_in_its_own_spelling_with_a_name_from_the_lexicon(train, name):
    key = {"lambda": "maine:s", "spf": "maine:s", "underscores": "maine:_s"}.get(name, "maine")
    model = train(questions(FORMS[name]), lexicon={key: ["the pine tree state"]})
    for text, state in ("which rivers are in ohio", "ohio"), ("which rivers are in the pine tree state", "maine"):
        assert spelled(model.parse(text)) == spelled(FORMS[name].format("river", state))


def test_an_unknown_word_is_read_as_the_known_one_that_begins_like_it(train):
    best = train(questions(FORMS["lambda"])).meanings("which lake are in iowa", 1)[0]
    assert spelled(best.text) == spelled(FORMS["lambda"].format("lake", "iowa"))
    assert best.warnings[0] == "guessed at unknown words: lake"


def test_a_new_number_carries_over(train):
    form = "(lambda $0 e (> (len:i $0) {}:i))"
    model = train([{"meaning": form.format(n), "text": f"longer than {n}"} for n in (3, 40, 500)])
    assert model.parse("longer than 77") == form.format(77)


@pytest.mark.parametrize("meanings", [("ohio:s", "utah:s"), ("ohio", "utah"), ("f(A,g(A))", "f(A,h(A))")])
def test_two_examples_are_enough(train, meanings):
    model = train([{"meaning": m, "text": t} for m, t in zip(meanings, ("ohio", "utah"), strict=True)])
    assert model.parse("ohio").replace(" ", "") in (meanings[0], "f(A,(g(A)))")
    assert model.parse("entirely different") == ""


def test_a_text_too_long_to_parse_is_refused_but_does_not_stop_training(train):
    long = {"meaning": FORMS["lambda"].format("river", "ohio"), "text": "well " * 110 + "which rivers are in ohio"}
    model = train([*questions(FORMS["lambda"]), long])
    with pytest.raises(InputError, match="split it"):
        model.parse(long["text"])


def test_the_model_does_not_depend_on_the_shards(sample, tmp_path, monkeypatch):
    monkeypatch.setattr(registry, "system", lambda _: PARSER_ALONE)
    corpus, models = list(sample.split("train"))[:32], []
    for workers in (1, 2):
        planned = plan(str(tmp_path / str(workers)), corpus, None, sample.lexicon(), "parser", {})
        with open_pool(0) as pool, carry_out(planned, pool, tracking=False, workers=workers):
            models.append({file.name: file.read_bytes() for file in (tmp_path / str(workers) / "model").iterdir()})
    assert models[0] == models[1]
