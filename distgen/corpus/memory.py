"""Corpora and lexicons as Python callers give them: a file's address, or the data itself."""

import json
import os
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

from distgen.corpus.example import Corpus, Example, raise_errors, tidy
from distgen.corpus.formats import open_corpus
from distgen.corpus.jsonl import read_jsonl
from distgen.corpus.lexicon import Lexicon, read_lexicon
from distgen.corpus.reading import Reading
from distgen.errors import InputError

Address: TypeAlias = str | os.PathLike[str]
CorpusSource: TypeAlias = Address | Iterable[Any]
LexiconSource: TypeAlias = Address | Mapping[str, str | Sequence[str]] | None


def as_corpus(source: CorpusSource, name: str, reading: Reading | None = None) -> Corpus:
    """Rows in memory are (meaning, text) pairs or dictionaries with those keys; errors call them `name:N`."""
    if isinstance(source, str | os.PathLike):
        return open_corpus(os.fspath(source), reading.format if reading else None)
    examples: list[Example] = []
    for number, row in enumerate(source, 1):
        is_ready = isinstance(row, Example)
        examples += [row] if is_ready else raise_errors(read_jsonl(iter([(number, _json(row, name, number))]), name))
    return examples


def _json(row: Any, name: str, number: int) -> str:
    if isinstance(row, tuple | list) and len(row) == 2:
        row = {"meaning": row[0], "text": row[1]}
    if not isinstance(row, Mapping):
        raise InputError(f"{name}:{number}: not an example; give (meaning, text), or a dictionary of those")
    try:
        return json.dumps({key: row[key] for key in ("meaning", "text") if key in row})
    except TypeError as error:
        raise InputError(f"{name}:{number}: {error}; use strings, numbers, lists and dictionaries") from None


def as_lexicon(source: LexiconSource, reading: Reading | None = None) -> Lexicon:
    if source is None:
        return {}
    if isinstance(source, str | os.PathLike):
        return read_lexicon(os.fspath(source))
    lexicon = {}
    for constant, given in source.items():
        wordings = [given] if isinstance(given, str) else list(given)
        if not wordings or not all(isinstance(wording, str) and wording.strip() for wording in wordings):
            raise InputError(f"the lexicon has no words for {constant}; give a string, or a list of them")
        lexicon[tidy(constant)] = tuple(map(tidy, wordings))
    return lexicon
