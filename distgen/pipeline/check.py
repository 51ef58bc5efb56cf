"""The report of `data check`: every bad row, then each file's size and duplicates, and the overlap between files."""

import hashlib
from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from itertools import combinations

from distgen.addresses import redact
from distgen.corpus.example import Corpus, Example, Unreadable
from distgen.corpus.loading.memory import as_corpus
from distgen.corpus.reading import Reading
from distgen.errors import InputError
from distgen.meaning import records
from distgen.meaning.language import RECORDS, Language
from distgen.pipeline.validate import Screen

KINDS = ("pair", "meaning", "text")  # of what can recur


@dataclass
class Tally:
    """Of one file. It keeps hashes, never the examples."""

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
    if language.notation == RECORDS:
        return repr(
            [(record.type, sorted(record.fields, key=lambda field: field[0])) for record in records.read(meaning)]
        )
    with suppress(InputError):
        return language.canonical(meaning)
    return meaning


def _hash(text: str) -> bytes:
    return hashlib.blake2b(text.encode(), digest_size=12).digest()
