"""Forests of lambda terms, whose every tree reduces to the term."""

import itertools

import pytest

from distgen.meaning.forest import build_forest
from distgen.meaning.notations.lambda_calculus.reader import read
from distgen.meaning.terms import apply
from tests.generated import lambda_form


def reductions(forest, node):
    """What each tree under a node reduces to."""
    for functor, children in forest.productions[node]:
        for pieces in itertools.product(*(list(reductions(forest, child)) for child in children)):
            yield apply(functor, pieces)


def size(forest):
    return sum(map(len, forest.productions))


def conjunction(order):
    return read(f"(lambda $0 e (and {' '.join(f'(p{n}:t $0 c{n}:e)' for n in order)}))")


@pytest.mark.parametrize("seed", range(60))
def test_every_tree_of_a_forest_reduces_to_its_input(seed):
    term = read(lambda_form(seed, size=3))
    forest = build_forest(term, 60)
    assert set(reductions(forest, -1)) == {term}


@pytest.mark.parametrize("budget", [10, 100, 2000])
@pytest.mark.parametrize("seed", range(40))
def test_every_production_of_a_large_forest_reduces_to_its_node(seed, budget):
    forest = build_forest(term := read(lambda_form(seed, size=9)), budget)
    assert forest.terms[-1] == term
    for node, productions in enumerate(forest.productions):
        assert productions
        for functor, children in productions:
            assert len(children) <= 2 and all(child < node for child in children)
            assert apply(functor, [forest.terms[child] for child in children]) == forest.terms[node]
            assert functor.content <= 1


def test_the_papers_tree_is_in_the_forest():
    forest = build_forest(read("λx.state(x) ∧ ∃y.[loc(miss_r, y) ∧ state(y) ∧ next_to(y, x)]"), 1000)
    functors = {functor for productions in forest.productions for functor, _ in productions}
    figure_2 = ["λx.state(x)", "λy.λx.loc(y, x)", "λx.λy.next_to(y, x)", "miss_r"]
    assert set(map(read, figure_2)) <= functors
    assert any(functor.content == 0 and len(children) == 2 for functor, children in forest.productions[-1])


def test_a_small_conjunction_splits_in_every_way():
    forest = build_forest(read("λx.p(x) ∧ q(x) ∧ r(x) ∧ s(x)"), 1000)
    assert len(forest.terms) == 2**4 - 1


@pytest.mark.parametrize("width", [7, 15, 40])
def test_a_wide_conjunction_is_narrowed_to_the_budget(width):
    assert size(build_forest(conjunction(range(width)), 250)) <= 250


def test_a_narrowed_forest_does_not_depend_on_the_written_order():
    assert build_forest(conjunction(range(7)), 300) == build_forest(conjunction([3, 0, 6, 1, 5, 2, 4]), 300)


def test_a_narrowed_forest_groups_conjuncts_that_are_said_together():
    positions = {f"c{n}:e": place for place, n in enumerate([0, 6, 1, 2, 3, 4, 5])}
    terms = build_forest(conjunction(range(7)), 500, positions).terms
    assert conjunction([0, 6]) in terms and conjunction([0, 5]) not in terms


def test_a_known_context_is_attached_where_it_fits():
    context = read("λy.λx.loc(y, x) ∧ state(x)")
    forest = build_forest(read("λx.state(x) ∧ loc(miss_r, x)"), 100, contexts={f"{context.key} ◁"})
    assert (context, (forest.terms.index(read("miss_r")),)) in forest.productions[-1]
