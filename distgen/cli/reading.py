"""The options that say how to read a file. Building the parser imports this, so it imports nothing heavy."""

import argparse

from distgen.corpus.reading import Reading


def add_reading(command: argparse.ArgumentParser) -> None:
    options = command.add_argument_group("reading files")
    options.add_argument("--format", metavar="NAME", help="the file format (default: told from the file)")


def reading_of(arguments: argparse.Namespace) -> Reading:
    return Reading(format=arguments.format)
