"""The settings of `forest-to-string`. Where Lu and Ng (2011, section 5.1) give a value, it is the default."""

from dataclasses import dataclass

from distgen.model.settings import GeneratorSettings, within


@dataclass(frozen=True)
class ForestSettings(GeneratorSettings):
    budget: int = within(200, 10)  # productions in a training forest, before it is narrowed
    decoding_budget: int = within(600, 10)
    alignment_iterations: int = within(30, 1)
    unigram_iterations: int = within(10, 1)
    bigram_iterations: int = within(10, 0)
    smoothing: float = within(20.0, 0)
    anchor_names: bool = True  # a name that stands in its text as the lexicon spells it takes just those words
    subtree_rules: bool = True  # type 2
    two_level_rules: bool = True  # type 3
    rule_smoothing: float = within(3.0, 0)  # so that a source side seen once does not look certain
    rule_limit: int = within(30, 1)  # the most frequent wordings kept for each source side
