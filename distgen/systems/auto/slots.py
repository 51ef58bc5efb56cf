"""The corpus with slots for its values, from which grammars, alignments and class language models are learned.

A slot's token is `ǂkindǂnumber`, a single word to any tokeniser; `ǂkind` is its class. In a logical form the
number counts the values of that kind. A value that comes again has a slot of its own, so that it can be "it".
"""

import itertools
import json
import re
from collections import Counter
from collections.abc import Iterator, Sequence

import pyarrow as pa

from distgen.addresses import join
from distgen.learning import examples
from distgen.meaning.language import KEYS, RECORDS, Language
from distgen.meaning.terms import Constant
from distgen.meaning.values import Value, replace_values
from distgen.model.files import LANGUAGE, WORDS, Files, vocabulary_of, write_json
from distgen.model.interface import Data
from distgen.runtime.run import Run
from distgen.runtime.storage import store
from distgen.runtime.storage.store import Shard
from distgen.runtime.workers.pool import cached
from distgen.text.vocabulary import Vocabulary
from distgen.values.finding import Mention
from distgen.values.glossary import Glossary, glossary_of
from distgen.values.slotting import locate

MARK, AGAIN = "ǂ", "r"
_CLASS = re.compile(rf"{MARK}[0-9]+")
_MOST = 16  # slots of a kind in one form; further values stay as they are


class Slots:
    def __init__(self, glossary: Glossary) -> None:
        self._glossary = glossary
        taken = {found[0] for word in glossary.words if (found := _CLASS.match(word))}  # texts may have such words
        free = (own for number in itertools.count() if (own := f"{MARK}{number}") not in taken)
        self.classes = dict(zip(sorted(glossary.known.kinds), free, strict=False))

    def tokens(self) -> list[str]:
        classes = list(self.classes.values())
        if self._glossary.language.notation == RECORDS:
            return classes
        return classes + [f"{own}{MARK}{n}{again}" for own in classes for n in range(_MOST) for again in ("", AGAIN)]

    def of_values(self, values: Sequence[Value]) -> list[str]:
        """Each one's token, or the empty string."""
        if self._glossary.language.notation == RECORDS:
            return [self.classes[value.kind] if self._glossary.is_slot(value) else "" for value in values]
        tokens, numbers, counts = list[str](), dict[tuple[str, str], int](), Counter[str]()
        for value in values:
            again, is_slot = AGAIN * (value.identity in numbers), self._glossary.is_slot(value)
            if not again and is_slot and counts[value.kind] < _MOST:
                numbers[value.identity], counts[value.kind] = counts[value.kind], counts[value.kind] + 1
            number = numbers.get(value.identity) if is_slot else None
            tokens.append("" if number is None else f"{self.classes[value.kind]}{MARK}{number}{again}")
        return tokens

    def form(self, meaning: str, tokens: Sequence[str]) -> str:
        """The key of a logical form with these tokens for its values."""

        def replace(value: Value, constant: Constant) -> Constant:
            token, kind = tokens[value.record], self._glossary.values(meaning)[value.record].kind
            return Constant(token, kind.rstrip("#")) if token else constant

        return replace_values(self._glossary.language, meaning, replace).key


def class_of(token: str) -> str:
    return (token.startswith(MARK) and token.rpartition(MARK)[0]) or token


def with_slots(words: Sequence[str], mentions: Sequence[Mention], tokens: Sequence[str]) -> list[str]:
    found, position = list[str](), 0
    for start, stop, value, *_ in (mention for mention in mentions if tokens[mention.value]):
        found, position = [*found, *words[position:start], tokens[value]], stop
    return [*found, *words[position:]]


def symbols(values: Sequence[Value], mentions: Sequence[Mention], tokens: Sequence[str]) -> list[str]:
    """What words are aligned with, for each value of some records: its slot where the text has it, else itself."""
    said = {mention.value for mention in mentions}
    own = (value.kind if value.amount is not None else f"{value.kind}={value.name}" for value in values)
    return [tokens[number] if tokens[number] and number in said else name for number, name in enumerate(own)]


def abstract(run: Run, data: Data) -> Data:
    """One row for each text, with the same draw. Its files differ from the corpus's in words and language."""

    def work(folder: str) -> list[Shard]:
        known = Vocabulary([*data.files.vocabulary().words, *Slots(Glossary(data.files)).tokens()])
        words = [
            *known.words,
            *sorted(set().union(*run.pool.map(_words, data.train, data.files, "slots")) - set(known.words)),
        ]
        store.write_table(join(folder, WORDS), pa.table({"word": words}))
        write_json(join(folder, LANGUAGE), Language(KEYS).to_json())
        shared = folder, data.files, Files(((WORDS, join(folder, WORDS)),))
        return list(run.pool.map(_abstract, data.train, shared))

    phase = run.phase("slots", work)
    return Data(phase.shards, (), data.files | Files.of(phase, WORDS, LANGUAGE))


def _words(shard: Shard, files: Files) -> set[str]:
    """Cutting values out of words leaves new ones, such as the "GB" of "4GB"."""
    return {word for _, _, words, _ in _slotted(shard, files) for word in words}


def _abstract(shard: Shard, shared: tuple[str, Files, Files]) -> Shard:
    folder, files, extended = shared
    encode = vocabulary_of(extended).encode
    rows = [(place, meaning, [encode(words)], draw) for place, meaning, words, draw in _slotted(shard, files)]
    return store.write_shard(join(folder, f"{shard.name}.arrow"), store.table_of(rows, examples.SCHEMA), shard.cost)


def _slotted(shard: Shard, files: Files) -> list[tuple[str, str, list[str], float]]:
    def build() -> Iterator[tuple[str, str, list[str], float]]:
        glossary, vocabulary = glossary_of(files), vocabulary_of(files)
        slots = Slots(glossary)
        for row, draw in zip(examples.rows(shard), shard.read()["draw"].to_pylist(), strict=True):
            values = glossary.values(row.meaning)
            tokens = slots.of_values(values)
            for words, mentions in (locate(glossary, values, vocabulary.decode(text.tolist())) for text in row.texts):
                is_records = glossary.is_records
                meaning = (
                    json.dumps(symbols(values, mentions, tokens)) if is_records else slots.form(row.meaning, tokens)
                )
                yield row.place, meaning, with_slots(words, mentions, tokens), draw

    return cached((shard, files, "slots"), lambda: list(build()))
