"""The commands that use a model: `generate` and `evaluate`."""

import json
import logging
import sys
from argparse import Namespace

from distgen.corpus.addresses import redact
from distgen.corpus.formats import decode_lines, meaning_of_line, read_lines
from distgen.errors import InputError
from distgen.evaluation.report import heading
from distgen.systems import api, files
from distgen.systems.answering import open_answerer

log = logging.getLogger(__name__)


def generate(arguments: Namespace) -> int:
    """A bad line gets an empty answer and the lines after it their own; the status then is 2."""
    generator, status = open_answerer(files.find(arguments.run)), 0
    from_file = arguments.file not in (None, "-")
    for number, line in read_lines(arguments.file) if from_file else decode_lines(sys.stdin.buffer):
        place, text = f"{redact(arguments.file) if from_file else '<stdin>'}:{number}", ""
        try:
            if line.strip():
                outputs = generator.answer(meaning_of_line(line), 1)
                text, warnings = (outputs[0].text, outputs[0].warnings) if outputs else ("", ("found no answer",))
            for warning in warnings if line.strip() else ["the line is empty"]:
                log.warning("%s: %s", place, warning)
        except InputError as error:
            log.error("%s", error.at(place))
            status = 2
        print(text, flush=True)
    return status


def evaluate(arguments: Namespace) -> None:
    from distgen.runtime.run import log_scores
    from distgen.systems.scoring import as_metrics

    scores = api.load(arguments.run).evaluate(arguments.test, workers=arguments.workers, address=arguments.address)
    if arguments.json:
        print(json.dumps(scores, ensure_ascii=False))
    else:
        for name, value in scores.items():
            if name != "signatures":
                figure = f"{value:8.2f}" if isinstance(value, float) else f"{value:5}"
                print(f"{heading(name):16}{figure}  {scores['signatures'].get(name, '')}".rstrip())
    log_scores(arguments.run, as_metrics(scores))
