"""Syntax trees of Prolog terms, with their parser and printer."""

import math
import re
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeAlias

from distgen.meaning.syntax import Tokens, check_width

AND = ","
NOT = "not"

_NUMBER = re.compile(r"-?[0-9]+(?:\.[0-9]+)?(?:[eE][-+]?[0-9]+)?")
_QUOTED = re.compile(r"'(?:[^'\\]|\\.|'')*'", re.DOTALL)
_WORD = re.compile(r"[^\W\d]\w*")
_LOOSE_ATOM = re.compile(r"[^\W\dA-Z_]\w*(?:[-+#./&@]+[^\WA-Z_]\w*|['’]\w+)*[+#]*")  # c++, node.js, o'hare
_TOKEN = re.compile(rf"{_LOOSE_ATOM.pattern}|{_WORD.pattern}|{_QUOTED.pattern}|{_NUMBER.pattern}|\\\+|\S", re.DOTALL)
_ESCAPE = re.compile(r"""\\([\\'" ])|'(')""")


@dataclass(frozen=True, slots=True)
class Var:
    name: str


@dataclass(frozen=True, slots=True)
class Compound:
    """A functor with one argument or more. A conjunction is flat and has the name `AND`."""

    name: str
    arguments: tuple["Tree", ...]


Tree: TypeAlias = str | int | float | Var | Compound | tuple["Tree", ...]
"""An atom is a string, without its quotes, and a list is a tuple."""

ANONYMOUS = Var("_")


def conjuncts(tree: Tree) -> tuple[Tree, ...]:
    """The parts of a conjunction; any other tree is its own only part."""
    return tree.arguments if isinstance(tree, Compound) and tree.name == AND else (tree,)


def variables(tree: Tree) -> Iterator[Var]:
    """Every occurrence of a variable other than `_`, from left to right."""
    pending = [tree]
    while pending:
        node = pending.pop()
        if isinstance(node, Compound):
            pending += node.arguments[::-1]
        elif isinstance(node, tuple):
            pending += node[::-1]
        elif isinstance(node, Var) and node.name != ANONYMOUS.name:
            yield node


def parse(text: str) -> Tree:
    """The tree of one term, which may end in a full stop. `\\+ G` and `not(G)` are the same tree."""
    tokens = Tokens(text, _TOKEN)
    tree = _conjunction(_sequence(tokens))
    tokens.accept(".")
    tokens.finish()
    return tree


def _conjunction(parts: tuple[Tree, ...]) -> Tree:
    flat = tuple(conjunct for part in parts for conjunct in conjuncts(part))
    check_width(len(flat))
    return flat[0] if len(flat) == 1 else Compound(AND, flat)


def _sequence(tokens: Tokens, closing: str = "") -> tuple[Tree, ...]:
    with tokens.nested():
        trees = [_term(tokens)]
        while tokens.accept(","):
            trees.append(_term(tokens))
    check_width(len(trees))
    if closing:
        tokens.expect(closing)
    return tuple(trees)


def _term(tokens: Tokens) -> Tree:
    token = tokens.peek()
    if _WORD.fullmatch(token) or _LOOSE_ATOM.fullmatch(token) or _QUOTED.fullmatch(token):
        return _named(tokens)
    if _NUMBER.fullmatch(token):
        return _number(tokens)
    if tokens.accept("("):
        return _conjunction(_sequence(tokens, ")"))
    if tokens.accept("["):
        return () if tokens.accept("]") else _sequence(tokens, "]")
    if tokens.accept("\\+"):
        with tokens.nested():
            return Compound(NOT, (_term(tokens),))
    raise tokens.error("an atom, a number or a variable")


def _named(tokens: Tokens) -> Tree:
    name = tokens.take()
    if _is_variable(name):
        return Var(name)
    if name[0] == "'":
        name = _ESCAPE.sub(lambda escape: escape[1] or escape[2], name[1:-1])
    if not tokens.accept("("):
        return name
    arguments = _sequence(tokens, ")")
    if name == AND:
        return _conjunction(arguments)
    return Compound(name, (_conjunction(arguments),) if name == NOT else arguments)


def _number(tokens: Tokens) -> int | float:
    token = tokens.peek()
    if len(token) > 100 or math.isinf(float(token)):
        raise tokens.error("a smaller number")
    return int(tokens.take()) if token.lstrip("-").isdigit() else float(tokens.take())


def _is_variable(word: str) -> bool:
    return word[0] == "_" or word[0].isupper()


def write(tree: Tree) -> str:
    """The text that parses as this tree, without spaces or needless quotes."""
    if isinstance(tree, Compound):
        return write_compound(tree.name, [write(argument) for argument in tree.arguments])
    if isinstance(tree, tuple):
        return f"[{','.join(map(write, tree))}]"
    if isinstance(tree, Var):
        return tree.name
    if not isinstance(tree, str):
        return repr(tree)
    if _WORD.fullmatch(tree) and not _is_variable(tree):
        return tree
    return "'" + tree.replace("\\", "\\\\").replace("'", "\\'") + "'"


def write_compound(name: str, arguments: list[str]) -> str:
    """A compound whose arguments are written already."""
    return f"{'' if name == AND else write(name)}({','.join(arguments)})"
