"""Restricted higher-order unification (Lu and Ng 2011, section 3.1): the ways to write e as h(f) or h(f)(g).

A piece f or g is a subterm of e, or some of the conjuncts of one, closed over the variables that it uses.
It holds a non-logical constant and has at most two such variables; the functor h keeps at most one
non-logical constant, and as in the paper's figure 2, none that is conjoined with anything.
"""

import functools
import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from distgen.meaning import types
from distgen.meaning.terms import (
    Application,
    Lambda,
    Term,
    Variable,
    abstract,
    apply,
    replace_free,
    type_of,
)

MAX_OPEN_VARIABLES = 2
_MOST_CURRIED = 6  # pieces that may be taken off in any order; the forest has a node for each subset of them


class Breadth(NamedTuple):
    """Which groups of conjuncts may become pieces.

    Up to `width` conjuncts, any group. Beyond, only those that begin or end the conjunction as it is
    ordered; with `chain`, only the group that leaves out the first conjunct.
    """

    width: int
    chain: bool = False


class Split(NamedTuple):
    functor: Term
    pieces: tuple[Term, ...]


class Site(NamedTuple):
    """A place where a piece can be cut out."""

    path: tuple[int, ...]  # argument positions from the root; lambdas take no step
    group: tuple[int, ...]  # the conjuncts taken there, or () for the whole subterm
    covers: int  # a bit for each non-logical constant of the whole term that lies inside
    scope: tuple[str, ...]  # the types of the variables in scope
    variables: tuple[int, ...]  # those that the piece uses, outermost first
    piece: Term


def splits(term: Term, sites: Sequence[Site]) -> list[Split]:
    """Every production for `term` that cuts at its `sites`. There is always one."""
    found = _restricted(term, [site for site in sites if len(site.variables) <= MAX_OPEN_VARIABLES])
    return found or _restricted(term, sites) or _curried(term, sites) or [Split(term, ())]


def _restricted(term: Term, sites: Sequence[Site]) -> list[Split]:
    covering: dict[int, list[Site]] = {}
    for site in sites:
        covering.setdefault(site.covers, []).append(site)
    found = [Split(term, ())] if term.content <= 1 else []
    for kept in (0, *(1 << bit for bit in _unconjoined(term, 0))):
        for site in (site for site in sites if not site.covers & kept):
            rest = ((1 << term.content) - 1) ^ site.covers ^ kept
            if not rest:
                found.append(Split(cut(term, [site]), (site.piece,)))
            elif rest > site.covers:
                for other in covering.get(rest, ()):
                    found += _both_orders(term, site, other)
    return found


def _unconjoined(term: Term, first_bit: int) -> Iterator[int]:
    """The bits of the non-logical constants that lie in no conjunction."""
    if isinstance(term, Lambda):
        yield from _unconjoined(term.body, first_bit)
    elif not isinstance(term, Application):
        yield from range(first_bit, first_bit + term.content)
    elif not term.commutes:
        for child in (term.function, *term.arguments):
            yield from _unconjoined(child, first_bit)
            first_bit += child.content


def _both_orders(term: Term, first: Site, second: Site) -> list[Split]:
    """The order of the two holes that spells the functor first; both orders if it is symmetric."""
    forward, backward = cut(term, [first, second]), cut(term, [second, first])
    orders = Split(forward, (first.piece, second.piece)), Split(backward, (second.piece, first.piece))
    return [split for split in orders if split.functor.key == min(forward.key, backward.key)]


def _curried(term: Term, sites: Sequence[Site]) -> list[Split]:
    """For a predicate of over two arguments: apply what is left without a piece to that piece."""
    found = []
    for site in sites:
        if site.piece.content < term.content:
            context = cut(term, [site])
            functor = abstract([type_of(context), type_of(site.piece)], apply(Variable(1), [Variable(0)]))
            found.append(Split(functor, (context, site.piece)))
    return found if len(found) <= _MOST_CURRIED else found[-1:]


def is_symmetric(functor: Term) -> bool:
    """Whether a functor of two pieces gives the same term with the pieces exchanged."""
    if not (isinstance(functor, Lambda) and isinstance(functor.body, Lambda)):
        return False
    return abstract([functor.body.type, functor.type], apply(functor, [Variable(0), Variable(1)])) == functor


def find_sites(term: Term, breadth: Breadth) -> list[Site]:
    """Where pieces can be cut from a closed term."""
    return list(_sites(term, (), (), 0, breadth))


def _sites(
    term: Term, path: tuple[int, ...], scope: tuple[str, ...], first_bit: int, breadth: Breadth
) -> Iterator[Site]:
    while isinstance(term, Lambda):
        scope, term = (term.type, *scope), term.body
    if path:
        yield _site(term, path, (), ((1 << term.content) - 1) << first_bit, scope)
    if not isinstance(term, Application):
        return
    covers = {}
    first_bit += term.function.content
    for position, argument in enumerate(term.arguments):
        if argument.content:
            covers[position] = ((1 << argument.content) - 1) << first_bit
            yield from _sites(argument, (*path, position), scope, first_bit, breadth)
            first_bit += argument.content
    if term.commutes:
        for group in _groups(tuple(covers), breadth):
            part = Application(term.function, tuple(term.arguments[position] for position in group))
            yield _site(part, path, group, sum(covers[position] for position in group), scope)


def _groups(members: tuple[int, ...], breadth: Breadth) -> Iterator[tuple[int, ...]]:
    if len(members) <= breadth.width:
        for size in range(2, len(members)):
            yield from itertools.combinations(members, size)
    elif breadth.chain:
        yield members[1:]
    else:
        for size in range(2, len(members)):
            yield members[:size]
            yield members[-size:]


def _site(part: Term, path: tuple[int, ...], group: tuple[int, ...], covers: int, scope: tuple[str, ...]) -> Site:
    used = [index for index in range(part.free.bit_length()) if part.free >> index & 1]
    if len(used) < part.free.bit_length():
        part = replace_free(part, lambda index, depth: Variable(used.index(index) + depth))
    variables = tuple(reversed(used))
    return Site(path, group, covers, scope, variables, abstract([scope[index] for index in variables], part))


def cut(term: Term, sites: Sequence[Site]) -> Term:
    """The functor that gives `term` back when applied to the pieces of these disjoint sites."""
    holes = []
    for number, site in enumerate(sites):
        holes.append((site, _hole(len(site.scope) + len(sites) - 1 - number, site.variables)))
    return abstract([hole_type(site.piece) for site in sites], _with_holes(term, holes, 0))


@functools.lru_cache(maxsize=1024)
def _hole(index: int, variables: tuple[int, ...]) -> Term:
    return apply(Variable(index), [Variable(own) for own in variables])


@functools.lru_cache(maxsize=16384)
def hole_type(piece: Term) -> str:
    """Holes know only `e` and `t`, as in the paper: a rule learned from a state serves a city too."""
    return types.unsorted(type_of(piece))


def _with_holes(term: Term, holes: Sequence[tuple[Site, Term]], level: int) -> Term:
    if isinstance(term, Lambda):
        return Lambda(term.type, _with_holes(term.body, holes, level))
    site, hole = holes[0]
    if len(site.path) == level and not site.group:
        return hole
    assert isinstance(term, Application)
    arguments: list[Term | None] = list(term.arguments)
    deeper: dict[int, list[tuple[Site, Term]]] = {}
    for site, hole in holes:
        if len(site.path) > level:
            deeper.setdefault(site.path[level], []).append((site, hole))
        else:
            for position in site.group:
                arguments[position] = hole if position == site.group[0] else None
    for position, inner in deeper.items():
        arguments[position] = _with_holes(term.arguments[position], inner, level + 1)
    return Application(term.function, tuple(argument for argument in arguments if argument is not None))
