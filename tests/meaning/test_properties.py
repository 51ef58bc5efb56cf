"""Every reader gives back what was printed, and answers any other string with a result or an InputError."""

import contextlib
import json
import re

from hypothesis import strategies as st

from distgen.errors import InputError
from distgen.meaning import trees
from distgen.meaning.language import Language
from distgen.meaning.notations.detection import detect
from distgen.meaning.notations.lambda_calculus import goals, infix, prefix
from distgen.meaning.notations.prolog import prolog
from distgen.meaning.notations.protocol import Structure
from distgen.meaning.notations.records import records
from distgen.meaning.notations.registry import NOTATIONS
from distgen.meaning.terms import from_key
from distgen.meaning.tree_grammar import TreeGrammar
from tests.generated import holds_for, lambda_form

GRAMMAR = """\
*n:Order -> ({ ( send *n:Crew *n:Spot ) })
*n:Crew -> ({ ( crew { *n:Id *n:Id *n:Id } ) }) reorder-args 0
*n:Id -> ({ *t:Unum })
*n:Spot -> ({ *n:Spot + *n:Id })
*n:Spot -> ({ " *n:Label " })
*n:Spot -> ({ ' north gate ' })
*n:Label -> ({ *t:Ident })"""
PIECES = [
    *"()[]{},.:'\"\\ _#@*<>=-λ∧∨¬∃&|!\n\t\0é²٣",
    *"$0 $1 x A B lambda exists and not \\+ :e :t :<e,t> :<t*,t> <e*,e> '' ',' 1.50 1e999 null NaN => ->".split(),  # noqa: SIM905
    *("*n:", "*n:Spot", "*t:Num", "*^:Id", '"fields"', "\\ud800", "(λx.x)", "(lambda $0 e $0)", "()", "[]"),
]

names = st.text(st.sampled_from("ab É北'\"\\|&(),.%:#_") | st.characters(categories="LNPS"), min_size=1, max_size=6)
names = names.map(lambda name: " ".join(name.replace(trees.SLOT, "").split()) or "a")
terms = st.integers(0, 10**6).map(lambda seed: prefix.read(lambda_form(seed)))


def quoted(name, quote):
    return quote + name.replace("\\", "\\\\").replace(quote, f"\\{quote}") + quote


def calls(write):
    leaves = st.sampled_from(["all", "7", "-1.5"]) | st.builds(quoted, names, st.sampled_from(trees.QUOTES))

    def call(parts):
        return st.builds(write, st.sampled_from("fgh"), st.lists(parts, min_size=1, max_size=4))

    return call(st.recursive(leaves, call, max_leaves=8))


def compounds(parts):
    return st.builds(prolog.Compound, st.sampled_from(["p", "q r"]), st.lists(parts, min_size=1, max_size=3).map(tuple))


funql = calls(lambda head, parts: f"{head}({', '.join(parts)})")
sexprs = calls(lambda head, parts: f"({head} {' '.join(parts)})")
numbers = st.integers(-(10**14), 10**14) | st.floats(-1e14, 1e14)
prolog_trees = st.recursive(
    names | numbers | st.sampled_from("ABC_").map(prolog.Var),
    lambda parts: (
        compounds(parts)
        | st.lists(parts, max_size=2).map(tuple)
        | st.lists(compounds(parts), min_size=2, max_size=3).map(lambda own: prolog.Compound(prolog.AND, tuple(own)))
        | compounds(parts).map(lambda goal: prolog.Compound(prolog.NOT, (goal,)))
    ),
    max_leaves=8,
)
fields = st.dictionaries(names, names | numbers, max_size=3).map(lambda own: tuple(own.items()))
scenarios = st.lists(st.builds(records.Record, names, fields), min_size=1, max_size=3).map(tuple)
ids = st.integers(1, 11)
spots = st.builds(quoted, names, st.just("'")) | st.just('"B7"')
orders = st.builds("(send (crew {{{} {} {}}}) {}{})".format, ids, ids, ids, spots, st.sampled_from(["", " + 2 + 3"]))


@st.composite
def damaged(draw, texts):
    """With up to three runs of tokens dropped, repeated or replaced."""
    tokens = re.findall(r"\w+|.", draw(texts), re.DOTALL)
    for _ in range(draw(st.integers(0, 3))):
        start = draw(st.integers(0, len(tokens)))
        run = slice(start, start + draw(st.integers(0, 4)))
        tokens[run] = draw(
            st.lists(st.sampled_from(PIECES), max_size=2) | st.sampled_from([2, 60, 400]).map(tokens[run].__mul__)
        )
    return "".join(tokens)


def anything_like(texts):
    return st.one_of(damaged(texts), damaged(texts), st.lists(st.sampled_from(PIECES)).map("".join) | st.text())


def use(language, meaning):
    """What training asks of a meaning. Only its first reading may refuse it."""
    try:
        language.learn(meaning)
    except InputError:
        return
    language.reader.values(meaning), language.reader.shape(meaning)
    json.dumps(language.to_json(), ensure_ascii=False).encode()
    if language.structure is Structure.RECORDS:
        language.reader.write(language.reader.read(meaning)).encode()
        return
    term = language.term(meaning)
    assert from_key(term.key) == term and language.canonical(meaning) is not None
    if language.has_trees:
        assert language.tree(language.write(language.tree(meaning))) == language.tree(meaning)


def grammar_of(text):
    return TreeGrammar(("grammar", line) for line in text.splitlines())


@holds_for(terms, examples=50)
def test_a_lambda_term_survives_each_notation(term):
    assert prefix.read(prefix.write(term)) == infix.read(infix.write(term)) == term
    assert goals.read(goals.write(term, goals.Connectives()), goals.Connectives()) == term


@holds_for(names)
def test_a_quoted_name_is_read_as_given_in_every_notation(name):
    single, double = quoted(name, "'"), quoted(name, '"')
    for notation, meaning in [
        ("lambda", f"(p:t {double}:e)"),
        ("infix", f"¬p({single})"),
        ("prolog", f"q(A,p(A,id({single})))"),
        ("funql", f"p(id({single}))"),
        ("sexpr", f"(p (id {double}))"),
    ]:
        assert detect([meaning]) == notation
        assert [value.name for value in Language(notation).reader.values(meaning)] == [name]


@holds_for(prolog_trees)
def test_a_prolog_tree_survives_printing(tree):
    assert prolog.parse(prolog.write(tree)) == tree


@holds_for(st.tuples(st.just("funql"), funql) | st.tuples(st.just("sexpr"), sexprs))
def test_a_tree_survives_printing_and_binarising(case):
    language, meaning = Language(case[0]), case[1]
    tree = language.tree(meaning)
    assert language.write(tree) == meaning and trees.unbinarise(trees.binarise(tree)) == tree


@holds_for(orders, examples=50)
def test_a_grammars_tree_survives_printing(meaning):
    language = Language("sexpr", grammar_of(GRAMMAR))
    assert language.write(language.tree(meaning)) == meaning


@holds_for(scenarios, examples=50)
def test_records_survive_printing(scenario):
    assert records.read(records.write(scenario)) == scenario


@holds_for(anything_like(terms.map(prefix.write) | terms.map(infix.write)))
def test_damaged_lambda_terms_are_read_or_refused(meaning):
    use(Language("lambda"), meaning)


@holds_for(anything_like(prolog_trees.map(prolog.write)))
def test_damaged_prolog_is_read_or_refused(meaning):
    use(Language("prolog"), meaning)


@holds_for(anything_like(funql | sexprs | scenarios.map(records.write)))
def test_any_notation_reads_or_refuses_damaged_trees_and_records(meaning):
    with contextlib.suppress(InputError):
        assert detect([meaning]) in NOTATIONS
    for notation in NOTATIONS:
        use(Language(notation), meaning)


@holds_for(damaged(st.just(GRAMMAR)), anything_like(orders))
def test_damaged_grammars_and_their_meanings_are_read_or_refused(grammar, meaning):
    language = Language("sexpr", grammar_of(GRAMMAR))
    with contextlib.suppress(InputError):
        language = Language("sexpr", grammar_of(grammar))
    use(language, meaning)
