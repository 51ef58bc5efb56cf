"""Running a job: all its trainings share one pool, and enough go side by side to keep it busy."""

import itertools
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
from distgen.systems.answering import Task, directions
from distgen.systems.jobs.job import Experiment, Job
from distgen.systems.jobs.trials import Trial, lexicon_of, resource, trials
from distgen.systems.scoring import Tested

log = logging.getLogger(__name__)

REPORT = "report.md"


class _Outcome(NamedTuple):
    """One experiment's test of one trial's model."""

    experiment: Experiment
    repetition: int
    task: Task
    database: str | None
    tested: list[Tested]
    scores: dict[str, Any]


def run_job(job: Job, workers: int | None, address: str | None) -> list[Row]:
    """Each training resumes from its folder, so the same command finishes an interrupted job."""
    trainers = [experiment for experiment in job.experiments if not experiment.reuse]
    work = [(experiment, trial) for experiment in trainers for trial in trials(experiment)]
    first = _plan(job, *work[0])  # its faults are most often everyone's, and show before Ray starts
    threads = None
    try:
        with open_pool(workers, address) as pool:
            threads = ThreadPoolExecutor(pool.size + (pool.size > 1), "distgen-trial")
            share = max(1, pool.size // len(work))
            running = [
                threads.submit(_carry_out, job, *item, None if number else first, pool, share)
                for number, item in enumerate(work)
            ]
            for finished in as_completed(running):
                finished.result()
    finally:  # the pool has closed by now, which is what stops trainings that are still under way
        if threads:
            threads.shutdown(cancel_futures=True)
    outcomes = [outcome for future in running for outcome in future.result()]
    rows = [_row(e, [outcome for outcome in outcomes if outcome.experiment is e]) for e in job.experiments]
    store.write_bytes(join(job.out, REPORT), render_report(job.title, job.notes, rows).encode() + b"\n")
    return rows


def _plan(job: Job, experiment: Experiment, trial: Trial) -> training.Plan:
    out, settings = join(absolute(job.out), trial.folder), {"seed": trial.seed, **experiment.settings}
    lexicon, grammar = lexicon_of(experiment), resource(experiment, "grammar")
    return training.plan(out, trial.train, trial.dev, lexicon, experiment.system, settings, grammar)


def _carry_out(
    job: Job, experiment: Experiment, trial: Trial, planned: training.Plan | None, pool: Pool, share: int
) -> list[_Outcome]:
    planned, outcomes = planned or _plan(job, experiment, trial), []
    with training.carry_out(planned, pool, name=trial.folder, workers=share) as run:
        model, database = files.find(planned.out), resource(experiment, "database")
        for tester in (experiment, *filter(experiment.is_reused_by, job.experiments)) if trial.test is not None else ():
            suffix, settings = (f"-{tester.folder}", tuple(tester.settings.items())) if tester.reuse else ("", ())
            task = Task(model, tester.direction or directions(model)[0], settings)
            tested = scoring.answer_corpus(task, trial.test or (), pool)
            outcomes.append(
                _Outcome(tester, trial.repetition, task, database, tested, _score(tester, task, tested, database))
            )
            run.metrics({name + suffix: value for name, value in scoring.as_metrics(outcomes[-1].scores).items()})
            _write_outputs(join(planned.out, f"outputs{suffix}.jsonl"), tested)
    log.info("%s: the model is in %s", trial.folder, redact(join(planned.out, "model")))
    return outcomes


def _score(experiment: Experiment, task: Task, tested: list[Tested], database: str | None) -> dict[str, Any]:
    scores = scoring.score(task, tested, database, [name.removeprefix("1-") for name in experiment.report] or None)
    return scores | {"1-ter": 100 - scores["ter"]} if "ter" in scores else scores


def _write_outputs(address: str, tested: Sequence[Tested]) -> None:
    rows = ({"meaning": example.meaning, "text": example.texts, "output": output} for example, output in tested)
    store.write_bytes(address, "".join(json.dumps(row, ensure_ascii=False) + "\n" for row in rows).encode())


def _row(experiment: Experiment, outcomes: Sequence[_Outcome]) -> Row:
    """The folds of a repetition are scored together."""
    scores = []
    for _, group in itertools.groupby(outcomes, lambda outcome: outcome.repetition):
        first, *others = group
        tested = [item for outcome in (first, *others) for item in outcome.tested]
        scores.append(_score(experiment, first.task, tested, first.database) if others else first.scores)
    known = [name for name, value in scores[0].items() if isinstance(value, int | float)] if scores else []
    names = [name for name in experiment.report or ["bleu", "1-ter", "precision", "recall", "f"] if name in known]
    if scores and (missing := set(experiment.report) - set(known)):
        raise InputError(f"there is no figure '{min(missing)}' to report; choose from {', '.join(known)}")
    figures = {name: [float(found[name]) for found in scores] for name in names}
    return Row(
        experiment.table, experiment.name, figures, experiment.published, scores[0]["signatures"] if scores else {}
    )
