"""Testing a stored model: answer a corpus's inputs, then score the answers."""

import dataclasses
import functools
import logging
from collections.abc import Callable, Container, Sequence
from typing import Any, NamedTuple

import numpy as np

from distgen.compiled import Ints
from distgen.corpus.example import Corpus, Example
from distgen.corpus.loading.inputs import Input
from distgen.errors import InputError
from distgen.evaluation.geoquery import Database
from distgen.evaluation.parse_metrics import Denote, agreements, score_parses
from distgen.evaluation.sqlite import SqliteDatabase, is_sqlite
from distgen.evaluation.text_metrics import Score, bleu_tokenizer, score_texts
from distgen.learning import bleu
from distgen.model.files import Files
from distgen.model.interface import ATTESTED, COMPOSED, GUESSED, Flag, Output
from distgen.pipeline.figures import overlap
from distgen.pipeline.figures.contrasts import FIGURES, Outcomes, contrast_scores, tell_apart
from distgen.pipeline.figures.slot_errors import SlotErrors, slot_errors
from distgen.pipeline.infer import PARSE, Request, canonical_of, directions, replies
from distgen.ragged import Ragged, ragged
from distgen.runtime.progress import progress
from distgen.runtime.workers.pool import Pool, cached
from distgen.text.vocabulary import Vocabulary
from distgen.values.faithfulness import ADDED, APPROXIMATE, OMITTED
from distgen.values.glossary import Glossary

log = logging.getLogger(__name__)

_LEVELS, _STRICT = (ATTESTED, COMPOSED, GUESSED), "strict"
OPTIONAL = {"seen_bleu", "unseen_bleu", "round_trip", "slot_error_rate", "strict_match", *FIGURES, *overlap.FIGURES} | {
    f"{part}_{figure}"
    for part in (*_LEVELS, _STRICT)
    for figure in ("share", "bleu", "slot_error_rate", "slot_error_texts")
}  # figures that not every test of a generator has


class Tested(NamedTuple):
    example: Example
    output: str  # empty where the model had no answer
    flags: tuple[Flag, ...] = ()
    is_familiar: bool = False  # training had a meaning of its shape
    parsed: str | None = None  # the output, read back by a parser
    support: str = ""  # empty where the system does not tell
    unsaid: tuple[str, ...] = ()
    contrasts: Outcomes | None = None


def answer_corpus(
    request: Request, corpus: Corpus, pool: Pool, parser: Files | None = None, contrasts: bool = False
) -> list[Tested]:
    """The model sees one side of each example. To be parsed, each of a meaning's texts is an example.

    Generated texts are read back by the `parser`, or by the model itself if it can parse.
    """
    examples, tested, warned = list(corpus), [], []
    if not examples:
        raise InputError("the test corpus has no examples; give at least one")
    if request.direction == PARSE:
        examples = [dataclasses.replace(example, texts=(text,)) for example in examples for text in example.texts]
    questions = (Input(e.place, e.texts[0] if request.direction == PARSE else e.meaning) for e in examples)
    for example, outputs in zip(
        examples, progress(replies(request, questions, 1, pool), "test", len(examples)), strict=True
    ):
        if isinstance(outputs, InputError):
            raise outputs
        best = outputs[0] if outputs else Output("", 0.0, {})
        tested.append(Tested(example, best.text, best.flags, support=best.support, unsaid=best.unsaid))
        warned += [f"{example.place}: {warning}" for output in outputs for warning in output.warnings[:1]]
    if warned:
        log.info("%d of %d inputs drew warnings; the first is %s", len(warned), len(examples), warned[0])
    if request.direction == PARSE:
        return tested
    glossary, parser = (
        Glossary(request.files),
        parser or (request.files if PARSE in directions(request.files) else None),
    )
    tested = [item._replace(is_familiar=glossary.has_shape(item.example.meaning)) for item in tested]
    if contrasts:
        outcomes = tell_apart(request, [own.meaning for own in examples], [item.output for item in tested], pool)
        tested = [item._replace(contrasts=own) for item, own in zip(tested, outcomes, strict=True)]
    return _read_back(tested, parser, pool) if parser else tested


def _read_back(tested: list[Tested], parser: Files, pool: Pool) -> list[Tested]:
    if PARSE not in directions(parser):
        raise InputError("the model given as parser cannot parse; give one that can, or leave it out")
    parses = replies(Request(parser, PARSE), (Input(t.example.place, t.output) for t in tested), 1, pool)
    return [
        item._replace(parsed=outputs[0].text if outputs and not isinstance(outputs, InputError) else "")
        for item, outputs in zip(tested, progress(parses, "round trip", len(tested)), strict=True)
    ]


def score(
    request: Request, tested: Sequence[Tested], database: str | None = None, only: Container[str] | None = None
) -> dict[str, Any]:
    """Figures by name, and under "signatures" how each was computed. Parses are run against the `database`."""
    outputs = [t.output for t in tested]
    if request.direction == PARSE:
        scores = _score_parses(request, tested, database)
    else:
        scores = score_texts(outputs, [t.example.texts for t in tested], request.files.tokenizer().unsegmented, only)
        scores |= _by_shape(request, tested) | _faithfulness(request, tested) | _by_support(request, tested)
        scores |= contrast_scores(item.contrasts for item in tested)
    if only is None or any(name in only for name in overlap.FIGURES):
        scores |= overlap.overlap(request.files, [item.example for item in tested])
    return {
        "examples": len(tested),
        "answered": sum(map(bool, outputs)),
        **{name: found.value for name, found in scores.items()},
        "signatures": {name: found.signature for name, found in scores.items() if found.signature},
    }


def _score_parses(request: Request, tested: Sequence[Tested], database: str | None) -> dict[str, Score]:
    """With the figures of those that `--strict` keeps, if the parser has a confidence."""
    canonical, answer = canonical_of(request.files), _answers(request, tested, database) if database else None
    for example, *_ in tested:
        try:
            canonical(example.meaning), answer and answer(example.meaning)
        except InputError as error:
            raise error.at(example.place) from None
    golds = [t.example.meaning for t in tested]
    scores = score_parses([t.output for t in tested], golds, canonical, answer)
    if any(t.support for t in tested):
        trusted = [t.output if t.support != GUESSED else "" for t in tested]
        kept = sum(map(bool, trusted))
        scores[f"{_STRICT}_share"] = Score(100 * kept / len(tested))
        scores |= {f"{_STRICT}_match": Score(100 * sum(agreements(trusted, golds, canonical)) / kept)} if kept else {}
    return scores


def _answers(request: Request, tested: Sequence[Tested], address: str) -> Denote:
    """A few references that SQLite cannot run are compared as they are written."""
    if not is_sqlite(address):
        return cached((Database, address), lambda: Database.load(address)).answer
    if (language := request.files.language()).notation != "sql":
        raise InputError(f"an SQLite database runs SQL, and these meanings are {language.notation}; leave it out")
    run, faults = cached((SqliteDatabase, address), lambda: functools.cache(SqliteDatabase(address).answer)), {}
    for example, *_ in tested:
        try:
            run(example.meaning)
        except InputError as error:
            faults[example.meaning] = error.at(example.place)
    if faults and 2 * len(faults) > len({t.example.meaning for t in tested}):
        raise next(iter(faults.values()))
    if faults:  # said once, however many figures are computed
        message = f"{len(faults)} reference(s) must be matched exactly; the first is {next(iter(faults.values()))}"
        cached(message, lambda: log.warning("%s", message))
    unrun = set(map(language.canonical, faults))
    return lambda query: key if (key := language.canonical(query)) in unrun else run(query)


def _by_shape(request: Request, tested: Sequence[Tested]) -> dict[str, Score]:
    """A part without examples has no BLEU."""
    scores = {}
    for name, wanted in (("seen", True), ("unseen", False)):
        part = [item for item in tested if item.is_familiar == wanted]
        scores[f"{name}_shapes"] = Score(len(part))
        if part:
            scores[f"{name}_bleu"] = _bleu(request, part)
    return scores


def _bleu(request: Request, part: Sequence[Tested]) -> Score:
    texts = [t.output for t in part], [t.example.texts for t in part]
    return Score(score_texts(*texts, request.files.tokenizer().unsegmented, ["bleu"])["bleu"].value)


def find_slot_errors(request: Request, tested: Sequence[Tested]) -> list[SlotErrors]:
    values = request.files.language().reader.values
    inputs = [values(t.example.meaning) for t in tested]
    return slot_errors(inputs, [t.example.texts for t in tested], [t.output for t in tested])


def _by_support(request: Request, tested: Sequence[Tested]) -> dict[str, Score]:
    """Slot errors; then the figures of each level of support, and of the texts that `--strict` keeps."""
    errors = find_slot_errors(request, tested)
    levels = _LEVELS if any(item.support for item in tested) else ()
    parts = {level: [n for n, t in enumerate(tested) if t.output and t.support == level] for level in levels}
    parts[_STRICT] = [n for n, t in enumerate(tested) if t.output and not t.flags]
    scores = _slot_figures(errors)
    for name, part in parts.items():
        scores[f"{name}_share"] = Score(100 * len(part) / len(tested))
        if part:
            own = {"bleu": _bleu(request, [tested[n] for n in part])} | _slot_figures([errors[n] for n in part])
            scores |= {f"{name}_{figure}": value for figure, value in own.items()}
    return scores


def _slot_figures(found: Sequence[SlotErrors]) -> dict[str, Score]:
    """Where no slot is expected there is no rate."""
    expected, errors = sum(own.expected for own in found), [own.errors for own in found]
    rate = {"slot_error_rate": Score(100 * sum(errors) / expected)} if expected else {}
    return rate | {"slot_error_texts": Score(100 * sum(map(bool, errors)) / len(found))}


def _faithfulness(request: Request, tested: Sequence[Tested]) -> dict[str, Score]:
    """Percentages of the texts given."""
    given = [item for item in tested if item.output]

    def without(*kinds: str) -> Score:
        return Score(100 * sum(all(flag.kind not in kinds for flag in t.flags) for t in given) / max(1, len(given)))

    scores = {"nothing_added": without(ADDED, APPROXIMATE), "nothing_omitted": without(OMITTED)}
    if given and given[0].parsed is not None:
        same = agreements(
            [t.parsed or "" for t in given], [t.example.meaning for t in given], request.files.language().canonical
        )
        scores["round_trip"] = Score(100 * sum(same) / len(given))
    return scores


def statistics(
    request: Request, tested: Sequence[Tested], database: str | None
) -> tuple[Ints, Callable[[Ints], float]]:
    """A row for each example, and what turns a sum of rows into the main figure: BLEU, or F."""
    if request.direction == PARSE:
        denote = _answers(request, tested, database) if database else canonical_of(request.files)
        correct = agreements([t.output for t in tested], [t.example.meaning for t in tested], denote)
        rows = [(right, 1 + bool(t.output)) for right, t in zip(correct, tested, strict=True)]
        return np.array(rows, np.int64), lambda sums: float(200 * sums[0] / sums[1])
    words, split = Vocabulary(), bleu_tokenizer(request.files.tokenizer().unsegmented)

    def encode(texts: Sequence[str]) -> Ragged:
        return ragged([words.encode(split(text)) for text in texts])

    return np.vstack([bleu.statistics(encode([t.output]), encode(t.example.texts)) for t in tested]), bleu.bleu


def as_metrics(scores: dict[str, Any]) -> dict[str, float]:
    return {f"test/{name}": value for name, value in scores.items() if isinstance(value, int | float)}
