"""The data sets that have a manifest in `datasets/`: their splits, folds and lexicons, fetched on demand."""

from dataclasses import dataclass
from itertools import islice
from pathlib import Path

from distgen.corpus.catalogue.ids import hold_out
from distgen.corpus.catalogue.manifest import Manifest, Part, Translation, read_manifest
from distgen.corpus.catalogue.parallel import translate_examples, translate_lexicon
from distgen.corpus.catalogue.parts import open_part
from distgen.corpus.example import Corpus, Example
from distgen.corpus.loading.lexicon import Lexicon, read_lexicon
from distgen.corpus.source import Source
from distgen.errors import InputError


@dataclass(frozen=True)
class Dataset:
    name: str
    manifest: Manifest
    folder: Path  # holds the manifest and any shipped files

    @classmethod
    def from_manifest(cls, path: Path) -> "Dataset":
        return cls(path.stem, read_manifest(path), path.parent)

    @property
    def description(self) -> str:
        return self.manifest.description

    @property
    def credit(self) -> str:
        return self.manifest.credit

    @property
    def language(self) -> str:
        return self.manifest.language

    @property
    def splits(self) -> tuple[str, ...]:
        return tuple(self.manifest.splits)

    def is_cached(self) -> bool:
        """Whether it can be used without a download."""
        return all(file.is_cached() for file in self.manifest.files.values())

    def fetch(self) -> None:
        """Downloads the files that the cache lacks, and verifies them all."""
        for file in self.manifest.files.values():
            file.fetch()

    def split(self, name: str) -> Corpus:
        if name not in self.splits:
            raise InputError(f"{self.name} has no split {name!r}; choose from {', '.join(self.splits)}")
        if self.manifest.translation:
            return self._translated_splits(self.manifest.translation)[name]
        return self._open(self.manifest.splits[name])

    def folds(self) -> list[list[tuple[list[Example], list[Example]]]]:
        """For each run of cross-validation over all its splits, each fold's (train, test). Empty if it has none."""
        if not self.manifest.folds:
            return []
        examples = [example for name in self.splits for example in self.split(name)]
        return [[hold_out(examples, Source(self._address(file))) for file in run] for run in self.manifest.folds]

    def grammar(self) -> str | None:
        """The address of the grammar of its meanings, if it has one."""
        return self._address(self.manifest.grammar) if self.manifest.grammar else None

    def database(self) -> str | None:
        """The address of the facts that its meanings query, if it has any."""
        return self._address(self.manifest.database) if self.manifest.database else None

    def lexicon(self) -> Lexicon:
        """The wordings of its constants, in its language. Empty if it has no lexicon."""
        if self.manifest.lexicon is None:
            return {}
        lexicon = read_lexicon(self._address(self.manifest.lexicon))
        if (translation := self.manifest.translation) and translation.names:
            names = read_lexicon(self._address(translation.names))
            return translate_lexicon(lexicon, names, translation.ignored_words)
        return lexicon

    def _translated_splits(self, translation: Translation) -> dict[str, Corpus]:
        """All splits are matched at once, so that no translation serves two of them."""
        splits = {name: list(self._open(part)) for name, part in self.manifest.splits.items()}
        examples = [example for split in splits.values() for example in split]
        source, target = self._open(translation.source), self._open(translation.target)
        translated = iter(translate_examples(examples, source, target))
        return {name: list(islice(translated, len(split))) for name, split in splits.items()}

    def _open(self, part: Part) -> Corpus:
        return open_part(part, self._address)

    def _address(self, file: str) -> str:
        remote = self.manifest.files.get(file)
        return str(remote.fetch() if remote else self.folder / file)


def datasets() -> list[Dataset]:
    """Every data set, by name."""
    return [Dataset.from_manifest(path) for path in _manifests().values()]


def dataset(name: str) -> Dataset:
    manifests = _manifests()
    if name not in manifests:
        raise InputError(f"there is no data set {name!r}; choose from {', '.join(manifests)}")
    return Dataset.from_manifest(manifests[name])


def folder() -> Path:
    """A wheel has the manifests inside the package, a checkout beside it."""
    package = Path(__file__).resolve().parents[2]
    return package / "datasets" if (package / "datasets").is_dir() else package.parent / "datasets"


def _manifests() -> dict[str, Path]:
    return dict(sorted((path.stem, path) for path in folder().glob("*.toml")))
