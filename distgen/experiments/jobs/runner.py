"""Running a job: all its trainings share one pool, and enough go side by side to keep it busy."""

import functools
import json
import logging
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import ExitStack

from distgen.addresses import absolute, join, redact
from distgen.corpus.catalogue.datasets import dataset
from distgen.evaluation.curves import draw_curves
from distgen.evaluation.report import Row, render_report
from distgen.experiments.jobs.job import Experiment, Job
from distgen.experiments.jobs.summary import Outcome, score_experiment, summarise
from distgen.experiments.jobs.trials import Trial, lexicon_of, resource, trials
from distgen.model import files
from distgen.pipeline.evaluate import Tested, answer_corpus, as_metrics, find_slot_errors
from distgen.pipeline.figures.contrasts import FIGURES
from distgen.pipeline.infer import GENERATE, Request, directions
from distgen.pipeline.report import record_test, report_training
from distgen.pipeline.train import Plan, carry_out, plan
from distgen.runtime.storage import store
from distgen.runtime.tracking.tracker import Tracker
from distgen.runtime.workers.launch import open_pool
from distgen.runtime.workers.pool import Pool

log = logging.getLogger(__name__)

REPORT, CURVES = "report.md", "plots/curves.png"


def run_job(job: Job, workers: int | None, address: str | None) -> list[Row]:
    """Each training resumes from its folder, so the same command finishes an interrupted job."""
    trainers = [experiment for experiment in job.experiments if not experiment.reuse]
    work = [(experiment, trial) for experiment in trainers for trial in trials(experiment)]
    threads = None
    try:
        with ExitStack() as cleanup:
            start = functools.cache(lambda: cleanup.enter_context(open_pool(workers, address)))
            first = _plan(job, *work[0], start)  # its faults are most often everyone's, and show before Ray starts
            pool = start()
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
    rows = [summarise(experiment, outcomes) for experiment in job.experiments]
    if points := [row for row in rows if row.curve and row.figures]:
        store.write_bytes(join(job.out, CURVES), draw_curves(points))
        _track_curves(job)
    store.write_bytes(join(job.out, REPORT), render_report(job.title, notes_of(job), rows).encode() + b"\n")
    return rows


def notes_of(job: Job) -> str:
    """The job's own, and which data sets brought a lexicon or a grammar along."""
    lines, used = [job.notes], [(own, dataset(own.dataset).manifest) for own in job.experiments if own.dataset]
    for what, names in (
        ("lexicon", {own.dataset for own, found in used if found.lexicon and own.use_lexicon and not own.lexicon}),
        ("grammar", {own.dataset for own, found in used if found.grammar and not own.grammar}),
    ):
        lines += [f"Training is given the data set's {what} for {', '.join(sorted(names))}."] * bool(names)
    return "\n".join(filter(None, lines))


def _plan(job: Job, experiment: Experiment, trial: Trial, readers: Callable[[], Pool]) -> Plan:
    out, settings = join(absolute(job.out), trial.folder), {"seed": trial.seed, **experiment.settings}
    lexicon, grammar = lexicon_of(experiment), resource(experiment, "grammar")
    return plan(out, trial.train, trial.dev, lexicon, experiment.system, settings, grammar, readers=readers)


def _carry_out(
    job: Job, experiment: Experiment, trial: Trial, planned: Plan | None, pool: Pool, share: int
) -> list[Outcome]:
    planned, outcomes = planned or _plan(job, experiment, trial, lambda: pool), []
    with carry_out(planned, pool, name=trial.folder, workers=share) as run:
        model, database = files.find(planned.out), resource(experiment, "database")
        for tester in (experiment, *filter(experiment.is_reused_by, job.experiments)) if trial.test is not None else ():
            suffix, settings = (f"-{tester.folder}", tuple(tester.settings.items())) if tester.reuse else ("", ())
            request = Request(model, tester.direction or directions(model)[0], settings)
            test = (
                dataset(tester.dataset).split(tester.test_split) if tester.reuse and tester.test_split else trial.test
            )
            tested = answer_corpus(request, test or (), pool, contrasts=not FIGURES.isdisjoint(tester.report))
            scores = score_experiment(tester, request, tested, database)
            outcomes.append(Outcome(tester, trial.repetition, request, database, tested, scores))
            run.tracker.metrics({name + suffix: value for name, value in as_metrics(scores).items()})
            record_test(run, tester.name, request, tested, scores, database)
            _write_outputs(join(planned.out, f"outputs{suffix}.jsonl"), request, tested)
        if outcomes:
            report_training(run)
    log.info("%s: the model is in %s", trial.folder, redact(join(planned.out, "model")))
    return outcomes


def _write_outputs(address: str, request: Request, tested: Sequence[Tested]) -> None:
    rows: list[dict[str, object]] = [
        {"meaning": t.example.meaning, "text": t.example.texts, "output": t.output, "flags": list(map(str, t.flags))}
        for t in tested
    ]
    if request.direction == GENERATE:
        for row, item, errors in zip(rows, tested, find_slot_errors(request, tested), strict=True):
            row |= {"support": item.support}
            row |= {"unsaid": item.unsaid, "missed": errors.missed, "added": errors.added}
    store.write_bytes(address, "".join(json.dumps(row, ensure_ascii=False) + "\n" for row in rows).encode())


def _track_curves(job: Job) -> None:
    with Tracker() as tracker:
        tracker.start(job.title, None, lambda _: None)
        tracker.artifacts(join(job.out, "plots"), "plots")
