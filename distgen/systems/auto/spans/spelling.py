"""Between a corpus's meanings and the trees that the span parser reads and builds."""

from collections.abc import Iterable
from typing import Any

from distgen.errors import InputError
from distgen.meaning import trees
from distgen.meaning.language import Language
from distgen.meaning.notations.acts.acts import Act
from distgen.meaning.notations.acts.notation import Acts
from distgen.meaning.notations.intents.notation import Intents
from distgen.meaning.notations.productions import FixedTreeNotation, TreeNotation
from distgen.meaning.notations.records.record_trees import Layout
from distgen.meaning.notations.records.records import Record, Scenario
from distgen.meaning.trees import Tree
from distgen.model.derivation import Step
from distgen.systems.auto.spans.grammar import Grammar
from distgen.text.tokenizer import Tokenizer

COPIED = "copied from the sentence"


class Spelling:
    """Records and acts have a `layout`; logical forms have trees of their own."""

    def __init__(self, language: Language, layout: Any = None) -> None:
        self.layout = Layout(*layout) if layout else None
        self._language, reader = language, language.reader
        is_induced = isinstance(reader, TreeNotation) and not (reader.grammar or isinstance(reader, FixedTreeNotation))
        self.separator = (",",) * reader.functional if isinstance(reader, TreeNotation) and is_induced else None

    @staticmethod
    def learn(language: Language, meanings: Iterable[str]) -> "Spelling":
        return Spelling(
            language, None if language.has_trees else Layout.of([_scenario(language, own) for own in meanings])
        )

    def tree(self, meaning: str) -> Tree:
        return self.layout.tree(_scenario(self._language, meaning)) if self.layout else self._language.tree(meaning)

    def write(self, tree: Tree) -> str:
        """Raises an InputError if the tree is no valid meaning."""
        if not self.layout:
            return self._language.write(trees.checked(tree))
        scenario, reader = self.layout.scenario(tree), self._language.reader
        if isinstance(reader, Acts):
            return reader.write(
                tuple(Act(name, tuple((slot, str(own)) for slot, own in fields)) for name, fields in scenario)
            )
        return self.layout.as_json(scenario)

    def canonical(self, meaning: str, grammar: Grammar) -> str:
        """As the notation's, but blind to the order of the children that training has shown to have none."""
        if self.layout:
            return self._language.canonical(self._language.conform(meaning))
        if self.separator is None or not grammar.lists:
            return self._language.canonical(meaning)
        return self._language.canonical_tree(grammar.in_usual_order(self._language.tree(meaning)))

    def with_sentence(self, meaning: str, derivation: Step, tokenizer: Tokenizer) -> str:
        """An intent with the words outside its slots, if the corpus writes those."""
        if not isinstance(reader := self._language.reader, Intents) or not reader.has_sentence:
            return meaning
        whole = _bracketed(derivation, tokenizer)
        try:
            return whole if reader.canonical(whole) == reader.canonical(meaning) else meaning
        except InputError:  # the sentence has brackets of its own
            return meaning


def _scenario(language: Language, meaning: str) -> Scenario:
    return tuple(Record(*own) for own in language.reader.read(language.conform(meaning)))


def _bracketed(step: Step, tokenizer: Tokenizer) -> str:
    """A slot's brackets enclose only its value."""
    parts, words = list[str](), list[str]()
    opening, closing = f"[{step.symbols[0]}" if step.symbols else "", "]" * bool(step.symbols)
    for part in step.parts:
        if isinstance(part, str):
            words.append(part)
            continue
        parts, words = [*parts, tokenizer.join_name(words), _bracketed(part, tokenizer)], []
        if part.origin == COPIED:
            parts[-1], opening, closing = f"{opening} {parts[-1]} {closing}", "", ""
    return " ".join(filter(None, (opening, *parts, tokenizer.join_name(words), closing)))
