import json
import os
import socket
from pathlib import Path

import pytest

import distgen
from distgen.corpus.catalogue.datasets import dataset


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


@pytest.fixture
def dead_port():
    """A loopback port that we hold and that refuses every connection."""
    with socket.socket() as held:
        held.bind(("127.0.0.1", 0))
        yield held.getsockname()[1]


@pytest.fixture(scope="session")
def s3_port():
    from moto.server import ThreadedMotoServer

    server = ThreadedMotoServer(ip_address="127.0.0.1", port=0, verbose=False)
    server.start()
    yield server.get_host_and_port()[1]
    server.stop()


@pytest.fixture(scope="session")
def sample():
    return dataset("sample")


@pytest.fixture
def train_inline(tmp_path):
    """Trains in this process, untracked, into a new folder unless one is named."""
    folders = (tmp_path / f"run-{number}" for number in range(100))

    def train(corpus, out=None, system="forest-to-string", **options):
        return distgen.train(corpus, out or next(folders), system=system, workers=0, tracking=False, **options)

    return train


@pytest.fixture
def mlflow_run():
    """The MLflow client and the run that a run folder was recorded in."""

    def find(folder):
        from mlflow import MlflowClient

        client = MlflowClient()
        return client, client.get_run(json.loads((folder / "manifest.json").read_text())["mlflow_run_id"])

    return find
