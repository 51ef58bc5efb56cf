#!/usr/bin/env python
"""A Ray head, two worker nodes and an MLflow server on this machine, all on loopback.

    python cluster/local.py start    starts whatever is not running, and prints the variables for using it
    python cluster/local.py stop     stops these processes, and no other Ray

The head has no CPUs of its own, so all work goes to the worker nodes.
"""

import argparse
import json
import os
import shlex
import signal
import socket
import subprocess
import sys
import time
import urllib.request
from collections.abc import Callable
from contextlib import ExitStack, suppress
from pathlib import Path

import platformdirs

from distgen.runtime.workers.ray_session import private_environment

LOOPBACK = "127.0.0.1"
WORKERS = ("worker-1", "worker-2")
START_SECONDS = 120
OBJECT_STORE_BYTES = 500_000_000
STARTED = "Ray runtime started"  # as `ray start` says it
QUICK_TO_NOTICE_DEATH = {
    "RAY_health_check_initial_delay_ms": "0",
    "RAY_health_check_period_ms": "1000",
    "RAY_health_check_failure_threshold": "3",
}


class LocalCluster:
    def __init__(self, folder: Path) -> None:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
        self.folder, self.state_file = folder, folder / "state.json"
        found = json.loads(self.state_file.read_text()) if self.state_file.exists() else None
        self.state = found or {"ports": free_ports("gcs", "dashboard", "mlflow", "client"), "pids": {}}
        self.state["ports"] = free_ports("client") | self.state["ports"]  # an older script may have started it

    def variables(self) -> dict[str, str]:
        ports = self.state["ports"]
        return {
            "DISTGEN_CLIENT": f"ray://{LOOPBACK}:{ports['client']}",
            "DISTGEN_CLUSTER": f"{LOOPBACK}:{ports['gcs']}",
            "DISTGEN_DASHBOARD": f"http://{LOOPBACK}:{ports['dashboard']}",
            "MLFLOW_TRACKING_URI": f"http://{LOOPBACK}:{ports['mlflow']}",
            "RAY_AUTH_MODE": "token",
            "RAY_AUTH_TOKEN_PATH": private_environment(self.folder / "home")["RAY_AUTH_TOKEN_PATH"],
        }

    def start(self, cpus: int) -> None:
        ports, variables = self.state["ports"], self.variables()
        self.launch(
            "mlflow",
            *("mlflow", "server", f"--host={LOOPBACK}", f"--port={ports['mlflow']}", "--workers=1"),
            f"--backend-store-uri=sqlite:///{self.folder}/mlflow.db",
            f"--artifacts-destination={self.folder}/mlartifacts",
        )
        spare = free_ports("agent")
        self.launch(
            "head",
            *("ray", "start", "--head", "--block", "--num-cpus=0", "--disable-usage-stats"),
            *(f"--node-ip-address={LOOPBACK}", f"--port={ports['gcs']}", f"--temp-dir={self.folder}/ray"),
            *(f"--dashboard-host={LOOPBACK}", f"--dashboard-port={ports['dashboard']}"),
            *(f"--ray-client-server-port={ports['client']}", f"--dashboard-agent-listen-port={spare['agent']}"),
            *("--min-worker-port=0", "--max-worker-port=0", f"--object-store-memory={OBJECT_STORE_BYTES}"),
        )
        self.await_("head", lambda: self.has_started("head"))
        for name in WORKERS:
            self.launch(
                name,
                "python",
                os.path.abspath(__file__),
                f"--join={variables['DISTGEN_CLUSTER']}",
                f"--cpus={cpus}",
                f"--folder={self.folder / name}",
                "start",
            )
        for name in WORKERS:
            self.await_(name, lambda name=name: self.has_started(name))
        self.await_("mlflow", lambda: answers(f"{variables['MLFLOW_TRACKING_URI']}/health"))

    def stop(self) -> None:
        for names in (WORKERS, ("head", "mlflow")):
            pids = [self.state["pids"][name] for name in names if self.is_running(name)]
            for sign, seconds in ((signal.SIGTERM, 10), (signal.SIGKILL, 0)):
                for pid in pids:
                    with suppress(ProcessLookupError):
                        os.killpg(pid, sign)
                deadline = time.monotonic() + seconds
                while any(map(self.is_running, names)) and time.monotonic() < deadline:
                    time.sleep(0.1)
        self.state_file.unlink(missing_ok=True)

    def launch(self, name: str, *command: str) -> None:
        if self.is_running(name):
            return
        with (self.folder / f"{name}.log").open("wb") as log:
            process = subprocess.Popen(
                [Path(sys.executable).with_name(command[0]), *command[1:]],
                env=self.environment(),
                cwd=self.folder,
                stdin=subprocess.DEVNULL,
                stdout=log,
                stderr=log,
                start_new_session=True,
            )
        self.state["pids"][name] = process.pid
        self.state_file.write_text(json.dumps(self.state))

    def environment(self) -> dict[str, str]:
        """Ray gets a private home; our code still finds the user's caches and credentials."""
        users_own = {
            "XDG_CACHE_HOME": str(platformdirs.user_cache_path()),
            "AWS_SHARED_CREDENTIALS_FILE": os.path.expanduser("~/.aws/credentials"),
            "AWS_CONFIG_FILE": os.path.expanduser("~/.aws/config"),
            "AWS_EC2_METADATA_DISABLED": "true",
        }
        ours = {
            "PATH": f"{Path(sys.executable).parent}{os.pathsep}{os.environ['PATH']}",
            "PYTHONUNBUFFERED": "1",
            "MLFLOW_DISABLE_TELEMETRY": "true",
            "MLFLOW_SERVER_ENABLE_JOB_EXECUTION": "false",
            "RAY_GRACEFUL_SHUTDOWN_DRAIN_TIMEOUT_S": "0",
            "RAY_enable_worker_prestart": "0",
            "RAY_enable_metrics_collection": "0",
            "GRPC_ENABLE_FORK_SUPPORT": "0",  # or the server that Ray forks for a client may die before it starts
        }
        inherited = {name: value for name, value in os.environ.items() if name not in ("RAY_AUTH_TOKEN", "RAY_ADDRESS")}
        private = private_environment(self.folder / "home")
        return users_own | inherited | ours | QUICK_TO_NOTICE_DEATH | private | self.variables()

    def is_running(self, name: str) -> bool:
        """A process number may have been reused, so the command line has to be ours too."""
        if name not in self.state["pids"]:
            return False
        listing = ["ps", "-ww", "-o", "args=", "-p", str(self.state["pids"][name])]
        command = subprocess.run(listing, capture_output=True, text=True, check=False).stdout
        return any(str(port) in command for port in self.state["ports"].values())

    def has_started(self, name: str) -> bool:
        return STARTED in (self.folder / f"{name}.log").read_text(errors="replace")

    def await_(self, name: str, is_ready: Callable[[], bool]) -> None:
        deadline = time.monotonic() + START_SECONDS
        while not is_ready():
            if time.monotonic() > deadline or not self.is_running(name):
                self.stop()
                sys.exit(f"{name} did not start; see {self.folder / name}.log")
            time.sleep(0.2)


def be_worker_node(head: str, cpus: int, folder: Path) -> None:
    """Join the head as `ray.cluster_utils` does: `ray start` has no worker nodes in loopback-only mode."""
    from ray._private.node import Node
    from ray._private.parameter import RayParams

    ports = {
        "node_manager_port": 0,
        "min_worker_port": 0,
        "max_worker_port": 0,
        "dashboard_agent_listen_port": free_ports("agent")["agent"],
    }
    own = {"object_store_memory": OBJECT_STORE_BYTES, "temp_dir": str(folder)}  # or nodes unpack over each other
    node = Node(RayParams(gcs_address=head, node_ip_address=LOOPBACK, num_cpus=cpus, **ports, **own), head=False)
    print(STARTED)
    while node.remaining_processes_alive():
        time.sleep(1)


def free_ports(*names: str) -> dict[str, int]:
    with ExitStack() as held:
        return {name: held.enter_context(socket.create_server((LOOPBACK, 0))).getsockname()[1] for name in names}


def answers(url: str) -> bool:
    with suppress(OSError), urllib.request.build_opener(urllib.request.ProxyHandler({})).open(url, timeout=2):
        return True
    return False


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("action", choices=["start", "stop"])
    parser.add_argument("--cpus", type=int, default=1, help="for each worker node")
    parser.add_argument(
        "--folder", type=Path, default=Path("~/.distgen-cluster"), help="keep it short: sockets live there"
    )
    parser.add_argument("--join", help=argparse.SUPPRESS)
    arguments = parser.parse_args()
    if arguments.join:
        be_worker_node(arguments.join, arguments.cpus, arguments.folder)
        return
    cluster = LocalCluster(arguments.folder.expanduser().resolve())
    if arguments.action == "stop":
        cluster.stop()
        return
    cluster.start(arguments.cpus)
    for name, value in cluster.variables().items():
        print(f"export {name}={shlex.quote(value)}")


if __name__ == "__main__":
    main()
