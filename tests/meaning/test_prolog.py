"""Parsing, printing and comparing Prolog forms."""

import random
from xml.etree import ElementTree

import pytest

from distgen.errors import InputError
from distgen.meaning.language import Language
from distgen.meaning.notations.lambda_calculus import infix
from distgen.meaning.notations.prolog import prolog
from distgen.meaning.notations.prolog.prolog import AND, Compound, Var
from distgen.meaning.terms import Constant, constants


def disguised(tree, rng):
    """The same form with other variable names and its conjuncts shuffled."""
    if isinstance(tree, Var) and tree.name != "_":
        return Var(f"X{1000 - ord(tree.name[0])}{tree.name}")
    if not isinstance(tree, Compound):
        return tree
    arguments = [disguised(argument, rng) for argument in tree.arguments]
    if tree.name == AND:
        rng.shuffle(arguments)
    return Compound(tree.name, tuple(arguments))


def test_every_kind_of_term_is_parsed():
    expected = Compound("f", ("a", "B c", -2, 1500.0, Var("X"), Var("_"), ("x", ()), "it's"))
    assert prolog.parse("f(a, 'B c', -2, 1.5e+3, X, _, [x, []], 'it''s').") == expected


def test_both_negations_and_all_bracketings_give_one_tree():
    assert prolog.parse(r"\+ (a, (b, c))") == prolog.parse("not(((a, b), c))") == prolog.parse("not(a, b, c)")


@pytest.mark.parametrize("text", ["'A'", "'12'", "''", r"'a\\b\''", "1e22", "'x y'(1)", "(a,b)", "[(a,b),c]", "','"])
def test_printing_and_parsing_returns_the_tree(text):
    tree = prolog.parse(text)
    assert prolog.parse(prolog.write(tree)) == tree


@pytest.mark.parametrize("text", ["", "f(", "f()", "f(a))", "'a", "X(a)", "1e999", "f(" * 200, "\\+" * 200 + "a"])
def test_ill_formed_text_is_refused(text):
    with pytest.raises(InputError):
        prolog.parse(text)


def test_canonical_forms_ignore_names_and_order_even_among_symmetric_variables():
    text = "(e(A,B),e(B,C),e(C,A),e(D,E),e(E,F),e(F,G),e(G,D))"
    spellings = {prolog.write(disguised(prolog.parse(text), random.Random(seed))) for seed in range(10)}
    assert set(map(prolog.canonical, spellings)) == {prolog.canonical(text)}


def test_canonical_forms_keep_the_wiring_of_variables():
    assert prolog.canonical("q(A,(p(A,B),r(B)))") != prolog.canonical("q(A,(p(B,A),r(B)))")


@pytest.mark.parametrize(
    ("form", "expected"),
    [
        ("q(A,(p(A),r(A,B),s(B,C),u(C)))", "λx.p(x) ∧ ∃y.[r(x, y) ∧ ∃z.[s(y, z) ∧ u(z)]]"),
        ("q(A,(r(A,B),s(A,C)))", "λx.∃y.[r(x, y)] ∧ ∃y.[s(x, y)]"),
        ("q(A,(p(A),not((r(A,B),p(B)))))", "λx.p(x) ∧ ¬∃y.[r(x, y) ∧ p(y)]"),
        ("q(A,r(A,_))", "λx.∃y.[r(x, y)]"),
        ("q(A,count(B,r(B,C),A))", "λx.∃y.[count:<e,<t,<e,t>>>(y, ∃z.[r(y, z)], x)]"),
        ("q(A,const(A,town(elm,_)))", "λx.const(x, elm:town)"),
    ],
)
def test_variables_are_bound_at_their_narrowest_scope(form, expected):
    assert prolog.read(form) == infix.read(expected)


def test_a_name_keeps_its_type_beside_a_second_atom():
    assert Constant("elm", "town") in constants(prolog.read("q(A,const(A,town(elm,no)))"))


def test_the_deepest_forms_are_read():
    chain = "".join(f"m(V{i},(p(V{i},V{i + 1})," for i in range(47))
    assert prolog.read(f"q(V0,{chain}p(V0){'))' * 47})").free == 0
    assert prolog.read(f"q(A,{'m(A,' * 96}p(A){')' * 96})").free == 0


def test_every_public_form_prints_back_and_reads_alike_in_disguise(public_data):
    texts = [form.text for form in ElementTree.parse(public_data("geoquery/corpus.xml")).iter("mrl")]
    assert len(texts) == 2 * 880
    for text in texts:
        tree = prolog.parse(text)
        other = prolog.write(disguised(tree, random.Random(0)))
        assert prolog.parse(prolog.write(tree)) == tree
        assert prolog.canonical(other) == prolog.canonical(text)
        assert prolog.read(other) == prolog.read(text)


@pytest.mark.parametrize("atom", ["c++", "c#", "node.js", "tcl/tk", "o'hare", "well-known"])
def test_an_atom_needs_no_quotes_for_its_marks(atom):
    quoted = atom.replace("'", "''")
    language = Language("prolog")
    language.learn(bare := f"answer(A,(uses(A,B),const(B,{atom})))")
    assert language.term(bare) == language.term(f"answer(A,(uses(A,B),const(B,'{quoted}')))")
    assert [value.name for value in language.reader.values(bare)] == [atom]


def test_lists_that_differ_have_different_terms():
    lists = ["[]", "[a]", "[a,b]", "[b,a]", "[a,[b]]", "[[a],b]", "a"]
    assert len({prolog.read(f"answer(A,show(A,{own}))") for own in lists}) == len(lists)


def test_a_name_that_is_read_as_a_variable_draws_a_warning(caplog):
    Language("prolog").learn("answer(A,(shop(A),in(A,Oslo),has(A,B),near(A,_Any)))")
    assert [message.split()[0] for message in caplog.messages] == ["Oslo"]
