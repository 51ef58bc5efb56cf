"""Lexicons: the wordings of each constant. An entry is read as an example whose meaning is the constant."""

import re
from collections.abc import Callable, Iterable, Iterator, Mapping
from dataclasses import dataclass
from itertools import chain, islice
from typing import Any, TypeAlias

from distgen.corpus.example import Row, make_row, raise_errors
from distgen.corpus.formats.blocks import Entry, is_comment, is_labelled, read_entries
from distgen.corpus.formats.json_document import json_items
from distgen.corpus.formats.json_syntax import starts_object
from distgen.corpus.lines import Lines
from distgen.corpus.loading.detection import binary_format, json_format
from distgen.corpus.loading.opening import is_pipe
from distgen.corpus.loading.table_files import open_table
from distgen.corpus.reading import AS_FOUND
from distgen.corpus.source import Source, hold
from distgen.corpus.tables.columns import Wanted
from distgen.corpus.tables.headings import TEXTS, folded
from distgen.errors import InputError

Lexicon: TypeAlias = dict[str, tuple[str, ...]]

_NOUN_PHRASE = re.compile(r"(?P<words>.*?):-\s*NP\s*:(?P<constant>.*)")
_RULE_START = re.compile(r"\*n:\S+\s*->")
_NAME_RULE = re.compile(r"\*n:(?P<kind>\S+)\s*->\s*\(\{(?P<words>.*?)\}\)\s*\(\{\s*'(?P<name>[^{}]*)'\s*\}\)")
_CATEGORISED = re.compile(r"(?P<name>.+) @(?P<kind>\S+)")
_QUOTED_NAME = re.compile(r"'(.*)'")


def read_lexicon(address: str, encoding: str | None = None) -> Lexicon:
    """From each constant, as written, to its wordings in file order and without repeats."""
    source = Source(address, encoding=encoding)
    if is_pipe(address):
        with source.open() as stream:
            source = hold(stream, source.name, encoding)
    format = binary_format(source) or json_format(source)
    if format == "json" and (mapping := _lone_mapping(source)):
        return lexicon_of_mapping(mapping, source.name)
    lines = _Uncommented(source)
    if format is None:
        first = next((line.strip() for _, line in lines if line.strip()), "")
        if reader := _reader_for(first):
            return gather(reader(lines, source.name))
        format = "jsonl" if starts_object(first) else "csv" if source.suffix == ".csv" else "tsv"
    return gather(open_table(source, format, AS_FOUND, Wanted.NAMES, lines).rows())


def gather(entries: Iterable[Row]) -> Lexicon:
    wordings: dict[str, list[str]] = {}
    for entry in raise_errors(entries):
        wordings.setdefault(entry.meaning, []).extend(entry.texts)
    return {constant: tuple(dict.fromkeys(words)) for constant, words in wordings.items()}


def lexicon_of_mapping(mapping: Mapping[Any, Any], name: str) -> Lexicon:
    """Each constant has a wording, or a list of them."""
    entries = []
    for constant, given in mapping.items():
        wordings = list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]
        if not wordings or not all(isinstance(wording, str) and wording.strip() for wording in wordings):
            raise InputError(f"{name}: the lexicon has no words for {constant}; give a string, or a list of them")
        entries.append(make_row(str(constant), wordings, name))
    return gather(entries)


def split_category(constant: str) -> tuple[str, str]:
    """The name and the category (or the empty string) in `new york @CityName`."""
    found = _CATEGORISED.fullmatch(constant)
    return (found["name"], found["kind"]) if found else (constant, "")


@dataclass(frozen=True)
class _Uncommented:
    source: Source

    def __iter__(self) -> Iterator[tuple[int, str]]:
        return ((number, line) for number, line in self.source if not is_comment(line))


def _lone_mapping(source: Source) -> dict[str, Any] | None:
    """The file's only object, if its keys are constants and not headings."""
    match [item for _, item in islice(json_items(source, None)(), 2)]:
        case [dict(only)] if not TEXTS & set(map(folded, only)):
            return only
    return None


def _reader_for(first_line: str) -> Callable[[Lines, str], Iterator[Row]] | None:
    if _RULE_START.match(first_line):
        return _read_name_rules
    if _NOUN_PHRASE.match(first_line):
        return _read_noun_phrases
    if is_labelled(first_line) and "\t" not in first_line:
        return _read_name_list
    return _read_noun_phrases if ":- " in first_line else None


def _read_noun_phrases(lines: Lines, name: str) -> Iterator[Row]:
    for number, line in lines:
        if entry := _NOUN_PHRASE.match(line):
            yield make_row(entry["constant"], [entry["words"]], f"{name}:{number}")
        elif line.strip():
            yield InputError(f"{name}:{number}: this is not a name's entry; write `words :- NP : constant`")


def _read_name_rules(lines: Lines, name: str) -> Iterator[Row]:
    """WASP's initial rules. What follows a rule, such as `tied-to` and another rule, concerns only its weight.

    Where there are several categories, each name is listed again with its own, as `split_category` reads it.
    """
    categorised: dict[str, list[Row]] = {}
    for number, line in lines:
        if rule := _NAME_RULE.match(line.strip()):
            yield make_row(rule["name"], [rule["words"]], f"{name}:{number}")
            row = make_row(f"{rule['name']} @{rule['kind']}", [rule["words"]], f"{name}:{number}")
            categorised.setdefault(rule["kind"], []).append(row)
        elif line.strip():
            yield InputError(f"{name}:{number}: this rule names nothing; write *n:X -> ({{ words }})({{ ' name ' }})")
    if len(categorised) > 1:
        yield from chain.from_iterable(categorised.values())


def _read_name_list(lines: Lines, name: str) -> Iterator[Row]:
    return map(_named, raise_errors(read_entries(lines, name)))


def _named(entry: Entry) -> Row:
    if len(entry.productions) == 1 and (quoted := _QUOTED_NAME.search(entry.productions[0])):
        return make_row(quoted[1], entry.nl, entry.place)
    return InputError(f"{entry.place}: the entry names nothing; give one production, like *n:X -> ({{ ' name ' }})")
