"""Packed lambda-meaning forests (Lu and Ng 2011, section 3.1), narrowed to a budget where they are wide."""

import functools
from collections.abc import Container, Mapping
from typing import NamedTuple

from distgen.meaning.splits import Breadth, Split, cut, find_sites, splits
from distgen.meaning.terms import Application, Lambda, Term, constants, from_key, rewrite

MAX_WIDTH = 6  # seven conjuncts already split in some 3,000 ways


class Production(NamedTuple):
    """A node's term is `functor` applied to the terms of the `children` nodes."""

    functor: Term
    children: tuple[int, ...]

    @property
    def label(self) -> str:
        return label(self.functor, len(self.children))


class Forest(NamedTuple):
    """Nodes come after their children, so the last is the root. A node's productions are sorted."""

    terms: list[Term]
    productions: list[list[Production]]


def label(functor: Term, children: int) -> str:
    """The name of a production: `λy.λx.loc(x, y)` makes one as a leaf, and another with a child for y."""
    return functor.key + " ◁" * children


def read_label(name: str) -> tuple[Term, int]:
    key = name.rstrip(" ◁")
    return from_key(key), (len(name) - len(key)) // 2


def build_forest(
    term: Term, budget: int, positions: Mapping[str, float] | None = None, contexts: Container[str] = ()
) -> Forest:
    """The widest forest of at most `budget` productions, or else the narrowest there is.

    A narrowed forest groups only neighbouring conjuncts; `positions` says where in a sentence each constant
    (by key) is expected, and so which those are. Functors of one piece whose labels are in `contexts` are
    added wherever they fit, however many constants they hold.
    """
    widest = _widest(term)
    if widest > 2:
        term = _arranged(term, positions or {})
    widths = range(max(2, min(widest, MAX_WIDTH)), 1, -1)
    for breadth in (Breadth(width) for width in widths if 3**width <= budget):
        if found := _explore(term, breadth, budget, contexts):
            return _pack(found)
    return _pack(_explore(term, Breadth(2, chain=True), float("inf"), contexts))


def _explore(root: Term, breadth: Breadth, budget: float, contexts: Container[str]) -> dict[Term, list[Split]]:
    """The splits of the root and of all its pieces; nothing if they exceed the budget."""
    found: dict[Term, list[Split]] = {}
    agenda = [root]
    while agenda:
        term = agenda.pop()
        if term in found:
            continue
        options = _narrow_options(term) if _widest(term) <= breadth.width else _Options(term, breadth)
        budget -= len(options.splits)
        if budget < 0:
            return {}
        found[term] = options.splits
        if contexts:
            found[term] = options.splits + [s for s in options.contexts if label(s.functor, 1) in contexts]
        agenda += [piece for split in found[term] for piece in split.pieces]
    return found


class _Options:
    """The splits of one term, and on demand its other functors of one piece."""

    def __init__(self, term: Term, breadth: Breadth) -> None:
        self._term, self._sites = term, find_sites(term, breadth)
        self.splits = list(dict.fromkeys(splits(term, self._sites)))

    @functools.cached_property
    def contexts(self) -> list[Split]:
        small = [site for site in self._sites if site.piece.content < self._term.content - 1]
        return list(dict.fromkeys(Split(cut(self._term, [site]), (site.piece,)) for site in small))


@functools.lru_cache(maxsize=8192)
def _narrow_options(term: Term) -> _Options:
    """Shared between forests: where every group is allowed, the order of conjuncts does not matter."""
    return _Options(term, Breadth(MAX_WIDTH))


def _pack(found: dict[Term, list[Split]]) -> Forest:
    terms = sorted(found, key=lambda term: (term.content, _symbols(term), term.key))
    node = {term.key: number for number, term in enumerate(terms)}
    productions = []
    for term in terms:
        packed = [Production(functor, tuple(node[p.key] for p in pieces)) for functor, pieces in found[term]]
        productions.append(sorted(packed, key=lambda production: (production.label, production.children)))
    return Forest(terms, productions)


@functools.lru_cache(maxsize=8192)
def _symbols(term: Term) -> int:
    """Constants and variables; a piece has fewer than its whole, or else fewer non-logical constants."""
    if isinstance(term, Application):
        return 1 + sum(map(_symbols, term.arguments))
    return _symbols(term.body) if isinstance(term, Lambda) else 1


@functools.lru_cache(maxsize=8192)
def _widest(term: Term) -> int:
    if isinstance(term, Application):
        return max(len(term.arguments) * term.commutes, *map(_widest, term.arguments))
    return _widest(term.body) if isinstance(term, Lambda) else 0


def _arranged(term: Term, positions: Mapping[str, float]) -> Term:
    """The term with its conjuncts in their expected order, whatever order they were written in."""

    def position(conjunct: Term) -> tuple[float, str]:
        known = sorted(positions[c.key] for c in constants(conjunct) if c.content and c.key in positions)
        return sum(known) / len(known) if known else float("inf"), conjunct.key

    def visit(subterm: Term, _: int) -> Term | None:
        if not (isinstance(subterm, Application) and subterm.commutes):
            return None
        conjuncts = [rewrite(argument, visit) for argument in subterm.arguments]
        return Application(subterm.function, tuple(sorted(conjuncts, key=position)))

    return rewrite(term, visit)
