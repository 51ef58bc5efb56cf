"""Running a benchmark job: one run at a time, the experiments in turn, so that a slow minute touches them alike."""

import dataclasses
import logging
import uuid
import zlib

from distgen.addresses import absolute, join
from distgen.evaluation.report import Row, render_report
from distgen.experiments.benchmarks.enlarging import enlarge
from distgen.experiments.benchmarks.tables import tables
from distgen.experiments.benchmarks.trial import Measured, measure
from distgen.experiments.jobs.job import Experiment, Job
from distgen.experiments.jobs.runner import REPORT
from distgen.experiments.jobs.trials import trials
from distgen.runtime.storage import store

log = logging.getLogger(__name__)


def run_benchmark(job: Job, address: str | None) -> list[Row]:
    """Nothing is resumed: the runs of each call go to a new folder."""
    folder = join(absolute(job.out), uuid.uuid4().hex[:8])
    experiments = [_at_scale(experiment, folder) for experiment in job.experiments]
    runs: list[list[Measured]] = [[] for _ in experiments]
    for repeat in range(max(experiment.repeats for experiment in experiments)):
        for experiment, own in zip(experiments, runs, strict=True):
            if repeat < experiment.repeats:
                log.info("%s: run %d of %d", experiment.folder, repeat + 1, experiment.repeats)
                own.append(measure(experiment, join(folder, experiment.folder, f"run-{repeat}"), address))
    rows = tables(list(zip(experiments, runs, strict=True)))
    store.write_bytes(join(job.out, REPORT), render_report(job.title, job.notes, rows).encode() + b"\n")
    return rows


def _at_scale(experiment: Experiment, folder: str) -> Experiment:
    if not experiment.scale:
        return experiment
    source = zlib.crc32(f"{experiment.dataset} {experiment.train} {experiment.seeds}".encode())
    if not store.exists(corpus := join(folder, f"corpus-{source:x}-times-{experiment.scale}.jsonl")):
        log.info("%s: writing its corpus", experiment.folder)
        enlarge(next(trials(experiment)).train, experiment.scale, corpus)
    return dataclasses.replace(experiment, train=corpus)
