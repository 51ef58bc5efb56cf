"""The commands that use a model: `generate`, `parse` and `evaluate`."""

import json
import logging
import sys
from argparse import Namespace
from collections.abc import Callable

from distgen.cli.reading import reading_of
from distgen.corpus.addresses import redact
from distgen.corpus.example import tidy
from distgen.corpus.formats import decode_lines, meaning_of_line, read_lines
from distgen.corpus.memory import as_corpus
from distgen.errors import InputError
from distgen.evaluation.report import heading
from distgen.runtime.pool import open_pool
from distgen.systems import files
from distgen.systems.answering import GENERATE, PARSE, Task, directions, open_answerer
from distgen.systems.describing import Describer

log = logging.getLogger(__name__)


_ALTERNATIVES = 5


def generate(arguments: Namespace) -> int:
    return _answer_lines(arguments, Task(files.find(arguments.run), GENERATE, strict=arguments.strict), meaning_of_line)


def parse(arguments: Namespace) -> int:
    return _answer_lines(arguments, Task(files.find(arguments.run), PARSE), tidy)


def _answer_lines(arguments: Namespace, task: Task, read: Callable[[str], str]) -> int:
    """A bad line gets an empty answer and the lines after it their own; the status then is 2."""
    answerer, status, k = open_answerer(task), 0, arguments.kbest or _ALTERNATIVES * arguments.json
    from_file, describer = arguments.file not in (None, "-"), Describer(task)
    for number, line in read_lines(arguments.file) if from_file else decode_lines(sys.stdin.buffer):
        place, outputs, question = f"{redact(arguments.file) if from_file else '<stdin>'}:{number}", [], ""
        try:
            outputs = answerer.answer(question := read(line), k or 1) if line.strip() else []
            silence = "the model abstains: it finds no answer that it trusts" if line.strip() else "the line is empty"
            for warning in outputs[0].notes() if outputs else [silence]:
                log.warning("%s: %s", place, warning)
        except InputError as error:
            log.error("%s", error.at(place))
            status = 2
        best = outputs[0].text if outputs else ""
        print(json.dumps(describer.describe(question, outputs), ensure_ascii=False) if k else best, flush=True)
    return status


def evaluate(arguments: Namespace) -> None:
    from distgen.systems import reporting, scoring

    stored, corpus = files.find(arguments.run), as_corpus(arguments.test, "test", reading_of(arguments))
    task = Task(stored, arguments.direction or directions(stored)[0])
    with open_pool(arguments.workers or None if arguments.address else arguments.workers, arguments.address) as pool:
        tested = scoring.answer_corpus(task, corpus, pool, files.find(arguments.parser) if arguments.parser else None)
        scores = scoring.score(task, tested, arguments.database)
    if arguments.json:
        print(json.dumps(scores, ensure_ascii=False))
    else:
        for name, value in scores.items():
            if name != "signatures":
                figure = f"{value:8.2f}" if isinstance(value, float) else f"{value:5}"
                print(f"{heading(name):16}{figure}  {scores['signatures'].get(name, '')}".rstrip())
    reporting.report_test(arguments.run, task, tested, scores, arguments.html)
