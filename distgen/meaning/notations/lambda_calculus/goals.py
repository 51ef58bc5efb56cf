"""Lambda terms as Prolog goals and back, so that a parser of Prolog learns lambda calculus too.

`(population:i texas:s)` is, in outline, `answer(A,(population(B,A),const(B,s('texas'))))`: every entity is a
variable, which a conjunct defines. An existential is left out if its narrowest scope is the right one.
A functor spells a constant and the shape of its arguments, so reading needs no table.
"""

import itertools
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple
from urllib.parse import unquote

from distgen.errors import InputError
from distgen.meaning.inference import elaborate, split_symbol
from distgen.meaning.notations.prolog import syntax as prolog_syntax
from distgen.meaning.notations.prolog.syntax import Compound, Tree, Var, conjuncts, variables
from distgen.meaning.syntax import Binding, Call, Syntax
from distgen.meaning.terms import Application, Constant, Lambda, Term, Variable, type_of
from distgen.meaning.types import ENTITY, TRUTH

_ANSWER, _CONSTANT = "answer", "const"
_PREDICATE, _FUNCTION, _SORT = "p", "f", "s"  # the first letters of all other functors

_Scope = tuple[tuple[str, str], ...]  # the name and the type of each variable, the innermost first


class Connectives(NamedTuple):
    """As the corpus spells them; empty if it has none."""

    conjunction: str = "and"
    existential: str = "exists"


def split_value(spelling: str) -> tuple[str, str]:
    """The functor of a constant's sort, and what stands in quotes under it."""
    name = spelling.rpartition(":")[0] if split_symbol(spelling)[1] else spelling
    quoted = re.sub(r"[%'\"\\\s*]", lambda found: "".join(f"%{byte:02x}" for byte in found[0].encode()), name)
    return _functor(_SORT, [spelling.removeprefix(name)]), quoted


def write(term: Term, connectives: Connectives) -> str:
    """A form from which `read` gives the term again."""
    short = _Writer(keep_existentials=False).form(term)
    try:
        if read(short, connectives) == term:
            return short
    except InputError:
        pass
    return _Writer(keep_existentials=True).form(term)


def read(form: str, connectives: Connectives) -> Term:
    """Raises InputError for goals that no term gives, such as two definitions of one variable."""
    tree = prolog_syntax.parse(form)
    assert isinstance(tree, Compound)
    return elaborate(_Reader(tree, connectives).syntax())


def readable(goals: str) -> str:
    """Part of a form, with the spelling of its constant for each functor."""
    return unquote(re.sub(r"\b[pfs]\w*?_(?:9|3a)_\w*", lambda functor: _fields(functor[0])[0], goals))


def _functor(kind: str, fields: Sequence[str]) -> str:
    return kind + re.sub(r"[^A-Za-z0-9]", lambda found: f"_{ord(found[0]):x}_", "\t".join(fields))


def _fields(functor: str) -> list[str]:
    return re.sub(r"_([0-9a-f]+)_", lambda found: chr(int(found[1], 16)), functor[1:]).split("\t")


def _is(term: Term, name: str) -> bool:
    return isinstance(term, Application) and isinstance(term.function, Constant) and term.function.name == name


class _Writer:
    def __init__(self, keep_existentials: bool) -> None:
        self._keep_existentials = keep_existentials
        self._fresh = (f"V{number}" for number in itertools.count())

    def form(self, term: Term) -> str:
        if isinstance(term, Lambda) and type_of(term) == "<e,t>":
            answer = next(self._fresh)
            goals = self._goals(term.body, ((answer, ENTITY),))
        elif isinstance(term, Lambda) or (isinstance(term, Application) and type_of(term) == TRUTH):
            return self._literals("", [term], ())[0]
        else:
            answer, goals = self._defined(term, ())
        return f"{_ANSWER}({answer},({','.join(goals)}))"

    def _goals(self, term: Term, scope: _Scope) -> list[str]:
        if isinstance(term, Application) and _is(term, "and"):
            return [goal for argument in term.arguments for goal in self._goals(argument, scope)]
        match term:
            case Application(_, (Lambda(type_, body),)) if _is(term, "exists") and not self._keep_existentials:
                return self._goals(body, ((next(self._fresh), type_), *scope))
        return self._call(term, scope)

    def _defined(self, term: Term, scope: _Scope) -> tuple[str, list[str]]:
        """A new variable, and the goals that make it stand for the term."""
        name = next(self._fresh)
        if isinstance(term, Constant):
            return name, ["{}({},{}('{}'))".format(_CONSTANT, name, *split_value(term.spelling))]
        return name, self._call(term, scope, name)

    def _call(self, term: Term, scope: _Scope, result: str = "") -> list[str]:
        """Without a constant at its head, the first argument is applied to the others."""
        if not isinstance(term, Application):
            return self._literals("", [term], scope, result)
        if isinstance(term.function, Constant):
            return self._literals(term.function.spelling, term.arguments, scope, result)
        return self._literals("", [term.function, *term.arguments], scope, result)

    def _literals(self, head: str, arguments: Sequence[Term], scope: _Scope, result: str = "") -> list[str]:
        """A shape lists the types that an argument binds, then whether its body is a goal or an entity."""
        shapes, written, definitions = [], list[str](), list[str]()
        for argument in arguments:
            body, bound = argument, list[tuple[str, str]]()
            while isinstance(body, Lambda):
                bound, body = [*bound, (next(self._fresh), body.type)], body.body
            inner = (*reversed(bound), *scope)
            is_goal = isinstance(body, Application) and type_of(body, tuple(t for _, t in inner)) == TRUTH
            shapes.append(" ".join([*(type_ for _, type_ in bound), TRUTH if is_goal else ENTITY]))
            written += [name for name, _ in bound]
            if is_goal:
                written.append(f"({','.join(self._goals(body, inner))})")
            elif isinstance(body, Variable) and not bound:
                written.append(inner[body.index][0])
            else:
                name, goals = self._defined(body, inner)
                written += [name, f"({','.join(goals)})"] if bound else [name]
                definitions += [] if bound else goals
        functor = _functor(_FUNCTION if result else _PREDICATE, [head, *shapes])
        return [f"{functor}({','.join([*written, *[result] * bool(result)])})", *definitions]


class _Literal(NamedTuple):
    head: str
    arguments: tuple["_Argument", ...]


class _Argument(NamedTuple):
    bound: tuple[tuple[str, str], ...]  # names and types, the outermost first
    body: "str | _Literal | list[_Literal]"  # a variable, an entity, or a conjunction


class _Reader:
    """Puts each definition in its variable's place, then binds the variables that are left."""

    def __init__(self, tree: Compound, connectives: Connectives) -> None:
        self._tree, self._connectives = tree, connectives
        self._definitions: dict[Tree, Compound] = {}
        self._declared: set[str] = set()
        self._uses = Counter(variables(tree))
        self._find_definitions(tree)

    def syntax(self) -> Syntax:
        if self._tree.name != _ANSWER:
            return self._call(self._literal(self._tree), frozenset())
        answer, goals = self._tree.arguments
        if answer in self._definitions:
            return self._argument(_Argument((), self._value(answer, goals)), frozenset())
        return self._argument(_Argument((self._declare(answer, ENTITY),), self._goals(goals)), frozenset())

    def _find_definitions(self, tree: Compound) -> None:
        if _defines(tree):
            variable = tree.arguments[0 if tree.name == _CONSTANT else -1]
            _require(variable not in self._definitions and isinstance(variable, Var) and self._uses[variable] == 2)
            self._definitions[variable] = tree
        for argument in tree.arguments:
            if isinstance(argument, Compound):
                self._find_definitions(argument)

    def _declare(self, variable: Tree, type_: str) -> tuple[str, str]:
        assert isinstance(variable, Var)
        _require(variable not in self._definitions and variable.name not in self._declared)
        self._declared.add(variable.name)
        return f"${variable.name}", type_

    def _goals(self, tree: Tree) -> list[_Literal]:
        found = [self._literal(goal) for goal in conjuncts(tree) if not _defines(goal)]
        _require(bool(found))
        return found

    def _value(self, variable: Tree, definitions: Tree | None = None) -> str | _Literal:
        assert isinstance(variable, Var)
        _require(definitions is None or all(map(_defines, conjuncts(definitions))))
        return self._literal(self._definitions[variable]) if variable in self._definitions else f"${variable.name}"

    def _literal(self, tree: Tree) -> _Literal:
        assert isinstance(tree, Compound)
        if tree.name == _CONSTANT:
            value = tree.arguments[1]
            assert isinstance(value, Compound)
            return _Literal(unquote(str(value.arguments[0])) + _fields(value.name)[0], ())
        (head, *shapes), given, arguments = _fields(tree.name), iter(tree.arguments), []
        for *types, kind in map(str.split, shapes):
            bound = tuple(self._declare(next(given), type_) for type_ in types)
            first = next(given)
            body = self._goals(first) if kind == TRUTH else self._value(first, next(given) if bound else None)
            arguments.append(_Argument(bound, body))
        return _Literal(head, tuple(arguments))

    def _call(self, literal: _Literal, bound: frozenset[str]) -> Syntax:
        head, *rest = [literal.head] * bool(literal.head) + [self._argument(a, bound) for a in literal.arguments]
        return Call(head, tuple(rest)) if rest else head

    def _argument(self, argument: _Argument, bound: frozenset[str]) -> Syntax:
        body, bound = argument.body, bound | {name for name, _ in argument.bound}
        if isinstance(body, str):
            _require(body in bound)
            found: Syntax = body
        else:
            found = self._conjunction(body, bound) if isinstance(body, list) else self._call(body, bound)
        for name, type_ in reversed(argument.bound):
            found = Binding(name, type_, found)
        return found

    def _conjunction(self, goals: list[_Literal], bound: frozenset[str]) -> Syntax:
        """Binds first a variable that is near to the bound ones, so that chains nest outside in."""
        known = bound | {f"${name}" for name in self._declared}
        uses = Counter(name for goal in goals for name in _names(goal) if name not in known)
        inner = [Counter(name for goal in own for name in _names(goal)) for goal in goals for own in _inner(goal)]
        here = [name for name, count in uses.items() if all(own[name] < count for own in inner)]
        if not here:
            return self._joined([self._call(goal, bound) for goal in goals])
        _require(bool(self._connectives.existential))
        near = {name for goal in goals if bound.intersection(_names(goal)) for name in _names(goal)}
        chosen = min(here, key=lambda name: name not in near)
        reached = {chosen}
        for _ in here:
            reached |= {name for goal in goals if reached.intersection(_names(goal)) for name in _names(goal)} - known
        inside = [goal for goal in goals if reached.intersection(_names(goal))]
        outside = [goal for goal in goals if goal not in inside]
        body = Binding(chosen, ENTITY, self._conjunction(inside, bound | {chosen}))
        rest = [self._conjunction(outside, bound)] if outside else []
        return self._joined([*rest, Call(self._connectives.existential, (body,))])

    def _joined(self, parts: list[Syntax]) -> Syntax:
        _require(len(parts) == 1 or bool(self._connectives.conjunction))
        return parts[0] if len(parts) == 1 else Call(self._connectives.conjunction, tuple(parts))


def _defines(tree: Tree) -> bool:
    return isinstance(tree, Compound) and (tree.name == _CONSTANT or tree.name[0] == _FUNCTION)


def _names(literal: _Literal) -> Iterator[str]:
    for _, body in literal.arguments:
        for part in body if isinstance(body, list) else [body]:
            yield from [part] if isinstance(part, str) else _names(part)


def _inner(literal: _Literal) -> Iterator[list[_Literal]]:
    """The outermost conjunctions within it."""
    for _, body in literal.arguments:
        if not isinstance(body, str):
            yield from [body] if isinstance(body, list) else _inner(body)


def _require(condition: bool) -> None:
    if not condition:
        raise InputError("these goals spell no lambda term")
