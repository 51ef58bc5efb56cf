"""Training `forest-to-string`: the algorithm of Lu and Ng (2011, figure 5)."""

from distgen.generation.language_models import train_word_model
from distgen.generation.recipe import Recipe
from distgen.learning.alignment import train_aligner
from distgen.meaning.notations.protocol import LOGICAL_FORMS
from distgen.model.files import Files
from distgen.model.interface import Data, System
from distgen.runtime.run import Run
from distgen.systems.forest_to_string.constants import survey_constants
from distgen.systems.forest_to_string.extraction import extract_rules
from distgen.systems.forest_to_string.formalism import LambdaFormalism
from distgen.systems.forest_to_string.grammar import ForestGrammar, list_rules
from distgen.systems.forest_to_string.settings import ForestSettings
from distgen.systems.hybrid_tree.training import build_forests, train_hybrid_trees


def learn(run: Run, data: Data, settings: ForestSettings) -> Files:
    formalism = LambdaFormalism(settings, data.files)
    aligner = train_aligner(run, data.train, formalism.symbols, settings.alignment_iterations, settings.smoothing)
    forests = build_forests(run, data.train, formalism, aligner)
    iterations = settings.unigram_iterations, settings.bigram_iterations
    parameters = train_hybrid_trees(run, forests, formalism, aligner, *iterations, settings.smoothing)
    rules = extract_rules(run, data.files, forests, parameters, settings)
    return rules | survey_constants(run, data, formalism, aligner) | train_word_model(run, data, settings)


RECIPE = Recipe(learn, ForestGrammar, {"p_target": 1.0, "p_source": 0.5, "word_penalty": -0.7, "language_model": 1.0})
FOREST_TO_STRING = System(ForestSettings, LOGICAL_FORMS, RECIPE.train, list_rules, generator=RECIPE.generator)
