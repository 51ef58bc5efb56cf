"""What the TOML manifest of a data set says."""

import tomllib
from collections.abc import Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from distgen.corpus.download import RemoteFile
from distgen.errors import InputError


@dataclass(frozen=True)
class Texts:
    """A file that has the text for each line of a file of meanings."""

    file: str
    member: str | None = None
    quoted: bool = False


@dataclass(frozen=True)
class Part:
    """The examples of a file from `start` up to `stop`, counted from 0, and how to read them."""

    file: str
    format: str | None = None
    text_language: str | None = None
    meaning_language: str | None = None
    start: int = 0
    stop: int | None = None
    member: str | None = None  # of `file`, if that is a zip archive
    texts: Texts | None = None
    first_field: str | None = None  # of every record, in the `flat` format
    max_records: int | None = None  # examples with more are left out
    group: bool = False  # whether examples with the same meaning become one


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
        table["splits"] = {name: _part(**part) for name, part in table.get("splits", {}).items()}
        table["files"] = {name: RemoteFile(name, **file) for name, file in table.get("files", {}).items()}
        if "translation" in table:
            table["translation"] = _translation(**table["translation"])
        return Manifest(**table)
    except (tomllib.TOMLDecodeError, TypeError) as error:
        raise InputError(f"{path}: invalid manifest ({error}); compare it with docs/data.md") from None


def _part(texts: dict[str, Any] | None = None, **options: Any) -> Part:
    return Part(texts=None if texts is None else Texts(**texts), **options)


def _translation(
    source: dict[str, Any],
    target: dict[str, Any],
    names: str | None = None,
    ignored_words: Iterable[str] = (),
) -> Translation:
    return Translation(_part(**source), _part(**target), names, tuple(ignored_words))
