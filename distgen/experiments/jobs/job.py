"""Reading a job file. Any key of an experiment may also stand at the top, as the default for all of them."""

import dataclasses
import os
import re
import tomllib
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, get_origin

from distgen.addresses import is_local
from distgen.errors import InputError
from distgen.model.settings import FILE_SETTINGS
from distgen.systems import registry

FILE_KEYS = ("train", "dev", "test", "lexicon", "grammar", "database")


@dataclass(frozen=True)
class Experiment:
    """One row of a report."""

    name: str = "model"
    table: str = ""  # the heading that it is reported under
    system: str = "auto"
    dataset: str = ""  # from the catalogue; the files below replace its parts, or stand alone
    train: str = ""
    dev: str = ""
    test: str = ""
    test_split: str = ""  # the data set's split to test on, in place of the one called test
    test_size: int = 0  # test on only so many random examples
    lexicon: str = ""
    use_lexicon: bool = True  # that of the data set, if it has one
    grammar: str = ""
    database: str = ""
    direction: str = ""  # "generate" or "parse"; by default, the first that the system can do
    reuse: str = ""  # test the models of the experiment so named in this table, with this one's settings
    baseline: str = ""  # the experiment of this table that p-values compare it with
    size: int = 0  # train on only so many examples; `sizes = [...]` makes one experiment of each, and a curve
    pairs: int = 0  # train on only so many pairs of a meaning and one of its texts, and without the data set's dev
    suggested: int = 0  # and on so many more of the other pairs, which `suggest` chooses for a model of those
    curve: str = ""
    standard_runs: int = 0  # so many of the data set's own cross-validation runs
    folds: int = 0  # cross-validate over train and dev, and leave the test set alone
    test_on_dev: bool = False  # train without dev, test on it, and leave the test set alone
    seeds: list[int] = field(default_factory=lambda: [0])
    settings: dict[str, Any] = field(default_factory=dict)
    report: list[str] = field(default_factory=list)  # by default BLEU and 1−TER, or precision, recall and F
    published: dict[str, float] = field(default_factory=dict)
    repeats: int = 0  # makes it a benchmark: the medians of so many runs are reported. The keys below are for those
    workers: int = 0
    scale: int = 0  # train on so many varied copies of the training data
    cold: bool = False  # compile the kernels anew
    timed_test: bool = True

    @property
    def folder(self) -> str:
        return re.sub(r"[^\w+]+", "-", f"{self.table} {self.name}".lower()).strip("-")

    def is_reused_by(self, other: "Experiment") -> bool:
        return (self.table, self.name) == (other.table, other.reuse) and not self.reuse


@dataclass(frozen=True)
class Job:
    title: str
    notes: str  # how our data or protocol differs from the paper's
    out: str
    experiments: list[Experiment]

    @property
    def is_benchmark(self) -> bool:
        return any(experiment.repeats for experiment in self.experiments)


def read_job(path: Path) -> Job:
    try:
        content = tomllib.loads(path.read_text(encoding="utf-8-sig"))
    except OSError as error:
        raise InputError(f"{path}: cannot read the job ({error.strerror}); check the path") from None
    except ValueError as error:
        raise InputError(f"{path}: not valid TOML ({error}); correct it") from None
    title, notes = str(content.pop("title", path.stem)), str(content.pop("notes", "")).strip()
    out = _beside(path, str(content.pop("out"))) if "out" in content else f"runs/{path.stem}"
    entries = content.pop("experiment", [{}])
    if not isinstance(entries, list) or not all(isinstance(entry, dict) for entry in entries):
        raise InputError(f"{path}: write each experiment under its own [[experiment]] line")
    experiments: list[Experiment] = []
    for number, entry in enumerate(entries, 1):
        try:
            sizes = entry.pop("sizes", content.get("sizes", []))
            whole = _experiment({key: value for key, value in content.items() if key != "sizes"}, entry, path)
            if not isinstance(sizes, list) or not all(isinstance(size, int) and size > 0 for size in sizes):
                raise InputError(f"sizes cannot be {sizes!r}; give a list of numbers of examples")
            if sizes and whole.pairs:
                raise InputError("sizes and pairs both say how much to train on; remove one")
            points = (dataclasses.replace(whole, name=f"{whole.name}, {n}", curve=whole.name, size=n) for n in sizes)
            experiments += points if sizes else [whole]
        except InputError as error:
            raise error.at(f"{path}: experiment {number}") from None
    folders = [experiment.folder for experiment in experiments]
    if repeated := next((folder for folder in folders if folders.count(folder) > 1), None):
        raise InputError(f"{path}: two experiments are called '{repeated}'; give each its own name")
    if len({experiment.repeats > 0 for experiment in experiments}) > 1:
        raise InputError(f"{path}: only some experiments have `repeats`; give a benchmark a job of its own")
    for experiment in experiments:
        if experiment.baseline and (experiment.table, experiment.baseline) not in (
            (e.table, e.name) for e in experiments
        ):
            raise InputError(f"{path}: there is no baseline '{experiment.baseline}' in table '{experiment.table}'")
        if experiment.reuse and not any(other.is_reused_by(experiment) for other in experiments):
            raise InputError(f"{path}: no experiment '{experiment.reuse}' in table '{experiment.table}' trains a model")
    return Job(title, notes, out, experiments)


def _experiment(defaults: Mapping[str, Any], entry: Mapping[str, Any], path: Path) -> Experiment:
    kinds = {own.name: get_origin(own.type) or own.type for own in dataclasses.fields(Experiment)}
    for key, value in (*defaults.items(), *entry.items()):
        if key not in kinds:
            raise InputError(f"there is no key '{key}'; choose from {', '.join(kinds)}")
        if not isinstance(value, kinds[key]):  # type: ignore[arg-type]
            raise InputError(f"{key} cannot be {value!r}; give a value like {getattr(Experiment(), key)!r}")
    values = {**defaults, **entry, "settings": {**defaults.get("settings", {}), **entry.get("settings", {})}}
    values |= {key: _beside(path, values[key]) for key in FILE_KEYS if values.get(key)}
    settings = values["settings"]
    settings |= {key: _beside(path, str(settings[key])) for key in FILE_SETTINGS if settings.get(key)}
    experiment = Experiment(**values)
    if not (experiment.dataset or experiment.train or experiment.reuse):
        raise InputError("it has no training data; give `dataset` or `train`")
    if not experiment.seeds or len(set(map(str, experiment.seeds))) < len(experiment.seeds):
        raise InputError(f"seeds cannot be {experiment.seeds}; give one or more different numbers")
    if experiment.pairs < 0 or (experiment.pairs and (experiment.size or experiment.reuse)):
        raise InputError(f"pairs cannot be {experiment.pairs} here; give a number from 1, and no `size` or `reuse`")
    if experiment.suggested < 0 or (experiment.suggested and not experiment.pairs):
        raise InputError("suggested adds to `pairs`; give both a number from 1")
    others = ("test", "test_on_dev", "folds", "standard_runs")
    if experiment.test_split and (clash := next((key for key in others if values.get(key)), None)):
        raise InputError(f"test_split and {clash} both say what to test on; remove one")
    if experiment.test_split in ("train", "dev"):
        raise InputError(f"test_split cannot be {experiment.test_split}, which training sees; use test_on_dev or folds")
    if experiment.test_split and not experiment.dataset:
        raise InputError("test_split names a split of a data set; give `dataset`, or a file as `test`")
    if experiment.folds == 1 or experiment.folds < 0:
        raise InputError(f"folds cannot be {experiment.folds}; give 2 or more, or leave it out")
    for key in ("repeats", "workers", "scale", "cold"):
        if key in values and (values[key] < 0 or (values[key] and not experiment.repeats)):
            raise InputError(f"{key} cannot be {values[key]} here; it is for benchmarks, which have `repeats` from 1")
    if experiment.repeats and experiment.reuse:
        raise InputError("a benchmark trains its own model; remove `reuse`")
    if not experiment.reuse:
        registry.system(experiment.system).settings.parse(experiment.settings)
    return experiment


def _beside(job: Path, address: str) -> str:
    return os.path.join(job.parent, os.path.expanduser(address)) if is_local(address) else address
