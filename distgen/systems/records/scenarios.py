"""Scenario shards: records and their texts as numbers, in Arrow and in the form that the kernel takes."""

import math
import unicodedata
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from distgen.addresses import join
from distgen.compiled import Floats, Ints
from distgen.learning import examples
from distgen.meaning.notations.records import records
from distgen.meaning.notations.records.records import Scenario
from distgen.model.files import Files
from distgen.model.interface import Data
from distgen.ragged import floats, integers, offsets
from distgen.runtime.run import Run
from distgen.runtime.storage.store import Shard, write_shard
from distgen.runtime.workers.pool import cached
from distgen.systems.records.parameters import COPY, FIRST_WORD
from distgen.systems.records.schema import NULL_TYPE, NULL_TYPES_FIELD, UNKNOWN, Schema
from distgen.systems.records.tokens import Speller, Token
from distgen.text.tokenizer import bare
from distgen.text.vocabulary import Vocabulary
from distgen.values.lexicon import Names

NO_NAME = -1
NUMBER_CLASS = "<number>"

# A state is a field of a record. A record's states are adjacent, and its null field is the last.
STATE = pa.struct(
    [*((name, pa.int32()) for name in ("record", "type", "field", "value", "name")), ("number", pa.float64())]
)
TOKEN = pa.struct([*((name, pa.int32()) for name in ("symbol", "name", "is_break")), ("number", pa.float64())])
SCHEMA = pa.schema(
    [
        ("place", pa.string()),
        ("states", pa.list_(STATE)),
        ("tokens", pa.list_(TOKEN)),
        ("classes", pa.list_(pa.string())),  # the text as the language model sees it
    ]
)


class States(NamedTuple):
    record: Ints
    type: Ints
    field: Ints
    value: Ints  # or UNKNOWN
    name: Ints  # numbers the scenario's distinct categorical values, or NO_NAME
    number: Floats  # or NaN


class Text(NamedTuple):
    symbol: Ints  # a word, or COPY
    name: Ints  # the value that a copy spells
    is_break: Ints  # punctuation, after which a new record starts
    number: Floats


class Scenarios(NamedTuple):
    """The states and texts of several scenarios, concatenated."""

    first_state: Ints  # [scenario + 1]
    states: States
    first_word: Ints
    text: Text

    def slice(self, start: int, stop: int) -> "Scenarios":
        states, words = self.first_state[start : stop + 1], self.first_word[start : stop + 1]
        return Scenarios(
            states - states[0],
            States._make(column[states[0] : states[-1]] for column in self.states),
            words - words[0],
            Text._make(column[words[0] : words[-1]] for column in self.text),
        )


@dataclass(frozen=True)
class Encoder:
    schema: Schema
    speller: Speller
    vocabulary: Vocabulary

    @staticmethod
    def of(files: Files, vocabulary: Vocabulary) -> "Encoder":
        return Encoder(Schema(files), Speller(files.tokenizer(), vocabulary, Names(files, vocabulary)), vocabulary)

    def states(self, scenario: Scenario, names: Vocabulary, null_record: bool) -> Iterator[tuple[float, ...]]:
        for number, (type_, fields) in enumerate(scenario):
            record = number, self.schema.type(type_)
            for field, value in fields:
                name, amount = (names.id(value), math.nan) if isinstance(value, str) else (NO_NAME, value)
                yield *record, self.schema.field(type_, field), self.schema.value(type_, field, value), name, amount
            yield *record, self.schema.null_field(type_), UNKNOWN, NO_NAME, math.nan
        if null_record:
            yield len(scenario), NULL_TYPE, NULL_TYPES_FIELD, UNKNOWN, NO_NAME, math.nan

    def token(self, token: Token, names: Vocabulary) -> tuple[float, ...]:
        if token.name:
            return COPY, names.id(token.name), 0, math.nan
        return FIRST_WORD + token.words[-1], NO_NAME, is_break(self.vocabulary.words[token.words[-1]]), token.number

    def classes(self, scenario: Scenario, tokens: list[Token]) -> list[str]:
        owner = {value: field for record in reversed(scenario) for field, value in reversed(record.fields)}
        return [
            name_class(owner[name]) if name else NUMBER_CLASS if number == number else self.vocabulary.words[words[0]]
            for words, number, name in tokens
        ]


def name_class(field: str) -> str:
    return f"<{'_'.join(field.split())}:name>"


def is_break(word: str) -> bool:
    """Punctuation that ends a clause, in any script: not a bracket, dash, apostrophe or sign such as %."""
    mark = bare(word)
    return len(mark) == 1 and any(kind in unicodedata.name(mark, "") for kind in _BREAKS)


_BREAKS = ("COMMA", "FULL STOP", "COLON", "QUESTION MARK", "EXCLAMATION MARK", "DANDA")


def encode_scenarios(run: Run, data: Data, files: Files, null_record: bool) -> tuple[Shard, ...]:
    def work(folder: str) -> list[Shard]:
        return list(run.pool.map(_encode, data.train, (folder, files, null_record), "scenarios"))

    return run.phase("scenarios", work).shards


def _encode(shard: Shard, shared: tuple[str, Files, bool]) -> Shard:
    folder, files, null_record = shared
    encoder = cached((files, Encoder), lambda: Encoder.of(files, files.vocabulary()))
    places, states, texts, classes = [], [], [], []
    for row in examples.rows(shard):
        scenario, names = records.read(row.meaning), Vocabulary()
        encoded = np.array(list(encoder.states(scenario, names, null_record)))
        for words in row.texts:
            tokens = encoder.speller.tokens(scenario, words.tolist())
            places.append(row.place)
            states.append(encoded)
            texts.append(np.array([encoder.token(token, names) for token in tokens], float))
            classes.append(encoder.classes(scenario, tokens))
    table = pa.table([places, _to_column(states, STATE), _to_column(texts, TOKEN), classes], schema=SCHEMA)
    cost = sum(len(fields) * len(text) for fields, text in zip(states, texts, strict=True))
    return write_shard(join(folder, f"{shard.name}.arrow"), table, cost)


def read_scenarios(shard: Shard) -> Scenarios:
    table = shard.read()
    (first_state, states), (first_word, text) = _from_column(table["states"]), _from_column(table["tokens"])
    return Scenarios(first_state, States._make(states), first_word, Text._make(text))


def _to_column(blocks: list[Floats], struct: pa.StructType) -> pa.Array:
    *whole, number = np.concatenate(blocks).T
    structs = pa.StructArray.from_arrays([*(c.astype(np.int32) for c in whole), number.copy()], fields=list(struct))
    return pa.ListArray.from_arrays(offsets([len(block) for block in blocks]).astype(np.int32), structs)


def _from_column(column: pa.ChunkedArray) -> tuple[Ints, list[np.ndarray]]:
    lists = column.combine_chunks()
    *whole, number = lists.flatten().flatten()
    return offsets(integers(lists.value_lengths())), [*map(integers, whole), floats(number)]
