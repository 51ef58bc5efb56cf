"""A meaning as a sequence of symbols, in one of Lu and Ng's (2011) four orders."""

import itertools
import re
from typing import NamedTuple

from distgen.meaning import trees
from distgen.meaning.language import Language
from distgen.meaning.terms import Application, Constant, Lambda, Term, constants
from distgen.meaning.trees import Tree, production
from distgen.meaning.types import ENTITY, arity
from distgen.model.derivation import HOLE

CUT = "□"  # the key of a hole in a rule
_TECHNICAL = re.compile(r"^\S+?␣[-=]>␣|:(?:<\S*>|\w+)(?:/[x.]*)?$")  # a production's category; a constant's type

Span = tuple[int, int]  # of symbols, or of words


class Symbol(NamedTuple):
    key: str  # has no white space
    constant: Constant | None  # what to say if no rule does; None if it may stay unsaid
    kind: str = ""  # of a name or number: those of a kind stand in the same places of a text


class Linear(NamedTuple):
    symbols: list[Symbol]
    subtrees: dict[Span, list[Span]]  # in preorder only: each with its children


class _Node(NamedTuple):
    symbol: Symbol
    children: list["_Node"]


def linearise(language: Language, meaning: str, order: str) -> Linear:
    """`text` is the tokens as written, without bound variables; the others walk a binary tree."""
    is_tree = isinstance(language.form(meaning), trees.Tree)
    if order == "text":
        flat = (
            _tokens(language.tree(meaning)) if is_tree else [_of_constant(c) for c in constants(language.term(meaning))]
        )
        return Linear(flat, {})
    linear = Linear([], {})
    root = _of_tree(trees.binarise(language.tree(meaning))) if is_tree else _of_term(language.term(meaning))
    _walk(root or _Node(Symbol("λ", None), []), {"preorder": 0, "inorder": 1, "postorder": 2}[order], linear)
    return linear


def readable(keys: str) -> str:
    """Symbols' keys, with spaces between them, as a person would write them."""
    plain = (
        _TECHNICAL.sub("", re.sub(rf"{re.escape(trees.SLOT)}[^␣]*", "·", key))
        for key in keys.replace(CUT, HOLE).split(" ")
    )
    return " ".join(re.sub(r"␣(?=[(),])|(?<=[(,])␣", "", key).replace("␣", " ") for key in plain)


def _walk(node: _Node, before: int, linear: Linear) -> Span:
    """The node's symbol follows so many of its children."""
    start = len(linear.symbols)
    spans = [_walk(child, before, linear) for child in node.children[:before]]
    linear.symbols.append(node.symbol)
    spans += [_walk(child, before, linear) for child in node.children[before:]]
    linear.subtrees[start, len(linear.symbols)] = spans
    return start, len(linear.symbols)


def _tokens(tree: Tree) -> list[Symbol]:
    own, children = production(tree.label), iter(tree.children)
    if own.is_value:
        return [_symbol(own.value, Constant(own.value, ENTITY), own.category)]
    parts = (_tokens(next(children)) if t.startswith(trees.SLOT) else [_symbol(t, _named(t))] for t in own.template)
    return list(itertools.chain(*parts))


def _of_tree(tree: Tree) -> _Node:
    own = production(tree.label)
    constant = Constant(own.value, ENTITY) if own.is_value else _named(own.symbol)
    return _Node(
        _symbol(tree.label, constant, own.category if own.is_value else ""),
        [_of_tree(child) for child in tree.children],
    )


def _of_term(term: Term) -> _Node | None:
    """A symbol records which of its arguments are variables. None for a variable itself."""
    while isinstance(term, Lambda):
        term = term.body
    if not isinstance(term, Application):
        return _Node(_of_constant(term), []) if isinstance(term, Constant) else None
    found = [_of_term(argument) for argument in term.arguments]
    symbol = _of_constant(term.function) if isinstance(term.function, Constant) else Symbol("@", None)
    children = [child for child in found if child]
    if not term.commutes:
        symbol = symbol._replace(key=f"{symbol.key}/{''.join('.' if child else 'x' for child in found)}")
    while len(children) > 2:
        children[-2:] = [_Node(symbol if term.commutes else Symbol(",", None), children[-2:])]
    return _Node(symbol, children)


def _of_constant(constant: Constant) -> Symbol:
    kind = "" if arity(constant.type) else constant.type + "#" * trees.is_number(constant.name)
    return _symbol(constant.key, constant if constant.content else None, kind)


def _named(word: str) -> Constant | None:
    return Constant(word, ENTITY) if any(map(str.isalnum, word)) else None


def _symbol(key: str, constant: Constant | None, kind: str = "") -> Symbol:
    return Symbol("␣".join(key.split()) or "␣", constant, kind)
