"""Candidates for a logical form: the k best of a grammar that was learned with slots, with the values put back."""

import dataclasses
import functools
from collections.abc import Mapping
from typing import Any

import numpy as np

from distgen.compiled import Floats
from distgen.generation.generator import Generator, SearchSpace
from distgen.generation.language_models import LANGUAGE_MODEL
from distgen.generation.recipe import Recipe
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
from distgen.systems.auto.neighbours.templates import Query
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

    def search(self, query: Query, bias: Mapping[int, float]) -> tuple[list[Candidate], Floats, tuple[str, ...]]:
        """The k best texts with their features, and the warnings."""
        tokens = self._slots.of_values(query.values)
        space = self._generator.grammar.search_space(self._slots.delexicalise(query.meaning, tokens))
        targets = space.rules.targets
        is_known = (targets.values >= 0) & (targets.values < len(self._classes))
        scored = Ragged(targets.first, np.where(is_known, self._classes[targets.values * is_known], targets.values))
        gains = np.zeros(len(self._classes))
        gains[list(bias)] = list(bias.values())
        summed = np.append(0, np.cumsum(gains[targets.values * is_known] * is_known))[targets.first]
        features = space.rules.features.copy()
        features[:, 0] += np.diff(summed) * abs(self.weights[-1]) / (self.weights[0] or 1.0)
        surfaces = space.rules.surfaces or targets
        space = space._replace(rules=space.rules._replace(targets=scored, surfaces=surfaces, features=features))
        found = self._generator.search(space, self.weights, self._settings.kbest, self._settings.beam)
        fill = {self._vocabulary.id(t): words for t, words in zip(tokens, query.wordings, strict=True) if t}
        texts = dict(enumerate(row.tolist() for row in found.words.rows()))
        ranks = [rank for rank, text in texts.items() if fill.keys() >= self._slot_ids.intersection(text)]
        candidates = [
            Candidate(
                tuple(word for token in texts[rank] for word in fill.get(token, (token,))),
                found.scores[rank].item(),
                functools.partial(self._derive, query, space, found.edges, rank),
            )
            for rank in ranks
        ]
        return candidates, found.features[ranks], tuple(warning for warning in space.warnings if MARK not in warning)

    def propose(self, query: Query, neighbours: NeighbourTexts, bias: Mapping[int, float]) -> Proposal:
        candidates, _, warnings = self.search(query, bias)
        shapes = (self._shape(own.meaning) != self._shape(query.meaning) for own in neighbours.templates)
        return Proposal(candidates, [_OTHER_SHAPE_FAULTS * differs for differs in shapes], warnings)

    def _derive(self, query: Query, space: SearchSpace, edges: Ragged, rank: int) -> Step:
        slotted = self._generator.derive(space, edges.row(rank))
        return dataclasses.replace(with_values(self._resources, slotted, query), origin=f"the {self._name} grammar")
