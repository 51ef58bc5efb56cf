"""The files for clusters that cannot be started in a test."""

import shlex

import yaml

from distgen.cli.arguments import parser
from tests.cluster.cases import ROOT


def test_the_launcher_file_fits_rays_schema_and_keeps_the_dashboard_private():
    from ray.autoscaler._private.util import prepare_config, validate_config

    config = yaml.safe_load((ROOT / "cluster/machines.yaml").read_text())
    validate_config(prepare_config(config))
    assert "--dashboard-host=127.0.0.1" in config["head_start_ray_commands"][-1]
    assert "RAY_AUTH_MODE=token" in config["setup_commands"][-2]
    assert config["auth"]["ssh_private_key"] and "node.sh' >> ~/.bashrc" in config["setup_commands"][-1]


def test_the_rayjob_runs_a_real_job_on_the_pinned_ray_with_a_token():
    spec = yaml.safe_load((ROOT / "cluster/rayjob.yaml").read_text())["spec"]
    assert (ROOT / parser().parse_args(shlex.split(spec["entrypoint"])[1:]).job).exists()
    assert f"ray=={spec['rayClusterSpec']['rayVersion']}\n" in (ROOT / "constraints.txt").read_text()
    assert spec["rayClusterSpec"]["authOptions"] == {"mode": "token"}
