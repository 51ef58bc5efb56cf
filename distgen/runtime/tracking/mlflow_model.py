"""A model folder as an MLflow pyfunc model: its files, its signature, and an environment to serve it in.

`mlflow.pyfunc.log_model` is of no use here: it works on the caller's active run and tracking address, and
copies the uv project of the working directory into the model.
"""

import json
import platform
import tempfile
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from distgen.addresses import join
from distgen.runtime.storage import store
from distgen.runtime.tracking import wheel

NAME = "model"
LOADER = "distgen.pyfunc"
UNNAMED = 0  # what pandas calls the column that a bare list becomes; MLflow drops any that the signature lacks
_DATA, _REQUIREMENTS = "data", "requirements.txt"
_ENVIRONMENTS = {"conda": "conda.yaml", "virtualenv": "python_env.yaml"}


@dataclass(frozen=True)
class Pyfunc:
    address: str  # of a `model/` folder
    direction: str  # the default one
    records: bool  # whether its meanings are JSON
    rows: bool = False  # whether it takes a table of fields


def log_model(client: Any, run_id: str, pyfunc: Pyfunc) -> str:
    """The URI of the run's logged model. One that is there is kept, and a half-logged one is completed."""
    from mlflow.entities import LoggedModelOutput

    run = client.get_run(run_id)
    ours = f"source_run_id = '{run_id}' AND name = '{NAME}'"
    found = client.search_logged_models([run.info.experiment_id], ours)
    model = (
        found[0] if found else client.create_logged_model(run.info.experiment_id, NAME, run_id, params=run.data.params)
    )
    if model.status != "READY":
        with tempfile.TemporaryDirectory(prefix="distgen-model-") as folder:
            _write(pyfunc, Path(folder), run_id, model.model_id)
            client.log_model_artifacts(model.model_id, folder)
        if model.model_id not in [output.model_id for output in run.outputs.model_outputs]:
            client.log_outputs(run_id, [LoggedModelOutput(model.model_id, step=0)])
        client.finalize_logged_model(model.model_id, "READY")
    return str(model.model_uri)


def promised_columns(data: str) -> list[str]:
    """The outputs in the signature of the logged model whose files are in `data`. Empty if it has none."""
    from mlflow.models import Model

    path = Path(data).parent / "MLmodel"
    schema = Model.load(path).get_output_schema() if path.is_file() else None
    return list(schema.input_names()) if schema else []


def refusal(message: str) -> Exception:
    """An error that MLflow's server passes on as it is, with status 400."""
    from mlflow.exceptions import MlflowException

    error: Exception = MlflowException.invalid_parameter_value(message)
    return error


def _write(pyfunc: Pyfunc, folder: Path, run_id: str, model_id: str) -> None:
    from mlflow.models import Model

    sizes = store.file_sizes(pyfunc.address)
    for name in sizes:
        store.download(join(pyfunc.address, name), folder / _DATA / name)
    _write_environment(folder)
    identity = {"run_id": run_id, "model_id": model_id, "model_uuid": model_id}
    model = Model(signature=_signature(pyfunc), model_size_bytes=sum(sizes.values()), **identity)
    flavour = {"loader_module": LOADER, "data": _DATA, "env": _ENVIRONMENTS}
    model.add_flavor("python_function", python_version=platform.python_version(), **flavour)
    model.save(folder / "MLmodel")


def _signature(pyfunc: Pyfunc) -> Any:
    """Columns of any type let records through as objects; only string columns let MLflow read CSV.

    A model that takes both objects and CSV can therefore name no inputs at all.
    """
    from mlflow.models import ModelSignature
    from mlflow.types.schema import AnyType, Array, ColSpec, DataType, ParamSchema, ParamSpec, Schema

    string, strings = DataType.string, Array(DataType.string)
    meaning = AnyType() if pyfunc.records else string
    inputs = {UNNAMED: meaning, "meaning": meaning, "text": string}
    outputs = {"meaning": string, "text": string, "flags": strings, "warnings": strings, "error": string}
    outputs |= {"support": string, "unsaid": strings, "risk": DataType.double, "reasons": strings}
    return ModelSignature(
        None if pyfunc.rows else Schema([ColSpec(kind, name, required=False) for name, kind in inputs.items()]),
        Schema([ColSpec(kind, name, required=name != "risk") for name, kind in outputs.items()]),
        ParamSchema([ParamSpec("direction", string, pyfunc.direction), ParamSpec("strict", DataType.boolean, False)]),
    )


def _write_environment(folder: Path) -> None:
    """distgen is required by a local version, which no package index can have: its name there could be anyone's.

    pip looks for `--find-links` beside the file of requirements, and so finds the wheel from any working directory.
    """
    name, content = wheel.own_wheel()
    store.write_bytes(str(folder / "wheels" / name), content)
    requirements, python = [*wheel.pinned_dependencies(), "--find-links wheels"], platform.python_version()
    requirements.append("==".join(name.split("-")[:2]))
    (folder / _REQUIREMENTS).write_text("".join(f"{line}\n" for line in requirements), encoding="utf-8")
    environments = {
        "conda": {"channels": ["conda-forge"], "dependencies": [f"python={python}", "pip", {"pip": requirements}]},
        "virtualenv": {"python": python, "build_dependencies": ["pip"], "dependencies": [f"-r {_REQUIREMENTS}"]},
    }
    for kind, file in _ENVIRONMENTS.items():
        (folder / file).write_text(json.dumps(environments[kind], indent=1), encoding="utf-8")  # JSON is YAML
