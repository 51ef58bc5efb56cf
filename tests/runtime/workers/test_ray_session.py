"""Starting, joining and leaving Ray."""

import os
import signal
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import pytest

from distgen.errors import DistgenError, InputError
from distgen.runtime.workers.launch import open_pool
from distgen.runtime.workers.ray_session import open_session, private_environment
from tests.runtime import tasks

ROOT = Path(__file__).parents[3]

INTERRUPTED_DRIVER = """
import signal, sys
from distgen.runtime.workers.launch import open_pool
from distgen.runtime.storage.store import Shard
from tests.runtime import tasks

signal.signal(signal.SIGINT, signal.default_int_handler)
shards = [Shard("unread", 1, 1, "")]
try:
    with open_pool(1, None) as pool:
        ((token,),) = pool.map(tasks.variables, shards, ["RAY_AUTH_TOKEN_PATH"])
        print(*pool.map(tasks.process, shards, 0), token, flush=True)
        list(pool.map(tasks.process, shards, 600))
except KeyboardInterrupt:
    sys.exit(130)
"""

CLUSTER = """
import sys
from ray.cluster_utils import Cluster

head = {"num_cpus": 0, "include_dashboard": False}
cluster = Cluster(initialize_head=True, head_node_args=head, enable_token_auth=True)
print(cluster.address, flush=True)
for command in sys.stdin:
    if command == "add\\n":
        node = cluster.add_node(num_cpus=1)
    else:
        cluster.remove_node(node, allow_graceful=False)
    print("done", flush=True)
cluster.shutdown()
"""


def test_the_runtime_imports_neither_ray_nor_mlflow():
    script = "import sys, distgen.runtime.run; sys.exit('ray' in sys.modules or 'mlflow' in sys.modules)"
    subprocess.run([sys.executable, "-c", script], check=True)


def test_the_private_home_keeps_ray_from_calling_out_and_has_one_secret_token(tmp_path):
    variables = private_environment(tmp_path)
    token = Path(variables["RAY_AUTH_TOKEN_PATH"])
    secret = token.read_text()
    assert private_environment(tmp_path) == variables and token.read_text() == secret
    assert token.stat().st_mode & 0o077 == 0
    assert Path(variables["HOME"], "ray_bootstrap_config.yaml").read_text().strip() == "{}"
    assert variables["RAY_USAGE_STATS_REPORT_URL"].startswith("http://127.0.0.1:")


def test_a_further_session_works_and_leaves_the_process_as_it_was(make_shards):
    before = dict(os.environ), signal.getsignal(signal.SIGTERM)
    with open_pool(1, None) as pool:
        assert os.environ["HOME"] == before[0]["HOME"]
        assert list(pool.map(tasks.lines, make_shards(1), 1)) == [[1]]
    assert not sys.modules["ray"].is_initialized()
    assert (dict(os.environ), signal.getsignal(signal.SIGTERM)) == before
    with pytest.raises(DistgenError, match="closed"):
        list(pool.map(tasks.lines, make_shards(1), 1))


def test_ctrl_c_stops_ray_quietly_and_removes_its_files():
    pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    command = [sys.executable, "-c", INTERRUPTED_DRIVER]
    with subprocess.Popen(command, cwd=ROOT, start_new_session=True, **pipes) as driver:
        actor, token = driver.stdout.readline().split()
        os.killpg(driver.pid, signal.SIGINT)
        assert driver.communicate(timeout=30) == ("", "")
    assert driver.returncode == 130
    assert not Path(token).parents[1].exists()
    state = subprocess.run(["ps", "-o", "stat=", "-p", actor], capture_output=True, text=True).stdout
    assert state[:1] in ("", "Z")


def test_an_unreachable_cluster_is_reported(dead_port):
    with pytest.raises(DistgenError, match="cannot reach the Ray cluster"):
        open_pool(None, f"127.0.0.1:{dead_port}").__enter__()


@pytest.mark.parametrize("address", ["http://127.0.0.1:{}", "127.0.0.1", "127.0.0.1:port"])
def test_what_is_not_a_cluster_address_is_refused(address, dead_port):
    with pytest.raises(InputError, match="HOST:PORT"):
        open_pool(None, address.format(dead_port)).__enter__()


@pytest.fixture
def cluster(monkeypatch, dead_port):
    """The address of a head node without CPUs, and a function that adds a node or kills the last one."""
    with tempfile.TemporaryDirectory(dir="/tmp", ignore_cleanup_errors=True) as home:
        variables = private_environment(Path(home)) | {"RAY_TMPDIR": home}
        variables["RAY_USAGE_STATS_REPORT_URL"] = f"http://127.0.0.1:{dead_port}/"
        for name, value in variables.items():
            monkeypatch.setenv(name, value)
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "text": True}
        with subprocess.Popen([sys.executable, "-c", CLUSTER], cwd=ROOT, **pipes) as nodes:

            def order(command):
                print(command, file=nodes.stdin, flush=True)
                assert nodes.stdout.readline() == "done\n"

            address = nodes.stdout.readline().strip()
            assert address, "the cluster did not start"
            yield address, order


def test_a_pool_on_a_cluster_from_no_free_cpu_to_a_lost_node(cluster, make_shards, monkeypatch, tmp_path):
    address, order = cluster
    shards = make_shards(2)
    with monkeypatch.context() as patch, pytest.raises(DistgenError, match="the token match") as caught:
        patch.setenv("RAY_AUTH_TOKEN", "mistyped-token")
        open_pool(None, address).__enter__()
    assert "mistyped-token" not in str(caught.value)
    with monkeypatch.context() as patch, pytest.raises(DistgenError, match="no free CPU"):
        patch.setenv("DISTGEN_WORKER_TIMEOUT", "0.5")
        open_pool(None, address).__enter__()

    order("add")
    with open_pool(None, address) as pool:
        assert pool.size == 1
        pool.check_visible(shards[0].address)
        if sys.platform == "linux":
            monkeypatch.chdir(tmp_path)
            with pytest.raises(DistgenError, match="an address that all nodes share"):
                pool.check_visible("/proc/self/cwd/000.arrow")  # a path that only the driver can see
        order("kill")
        order("add")
        assert list(pool.map(tasks.lines, shards, 1)) == [[1], [2]]

        order("add")
        deadline = time.monotonic() + 60
        while len(set(pool.map(tasks.process, shards, 0.5))) < 2:  # the pool grows onto the new node
            assert time.monotonic() < deadline
    with open_pool(1, address) as pool:
        with open_pool(1, None) as guest:  # finds a session that is not its own
            assert list(guest.map(tasks.lines, shards, 2)) == [[2], [4]]
        assert list(pool.map(tasks.lines, shards, 3)) == [[3], [6]]


def test_another_version_of_ray_is_named(monkeypatch):
    def refuse(*_, **__):
        raise RuntimeError(
            "Version mismatch: The cluster was started with:\n Ray: 2.55.0\n Python: 3.12.1\n"
            "This process:\n Ray: 2.61.0\n Python: 3.11.7"
        )

    monkeypatch.setattr("distgen.runtime.workers.ray_session._init", refuse)
    with pytest.raises(DistgenError, match=r"has Ray 2\.55\.0 and Python 3\.12\.1.*pip install ray==2\.55\.0"):
        open_pool(None, "auto").__enter__()


def test_a_ray_tmpdir_that_is_too_long_is_not_ignored_silently(monkeypatch, tmp_path, caplog):
    monkeypatch.setenv("RAY_TMPDIR", str(tmp_path))
    monkeypatch.setattr("distgen.runtime.workers.ray_session._init", lambda *_, **__: None)
    with open_session(1, None):
        assert "RAY_TMPDIR has over" in caplog.text
