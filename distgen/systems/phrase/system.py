"""The four systems, which differ in the shape of their rules and in what they read."""

import functools
from typing import Any

from distgen.generation.recipe import Recipe
from distgen.meaning.notations.protocol import LOGICAL_FORMS
from distgen.model.interface import System
from distgen.systems.phrase.extraction import Shape, learn
from distgen.systems.phrase.grammar import WEIGHTS, PhraseGrammar, list_rules
from distgen.systems.phrase.settings import FlatSettings, HierarchicalSettings, PhraseSettings


def recipe_for(shape: Shape) -> Recipe[PhraseSettings]:
    return Recipe(functools.partial(learn, shape), functools.partial(PhraseGrammar, shape), WEIGHTS)


def _system(settings: type[PhraseSettings], shape: Shape) -> System[Any]:
    recipe = recipe_for(shape)
    return System(settings, LOGICAL_FORMS, recipe.train, list_rules, generator=recipe.generator)


PHARAOH = _system(FlatSettings, Shape(holes=False))
PHARAOH_PLUS = _system(PhraseSettings, Shape(holes=False))
HIERO = _system(HierarchicalSettings, Shape(holes=True))
WASP_INVERSE_PLUS = _system(HierarchicalSettings, Shape(holes=True, subtrees=True))
