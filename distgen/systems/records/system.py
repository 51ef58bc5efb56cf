"""The `records` system: its training and its grammar, joined by the shared recipe."""

from distgen.generation.recipe import Recipe
from distgen.meaning.notations.protocol import Structure
from distgen.model.interface import System
from distgen.systems.records.grammar import WEIGHTS, RecordGrammar
from distgen.systems.records.listing import list_rules
from distgen.systems.records.settings import RecordSettings
from distgen.systems.records.training import learn

_RECIPE = Recipe(learn, RecordGrammar, WEIGHTS)
RECORDS = System(RecordSettings, (Structure.RECORDS,), _RECIPE.train, list_rules, generator=_RECIPE.generator)
