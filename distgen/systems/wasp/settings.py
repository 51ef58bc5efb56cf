"""The settings of the WASP family."""

from dataclasses import dataclass

from distgen.model.settings import GeneratorSettings, Settings, within


@dataclass(frozen=True)
class WaspSettings(Settings):
    alignment_iterations: int = within(15, 1)
    hmm_iterations: int = within(2, 1)
    smoothing: float = within(1.0, 0)
    agreement: float = within(1.0, 0)  # the power of p(production | word) in the score of a link
    alignments: int = within(5, 1)  # the best so many of each pair give rules
    rule_size: int = within(4, 1)  # productions merged into one rule, at most
    gap_slack: int = within(2, 0)  # words that any gap may skip beyond those seen in it
    prior_variance: float = within(4.0, 1e-3)
    informed_prior: float = within(1.0, 0)  # scales its mean, which comes from the alignments; the papers have 0
    iterations: int = within(40, 1)  # of L-BFGS
    confidence: float = within(0.4, 0, 1)  # abstain if the best meaning has a smaller share of the best derivations
    anaphora: bool = True
    regroup: bool = False
    type_checking: bool = False
    signatures: str = ""  # a file of them; by default they are induced from the corpus
    two_level_rules: bool = False


@dataclass(frozen=True)
class LambdaWaspSettings(WaspSettings):
    rule_size: int = within(3, 1)
    gap_slack: int = within(1, 0)
    confidence: float = within(0.0, 0, 1)
    regroup: bool = True
    type_checking: bool = True
    two_level_rules: bool = True


@dataclass(frozen=True)
class InverseSettings(WaspSettings, GeneratorSettings):
    lm_order: int = within(2, 2, 6)
    agreement: float = within(0.0, 0)
    gap_slack: int = within(0, 0)
    confidence: float = within(0.0, 0, 1)
    anaphora: bool = False
    kbest: int = within(10, 1, 10_000)  # the texts that are renormalised
    beam: int = within(30, 1, 10_000)
