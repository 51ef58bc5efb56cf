"""Finds the rows that training cannot use, to stop at the first, to list them all, or to leave them out.

The report of `data check` has every bad row, then each file's size and duplicates, and the overlap between files.
"""

import hashlib
import logging
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import combinations, islice

from distgen.addresses import redact
from distgen.corpus.example import Corpus, Example, Row, Unreadable, raise_errors, rows_of
from distgen.corpus.lines import read_lines
from distgen.corpus.loading.memory import as_corpus
from distgen.corpus.reading import Reading
from distgen.errors import InputError
from distgen.meaning.language import Language
from distgen.meaning.notations.detection import detect
from distgen.meaning.tree_grammar import TreeGrammar
from distgen.text.survey import TextSurvey
from distgen.text.tokenizer import Tokenizer

log = logging.getLogger(__name__)

MAX_WORDS = 500
KINDS = ("pair", "meaning", "text")  # of what can recur
_MEANINGS_TO_INSPECT = 200


def open_language(corpus: Corpus, notation: str = "auto", grammar: str | None = None) -> Language:
    if notation == "auto":
        sample = list(islice(_examples(corpus), _MEANINGS_TO_INSPECT))
        try:
            notation = detect([example.meaning for example in sample])
        except InputError as error:
            raise error.at(sample[0].place) from None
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


@dataclass
class Tally:
    """The counts of one file. It keeps hashes, never the examples."""

    name: str
    examples: int = 0
    bad: int = 0
    is_whole: bool = True  # it could be read to its end
    lengths: Counter[int] = field(default_factory=Counter)  # of the texts, in tokens
    seen: dict[str, dict[bytes, str]] = field(default_factory=lambda: {kind: {} for kind in KINDS})  # first places
    duplicates: int = 0  # pairs of a meaning and a text that occurred before
    first_duplicate: str = ""

    def add(self, example: Example, screen: Screen) -> None:
        self.examples += 1
        meaning = _hash(_canonical(example.meaning, screen.language))
        self.seen["meaning"].setdefault(meaning, example.place)
        for text in example.texts:
            tokens = screen.tokenizer.split(text)
            self.lengths[len(tokens)] += 1
            words = _hash(" ".join(tokens).casefold())
            self.seen["text"].setdefault(words, example.place)
            if earlier := self.seen["pair"].get(meaning + words):
                self.duplicates += 1
                self.first_duplicate = self.first_duplicate or f"{example.place} repeats {earlier}"
            else:
                self.seen["pair"][meaning + words] = example.place

    def describe(self) -> Iterator[str]:
        yield f"{self.name}: {self.examples} good and {self.bad} bad rows" + ", the rest unread" * (not self.is_whole)
        if texts := self.lengths.total():
            mean = sum(length * count for length, count in self.lengths.items()) / texts
            yield f"  texts: {texts}, of {min(self.lengths)} to {max(self.lengths)} tokens (mean {mean:.1f})"
            yield f"  distinct meanings: {len(self.seen['meaning'])}; distinct texts: {len(self.seen['text'])}"
            yield f"  duplicate pairs: {self.duplicates}" + f" (first: {self.first_duplicate})" * bool(self.duplicates)


@dataclass(frozen=True)
class Findings:
    notation: str
    tallies: list[Tally]

    @property
    def is_clean(self) -> bool:
        return all(tally.is_whole and not tally.bad for tally in self.tallies)

    def describe(self) -> Iterator[str]:
        if any(tally.examples for tally in self.tallies):
            yield f"notation: {self.notation}"
        for tally in self.tallies:
            yield from tally.describe()
        for first, second in combinations([tally for tally in self.tallies if tally.examples], 2):
            yield f"in {second.name} and also in {first.name}:"
            for kind in KINDS:
                ours, theirs = second.seen[kind], first.seen[kind]
                shared = [key for key in ours if key in theirs]
                sample = f" (first: {ours[shared[0]]} and {theirs[shared[0]]})" if shared else ""
                yield f"  {kind}s: {len(shared)} of {len(ours)}{sample}"


def check_files(
    addresses: Sequence[str], reading: Reading, grammar: str | None, on_fault: Callable[[InputError], object]
) -> Findings:
    """Gives each bad row to `on_fault` as it is met."""
    corpora = [_open(address, reading) for address in addresses]
    screen = Screen.of([corpus for corpus in corpora if not isinstance(corpus, Unreadable)], grammar=grammar)
    tallies = [Tally(redact(address)) for address in addresses]
    for tally, corpus in zip(tallies, corpora, strict=True):
        for row in [corpus] if isinstance(corpus, Unreadable) else screen.rows(corpus):
            if isinstance(row, Example):
                tally.add(row, screen)
            else:
                on_fault(row)
                tally.is_whole = not isinstance(row, Unreadable)
                tally.bad += tally.is_whole
    return Findings(screen.language.notation, tallies)


def _open(address: str, reading: Reading) -> Corpus | Unreadable:
    try:
        return as_corpus(address, address, reading)
    except InputError as error:
        return Unreadable(str(error))


def _canonical(meaning: str, language: Language) -> str:
    """The same for meanings that differ only in spacing, variable names, or the order of conjuncts or fields."""
    with suppress(InputError):
        return language.canonical(meaning)
    return meaning


def _hash(text: str) -> bytes:
    return hashlib.blake2b(text.encode(), digest_size=12).digest()
