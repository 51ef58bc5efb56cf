"""Numbering strings, for kernels that know only integers."""

from collections.abc import Iterable, Sequence


class Vocabulary:
    """Strings numbered from 0 in the order of their arrival."""

    def __init__(self, words: Iterable[str] = ()) -> None:
        self.words: list[str] = []
        self._ids: dict[str, int] = {}
        self.encode(words)

    def __len__(self) -> int:
        return len(self.words)

    def __contains__(self, word: object) -> bool:
        return word in self._ids

    def id(self, word: str) -> int:
        """The number of a word, which joins the vocabulary if it is new."""
        number = self._ids.setdefault(word, len(self.words))
        if number == len(self.words):
            self.words.append(word)
        return number

    def encode(self, words: Iterable[str]) -> list[int]:
        return [self.id(word) for word in words]

    def decode(self, ids: Sequence[int]) -> list[str]:
        return [self.words[number] for number in ids]
