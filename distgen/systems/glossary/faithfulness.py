"""Checking a text against its meaning: names and numbers that are missing from it, or added to it."""

from collections.abc import Sequence
from typing import NamedTuple

from distgen.meaning.values import Value
from distgen.model.interface import Flag
from distgen.systems.glossary import spellings
from distgen.systems.glossary.glossary import Glossary
from distgen.systems.glossary.spellings import amount_of, context_of, fold

OMITTED, ADDED, APPROXIMATE = "omitted", "added", "approximate"


class Checker(NamedTuple):
    glossary: Glossary
    lengths: dict[str, list[int]]  # the index of its telling wordings

    @staticmethod
    def of(glossary: Glossary) -> "Checker":
        return Checker(glossary, spellings.index(glossary.known.telling))

    def check(self, meaning: str, text: str) -> tuple[Flag, ...]:
        return self.flags(self.glossary.values(meaning), self.glossary.tokenizer.split(text))

    def flags(self, values: Sequence[Value], tokens: Sequence[str]) -> tuple[Flag, ...]:
        """An approximate number is one that the input lacks, in a place where the corpus has such numbers too."""
        text, known = tuple(map(fold, tokens)), self.glossary.known
        mentions = self.glossary.locate(values, text)
        said = {text[m.start : m.stop] for m in mentions} | {values[m.value].identity for m in mentions}
        found = [
            Flag(OMITTED, value.name)
            for value in values
            if value.identity not in said
            and self.glossary.is_required(value)
            and self.glossary.spell(value.name) not in said
        ]
        spans = [(mention.start, mention.stop) for mention in mentions]
        for start, stop in spellings.occurrences(text, known.telling, self.lengths):
            if not any(low <= start and stop <= high for low, high in spans):
                found.append(Flag(ADDED, self.glossary.tokenizer.join_name(tokens[start:stop])))
                spans.append((start, stop))
        loose = {m.start for m in mentions if m.tolerance and amount_of(text[m.start]) != values[m.value].amount}
        for position in (p for p, word in enumerate(text) if amount_of(word) is not None):
            if position in loose:
                found.append(Flag(APPROXIMATE, text[position]))
            elif not (
                any(low <= position < high for low, high in spans)
                or (text[position], *context_of(text, position, position + 1)) in known.fixed
                or any(text[position] in self.glossary.spell(value.name) for value in values)
            ):
                found.append(Flag(ADDED, text[position]))
        return tuple(dict.fromkeys(found))
