"""The commands that use a model: `generate`, `parse` and `evaluate`."""

import json
import logging
from argparse import Namespace

from distgen.addresses import redact
from distgen.cli.reading import reading_of
from distgen.corpus.answer_tables import check_target
from distgen.corpus.loading.inputs import MEANING, TEXT, read_inputs
from distgen.corpus.loading.memory import as_corpus, as_lexicon
from distgen.errors import InputError
from distgen.evaluation.report import heading
from distgen.model import files
from distgen.model.templates import with_templates
from distgen.pipeline import tables
from distgen.pipeline.infer import GENERATE, PARSE, WITHHELD, Request, directions, responses
from distgen.runtime.workers.launch import open_batch_pool
from distgen.values.copying.database import read_names, with_names
from distgen.values.glossary import LEFT_OUT

log = logging.getLogger(__name__)

_ALTERNATIVES = 5


def generate(arguments: Namespace) -> int:
    stored = files.find(arguments.run).overridden(as_lexicon(arguments.lexicon, reading_of(arguments)))
    request = Request(with_templates(stored, arguments.templates), GENERATE, strict=arguments.strict)
    return _answer_table(arguments, request) if arguments.out else _answer_lines(arguments, request, MEANING)


def _answer_table(arguments: Namespace, request: Request) -> int:
    """Flags are in the table, so they are only counted here."""
    if arguments.json or arguments.kbest:
        raise InputError("a table has one text a row; leave out --out, or --json and -k")
    check_target(arguments.out, arguments.file, arguments.lexicon)
    questions = list(read_inputs(arguments.file, MEANING, reading_of(arguments)))
    found = list(responses(request, 1, questions, arguments.workers, arguments.address, reads_back=False))
    described = [own.description or {} for own in found]
    for warning in dict.fromkeys(warning for own in described for warning in own.get("warnings", ())):
        log.log(logging.DEBUG if warning.startswith(WITHHELD) else logging.WARNING, "%s", warning)
    for own in (own for own in found if own.error):
        log.error("%s", own.error)
    tables.write_rows(tables.answered(questions, found), arguments.out)
    flagged = sum(bool(own.get("flags")) for own in described)
    log.log(
        logging.WARNING if flagged else logging.INFO,
        "%s has %d rows; %d are flagged",
        redact(arguments.out),
        len(found),
        flagged,
    )
    return 2 if any(own.error for own in found) else 0


def parse(arguments: Namespace) -> int:
    stored = files.find(arguments.run).overridden(read_names(arguments.database) if arguments.database else {})
    return _answer_lines(arguments, Request(stored, PARSE, strict=arguments.strict), TEXT)


def _answer_lines(arguments: Namespace, request: Request, side: str) -> int:
    """A bad line gets an empty answer and the lines after it their own; the status then is 2."""
    questions, status = read_inputs(arguments.file, side, reading_of(arguments)), 0
    k, told = arguments.kbest or _ALTERNATIVES * arguments.json, set[str]()
    for text, warnings, error, description in responses(request, k, questions, arguments.workers, arguments.address):
        for warning in warnings:
            if not warning.endswith(LEFT_OUT) or warning.partition(": the field ")[2] not in told:
                log.warning("%s", warning)
                told.add(warning.partition(": the field ")[2])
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
    request = Request(with_templates(stored, arguments.templates), arguments.direction or directions(stored)[0])
    if request.direction == PARSE:
        request = request._replace(files=with_names(request.files, arguments.database))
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
