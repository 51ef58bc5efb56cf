"""The Python API."""

import functools
import logging
import os
import threading
from collections.abc import Iterable, Mapping
from typing import Any, overload

from distgen.corpus.example import tidy
from distgen.corpus.memory import Address, CorpusSource, LexiconSource, as_corpus, as_lexicon
from distgen.errors import InputError
from distgen.runtime.pool import open_pool
from distgen.systems import files
from distgen.systems.answering import open_answerer
from distgen.systems.files import HEADER, Files
from distgen.systems.system import Answerer, Output

__all__ = ["Model", "Output", "load", "train"]

log = logging.getLogger(__name__)


class Model:
    """A trained model, from `train` or `load`. Threads may share one; they take turns."""

    def __init__(self, stored: Files) -> None:
        self._files = stored
        self._turn = threading.Lock()
        header = stored.json(HEADER)
        self.system: str = header["system"]
        self.settings: Mapping[str, Any] = header["settings"]

    @functools.cached_property
    def _generator(self) -> Answerer:
        return open_answerer(self._files)

    @overload
    def generate(self, meanings: str) -> str: ...  # type: ignore[overload-overlap]
    @overload
    def generate(self, meanings: Iterable[str]) -> list[str]: ...
    def generate(self, meanings: str | Iterable[str]) -> str | list[str]:
        """The text for a meaning, or a list of texts for several. Warnings go to the `distgen` logger."""
        if not isinstance(meanings, str):
            return [self._best(meaning, f"meaning {number}") for number, meaning in enumerate(meanings, 1)]
        return self._best(meanings, "meaning")

    def texts(self, meaning: str, k: int = 10) -> list[Output]:
        """Up to k distinct texts for a meaning, best first, each with its score and features."""
        if k < 1:
            raise InputError(f"k is {k}; ask for at least one text")
        with self._turn:
            return self._generator.answer(tidy(meaning), k)

    def evaluate(self, test: CorpusSource, *, workers: int | None = 0, address: str | None = None) -> dict[str, Any]:
        """Scores on a test corpus by name, as `distgen evaluate --json` prints them."""
        from distgen.systems import scoring

        corpus = as_corpus(test, "test")
        with open_pool(workers or None if address else workers, address) as pool:
            return scoring.score(self._files, scoring.answer_corpus(self._files, corpus, pool))

    def _best(self, meaning: str, place: str) -> str:
        try:
            outputs = self.texts(meaning, 1)
        except InputError as error:
            raise error.at(place) from None
        for warning in outputs[0].warnings if outputs else ():
            log.warning("%s: %s", place, warning)
        return outputs[0].text if outputs else ""


def load(run: Address) -> Model:
    """The model in a run folder, or in a copy of its `model/` folder."""
    return Model(files.find(os.fspath(run)))


def train(
    corpus: CorpusSource,
    out: Address,
    *,
    system: str = "auto",
    dev: CorpusSource | None = None,
    lexicon: LexiconSource = None,
    workers: int | None = None,
    address: str | None = None,
    seed: int = 0,
    settings: Mapping[str, Any] | None = None,
    tracking: bool = True,
) -> Model:
    """Train into the run folder `out`, or resume the run there. The arguments are those of `distgen train`."""
    from distgen.systems import training

    corpora = as_corpus(corpus, "train"), None if dev is None else as_corpus(dev, "dev")
    planned = training.plan(os.fspath(out), *corpora, as_lexicon(lexicon), system, {"seed": seed, **(settings or {})})
    with open_pool(workers, address) as pool, training.carry_out(planned, pool, tracking):
        return load(out)
