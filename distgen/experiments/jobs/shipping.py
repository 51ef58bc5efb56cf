"""Packing a job and its small local inputs into a folder that can be sent to a cluster."""

import dataclasses
import os
import shutil
from pathlib import Path

import tomli_w

from distgen.addresses import is_local
from distgen.errors import InputError
from distgen.experiments.jobs.job import FILE_KEYS, Job
from distgen.model.settings import FILE_SETTINGS

JOB_FILE = "job.toml"
MOST_BYTES = 50 << 20


def pack(job: Job, folder: Path) -> None:
    """Write the job into `folder`, with copies of its local files and its paths pointing at them."""
    if is_local(job.out) and not os.path.isabs(job.out):
        raise InputError(
            f"the job would write to {job.out} in a temporary folder of the cluster, where it would be lost; "
            "give --out an address that all nodes share, such as s3://bucket/runs"
        )
    shipped: dict[Path, str] = {}

    def ship(address: str) -> str:
        if not address or not is_local(address):
            return address
        source = Path(address).resolve()
        if source not in shipped:
            shipped[source] = f"inputs/{len(shipped)}/{source.name}"
            _check_size(address, list(shipped))
            (folder / shipped[source]).parent.mkdir(parents=True)
            shutil.copyfile(source, folder / shipped[source])
        return shipped[source]

    experiments = [dataclasses.asdict(experiment) for experiment in job.experiments]
    for experiment in experiments:
        experiment |= {key: ship(experiment[key]) for key in FILE_KEYS}
        settings = experiment["settings"]
        settings |= {key: ship(settings[key]) for key in FILE_SETTINGS if key in settings}
    content = {"title": job.title, "notes": job.notes, "out": job.out, "experiment": experiments}
    (folder / JOB_FILE).write_text(tomli_w.dumps(content), encoding="utf-8")


def _check_size(latest: str, sources: list[Path]) -> None:
    if not sources[-1].is_file():
        raise InputError(f"{latest}: no such file on this machine; correct the path, or give an s3:// address")
    if sum(source.stat().st_size for source in sources) > MOST_BYTES:
        raise InputError(
            f"{latest}: the job's local inputs come to over {MOST_BYTES >> 20} MB, too much to send with it; "
            "put this file in an object store and give its s3:// address"
        )
