"""Checking a text against its meaning in a closed world: any digit, code or name must be accounted for."""

import functools
import itertools
from collections.abc import Container, Iterator, Sequence

from distgen.meaning.values import Value
from distgen.model.interface import GUESSED, Flag
from distgen.values.agreement import Agreer, Draft
from distgen.values.finding import Finder, Mention, mention_key
from distgen.values.glossary import Glossary
from distgen.values.matcher import Index, Passage, Span, is_free, key_of
from distgen.values.renderings.strings import name_as_words
from distgen.values.slotting import fill, with_slots
from distgen.values.symbols.accounts import Statement, label_of
from distgen.values.symbols.occurrences import words_around

OMITTED, ADDED, APPROXIMATE = "omitted", "added", "approximate"
NEW_WORDING = "a wording unlike those of training"


class Checker:
    def __init__(self, glossary: Glossary) -> None:
        self.glossary, self.finder, self.agreer = glossary, Finder(glossary), Agreer(glossary)
        self._distinctive = Index(glossary.known.distinctive)
        self._read = functools.lru_cache(maxsize=16)(self._mentions)

    def _mentions(self, meaning: str, text: str) -> tuple[Passage, list[Mention]]:
        return (passage := Passage(text)), self.finder.find(self.glossary.values(meaning), passage)

    def check(self, meaning: str, text: str) -> tuple[Flag, ...]:
        values, (passage, mentions) = self.glossary.values(meaning), self._read(meaning, text)
        draft = draft_of(self.glossary, values, passage, mentions)
        doubts = [*self.glossary.unseen_symbols(meaning), *self.agreer.doubts(draft, self.agreer.clashes(draft))]
        flags = (*self._omitted(values, passage, mentions), *self.added(meaning, passage, mentions))
        if accounts := self.glossary.known.accounts:
            own = statement_of(self.glossary, meaning, passage, mentions)
            flags += tuple(Flag(OMITTED, label_of(symbol)) for symbol, is_due in accounts.unsaid(own) if is_due)
            flags += tuple(
                Flag(ADDED, word)
                for word in (
                    *accounts.unneeded(own.words, own.symbols()),
                    *accounts.repeated(own.words),
                    *_echoes(passage, mentions, accounts.doubled),
                )
            )
            doubts += [*accounts.misordered(own), *accounts.miscounted(own), *accounts.broken_off(own.words)]
            doubts += [f"the wording of {value.name}" for value in values if self.glossary.lacks_precedent(value)]
            doubts += [NEW_WORDING] * accounts.is_novel(own)
        return tuple(dict.fromkeys((*flags, *(Flag(GUESSED, doubt) for doubt in doubts))))

    def unsaid(self, meaning: str, text: str) -> tuple[str, ...]:
        """The labels of the values and symbols that the text has no wording of. A symbol that no text says is none."""
        values, labels = self.glossary.values(meaning), self.glossary.language.reader.labels(meaning)
        passage, mentions = self._read(meaning, text)
        said, pairs = {values[mention.value].identity for mention in mentions}, zip(values, labels, strict=True)
        found = [label for value, label in pairs if value.is_literal and value.identity not in said]
        if accounts := self.glossary.known.accounts:
            symbols = accounts.unsaid(statement_of(self.glossary, meaning, passage, mentions))
            found += [label_of(symbol) for symbol, _ in symbols if "\t" not in symbol]
        return tuple(dict.fromkeys(found))

    def corrected(self, meaning: str, tokens: Sequence[str]) -> list[str]:
        """The tokens of a text, with its words made to agree with its values."""
        if not self.glossary.known.agreement.conditions:
            return list(tokens)
        values, passage = self.glossary.values(meaning), Passage(self.glossary.tokenizer.join(tokens))
        draft = draft_of(self.glossary, values, passage, self.finder.find(values, passage))
        better, _ = self.agreer.corrected(draft)
        filled = fill(better.tokens, [wording for _, wording in better.slots], self.glossary.tokenizer)
        return list(tokens) if better is draft else [token for own in filled for token in own]

    def added(self, meaning: str, passage: Passage, mentions: Sequence[Mention]) -> Iterator[Flag]:
        """An approximate number is one that the input lacks, in a place where the corpus has such numbers too."""
        values, amounts = self.glossary.values(meaning), self.finder.amounts(passage)
        for mention in (mention for mention in mentions if mention.tolerance):
            if amounts[Span(*mention[:2])] != values[mention.value].amount:
                yield Flag(APPROXIMATE, mention.wording)
        yield from (Flag(ADDED, passage.text[slice(*span)]) for span in self.unaccounted(meaning, passage, mentions))

    def unaccounted(self, meaning: str, passage: Passage, mentions: Sequence[Mention]) -> Iterator[Span]:
        """What is foreign to the meaning, and the cue words of missing fields."""
        foreign = list(self.foreign(meaning, passage, mentions))
        yield from foreign
        taken = {position for span in (*mentions, *foreign) for position in range(*span[:2])}
        kinds, cues = {value.kind for value in self.glossary.values(meaning)}, self.glossary.known.cues
        for atom, (start, stop) in zip(passage.atoms, passage.spans, strict=True):
            if atom in cues and kinds.isdisjoint(cues[atom]) and start not in taken:
                yield Span(start, stop)

    def foreign(self, meaning: str, passage: Passage, mentions: Sequence[Mention]) -> Iterator[Span]:
        """The wordings of other values, and stray numbers and names."""
        values = self.glossary.values(meaning)
        taken = {position for mention in mentions for position in range(*mention[:2])}
        for span, key in self._distinctive.find(passage):
            is_inside = any(mention.start <= span.start and span.stop <= mention.stop for mention in mentions)
            if not is_inside and not set(range(*span)) <= taken and not self._is_item(key, values):
                yield span
                taken.update(range(*span))
        for span in self.strays(passage, taken):
            if not set(key_of(passage.text[slice(*span)])) <= _atoms_of(meaning) | self._inside(values):
                yield span

    def strays(self, passage: Passage, taken: set[int]) -> Iterator[Span]:
        """The numbers and capitalised words outside these characters that are no part of a fixed phrase."""
        known, names = self.glossary.known, self.glossary.tokenizer.names
        for atom, (start, stop) in zip(passage.atoms, passage.spans, strict=True):
            word = passage.text[start:stop]
            if word.islower() or not is_free((start, stop), taken):
                continue
            if atom[-1].isdigit():
                is_known = passage.code(Span(start, stop)) in (known.common or ())
                yield from [Span(start, stop)] * (
                    not is_known and not known.is_fixed(atom, passage.context(start, stop))
                )
            elif word != word.lower() and known.common is not None and atom not in known.common:
                is_name = word[1:] != word[1:].lower() or word in names or not passage.opens_sentence(start)
                yield from [Span(start, stop)] * is_name

    def _omitted(self, values: Sequence[Value], passage: Passage, mentions: Sequence[Mention]) -> Iterator[Flag]:
        """Values that are worded alike need be said only once, unless they are fields."""
        said, keys = (
            {values[mention.value].identity for mention in mentions},
            {mention_key(m, passage) for m in mentions},
        )
        for value in values:
            is_shared = value.amount is None and key_of(name_as_words(value.name)) in keys
            is_unsure = self.glossary.kind(value).is_unfound and not self.glossary.kind(value).said
            if (is_unsure or (value.identity not in said and not is_shared)) and self.glossary.is_required(value):
                yield Flag(OMITTED, value.name)

    def _is_item(self, key: tuple[str, ...], values: Sequence[Value]) -> bool:
        return any(
            own.pattern.key == key for v in values for item in v.items for own in self.glossary.wordings(v.kind, item)
        )

    def _inside(self, values: Sequence[Value]) -> set[str]:
        """The parts of longer names."""
        keys = (key_of(name_as_words(value.name)) for value in values if value.amount is None)
        return {atom for key in keys if len(key) > 1 or not any(map(str.isdigit, "".join(key))) for atom in key}


def _echoes(passage: Passage, mentions: Sequence[Mention], usual: Container[str]) -> Iterator[str]:
    """The words next to a value that its wording begins or ends with too, as in "the the Nile"."""
    inside = {position for mention in mentions for position in range(*mention[:2])}
    for (one, before), (other, after) in itertools.pairwise(zip(passage.atoms, passage.spans, strict=True)):
        if one == other and (before[0] in inside) != (after[0] in inside) and one not in usual:
            yield from [one] * passage.text[before[1] : after[0]].isspace()


def statement_of(glossary: Glossary, meaning: str, passage: Passage, mentions: Sequence[Mention]) -> Statement:
    words, places = words_around(passage, [mention[:2] for mention in mentions])
    values = glossary.values(meaning)
    stated = {mention.value: place for mention, place in zip(reversed(mentions), reversed(places), strict=True)}
    inside = [atom for mention in mentions if mention.is_learned for atom in mention_key(mention, passage)]
    return Statement(glossary.occurrences(meaning), values, words, stated, inside)


def draft_of(glossary: Glossary, values: Sequence[Value], passage: Passage, mentions: Sequence[Mention]) -> Draft:
    own = [mention for mention in mentions if not mention.is_learned]
    tokens = with_slots(passage.text, own, [values[mention.value].kind for mention in own], glossary.tokenizer)
    return Draft(tokens, [(values[mention.value], mention.wording) for mention in own], values)


@functools.lru_cache(maxsize=256)
def _atoms_of(meaning: str) -> set[str]:
    """The words in a meaning, such as the names of its fields and predicates."""
    return {atom for atom in Passage(meaning).atoms if not atom[-1].isdigit()}
