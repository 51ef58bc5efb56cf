"""Rules from an aligned parse, bottom up, with word gaps and merged nodes (Wong and Mooney 2006).

A node is merged into its parent where words linked elsewhere lie within its span, or where it has nothing to
be recognised by. Links that cause the first case are removed beforehand, unless they are a node's only one.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from distgen.systems.wasp.forms import Node, fragment
from distgen.systems.wasp.regrouping import span_of
from distgen.values.name_classes import is_class

COPY = ""  # in a pattern: a token that stands for the rule's value


class WaspRule(NamedTuple):
    side: tuple[str, ...]
    pattern: tuple[str | int, ...]  # tokens, and the numbers of the side's slots


class Occurrence(NamedTuple):
    rule: WaspRule
    gaps: tuple[tuple[str, ...], ...]  # the unlinked words before each item of the pattern, and after the last


def remove_bad_links(root: Node) -> None:
    nodes = list(root.preorder())
    subtrees = [node.all_words() for node in nodes]

    def violations(without: int) -> int:
        linked = subtrees[0] & ~without
        return sum((span_of(words & linked) & linked & ~words).bit_count() for words in subtrees)

    while now := violations(0):
        spare = [
            (1 << p, n)
            for n in nodes
            if n.words.bit_count() > 1
            for p in range(n.words.bit_length())
            if n.words >> p & 1
        ]
        word, owner = min(spare, key=lambda link: violations(link[0]), default=(0, root))
        if violations(word) >= now:
            return
        owner.words ^= word
        subtrees[:] = [words & ~word for words in subtrees]


def extract(root: Node, tokens: Sequence[str], size: int) -> Iterator[Occurrence]:
    """Those of rules that hold at most `size` productions. None reads a whole class of names as one of them."""
    merged = _merged(root)
    for top in (node for node in root.preorder() if node not in merged):
        side, holes = fragment(top, merged)
        inner = set(top.preorder()).difference([top], *(hole.preorder() for hole in holes))
        if len(inner) >= size or any(node.value for node in inner):
            continue
        spans = [span_of(hole.all_words()) for hole in holes]
        own, whole = top.all_words() & ~sum(spans), (1 << len(tokens)) - 1 if top is root else span_of(top.all_words())
        pattern, gaps = list[str | int](), [list[str]()]
        for position, token in enumerate(tokens):
            bit = 1 << position
            hole = next((number for number, span in enumerate(spans) if span & bit), None)
            if own & bit or (hole is not None and hole not in pattern):
                pattern.append(hole if hole is not None else COPY if top.value else token)
                gaps.append([])
            elif whole & bit and hole is None:
                gaps[-1].append(token)
        names_value = any(node.production.is_value for node in (top, *inner))
        if pattern and not (names_value and any(is_class(item) for item in pattern if isinstance(item, str))):
            yield Occurrence(WaspRule(side, tuple(pattern)), tuple(map(tuple, gaps)))


def _merged(root: Node) -> set[Node]:
    merged, linked = set[Node](), root.all_words()

    def visit(node: Node) -> tuple[int, list[Node]]:
        """The own words and the holes of the rule that has this node on top."""
        words, holes = node.words, list[Node]()
        for child in node.children:
            below, inner = visit(child)
            covered = child.all_words()
            is_bare = not below and len(inner) < 2
            wraps_value = is_bare and bool(inner) and inner[0].production.is_value
            is_alone = not node.words and len(node.children) == 1 and node is not root
            if span_of(covered) & linked & ~covered or (is_bare and (not wraps_value or is_alone)):
                merged.add(child)
                words, holes = words | below, holes + inner
            else:
                holes.append(child)
        return words, holes

    visit(root)
    return merged
