"""Finds the rows that training cannot use, to stop at the first, to list them all, or to leave them out."""

import logging
from collections.abc import Iterator, Mapping
from contextlib import suppress
from dataclasses import dataclass
from itertools import islice

from distgen.addresses import redact
from distgen.corpus.example import Corpus, Example, Row, Unreadable, raise_errors, rows_of
from distgen.corpus.lines import read_lines
from distgen.errors import InputError
from distgen.meaning.language import Language, detect
from distgen.meaning.tree_grammar import TreeGrammar
from distgen.text.survey import TextSurvey
from distgen.text.tokenizer import Tokenizer

log = logging.getLogger(__name__)

MAX_WORDS = 500
_MEANINGS_TO_INSPECT = 200


def open_language(corpus: Corpus, notation: str = "auto", grammar: str | None = None) -> Language:
    if notation == "auto":
        notation = detect([example.meaning for example in islice(_examples(corpus), _MEANINGS_TO_INSPECT)])
    lines = ((f"{redact(grammar)}:{number}", line) for number, line in read_lines(grammar)) if grammar else None
    return Language(notation, TreeGrammar(lines) if lines else None)


@dataclass(frozen=True)
class Screen:
    """What training would make of the rows of some corpora."""

    language: Language
    tokenizer: Tokenizer

    @staticmethod
    def of(corpora: list[Corpus], notation: str = "auto", grammar: str | None = None) -> "Screen":
        language = open_language((example for corpus in corpora for example in _examples(corpus)), notation, grammar)
        survey = TextSurvey()
        for example in (example for corpus in corpora for example in _examples(corpus)):
            with suppress(InputError):
                language.learn(example.meaning)
                for text in example.texts:
                    survey.add(text)
        return Screen(language, survey.tokenizer())

    def rows(self, corpus: Corpus) -> Iterator[Row]:
        """The corpus's rows, with an error in place of each example that training would stop at."""
        return (row if isinstance(row, InputError) else self._judge(row) for row in rows_of(corpus))

    def _judge(self, example: Example) -> Row:
        try:
            self.language.learn(example.meaning)
        except InputError as error:
            return error.at(example.place)
        return _length_fault(example, self.tokenizer) or example


def without_bad_rows(parts: Mapping[str, Corpus], notation: str, grammar: str | None) -> dict[str, Corpus]:
    """Warns of how many each part loses. A file that cannot be read to its end is an error all the same."""
    screen, kept = Screen.of(list(parts.values()), notation, grammar), dict(parts)
    for part, corpus in parts.items():
        bad, first, total = set(), None, 0
        for total, row in enumerate(screen.rows(corpus), start=1):
            if isinstance(row, Unreadable):
                raise row
            if isinstance(row, InputError):
                bad.add(total)
                first = first or row
        if bad and len(bad) == total:
            raise InputError(f"{first}\nEvery row of {part} is bad; `distgen data check` lists them.")
        if bad:
            message = "skipped %d bad of the %d rows of %s, which `distgen data check` lists; the first is %s"
            log.warning(message, len(bad), total, part, first)
            kept[part] = _Without(corpus, frozenset(bad))
    return kept


def check_lengths(corpus: Corpus, tokenizer: Tokenizer) -> None:
    for example in corpus:
        if fault := _length_fault(example, tokenizer):
            raise stop_at(fault)


def stop_at(fault: InputError) -> InputError:
    """The error that ends training at a bad row."""
    if isinstance(fault, Unreadable):
        return fault
    return InputError(f"{fault}\n`distgen data check` lists every bad row, and --skip-bad trains without them.")


def too_many_words(count: int, place: str) -> InputError:
    return InputError(f"{place}: the text has {count} tokens, over the limit of {MAX_WORDS}; split it")


@dataclass(frozen=True)
class _Without:
    corpus: Corpus
    numbers: frozenset[int]  # of the rows to leave out, from 1

    def __iter__(self) -> Iterator[Example]:
        return raise_errors(row for number, row in enumerate(rows_of(self.corpus), 1) if number not in self.numbers)


def _examples(corpus: Corpus) -> Iterator[Example]:
    return (row for row in rows_of(corpus) if isinstance(row, Example))


def _length_fault(example: Example, tokenizer: Tokenizer) -> InputError | None:
    """A token has at least one character, so most texts need not be split."""
    count = max((len(tokenizer.split(text)) for text in example.texts if len(text) > MAX_WORDS), default=0)
    return too_many_words(count, example.place) if count > MAX_WORDS else None
