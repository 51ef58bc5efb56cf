"""The `submit` command."""

import dataclasses
import logging
import os
import sys
import tempfile
from argparse import Namespace
from pathlib import Path

from distgen.addresses import join, redact
from distgen.errors import InputError
from distgen.experiments.jobs.job import read_job
from distgen.experiments.jobs.shipping import JOB_FILE, pack
from distgen.runtime.workers.ray_jobs import Cluster

log = logging.getLogger(__name__)


def submit(arguments: Namespace) -> int:
    job = read_job(Path(arguments.job))
    job = dataclasses.replace(job, out=arguments.out or job.out)
    variables = dict(map(_variable, arguments.env))
    with tempfile.TemporaryDirectory(prefix="distgen-job-") as folder:
        pack(job, Path(folder))
        cluster = Cluster(arguments.address, arguments.token_file)
        workers = [] if arguments.workers is None else ["--workers", str(arguments.workers)]
        submission = cluster.submit(["run", JOB_FILE, *workers], Path(folder), variables)
    log.info("submitted as %s; its runs go to %s", submission, redact(job.out))
    if arguments.detach:
        print(submission)
        return 0
    try:
        for text in cluster.follow(submission):
            print(text, end="", file=sys.stderr, flush=True)
    except KeyboardInterrupt:
        cluster.stop(submission)
        raise
    status, message = cluster.outcome(submission)
    if status:
        log.error("job %s did not succeed: %s", submission, message)
        return status
    for experiment in job.experiments:  # with seeds or folds, the folder that holds a run for each
        print(redact(join(job.out, experiment.folder)))
    return 0


def _variable(given: str) -> tuple[str, str]:
    """`NAME=VALUE`, or a name whose value is this process's."""
    name, equals, value = given.partition("=")
    if not name or not (equals or name in os.environ):
        raise InputError(f"--env {name} has no value; write NAME=VALUE, or set that variable here")
    return name, value if equals else os.environ[name]
