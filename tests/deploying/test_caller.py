"""Training inside a program that has its own Ray, MLflow and logging."""

import os
import subprocess
import sys
from pathlib import Path


def test_training_leaves_the_callers_environment_logging_ray_and_mlflow_as_they_were(tmp_path):
    variables = {name: value for name, value in os.environ.items() if name != "DISTGEN_TRACKING"}
    command = [sys.executable, Path(__file__).with_name("caller.py")]
    caller = subprocess.run(command, cwd=tmp_path, env=variables, capture_output=True, text=True)
    assert caller.returncode == 0 and "cannot record" not in caller.stderr, caller.stderr
