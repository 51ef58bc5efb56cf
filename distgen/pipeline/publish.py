"""Handing a finished model to MLflow."""

from functools import partial

from distgen.meaning.notations.records.records import PLAIN_TYPE
from distgen.model import files
from distgen.pipeline.infer import directions
from distgen.runtime.run import Run
from distgen.runtime.tracking.mlflow_model import Pyfunc
from distgen.values.glossary import Glossary
from distgen.values.knowledge import GLOSSARY


def publish(run: Run, model: str) -> None:
    """Log it as a pyfunc model. `model` is the address of the run's `model/` folder."""
    run.tracker.model(partial(_describe, model))


def _describe(model: str) -> Pyfunc:
    stored = files.find(model)
    is_json = stored.language().reader.is_json
    has_fields = (
        is_json and GLOSSARY in stored and any(own.startswith(f"{PLAIN_TYPE}.") for own in Glossary(stored).known.kinds)
    )
    return Pyfunc(model, directions(stored)[0], is_json, has_fields)
