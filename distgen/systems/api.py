"""The Python API."""

import logging
import os
import threading
from collections.abc import Iterable, Mapping
from typing import Any, overload

from distgen.corpus.example import tidy
from distgen.corpus.memory import Address, CorpusSource, LexiconSource, as_corpus, as_lexicon
from distgen.corpus.reading import Reading
from distgen.errors import InputError
from distgen.runtime.pool import open_pool
from distgen.systems import files
from distgen.systems.answering import GENERATE, PARSE, Task, directions, open_answerer
from distgen.systems.files import HEADER, Files
from distgen.systems.system import Answerer, Flag, Output

__all__ = ["Flag", "Model", "Output", "Reading", "load", "train"]

log = logging.getLogger(__name__)


class Model:
    """A trained model, from `train` or `load`. Threads may share one; they take turns."""

    def __init__(self, stored: Files) -> None:
        self._files = stored
        self._turn = threading.Lock()
        self._answerers: dict[Task, Answerer] = {}
        header = stored.json(HEADER)
        self.system: str = header["system"]
        self.settings: Mapping[str, Any] = header["settings"]

    @overload
    def generate(self, meanings: str, *, strict: bool = False) -> str: ...  # type: ignore[overload-overlap]
    @overload
    def generate(self, meanings: Iterable[str], *, strict: bool = False) -> list[str]: ...
    def generate(self, meanings: str | Iterable[str], *, strict: bool = False) -> str | list[str]:
        """The text for a meaning, or a list of texts for several. Warnings go to the `distgen` logger.

        With `strict`, a text is empty rather than flagged.
        """
        return self._best(Task(self._files, GENERATE, strict=strict), meanings, "meaning")

    @overload
    def parse(self, texts: str) -> str: ...  # type: ignore[overload-overlap]
    @overload
    def parse(self, texts: Iterable[str]) -> list[str]: ...
    def parse(self, texts: str | Iterable[str]) -> str | list[str]:
        """The meaning of a text, or a list of meanings for several. It is empty where the parser abstains."""
        return self._best(Task(self._files, PARSE), texts, "text")

    def texts(self, meaning: str, k: int = 10) -> list[Output]:
        """Up to k distinct texts for a meaning, best first, each with its score, features and flags."""
        return self._answer(Task(self._files, GENERATE), meaning, k)

    def meanings(self, text: str, k: int = 10) -> list[Output]:
        """Up to k distinct meanings of a text, best first; each is in its Output's `text`."""
        return self._answer(Task(self._files, PARSE), text, k)

    def evaluate(
        self,
        test: CorpusSource,
        *,
        direction: str | None = None,
        database: Address | None = None,
        parser: Address | None = None,
        workers: int | None = 0,
        address: str | None = None,
    ) -> dict[str, Any]:
        """Scores on a test corpus by name, as `distgen evaluate --json` prints them.

        The direction is "generate" or "parse"; by default, the first that the model can do. `parser` is the
        run of a model that parses generated texts back; by default this model does, if it can.
        """
        from distgen.systems import scoring

        corpus, task = as_corpus(test, "test"), Task(self._files, direction or directions(self._files)[0])
        with open_pool(workers or None if address else workers, address) as pool:
            tested = scoring.answer_corpus(task, corpus, pool, files.find(os.fspath(parser)) if parser else None)
            return scoring.score(task, tested, os.fspath(database) if database else None)

    def _answer(self, task: Task, line: str, k: int) -> list[Output]:
        if k < 1:
            raise InputError(f"k is {k}; ask for at least one answer")
        with self._turn:
            if task not in self._answerers:
                self._answerers[task] = open_answerer(task)
            return self._answerers[task].answer(tidy(line), k)

    def _best(self, task: Task, lines: str | Iterable[str], place: str) -> str | list[str]:
        if isinstance(lines, str):
            return self._best_one(task, lines, place)
        return [self._best_one(task, line, f"{place} {number}") for number, line in enumerate(lines, 1)]

    def _best_one(self, task: Task, line: str, place: str) -> str:
        try:
            outputs = self._answer(task, line, 1)
        except InputError as error:
            raise error.at(place) from None
        for warning in outputs[0].notes() if outputs else ():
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
    grammar: Address | None = None,
    workers: int | None = None,
    address: str | None = None,
    seed: int = 0,
    settings: Mapping[str, Any] | None = None,
    tracking: bool = True,
    reading: Reading | None = None,
    skip_bad: bool = False,
) -> Model:
    """Train into the run folder `out`, or resume the run there. The arguments are those of `distgen train`."""
    from distgen.systems import training

    corpora = as_corpus(corpus, "train", reading), None if dev is None else as_corpus(dev, "dev", reading)
    values, grammar_file = {"seed": seed, **(settings or {})}, os.fspath(grammar) if grammar else None
    planned = training.plan(
        os.fspath(out), *corpora, as_lexicon(lexicon, reading), system, values, grammar_file, skip_bad
    )
    with open_pool(workers, address) as pool, training.carry_out(planned, pool, tracking):
        return load(out)
