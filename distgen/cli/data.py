"""The `data` commands."""

import logging
import sys
from argparse import Namespace

from distgen.corpus import catalogue
from distgen.corpus.example import Example
from distgen.corpus.formats import open_corpus, write_jsonl
from distgen.errors import InputError
from distgen.evaluation.report import markdown_table
from distgen.systems.training import open_language

log = logging.getLogger(__name__)


def list_(_: Namespace) -> None:
    rows = [
        [found.name, "yes" if found.is_cached() else "no", ", ".join(found.splits), found.description]
        for found in catalogue.datasets()
    ]
    print(markdown_table([["name", "on this machine", "splits", "description"], *rows]))


def fetch(arguments: Namespace) -> None:
    dataset = catalogue.dataset(arguments.name)
    dataset.fetch()
    print(f"{dataset.name} is ready. Credit: {dataset.credit}")


def export(arguments: Namespace) -> None:
    dataset = catalogue.dataset(arguments.name)
    if arguments.split == "lexicon":
        write_jsonl((Example(constant, words, "") for constant, words in dataset.lexicon().items()), sys.stdout)
    else:
        write_jsonl(dataset.split(arguments.split), sys.stdout)


def check(arguments: Namespace) -> int:
    rows = open_corpus(arguments.files[0]).rows
    language, good, bad = open_language(row for row in rows() if isinstance(row, Example)), 0, 0
    for row in rows():
        if isinstance(row, Example):
            try:
                language.learn(row.meaning)
                good += 1
                continue
            except InputError as error:
                row = error.at(row.place)
        print(row)
        bad += 1
    print(f"{good} good and {bad} bad rows")
    return 2 if bad else 0
