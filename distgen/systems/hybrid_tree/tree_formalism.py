"""Trees as the hybrid-tree model sees them: a forest with no choices, whose productions are its symbols."""

import functools
import json
from typing import Any

from distgen.learning.alignment import Aligner
from distgen.learning.examples import Pair
from distgen.meaning.trees import Tree, binarise, production
from distgen.model.files import Files
from distgen.systems.hybrid_tree.forests import PairedForest, model_label
from distgen.systems.hybrid_tree.training import COPIES
from distgen.values.name_classes import ANY_VALUE, Sentence, abstract_values


class TreeFormalism:
    """Its meanings are those of `encode`."""

    def symbols(self, meaning: str) -> list[str]:
        return [model_label(label) for label, _ in _decode(meaning)[0]]

    def label_symbols(self, label: str) -> list[str]:
        return [label]

    def is_symmetric(self, label: str) -> bool:
        return False

    def shares_with(self, label: str) -> str:
        """Productions with one function symbol share half of their emissions (section 5.2.2)."""
        own = production(label)
        return COPIES if own.is_value and own.value == ANY_VALUE else own.symbol

    def forest(self, pair: Pair, aligner: Aligner | None = None) -> PairedForest:
        nodes, places = _decode(pair.meaning)
        anchors = [(label, start, start + 1) for label, starts in places.items() for start in starts]
        return PairedForest(pair, [[(label, tuple(children))] for label, children in nodes], anchors)


def encode(tree: Tree, sentence: Sentence) -> str:
    """JSON: the nodes of the tree with its mentioned values abstracted, children first, and those values' places."""
    nodes: list[tuple[str, list[int]]] = []

    def visit(node: Tree) -> int:
        nodes.append((node.label, [visit(child) for child in node.children]))
        return len(nodes) - 1

    abstracted, places = abstract_values(tree, sentence)
    visit(abstracted)
    return json.dumps([nodes, places], ensure_ascii=False)


def encode_meaning(files: Files, meaning: str, sentence: Sentence) -> str:
    return encode(binarise(files.language().tree(meaning)), sentence)


@functools.lru_cache(maxsize=4096)
def _decode(meaning: str) -> Any:
    return json.loads(meaning)
