"""The Python API."""

import contextlib
import logging
import os
import threading
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias, overload

from distgen.corpus.loading.inputs import MEANING, TEXT, Input, as_inputs, is_single
from distgen.corpus.loading.memory import Address, CorpusSource, LexiconSource, as_corpus, as_lexicon
from distgen.corpus.reading import Reading
from distgen.errors import InputError
from distgen.model import files
from distgen.model.derivation import Step
from distgen.model.files import HEADER, Files
from distgen.model.interface import Flag, Output, Rule
from distgen.pipeline.explain import Explanation, explain, rules
from distgen.pipeline.infer import GENERATE, PARSE, Request, Responder, Response, directions, responses
from distgen.runtime.workers.launch import open_batch_pool, open_pool

__all__ = ["Explanation", "Flag", "Model", "Output", "Reading", "Rule", "Step", "load", "train"]

log = logging.getLogger(__name__)

Meaning: TypeAlias = str | Mapping[str, Any]
_SIDES = {GENERATE: MEANING, PARSE: TEXT}


class Model:
    """A trained model, from `train` or `load`. Threads may share one; they take turns."""

    def __init__(self, stored: Files) -> None:
        self._files = stored
        self._turn = threading.Lock()
        self._responders: dict[Request, Responder] = {}
        header = stored.json(HEADER)
        self.system: str = header["system"]
        self.settings: Mapping[str, Any] = header["settings"]

    @property
    def directions(self) -> list[str]:
        """What it can do: "generate", "parse", or both."""
        return directions(self._files)

    @overload
    def generate(self, meanings: Meaning, *, strict: bool = False) -> str: ...
    @overload
    def generate(
        self,
        meanings: Iterable[Any],
        *,
        strict: bool = False,
        reading: Reading | None = None,
        workers: int | None = 0,
        address: str | None = None,
    ) -> list[str]: ...
    def generate(
        self,
        meanings: Any,
        *,
        strict: bool = False,
        reading: Reading | None = None,
        workers: int | None = 0,
        address: str | None = None,
    ) -> str | list[str]:
        """The text for a meaning; or a list of texts for a list, an Arrow table or a pandas frame of them.

        With `strict`, a text is empty rather than flagged. Warnings go to the `distgen` logger.
        """
        return self._best(Request(self._files, GENERATE, strict=strict), meanings, reading, workers, address)

    @overload
    def parse(self, texts: str) -> str: ...
    @overload
    def parse(
        self,
        texts: Iterable[Any],
        *,
        reading: Reading | None = None,
        workers: int | None = 0,
        address: str | None = None,
    ) -> list[str]: ...
    def parse(
        self, texts: Any, *, reading: Reading | None = None, workers: int | None = 0, address: str | None = None
    ) -> str | list[str]:
        """The meaning of a text, or a list of meanings for several. It is empty where the parser abstains."""
        return self._best(Request(self._files, PARSE), texts, reading, workers, address)

    def texts(
        self, meaning: Meaning | Sequence[Mapping[str, Any]], k: int = 10, *, strict: bool = False
    ) -> list[Output]:
        """Up to k distinct texts for a meaning, best first, each with its score, features and flags."""
        return self._answer(Request(self._files, GENERATE, strict=strict), _line(meaning, GENERATE), k)

    def meanings(self, text: str, k: int = 10) -> list[Output]:
        """Up to k distinct meanings of a text, best first; each is in its Output's `text`."""
        return self._answer(Request(self._files, PARSE), _line(text, PARSE), k)

    def explain(
        self, given: Meaning | Sequence[Mapping[str, Any]], k: int = 5, *, direction: str | None = None
    ) -> Explanation:
        """The k best answers with their derivations. The direction is by default the first of `directions`."""
        request = Request(self._files, direction or self.directions[0])
        line = _line(given, request.direction)
        return explain(request, line, self._answer(request, line, k, derive=True))

    def rules(self, containing: str = "") -> Iterator[Rule]:
        """What it has learned: all of it, or the rules in which each of these words occurs, in any case."""
        return rules(self._files, containing)

    def evaluate(
        self,
        test: CorpusSource,
        *,
        direction: str | None = None,
        database: Address | None = None,
        parser: Address | None = None,
        reading: Reading | None = None,
        workers: int | None = 0,
        address: str | None = None,
        contrasts: bool = True,
    ) -> dict[str, Any]:
        """Scores on a test corpus by name, as `distgen evaluate --json` prints them.

        `parser` is the run of a model that parses generated texts back; by default this model does, if it can.
        """
        from distgen.pipeline.evaluate import answer_corpus, score

        corpus, request = as_corpus(test, "test", reading), Request(self._files, direction or self.directions[0])
        with open_batch_pool(workers, address) as pool:
            tested = answer_corpus(request, corpus, pool, files.find(os.fspath(parser)) if parser else None, contrasts)
            return score(request, tested, os.fspath(database) if database else None)

    def _responder(self, request: Request) -> Responder:
        if request not in self._responders:
            self._responders[request] = Responder(request)
        return self._responders[request]

    def _answer(self, request: Request, line: str, k: int, derive: bool = False) -> list[Output]:
        if k < 1:
            raise InputError(f"k is {k}; ask for at least one answer")
        with self._turn:
            return self._responder(request).answerer.answer(line, k, derive)

    def _respond(self, request: Request, question: Input) -> Response:
        with self._turn:
            return self._responder(request)(question)

    def _best(
        self, request: Request, given: Any, reading: Reading | None, workers: int | None, address: str | None
    ) -> str | list[str]:
        questions = as_inputs([given] if is_single(given) else given, _SIDES[request.direction], reading or Reading())
        is_inline, texts = workers == 0 and not address, []
        inline = (self._respond(request, question) for question in questions)
        with contextlib.closing(inline if is_inline else responses(request, 0, questions, workers, address)) as found:
            for text, warnings, error, _ in found:
                if error:
                    raise error
                for warning in warnings:
                    log.warning("%s", warning)
                texts.append(text)
        return texts[0] if is_single(given) else texts


def _line(given: Any, direction: str) -> str:
    (found,) = as_inputs([given], _SIDES.get(direction, MEANING), Reading())
    if not found.line.strip():
        raise InputError(found.fault or "the input is empty; give a meaning, or a sentence to parse")
    return found.line


def load(run: Address, *, lexicon: LexiconSource = None) -> Model:
    """The model in a run folder, or in a copy of its `model/` folder. A lexicon overrides the wordings of names."""
    return Model(files.find(os.fspath(run)).overridden(as_lexicon(lexicon)))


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
    from distgen.pipeline.train import carry_out, plan

    corpora = as_corpus(corpus, "train", reading), None if dev is None else as_corpus(dev, "dev", reading)
    values, grammar_file = {"seed": seed, **(settings or {})}, os.fspath(grammar) if grammar else None
    planned = plan(os.fspath(out), *corpora, as_lexicon(lexicon, reading), system, values, grammar_file, skip_bad)
    with open_pool(workers, address) as pool, carry_out(planned, pool, tracking):
        return load(out)
