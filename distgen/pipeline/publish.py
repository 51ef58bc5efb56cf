"""Handing a finished model to MLflow."""

from functools import partial

from distgen.model import files
from distgen.pipeline.infer import directions
from distgen.runtime.run import Run
from distgen.runtime.tracking.mlflow_model import Pyfunc


def publish(run: Run, model: str) -> None:
    """Log it as a pyfunc model. `model` is the address of the run's `model/` folder."""
    run.tracker.model(partial(_describe, model))


def _describe(model: str) -> Pyfunc:
    stored = files.find(model)
    return Pyfunc(model, directions(stored)[0], stored.language().reader.is_json)
