"""One run of a benchmark. Training and testing each have a new process, so that nothing is warm but the disk."""

import logging
import multiprocessing
import os
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from typing import Any, NamedTuple, TypeVar
from unittest import mock

from distgen import compiled
from distgen.addresses import join
from distgen.corpus.loading.inputs import Input
from distgen.experiments.jobs.job import Experiment
from distgen.experiments.jobs.trials import lexicon_of, resource, trials
from distgen.model import files
from distgen.pipeline.evaluate import Tested, score
from distgen.pipeline.infer import PARSE, Request, Responder, directions
from distgen.pipeline.train import Plan, carry_out, plan, planned_on_pool
from distgen.runtime.garbage import collect_rarely
from distgen.runtime.meter import Meter, Usage, section
from distgen.runtime.storage import store
from distgen.runtime.workers.pool import Pool

Result = TypeVar("Result")

ANSWERING, LOADING = "test: answering", "test: loading"
_ONE_THREAD = {"OMP_NUM_THREADS": "1", "OPENBLAS_NUM_THREADS": "1"}


class Measured(NamedTuple):
    training: dict[str, Usage]
    testing: dict[str, Usage]  # empty without test data
    figures: dict[str, float]


def measure(experiment: Experiment, out: str, address: str | None) -> Measured:
    with tempfile.TemporaryDirectory(prefix="distgen-kernels-") as empty:
        environment = _ONE_THREAD | ({"NUMBA_CACHE_DIR": empty} if experiment.cold else {})
        trained, figures = _in_new_process(environment, _train, experiment, out, address)
        tested, more = _in_new_process(environment, _test, experiment, out) if experiment.timed_test else ({}, {})
    return Measured(trained, tested, figures | more)


def _in_new_process(environment: dict[str, str], work: Callable[..., Result], *arguments: Any) -> Result:
    with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as executor:
        with mock.patch.dict(os.environ, environment):
            running = executor.submit(work, *arguments)
        return running.result()


def _start_meter() -> Meter:
    """The interpreter's start and the imports came before it; they waited for nothing."""
    logging.getLogger("distgen").setLevel(logging.ERROR)
    collect_rarely()
    meter, spent = Meter(), time.process_time()
    meter.sections["start"] = Usage(spent, spent)
    return meter


def _train(experiment: Experiment, out: str, address: str | None) -> tuple[dict[str, Usage], dict[str, float]]:
    meter = _start_meter()

    def planning(start: Callable[[], Pool]) -> Plan:
        with section("reading"):
            trial, grammar = next(trials(experiment)), resource(experiment, "grammar")
            given = trial.train, trial.dev, lexicon_of(experiment), experiment.system
            return plan(
                out, *given, {"seed": trial.seed, **experiment.settings}, grammar, readers=lambda: meter.watch(start())
            )

    with (
        planned_on_pool(planning, experiment.workers, address if experiment.workers else None) as (planned, pool),
        carry_out(planned, meter.watch(pool), tracking=False),
    ):
        pass
    meter.switch("")
    size = sum(store.file_sizes(join(out, "model")).values())
    return meter.sections, {
        "examples": planned.corpora["train"][1].examples,
        "model_mb": size / 1e6,
        "compiling_s": compiled.seconds_compiling(),
    }


def _test(experiment: Experiment, out: str) -> tuple[dict[str, Usage], dict[str, float]]:
    """The first input goes with loading the model, since it loads the kernels."""
    meter = _start_meter()
    with section(LOADING):
        model, examples = files.find(out), list(next(trials(experiment)).test or ())
        request = Request(model, experiment.direction or directions(model)[0])
        questions = [Input(e.place, e.texts[0] if request.direction == PARSE else e.meaning) for e in examples]
        respond = Responder(request)
        texts = [respond(questions[0]).text]
    with section(ANSWERING):
        texts += [respond(question).text for question in questions[1:]]
    with section("test: scoring"):
        scores = score(request, list(map(Tested, examples, texts)), resource(experiment, "database"), ["bleu"])
    figures = {name: scores[name] for name in ("bleu", "f") if name in scores} | {
        "per_second": (len(texts) - 1) / meter.sections[ANSWERING].wall,
        "first_answer_s": _first_line([request.direction, out], questions[0].line),
        "help_s": _first_line(["--help"]),
    }
    return {
        "test: start" if name == "start" else name: usage
        for name, usage in meter.sections.items()
        if name != Meter.BETWEEN
    }, figures


def _first_line(arguments: list[str], given: str = "") -> float:
    """Seconds until a command prints one."""
    started = time.monotonic()
    with subprocess.Popen(
        [sys.executable, "-m", "distgen", *arguments],
        stderr=subprocess.DEVNULL,
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
    ) as process:
        assert process.stdin and process.stdout
        process.stdin.write(f"{given}\n".encode())
        process.stdin.close()
        process.stdout.readline()
        seconds = time.monotonic() - started
        process.stdout.read()
    return seconds
