"""An experiment's protocol: the separate trainings that it consists of, and their data."""

import random
from collections.abc import Iterator
from dataclasses import dataclass

from distgen.corpus import catalogue
from distgen.corpus.example import Corpus
from distgen.corpus.formats import open_corpus
from distgen.corpus.lexicon import Lexicon, read_lexicon
from distgen.errors import InputError
from distgen.systems.jobs.job import Experiment


@dataclass(frozen=True)
class Trial:
    """One training, and the test of its model. The folds of one repetition are scored together."""

    folder: str  # within the job's
    repetition: int
    seed: int
    train: Corpus
    dev: Corpus | None
    test: Corpus | None
    lexicon: Lexicon


def trials(experiment: Experiment) -> Iterator[Trial]:
    train, dev, test = (_split(experiment, name) for name in ("train", "dev", "test"))
    assert train is not None
    lexicon = _lexicon(experiment)
    for repetition, seed in enumerate(experiment.seeds):
        folder = experiment.folder + (f"/seed-{seed}" if len(experiment.seeds) > 1 else "")
        if not experiment.folds:
            yield Trial(folder, repetition, seed, train, dev, test, lexicon)
            continue
        examples = [*train, *(dev or ())]
        if len(examples) < experiment.folds:
            raise InputError(f"{len(examples)} examples cannot make {experiment.folds} folds; ask for fewer")
        random.Random(seed).shuffle(examples)
        for fold in range(experiment.folds):
            rest = [example for number, example in enumerate(examples) if number % experiment.folds != fold]
            yield Trial(
                f"{folder}/fold-{fold}",
                repetition,
                seed,
                rest,
                None,
                examples[fold :: experiment.folds],
                lexicon,
            )


def _split(experiment: Experiment, name: str) -> Corpus | None:
    if address := getattr(experiment, name):
        return open_corpus(address)
    if not experiment.dataset:
        return None
    dataset = catalogue.dataset(experiment.dataset)
    return dataset.split(name) if name in dataset.splits or name == "train" else None


def _lexicon(experiment: Experiment) -> Lexicon:
    if experiment.lexicon:
        return read_lexicon(experiment.lexicon)
    return catalogue.dataset(experiment.dataset).lexicon() if experiment.dataset else {}
