"""A real cluster on loopback: Ray and MLflow from cluster/local.py, and moto's S3 server."""

import functools
import json
import os
import shlex
import signal
import subprocess
import sys
import tempfile
from pathlib import Path

import psutil
import pytest

import distgen
from tests.cluster.cases import CASES, ROOT, SECRET, system_of


class Cluster:
    def __init__(self, folder, environment):
        self.folder, self.environment = folder, environment

    def script(self, action):
        command = [sys.executable, ROOT / "cluster/local.py", action, "--folder", self.folder]
        printed = subprocess.check_output(command, env=self.environment, text=True)
        self.environment |= dict(shlex.split(line)[1].split("=", 1) for line in printed.splitlines())

    def processes(self, name):
        top = psutil.Process(json.loads((self.folder / "state.json").read_text())["pids"][name])
        return [top, *top.children(recursive=True)]

    def spawn(self, *arguments, **variables):
        command = [sys.executable, "-m", "distgen", *map(str, arguments)]
        pipes = dict.fromkeys(("stdin", "stdout", "stderr"), subprocess.PIPE)
        interruptible = functools.partial(signal.signal, signal.SIGINT, signal.SIG_DFL)  # a shell's `&` ignores it
        return subprocess.Popen(command, env=self.environment | variables, text=True, preexec_fn=interruptible, **pipes)

    def distgen(self, *arguments, stdin="", **variables):
        process = self.spawn(*arguments, **variables)
        out, err = process.communicate(stdin, timeout=400)
        return process.returncode, out, err

    def mlflow(self):
        from mlflow import MlflowClient

        return MlflowClient(self.environment["MLFLOW_TRACKING_URI"])


@pytest.fixture(scope="package")
def cluster(s3_port):
    storage = {
        "AWS_ENDPOINT_URL": f"http://127.0.0.1:{s3_port}",
        "AWS_REGION": "us-east-1",
        "AWS_ACCESS_KEY_ID": "someone",
        "AWS_SECRET_ACCESS_KEY": SECRET,
    }
    with tempfile.TemporaryDirectory(prefix="dg", dir="/tmp", ignore_cleanup_errors=True) as folder:
        started = Cluster(Path(folder), dict(os.environ) | storage)
        try:
            started.script("start")
            yield started
        finally:
            started.script("stop")


@pytest.fixture(scope="package")
def inline_run(tmp_path_factory):
    """The run that every other way of training a case has to reproduce."""
    runs = {}

    def find(system):
        if system not in runs:
            case, runs[system] = CASES[system], tmp_path_factory.mktemp("inline")
            options = {"dev": case.dev, "settings": case.settings, "workers": 0, "tracking": False}
            distgen.train(case.train, runs[system], system=system_of(system), **options)
        return runs[system]

    return find
