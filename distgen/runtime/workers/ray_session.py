"""Start a private Ray on this machine, join a cluster, or use the session that the caller already has."""

import importlib
import logging
import os
import re
import secrets
import signal
import site
import socket
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from distgen.addresses import redact
from distgen.errors import DistgenError, InputError
from distgen.runtime.workers.cores import usable_cores

log = logging.getLogger(__name__)

CONNECT_SECONDS = 5
_LONGEST_TEMPORARY_ROOT = 20  # Ray's sockets lie some 80 characters deeper, and their paths end at 103

_VERSIONS = re.compile(r"Ray: (\S+)\s+Python: (\S+)")  # in its error: the cluster's, then ours
_SET_BY_RAY = ("PYTHONBREAKPOINT", "RAY_CLIENT_MODE")
_LOOPBACK_ONLY = {"RAY_ENABLE_WINDOWS_OR_OSX_CLUSTER": "0"}
_NO_REINSTALL = {"RAY_ENABLE_UV_RUN_RUNTIME_ENV": "0"}  # or else, under `uv run`, each worker installs anew
_FEW_RETRIES = {"RAY_gcs_server_port_wait_time_s": "2", "RAY_py_gcs_connect_timeout_s": str(CONNECT_SECONDS)}
_LEAN = {
    "RAY_enable_worker_prestart": "0",  # such workers would have the wrong environment for our actors
    "RAY_prestart_worker_first_driver": "0",
    "RAY_enable_metrics_collection": "0",
    "RAY_task_events_report_interval_ms": "0",
}


@dataclass(frozen=True)
class Session:
    workers: int
    private: bool  # we started it, so its one node is this machine
    environment: dict[str, str] = field(default_factory=dict)  # to be set in each actor
    is_elastic: bool = False  # it takes every CPU of a cluster, those that come later too
    began_empty: bool = False  # so the cluster must be one that autoscales


def private_environment(home: Path) -> dict[str, str]:
    """Prepare `home`, and return the variables under which Ray neither listens nor calls beyond loopback.

    A head node asks the metadata addresses of cloud providers at every start, even with usage statistics
    off, unless it finds ~/ray_bootstrap_config.yaml; one from `ray start` also posts a report. Processes
    given the same `home` share an authentication token.
    """
    token = home / ".ray" / "auth_token"
    token.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    if not token.exists():
        token.touch(mode=0o600)
        token.write_text(secrets.token_hex(32))
    (home / "ray_bootstrap_config.yaml").write_text("{}\n")
    return {
        "HOME": str(home),
        "PYTHONUSERBASE": site.getuserbase(),  # packages installed under the real home stay importable
        "RAY_AUTH_MODE": "token",
        "RAY_AUTH_TOKEN_PATH": str(token),
        "RAY_USAGE_STATS_ENABLED": "0",
        "RAY_USAGE_STATS_REPORT_URL": "http://127.0.0.1:9/",
        **_LOOPBACK_ONLY,
        **_NO_REINSTALL,
    }


@contextmanager
def open_session(workers: int | None, address: str | None) -> Iterator[Session]:
    """Have Ray running. Whatever this starts or joins, it stops or leaves on the way out."""
    if not address and "RAY_JOB_CONFIG_JSON_ENV_VAR" in os.environ:  # we are a job submitted to a cluster
        address = "auto"
    with ExitStack() as cleanup:
        if "ray" in sys.modules and sys.modules["ray"].is_initialized():
            if address and address != "auto":
                log.warning("Ray is already running in this process, so it is used instead of %s", redact(address))
            yield _of_cluster(workers)
        elif address:
            _join(address, cleanup)
            yield _of_cluster(workers)
        else:
            yield _start(workers or usable_cores(), cleanup)


def _start(workers: int, cleanup: ExitStack) -> Session:
    search_path = os.pathsep.join(os.path.abspath(folder) for folder in sys.path)
    users_own = {"HOME": str(Path.home()), "PYTHONPATH": search_path}
    root = os.environ.get("RAY_TMPDIR") or tempfile.gettempdir()
    if len(root) > _LONGEST_TEMPORARY_ROOT and os.name == "posix":
        if "RAY_TMPDIR" in os.environ:
            log.warning(
                "RAY_TMPDIR has over %d characters, too many for the paths of Ray's sockets, so /tmp is used; "
                "give a shorter path, or a link",
                _LONGEST_TEMPORARY_ROOT,
            )
        root = "/tmp"
    try:
        scratch = tempfile.TemporaryDirectory(prefix="distgen-", dir=root, ignore_cleanup_errors=True)
        home = cleanup.enter_context(scratch)
        variables = private_environment(Path(home)) | _LEAN
        options = {"address": "local", "num_cpus": workers, "include_dashboard": False, "_temp_dir": home}
        with _ctrl_c_postponed():  # `ray.shutdown` does not stop the processes of a half-started Ray
            _init(variables, cleanup, **options)
    except Exception as error:
        raise DistgenError(f"cannot start Ray ({error}); use --workers 0 to run without it") from error
    return Session(workers, private=True, environment=users_own)


def _join(address: str, cleanup: ExitStack) -> None:
    endpoint = None if address == "auto" else _endpoint(address)
    variables = _NO_REINSTALL | {name: os.environ.get(name, value) for name, value in _FEW_RETRIES.items()}
    try:
        if endpoint:
            with socket.create_connection(endpoint, timeout=CONNECT_SECONDS) as probe:
                if probe.getpeername()[0] in ("127.0.0.1", "::1"):
                    variables |= _LOOPBACK_ONLY
        _init(variables, cleanup, address=address)
    except Exception as error:
        if versions := _VERSIONS.findall(str(error)):
            (ray, python), ours = versions[0], " and Python ".join(versions[-1])
            raise DistgenError(
                f"the cluster at {redact(address)} has Ray {ray} and Python {python}, and this process Ray {ours}; "
                f"joining needs the same of both, so `pip install ray=={ray}`, or use `distgen submit`"
            ) from None
        raise DistgenError(
            f"cannot reach the Ray cluster at {redact(address)} ({redact(str(error))}); check that it is up, "
            "that this machine is one of its nodes, and that RAY_AUTH_MODE and the token match its own"
        ) from None


def _endpoint(address: str) -> tuple[str, int]:
    try:
        uri = urlsplit(address if "://" in address else f"//{address}")
        if uri.scheme in ("", "ray") and uri.hostname and uri.port:
            return uri.hostname, uri.port
    except ValueError:
        pass
    raise InputError(
        f"{redact(address)} is not the address of a Ray cluster; give HOST:PORT, ray://HOST:PORT or auto "
        "(an http:// address is for `distgen submit`)"
    )


def _init(variables: dict[str, str], cleanup: ExitStack, **options: Any) -> None:
    """`ray.init` under other environment variables, which only Ray's own processes keep."""
    if threading.current_thread() is threading.main_thread():  # Ray installs a handler and leaves it
        cleanup.callback(signal.signal, signal.SIGTERM, signal.getsignal(signal.SIGTERM) or signal.SIG_DFL)
    level, was_imported = logging.getLogger("ray").level, "ray" in sys.modules
    cleanup.enter_context(_variables_kept(*_SET_BY_RAY))
    with environment(variables):
        import ray

        cleanup.callback(_logging_restorer(level))
        _reread_environment(was_imported)
        cleanup.callback(_reread_environment)
        cleanup.callback(ray.shutdown, wait_for_processes=True)
        ray.init(logging_level=logging.ERROR, log_to_driver=False, **options)


def _logging_restorer(level: int) -> Callable[[], None]:
    """What undoes the changes of `ray.init` to Ray's logger. `level` is the caller's, from before Ray's import."""
    logger = logging.getLogger("ray")
    level, formatters = level or logger.level, {handler: handler.formatter for handler in logger.handlers}

    def restore() -> None:
        logger.setLevel(level)
        for handler, formatter in formatters.items():
            handler.setFormatter(formatter)

    return restore


def _reread_environment(is_needed: bool = False) -> None:
    """Ray reads its variables and its token once in a process, but they differ from session to session.

    Where that `is_needed` and fails, Ray would not keep to loopback, so it is not started.
    """
    resets: tuple[tuple[str, Callable[[Any], object]], ...] = (
        ("ray._private.ray_constants", importlib.reload),
        ("ray._raylet", lambda core: core.Config.initialize("")),
        ("ray._raylet", lambda core: core.AuthenticationTokenLoader.instance().reset_cache()),
    )
    for module, reset in resets:
        try:
            reset(importlib.import_module(module))
        except (ImportError, AttributeError, TypeError) as error:  # these are private, and may change in any release
            if is_needed:
                raise DistgenError(
                    f"this version of Ray cannot be reconfigured once it is imported ({error}); "
                    "start Ray yourself first, or install the version in constraints.txt"
                ) from None


@contextmanager
def environment(variables: dict[str, str]) -> Iterator[None]:
    with _variables_kept(*variables):
        os.environ.update(variables)
        yield


@contextmanager
def _variables_kept(*names: str) -> Iterator[None]:
    before = {name: os.environ.get(name) for name in names}
    try:
        yield
    finally:
        for name, value in before.items():
            if value is None:
                os.environ.pop(name, None)
            else:
                os.environ[name] = value


@contextmanager
def _ctrl_c_postponed() -> Iterator[None]:
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    pressed = threading.Event()
    handler = signal.signal(signal.SIGINT, lambda *_: pressed.set())
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
        if pressed.is_set():
            signal.raise_signal(signal.SIGINT)


def _of_cluster(workers: int | None) -> Session:
    """At least one worker, since asking for an actor is what makes an empty autoscaling cluster grow."""
    cpus = cluster_cpus()
    return Session(workers or max(1, cpus), False, is_elastic=not workers, began_empty=not (workers or cpus))


def cluster_cpus() -> int:
    import ray

    return int(ray.cluster_resources().get("CPU", 0)) if ray.is_initialized() else 0
