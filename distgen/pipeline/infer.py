"""Inference: putting inputs through a stored model, in this process or on a pool's actors.

A `Reply` is the k best outputs for an input. A `Response` is what a user gets: the best text, warnings and `--json`.
"""

import dataclasses
import functools
import itertools
import math
from collections.abc import Callable, Generator, Iterable, Iterator, Sequence
from typing import Any, NamedTuple, TypeVar

import pyarrow as pa

from distgen.corpus.loading.inputs import Input
from distgen.errors import InputError
from distgen.model.confidence import calibration_of
from distgen.model.derivation import Step
from distgen.model.files import HEADER, Files
from distgen.model.interface import ATTESTED, COMPOSED, GUESSED, Answerer, Output, distinct
from distgen.model.templates import CORRECTIONS, GIVEN
from distgen.runtime.storage.store import Shard, carried_shard
from distgen.runtime.workers.launch import open_batch_pool
from distgen.runtime.workers.pool import Pool, cached
from distgen.systems import registry
from distgen.values.faithfulness import Checker
from distgen.values.glossary import Glossary

GENERATE, PARSE = "generate", "parse"
ABSTENTION = "the model abstains: it finds no answer that it trusts"
WITHHELD = "every text is flagged"
_SPARES = 10  # further texts looked at, where flagged ones will not do
_ROWS_PER_SHARD = 64
_SHARDS_PER_WORKER = 8  # read ahead of the answers


Result = TypeVar("Result")
Reply = list[Output] | InputError  # best first; an error is a value, so that later inputs are answered too


class Request(NamedTuple):
    """What to ask of which model."""

    files: Files
    direction: str = GENERATE
    settings: tuple[tuple[str, Any], ...] = ()  # to use instead of those that it was trained with
    strict: bool = False  # give no text that has flags, and no doubtful parse


def directions(files: Files) -> list[str]:
    system = registry.system(files.json(HEADER)["system"])
    return [GENERATE] * bool(system.generator) + [PARSE] * bool(system.parser and system.can_parse(files))


def check_direction(request: Request) -> None:
    if request.direction not in directions(request.files):
        name = request.files.json(HEADER)["system"]
        is_records = name == "auto" and request.files.language().notation == "records"
        remedy = "--set parse_records=true" if is_records else "another --system"
        raise InputError(f"this {name} model cannot {request.direction}; train one with {remedy}")
    if request.direction == PARSE and request.strict and not calibration_of(request.files):
        raise InputError("this model's parser has no confidence to be strict by; train it again, with --system auto")


def open_answerer(request: Request) -> Answerer:
    check_direction(request)
    header = request.files.json(HEADER)
    system = registry.system(header["system"])
    opener = system.generator if request.direction == GENERATE else system.parser
    assert opener is not None
    if GIVEN in request.files and not system.templates:
        raise InputError(f"a {header['system']} model has no templates; train one with --system auto")
    exact = {"approximate_numbers": False} if request.strict and "approximate_numbers" in header["settings"] else {}
    answerer = opener(request.files, system.settings.parse(header["settings"] | dict(request.settings) | exact))
    if request.direction == GENERATE:
        return _Checked(answerer, Checker(Glossary(request.files)), request.strict, _corrections(request.files))
    return _Trusted(answerer) if request.strict else answerer


def canonical_of(files: Files) -> Callable[[str], str]:
    """What gives equal meanings one spelling. A parser may have learned of more equalities than the notation has."""
    parser = PARSE in directions(files) and cached((files, PARSE), lambda: open_answerer(Request(files, PARSE)))
    return getattr(parser, "canonical", files.language().canonical)


class _Trusted(NamedTuple):
    """A parser that abstains where its best parse is doubtful."""

    parser: Answerer

    def answer(self, line: str, k: int, derive: bool = False) -> list[Output]:
        outputs = self.parser.answer(line, k, derive)
        if outputs and outputs[0].support == GUESSED:
            return [dataclasses.replace(outputs[0], text="", score=-math.inf, features={}, derivation=None)]
        return outputs


def _corrections(files: Files) -> dict[str, tuple[str, str]]:
    """The place and the text of each corrected meaning."""
    rows = files.json(CORRECTIONS) if CORRECTIONS in files else ()
    reader = files.language().reader if rows else None
    return {reader.canonical(reader.conform(meaning)): (place, text) for place, meaning, text in rows if reader}


class _Checked(NamedTuple):
    """Any generator, with the faithfulness flags of its texts."""

    generator: Answerer
    checker: Checker
    strict: bool
    corrections: dict[str, tuple[str, str]]

    def answer(self, line: str, k: int, derive: bool = False) -> list[Output]:
        left_out = self.checker.glossary.language.reader.known_part(line)[1]
        line, notes = self.checker.glossary.known_part(line)
        outputs = self.generator.answer(line, k + _SPARES * self.strict, derive)
        flagged = [self._checked(line, output, notes) for output in outputs]
        flagged = (
            [dataclasses.replace(own, unsaid=(*own.unsaid, *left_out)) for own in flagged] if left_out else flagged
        )
        if self.corrections and (own := self.corrections.get(self.checker.glossary.language.canonical(line))):
            step = Step(
                origin=f"the corrected text of {own[0]}", parts=[*self.checker.glossary.tokenizer.split(own[1])]
            )
            given = Output(
                own[1], 0.0, {}, notes, (), step if derive else None, ATTESTED, self.checker.unsaid(line, own[1])
            )
            flagged = distinct([given, *flagged])[: k + _SPARES * self.strict]
        if not self.strict or not flagged:
            return flagged
        reason = f"{WITHHELD}; the best has {', '.join(map(str, flagged[0].flags))}"
        is_guess = {flag.kind for flag in flagged[0].flags} == {GUESSED}  # a worse text would only dodge the question
        best = flagged[0]
        withheld = Output(
            "", -math.inf, {}, (*notes, reason), best.flags, support=best.support, risk=best.risk, reasons=best.reasons
        )
        return [output for output in flagged if not output.flags and not is_guess][:k] or [withheld]

    def _checked(self, line: str, output: Output, notes: tuple[str, ...]) -> Output:
        """A text that comes with its support was checked by its derivation."""
        output = dataclasses.replace(output, warnings=(*notes, *output.warnings))
        if output.support:
            return output
        flags = (*self.checker.check(line, output.text), *output.flags)
        unsaid = self.checker.unsaid(line, output.text)
        return dataclasses.replace(
            output, flags=flags, support=GUESSED if flags else ATTESTED if output.is_copy else COMPOSED, unsaid=unsaid
        )


def reply(answerer: Answerer, k: int, question: Input) -> Reply:
    try:
        if question.fault:
            raise InputError(question.fault)
        return answerer.answer(question.line, k) if question.line.strip() else []
    except InputError as error:
        return error.at(question.place)


def replies(request: Request, questions: Iterable[Input], k: int, pool: Pool) -> Iterator[Reply]:
    return on_pool(_open_replier, (request, k), questions, pool)


def on_pool(
    open_: Callable[..., Callable[[Input], Result]],
    arguments: tuple[Request, *tuple[Any, ...]],
    questions: Iterable[Input],
    pool: Pool,
) -> Iterator[Result]:
    """`open_(*arguments)(question)` for each question, in order, without holding them all. An actor opens once."""
    pool.check_visible(arguments[0].files[HEADER])
    remaining = iter(questions)
    while batch := list(itertools.islice(remaining, _ROWS_PER_SHARD * _SHARDS_PER_WORKER * pool.size)):
        parts = (batch[start : start + _ROWS_PER_SHARD] for start in range(0, len(batch), _ROWS_PER_SHARD))
        tables = (
            pa.Table.from_pylist([question._replace(cells=None)._asdict() for question in part]) for part in parts
        )
        shards = [carried_shard("inputs", table, table.nbytes) for table in tables]
        for answered in pool.map(_answer_shard, shards, (open_, arguments)):
            yield from answered


def _open_replier(request: Request, k: int) -> Callable[[Input], Reply]:
    return functools.partial(reply, open_answerer(request), k)


def _answer_shard(
    shard: Shard, shared: tuple[Callable[..., Callable[[Input], Result]], tuple[Any, ...]]
) -> list[Result]:
    open_, arguments = shared
    answer = cached(shared, lambda: open_(*arguments))
    return [answer(Input(**row)) for row in shard.read().to_pylist()]


class Response(NamedTuple):
    text: str  # empty where there is no answer
    warnings: list[str]  # each begins with the input's place, as the error does
    error: InputError | None
    description: dict[str, Any] | None


def responses(
    request: Request,
    k: int,
    questions: Iterable[Input],
    workers: int | None,
    address: str | None,
    reads_back: bool = True,
) -> Generator[Response]:
    """One for each question, in order. Without workers, each is given before the next question is read."""
    if workers == 0 and not address:
        yield from map(Responder(request, k, reads_back), questions)
        return
    check_direction(request)
    with open_batch_pool(workers, address) as pool:
        yield from on_pool(Responder, (request, k, reads_back), questions, pool)


class Responder:
    def __init__(self, request: Request, k: int = 0, reads_back: bool = True) -> None:
        """With a `k`, responses describe so many outputs."""
        self.answerer, self._request, self._k = open_answerer(request), request, k
        self._reads_back = reads_back
        self._key = "text" if request.direction == GENERATE else "meaning"

    def __call__(self, question: Input) -> Response:
        found = reply(self.answerer, self._k or 1, question)
        outputs, error = ([], found) if isinstance(found, InputError) else (found, None)
        silence = ABSTENTION if question.line.strip() else "the line is empty"
        notes = outputs[0].notes() if outputs else [silence] * (error is None)
        description = self._describe(question.line, outputs) if self._k else None
        return Response(
            outputs[0].text if outputs else "", [f"{question.place}: {n}" for n in notes], error, description
        )

    def _describe(self, question: str, outputs: Sequence[Output]) -> dict[str, Any]:
        """Where there is no answer the keys are the same, with an empty text and no score."""
        best, *others = outputs or [Output("", 0.0, {})]
        found = self._of_output(best) | {"warnings": list(best.warnings)}
        if self._request.direction == GENERATE:
            found["seen_shape"] = self._glossary.has_shape(question) if outputs else None
            found["round_trip"] = (
                self._parses_back(question, best.text) if best.text and self._reads_back and self._parser else None
            )
        return found | {"alternatives": list(map(self._of_output, others))}

    def _of_output(self, output: Output) -> dict[str, Any]:
        found = {self._key: output.text, "score": output.score if output.text else None, "features": output.features}
        checks = {
            "flags": list(map(dataclasses.asdict, output.flags)),
            "support": output.support,
            "unsaid": list(output.unsaid),
            "risk": output.risk,
            "reasons": dict(output.reasons),
        }
        return found | (checks if self._key == "text" else {"confidence": output.confidence})

    def _parses_back(self, meaning: str, text: str) -> bool:
        assert self._parser is not None
        canonical = getattr(self._parser, "canonical", self._glossary.language.canonical)
        try:
            return any(canonical(parse.text) == canonical(meaning) for parse in self._parser.answer(text, 1))
        except InputError:  # too long to parse
            return False

    @functools.cached_property
    def _glossary(self) -> Glossary:
        return Glossary(self._request.files)

    @functools.cached_property
    def _parser(self) -> Answerer | None:
        return open_answerer(Request(self._request.files, PARSE)) if PARSE in directions(self._request.files) else None
