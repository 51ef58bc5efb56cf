"""The `records` system."""

from distgen.meaning import records
from distgen.systems.recipe import Recipe
from distgen.systems.records.grammar import WEIGHTS, RecordGrammar
from distgen.systems.records.settings import RecordSettings
from distgen.systems.records.training import learn
from distgen.systems.system import System


def _read(meaning: str, _: RecordSettings) -> records.Scenario:
    return records.read(meaning)


_RECIPE = Recipe(learn, RecordGrammar, WEIGHTS)
RECORDS = System(RecordSettings, _read, _RECIPE.train, _RECIPE.generator)
