"""The features by which the reranker judges a whole tree. The field sees only one frame and its parent at a time."""

import functools
import itertools
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping

import numpy as np

from distgen.compiled import Ints
from distgen.hypergraph.automata.sampling import NODE, START, STOP
from distgen.learning.reranker import FEATURES
from distgen.meaning.folding.frames import Node
from distgen.meaning.trees import production
from distgen.systems.auto.spans.features import Sentence, hashed
from distgen.systems.auto.spans.field import Parse
from distgen.systems.auto.spans.grammar import Grammar
from distgen.values.copying.names import USUAL

_EMPHASIS = 2  # a feature that occurs more often is held back less by the prior
SHAPE = "shape"


def patterns(root: Node, grammar: Grammar) -> Iterator[tuple[str, str]]:
    """The parts of a tree whose absence from training tells against it, each after its kind."""

    def shape(node: Node) -> str:
        return (
            f"{grammar.numbers[node.frame]}({';'.join(','.join(sorted(map(shape, hole))) for hole in node.children)})"
        )

    def outline(node: Node) -> str:
        own = production(node.frame.label).symbol if not node.frame.parts else node.frame.label
        return (
            f"{own}({';'.join(','.join(sorted(map(outline, hole))) for hole in node.children)})"
            if node.children
            else ""
        )

    yield SHAPE, shape(root)
    yield "outline", outline(root)
    for node in root.walk():
        own, members = (
            grammar.numbers[node.frame],
            [(n, child) for n, hole in enumerate(node.children) for child in hole],
        )
        yield from [("subtree", shape(node))] * bool(members)
        for hole, child in members:
            link = f"{own} {hole} {grammar.numbers[child.frame]}"
            yield "child", link
            for inner in itertools.chain(*child.children):
                yield "grandchild", f"{link} {grammar.numbers[inner.frame]}"
                yield "ancestor", f"{own} {hole} {grammar.numbers[inner.frame]}"
        for (_, left), (_, right) in itertools.combinations(members, 2):
            yield "siblings", str(sorted(grammar.numbers[child.frame] for child in (left, right)))
            yield "kin", str([node.frame.label, *sorted(child.frame.label for child in (left, right))])


def count_patterns(corpus: Iterable[Node], grammar: Grammar) -> dict[int, int]:
    return dict(
        Counter(hashed(f"{kind} {own}") for root in corpus for kind, own in dict.fromkeys(patterns(root, grammar)))
    )


class Judge:
    def __init__(self, grammar: Grammar, counts: Mapping[int, int]) -> None:
        """`counts` are those of the patterns in training."""
        self._grammar, self._counts = grammar, counts
        self._names = [str(hashed(repr(frame))) + " " for frame in grammar.frames]  # the same in every fold
        self._of_tree = functools.lru_cache(maxsize=4096)(self._tree_features)

    def is_familiar(self, node: Node) -> bool:
        return hashed(" ".join(next(patterns(node, self._grammar)))) in self._counts

    def features(self, parse: Parse, sentence: Sentence) -> Ints:
        own = [f"{self._names[n]} {start == stop}" for n, start, stop in parse.rows[:, [NODE, START, STOP]].tolist()]
        own += list(self._coverage(parse, sentence)) * _EMPHASIS
        return np.array([*self._of_tree(parse.node), *map(hashed, own)], np.int64) % FEATURES

    def _tree_features(self, root: Node) -> list[int]:
        found, numbers = list(self._novelty(root)) * _EMPHASIS, self._grammar.numbers
        for node, child in ((own, child) for own in root.walk() for hole in own.children for child in hole):
            found.append(self._names[numbers[node.frame]] + self._names[numbers[child.frame]])
            found.append(f"{node.frame.label} {child.frame.label}")
        return list(map(hashed, found))

    def _novelty(self, root: Node) -> Iterator[str]:
        for kind, own in patterns(root, self._grammar):
            count = self._counts.get(hashed(f"{kind} {own}"), 0)
            yield from [f"new {kind}"] * (count == 0) + [f"rare {kind}"] * (count < 3)
        labels = [node.frame for node in root.walk()]
        yield from ["repeated frame"] * (len(labels) - len(set(labels)))
        values = [node.value for node in root.walk() if node.value]
        yield from ["repeated value"] * (len(values) - len(set(values)))

    def _coverage(self, parse: Parse, sentence: Sentence) -> Iterator[str]:
        """Names of the sentence that no node copies, and how well the frames suit its words as a whole."""
        is_copied = np.zeros(len(sentence.tokens), np.bool_)
        for number, start, stop in parse.rows[:, [NODE, START, STOP]].tolist():
            is_copied[start:stop] |= self._grammar.frames[number].is_copy
            yield from ["node"]
        for start, stop in np.argwhere((sentence.standing == USUAL).any(axis=0)).tolist():
            yield from ["unused name"] * (not is_copied[start:stop].all())
        yield from ["unlikely frame"] * min(30, round(parse.surprise / 2))
