"""Training texts as templates, and what each says once it is given another meaning's values."""

import functools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from distgen.meaning.language import RECORDS
from distgen.meaning.values import Value
from distgen.systems.auto.neighbours.exemplars import Exemplars
from distgen.systems.auto.neighbours.matching import UNMATCHED, Grouped
from distgen.text.numbers import read_number
from distgen.text.vocabulary import Vocabulary
from distgen.values.finding import Mention
from distgen.values.glossary import Glossary
from distgen.values.slotting import locate, shortened, spell

Words = tuple[int, ...]


@dataclass(frozen=True, eq=False)
class Template:
    place: str
    meaning: str
    values: Sequence[Value]
    grouped: Grouped
    words: Words
    mentions: tuple[Mention, ...]


class Subject(NamedTuple):
    """A meaning to be said."""

    meaning: str
    values: list[Value]
    grouped: Grouped
    wordings: list[Words]
    is_slot: list[bool]


class Templates:
    def __init__(self, exemplars: Exemplars, glossary: Glossary, vocabulary: Vocabulary, approximate: bool) -> None:
        self._exemplars, self._glossary, self._vocabulary = exemplars, glossary, vocabulary
        self._approximate, self._is_records = approximate, glossary.language.notation == RECORDS
        self.of_row = functools.lru_cache(maxsize=8192)(self._of_row)

    def subject(self, meaning: str) -> Subject:
        values = self._glossary.values(meaning)
        wordings = [self._spelled(self._glossary.say(value)) for value in values]
        return Subject(
            meaning, values, Grouped(values, self._is_records), wordings, list(map(self._glossary.is_slot, values))
        )

    def say(self, template: Template, mention: Mention, subject: Subject, ours: int) -> Words:
        """The words for our value in the place of a mention. The same value keeps its inflection.

        An approximate number stays if it is as close to ours as such numbers are to theirs.
        """
        own, value = template.words[mention.start : mention.stop], subject.values[ours]
        if mention.tolerance and self._approximate and value.amount is not None:
            is_near = abs(read_number(mention.wording) - value.amount) <= mention.tolerance
            return own if is_near else subject.wordings[ours]
        is_same = template.values[mention.value].name == value.name and not self._glossary.is_fixed(value)
        short = shortened(self._glossary.say(value), mention.lost) if any(mention.lost) else None
        return own if is_same else self._spelled(short) if short else subject.wordings[ours]

    def adapt(self, template: Template, subject: Subject, matched: Sequence[int]) -> Words:
        words, position = list[int](), 0
        for mention, ours in self.exchanged(template, subject, matched):
            words += [*template.words[position : mention.start], *self.say(template, mention, subject, ours)]
            position = mention.stop
        return (*words, *template.words[position:])

    def exchanged(self, template: Template, subject: Subject, matched: Sequence[int]) -> Iterator[tuple[Mention, int]]:
        """Mentions with the values that take their place. One that nothing of the subject's matches stays as it is."""
        for mention in template.mentions:
            ours = matched[mention.value]
            if ours != UNMATCHED and (
                subject.is_slot[ours]
                or self._glossary.is_required(subject.values[ours])
                or self._glossary.is_fixed(subject.values[ours])
            ):
                yield mention, ours

    def _of_row(self, number: int) -> list[Template]:
        place, meaning, listed = self._exemplars.row(number)
        values = self._glossary.values(meaning)
        grouped, found = Grouped(values, self._is_records), []
        for words in listed:
            tokens, mentions = locate(self._glossary, values, self._vocabulary.decode(words))
            found.append(
                Template(place, meaning, values, grouped, tuple(self._vocabulary.encode(tokens)), tuple(mentions))
            )
        return found

    def _spelled(self, wording: str) -> Words:
        return tuple(self._vocabulary.encode(spell(wording, self._glossary.tokenizer)))
