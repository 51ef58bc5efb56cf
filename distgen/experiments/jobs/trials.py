"""An experiment's protocol: the separate trainings that it consists of, and their data."""

import random
import tempfile
from collections.abc import Iterator
from dataclasses import dataclass, replace

from distgen.corpus.catalogue.datasets import dataset
from distgen.corpus.example import Corpus, Example
from distgen.corpus.loading.inputs import Input
from distgen.corpus.loading.lexicon import Lexicon, read_lexicon
from distgen.corpus.loading.opening import open_corpus
from distgen.errors import InputError
from distgen.experiments.jobs.job import Experiment
from distgen.model import files
from distgen.pipeline.infer import Request
from distgen.pipeline.suggest import suggest
from distgen.pipeline.train import carry_out, plan
from distgen.runtime.workers.pool import InlinePool

_POOL = 400  # inputs that `suggest` chooses from


@dataclass(frozen=True)
class Trial:
    """One training, and the test of its model. The folds of one repetition are scored together."""

    folder: str  # within the job's
    repetition: int
    seed: int
    train: Corpus
    dev: Corpus | None
    test: Corpus | None


def trials(experiment: Experiment) -> Iterator[Trial]:
    """A smaller training set is a random part of the whole, and of every larger one."""
    for trial in _whole_trials(experiment):
        if count := experiment.size or experiment.pairs:
            examples = list(trial.train)
            if experiment.pairs:
                examples = [replace(example, texts=(text,)) for example in examples for text in example.texts]
                trial = trial if experiment.dev else replace(trial, dev=None)  # systems learn from dev too
            random.Random(trial.seed).shuffle(examples)
            trial = replace(
                trial,
                train=examples[:count] + _suggested(experiment, trial, examples[:count], examples[count:][:_POOL]),
            )
        if experiment.test_size > 0 and len(test := list(trial.test or ())) > experiment.test_size:
            trial = replace(trial, test=random.Random(0).sample(test, experiment.test_size))
        yield trial


def _suggested(experiment: Experiment, trial: Trial, first: list[Example], others: list[Example]) -> list[Example]:
    """The model sees only the meanings of the others."""
    if not experiment.suggested:
        return []
    with tempfile.TemporaryDirectory(prefix="distgen-suggest-") as folder:
        settings = {"seed": trial.seed, **experiment.settings}
        planned = plan(
            folder, first, None, lexicon_of(experiment), experiment.system, settings, resource(experiment, "grammar")
        )
        with carry_out(planned, InlinePool(), tracking=False):
            questions = [Input(own.place, own.meaning) for own in others]
            return [
                others[n] for n in suggest(Request(files.find(folder)), questions, experiment.suggested, InlinePool())
            ]


def _whole_trials(experiment: Experiment) -> Iterator[Trial]:
    if experiment.standard_runs:
        yield from _standard_trials(experiment)
        return
    train, dev, test = (_split(experiment, name) for name in ("train", "dev", "test"))
    assert train is not None
    if experiment.test_on_dev:
        if dev is None:
            raise InputError(f"'{experiment.name}' has no dev data to test on; give `dev`, or use folds")
        dev, test = None, dev
    for repetition, seed in enumerate(experiment.seeds):
        folder = experiment.folder + (f"/seed-{seed}" if len(experiment.seeds) > 1 else "")
        if not experiment.folds:
            yield Trial(folder, repetition, seed, train, dev, test)
            continue
        examples, count = [*train, *(dev or ())], experiment.folds
        if len(examples) < count:
            raise InputError(f"{len(examples)} examples cannot make {count} folds; ask for fewer")
        random.Random(seed).shuffle(examples)
        for fold in range(count):
            rest = [example for number, example in enumerate(examples) if number % count != fold]
            yield Trial(f"{folder}/fold-{fold}", repetition, seed, rest, None, examples[fold::count])


def _standard_trials(experiment: Experiment) -> Iterator[Trial]:
    runs = dataset(experiment.dataset).folds()
    if not 0 < experiment.standard_runs <= len(runs):
        raise InputError(f"{experiment.dataset} has {len(runs)} standard runs; correct standard_runs, or use folds")
    for number, run in enumerate(runs[: experiment.standard_runs]):
        for fold, (train, test) in enumerate(run):
            yield Trial(f"{experiment.folder}/run-{number}/fold-{fold}", number, experiment.seeds[0], train, None, test)


def resource(experiment: Experiment, name: str) -> str | None:
    """The address of its "grammar" or "database"."""
    address: str | None = getattr(experiment, name)
    return address or (getattr(dataset(experiment.dataset), name)() if experiment.dataset else None)


def _split(experiment: Experiment, name: str) -> Corpus | None:
    if address := getattr(experiment, name):
        return open_corpus(address)
    if not experiment.dataset:
        return None
    chosen = dataset(experiment.dataset)
    if name == "test" and experiment.test_split:
        return chosen.split(experiment.test_split)
    return chosen.split(name) if name in chosen.splits or name == "train" else None


def lexicon_of(experiment: Experiment) -> Lexicon:
    if experiment.lexicon:
        return read_lexicon(experiment.lexicon)
    return dataset(experiment.dataset).lexicon() if experiment.dataset and experiment.use_lexicon else {}
