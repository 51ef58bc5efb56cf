"""The wordings that a lexicon gives to constants and values; a constant without one goes by its own name."""

import itertools
from collections.abc import Container, Sequence

from distgen.meaning import types
from distgen.meaning.inference import split_symbol
from distgen.meaning.terms import Constant
from distgen.model.files import Files, Lexicon
from distgen.runtime.workers.pool import cached
from distgen.text.vocabulary import Vocabulary
from distgen.values.matcher import Span, Tokens, as_in_tokens, outermost
from distgen.values.renderings.strings import name_as_words

_Entries = dict[tuple[str, str], tuple[str, ...]]  # wordings by name and type


class Names:
    def __init__(self, files: Files, vocabulary: Vocabulary) -> None:
        self._vocabulary, self._tokenizer = vocabulary, files.tokenizer()
        overrides, lexicon = dict(files.overrides), files.lexicon()
        self._overrides, self._lexicon = _by_constant(overrides), _by_constant(lexicon)
        self._overridden_values, self._of_values = set(overrides), {**lexicon, **overrides}

    def listed(self, constant: Constant) -> tuple[str, ...]:
        """A constant's wordings in the lexicon given at generation time, or else in the model's."""
        return _look_up(self._overrides, constant) or _look_up(self._lexicon, constant)

    def is_overridden(self, constant: Constant) -> bool:
        return bool(_look_up(self._overrides, constant))

    def of_value(self, value: str) -> tuple[str, ...]:
        """The lexicon's wordings for a value of a record."""
        return self._of_values.get(value, ())

    def is_overridden_value(self, value: str) -> bool:
        return value in self._overridden_values

    def spellings(self, constant: Constant) -> list[list[int]]:
        """Word ids of its wordings in the lexicon, or else of its own name."""
        return [self._vocabulary.encode(self._tokenizer.split_name(phrase)) for phrase in self._phrases(constant)]

    def warning(self, unseen: Constant) -> str:
        source = "the lexicon's words" if self.listed(unseen) else "its own name"
        return f"{unseen.spelling} was not seen in training; using {source}"

    def locate(self, constants: Sequence[Constant], words: Sequence[int]) -> list[list[Span]]:
        """For each constant, the spans that spell it and lie within no longer such span, whatever their case.

        A constant is left without spans if they overlap another's ("springfield missouri" as one name or two).
        """
        tokens = Tokens(self._vocabulary.decode(words))
        found = [
            outermost(tokens.find(as_in_tokens(own, self._tokenizer) for own in self._phrases(c))) for c in constants
        ]
        covered = [{position for span in spans for position in range(*span)} for spans in found]
        clashes = [sum(bool(own & other) for other in covered) > 1 for own in covered]
        return [[] if clash else spans for spans, clash in zip(found, clashes, strict=True)]

    def _phrases(self, constant: Constant) -> Sequence[str]:
        return self.listed(constant) or [name_as_words(constant.name)]


def names_of(files: Files) -> Names:
    return cached((files, Names), lambda: Names(files, files.vocabulary()))


def _by_constant(lexicon: Lexicon) -> _Entries:
    entries: _Entries = {}
    for symbol, wordings in lexicon.items():
        name, type_ = split_symbol(symbol)
        entries[name, type_] = wordings
        entries.setdefault((name, types.ENTITY), wordings)  # for a constant that comes untyped
    return entries


def _look_up(entries: _Entries, constant: Constant) -> tuple[str, ...]:
    """A lexicon may write a constant with its type, its result type or none."""
    if not entries:
        return ()
    result = types.applied(constant.type, types.arity(constant.type)) or ""
    return next(filter(None, (entries.get((constant.name, type_)) for type_ in (constant.type, result, ""))), ())


def as_known(target: Sequence[int], known: Container[int], stand_in: int) -> list[int]:
    """A name as the language model should see it: each run of new words becomes a name that it has met."""
    runs = itertools.groupby(target, known.__contains__)
    return [word for is_known, words in runs for word in (words if is_known else [stand_in])]
