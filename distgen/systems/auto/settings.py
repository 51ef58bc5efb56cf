"""The settings of `auto`. Each switch is there for the ablation table."""

import dataclasses
from dataclasses import dataclass

from distgen.model.settings import Settings, added, within


@dataclass(frozen=True)
class AutoSettings(Settings):
    neighbours: int = within(40, 1, 1000)
    kbest: int = within(100, 1, 10_000)  # candidates from each source
    beam: int = within(50, 1, 10_000)
    folds: int = within(5, 0, 100)  # under 2 keeps the starting weights
    approximate_numbers: bool = True  # as far as the training texts have them
    copies: bool = True  # whole training texts as candidates
    forest: bool = True
    phrases: bool = True
    splices: bool = True  # has no effect; the first release had it
    consensus: bool = True
    adequacy: bool = True
    regression: bool = True
    obligatory: str = added(dataclasses.field(default=""))  # fields that every text says, with commas; or "all"
    grammar_iterations: int = added(within(0, 0, 100))  # of MERT for each grammar, on the first fold
    parser: bool = True  # for logical forms, dialogue acts and nested objects
    parse_records: bool = added(dataclasses.field(default=False))  # and for any other records
