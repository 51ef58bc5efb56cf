"""What every part of `auto` and `retrieval` reads from a model, opened once."""

import re

from distgen.model.files import Files
from distgen.systems.auto.modes.choice import mode_of
from distgen.systems.auto.neighbours.exemplars import Exemplars
from distgen.systems.auto.neighbours.templates import Templates
from distgen.systems.auto.slots import Slots
from distgen.text.tokenizer import TOUCH
from distgen.values.glossary import Glossary


class Resources:
    def __init__(self, files: Files, approximate_numbers: bool = True) -> None:
        self.glossary, self.vocabulary = Glossary(files), files.part("slots").vocabulary()
        self.mode = mode_of(self.glossary.language)
        self.slots, self.exemplars = Slots(self.glossary), Exemplars(files, self.glossary)
        self.templates = Templates(self.exemplars, self.glossary, self.vocabulary, approximate_numbers)
        self._cut, self._words_seen = set[int](), 0  # the ids of parts of words, among so many of the vocabulary

    def whole_words(self, words: tuple[int, ...]) -> tuple[int, ...]:
        """With the words that values were cut from in one piece again, as the corpus has them."""
        if self._words_seen < len(self.vocabulary.words):
            new = enumerate(self.vocabulary.words[self._words_seen :], self._words_seen)
            self._cut.update(number for number, word in new if TOUCH in word)
            self._words_seen = len(self.vocabulary)
        if self._cut.isdisjoint(words):
            return words
        return tuple(
            self.vocabulary.encode(re.sub(f" ?{TOUCH} ?", "", " ".join(self.vocabulary.decode(words))).split())
        )

    def text(self, words: tuple[int, ...]) -> str:
        return self.glossary.tokenizer.join(self.vocabulary.decode(words))
