"""A meaning's parse with words linked to its nodes, and the meaning side of the rules that it gives.

In λ-WASP (Wong and Mooney 2007b, section 3) a rule binds the variables that its subtree shares with the rest
of the form. A category `X/2` binds two: `$0` and `$1`. Its slot `*n:X/2` is followed by its two arguments.
"""

import functools
import itertools
import re
from collections import Counter
from collections.abc import Container, Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from distgen.meaning.trees import QUOTES, SLOT, Production, Tree, production
from distgen.systems.hybrid_tree.forests import model_label

START = "START"
ANAPHOR = "*^:"  # and a category: a leaf that repeats the last one of that category
_VARIABLE = re.compile(r"[A-Z]\w*")


@dataclass(eq=False)
class Node:
    production: Production
    children: list["Node"]
    number: int  # its place in the preorder of the form as written
    variables: tuple[str, ...] = ()  # in its own template
    value: str = ""  # for a leaf that is copied from the sentence: its own label
    words: int = 0  # a bit for each position linked to it
    bound: tuple[str, ...] = field(default=(), init=False)

    def preorder(self) -> Iterator["Node"]:
        yield self
        for child in self.children:
            yield from child.preorder()

    def all_words(self) -> int:
        return sum(node.words for node in self.preorder())

    @property
    def symbol(self) -> str:
        """What is aligned with words: the production without its variables' names."""
        return " ".join("$" if token in self.variables else token for token in self.production.label.split(" "))

    @property
    def category(self) -> str:
        return f"{self.production.category}/{len(self.bound)}"


class Fragment(NamedTuple):
    side: tuple[str, ...]  # a category, then a template
    holes: tuple[Node, ...]


def as_nodes(tree: Tree, has_variables: bool, numbers: Iterator[int] | None = None) -> Node:
    numbers = numbers or itertools.count()
    own, number = production(model_label(tree.label)), next(numbers)
    names = (token for token in own.template if has_variables and not own.is_value and _VARIABLE.fullmatch(token))
    children = [as_nodes(child, has_variables, numbers) for child in tree.children]
    return Node(own, children, number, tuple(names), tree.label.partition("\t")[2])


def mark_anaphors(root: Node, mentions: Counter[str]) -> Node:
    """A copied leaf that repeats the last of its category, and has no mention left, becomes an anaphor."""
    last, left = dict[str, str](), mentions.copy()
    for node in (node for node in root.preorder() if node.value):
        category = node.production.category
        left[node.value] -= 1
        if left[node.value] < 0 and last.get(category) == node.value:
            node.production, node.value = Production(category, (ANAPHOR + category,)), ""
        else:
            last[category] = node.value
    return root


def bind_variables(root: Node) -> Node:
    """Work out each node's bound variables, in the order of their first use under it."""
    everywhere = Counter(variable for node in root.preorder() for variable in node.variables)
    for node in root.preorder() if everywhere else ():
        inside = Counter(variable for below in node.preorder() for variable in below.variables)
        node.bound = tuple(variable for variable, count in inside.items() if count < everywhere[variable])
    root.production = root.production._replace(category=START)
    return root


def fragment(top: Node, merged: Container[Node]) -> Fragment:
    """The rule side for a node together with the merged ones under it."""
    names = {variable: f"${number}" for number, variable in enumerate(top.bound)}
    tokens, holes = [top.category], []

    def write(node: Node) -> None:
        children = iter(node.children)
        for token in node.production.template:
            if not token.startswith(SLOT):
                tokens.append(names.setdefault(token, f"${len(names)}") if token in node.variables else token)
            elif (child := next(children)) in merged:
                write(child)
            else:
                holes.append(child)
                tokens.extend((SLOT + child.category, *(names.setdefault(v, f"${len(names)}") for v in child.bound)))

    write(top)
    return Fragment(tuple(tokens), tuple(holes))


def fragments(top: Node, size: int) -> Iterator[Fragment]:
    """Every fragment of at most so many nodes. A copied leaf is never merged."""

    def grow(merged: tuple[Node, ...], frontier: Sequence[Node]) -> Iterator[Fragment]:
        yield fragment(top, merged)
        for place, node in enumerate(frontier if len(merged) + 1 < size else ()):
            if not node.value:
                yield from grow((*merged, node), [*node.children, *frontier[place + 1 :]])

    return grow((), top.children)


@functools.lru_cache(maxsize=65536)
def slots(side: tuple[str, ...]) -> list[str]:
    return [token.removeprefix(SLOT) for token in side if token.startswith(SLOT)]


class Derivation(NamedTuple):
    side: tuple[str, ...]
    children: Sequence["Derivation"]  # in the order of the side's slots


def meaning_tokens(derivation: Derivation, has_variables: bool) -> list[str]:
    """The yield: each function applied to its arguments, and its other variables given fresh names.

    An anaphor with nothing before it to repeat stays as it is.
    """
    last: dict[str, Sequence[str]] = {}
    fresh = (f"{chr(65 + n % 26)}{n // 26 or ''}" for n in itertools.count())

    def expand(node: Derivation, arguments: Sequence[str]) -> Iterator[str]:
        names, children = {f"${number}": name for number, name in enumerate(arguments)}, iter(node.children)
        tokens = iter(node.side[1:])
        if not node.children and not node.side[1].startswith(ANAPHOR):
            last[ANAPHOR + node.side[0].rpartition("/")[0]] = node.side[1:]

        def named(token: str) -> str:
            if has_variables and token[0] == "$" and token not in names and node.side[1] not in QUOTES:
                names[token] = next(fresh)
            return names.get(token, token)

        for token in tokens:
            if token.startswith(SLOT):
                yield from expand(next(children), [named(next(tokens)) for _ in range(int(token.rpartition("/")[2]))])
            else:
                yield from last.get(token, [named(token)])

    return list(expand(derivation, ()))
