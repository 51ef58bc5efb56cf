"""Tells a file's format from its first bytes and lines, else from its name."""

import re
from itertools import dropwhile, islice

from distgen.corpus.formats.blocks import is_comment, is_labelled, split_blocks
from distgen.corpus.formats.delimited import find_separator
from distgen.corpus.formats.events import EXAMPLE_HEADING
from distgen.corpus.formats.json_syntax import COMMENTS, starts_object
from distgen.corpus.formats.mooney import FACT_START
from distgen.corpus.formats.webnlg import WEBNLG
from distgen.corpus.source import Source
from distgen.corpus.tables.cells import is_form
from distgen.errors import InputError

SUFFIXES = {".jsonl": "jsonl", ".ndjson": "jsonl", ".json": "json", ".tsv": "tsv", ".csv": "csv", ".xml": "wasp-xml"}

_MAGIC = {b"PK\x03\x04": "xlsx", b"PAR1\x15": "parquet"}
_OLD_WORKBOOK = b"\xd0\xcf\x11\xe0"
_XML_START = re.compile(r"<(\?xml|!DOCTYPE|!--|examples?\b|benchmark\b|entr(?:y|ies)\b)")
_FIRST_KNOWN_TAG = re.compile(r"<(examples?|benchmark|entry|entries)[\s>]")
_ARRAY_START = re.compile(r'\[\s*[\[\]{"]')
_LINES_TO_INSPECT = 50
_CHARACTERS_TO_INSPECT = 1 << 16


def detect_format(source: Source) -> str:
    if format := binary_format(source) or json_format(source):
        return format
    head = first_lines(source)
    if not head:
        raise no_examples(source.name)
    if format := _marked_format(head) or SUFFIXES.get(source.suffix):
        return format
    filled = [line.strip() for _, line in head if line.strip()]
    if 2 * sum("\t" in line for line in filled) > len(filled):
        return "tsv"
    pairs = [block for block in split_blocks(head) if len(block) == 2]
    has_columns = len(filled) > 1 and 4 * find_separator(filled)[1] > 3 * len(filled)
    if has_columns and not any(is_form(form) for _, (_, form) in pairs):
        return "csv"
    if pairs:
        return "blocks"
    raise InputError(
        f"{source.name}:{head[0][0]}: not a known corpus format; name it with --format, or write a text, a tab "
        'and a meaning on each line, or JSON Lines like {"meaning": "...", "text": "..."}'
    )


def binary_format(source: Source) -> str | None:
    with source.open() as stream:
        start = stream.read(8)
    if start.startswith(_OLD_WORKBOOK):
        raise InputError(
            f"{source.name}: this is an xls or a password-protected workbook; save it as plain xlsx or CSV"
        )
    return next((format for magic, format in _MAGIC.items() if start.startswith(magic)), None)


def json_format(source: Source) -> str | None:
    """Told without reading lines, since a whole document may be one."""
    start = ""
    with source.text() as (pieces, _):
        for piece in pieces:
            start = (start + piece).lstrip("\ufeff \t\n")
            if len(start) >= _CHARACTERS_TO_INSPECT:
                break
    if start.startswith(("PK\x03\x04", "PAR1\x15")):
        raise InputError(f"{source.name}: a workbook or a Parquet file cannot be read through gzip; unpack it first")
    if start.startswith("#") and SUFFIXES.get(source.suffix) not in ("tsv", "csv"):
        below = COMMENTS.sub("", start, count=1).lstrip()
        start = below if _ARRAY_START.match(below) else start
    first, *others = (line.strip() for line in start.split("\n", _LINES_TO_INSPECT))
    second = next(filter(None, others), "")
    if starts_object(first):
        is_alone = not second and SUFFIXES.get(source.suffix) == "jsonl"
        return "jsonl" if is_alone or (second.startswith("{") and not first.endswith("[")) else "json"
    if _ARRAY_START.match(start) and SUFFIXES.get(source.suffix) not in ("tsv", "csv") and "]\t" not in first:
        return "jsonl" if first.endswith("]") and second.startswith(("[", "{")) else "json"
    return None


def first_lines(source: Source) -> list[tuple[int, str]]:
    """Enough of a file to tell its format, from the first line that is neither blank nor a comment."""
    lines = ((number, line[:_CHARACTERS_TO_INSPECT]) for number, line in source if not is_comment(line))
    return list(islice(dropwhile(lambda numbered: not numbered[1].strip(), lines), _LINES_TO_INSPECT))


def no_examples(name: str) -> InputError:
    return InputError(f"{name}: there are no examples in this file; check that it is the right one")


def _marked_format(head: list[tuple[int, str]]) -> str | None:
    line = head[0][1].strip()
    if _XML_START.match(line):
        tag = _FIRST_KNOWN_TAG.search("\n".join(line for _, line in head))
        return WEBNLG if tag and not tag[1].startswith("example") else "wasp-xml"
    if EXAMPLE_HEADING.fullmatch(line):
        return "events"
    if any(FACT_START.match(line) and "\t" not in line.strip() for _, line in head):
        return "mooney"
    return "labelled" if is_labelled(line) and "\t" not in line else None
