"""The manifest of a run folder: what the run is of, and which of its phases have finished."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass, field
from typing import Any

from distgen.addresses import join, redact
from distgen.errors import InputError
from distgen.runtime.storage import store

FORMAT = 3
MANIFEST = "manifest.json"


@dataclass(frozen=True)
class ShardRecord:
    file: str
    rows: int
    cost: float
    digest: str


@dataclass(frozen=True)
class PhaseRecord:
    """Paths are relative to the run folder, so that it can be moved."""

    files: dict[str, int]  # sizes in bytes
    shards: list[ShardRecord]
    seconds: float


@dataclass(frozen=True)
class Manifest:
    settings: dict[str, Any]
    inputs: dict[str, str]  # content hashes
    mlflow_run_id: str | None = None
    phases: dict[str, PhaseRecord] = field(default_factory=dict)
    format: int = FORMAT

    def identity(self) -> dict[str, Any]:
        """The settings and the inputs, under dotted names."""
        return _flatten(self.settings) | _flatten(self.inputs, "input.")


def new_manifest(settings: Mapping[str, Any], inputs: Mapping[str, str]) -> Manifest:
    """The manifest of a run that has yet to start, with values as they will read back from the file."""
    return Manifest(*_redacted(json.loads(json.dumps([dict(settings), dict(inputs)], default=str))))


def write_manifest(folder: str, manifest: Manifest) -> None:
    text = json.dumps({"format": FORMAT, **asdict(manifest)}, indent=2)
    store.write_bytes(join(folder, MANIFEST), f"{text}\n".encode())


def read_manifest(folder: str) -> Manifest | None:
    address = join(folder, MANIFEST)
    if not store.exists(address):
        return None
    try:
        fields = json.loads(store.read_bytes(address))
        if fields["format"] <= FORMAT:
            return _parse(fields)
    except (ValueError, KeyError, TypeError, AttributeError) as error:
        raise InputError(
            f"{redact(address)}: damaged, or not the manifest of a run ({type(error).__name__}: {error}); "
            "restore it, or train into another folder"
        ) from None
    raise InputError(
        f"{redact(address)}: written in format {fields['format']} by a newer distgen, and this one reads "
        f"format {FORMAT}; upgrade distgen, or train into another folder"
    )


def differences(old: Manifest, new: Manifest) -> list[str]:
    """A phrase for each setting or input on which two manifests disagree."""
    before, now = ({key: json.dumps(value) for key, value in m.identity().items()} for m in (old, new))
    return [
        f"{key} was {before.get(key, 'unset')} and is now {now.get(key, 'unset')}"
        for key in sorted(before | now)
        if before.get(key) != now.get(key)
    ]


def _parse(fields: dict[str, Any]) -> Manifest:
    phases = {
        name: PhaseRecord(dict(phase["files"]), [ShardRecord(**s) for s in phase["shards"]], phase["seconds"])
        for name, phase in fields["phases"].items()
    }
    return Manifest(dict(fields["settings"]), dict(fields["inputs"]), fields["mlflow_run_id"], phases, fields["format"])


def _flatten(values: Mapping[str, Any], prefix: str = "") -> dict[str, Any]:
    flat: dict[str, Any] = {}
    for key, value in values.items():
        flat |= _flatten(value, f"{prefix}{key}.") if isinstance(value, dict) else {prefix + key: value}
    return flat


def _redacted(value: Any) -> Any:
    if isinstance(value, dict):
        return {redact(key): _redacted(item) for key, item in value.items()}
    if isinstance(value, list):
        return [_redacted(item) for item in value]
    return redact(value) if isinstance(value, str) else value
