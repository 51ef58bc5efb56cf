"""Lambda terms as the hybrid-tree model sees them: constants for symbols, and functors for labels."""

import functools
from collections.abc import Iterator
from dataclasses import dataclass

from distgen.learning.alignment import Aligner
from distgen.learning.examples import Pair
from distgen.meaning import types
from distgen.meaning.forest import Forest, build_forest, read_label
from distgen.meaning.splits import hole_type, is_symmetric
from distgen.meaning.terms import Constant, Term, apply, constant_keys
from distgen.model.files import Files
from distgen.systems.forest_to_string.settings import ForestSettings
from distgen.systems.hybrid_tree.forests import PairedForest
from distgen.values.lexicon import names_of

START = "⊢"
_ORDINARY_LENGTH = 30  # beyond it the budget shrinks, as a production's chart grows with the length squared


def utterance(term: Term) -> Term:
    """The term under the start symbol, so that rules for whole sentences differ from those for phrases."""
    return apply(Constant(START, types.function_type([hole_type(term)], types.TRUTH)), [term])


@dataclass(frozen=True)
class LambdaFormalism:
    settings: ForestSettings
    files: Files

    def symbols(self, meaning: str) -> tuple[str, ...]:
        """Quantifiers and connectives count too (Lu and Ng 2011, footnote 8)."""
        return _symbols(self.files.language().term(meaning).key)

    def label_symbols(self, label: str) -> tuple[str, ...]:
        return _symbols(label)

    def is_symmetric(self, label: str) -> bool:
        return _is_symmetric(label)

    def shares_with(self, label: str) -> str:
        return ""

    def positions(self, pair: Pair, aligner: Aligner) -> dict[str, int]:
        """For each symbol, the position of the word that is most surely its own."""
        symbols = self.symbols(pair.meaning)
        return dict(zip(symbols, aligner.posteriors(symbols, pair.words)[:-1].argmax(1).tolist(), strict=True))

    def forest(self, pair: Pair, aligner: Aligner) -> PairedForest:
        term = utterance(self.files.language().term(pair.meaning))
        budget = int(self.settings.budget * min(1, _ORDINARY_LENGTH / len(pair.words)) ** 2)
        forest = build_forest(term, budget, self.positions(pair, aligner))
        nodes = [[(production.label, production.children) for production in node] for node in forest.productions]
        return PairedForest(pair, nodes, list(self._anchors(forest, pair)) if self.settings.anchor_names else ())

    def _anchors(self, forest: Forest, pair: Pair) -> Iterator[tuple[str, int, int]]:
        leaves = [term for term in forest.terms if isinstance(term, Constant)]
        for leaf, spans in zip(leaves, names_of(self.files).locate(leaves, pair.words.tolist()), strict=True):
            yield from ((leaf.key, start, stop) for start, stop in spans)


@functools.lru_cache(maxsize=16384)
def _symbols(label: str) -> tuple[str, ...]:
    return tuple(key for key in constant_keys(label.rstrip(" ◁")) if not key.startswith(f"{START}:"))


@functools.lru_cache(maxsize=16384)
def _is_symmetric(label: str) -> bool:
    functor, children = read_label(label)
    return children == 2 and is_symmetric(functor)
