"""Training `records`: EM in three stages from a uniform start, the length regression and the language model."""

import functools
from collections.abc import Iterator
from typing import NamedTuple

from distgen.compiled import Floats
from distgen.errors import InputError
from distgen.generation.language_models import train_language_model
from distgen.learning.em import PARAMETERS, Expectations, train_em
from distgen.learning.table import HashTable
from distgen.meaning.notations.records.notation import Records
from distgen.model.files import WORDS, Files
from distgen.model.interface import Data
from distgen.runtime.run import Run
from distgen.runtime.storage.store import Shard
from distgen.runtime.workers.pool import cached
from distgen.systems.records.blocks import FIELD_CHAINS, RECORD_CHAINS, WORDS_ALONE, Stage, blocks
from distgen.systems.records.expectation import expectations
from distgen.systems.records.length import fit_length
from distgen.systems.records.parameters import RecordModel, maximise, outcome_counts
from distgen.systems.records.scenarios import encode_scenarios, read_scenarios
from distgen.systems.records.schema import Schema, survey_schema
from distgen.systems.records.settings import RecordSettings


class _Step(NamedTuple):
    stage: Stage
    outcomes: Floats


def learn(run: Run, data: Data, settings: RecordSettings) -> Files:
    if (notation := data.files.language().notation) != Records.name:
        raise InputError(f"records learns only from records, and these meanings are {notation}; use --system auto")
    files = data.files | survey_schema(run, data.train)
    scenarios = encode_scenarios(run, data, files, settings.null_record)
    outcomes, each = outcomes_of(files), settings.stage_iterations
    chains = [stage for stage in (WORDS_ALONE, FIELD_CHAINS, RECORD_CHAINS) for _ in range(each)]
    steps = [
        _Step(Stage(stage, iteration >= max(each + 1, 3 * each - settings.bigram_iterations)), outcomes)
        for iteration, stage in enumerate(chains)
    ]
    m_step = functools.partial(
        maximise, outcomes=outcomes, smoothing=settings.smoothing, variational=settings.variational
    )
    parameters = Files(((PARAMETERS, train_em(run, "em", scenarios, _expect, steps, m_step)),))
    language_model = train_language_model(run, scenarios, _classes, settings)
    return files | parameters | language_model | fit_length(run, scenarios, Schema(files), settings.commonest_length)


def outcomes_of(files: Files) -> Floats:
    schema = Schema(files)
    return outcome_counts(
        files.table(WORDS).num_rows, schema.count("type"), schema.count("field") / schema.count("type")
    )


def _expect(shard: Shard, shared: tuple[HashTable, _Step]) -> Expectations:
    table, step = shared
    return expectations(
        cached(shard, lambda: list(blocks(read_scenarios(shard)))), RecordModel(table, step.outcomes), step.stage
    )


def _classes(shard: Shard) -> Iterator[list[str]]:
    return iter(shard.read()["classes"].to_pylist())
