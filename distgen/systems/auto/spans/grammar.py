"""Induces the span parser's grammar from trees and their sentences: its frames, their categories, and its names."""

import functools
from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from distgen.compiled import Floats, kernel
from distgen.corpus.loading.lexicon import split_category
from distgen.meaning import trees
from distgen.meaning.folding import frames
from distgen.meaning.folding.frames import COPY, ONE, SEQUENCE, SET, Frame, Node
from distgen.meaning.folding.lists import Listing, find_lists, lengthened, shortened
from distgen.meaning.trees import SLOT, Production, Tree, production
from distgen.model.files import Lexicon
from distgen.values.copying.names import Category, Names, Words, is_copied, learn_names, mentions
from distgen.values.name_classes import generic

_ANY = "X"


@dataclass(frozen=True)
class Grammar:
    """Hole 0 is the whole sentence's, and each frame's holes follow in turn."""

    frames: Sequence[Frame]
    links: Sequence[tuple[int, int, int]]  # a hole, a frame, and how often it has filled that hole
    lists: Mapping[str, Listing]
    spelled: Sequence[str]  # the generic labels of the leaves that are no keys
    names: Names

    @functools.cached_property
    def numbers(self) -> dict[Frame, int]:
        return {frame: number for number, frame in enumerate(self.frames)}

    def fits(self) -> Floats:
        """[hole, frame]: how much likelier the frame is there than anywhere; 0 where it is of another category.

        A hole takes the frames that it has taken, and those of any hole that shares a frame with it.
        """
        holes, frames_, counts = np.array(self.links, np.int64).T
        seen = np.zeros((holes.max() + 1, len(self.frames)))
        seen[holes, frames_] = np.sqrt(counts)
        down, up = seen / seen.sum(axis=1, keepdims=True), seen / seen.sum(axis=0)
        related: Floats = _spread(_spread(down, up.T.copy()), down) / (seen.sum(axis=0) / seen.sum())
        return related

    def tree(self, node: Node) -> Tree:
        def build(label: str, slots: list[list[Tree]]) -> Tree:
            if label not in self.lists:
                return frames.as_joint(label, slots)
            return lengthened(label, self.lists[label], slots[-1], [own[0] for own in slots[:-1]])

        return frames.unfolded(node, build)

    def in_usual_order(self, tree: Tree) -> Tree:
        """The tree with each list sorted whose order means nothing."""

        def visit(node: Tree) -> Tree:
            children, (label, length) = list(map(visit, node.children)), shortened(node.label)
            if label not in self.lists:
                return Tree(node.label, tuple(children))
            return lengthened(label, self.lists[label], children[-length:], children[:-length])

        return visit(_keyed(tree, set(self.spelled)))

    def to_json(self) -> dict[str, Any]:
        own = {name: getattr(self, name) for name in ("frames", "links", "lists", "spelled")}
        return own | {"categories": self.names.categories, "met": self.names.met, "texts": self.names.texts}

    @staticmethod
    def from_json(content: Mapping[str, Any], lexicon: Lexicon) -> "Grammar":
        def frame(own: Any) -> Frame:
            return Frame(own[0], tuple(part if isinstance(part, str) else frame(part) for part in own[1]))

        categories = {label: Category(*own) for label, own in content["categories"].items()}
        return Grammar(
            list(map(frame, content["frames"])),
            content["links"],
            {label: Listing(tuple(own[0]), own[1]) for label, own in content["lists"].items()},
            content["spelled"],
            Names(categories, content["met"], content["texts"], lexicon),
        )


@kernel
def _spread(left: Floats, right: Floats) -> Floats:
    """A matrix product whose sums, unlike those of BLAS, have one order on every machine."""
    product = np.zeros((len(left), right.shape[1]))
    for row in range(len(left)):
        for middle in range(len(right)):
            for column in range(right.shape[1] if left[row, middle] else 0):
                product[row, column] += left[row, middle] * right[middle, column]
    return product


class Pair(NamedTuple):
    tree: Tree
    words: Words


def wordings_of(lexicon: Lexicon) -> dict[str, list[str]]:
    found = defaultdict[str, list[str]](list)
    for constant, wordings in lexicon.items():
        found[split_category(constant)[0]] += wordings
    return found


def induce(pairs: Sequence[Pair], lexicon: Lexicon, separator: tuple[str, ...] | None) -> tuple[Grammar, list[Node]]:
    """The grammar, and each tree in its frames.

    A `separator` is that of arguments, in a notation whose productions were read off its brackets.
    """
    wordings, lists, copied = wordings_of(lexicon), dict[str, Listing](), set[str]()
    if separator is not None:
        copied = _copied(pairs, wordings)
        pairs = [Pair(_keyed(tree, copied), words) for tree, words in pairs]
        lists = find_lists((pair.tree for pair in pairs), separator)
    sets = {
        own.category
        for pair in pairs
        for node in trees.nodes(pair.tree)
        if trees.is_joint(own := production(node.label))
    }
    framer = _Framer(_copied(pairs, wordings), wordings, lists, sets, separator is not None)
    corpus = frames.folded([framer.node(*pair) for pair in pairs])
    uses = [
        (node.frame.label, node.value, pair.words, mentions(node.value, pair.words, wordings)[0])
        for root, pair in zip(corpus, pairs, strict=True)
        for node in dict.fromkeys(root.walk())
        if node.frame.is_copy
    ]
    known = list(dict.fromkeys(node.frame for root in corpus for node in root.walk()))
    names = learn_names(uses, [pair.words for pair in pairs], lexicon)
    return Grammar(known, _links(known, corpus), lists, sorted(copied), names), corpus


def _copied(pairs: Sequence[Pair], wordings: Mapping[str, Sequence[str]]) -> set[str]:
    """The generic labels of the leaves whose values the sentences spell."""
    uses = defaultdict[str, list[tuple[str, bool]]](list)
    for tree, words in pairs:
        for own in (own for node in trees.nodes(tree) if (own := production(node.label)).is_value):
            uses[generic(own)].append((own.value, bool(mentions(own.value, words, wordings))))
    return {label for label, own in uses.items() if is_copied(own)}


def _keyed(tree: Tree, copied: set[str]) -> Tree:
    """A first argument that is never spelled names the function, and the kind of its other values.

    Slots lose their categories, which only told a value from a call.
    """
    own, children = production(tree.label), [_keyed(child, copied) for child in tree.children]
    template = [SLOT + _ANY if token.startswith(SLOT) else token for token in own.template]
    if len(children) > 1 and (key := production(children[0].label)).is_value and generic(key) not in copied:
        place = template.index(SLOT + _ANY)
        template[place : place + 1] = key.template
        children = [
            Tree(leaf._replace(category=f"{leaf.category}/{trees.as_token(key.value)}").label)
            if leaf.is_value
            else child
            for child in children[1:]
            for leaf in [production(child.label)]
        ]
    return Tree(own._replace(template=tuple(template)).label, tuple(children))


class _Framer(NamedTuple):
    """Makes a frame of each production, with nothing folded yet."""

    copied: set[str]
    wordings: Mapping[str, Sequence[str]]
    lists: Mapping[str, Listing]
    sets: set[str]  # the categories that `trees.joined` joins
    is_untyped: bool

    def node(self, tree: Tree, words: Words) -> Node:
        own = production(tree.label)
        if own.is_value and generic(own) in self.copied:
            is_spelled = mentions(own.value, words, self.wordings)
            return Node(Frame(generic(own), (COPY,)), value=own.value) if is_spelled else Node(Frame(tree.label))
        if own.is_value:
            return Node(Frame(Production(_ANY, own.template, True).label if self.is_untyped else tree.label))
        label, length = shortened(tree.label)
        holes: list[tuple[str, Sequence[Tree]]] = [
            (SET, list(_members(child))) if slot in self.sets and own.slots.count(slot) == 1 else (ONE, [child])
            for slot, child in zip(own.slots, tree.children, strict=True)
        ]
        if label in self.lists:
            holes[-length:] = [(SEQUENCE if self.lists[label].ranks is None else SET, tree.children[-length:])]
        frame = Frame(label if label in self.lists else tree.label, tuple(kind for kind, _ in holes))
        return Node(frame, tuple(tuple(self.node(child, words) for child in members) for _, members in holes))


def _members(tree: Tree) -> Iterator[Tree]:
    return iter(tree.children if trees.is_joint(production(tree.label)) else [tree])


def _links(known: Sequence[Frame], corpus: Sequence[Node]) -> list[tuple[int, int, int]]:
    holes = [None, *((frame, number) for frame in known for number in range(len(frame.holes)))]
    hole_numbers, frame_numbers = ({own: number for number, own in enumerate(part)} for part in (holes, known))
    links = Counter[tuple[Any, Frame]]((None, root.frame) for root in corpus)
    for node in (node for root in corpus for node in root.walk()):
        links.update(((node.frame, number), child.frame) for number, hole in enumerate(node.children) for child in hole)
    return [(hole_numbers[hole], frame_numbers[frame], count) for (hole, frame), count in links.items()]
