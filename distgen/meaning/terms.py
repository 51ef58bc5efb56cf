"""Immutable typed lambda terms, equal up to the names of variables and the order of conjuncts.

Variables are de Bruijn indices, so names do not exist. Every term carries a canonical spelling, its `key`,
in which conjuncts are sorted; equality, hashing and storage all go through that key.
"""

import functools
import json
import re
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from distgen.meaning import types
from distgen.meaning.syntax import MAX_NESTING, MAX_TOKENS, check_width, too_deep, too_long

COMMUTATIVE = frozenset({"and", "or"})
CONNECTIVES = COMMUTATIVE | {"not"}

_PLAIN_NAME = re.compile(r'[^\s()"#\\:]+')
_KEY_TOKEN = re.compile(r'[()]|(?:"(?:[^"\\]|\\.)*")?[^\s()]+')
_set = object.__setattr__


class Term:
    """What the four kinds of term share."""

    __slots__ = ("content", "free", "key")
    key: str
    free: int  # bit i is set where variable i occurs free
    content: int  # occurrences of non-logical constants

    def _describe(self, key: str, free: int, content: int) -> None:
        _set(self, "key", key)
        _set(self, "free", free)
        _set(self, "content", content)

    def __setattr__(self, name: str, value: Any) -> None:
        raise AttributeError("terms are immutable")

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Term) and self.key == other.key

    def __hash__(self) -> int:
        return hash(self.key)

    def __repr__(self) -> str:
        return self.key

    def __reduce__(self) -> tuple[Any, ...]:
        return type(self), tuple(getattr(self, name) for name in self.__match_args__)  # type: ignore[attr-defined]


class Variable(Term):
    """The variable bound `index` lambdas further out."""

    __slots__ = __match_args__ = ("index",)
    index: int

    def __init__(self, index: int) -> None:
        _set(self, "index", index)
        self._describe(f"#{index}", 1 << index, 0)


class Constant(Term):
    """A name with a type. Its `spelling` in the source serves printing and takes no part in equality.

    Connectives, quantifiers (whatever takes a function first) and operators such as `<` are logical.
    """

    __slots__ = __match_args__ = ("name", "type", "spelling")
    name: str
    type: str
    spelling: str

    def __init__(self, name: str, type_: str, spelling: str = "") -> None:
        _set(self, "name", name)
        _set(self, "type", type_)
        _set(self, "spelling", spelling or name)
        is_operator = type_.startswith("<") and (name in CONNECTIVES or not any(map(str.isalnum, name)))
        quoted = name if _PLAIN_NAME.fullmatch(name) else json.dumps(name, ensure_ascii=False)
        self._describe(f"{quoted}:{type_}", 0, int(not is_operator and not type_.startswith("<<")))


class Application(Term):
    """A function with all its arguments. Build one with `apply`, which also reduces."""

    __slots__ = ("arguments", "commutes", "function")
    __match_args__ = ("function", "arguments")
    function: Term
    arguments: tuple[Term, ...]
    commutes: bool

    def __init__(self, function: Term, arguments: tuple[Term, ...]) -> None:
        commutes = isinstance(function, Constant) and function.type == types.CONNECTIVE
        _set(self, "function", function)
        _set(self, "arguments", arguments)
        _set(self, "commutes", commutes)
        keys, free, content = [], function.free, function.content
        for argument in arguments:
            keys.append(argument.key)
            free |= argument.free
            content += argument.content
        if commutes:
            keys.sort()
        self._describe(f"({function.key} {' '.join(keys)})", free, content)


class Lambda(Term):
    """A function of one variable of the given type."""

    __slots__ = __match_args__ = ("type", "body")
    type: str
    body: Term

    def __init__(self, type_: str, body: Term) -> None:
        _set(self, "type", type_)
        _set(self, "body", body)
        self._describe(f"(\\{type_} {body.key})", body.free >> 1, body.content)


def abstract(parameters: Sequence[str], body: Term) -> Term:
    """`body` under one lambda for each parameter type, the first outermost."""
    for parameter in reversed(parameters):
        body = Lambda(parameter, body)
    return body


Watch = Callable[[Sequence[Term]], None]  # sees the arguments of every step of a reduction, and may stop it


def apply(function: Term, arguments: Sequence[Term], watch: Watch | None = None) -> Term:
    """The beta-normal form of a normal function at normal arguments, with nested conjunctions flattened."""
    if not arguments:
        return function
    if watch:
        watch((function, *arguments))
    if isinstance(function, Lambda):
        return apply(_substitute(function.body, arguments[0], watch), arguments[1:], watch)
    if isinstance(function, Application):
        return apply(function.function, (*function.arguments, *arguments))
    if isinstance(function, Constant) and function.type == types.CONNECTIVE:
        flat: list[Term] = []
        for argument in arguments:
            nested = isinstance(argument, Application) and argument.function == function
            flat += argument.arguments if nested else [argument]  # type: ignore[attr-defined]
        return flat[0] if len(flat) == 1 else Application(function, tuple(flat))
    return Application(function, tuple(arguments))


def rewrite(term: Term, visit: Callable[[Term, int], Term | None], depth: int = 0, watch: Watch | None = None) -> Term:
    """The traversal under every operation: replace what `visit(subterm, lambdas above)` has an answer for."""
    replacement = visit(term, depth)
    if replacement is not None:
        return replacement
    if isinstance(term, Lambda):
        return Lambda(term.type, rewrite(term.body, visit, depth + 1, watch))
    if isinstance(term, Application):
        arguments = [rewrite(argument, visit, depth, watch) for argument in term.arguments]
        return apply(rewrite(term.function, visit, depth, watch), arguments, watch)
    return term


def replace_free(term: Term, replacement: Callable[[int, int], Term], watch: Watch | None = None) -> Term:
    """Replace each free variable by `replacement(its index outside term, lambdas above it inside)`."""

    def visit(subterm: Term, depth: int) -> Term | None:
        if not subterm.free >> depth:
            return subterm
        return replacement(subterm.index - depth, depth) if isinstance(subterm, Variable) else None

    return rewrite(term, visit, 0, watch)


def shift(term: Term, by: int, watch: Watch | None = None) -> Term:
    """The term as it reads under `by` more lambdas."""
    return replace_free(term, lambda index, depth: Variable(index + depth + by), watch)


def _substitute(body: Term, value: Term, watch: Watch | None) -> Term:
    return replace_free(
        body, lambda index, depth: Variable(index + depth - 1) if index else shift(value, depth, watch), watch
    )


def checked(term: Term, levels: int = MAX_NESTING) -> Term:
    """The term, if it is within the limits, which reducing it or flattening its conjunctions can take it beyond."""
    pending, symbols = [(term, 0, 0)], 0
    while pending:
        part, calls, lambdas = pending.pop()
        if max(calls, lambdas) > levels:
            raise too_deep()
        if isinstance(part, Lambda):
            pending.append((part.body, calls, lambdas + 1))
        elif isinstance(part, Application):
            check_width(len(part.arguments))
            pending += [(child, calls + 1, lambdas) for child in (part.function, *part.arguments)]
        elif (symbols := symbols + 1) > MAX_TOKENS:
            raise too_long()
    return term


def constants(term: Term) -> Iterator[Constant]:
    """Every occurrence of a constant, in preorder."""
    if isinstance(term, Constant):
        yield term
    elif isinstance(term, Lambda):
        yield from constants(term.body)
    elif isinstance(term, Application):
        for child in (term.function, *term.arguments):
            yield from constants(child)


def constant_keys(key: str) -> list[str]:
    """Those of the constants in a term's key, in its order, without building the term."""
    return [token for token in _KEY_TOKEN.findall(key) if token[0] not in "()\\#"]


def type_of(term: Term, scope: tuple[str, ...] = ()) -> str:
    """The type of a term whose free variable i has the type `scope[i]`."""
    if isinstance(term, Variable):
        return scope[term.index]
    if isinstance(term, Constant):
        return term.type
    if isinstance(term, Lambda):
        return types.function_type([term.type], type_of(term.body, (term.type, *scope)))
    assert isinstance(term, Application)
    return types.applied(type_of(term.function, scope), len(term.arguments)) or types.ENTITY


@functools.lru_cache(maxsize=16384)
def from_key(key: str) -> Term:
    """The term whose `key` this is."""
    open_lists: list[list[Any]] = [[]]
    for token in _KEY_TOKEN.findall(key):
        if token == "(":
            open_lists.append([])
        elif token == ")":
            head, *rest = open_lists.pop()
            term = Lambda(head, rest[0]) if isinstance(head, str) else Application(head, tuple(rest))
            open_lists[-1].append(term)
        elif token[0] == "\\":
            open_lists[-1].append(token[1:])
        elif token[0] == "#":
            open_lists[-1].append(Variable(int(token[1:])))
        else:
            name, _, type_ = token.rpartition(":")
            open_lists[-1].append(Constant(json.loads(name) if name[0] == '"' else name, type_))
    result: Term = open_lists[0][0]
    return result
