"""The options that say how to read a file. Building the parser imports this, so it imports nothing heavy."""

import argparse
import dataclasses

from distgen.corpus.reading import Reading


def add_reading(command: argparse.ArgumentParser) -> None:
    options = command.add_argument_group("reading files", "A COLUMN is a heading, or a number from 1.")
    options.add_argument("--format", metavar="NAME", help="the file format (default: told from the file)")
    options.add_argument("--encoding", metavar="NAME", help="the code page of files that are not Unicode, like cp1252")
    options.add_argument("--sheet", metavar="NAME", help="the sheet of a workbook, or the key of a JSON array")
    options.add_argument("--text-column", metavar="COLUMN", help="where the texts are")
    options.add_argument("--meaning-column", metavar="COLUMN", help="where the meanings are")
    for name, summary in (("ignore", "leave this column out"), ("category", "make it a field, taken as written")):
        options.add_argument(
            f"--{name}-column",
            dest=f"{name}_columns",
            metavar="COLUMN",
            action="append",
            default=[],
            help=f"{summary} (may be repeated)",
        )
    options.add_argument("--decimal-mark", metavar="MARK", help="'.' or ',', where 1,234 could be read either way")


def reading_of(arguments: argparse.Namespace) -> Reading:
    return Reading(**{option.name: getattr(arguments, option.name) for option in dataclasses.fields(Reading)})
