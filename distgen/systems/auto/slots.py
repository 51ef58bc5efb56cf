"""The corpus with slots for its values, from which grammars, alignments and class language models are learned.

A slot's token is `ǂkindǂnumber`, a single word to any tokeniser; `ǂkind` is its class. In a logical form the
number counts the values of that kind. A value that comes again has a slot of its own, so that it can be "it".
"""

import itertools
import re
from collections.abc import Iterator, Sequence

import pyarrow as pa

from distgen.addresses import join
from distgen.learning import examples
from distgen.meaning.language import KEYS, Language
from distgen.meaning.values import Value
from distgen.model.files import LANGUAGE, WORDS, Files, vocabulary_of, write_json
from distgen.model.interface import Data
from distgen.runtime.run import Run
from distgen.runtime.storage import store
from distgen.runtime.storage.store import Shard
from distgen.runtime.workers.pool import cached
from distgen.systems.auto.modes.choice import mode_of
from distgen.systems.auto.modes.protocol import MARK
from distgen.text.vocabulary import Vocabulary
from distgen.values.finding import Mention
from distgen.values.glossary import Glossary, glossary_of
from distgen.values.slotting import locate

_CLASS = re.compile(rf"{MARK}[0-9]+")

_Source = tuple[Files, float]  # and the share of the examples that is taken


class Slots:
    def __init__(self, glossary: Glossary) -> None:
        self._glossary, self._mode = glossary, mode_of(glossary.language)
        taken = {found[0] for word in glossary.words if (found := _CLASS.match(word))}  # texts may have such words
        free = (own for number in itertools.count() if (own := f"{MARK}{number}") not in taken)
        self.classes = dict(zip(sorted(glossary.known.kinds), free, strict=False))

    def tokens(self) -> list[str]:
        return self._mode.slot_tokens(list(self.classes.values()))

    def of_values(self, values: Sequence[Value]) -> list[str]:
        """The slot token of each value, or the empty string for one that stays as it is."""
        return self._mode.assign_slots(self._glossary, self.classes, values)

    def delexicalise(self, meaning: str, tokens: Sequence[str], mentions: Sequence[Mention] = ()) -> str:
        """The meaning with these tokens for its values."""
        return self._mode.delexicalise(self._glossary, meaning, mentions, tokens)


def class_of(token: str) -> str:
    return (token.startswith(MARK) and token.rpartition(MARK)[0]) or token


def with_slots(words: Sequence[str], mentions: Sequence[Mention], tokens: Sequence[str]) -> list[str]:
    found, position = list[str](), 0
    for start, stop, value, *_ in (mention for mention in mentions if tokens[mention.value]):
        found, position = [*found, *words[position:start], tokens[value]], stop
    return [*found, *words[position:]]


def delexicalise_corpus(run: Run, data: Data, share: float) -> Data:
    """One row for each text of this share of the examples, in its fold. The files get new words and a new language."""

    def work(folder: str) -> list[Shard]:
        known = Vocabulary([*data.files.vocabulary().words, *Slots(Glossary(data.files)).tokens()])
        words = [
            *known.words,
            *sorted(set().union(*run.pool.map(_words, data.train, (data.files, share), "slots")) - set(known.words)),
        ]
        store.write_table(join(folder, WORDS), pa.table({"word": words}))
        write_json(join(folder, LANGUAGE), Language(KEYS).to_json())
        shared = folder, (data.files, share), Files(((WORDS, join(folder, WORDS)),))
        return [shard for shard in run.pool.map(_write_shard, data.train, shared) if shard.rows]

    phase = run.phase("slots", work)
    return Data(phase.shards, (), data.files | Files.of(phase, WORDS, LANGUAGE))


def _words(shard: Shard, source: _Source) -> set[str]:
    """Cutting values out of words leaves new ones, such as the "GB" of "4GB"."""
    return {word for _, _, words, _ in _slotted(shard, *source) for word in words}


def _write_shard(shard: Shard, shared: tuple[str, _Source, Files]) -> Shard:
    folder, source, extended = shared
    encode = vocabulary_of(extended).encode
    rows = [(place, meaning, [encode(words)], fold_key) for place, meaning, words, fold_key in _slotted(shard, *source)]
    return store.write_shard(join(folder, f"{shard.name}.arrow"), store.table_of(rows, examples.SCHEMA), shard.cost)


def _slotted(shard: Shard, files: Files, share: float) -> list[tuple[str, str, list[str], float]]:
    def build() -> Iterator[tuple[str, str, list[str], float]]:
        glossary, vocabulary = glossary_of(files), vocabulary_of(files)
        slots, table = Slots(glossary), examples.thinned(shard.read(), share)
        for row, fold_key in zip(examples.rows_of(table), table["draw"].to_pylist(), strict=True):
            values = glossary.values(row.meaning)
            tokens = slots.of_values(values)
            for words, mentions in (locate(glossary, values, vocabulary.decode(text.tolist())) for text in row.texts):
                meaning = slots.delexicalise(row.meaning, tokens, mentions)
                yield row.place, meaning, with_slots(words, mentions, tokens), fold_key

    return cached((shard, files, "slots"), lambda: list(build()))
