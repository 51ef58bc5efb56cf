"""The commands that use a model: `generate`, `parse` and `evaluate`."""

import json
import logging
from argparse import Namespace

from distgen.cli.reading import reading_of
from distgen.corpus.loading.inputs import MEANING, TEXT, read_inputs
from distgen.corpus.loading.memory import as_corpus, as_lexicon
from distgen.evaluation.report import heading
from distgen.model import files
from distgen.pipeline.infer import GENERATE, PARSE, Request, directions, responses
from distgen.runtime.workers.launch import open_batch_pool

log = logging.getLogger(__name__)

_ALTERNATIVES = 5


def generate(arguments: Namespace) -> int:
    stored = files.find(arguments.run).overridden(as_lexicon(arguments.lexicon, reading_of(arguments)))
    return _answer_lines(arguments, Request(stored, GENERATE, strict=arguments.strict), MEANING)


def parse(arguments: Namespace) -> int:
    return _answer_lines(arguments, Request(files.find(arguments.run), PARSE), TEXT)


def _answer_lines(arguments: Namespace, request: Request, side: str) -> int:
    """A bad line gets an empty answer and the lines after it their own; the status then is 2."""
    questions, status = read_inputs(arguments.file, side, reading_of(arguments)), 0
    k = arguments.kbest or _ALTERNATIVES * arguments.json
    for text, warnings, error, description in responses(request, k, questions, arguments.workers, arguments.address):
        for warning in warnings:
            log.warning("%s", warning)
        if error:
            log.error("%s", error)
            status = 2
        print(
            json.dumps(description, ensure_ascii=False) if k else " ".join(filter(None, text.split("\n"))), flush=True
        )
    return status


def evaluate(arguments: Namespace) -> None:
    from distgen.pipeline.evaluate import answer_corpus, score
    from distgen.pipeline.report import report_test

    stored, corpus = files.find(arguments.run), as_corpus(arguments.test, "test", reading_of(arguments))
    request = Request(stored, arguments.direction or directions(stored)[0])
    with open_batch_pool(arguments.workers, arguments.address) as pool:
        parser = files.find(arguments.parser) if arguments.parser else None
        tested = answer_corpus(request, corpus, pool, parser, not arguments.no_contrasts)
        scores = score(request, tested, arguments.database)
    if arguments.json:
        print(json.dumps(scores, ensure_ascii=False))
    else:
        width = max(len(heading(name)) for name in scores) + 1
        for name, value in scores.items():
            if name != "signatures":
                figure = f"{value:8.2f}" if isinstance(value, float) else f"{value:5}"
                print(f"{heading(name):{width}}{figure}  {scores['signatures'].get(name, '')}".rstrip())
    report_test(arguments.run, request, tested, scores, arguments.html, arguments.database)
