"""Running a job: all its trainings share one pool, and enough go side by side to keep it busy."""

import json
import logging
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from typing import Any, NamedTuple

from distgen.corpus.addresses import absolute, join, redact
from distgen.errors import InputError
from distgen.evaluation.report import Row, render_report
from distgen.runtime import store
from distgen.runtime.pool import Pool, open_pool
from distgen.systems import files, scoring, training
from distgen.systems.files import Files
from distgen.systems.jobs.job import Experiment, Job
from distgen.systems.jobs.trials import Trial, trials
from distgen.systems.scoring import Tested

log = logging.getLogger(__name__)

REPORT = "report.md"


class _Outcome(NamedTuple):
    trial: Trial
    model: Files
    tested: list[Tested]


def run_job(job: Job, workers: int | None, address: str | None) -> list[Row]:
    """Each training resumes from its folder, so the same command finishes an interrupted job."""
    work = [(experiment, trial) for experiment in job.experiments for trial in trials(experiment)]
    plans = [_plan(job, experiment, trial) for experiment, trial in work]
    threads = None
    try:
        with open_pool(workers, address) as pool:
            threads = ThreadPoolExecutor(pool.size + (pool.size > 1), "distgen-trial")
            running = [
                threads.submit(_carry_out, trial, planned, pool)
                for (_, trial), planned in zip(work, plans, strict=True)
            ]
            for finished in as_completed(running):
                finished.result()
    finally:  # the pool has closed by now, which is what stops trainings that are still under way
        if threads:
            threads.shutdown(cancel_futures=True)
    outcomes = [(experiment, future.result()) for (experiment, _), future in zip(work, running, strict=True)]
    rows = [_row(e, [outcome for owner, outcome in outcomes if owner is e]) for e in job.experiments]
    store.write_bytes(join(job.out, REPORT), render_report(job.title, job.notes, rows).encode() + b"\n")
    return rows


def _plan(job: Job, experiment: Experiment, trial: Trial) -> training.Plan:
    out, settings = join(absolute(job.out), trial.folder), {"seed": trial.seed, **experiment.settings}
    return training.plan(out, trial.train, trial.dev, trial.lexicon, experiment.system, settings)


def _carry_out(trial: Trial, planned: training.Plan, pool: Pool) -> _Outcome:
    with training.carry_out(planned, pool, name=trial.folder) as run:
        model = files.find(planned.out)
        tested = scoring.answer_corpus(model, trial.test, pool) if trial.test is not None else []
        if tested:
            run.metrics(scoring.as_metrics(scoring.score(model, tested)))
            _write_outputs(join(planned.out, "outputs.jsonl"), tested)
    log.info("%s: the model is in %s", trial.folder, redact(join(planned.out, "model")))
    return _Outcome(trial, model, tested)


def _write_outputs(address: str, tested: Sequence[Tested]) -> None:
    rows = ({"meaning": example.meaning, "text": example.texts, "output": output} for example, output in tested)
    store.write_bytes(address, "".join(json.dumps(row, ensure_ascii=False) + "\n" for row in rows).encode())


def _row(experiment: Experiment, outcomes: Sequence[_Outcome]) -> Row:
    repetitions: dict[int, list[Tested]] = {}
    for outcome in outcomes:
        repetitions.setdefault(outcome.trial.repetition, []).extend(outcome.tested)
    scores = [scoring.score(outcomes[0].model, tested) for tested in repetitions.values() if tested]
    figures = {name: [_figure(found, name) for found in scores] for name in experiment.report if scores}
    signatures = scores[0]["signatures"] if scores else {}
    return Row(experiment.table, experiment.name, figures, experiment.published, signatures)


def _figure(scores: dict[str, Any], name: str) -> float:
    if name == "1-ter" and "ter" in scores:
        return float(100 - scores["ter"])
    if not isinstance(scores.get(name), int | float):
        known = ", ".join(key for key, value in scores.items() if isinstance(value, int | float))
        raise InputError(f"there is no figure '{name}' to report; choose from {known}, and run the job again")
    return float(scores[name])
