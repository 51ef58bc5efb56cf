"""Running a distgen command on a cluster through the Ray Jobs API, with this very code shipped along."""

import asyncio
import logging
import os
import shlex
import shutil
import tempfile
import time
from collections.abc import AsyncIterator, Iterator, Mapping, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

from distgen.addresses import redact
from distgen.corpus.catalogue.datasets import folder
from distgen.errors import DistgenError, InputError
from distgen.runtime.workers.ray_session import CONNECT_SECONDS, environment

RETRY_SECONDS, REQUEST_SECONDS = 1.0, 120
SILENCE_SECONDS = 60  # how long a cluster may not answer before we stop following a job


class Cluster:
    """A dashboard's Jobs API. The token goes into a request header and nowhere else."""

    def __init__(self, address: str, token_file: str | None = None) -> None:
        uri = urlsplit(address)
        if uri.scheme not in ("http", "https") or not uri.hostname:
            raise InputError(f"{redact(address)} is no dashboard address; give one like http://127.0.0.1:8265")
        self._address, token = address.rstrip("/"), _token(token_file)
        self._has_token = bool(token)
        with self._explained(), environment({"RAY_API_SERVER_ADDRESS": self._address}):  # outranks RAY_ADDRESS
            import requests

            wants_token = requests.get(f"{self._address}/api/version", timeout=CONNECT_SECONDS).status_code in (
                401,
                403,
            )
            logging.getLogger("ray.dashboard.modules.dashboard_sdk").setLevel(logging.WARNING)
            self._client = _client(self._address, {"Authorization": f"Bearer {token}"} if token and wants_token else {})

    def submit(self, arguments: Sequence[str], folder: Path, variables: Mapping[str, str]) -> str:
        """Start `distgen ARGUMENTS` in a copy of `folder` with these environment variables, and return the job's id."""
        with self._explained(), tempfile.TemporaryDirectory(prefix="distgen-code-") as scratch:
            runtime_env = {
                "working_dir": str(folder),
                "py_modules": [str(_copy_package(Path(scratch)))],
                "env_vars": dict(variables),
            }
            entrypoint = shlex.join(["python", "-m", "distgen", *arguments])
            return str(self._client.submit_job(entrypoint=entrypoint, runtime_env=runtime_env))

    def follow(self, job: str) -> Iterator[str]:
        """The job's log as it grows, until the job ends."""
        shown, pending, last_answer = 0, "", time.monotonic()
        while True:
            with self._explained(f"job {job} may still be running; `ray job logs {job}` shows it"):
                try:
                    received = 0  # a new connection begins with the log's first line again
                    for chunk in _iterate(self._client.tail_job_logs(job)):
                        pending += chunk[max(0, shown - received) :]
                        received, last_answer = received + len(chunk), time.monotonic()
                        shown = max(shown, received)
                        lines, end, pending = pending.rpartition("\n")  # whole lines, so that `redact` sees whole URIs
                        yield redact(lines + end)
                    if self._client.get_job_status(job).is_terminal():
                        yield redact(pending + self._client.get_job_logs(job)[shown:])
                        return
                    last_answer = time.monotonic()
                except Exception:  # the connection is lost, in one of the ways of three libraries
                    if time.monotonic() - last_answer > SILENCE_SECONDS:
                        raise
            time.sleep(RETRY_SECONDS)

    def outcome(self, job: str) -> tuple[int, str]:
        """The exit status of a job that has ended, and Ray's message about it."""
        with self._explained():
            info = self._client.get_job_info(job)
        status = 0 if info.status == "SUCCEEDED" else max(1, info.driver_exit_code or 1)
        return status, redact(str(info.message).partition(", last available logs")[0].strip())

    def stop(self, job: str) -> None:
        with self._explained(f"job {job} may still be running; `ray job stop {job}` stops it"):
            self._client.stop_job(job)

    @contextmanager
    def _explained(self, remedy: str = "check the address, and that the cluster is up") -> Iterator[None]:
        try:
            yield
        except Exception as error:
            if type(error).__name__ == "AuthenticationError":
                given = "another" if self._has_token else "none"
                raise DistgenError(
                    f"the cluster at {redact(self._address)} wants its token, and got {given}; "
                    "give --token-file, or set RAY_AUTH_TOKEN"
                ) from None
            cause = redact(str(error)).partition("\n")[0]
            raise DistgenError(f"cannot use the cluster at {redact(self._address)} ({cause}); {remedy}") from None


def _client(address: str, headers: dict[str, str]) -> Any:
    """Ray's own waits for ever, and adds any token that it finds to its headers."""
    from ray.job_submission import JobSubmissionClient

    class Client(JobSubmissionClient):  # type: ignore[misc]
        def _do_request(self, *arguments: Any, **options: Any) -> Any:
            self._headers = headers
            return super()._do_request(*arguments, **{"timeout": (CONNECT_SECONDS, REQUEST_SECONDS)} | options)

    return Client(address, headers=dict(headers))


def _iterate(chunks: AsyncIterator[str]) -> Iterator[str]:
    async def following() -> str | None:
        return await anext(chunks, None)

    with asyncio.Runner() as runner:
        while (chunk := runner.run(following())) is not None:
            yield chunk


def _token(file: str | None) -> str:
    """The authentication token, from the places where Ray looks for it, in the same order."""
    if not file and (token := os.environ.get("RAY_AUTH_TOKEN", "").strip()):
        return _checked(token, "RAY_AUTH_TOKEN")
    named = file or os.environ.get("RAY_AUTH_TOKEN_PATH")
    path = Path(named or "~/.ray/auth_token").expanduser()
    try:
        return _checked(path.read_text(encoding="utf-8-sig", errors="replace").strip(), str(path))
    except OSError as error:
        if named:
            raise InputError(f"{path}: cannot read the token ({error.strerror}); check the path") from None
        return ""


def _checked(token: str, place: str) -> str:
    """Refuse a token that is illegal in a header here, since the HTTP library's error would quote it."""
    if not (token.isascii() and token.isprintable()):
        raise InputError(f"{place}: this is no token; it should hold one line of ASCII characters")
    return token


def _copy_package(into: Path) -> Path:
    """Copy the package and its data set manifests, laid out as in a wheel."""
    package, sources = into / "distgen", shutil.ignore_patterns("__pycache__", "datasets")
    shutil.copytree(Path(__file__).parents[2], package, ignore=sources)
    shutil.copytree(folder(), package / "datasets")
    return package
