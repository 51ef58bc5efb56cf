"""What the TOML manifest of a data set says."""

import tomllib
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from distgen.corpus.download import RemoteFile
from distgen.errors import InputError


@dataclass(frozen=True)
class Part:
    """The examples of a file from `start` up to `stop`, counted from 0, and how to read them."""

    file: str
    format: str | None = None
    text_language: str | None = None
    meaning_language: str | None = None
    start: int = 0
    stop: int | None = None


@dataclass(frozen=True)
class Translation:
    """A parallel corpus whose `target` texts replace those of the splits, and a list of translated names."""

    source: Part
    target: Part
    names: str | None = None
    ignored_words: tuple[str, ...] = ()


@dataclass(frozen=True)
class Manifest:
    """A file named here is one of `files`, or else is shipped beside the manifest."""

    description: str
    credit: str
    language: str
    splits: dict[str, Part]
    files: dict[str, RemoteFile]
    lexicon: str | None = None
    translation: Translation | None = None


def read_manifest(path: Path) -> Manifest:
    try:
        table = tomllib.loads(path.read_text(encoding="utf-8"))
        table["splits"] = {name: Part(**part) for name, part in table.get("splits", {}).items()}
        table["files"] = {name: RemoteFile(name, **file) for name, file in table.get("files", {}).items()}
        if "translation" in table:
            table["translation"] = _translation(**table["translation"])
        return Manifest(**table)
    except (tomllib.TOMLDecodeError, TypeError) as error:
        raise InputError(f"{path}: invalid manifest ({error}); compare it with docs/data.md") from None


def _translation(
    source: dict[str, Any],
    target: dict[str, Any],
    names: str | None = None,
    ignored_words: Iterable[str] = (),
) -> Translation:
    return Translation(Part(**source), Part(**target), names, tuple(ignored_words))
