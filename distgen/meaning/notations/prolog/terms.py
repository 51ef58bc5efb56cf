"""Prolog forms as typed lambda terms, with every variable but the answer bound at its narrowest scope."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from distgen.errors import InputError
from distgen.meaning import types
from distgen.meaning.notations.prolog.canonical_form import rank_variables
from distgen.meaning.notations.prolog.syntax import (
    AND,
    ANONYMOUS,
    NOT,
    Compound,
    Tree,
    Var,
    conjuncts,
    parse,
    variables,
    write,
)
from distgen.meaning.syntax import MAX_NESTING, too_deep
from distgen.meaning.terms import Constant, Lambda, Term, Variable, apply, checked
from distgen.meaning.trees import is_number
from distgen.meaning.types import ENTITY, TRUTH

_AND = Constant("and", types.CONNECTIVE)
_NOT = Constant("not", "<t,t>")
_EXISTS = Constant("exists", "<<e,t>,t>")
_OPEN = Constant("_", "<e,e>")  # an argument left open before others; a function, so that it is no value
_EMPTY, _LAST, _MORE = Constant("[]", "<e,e>"), "[_]", "[_|_]"  # of a list
_ATOM, _INNER = "atom_", "()"  # the type of a number in quotes, and the function that marks a repeated functor


class _Scope(NamedTuple):
    bound: tuple[Var, ...]  # the innermost first
    ranks: Mapping[str, int]  # settle which of two equally near variables is bound first

    def binding(self, variable: Var) -> "_Scope":
        if len(self.bound) >= MAX_NESTING // 2:
            raise InputError(f"the meaning chains over {MAX_NESTING // 2} variables; split it into smaller ones")
        return _Scope((variable, *self.bound), self.ranks)

    def unbound(self, tree: Tree) -> set[Var]:
        return set(variables(tree)).difference(self.bound)


def read(text: str, usual_head: str | None = None) -> Term:
    """`head(Var, Goal)` is a lambda over Var, any other form with variables a truth value, and the rest entities.

    If a `usual_head` is given, any other head is kept, as a function of that lambda.
    """
    try:
        term = _form(tree := parse(text))
        if usual_head is not None and (head := head_of(tree)) not in ("", usual_head):
            term = apply(Constant(head, "<<e,t>,e>", write(head)), [term])
        return checked(term, MAX_NESTING + MAX_NESTING // 2)  # a level more for each variable
    except RecursionError:  # each variable and negation adds levels to those of the brackets
        raise too_deep() from None


def head_of(tree: Tree) -> str:
    """`answer` in `answer(A,state(A))`; empty if the form does not ask for a variable."""
    match tree:
        case Compound(name, (Var(), Compound())) if name != AND:
            return name
    return ""


def _form(tree: Tree) -> Term:
    scope = _Scope((), rank_variables(tree))
    match tree:
        case Compound(_, (Var() as answer, goal)) if head_of(tree):
            return Lambda(ENTITY, _goals(conjuncts(goal), scope.binding(answer)))
    return _argument(tree, scope) if isinstance(tree, Compound) else _goals((tree,), scope)


def _goals(goals: Sequence[Tree], scope: _Scope) -> Term:
    return apply(_AND, [_group(group, scope) for group in _groups(goals, scope)])


def _groups(goals: Sequence[Tree], scope: _Scope) -> list[list[Tree]]:
    """The goals that unbound variables connect, in their written order."""
    unbound = [scope.unbound(goal) for goal in goals]
    groups: list[tuple[list[int], set[Var]]] = []
    for position, own in enumerate(unbound):
        joined = [group for group in groups if group[1] & own]
        groups = [group for group in groups if not group[1] & own]
        members = sorted([position, *(member for group in joined for member in group[0])])
        groups.append((members, own.union(*(group[1] for group in joined))))
    return [[goals[member] for member in members] for members in sorted(group[0] for group in groups)]


def _group(goals: Sequence[Tree], scope: _Scope) -> Term:
    """Binds first the shared variable that is nearest to the bound ones, so that chains nest outside in."""
    if len(goals) == 1:
        return _goal(goals[0], scope)
    uses = Counter(variable for goal in goals for variable in scope.unbound(goal))
    near = {variable for goal in goals if set(variables(goal)) & set(scope.bound) for variable in variables(goal)}
    shared = (variable for variable, count in uses.items() if count > 1)
    return _exists(min(shared, key=lambda v: (v not in near, scope.ranks[v.name])), goals, scope)


def _exists(variable: Var, goals: Sequence[Tree], scope: _Scope) -> Term:
    return apply(_EXISTS, [Lambda(ENTITY, _goals(goals, scope.binding(variable)))])


def _goal(goal: Tree, scope: _Scope) -> Term:
    if isinstance(goal, str):
        return Constant(goal, TRUTH, write(goal))
    if not isinstance(goal, Compound):
        raise InputError(f"{write(goal)} is not a goal; write a predicate with its arguments, such as state(A)")
    if goal.name == NOT:
        return apply(_NOT, [_goals(conjuncts(goal.arguments[0]), scope)])
    if ANONYMOUS in goal.arguments:
        return _goal(_name_anonymous(goal, len(scope.bound)), scope)
    if own := _own_variables(goal, scope):
        return _exists(own[0], (goal,), scope)
    return _call(goal.name, [_argument(argument, scope) for argument in goal.arguments], goal.arguments, TRUTH)


def _name_anonymous(goal: Compound, depth: int) -> Compound:
    named = (Var(f"{depth}.{i}") if tree == ANONYMOUS else tree for i, tree in enumerate(goal.arguments))
    return Compound(goal.name, tuple(named))


def _own_variables(goal: Compound, scope: _Scope) -> list[Var]:
    """The unbound variables that no single inner goal holds all the uses of."""
    direct = [v for tree in goal.arguments if not _is_goal(tree) for v in variables(tree) if v not in scope.bound]
    uses = Counter(variable for tree in goal.arguments for variable in scope.unbound(tree))
    return direct or sorted((v for v, count in uses.items() if count > 1), key=lambda v: scope.ranks[v.name])


def _is_goal(tree: Tree) -> bool:
    return isinstance(tree, Compound) and (tree.name in (AND, NOT) or any(variables(tree)))


def _argument(tree: Tree, scope: _Scope) -> Term:
    if _is_goal(tree):
        return _goals(conjuncts(tree), scope)
    if isinstance(tree, Var):
        if tree not in scope.bound:
            raise InputError(f"the variable {tree.name} is in no goal; make it the argument of a predicate")
        return Variable(scope.bound.index(tree))
    if isinstance(tree, tuple):
        return _list(tree, scope)
    if isinstance(tree, Compound):
        return _entity(tree, scope)
    is_quoted_number = isinstance(tree, str) and is_number(tree)
    return Constant(_name(tree), _ATOM if is_quoted_number else ENTITY, write(tree))


def _list(items: Sequence[Tree], scope: _Scope) -> Term:
    """Each item but the last is a function of those after it."""
    if not items:
        return _EMPTY
    first, rest = _argument(items[0], scope), [_list(items[1:], scope)] if items[1:] else []
    return _call(_MORE if rest else _LAST, [first, *rest], [items[0], *[()] * len(rest)], ENTITY)


def _entity(tree: Compound, scope: _Scope) -> Term:
    """`cityid(austin,_)` is the constant `austin:cityid`; `cityid(austin,tx)` applies `cityid` to that and `tx`."""
    given = list(tree.arguments)
    while given and given[-1] == ANONYMOUS:
        given.pop()
    arguments = [_OPEN if argument == ANONYMOUS else _argument(argument, scope) for argument in given]
    if given and isinstance(first := given[0], Compound) and first.name == tree.name and len(given) > 1:
        arguments[0] = _call(_INNER, arguments[:1], given[:1], ENTITY)  # or `f(f(a),b)` would be `f(a,b)`
    if given and isinstance(given[0], str) and tree.name.isidentifier() and tree.name not in (ENTITY, _ATOM):
        arguments[0] = Constant(given[0], tree.name, write(tree if len(given) == 1 else given[0]))
        if len(given) == 1:
            return arguments[0]
    return _call(tree.name, arguments, given, ENTITY)


def _call(name: str, arguments: Sequence[Term], sources: Sequence[Tree], result: str) -> Term:
    parameters = [TRUTH if _is_goal(source) else ENTITY for source in sources]
    return apply(Constant(name, types.function_type(parameters, result), write(name)), arguments)


def _name(atomic: str | int | float) -> str:
    return atomic if isinstance(atomic, str) else write(atomic)
