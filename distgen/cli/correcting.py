"""The commands that help to mend a model: `templates` and `suggest`."""

import logging
from argparse import Namespace

from distgen import api
from distgen.addresses import redact
from distgen.cli.reading import reading_of
from distgen.errors import InputError
from distgen.runtime.storage import store

log = logging.getLogger(__name__)


def templates(arguments: Namespace) -> None:
    text = api.load(arguments.run).templates()
    if not arguments.out:
        print(text, end="")
        return
    if store.is_file(arguments.out) and store.read_bytes(arguments.out) != text.encode():
        raise InputError(f"{redact(arguments.out)}: this file may hold your edits; delete it, or give another name")
    store.write_bytes(arguments.out, text.encode())
    log.info("edit %s, and give it to `generate` or `train` as --templates", redact(arguments.out))


def suggest(arguments: Namespace) -> None:
    options = {"reading": reading_of(arguments), "workers": arguments.workers, "address": arguments.address}
    for line in api.load(arguments.run).suggest(arguments.file, arguments.n, arguments.out, **options):
        print(line)
