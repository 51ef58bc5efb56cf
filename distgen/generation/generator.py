"""Generation with a grammar, a language model and tuned weights, whatever system made the grammar."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple, Protocol

import numpy as np

from distgen.compiled import Ints
from distgen.generation.language_models import LANGUAGE_MODEL
from distgen.hypergraph.graph import Hypergraph, Rules
from distgen.hypergraph.search import Hypotheses, search
from distgen.model import derivation
from distgen.model.derivation import Gloss, Step
from distgen.model.files import Files
from distgen.model.interface import Output
from distgen.runtime.storage import store
from distgen.text.language_model import LanguageModel
from distgen.text.vocabulary import Vocabulary


class SearchSpace(NamedTuple):
    """All the ways to say one meaning."""

    graph: Hypergraph
    rules: Rules
    gloss: Callable[[int], Gloss | None]  # of an edge; asked only for explanations
    warnings: tuple[str, ...] = ()


class Grammar(Protocol):
    def search_space(self, meaning: str) -> SearchSpace: ...


class Generator:
    def __init__(
        self, grammar: Grammar, files: Files, vocabulary: Vocabulary, weights: Mapping[str, float], beam: int
    ) -> None:
        self.grammar, self._vocabulary, self._tokenizer = grammar, vocabulary, files.tokenizer()
        self._language_model = LanguageModel(store.local_path(files[LANGUAGE_MODEL]), vocabulary)
        self._weights, self._beam = weights, beam

    def search(self, space: SearchSpace, weights: Sequence[float], k: int, beam: int) -> Hypotheses:
        """Where rules exclude each other a narrow beam can end with nothing; it is then widened."""
        for width in (beam, 8 * beam + 100):
            found = search(space.graph, space.rules, self._language_model.cache, np.array(weights), k, width)
            if len(found.scores):
                break
        return found

    def answer(self, line: str, k: int, derive: bool = False) -> list[Output]:
        space = self.grammar.search_space(line)
        found = self.search(space, list(self._weights.values()), k, self._beam)
        return [
            Output(
                self._tokenizer.join(self._vocabulary.decode(found.words.row(rank).tolist())),
                score,
                dict(zip(self._weights, found.features[rank].tolist(), strict=True)),
                space.warnings,
                derivation=self.derive(space, found.edges.row(rank)) if derive else None,
            )
            for rank, score in enumerate(found.scores.tolist())
        ]

    def derive(self, space: SearchSpace, edges: Ints, spell: Callable[[int], str | Step] | None = None) -> Step:
        spell = spell or self._vocabulary.words.__getitem__
        return derivation.derive(space.graph, space.rules, edges.tolist(), space.gloss, spell, list(self._weights))
