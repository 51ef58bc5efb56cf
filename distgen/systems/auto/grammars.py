"""Candidates for a logical form: the k best of a grammar that was learned with slots, with the values put back."""

import dataclasses
import functools
import itertools
from collections.abc import Mapping
from typing import Any

import numpy as np

from distgen.compiled import Floats
from distgen.generation.generator import Generator, SearchSpace
from distgen.generation.language_models import LANGUAGE_MODEL
from distgen.generation.recipe import Recipe
from distgen.hypergraph.search import Hypotheses
from distgen.learning.mert import WEIGHTS
from distgen.model.derivation import Step
from distgen.model.files import Files
from distgen.model.interface import Data
from distgen.model.settings import GeneratorSettings
from distgen.ragged import Ragged
from distgen.runtime.run import Run
from distgen.systems.auto.candidates import Candidate, Proposal
from distgen.systems.auto.derivations import with_values
from distgen.systems.auto.modes.protocol import MARK
from distgen.systems.auto.neighbours.templates import Query, Words
from distgen.systems.auto.neighbours.texts import NeighbourTexts
from distgen.systems.auto.resources import Resources
from distgen.systems.auto.settings import AutoSettings
from distgen.systems.auto.slots import class_of
from distgen.systems.forest_to_string.settings import ForestSettings
from distgen.systems.forest_to_string.system import RECIPE
from distgen.systems.phrase.extraction import Shape
from distgen.systems.phrase.settings import HierarchicalSettings
from distgen.systems.phrase.system import recipe_for

_OTHER_SHAPE_FAULTS = 100  # of a text for another shape of form; it serves only if nothing else does
_SHAPES_KEPT = 256
GRAMMARS: Mapping[str, tuple[Recipe[Any], GeneratorSettings]] = {
    "forest": (
        RECIPE,
        ForestSettings(alignment_iterations=15, unigram_iterations=5, bigram_iterations=5, subtree_rules=False),
    ),
    "phrases": (recipe_for(Shape(holes=True, subtrees=True)), HierarchicalSettings()),
}


def learn_grammar(name: str, run: Run, slotted: Data) -> Files:
    """`slotted` has the class language model, which the grammar then needs no copy of."""
    recipe, settings = GRAMMARS[name]
    given = dataclasses.replace(settings, language_model=slotted.files[LANGUAGE_MODEL])
    return recipe.learn(run.within(name), slotted, given).without(LANGUAGE_MODEL).named(name)


class GrammarSource:
    def __init__(self, name: str, files: Files, resources: Resources, settings: AutoSettings) -> None:
        (recipe, own), files = GRAMMARS[name], files.part("slots").part(name)
        slots, vocabulary = resources.slots, resources.vocabulary
        self._slots, self._vocabulary, self._settings = slots, vocabulary, settings
        self._name, self._resources, self._shape = name, resources, resources.glossary.shape
        self.weights = list(
            (files.json(f"{name}_{WEIGHTS}") if f"{name}_{WEIGHTS}" in files else recipe.weights).values()
        )
        self._generator = Generator(recipe.grammar(files, own, vocabulary), files, vocabulary, recipe.weights, 0)
        self._classes = np.array(vocabulary.encode([class_of(word) for word in vocabulary.words]))
        self._slot_ids = set(vocabulary.encode(slots.tokens()))
        self._search_slotted = functools.lru_cache(maxsize=_SHAPES_KEPT)(self._search)

    def search(self, query: Query, bias: Mapping[int, float]) -> tuple[list[Candidate], Floats, tuple[str, ...]]:
        """The k best texts with their features, and the warnings."""
        tokens = self._slots.of_values(query.values)
        slotted = self._slots.delexicalise(query.meaning, tokens)
        space, found, texts = self._search_slotted(slotted, tuple(bias.items()), tuple(self.weights))
        fill = {self._vocabulary.id(t): words for t, words in zip(tokens, query.wordings, strict=True) if t}
        unfilled, scores = self._slot_ids - fill.keys(), found.scores.tolist()
        ranks = [rank for rank, text in enumerate(texts) if unfilled.isdisjoint(text)]
        candidates = [
            Candidate(
                _filled(texts[rank], fill),
                scores[rank],
                functools.partial(self._derive, query, space, found.edges, rank),
            )
            for rank in ranks
        ]
        return candidates, found.features[ranks], tuple(warning for warning in space.warnings if MARK not in warning)

    def _search(
        self, slotted: str, bias: tuple[tuple[int, float], ...], weights: tuple[float, ...]
    ) -> tuple[SearchSpace, Hypotheses, list[list[int]]]:
        """It serves for every form that differs only in its values."""
        space = self._generator.grammar.search_space(slotted)
        targets = space.rules.targets
        is_known = (targets.values >= 0) & (targets.values < len(self._classes))
        scored = Ragged(targets.first, np.where(is_known, self._classes[targets.values * is_known], targets.values))
        gains = np.zeros(len(self._classes))
        gains[[word for word, _ in bias]] = [gain for _, gain in bias]
        summed = np.append(0, np.cumsum(gains[targets.values * is_known] * is_known))[targets.first]
        features = space.rules.features.copy()
        features[:, 0] += np.diff(summed) * abs(weights[-1]) / (weights[0] or 1.0)
        surfaces = space.rules.surfaces or targets
        space = space._replace(rules=space.rules._replace(targets=scored, surfaces=surfaces, features=features))
        found = self._generator.search(space, weights, self._settings.kbest, self._settings.beam)
        words = found.words.values.tolist()
        return space, found, [words[start:stop] for start, stop in itertools.pairwise(found.words.first.tolist())]

    def propose(self, query: Query, neighbours: NeighbourTexts, bias: Mapping[int, float]) -> Proposal:
        candidates, _, warnings = self.search(query, bias)
        shapes = (self._shape(own.meaning) != self._shape(query.meaning) for own in neighbours.templates)
        return Proposal(candidates, [_OTHER_SHAPE_FAULTS * differs for differs in shapes], warnings)

    def _derive(self, query: Query, space: SearchSpace, edges: Ragged, rank: int) -> Step:
        slotted = self._generator.derive(space, edges.row(rank))
        return dataclasses.replace(with_values(self._resources, slotted, query), origin=f"the {self._name} grammar")


def _filled(text: list[int], fill: Mapping[int, Words]) -> Words:
    if fill.keys().isdisjoint(text):
        return tuple(text)
    return tuple([word for token in text for word in fill.get(token, (token,))])
