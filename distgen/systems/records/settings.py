"""The settings of `records`. The defaults are those of Konstas and Lapata's released program."""

from dataclasses import dataclass, field

from distgen.model.settings import GeneratorSettings, added, within


@dataclass(frozen=True)
class RecordSettings(GeneratorSettings):
    beam: int = within(0, 0, 10_000)  # the paper's k; 0 chooses it on the tuning data
    mert_iterations: int = within(0, 0)
    stage_iterations: int = within(5, 1)  # of each stage: words alone, field chains, record chains
    bigram_iterations: int = within(0, 0)  # the last ones, in which word bigrams also weigh in the alignment
    smoothing: float = within(0.1, 1e-6)
    variational: bool = False
    null_record: bool = True
    given_records: bool = False  # say every record, in the order given
    phrases: int = within(24, 1)  # wordings of a field that the search considers
    commonest_length: bool = added(field(default=False))  # in place of the mean that the regression gives
