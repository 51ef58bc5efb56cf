"""Hashed indicator features of a meaning and its sentence that, unlike the hybrid tree's, depend on no alignment."""

import functools
import itertools
import zlib
from collections.abc import Iterable, Iterator

import numpy as np

from distgen.compiled import Ints
from distgen.learning.reranker import FEATURES
from distgen.meaning.trees import Tree, nodes, production
from distgen.values.name_classes import Sentence

_OPENING = 4  # words at the start of a sentence, which tell what is asked for
_UNUSED_MENTION = ["unused mention"] * 3  # a feature that occurs more often is held back less by the prior
_MULTIPLIER = 1_000_003


def symbols(tree: Tree) -> list[str]:
    """The tree's sorted symbols: equal for all trees of one meaning, and cheaper than its canonical form."""
    return sorted(_names(node.label)[0] for node in nodes(tree))


class Features:
    def __init__(self, sentence: Sentence) -> None:
        tokens = sentence.tokens
        self._words, self._bigrams = (
            _hashes(sorted(set(tokens))),
            _hashes(map(" ".join, itertools.pairwise(["", *tokens]))),
        )
        self._openings = _hashes(" ".join(["^", *tokens[: size + 1]]) for size in range(_OPENING))
        self._mentions = [set(values.values()) for values in sentence.values if values]

    def of(self, tree: Tree) -> Ints:
        own, pairs, label_pairs, triples = map(_hashes, zip(*_contexts(tree), strict=True))
        labels = {node.label for node in nodes(tree)}
        unused = _hashes(_UNUSED_MENTION * sum(map(labels.isdisjoint, self._mentions)))
        crossed = (self._words, own), (self._bigrams, own), (self._words, pairs), (self._openings, own[1:2])
        with_words = (np.add.outer(words * _MULTIPLIER, parts).ravel() for words, parts in crossed)
        return np.concatenate([unused, *[own, pairs, label_pairs, triples] * 2, *with_words]) % FEATURES


def _contexts(tree: Tree, above: str = "", parent: str = "", parent_label: str = "") -> Iterator[tuple[str, ...]]:
    """For each node: its symbol, that with its parent's, their productions, and the symbols of three generations."""
    symbol, label = _names(tree.label)
    yield symbol, f"{parent}\t{symbol}", f"{parent_label}\n{label}", f"{above}\t{parent}\t{symbol}"
    for child in tree.children:
        yield from _contexts(child, parent, symbol, label)


@functools.lru_cache(maxsize=16384)
def _names(label: str) -> tuple[str, str]:
    """A production's symbol and label; a value has its category for both."""
    own = production(label)
    return (own.category, own.category) if own.is_value else (own.symbol or label, label)


def _hashes(names: Iterable[str]) -> Ints:
    return np.array([zlib.crc32(name.encode()) for name in names], np.int64)
