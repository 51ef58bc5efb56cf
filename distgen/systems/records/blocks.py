"""The parameters that a block of scenarios can use, as dense matrices, so that the E-step does no hashing.

A column is a type, field or value, and a row is a context with an outcome; a cell's key is the sum of theirs.
Which rows and columns each word and state has is worked out once. The stage of training shows only in the weights.
"""

from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from distgen.compiled import Floats, Ints, kernel
from distgen.learning.table import BITS, Counts
from distgen.ragged import integers
from distgen.systems.records.parameters import (
    COPY,
    FIELD,
    FIRST_WORD,
    METHOD,
    METHODS,
    NOISE,
    NUMBER,
    OPENING,
    OWN,
    PLACE,
    RECORD,
    SAID,
    SHARED,
    RecordModel,
    probabilities,
)
from distgen.systems.records.scenarios import Scenarios
from distgen.systems.records.schema import BOUNDARY, UNKNOWN

Indices: TypeAlias = NDArray[np.uint32]  # unsigned, which spares each use a check for indexing from the end

WORDS_ALONE, FIELD_CHAINS, RECORD_CHAINS = range(3)
# Every block's first rows. The methods come first, and each of the next three has its "no" and then its "yes".
NOISE_ROW, SAID_ROW, PLACE_ROW = range(METHODS, METHODS + 6, 2)
CLOSING_ROW, ENDING_ROW = range(METHODS + 6, METHODS + 8)
_FIXED = [
    *((METHOD, method) for method in range(METHODS)),
    *((context, answer) for context in (NOISE, SAID, PLACE) for answer in (0, 1)),
    (FIELD, BOUNDARY),
    (RECORD, BOUNDARY),
]
_MOST_CELLS = 1 << 21  # of a block of several scenarios


class Stage(NamedTuple):
    chains: int  # which of the grammar's Markov chains are trained
    has_bigrams: bool  # without them a field continues or ends with probability 1/2


class States(NamedTuple):
    record: Indices
    type: Indices  # columns
    field: Indices
    value: Indices  # a column of the values' matrix
    as_record: Indices  # rows: its type follows another; its field opens a record; its field follows another
    as_opening: Indices
    as_next: Indices
    name: NDArray[np.int32]
    number: Floats


class Text(NamedTuple):
    shared: Indices  # rows: a field gives the word; it begins a field's chain, continues it, or ends it
    begin: Indices
    onward: Indices
    end: Indices
    own: Indices  # a row of the values' matrix
    is_break: Indices
    name: NDArray[np.int32]  # the value that it copies, or NO_NAME
    number: Floats


class Block(NamedTuple):
    first_state: Ints  # [scenario + 1]
    first_word: Ints
    states: States
    text: Text
    rows: Ints  # the keys of the fields' matrix; its column 0 is BOUNDARY
    columns: Ints
    words: Ints  # the keys of the values' matrix
    values: Ints


class DenseParameters(NamedTuple):
    weights: Floats
    counts: Ints  # in fixed point


def blocks(scenarios: Scenarios) -> Iterator[Block]:
    block, size = _block(scenarios), len(scenarios.first_state) - 1
    if size == 1 or len(block.rows) * len(block.columns) + len(block.words) * len(block.values) <= _MOST_CELLS:
        yield block
    else:
        yield from blocks(scenarios.slice(0, size // 2))
        yield from blocks(scenarios.slice(size // 2, size))


@kernel
def scenario(block: Block, number: int) -> tuple[States, Text]:
    s, own = block.states, slice(block.first_state[number], block.first_state[number + 1])
    states = States(
        s.record[own],
        s.type[own],
        s.field[own],
        s.value[own],
        s.as_record[own],
        s.as_opening[own],
        s.as_next[own],
        s.name[own],
        s.number[own],
    )
    t, own = block.text, slice(block.first_word[number], block.first_word[number + 1])
    return states, Text(
        t.shared[own], t.begin[own], t.onward[own], t.end[own], t.own[own], t.is_break[own], t.name[own], t.number[own]
    )


def dense_parameters(block: Block, model: RecordModel, stage: Stage) -> tuple[DenseParameters, DenseParameters]:
    """The block's parameters of fields and of values, with zero counts. A value without an id can only be copied."""
    context, outcome = np.divmod(block.rows, 1 << BITS)
    is_bigram = _is_bigram(context)
    is_learned = ~is_bigram | stage.has_bigrams
    by_field = np.repeat(np.where(context == BOUNDARY, 1.0, 0.5)[:, None], len(block.columns), axis=1)
    by_field[is_learned] = probabilities(model, block.rows[is_learned], block.columns)
    by_field[(context == SHARED) & (outcome == COPY)] = 0.0
    if stage.chains != RECORD_CHAINS:  # each record is chosen as the first is
        by_field[context == RECORD] = by_field[context == RECORD, :1]
    if stage.chains == WORDS_ALONE:
        by_field[(is_bigram & (context != BOUNDARY) & (outcome != BOUNDARY)) | (context == FIELD)] = 0.0
        by_field[CLOSING_ROW] = 1.0
    by_value = probabilities(model, _row(OWN, block.words), np.maximum(block.values, 0))
    by_value[:, block.values == UNKNOWN] = (block.words == COPY)[:, None]
    return DenseParameters(by_field, np.zeros(by_field.shape, np.int64)), DenseParameters(
        by_value, np.zeros(by_value.shape, np.int64)
    )


def sparse_counts(block: Block, stage: Stage, fields: DenseParameters, values: DenseParameters) -> Iterator[Counts]:
    """The nonzero expected counts by key, for the parameters that this stage trains."""
    context = block.rows >> BITS
    if stage.chains != RECORD_CHAINS:
        fields.counts[context == RECORD, 0] = fields.counts[context == RECORD].sum(axis=1)
        fields.counts[context == RECORD, 1:] = 0
    if stage.chains == WORDS_ALONE:
        fields.counts[_is_bigram(context) | (context == FIELD)] = 0
    values.counts[:, block.values == UNKNOWN] = 0
    for rows, owners, matrix in (
        (block.rows, block.columns, fields),
        (_row(OWN, block.words), block.values, values),
    ):
        row, column = np.divmod(np.flatnonzero(matrix.counts != 0), len(owners))
        yield Counts(rows[row] + (owners[column] << 2 * BITS), matrix.counts[row, column])


def _is_bigram(context: Ints) -> NDArray[np.bool_]:
    return (context < RECORD) | (context >= FIRST_WORD)


def _row(context: int | Ints, outcome: int | Ints) -> Ints:
    return np.asarray((context << BITS) + outcome)


def _block(scenarios: Scenarios) -> Block:
    first_state, states, first_word, text = scenarios
    symbol = np.where(np.isnan(text.number), text.symbol, NUMBER)
    of_states = [_row(RECORD, states.type), _row(OPENING, states.field), _row(FIELD, states.field)]
    of_words = [
        _row(SHARED, text.symbol),
        _row(BOUNDARY, symbol),
        _row(np.roll(symbol, 1), symbol),
        _row(symbol, BOUNDARY),
    ]
    rows, (_, as_record, as_opening, as_next, shared, begin, onward, end) = _numbered(
        [_row(*np.array(_FIXED).T), *of_states, *of_words]
    )
    first = np.concatenate(([BOUNDARY], _commonest_first(states.field)))
    columns, (_, type_, field) = _numbered([first, states.type, states.field])
    (words, (own,)), (values, (_, value)) = (
        _numbered([text.symbol]),
        _numbered([_commonest_first(states.value), states.value]),
    )
    record, is_break = states.record.astype(np.uint32), text.is_break.astype(np.uint32)
    placed = States(
        record, type_, field, value, as_record, as_opening, as_next, states.name.astype(np.int32), states.number
    )
    said = Text(shared, begin, onward, end, own, is_break, text.name.astype(np.int32), text.number)
    return Block(first_state, first_word, placed, said, rows, columns, words, values)


def _commonest_first(entries: Ints) -> Ints:
    """The distinct entries by falling frequency, so that the most used cells share cache lines."""
    distinct, counts = np.unique(entries, return_counts=True)
    return distinct[np.argsort(-counts, kind="stable")]


def _numbered(arrays: list[Ints]) -> tuple[Ints, list[Indices]]:
    """The distinct entries in order of first occurrence, and each array as indices into them."""
    encoded = pa.array(np.concatenate(arrays)).dictionary_encode()
    places = integers(encoded.indices).astype(np.uint32)
    return integers(encoded.dictionary), np.split(places, np.cumsum([len(array) for array in arrays[:-1]], dtype=int))
