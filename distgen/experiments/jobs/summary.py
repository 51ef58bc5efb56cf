"""From the tests of an experiment's models to its row of the report."""

import itertools
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from distgen.errors import InputError
from distgen.evaluation.report import Row
from distgen.evaluation.significance import paired_bootstrap, paired_t_test
from distgen.experiments.jobs.job import Experiment
from distgen.pipeline.evaluate import OPTIONAL, Tested, score, statistics
from distgen.pipeline.figures import overlap
from distgen.pipeline.infer import Request


class Outcome(NamedTuple):
    """One experiment's test of one trial's model."""

    experiment: Experiment
    repetition: int
    request: Request
    database: str | None
    tested: list[Tested]
    scores: dict[str, Any]


def score_experiment(
    experiment: Experiment, request: Request, tested: list[Tested], database: str | None
) -> dict[str, Any]:
    scores = score(request, tested, database, [name.removeprefix("1-") for name in experiment.report] or None)
    return scores | {"1-ter": 100 - scores["ter"]} if "ter" in scores else scores


def summarise(experiment: Experiment, everything: Sequence[Outcome]) -> Row:
    """The folds of a repetition are scored together."""
    outcomes, scores = [outcome for outcome in everything if outcome.experiment is experiment], []
    for _, group in itertools.groupby(outcomes, lambda outcome: outcome.repetition):
        folds = list(group)
        scores.append(_together(experiment, folds) if len(folds) > 1 else folds[0].scores)
    known = dict.fromkeys(name for found in scores for name, value in found.items() if isinstance(value, int | float))
    names = [name for name in experiment.report or ["bleu", "1-ter", "precision", "recall", "f"] if name in known]
    if scores and (missing := set(experiment.report) - set(known) - OPTIONAL):
        raise InputError(f"there is no figure '{min(missing)}' to report; choose from {', '.join(known)}")
    figures = {name: [float(found[name]) for found in scores if name in found] for name in names}
    if experiment.baseline not in ("", experiment.name):
        theirs = [
            o for o in everything if (o.experiment.table, o.experiment.name) == (experiment.table, experiment.baseline)
        ]
        figures |= _p_values(outcomes, theirs)
    signatures = scores[0]["signatures"] if scores else {}
    return Row(
        experiment.table,
        experiment.name,
        figures,
        experiment.published,
        signatures,
        experiment.curve,
        experiment.size or experiment.pairs + experiment.suggested,
    )


def _together(experiment: Experiment, folds: Sequence[Outcome]) -> dict[str, Any]:
    """A fold's texts overlap with its own training data; every other fold was trained on them."""
    tested = [item for fold in folds for item in fold.tested]
    scores = score_experiment(experiment, folds[0].request, tested, folds[0].database)
    for name in overlap.FIGURES & scores.keys():
        scores[name] = sum(fold.scores.get(name, 0) * len(fold.tested) for fold in folds) / len(tested)
    return scores


def _p_values(ours: Sequence[Outcome], theirs: Sequence[Outcome]) -> dict[str, list[float]]:
    """The bootstrap draws from the first repetition, in which no example is there twice."""
    if not ours or [[t.example.texts for t in o.tested] for o in ours] != [
        [t.example.texts for t in o.tested] for o in theirs
    ]:
        raise InputError(
            "an experiment and its baseline were not tested alike; give them the same data, seeds and folds"
        )
    sides = [[statistics(o.request, o.tested, o.database) for o in side] for side in (ours, theirs)]
    metric, folds = sides[0][0][1], sum(outcome.repetition == 0 for outcome in ours)
    mine, other = (np.vstack([rows for rows, _ in side[:folds]]) for side in sides)
    found = {"p_bootstrap": [paired_bootstrap(mine, other, metric)]}
    if folds > 1:
        found["p_t_test"] = [paired_t_test(*([metric(rows.sum(axis=0)) for rows, _ in side] for side in sides))]
    return found
