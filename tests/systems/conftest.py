import json

import pytest

import distgen
from distgen.corpus.catalogue.datasets import dataset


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
