"""Training texts as templates, and what each says once it is given another meaning's values."""

import functools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from distgen.meaning.values import Value
from distgen.systems.auto.modes.choice import mode_of
from distgen.systems.auto.neighbours.exemplars import Exemplars
from distgen.systems.auto.neighbours.matching import UNMATCHED, ValueGroups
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
    grouped: ValueGroups
    words: Words
    mentions: tuple[Mention, ...]


class Query(NamedTuple):
    """The meaning for which a text is wanted, with its values and their wordings."""

    meaning: str
    values: list[Value]
    grouped: ValueGroups
    wordings: list[Words]
    is_slot: list[bool]


class Templates:
    def __init__(self, exemplars: Exemplars, glossary: Glossary, vocabulary: Vocabulary, approximate: bool) -> None:
        self._exemplars, self._glossary, self._vocabulary = exemplars, glossary, vocabulary
        self._approximate, self._mode = approximate, mode_of(glossary.language)
        self.of_row = functools.lru_cache(maxsize=8192)(self._of_row)

    def query(self, meaning: str) -> Query:
        values = self._glossary.values(meaning)
        wordings = [self._spelled(self._glossary.say(value)) for value in values]
        return Query(
            meaning, values, ValueGroups(values, self._mode), wordings, list(map(self._glossary.is_slot, values))
        )

    def say(self, template: Template, mention: Mention, query: Query, ours: int) -> Words:
        """The words for our value in the place of a mention. The same value keeps its inflection.

        An approximate number stays if it is as close to ours as such numbers are to theirs.
        """
        own, value = template.words[mention.start : mention.stop], query.values[ours]
        if mention.tolerance and self._approximate and value.amount is not None:
            is_near = abs(read_number(mention.wording) - value.amount) <= mention.tolerance
            return own if is_near else query.wordings[ours]
        is_same = template.values[mention.value].name == value.name and not self._glossary.is_fixed(value)
        short = shortened(self._glossary.say(value), mention.lost) if any(mention.lost) else None
        return own if is_same else self._spelled(short) if short else query.wordings[ours]

    def adapt(self, template: Template, query: Query, matched: Sequence[int]) -> Words:
        words, position = list[int](), 0
        for mention, ours in self.exchanged(template, query, matched):
            words += [*template.words[position : mention.start], *self.say(template, mention, query, ours)]
            position = mention.stop
        return (*words, *template.words[position:])

    def exchanged(self, template: Template, query: Query, matched: Sequence[int]) -> Iterator[tuple[Mention, int]]:
        """Mentions with the values that take their place. One that nothing of the query's matches stays as it is."""
        for mention in template.mentions:
            ours = matched[mention.value]
            if ours != UNMATCHED and (
                query.is_slot[ours]
                or self._glossary.is_required(query.values[ours])
                or self._glossary.is_fixed(query.values[ours])
            ):
                yield mention, ours

    def _of_row(self, number: int) -> list[Template]:
        place, meaning, listed = self._exemplars.row(number)
        values = self._glossary.values(meaning)
        grouped, found = ValueGroups(values, self._mode), []
        for words in listed:
            tokens, mentions = locate(self._glossary, values, self._vocabulary.decode(words))
            found.append(
                Template(place, meaning, values, grouped, tuple(self._vocabulary.encode(tokens)), tuple(mentions))
            )
        return found

    def _spelled(self, wording: str) -> Words:
        return tuple(self._vocabulary.encode(spell(wording, self._glossary.tokenizer)))
