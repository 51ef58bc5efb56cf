"""Testing a stored model: answer a corpus's inputs, then score the answers."""

import logging
from collections.abc import Sequence
from typing import Any, NamedTuple

from distgen.corpus.example import Corpus, Example
from distgen.errors import InputError
from distgen.evaluation.text_metrics import score_texts
from distgen.runtime.pool import Pool
from distgen.runtime.progress import progress
from distgen.systems.answering import Question, replies
from distgen.systems.files import Files

log = logging.getLogger(__name__)


class Tested(NamedTuple):
    example: Example
    output: str  # empty where the model had no answer


def answer_corpus(files: Files, corpus: Corpus, pool: Pool) -> list[Tested]:
    """The model sees the meanings alone."""
    examples, tested, warned = list(corpus), [], []
    if not examples:
        raise InputError("the test corpus has no examples; give at least one")
    answers = replies(files, (Question(example.place, example.meaning) for example in examples), 1, pool)
    for example, outputs in zip(examples, progress(answers, "test", len(examples)), strict=True):
        if isinstance(outputs, InputError):
            raise outputs
        tested.append(Tested(example, outputs[0].text if outputs else ""))
        warned += [f"{example.place}: {warning}" for output in outputs for warning in output.warnings[:1]]
    if warned:
        log.info("%d of %d inputs drew warnings; the first is %s", len(warned), len(examples), warned[0])
    return tested


def score(files: Files, tested: Sequence[Tested]) -> dict[str, Any]:
    """Figures by name, and under "signatures" how each was computed."""
    outputs, references = [t.output for t in tested], [t.example.texts for t in tested]
    scores = score_texts(outputs, references, files.tokenizer().unsegmented)
    return {
        "examples": len(tested),
        "answered": sum(map(bool, outputs)),
        **{name: found.value for name, found in scores.items()},
        "signatures": {name: found.signature for name, found in scores.items() if found.signature},
    }


def as_metrics(scores: dict[str, Any]) -> dict[str, float]:
    return {f"test/{name}": value for name, value in scores.items() if isinstance(value, int | float)}
