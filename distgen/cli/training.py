"""The commands that train: `train`, `run` and `demo`."""

import dataclasses
import json
import logging
import tempfile
from argparse import Namespace
from pathlib import Path

from distgen import api
from distgen.addresses import join, redact
from distgen.cli.reading import reading_of
from distgen.corpus.catalogue.datasets import dataset
from distgen.evaluation.report import render_report
from distgen.experiments.benchmarks.runner import run_benchmark
from distgen.experiments.jobs.job import read_job
from distgen.experiments.jobs.runner import notes_of, run_job
from distgen.model.trial import FEWEST_FOR_TRIAL
from distgen.pipeline.infer import GENERATE
from distgen.pipeline.train import carry_out, plan
from distgen.pipeline.verdict import describe, next_step
from distgen.runtime.progress import one_bar
from distgen.runtime.workers.launch import open_pool

log = logging.getLogger(__name__)

_DEMO_CORPORA = ("sample", "sample-records")
_DEMO_LINES = 4


def train(arguments: Namespace) -> None:
    options = {
        name: getattr(arguments, name)
        for name in ("system", "dev", "lexicon", "grammar", "database", "workers", "address", "seed")
    }
    options |= {"skip_bad": arguments.skip_bad, "templates": arguments.templates, "reading": reading_of(arguments)}
    with one_bar(not (arguments.verbose or arguments.quiet)):
        model = api.train(arguments.train, arguments.out, settings=dict(arguments.set), **options)
    log.info("the model is in %s, beside report.html", redact(join(arguments.out, "model")))
    if model.verdict:
        log.info("\n%s", "\n".join(describe(model.verdict)))
    elif model.system == "auto":
        log.info("no rows were held out for a verdict; that takes %d rows, and folds of 2 or more", FEWEST_FOR_TRIAL)
    log.info("%s", next_step(model.verdict, redact(arguments.out), GENERATE in model.directions))


def run(arguments: Namespace) -> None:
    job = read_job(Path(arguments.job))
    job = dataclasses.replace(job, out=arguments.out or job.out)
    rows = (
        run_benchmark(job, arguments.address)
        if job.is_benchmark
        else run_job(job, arguments.workers, arguments.address)
    )
    as_json = json.dumps([row._asdict() for row in rows], ensure_ascii=False)
    print(as_json if arguments.json else render_report(job.title, notes_of(job), rows))


def demo(arguments: Namespace) -> None:
    print("Meanings that training never saw, and what the models say for them. The corpora are model-written.")
    with (
        tempfile.TemporaryDirectory(prefix="distgen-demo-") as scratch,
        open_pool(arguments.workers, arguments.address) as pool,
    ):
        for sample in map(dataset, _DEMO_CORPORA):
            out = join(arguments.out or scratch, sample.name)
            planned = plan(out, sample.split("train"), sample.split("dev"), sample.lexicon(), "auto", {})
            with carry_out(planned, pool):
                model = api.load(out)
                for example in list(sample.split("test"))[:_DEMO_LINES]:
                    print(f"\n{example.meaning}\n  → {model.generate(example.meaning)}", flush=True)
