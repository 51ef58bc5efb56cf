"""Finds the productions that take any number of children, and whether the order of those means anything."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from distgen.meaning import trees
from distgen.meaning.terms import COMMUTATIVE
from distgen.meaning.trees import SLOT, Production, Tree, production

_FEWEST_PAIRS, _CONSISTENT = 10, 0.95  # of neighbours that show an order, and the share that must agree on it


class Listing(NamedTuple):
    """Of a production whose last slot stands for a list."""

    separator: tuple[str, ...]
    ranks: dict[str, float] | None  # if the order means nothing: where each production usually stands


def shortened(label: str) -> tuple[str, int]:
    """The label with one slot in place of its last run of them, and the length of that run."""
    own = production(label)
    slots = [place for place, token in enumerate(own.template) if token.startswith(SLOT)]
    run = slots[-1:]
    while len(run) < len(slots) and own.template[slots[-len(run) - 1] + 1 : run[0]] in ((), (",",)):
        run = slots[-len(run) - 1 :]
    return (
        (own._replace(template=own.template[: run[0] + 1] + own.template[run[-1] + 1 :]).label, len(run))
        if run
        else (label, 0)
    )


def find_lists(corpus: Iterable[Tree], separator: tuple[str, ...]) -> dict[str, Listing]:
    """By shortened label. A list has several lengths, and what comes first in one comes later in another."""
    runs = defaultdict[str, list[Sequence[Tree]]](list)
    for node in (node for tree in corpus for node in trees.nodes(tree) if node.children):
        label, length = shortened(node.label)
        runs[label].append(node.children[-length:])
    found = {}
    for label, own in runs.items():
        lengths, commutes = set(map(len, own)), production(label).symbol in COMMUTATIVE
        moves = {run[0].label for run in own} & {child.label for run in own for child in run[1:]}
        if len(lengths) > 1 and (commutes or _is_sorted(own)):
            found[label] = Listing(separator, _ranks(own))
        elif moves and (len(lengths) > 2 or lengths == {1, 2}):
            found[label] = Listing(separator, None)
    return found


def _is_sorted(runs: Sequence[Sequence[Tree]]) -> bool:
    """An order that follows from the children themselves tells nothing about them."""
    pairs = [pair for run in runs for pair in itertools.combinations(run, 2) if pair[0] != pair[1]]
    unlike = Counter((_kind(left), _kind(right)) for left, right in pairs if _kind(left) != _kind(right))
    alike = [_spelling(left) <= _spelling(right) for left, right in pairs if _kind(left) == _kind(right)]
    against = sum(min(count, unlike[pair[::-1]]) for pair, count in unlike.items()) / 2 + alike.count(False)
    shown = sum(count for count in unlike.values() if count > 1) + len(alike)
    return shown >= _FEWEST_PAIRS and against <= (1 - _CONSISTENT) * shown and alike.count(False) <= len(alike) / 4


def _ranks(runs: Sequence[Sequence[Tree]]) -> dict[str, float]:
    """A production's rank is the number of those that usually come before it."""
    before = Counter(pair for run in runs for pair in itertools.combinations([_kind(own) for own in run], 2))
    kinds = sorted({_kind(child) for run in runs for child in run})
    return {
        kind: sum(
            (before[other, kind] > before[kind, other]) - (before[other, kind] < before[kind, other]) for other in kinds
        )
        for kind in kinds
    }


def _kind(tree: Tree) -> str:
    return production(tree.label).symbol


def _spelling(tree: Tree) -> list[str]:
    return list(trees.tokens_of(tree))


def lengthened(label: str, listing: Listing, children: list[Tree], others: Sequence[Tree]) -> Tree:
    """The tree of a shortened label, with its list after its other children."""
    own = production(label)
    last = max(place for place, token in enumerate(own.template) if token.startswith(SLOT))
    run = (*(own.template[last], *listing.separator) * (len(children) - 1), own.template[last])
    if (ranks := listing.ranks) is not None:
        children = sorted(children, key=lambda child: (ranks.get(_kind(child), 0), _spelling(child)))
    whole = Production(own.category, (*own.template[:last], *run, *own.template[last + 1 :]))
    return Tree(whole.label, (*others, *children))
