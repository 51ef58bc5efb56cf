"""The Python API."""

import contextlib
import functools
import logging
import os
import threading
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, TypeAlias, overload

from distgen.corpus.answer_tables import check_target
from distgen.corpus.example import Corpus
from distgen.corpus.loading.inputs import MEANING, TEXT, Input, as_inputs, is_single, read_inputs
from distgen.corpus.loading.memory import Address, CorpusSource, LexiconSource, as_corpus, as_lexicon
from distgen.corpus.reading import Reading
from distgen.errors import InputError
from distgen.model import files
from distgen.model.derivation import Step
from distgen.model.files import HEADER, Files
from distgen.model.interface import Flag, Output, Rule
from distgen.model.templates import with_templates
from distgen.pipeline import tables
from distgen.pipeline.explain import Explanation, explain, rules
from distgen.pipeline.infer import GENERATE, PARSE, Request, Responder, Response, directions, responses
from distgen.pipeline.suggest import suggest
from distgen.pipeline.verdict import verdict_of
from distgen.runtime.garbage import collecting_rarely
from distgen.runtime.storage import store
from distgen.runtime.workers.launch import open_batch_pool
from distgen.runtime.workers.pool import InlinePool
from distgen.systems import registry
from distgen.values.copying.database import with_names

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
    def parse(self, texts: str, *, strict: bool = False) -> str: ...
    @overload
    def parse(
        self,
        texts: Iterable[Any],
        *,
        strict: bool = False,
        reading: Reading | None = None,
        workers: int | None = 0,
        address: str | None = None,
    ) -> list[str]: ...
    def parse(
        self,
        texts: Any,
        *,
        strict: bool = False,
        reading: Reading | None = None,
        workers: int | None = 0,
        address: str | None = None,
    ) -> str | list[str]:
        """The meaning of a text, or a list of meanings for several. It is empty where the parser abstains.

        With `strict`, it abstains from a doubtful parse too.
        """
        return self._best(Request(self._files, PARSE, strict=strict), texts, reading, workers, address)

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

    def table(
        self,
        rows: Address | Iterable[Any],
        out: Address | None = None,
        *,
        strict: bool = False,
        reading: Reading | None = None,
        workers: int | None = 0,
        address: str | None = None,
    ) -> list[dict[str, Any]]:
        """The rows of a file or a table, each with `text`, `support` and `flags`. They are also written to `out`.

        A row that cannot be read gets no text, and its error as a flag.
        """
        questions, request = _table_inputs(rows, out, reading), Request(self._files, GENERATE, strict=strict)
        found = tables.answered(questions, responses(request, 1, questions, workers, address, reads_back=False))
        if out:
            tables.write_rows(found, os.fspath(out))
        return found

    def suggest(
        self,
        rows: Address | Iterable[Any],
        n: int = 10,
        out: Address | None = None,
        *,
        reading: Reading | None = None,
        workers: int | None = 0,
        address: str | None = None,
    ) -> list[str]:
        """The n inputs that are most worth writing a text for. Their rows go to `out`, with an empty `text`."""
        questions = _table_inputs(rows, out, reading)
        with open_batch_pool(workers, address) as pool:
            chosen = [questions[number] for number in suggest(Request(self._files), questions, n, pool)]
        if out:
            tables.write_rows(tables.to_be_written(chosen), os.fspath(out))
        return [own.line for own in chosen]

    def templates(self, out: Address | None = None) -> str:
        """Its rules as text to edit, which is also written to `out`."""
        if not (system := registry.system(self.system)).templates:
            raise InputError(f"a {self.system} model has no templates; train one with --system auto")
        text = system.templates(self._files, system.settings.parse(self.settings))
        if out:
            store.write_bytes(os.fspath(out), text.encode())
        return text

    @property
    def verdict(self) -> dict[str, Any] | None:
        """How it did on rows that were held out from its training, if any were."""
        return verdict_of(self._files)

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
        if database and request.direction == PARSE:
            request = request._replace(files=with_names(self._files, os.fspath(database)))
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


def _table_inputs(rows: Any, out: Address | None, reading: Reading | None) -> list[Input]:
    source = os.fspath(rows) if isinstance(rows, str | os.PathLike) else None
    if out:
        check_target(os.fspath(out), source)
    return list((read_inputs if source else as_inputs)(source or rows, MEANING, reading or Reading()))


def _line(given: Any, direction: str) -> str:
    (found,) = as_inputs([given], _SIDES.get(direction, MEANING), Reading())
    if not found.line.strip():
        raise InputError(found.fault or "the input is empty; give a meaning, or a sentence to parse")
    return found.line


def load(run: Address, *, lexicon: LexiconSource = None, templates: Address | None = None) -> Model:
    """The model in a run folder, or in a copy of its `model/` folder.

    A lexicon overrides the wordings of names, and a file of templates takes the place of its rules.
    """
    stored = files.find(os.fspath(run)).overridden(as_lexicon(lexicon))
    return Model(with_templates(stored, os.fspath(templates) if templates else None))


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
    templates: Address | None = None,
    database: Address | None = None,
) -> Model:
    """Train into the run folder `out`, or resume the run there. The arguments are those of `distgen train`.

    The corpus may be a list of files, such as the first rows and a table that has been corrected; or a folder or a
    pattern of files.
    """
    from distgen.corpus.loading.pieces import expanded
    from distgen.pipeline.corrections import joined
    from distgen.pipeline.train import Plan, carry_out, plan, planned_on_pool

    is_files = isinstance(corpus, list | tuple) and corpus and all(isinstance(own, str | os.PathLike) for own in corpus)
    sources: Iterable[Any] = corpus if is_files else [corpus]  # type: ignore[assignment]
    sources = [
        part for own in sources for part in (expanded(os.fspath(own)) if isinstance(own, str | os.PathLike) else [own])
    ]
    corpora, tuning = (
        [as_corpus(own, "train", reading) for own in sources],
        None if dev is None else as_corpus(dev, "dev", reading),
    )
    values, names = {"seed": seed, **(settings or {})}, as_lexicon(lexicon, reading)
    grammar_file, templates_file = (os.fspath(own) if own else None for own in (grammar, templates))

    def planning(own: Corpus, folder: str, *extras: Any) -> Plan:
        return plan(folder, own, tuning, names, system, values, grammar_file, skip_bad, *extras)

    def train_into(own: Corpus, folder: str) -> None:
        with carry_out(planning(own, folder), InlinePool(), tracking=False):
            pass

    whole, corrections = joined(corpora, train_into, templates_file)
    given = whole, os.fspath(out), templates_file, corrections, os.fspath(database) if database else None
    with (
        collecting_rarely(),
        planned_on_pool(functools.partial(planning, *given), workers, address) as (planned, pool),
        carry_out(planned, pool, tracking),
    ):
        return load(out)
