"""Handing a finished model to MLflow."""

from distgen.runtime.run import Run


def publish(run: Run, model: str) -> None:
    """`model` is the address of the run's `model/` folder."""
    run.tracker.artifacts(model, "model")
