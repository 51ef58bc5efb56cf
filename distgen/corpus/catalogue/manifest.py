"""What the TOML manifest of a data set says."""

import fnmatch
import re
import tomllib
from collections.abc import Iterable
from dataclasses import dataclass
from functools import reduce
from pathlib import Path
from typing import Any

from distgen.corpus.catalogue.download import RemoteFile
from distgen.errors import InputError


@dataclass(frozen=True)
class Texts:
    """A file that has the text for each line of a file of meanings."""

    file: str
    member: str | None = None
    quoted: bool = False


@dataclass(frozen=True)
class Rewrite:
    """A substitution made in every meaning, as by `re.sub`."""

    pattern: str
    replacement: str

    def __post_init__(self) -> None:
        self.apply("")  # a bad pattern or group is reported when the manifest is read

    def apply(self, meaning: str) -> str:
        return re.sub(self.pattern, self.replacement, meaning)


@dataclass(frozen=True)
class Part:
    """The examples of a file from `start` up to `stop`, counted from 0, and how to read them."""

    file: str = ""
    files: tuple[str, ...] = ()  # in place of `file`: several of WebNLG's XML, read in this order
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
    subset_language: str | None = None  # examples with no text in it are left out
    ids: str | None = None  # a file that lists the examples to keep
    positions: tuple[str, str] | None = None  # a JSON file, and its key that lists them by position, from 0
    sheet: str | None = None
    where: tuple[str, str] | None = None  # a column of a table, and what it holds in the rows to keep
    rewrite: Rewrite | None = None
    text_column: str | int | None = None
    meaning_column: str | int | None = None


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
    grammar: str | None = None
    database: str | None = None
    folds: tuple[tuple[str, ...], ...] = ()  # for each run, the file of each fold's test ids


def read_manifest(path: Path) -> Manifest:
    table = _read_table(path)
    try:
        table["splits"] = {name: _split(part, table.get("files", {})) for name, part in table.get("splits", {}).items()}
        table["files"] = {name: RemoteFile(name, **file) for name, file in table.get("files", {}).items()}
        if "translation" in table:
            table["translation"] = _translation(**table["translation"])
        if "folds" in table:
            runs = _fold_files(**table["folds"])
            table["files"] |= {file.path: file for run in runs for file in run}
            table["folds"] = tuple(tuple(file.path for file in run) for run in runs)
        return Manifest(**table)
    except (TypeError, ValueError, LookupError, re.error) as error:
        raise _invalid(path, error) from None


def _read_table(path: Path, extended_by: tuple[Path, ...] = ()) -> dict[str, Any]:
    """The file's keys, laid over those of the files that it `extends`."""
    if path.resolve() in extended_by:
        raise InputError(f"{path}: the manifest extends itself; remove one `extends` from the cycle")
    try:
        table = tomllib.loads(path.read_text(encoding="utf-8"))
    except OSError as error:
        place = extended_by[-1] if extended_by else path
        raise InputError(f"{place}: cannot read {path} ({error.strerror}); correct its name") from None
    except ValueError as error:
        raise _invalid(path, error) from None
    bases = table.pop("extends", [])
    if not isinstance(bases, list) or not all(isinstance(base, str) for base in bases):
        raise _invalid(path, "`extends` is not a list of file names")
    tables = [_read_table(path.parent / base, (*extended_by, path.resolve())) for base in bases]
    return reduce(_overlay, [*tables, table])


def _overlay(under: dict[str, Any], over: dict[str, Any]) -> dict[str, Any]:
    """Tables are merged key by key; any other value is replaced."""
    shared = (key for key in over if isinstance(over[key], dict) and isinstance(under.get(key), dict))
    return under | over | {key: _overlay(under[key], over[key]) for key in shared}


def _invalid(path: Path, cause: Exception | str) -> InputError:
    return InputError(f"{path}: invalid manifest ({cause}); compare it with docs/data.md")


def _fold_files(file: str, address: str, licence: str, runs: list[list[tuple[str, int]]]) -> list[list[RemoteFile]]:
    return [
        [
            RemoteFile(file.format(run=run, fold=fold), address.format(run=run, fold=fold), sha256, size, licence)
            for fold, (sha256, size) in enumerate(folds)
        ]
        for run, folds in enumerate(runs)
    ]


def _split(options: dict[str, Any], names: Iterable[str]) -> Part:
    """Its `files` are patterns, which choose among the names of the manifest's files."""
    patterns = options.get("files", ())
    if bool(patterns) == ("file" in options):
        raise ValueError("a split needs either `file` or `files`")
    if idle := [pattern for pattern in patterns if not fnmatch.filter(names, pattern)]:
        raise ValueError(f"no file matches {idle[0]!r}")
    chosen = sorted({name for pattern in patterns for name in fnmatch.filter(names, pattern)})
    return _part(**options | {"files": tuple(chosen)})


def _part(texts: dict[str, Any] | None = None, rewrite: dict[str, str] | None = None, **options: Any) -> Part:
    return Part(
        texts=None if texts is None else Texts(**texts),
        rewrite=None if rewrite is None else Rewrite(**rewrite),
        **options,
    )


def _translation(
    source: dict[str, Any],
    target: dict[str, Any],
    names: str | None = None,
    ignored_words: Iterable[str] = (),
) -> Translation:
    return Translation(_part(**source), _part(**target), names, tuple(ignored_words))
