"""From syntax trees to typed terms: types come from suffixes where given, and else from use."""

import functools
import re
from collections.abc import Sequence

from distgen.errors import InputError
from distgen.meaning import types
from distgen.meaning.syntax import Binding, Call, Syntax, check_width, too_deep, unescaped
from distgen.meaning.terms import COMMUTATIVE, Constant, Lambda, Term, Variable, Watch, apply, checked, type_of
from distgen.meaning.types import ENTITY, TRUTH

_SUFFIXED = re.compile(r"(.+):(<.+>|[^\W\d]\w*)")
_LOGICAL_TYPES = dict.fromkeys(COMMUTATIVE, types.CONNECTIVE) | {"not": "<t,t>"}
_TRUTH_VALUED = frozenset({"exists", "forall"})
_REDUCTION_BUDGET, _STEP = 5_000_000, 100  # characters of keys that may be built, and what a step counts for besides


@functools.lru_cache(maxsize=16384)
def split_symbol(symbol: str) -> tuple[str, str]:
    """The name and the type (or the empty string) in `texas:s`, `_flight`, `dl:_al` or `'new york'`."""
    suffixed = _SUFFIXED.fullmatch(symbol)
    name, type_ = (suffixed[1], suffixed[2].removeprefix("_")) if suffixed else (symbol, "")
    if type_ and (type_.count("<") > 50 or not types.is_type(type_)):
        raise InputError(f"'{type_}' is not a type; write one such as e, city or <e,<e,t>>")
    if len(name) > 1 and name[0] == name[-1] and name[0] in "'\"":
        return unescaped(name[1:-1]), type_
    return name.removeprefix("_") or name, type_


def elaborate(tree: Syntax) -> Term:
    """The beta-normal typed term that a closed syntax tree stands for."""
    spent = 0

    def watch(terms: Sequence[Term]) -> None:
        nonlocal spent
        spent += _STEP + sum(len(term.key) for term in terms)
        if spent > _REDUCTION_BUDGET:
            raise InputError("the meaning grows too large when its lambdas are applied; write it in reduced form")

    try:
        return checked(_elaborate(tree, (), (), ENTITY, watch))
    except RecursionError:  # a reduction can nest far deeper than its source
        raise too_deep() from None


def _elaborate(tree: Syntax, names: tuple[str, ...], scope: tuple[str, ...], expected: str, watch: Watch) -> Term:
    """Variable i is called `names[i]` and has type `scope[i]`. An untyped head yields `expected`."""
    if isinstance(tree, Binding):
        type_ = tree.type or _type_from_use(tree.variable, tree.body)
        body_type = (types.parts(expected) or ("", TRUTH))[1]
        return Lambda(type_, _elaborate(tree.body, (tree.variable, *names), (type_, *scope), body_type, watch))
    head, trees = (tree.function, tree.arguments) if isinstance(tree, Call) else (tree, ())
    check_width(len(trees))
    is_constant = isinstance(head, str) and head not in names
    name = split_symbol(head)[0] if isinstance(head, str) and is_constant else ""
    arguments = [
        _elaborate(argument, names, scope, _expected_of(argument, name, position), watch)
        for position, argument in enumerate(trees)
    ]
    function: Term
    if not isinstance(head, str):
        function = _elaborate(head, names, scope, expected, watch)
    elif is_constant:
        function = _constant(head, [type_of(argument, scope) for argument in arguments], expected)
    else:
        function = Variable(names.index(head))
    _check_application(head, type_of(function, scope), [type_of(argument, scope) for argument in arguments])
    return apply(function, arguments, None if isinstance(head, str) else watch)


def _expected_of(argument: Syntax, function_name: str, position: int) -> str:
    """A quantifier restricts its variable with its first argument and measures it with the others."""
    if isinstance(argument, Binding):
        return types.function_type([ENTITY], ENTITY if position else TRUTH)
    return TRUTH if function_name in _LOGICAL_TYPES else ENTITY


def _constant(symbol: str, argument_types: list[str], expected: str) -> Constant:
    if symbol.startswith("$") and symbol[1:].isdigit():
        raise InputError(f"the variable {symbol} is not bound; bind it with lambda or a quantifier")
    name, suffix = split_symbol(symbol)
    if name in _LOGICAL_TYPES and argument_types:
        return Constant(name, _LOGICAL_TYPES[name], symbol)
    if types.parts(suffix):
        return Constant(name, suffix, symbol)
    result = suffix or (TRUTH if name in _TRUTH_VALUED and argument_types else expected)
    return Constant(name, types.function_type([types.unsorted(t) for t in argument_types], result), symbol)


def _check_application(head: Syntax, function_type: str, argument_types: list[str]) -> None:
    """Refuse surplus arguments, and a redex of the wrong order, whose reduction might never end."""
    label = f"'{head}'" if isinstance(head, str) else "a function"
    if types.applied(function_type, len(argument_types)) is None:
        raise InputError(
            f"{label} has type {function_type} but is given {len(argument_types)} argument(s); "
            "correct the type or the arguments"
        )
    for position, given in enumerate(argument_types):
        wanted = (types.parts(types.applied(function_type, position) or "") or (ENTITY,))[0]
        if not isinstance(head, str) and _shape(wanted) != _shape(given):
            raise InputError(f"{label} wants a {wanted} but is given a {given}; correct the variable's type")


def _shape(type_: str) -> str:
    return re.sub(r"[^<>,]+", "", type_)


def _type_from_use(variable: str, tree: Syntax) -> str:
    """A predicate if the variable is applied somewhere in the tree; else an entity."""
    if isinstance(tree, Binding):
        return ENTITY if tree.variable == variable else _type_from_use(variable, tree.body)
    if isinstance(tree, str):
        return ENTITY
    if tree.function == variable:
        return types.function_type([ENTITY] * len(tree.arguments), TRUTH)
    uses = (_type_from_use(variable, child) for child in (tree.function, *tree.arguments))
    return next((type_ for type_ in uses if type_ != ENTITY), ENTITY)
