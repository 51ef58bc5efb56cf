"""Files of templates, whatever system reads them: their names in a model, and their lines."""

import unicodedata
from collections.abc import Iterator
from typing import NamedTuple

from distgen.addresses import absolute, redact
from distgen.corpus.example import check_characters
from distgen.corpus.lines import read_lines
from distgen.errors import InputError
from distgen.model.files import Files
from distgen.runtime.storage import store

STORED, GIVEN = "templates.txt", "templates.given"  # those that training was given, and those of one request
CORRECTIONS = "corrections.json"  # the texts that a user has corrected: place, meaning and text of each
_LONGEST_LINE = 20_000


class Line(NamedTuple):
    place: str
    text: str


def with_templates(files: Files, address: str | None) -> Files:
    if address and not store.is_file(address):
        raise InputError(f"{redact(address)}: no such file; `distgen templates RUN --out FILE` writes one to edit")
    return files | Files(((GIVEN, absolute(address)),)) if address else files


def template_lines(address: str) -> Iterator[Line]:
    """Without comments and blank lines."""
    for number, line in _lines(address):
        place = f"{redact(address)}:{number}"
        try:
            text = check_characters(" ".join(unicodedata.normalize("NFC", line).split()), _LONGEST_LINE)
        except InputError as error:
            raise error.at(place) from None
        yield from [Line(place, text)] * (text[:1] not in ("", "#"))


def _lines(address: str) -> Iterator[tuple[int, str]]:
    """Templates are written as UTF-8, and no option names another encoding."""
    try:
        yield from read_lines(address)
    except InputError as error:
        raise InputError(str(error).partition(", or name its code page")[0]) from None


def lines_of(files: Files) -> list[Line] | None:
    name = next((name for name in (GIVEN, STORED) if name in files), None)
    return list(template_lines(files[name])) if name else None
