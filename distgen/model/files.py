"""A model as named files. While it is trained they lie in the phases' folders; at the end, in `model/`."""

import functools
import json
import zlib
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import pyarrow as pa

from distgen.addresses import join, redact
from distgen.errors import InputError
from distgen.learning.alignment import SYMBOLS, Aligner
from distgen.learning.em import PARAMETERS
from distgen.meaning.language import Language
from distgen.runtime.run import Phase
from distgen.runtime.storage import store
from distgen.runtime.workers.pool import cached
from distgen.text.tokenizer import Tokenizer
from distgen.text.vocabulary import Vocabulary

FORMAT = 3
HEADER, WORDS, LEXICON, LANGUAGE = "model.json", "words.arrow", "lexicon.arrow", "language.json"
_LARGEST_CHECKED = 1 << 27  # bytes; reading a larger file just to check it would hold up every start

Lexicon = Mapping[str, tuple[str, ...]]


@dataclass(frozen=True)
class Files:
    """Names with their addresses. Hashable, so that an actor can cache what it loads from them."""

    addresses: tuple[tuple[str, str], ...] = ()
    overrides: tuple[tuple[str, tuple[str, ...]], ...] = ()  # a lexicon given at generation time

    @staticmethod
    def of(phase: Phase, *names: str) -> "Files":
        return Files(tuple((name, phase.file(name)) for name in names))

    @staticmethod
    def of_aligner(aligner: Aligner) -> "Files":
        return Files(((SYMBOLS, aligner.symbols_file), (PARAMETERS, aligner.parameters_file)))

    def __or__(self, other: "Files") -> "Files":
        return Files(tuple(sorted((dict(self.addresses) | dict(other.addresses)).items())), self.overrides)

    def __contains__(self, name: str) -> bool:
        return name in dict(self.addresses)

    def __getitem__(self, name: str) -> str:
        return dict(self.addresses)[name]

    def only(self, *names: str) -> "Files":
        return Files(tuple(entry for entry in self.addresses if entry[0] in names))

    def without(self, *names: str) -> "Files":
        return Files(tuple(entry for entry in self.addresses if entry[0] not in names))

    def named(self, part: str) -> "Files":
        """The files as those of one part of a model, whose other parts may have files of the same names."""
        return Files(tuple((f"{part}.{name}", address) for name, address in self.addresses))

    def part(self, part: str) -> "Files":
        """The model as that part sees it: its own files stand in place of the shared ones."""
        prefix = f"{part}."
        return self | Files(tuple((n.removeprefix(prefix), at) for n, at in self.addresses if n.startswith(prefix)))

    def table(self, name: str) -> pa.Table:
        return store.read_table(self[name])

    def json(self, name: str) -> Any:
        try:
            return json.loads(store.read_bytes(self[name]))
        except ValueError as error:
            raise store.damaged(self[name], str(error)) from None

    def vocabulary(self) -> Vocabulary:
        return Vocabulary(self.table(WORDS)["word"].to_pylist())

    def aligner(self, reverse: bool = False) -> Aligner:
        return Aligner(self[SYMBOLS], self[PARAMETERS], reverse)

    def tokenizer(self) -> Tokenizer:
        return Tokenizer.from_json(self.json(HEADER)["tokenizer"])

    def language(self) -> Language:
        return self._language

    @functools.cached_property
    def _language(self) -> Language:
        """Shared by all who load the same content, with all that it has read."""
        return _read_language(store.read_bytes(self[LANGUAGE]))

    def __reduce__(self) -> tuple[Any, ...]:
        return Files, (self.addresses, self.overrides)

    def overridden(self, lexicon: Lexicon) -> "Files":
        return Files(self.addresses, tuple(lexicon.items()))

    def lexicon(self) -> Lexicon:
        rows = self.table(LEXICON).to_pylist() if LEXICON in self else []
        return {row["constant"]: tuple(row["wordings"]) for row in rows}


def vocabulary_of(files: Files) -> Vocabulary:
    """Read once by each worker."""
    return cached((files, "words"), files.vocabulary)


@functools.lru_cache(maxsize=16)
def _read_language(content: bytes) -> Language:
    return Language.from_json(json.loads(content))


def write_json(address: str, value: Any) -> None:
    store.write_bytes(address, json.dumps(value, indent=1, ensure_ascii=False).encode())


def write_lexicon(address: str, lexicon: Lexicon) -> None:
    schema = pa.schema([("constant", pa.string()), ("wordings", pa.list_(pa.string()))])
    store.write_table(address, pa.table([list(lexicon), list(lexicon.values())], schema=schema))


def save(files: Files, folder: str) -> None:
    """Copy the files into one folder. The header comes last and lists the others, so half a model is none."""
    names = [name for name, _ in files.addresses if name != HEADER]
    for name in names:
        store.copy(files[name], join(folder, name))
    sizes = store.file_sizes(folder)
    checksums = {name: _checksum(files[name], sizes[name]) for name in names}
    write_json(
        join(folder, HEADER),
        files.json(HEADER) | {"format": FORMAT, "files": {n: sizes[n] for n in names}, "crc32": checksums},
    )


def _checksum(address: str, size: int) -> int | None:
    return zlib.crc32(store.read_bytes(address)) if size <= _LARGEST_CHECKED else None


def find(address: str) -> Files:
    """The files of the model in a run folder or a model folder."""
    folder = next((f for f in (join(address, "model"), address) if store.is_file(join(f, HEADER))), None)
    if folder is None:
        is_run = store.is_file(join(address, "manifest.json"))
        remedy = "its training has not finished: run the same `train` command again" if is_run else None
        raise InputError(f"{redact(address)}: no model here; {remedy or 'give the --out folder of `train`'}")
    header = Files(((HEADER, join(folder, HEADER)),))
    return header | _listed(header, folder)


def _listed(header: Files, folder: str) -> Files:
    content = header.json(HEADER)
    if not isinstance(content, dict) or not isinstance(content.get("format"), int):
        raise store.damaged(header[HEADER], "it names no format")
    if content["format"] > FORMAT:
        raise InputError(
            f"{redact(folder)}: the model has format {content['format']}, and this distgen reads up to "
            f"format {FORMAT}; upgrade distgen"
        )
    if missing := {"system", "settings", "tokenizer", "files", "crc32"} - set(content):
        raise store.damaged(header[HEADER], f"it lacks {', '.join(sorted(missing))}")
    sizes = store.file_sizes(folder)
    for name, size in content["files"].items():
        if sizes.get(name) != size:
            raise store.damaged(join(folder, name), f"it has {sizes.get(name, 0)} bytes, not {size}")
        if _checksum(join(folder, name), size) != content["crc32"].get(name):
            raise store.damaged(join(folder, name), "its checksum is not the one that was stored")
    return Files(tuple((name, join(folder, name)) for name in content["files"]))
