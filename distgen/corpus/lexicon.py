"""Lexicons: the wordings of each constant. An entry is read as an example whose meaning is the constant."""

import re
from collections.abc import Iterator
from functools import partial
from itertools import chain
from typing import TypeAlias

from distgen.corpus.addresses import redact
from distgen.corpus.blocks import Entry, is_comment, is_labelled, read_entries
from distgen.corpus.example import Row, make_row, raise_errors
from distgen.corpus.formats import Reader
from distgen.corpus.jsonl import read_jsonl, starts_object
from distgen.corpus.lines import Lines, read_lines
from distgen.corpus.tsv import MEANING_FIRST, read_tsv
from distgen.errors import InputError

Lexicon: TypeAlias = dict[str, tuple[str, ...]]

_NOUN_PHRASE = re.compile(r"(?P<words>.*?):-\s*NP\s*:(?P<constant>.*)")
_RULE_START = re.compile(r"\*n:\S+\s*->")
_NAME_RULE = re.compile(r"\*n:(?P<kind>\S+)\s*->\s*\(\{(?P<words>.*?)\}\)\s*\(\{\s*'(?P<name>[^{}]*)'\s*\}\)")
_CATEGORISED = re.compile(r"(?P<name>.+) @(?P<kind>\S+)")
_QUOTED_NAME = re.compile(r"'(.*)'")


def read_lexicon(address: str) -> Lexicon:
    """From each constant, as written, to its wordings in file order and without repeats."""
    lines = ((number, line) for number, line in read_lines(address) if not is_comment(line))
    first = next((numbered for numbered in lines if numbered[1].strip()), None)
    if first is None:
        return {}
    reader = _reader_for(first[1].strip())
    wordings: dict[str, list[str]] = {}
    for entry in raise_errors(reader(chain([first], lines), redact(address))):
        wordings.setdefault(entry.meaning, []).extend(entry.texts)
    return {constant: tuple(dict.fromkeys(words)) for constant, words in wordings.items()}


def split_category(constant: str) -> tuple[str, str]:
    """The name and the category (or the empty string) in `new york @CityName`."""
    found = _CATEGORISED.fullmatch(constant)
    return (found["name"], found["kind"]) if found else (constant, "")


def _reader_for(first_line: str) -> Reader:
    if starts_object(first_line):
        return read_jsonl
    if _RULE_START.match(first_line):
        return _read_name_rules
    if _NOUN_PHRASE.match(first_line):
        return _read_noun_phrases
    if is_labelled(first_line) and "\t" not in first_line:
        return _read_name_list
    return _read_noun_phrases if ":- " in first_line else partial(read_tsv, columns=MEANING_FIRST)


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
