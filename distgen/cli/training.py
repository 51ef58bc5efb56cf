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
from distgen.experiments.jobs.runner import run_job
from distgen.pipeline.train import carry_out, plan
from distgen.runtime.workers.launch import open_pool

log = logging.getLogger(__name__)

_DEMO_CORPORA = ("sample", "sample-records")
_DEMO_LINES = 4


def train(arguments: Namespace) -> None:
    options = {
        name: getattr(arguments, name) for name in ("system", "dev", "lexicon", "grammar", "workers", "address", "seed")
    }
    api.train(
        arguments.train,
        arguments.out,
        settings=dict(arguments.set),
        reading=reading_of(arguments),
        skip_bad=arguments.skip_bad,
        **options,
    )
    log.info("the model is in %s, beside report.html", redact(join(arguments.out, "model")))


def run(arguments: Namespace) -> None:
    job = read_job(Path(arguments.job))
    job = dataclasses.replace(job, out=arguments.out or job.out)
    rows = (
        run_benchmark(job, arguments.address)
        if job.is_benchmark
        else run_job(job, arguments.workers, arguments.address)
    )
    as_json = json.dumps([row._asdict() for row in rows], ensure_ascii=False)
    print(as_json if arguments.json else render_report(job.title, job.notes, rows))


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
