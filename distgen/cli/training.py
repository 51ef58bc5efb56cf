"""The commands that train: `train`, `run` and `demo`."""

import dataclasses
import json
import logging
import tempfile
from argparse import Namespace
from pathlib import Path

from distgen.corpus import catalogue
from distgen.corpus.addresses import join, redact
from distgen.evaluation.report import render_report
from distgen.systems import api
from distgen.systems.jobs.job import read_job
from distgen.systems.jobs.runner import run_job

log = logging.getLogger(__name__)

_DEMO_LINES = 8


def train(arguments: Namespace) -> None:
    options = {name: getattr(arguments, name) for name in ("system", "dev", "lexicon", "workers", "address", "seed")}
    api.train(arguments.train, arguments.out, settings=dict(arguments.set), **options)
    log.info("the model is in %s", redact(join(arguments.out, "model")))


def run(arguments: Namespace) -> None:
    job = read_job(Path(arguments.job))
    rows = run_job(dataclasses.replace(job, out=arguments.out or job.out), arguments.workers, arguments.address)
    as_json = json.dumps([row._asdict() for row in rows], ensure_ascii=False)
    print(as_json if arguments.json else render_report(job.title, job.notes, rows))


def demo(arguments: Namespace) -> None:
    sample = catalogue.dataset("sample")
    log.info("training on the sample corpus (%s)", sample.description)
    with tempfile.TemporaryDirectory(prefix="distgen-demo-") as scratch:
        model = api.train(
            sample.split("train"),
            arguments.out or join(scratch, "demo"),
            dev=sample.split("dev"),
            lexicon=sample.lexicon(),
            workers=arguments.workers,
            address=arguments.address,
        )
        print("Meanings that training never saw, and what the model says for them:")
        for example in list(sample.split("test"))[:_DEMO_LINES]:
            print(f"\n{example.meaning}\n  → {model.generate(example.meaning)}")
