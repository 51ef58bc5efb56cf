"""Recording what a run did and how its model tested."""

from collections.abc import Sequence
from typing import Any

from distgen.runtime.run import Run, log_scores
from distgen.systems.answering import Task
from distgen.systems.scoring import Tested, as_metrics


def report_training(run: Run) -> None:
    """Called when the run's model is stored."""


def report_test(run: str, task: Task, tested: Sequence[Tested], scores: dict[str, Any], html: str | None) -> None:
    """Called by `distgen evaluate`, with its RUN and its --html."""
    log_scores(run, as_metrics(scores))
