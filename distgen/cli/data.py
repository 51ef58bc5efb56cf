"""The `data` commands."""

import sys
from argparse import Namespace

from distgen.cli.reading import reading_of
from distgen.corpus.catalogue.datasets import dataset, datasets
from distgen.corpus.example import Example
from distgen.corpus.loading.jsonl import write_jsonl
from distgen.evaluation.report import markdown_table


def list_(_: Namespace) -> None:
    rows = [
        [found.name, "yes" if found.is_cached() else "no", ", ".join(found.splits), found.description]
        for found in datasets()
    ]
    print(markdown_table([["name", "on this machine", "splits", "description"], *rows]))


def fetch(arguments: Namespace) -> None:
    chosen = dataset(arguments.name)
    chosen.fetch()
    print(f"{chosen.name} is ready. Credit: {chosen.credit}")


def export(arguments: Namespace) -> None:
    chosen = dataset(arguments.name)
    if arguments.split == "lexicon":
        write_jsonl((Example(constant, words, "") for constant, words in chosen.lexicon().items()), sys.stdout)
    else:
        write_jsonl(chosen.split(arguments.split), sys.stdout)


def check(arguments: Namespace) -> int:
    from distgen.pipeline.validate import check_files

    findings = check_files(arguments.files, reading_of(arguments), arguments.grammar, on_fault=print)
    print(*findings.describe(), sep="\n")
    return 0 if findings.is_clean else 2
