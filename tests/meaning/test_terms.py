"""Lambda terms: their equality, their notations and their reduction."""

import pickle

import pytest

from distgen.errors import InputError
from distgen.meaning.notations.lambda_calculus import infix, prefix
from distgen.meaning.notations.lambda_calculus.reader import read
from distgen.meaning.terms import Constant, apply, from_key, type_of
from tests.generated import lambda_form


def test_terms_are_equal_and_hash_alike_up_to_variable_names_and_conjunct_order():
    one = read("(lambda $0 e (and (state:t $0) (exists $1 (and (river:t $1) (loc:t $1 $0)))))")
    other = read("(lambda $7 e (and (exists $0 (and (loc:t $0 $7) (river:t $0))) (state:t $7)))")
    assert one == other and hash(one) == hash(other)


@pytest.mark.parametrize(
    ("one", "other"),
    [("λx.λy.loc(x, y)", "λx.λy.loc(y, x)"), ("texas:s", "texas:n"), ("λx.p(x) ∧ q(x)", "λx.p(x) ∨ q(x)")],
)
def test_argument_order_types_and_connectives_tell_terms_apart(one, other):
    assert read(one) != read(other)


def test_terms_cannot_be_changed():
    with pytest.raises(AttributeError):
        read("λx.p(x)").body = None


@pytest.mark.parametrize(
    "text",
    [
        "λx.state(x) ∧ loc(x, texas)",
        r"\y. loc(y,texas) & state(y)",
        "( _lambda $0 e ( _and ( _state $0 )  ( _loc $0 texas)))",
        "(lambda x e (and (state x) (loc x texas)))",
        "(lambda $0:e (and:<t*,t> (state:<e,t> $0) (loc:<e,<e,t>> $0 texas:e)))",
        "[λf.λx.f(x) ∧ loc(x, texas)](λx.state(x))",
        "(λf.λx.f(x) ∧ loc(x, texas))(λx.state(x))",
    ],
)
def test_every_notation_reads_as_the_same_term(text):
    assert read(text) == read("(lambda $0 e (and (state:t $0) (loc:t $0 texas:e)))")


def test_quantifiers_bind_alike_in_both_notations():
    printed = "argmax(x, river(x) ∧ ∃y.[state(y) ∧ ¬loc(x, y)], len(x))"
    typed = "(argmax $0 (and (river:t $0) (exists $1 (and (state:t $1) (not (loc:t $0 $1))))) (len:e $0))"
    assert read(printed) == read(typed)


def test_beta_reduction_captures_no_variable():
    functor = read("λf:<e,<e,t>>.λy.∃x.[f(y, x)]")
    assert apply(functor, [read("λx.λy.loc(x, y)")]) == read("λa.∃b.[loc(a, b)]")


def test_reduction_flattens_conjunctions():
    assert apply(read("λf.λx.f(x) ∧ r(x)"), [read("λx.p(x) ∧ q(x)")]) == read("λx.r(x) ∧ q(x) ∧ p(x)")


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("(capital:c maine:s)", "c"),
        ("( _fare dl:_al )", "e"),
        ("(_lambda $0 e (_lambda $1 i (_= (_fare $0) $1)))", "<e,<i,t>>"),
        ("λf.λx.f(x) ∧ p(x)", "<<e,t>,<e,t>>"),
        ("(exists $0 (p $0))", "t"),
        ("(count:<<e,t>,i> (lambda $0:e (state:<s,t> $0)))", "i"),
    ],
)
def test_types_come_from_suffixes_or_from_use(text, expected):
    assert type_of(read(text)) == expected


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("(lambda $0 e (p $0)", "ends where"),
        ("(p a))", "character 6"),
        ("(p $3)", r"\$3 is not bound"),
        ("λx.p(x) ∧", "ends where"),
        ("which states border ohio", "found 'states'"),
        ("(p:<e,t> a b)", "given 2 argument"),
        ("(λx.x(x))(λx.x(x))", "wants a"),
        ("λx.x", "only variables"),
        ("(p " * 101 + "a" + ")" * 101, "nested over 100"),
        ("p(" * 101 + "a" + ")" * 101, "nested over 100"),
        (" ", "empty"),
    ],
)
def test_a_bad_meaning_is_explained(text, message):
    with pytest.raises(InputError, match=message):
        read(text)


@pytest.mark.parametrize("seed", range(100))
def test_printing_and_storing_give_the_term_back(seed):
    term = read(lambda_form(seed))
    assert prefix.read(prefix.write(term)) == infix.read(infix.write(term)) == term
    assert from_key(term.key) == pickle.loads(pickle.dumps(term)) == term


@pytest.mark.parametrize("name", ["new york", "a(b)", 'say "hi"', "#1", "\\x", "12:30"])
def test_any_name_survives_in_a_key(name):
    assert from_key(Constant(name, "e").key).name == name


@pytest.mark.parametrize(
    "name", ["geo880-lambda/train.txt", "geo880-lambda/test.txt", "atis-lambda/train.tsv", "notations/spf.ccg"]
)
def test_public_forms_read_and_print_back(public_data, name):
    from distgen.corpus.loading.opening import open_corpus

    for example in open_corpus(str(public_data(name))):
        assert read(prefix.write(read(example.meaning))) == read(example.meaning), example.place
