import os
from pathlib import Path

import pytest


@pytest.fixture(autouse=True, scope="session")
def _private_environment(tmp_path_factory):
    """No test writes to the user's MLflow store or lets a client look beyond this machine."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("MLFLOW_TRACKING_URI", f"sqlite:///{tmp_path_factory.mktemp('mlflow')}/mlflow.db")
        patch.setenv("MLFLOW_DISABLE_TELEMETRY", "true")
        patch.setenv("AWS_EC2_METADATA_DISABLED", "true")
        yield


@pytest.fixture(scope="session")
def public_data():
    """Finds a file of the public corpora, or skips the test."""

    def find(name):
        path = Path(os.environ.get("DISTGEN_DATA", "")) / name
        if "DISTGEN_DATA" not in os.environ or not path.exists():
            pytest.skip(f"{name} is not in DISTGEN_DATA; set that variable and run `distgen data fetch`")
        return path

    return find
