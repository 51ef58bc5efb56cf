"""Meanings just inside the stated limits are read, and those beyond are refused."""

import json

import pytest

from distgen.errors import InputError
from distgen.meaning.language import Language
from distgen.meaning.tree_grammar import TreeGrammar

TWICE = "(λf:<{0},{0}>.λx:{0}.f(f(x)))"


def joined(pattern, count, separator=","):
    return separator.join(pattern.format(n, n + 1) for n in range(count))


def tower(height, function):
    """Church's two, raised to its own power so many times, applied to a function."""
    types = ["e"]
    while len(types) < height:
        types.append(f"<{types[-1]},{types[-1]}>")
    return "".join(map(TWICE.format, reversed(types))).join("[]") + f"({function})(a)"


def read(notation, meaning):
    language = Language(notation)
    language.learn(meaning)
    return language.reader.values(meaning), language.reader.shape(meaning)


@pytest.mark.parametrize(
    ("notation", "build", "limit", "message"),
    [
        ("lambda", lambda n: "(f " * n + "a" + ")" * n, 100, "nested over 100"),
        ("infix", lambda n: "f(" * n + "a" + ")" * n, 99, "nested over 100"),
        ("funql", lambda n: "f(" * n + "7" + ")" * n, 100, "nested over 100"),
        ("sexpr", lambda n: "(f 1 2 " * n + "7" + ")" * n, 50, "nested over 100"),
        ("lambda", lambda n: f"(and {joined('(p c{})', n, ' ')})", 40, "over 40 arguments"),
        ("infix", lambda n: f"[p(a) & p(b)] & {joined('p(c{})', n - 2, '&')}", 40, "over 40 arguments"),
        ("prolog", lambda n: f"q(A,({joined('p(A,c{})', n)}))", 40, "over 40 arguments"),
        ("funql", lambda n: f"f({joined('{}', n)})", 40, "over 40 arguments"),
        ("funql", lambda n: f"f('{'w ' * 400}', '{'w ' * 400}', '{'w ' * (n - 811)}')", 1000, "over 1000 tokens"),
        ("sexpr", lambda n: f"(f {joined('w{}', n, ' ')})", 40, "over 40 arguments"),
        ("lambda", lambda n: f"(p {'a' * n})", 1000, "over 1,000 characters"),
        ("records", lambda n: json.dumps([{"a": 1}] * n), 200, "over 200 records"),
        ("records", lambda n: json.dumps(dict.fromkeys(range(n), 1)), 1000, "1000 fields"),
        ("records", lambda n: json.dumps({"a": "b" * n}), 1000, "over 1,000 characters"),
    ],
)
def test_a_limit_is_where_it_is_said_to_be(notation, build, limit, message):
    assert read(notation, build(limit))
    for size in (limit + 1, 20 * limit):
        with pytest.raises(InputError, match=message if size == limit + 1 else None):
            read(notation, build(size))


@pytest.mark.parametrize(
    ("notation", "meaning"),
    [
        ("infix", tower(4, "λx.g(x, x)")),
        ("infix", tower(4, "λx.g(x)")),
        ("infix", "f" + "(a)" * 330),
        ("infix", "[a | b & c < " * 99 + "d" + "]" * 99),
        ("infix", "' " + "\\' " * 100_000),
        ("prolog", f"q(A,({joined('p(V{0},V{0},W{0},W{0})', 26)}))"),
        ("prolog", "q(A," + "\\+p(_,_," * 49 + "A" + ")" * 50),
        ("records", "[" * 100_000),
        ("records", '{"a": ' + "9" * 5000 + "}"),
        ("records", '{"a": "\\ud800"}'),
    ],
    ids=lambda value: value[:12],
)
def test_what_would_blow_up_is_refused(notation, meaning):
    with pytest.raises(InputError):
        read(notation, meaning)


def test_a_modest_reduction_is_carried_out():
    language = Language("infix")
    assert language.term(tower(3, "λx.g:e(x)")) == language.term("g(" * 16 + "a" + ")" * 16)


def test_interchangeable_variables_have_one_canonical_form():
    goals = [f"p(A,V{n},V{n})" for n in range(30)]
    forms = (f"q(A,({','.join(order)}))" for order in (goals, goals[::-1]))
    assert len(set(map(Language("prolog").canonical, forms))) == 1


@pytest.mark.parametrize("rule", ["a *n:S", "*n:S a", "*n:S *n:S"])
def test_a_grammar_cannot_nest_without_bound_where_there_are_no_brackets(rule):
    grammar = TreeGrammar(("grammar", f"*n:S -> ({{ {side} }})") for side in (rule, "a"))
    assert grammar.parse(["a"] * 20)
    with pytest.raises(InputError):
        grammar.parse(["a"] * 1000)
