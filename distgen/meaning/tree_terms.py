"""Trees of productions as terms: each production is a function of its children (Lu and Ng 2011, section 5.4).

A production is named by its words where those tell all of it, as in `state(all)`. Any other is named by its whole
template, as in `[switch ( {} , on )]`, so that two different trees do not give one term.
"""

import re
from collections import defaultdict
from collections.abc import Callable, Container, Iterable
from typing import NamedTuple

from distgen.meaning.terms import CONNECTIVES, Constant, Term, apply
from distgen.meaning.trees import QUOTES, SLOT, Production, Tree, binarise, is_number, nodes, production
from distgen.meaning.types import ENTITY, function_type

WORDLESS = "·"  # the constant of a production that is only brackets
_HOLE = "{}"  # stands for a child; no token can be this
_RESERVED = {WORDLESS, *(f"{name}_" for name in CONNECTIVES)}
_SORT = re.compile(r"\w+")


class Naming(NamedTuple):
    """Which productions may be abbreviated. By default all may."""

    by_words: Callable[[Production], bool] = lambda _: True
    as_type: Callable[[Production], bool] = lambda _: True  # of the quoted name that is its only child
    twins: Container[str] = ()  # the labels of leaves that another in their place matches but for its quotes


def as_term(tree: Tree, naming: Naming) -> Term:
    """Of a binarised tree. A production that only wraps a quoted name, as `stateid('ohio')` does, is its type."""
    own = production(tree.label)
    if tree.label in naming.twins:
        return Constant(own.value, f"{_sort(own.category)}_quoted")
    if own.is_value:
        return Constant(own.value, ENTITY if is_number(own.value) else _sort(own.category))
    child = production(tree.children[0].label) if len(tree.children) == 1 else None
    if child and child.is_value and child.template[0] in QUOTES and own.symbol and naming.as_type(own):
        return Constant(child.value, _sort(own.symbol))
    name = _short_name(own) if naming.by_words(own) else f"[{' '.join(_shape(own))}]"
    function = Constant(name, function_type([ENTITY] * len(tree.children), ENTITY))
    return apply(function, [as_term(child, naming) for child in tree.children])


def induced_naming(functional: bool, twins: Container[str]) -> Naming:
    """Without a grammar any template may come, so only one layout is abbreviated: the words, then the children."""

    def by_words(own: Production) -> bool:
        words, holes = _words(own), [_HOLE] * len(own.slots)
        if not words:  # what binarising split off
            return _shape(own) == (_with_commas(holes) if functional else holes)
        if " ".join(words) in _RESERVED or (is_number(words[0]) and not holes):
            return False
        if not functional:
            return _shape(own) == ["(", *words, *holes, ")"]
        arguments = _with_commas(words[1:] + holes)
        return _shape(own) == ([words[0], "(", *arguments, ")"] if arguments else words)

    def as_type(own: Production) -> bool:
        """Arguments after the name that are left open, as in `cityid('austin', _)`, say nothing."""
        shape, open_ = _shape(own), ["_"] * own.template.count("_")
        plain = (
            [own.symbol, "(", *_with_commas([_HOLE, *open_]), ")"]
            if functional
            else ["(", own.symbol, _HOLE, *open_, ")"]
        )
        return shape == plain and bool(_SORT.fullmatch(own.symbol)) and own.symbol != ENTITY

    return Naming(by_words, as_type, twins)


def grammar_naming(rules: Iterable[Production], twins: Container[str]) -> Naming:
    """With a grammar, a production is abbreviated unless another of its category would then look the same."""
    trees = (binarise(Tree(rule.label, (Tree("leaf -> leaf"),) * len(rule.slots))) for rule in rules)
    binary = {production(node.label) for tree in trees for node in nodes(tree)}

    def unique(key: Callable[[Production], str]) -> Callable[[Production], bool]:
        shapes = defaultdict(set)
        for own in binary:
            shapes[own.category, len(own.slots), key(own)].add(tuple(_shape(own)))
        return lambda own: len(shapes[own.category, len(own.slots), key(own)]) <= 1

    def name(own: Production) -> str:
        """Productions without words are told apart by their children's categories."""
        return _short_name(own) if _words(own) else " ".join([WORDLESS, *own.slots])

    return Naming(unique(name), unique(lambda own: _sort(own.symbol)), twins)


def _words(own: Production) -> list[str]:
    return [word for word in own.template if not word.startswith(SLOT) and word not in "(){}[],'\"_"]


def _short_name(own: Production) -> str:
    name = " ".join(_words(own))
    return f"{name}_" if name in CONNECTIVES else name or WORDLESS  # here a connective is a production like any other


def _shape(own: Production) -> list[str]:
    return [_HOLE if token.startswith(SLOT) else token for token in own.template]


def _with_commas(items: list[str]) -> list[str]:
    return [token for item in items for token in (",", item)][1:]


def _sort(name: str) -> str:
    return re.sub(r"\W", "_", name)
