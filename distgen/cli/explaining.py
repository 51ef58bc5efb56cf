"""The `explain` command."""

import logging
from argparse import Namespace

from distgen import api
from distgen.errors import InputError
from distgen.pipeline.explanation_page import figures
from distgen.runtime.storage import store

log = logging.getLogger(__name__)


def explain(arguments: Namespace) -> None:
    model = api.load(arguments.run, lexicon=arguments.lexicon, templates=arguments.templates)
    if arguments.rules:
        _list_rules(model, arguments)
        return
    if arguments.input is None:
        raise InputError("there is nothing to explain; give a meaning or a sentence in quotes, or --rules")
    explanation = model.explain(arguments.input, arguments.kbest, direction=arguments.direction)
    print(explanation)
    if arguments.html:
        store.write_bytes(arguments.html, explanation.html().encode(errors="backslashreplace"))


def _list_rules(model: api.Model, arguments: Namespace) -> None:
    if arguments.html:
        raise InputError("rules are listed as text only; leave out --html or --rules")
    rule = None
    for rule in model.rules(arguments.input or ""):
        print(rule.kind, rule.source, rule.target, figures(rule.figures), sep="\t")
    if rule is None:
        log.warning("no rule has all of these words: %s", arguments.input)
