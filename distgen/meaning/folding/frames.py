"""Folds the parts of trees that have no words of their own into their parents, and unfolds them again.

A *frame* is a piece of a tree with holes. A hole takes one child, or a list of them. Keys, function names and wrappers
become part of the frame above them, so `(call filter X (string date) (string =) Y)` is one frame with two holes.
"""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from distgen.meaning import trees
from distgen.meaning.trees import SLOT, Tree, production

ONE, SET, SEQUENCE = "one", "set", "sequence"  # the kinds of holes
COPY = "copy"  # the only part of the frame of a value that is copied from the sentence

_ENOUGH = 10  # uses of a hole, to trust that it only takes what it has taken
_MOST_NEW = 0.06  # the share of a frame's uses that folding may make unique, and so likely to be missed


class Frame(NamedTuple):
    label: str
    parts: tuple["Frame | str", ...] = ()  # for each slot of its production: a frame, or a kind of hole

    @property
    def holes(self) -> list[str]:
        return [
            kind for part in self.parts for kind in ([part] if isinstance(part, str) else part.holes) if kind != COPY
        ]

    @property
    def is_copy(self) -> bool:
        return self.parts == (COPY,)

    def labels(self) -> Iterator[str]:
        yield self.label
        yield from (label for part in self.parts if isinstance(part, Frame) for label in part.labels())

    def filled(self, hole: int, frame: "Frame") -> "Frame":
        parts = list(self.parts)
        for number, part in enumerate(parts):
            size = 1 if isinstance(part, str) else len(part.holes)
            if 0 <= hole < size:
                parts[number] = frame if isinstance(part, str) else part.filled(hole, frame)
            hole -= size
        return Frame(self.label, tuple(parts))

    def words(self) -> list[str]:
        return [token for token in self.tokens() if token != SLOT and token not in "()[]{},'\""]

    def tokens(self) -> Iterator[str]:
        """Those of its productions, with `SLOT` for each hole."""
        parts = iter(self.parts)
        for token in production(self.label).template:
            part = next(parts) if token.startswith(SLOT) else None
            yield from part.tokens() if isinstance(part, Frame) else [token if part is None else SLOT]


class Node(NamedTuple):
    frame: Frame
    children: tuple[tuple["Node", ...], ...] = ()  # for each hole
    value: str = ""  # of a copy

    def walk(self) -> Iterator["Node"]:
        yield self
        yield from (node for hole in self.children for child in hole for node in child.walk())


Hole = tuple[Frame, int]


def folded(corpus: Sequence[Node]) -> list[Node]:
    """Each round folds one hole of each frame that has a hole to fold."""
    while True:
        fillers = defaultdict[Hole, Counter[Frame]](Counter)
        for node in (node for root in corpus for node in root.walk()):
            for number, (kind, children) in enumerate(zip(node.frame.holes, node.children, strict=True)):
                fillers[node.frame, number if kind == ONE else -1].update(child.frame for child in children)
        chosen = _keys(fillers) or _wrappers(fillers)
        if not chosen:
            return list(corpus)
        corpus = [_fold(root, chosen) for root in corpus]


def _keys(fillers: dict[Hole, Counter[Frame]]) -> dict[Frame, int]:
    """The holes that only ever take leaves, and seldom a new one. The frames of one production are judged together."""
    families = defaultdict[tuple[str, int, int], Counter[tuple[Frame, Frame]]](Counter)
    for (frame, number), own in fillers.items():
        families[frame.label, len(frame.holes), number].update({(frame, filler): n for filler, n in own.items()})
    closed = {key for key, own in families.items() if key[2] >= 0 and not any(f.holes or f.is_copy for _, f in own)}
    arguments = {filler for key, own in families.items() if key not in closed for _, filler in own}
    uses, chosen = sum(fillers.values(), Counter[Frame]()), dict[Frame, int]()
    for key, pairs in ((key, families[key]) for key in families if key in closed):
        is_trusted = pairs.total() >= _ENOUGH or arguments.isdisjoint(filler for _, filler in pairs)
        new = sum(count == 1 < min(uses[frame], uses[filler]) for (frame, filler), count in pairs.items())
        for frame, _ in pairs if is_trusted and new <= 1 + _MOST_NEW * pairs.total() else ():
            chosen.setdefault(frame, key[2])
    return chosen


def _wrappers(fillers: dict[Hole, Counter[Frame]]) -> dict[Frame, int]:
    """The holes whose leaves no other hole takes; or else those that always take a frame that few others do."""
    holders = Counter(filler for own in fillers.values() for filler in own)
    if private := {
        frame: number
        for (frame, number), own in fillers.items()
        if number >= 0 and not any(holders[filler] > 1 or filler.holes or filler.is_copy for filler in own)
    }:
        return private
    fixed = {hole: next(iter(own)) for hole, own in fillers.items() if hole[1] >= 0 and len(own) == 1}
    uses, determined = sum(fillers.values(), Counter[Frame]()), sum((fillers[hole] for hole in fixed), Counter[Frame]())
    wrappers = {own for own, count in determined.items() if count >= max(_ENOUGH, 0.95 * uses[own]) and not own.is_copy}
    return {
        frame: number for (frame, number), own in reversed(fixed.items()) if own in wrappers and frame not in wrappers
    }


def _fold(node: Node, chosen: dict[Frame, int]) -> Node:
    children = tuple(tuple(_fold(child, chosen) for child in hole) for hole in node.children)
    if (number := chosen.get(node.frame)) is None:
        return node._replace(children=children)
    (child,) = children[number]
    return Node(node.frame.filled(number, child.frame), children[:number] + child.children + children[number + 1 :])


def unfolded(node: Node, build: Callable[[str, list[list[Tree]]], Tree]) -> Tree:
    """`build` makes a tree of a production and the children in each of its slots."""
    if node.frame.is_copy:
        return Tree(production(node.frame.label).with_value(node.value).label)
    holes = ([unfolded(child, build) for child in hole] for hole in node.children)

    def fill(frame: Frame) -> Tree:
        return build(frame.label, [next(holes) if isinstance(part, str) else [fill(part)] for part in frame.parts])

    return fill(node.frame)


def as_joint(label: str, slots: list[list[Tree]]) -> Tree:
    return Tree(label, tuple(map(trees.joined, slots)))
