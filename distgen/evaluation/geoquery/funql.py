"""Translates FunQL (Kate et al. 2005) into Prolog: each expression becomes goals that hold of its members."""

import itertools
from collections.abc import Iterator

from distgen.evaluation.geoquery.geobase import SIGNATURES
from distgen.evaluation.geoquery.goals import NAMING, SUPERLATIVES
from distgen.evaluation.geoquery.values import QueryError
from distgen.meaning.notations.prolog.prolog import AND, NOT, Compound, Tree, Var, conjuncts, write

_BINARY = [name for name, arity in SIGNATURES if arity == 2]
_LINKS = {  # the relation, and whether the members of the result are its first argument
    **{f"{name}_1": (name, False) for name in _BINARY},
    **{f"{name}_2": (name, True) for name in _BINARY},
    "len": ("len", False),
    "size": ("size", False),
    "longer": ("longer", True),
    "shorter": ("shorter", True),
}


def to_prolog(tree: Tree) -> Compound:
    match tree:
        case Compound("answer", (expression,)):
            fresh = (Var(f"V{number}") for number in itertools.count())
            answer = next(fresh)
            return _call("answer", answer, _goal(expression, answer, fresh))
    raise QueryError("a query without variables must be answer(Expression); wrap it in answer(...)")


def _call(name: str, *arguments: Tree) -> Compound:
    return Compound(name, arguments)


def _both(first: Tree, second: Tree) -> Compound:
    return _call(AND, *conjuncts(first), *conjuncts(second))


def _goal(tree: Tree, member: Var, fresh: Iterator[Var]) -> Compound:
    match tree:
        case int() | float():
            return _call("const", member, tree)
        case Compound(name, _) if name in NAMING:
            return _call("const", member, tree)
        case Compound("intersection", (first, second)):
            return _both(_goal(first, member, fresh), _goal(second, member, fresh))
        case Compound("exclude", (first, second)):
            return _both(_goal(first, member, fresh), _call(NOT, _goal(second, member, fresh)))
        case Compound(name, (inner,)):
            return _function(name, inner, member, fresh)
        case Compound(name, arguments):
            raise _unknown(name, len(arguments))
    raise QueryError(f"{write(tree)} is not a set; write one such as state(all) or stateid('texas')")


def _function(name: str, inner: Tree, member: Var, fresh: Iterator[Var]) -> Compound:
    if (name, 1) in SIGNATURES:
        return _call(name, member) if inner == "all" else _both(_call(name, member), _goal(inner, member, fresh))
    if name == "each":
        return _goal(inner, member, fresh)
    if name in SUPERLATIVES:
        return _call(name, member, _goal(inner, member, fresh))
    if name in ("most", "fewest"):
        goal = _goal(inner, member, fresh)
        return _call(name, member, _counted(name, goal, member), goal)
    other = next(fresh)
    if name in _LINKS:
        return _both(_link(name, member, other), _goal(inner, other, fresh))
    if name in ("count", "sum"):
        return _call(name, other, _goal(inner, other, fresh), member)
    if name not in ("largest_one", "smallest_one"):
        raise _unknown(name, 1)
    if not (isinstance(inner, Compound) and inner.name in _LINKS and len(inner.arguments) == 1):
        raise QueryError(f"{name} has no measure to compare by; write {name}(population_1(...)) or the like")
    goal = _both(_link(inner.name, other, member), _goal(inner.arguments[0], member, fresh))
    return _call(name.removesuffix("_one"), other, goal)


def _link(function: str, result: Var, argument: Var) -> Compound:
    relation, result_first = _LINKS[function]
    return _call(relation, result, argument) if result_first else _call(relation, argument, result)


def _counted(function: str, goal: Tree, member: Var) -> Tree:
    """What the outermost relation links a member to: the rivers, in `most(state(traverse_1(river(all))))`."""
    for conjunct in conjuncts(goal):
        match conjunct:
            case Compound(name, (first, second)) if name in _BINARY and member in (first, second):
                return second if first == member else first
    raise QueryError(f"{function} has no relation to count by; write {function}(state(next_to_2(...))) or the like")


def _unknown(name: str, arity: int) -> QueryError:
    return QueryError(f"FunQL has no function {write(name)} of {arity} argument(s); check its spelling and arguments")
