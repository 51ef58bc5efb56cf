"""The canonical format: on each line a JSON object with a `meaning`, and a `text` or a list of them."""

import json
from collections.abc import Iterable, Iterator
from typing import IO, Any

from distgen.corpus.example import Example
from distgen.corpus.formats.json_syntax import parse_line
from distgen.corpus.lines import Lines
from distgen.corpus.loading.items import ItemReader
from distgen.corpus.tables.cells import compact
from distgen.corpus.tables.columns import Wanted
from distgen.errors import InputError


def jsonl_items(lines: Lines, name: str) -> Iterator[tuple[str, Any]]:
    """The place of each line, with its value or what is wrong with it."""
    for number, line in lines:
        if line.strip():
            try:
                value = parse_line(line)
            except InputError as error:
                value = error
            yield f"{name}:{number}", value


def write_jsonl(examples: Iterable[Example], stream: IO[str]) -> None:
    """Writes examples so that they read back the same."""
    for example in examples:
        text = example.texts[0] if len(example.texts) == 1 else example.texts
        fields = {"meaning": _as_json_value(example.meaning), "text": text}
        stream.write(json.dumps(fields, ensure_ascii=False) + "\n")


def meaning_of_line(line: str) -> str:
    """The meaning on a line that is a logical form, records, or a JSON object with `meaning`. Blank if it is."""
    return ItemReader(Wanted.MEANINGS).read("", line)


def _as_json_value(meaning: str) -> object:
    """Undoes `compact`; any other meaning stays a string."""
    try:
        value = json.loads(meaning)
    except (RecursionError, ValueError):
        return meaning
    return value if isinstance(value, list | dict) and compact(value) == meaning else meaning
