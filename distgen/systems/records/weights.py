"""The grammar's weights for one scenario and its text, looked up once for the forward-backward pass."""

from typing import NamedTuple

import numpy as np

from distgen.compiled import Floats, Ints, kernel, light_kernel
from distgen.systems.records.parameters import (
    COPY,
    FIELD,
    FROM_FIELD,
    FROM_VALUE,
    IDENTICAL,
    METHOD,
    METHODS,
    NOISE,
    NOISE_UP,
    NUMBER,
    OPENING,
    OWN,
    RECORD,
    SHARED,
    Model,
    mode_result,
    noise_steps,
    probability,
)
from distgen.systems.records.scenarios import NO_NAME, States, Text
from distgen.systems.records.schema import BOUNDARY, UNKNOWN

WORDS_ALONE, FIELD_CHAINS, RECORD_CHAINS = range(3)
BEGIN, CONTINUE, END = range(3)  # what a word does in its field's word chain


class Stage(NamedTuple):
    chains: int  # how much of the grammar is on
    has_bigrams: bool  # without them a field goes on or ends at the toss of a coin


class Weights(NamedTuple):
    first_state: Ints  # [record + 1]
    records: Floats  # [from, to]; the last row and column are the text's boundary
    opening: Floats  # [state]: it is its record's first field
    closing: Floats  # [state]: it is the last
    following: Floats  # [state, next state - first_state of their record]
    twin: Ints  # [state]: the first state of the same field, under which `words` is filled in
    words: Floats  # [position, state, BEGIN or CONTINUE or END]
    methods: Floats  # [state, method]
    shared: Floats  # [position, state]: the word by FROM_FIELD
    own: Floats  # [position, state]: the word by FROM_VALUE
    emission: Floats  # [position, state]: by any method


@kernel
def look_up(model: Model, stage: Stage, states: States, text: Text) -> Weights:
    size, length, records = len(states.field), len(text.symbol), states.record[-1] + 1
    first_state, widest = np.zeros(records + 1, np.int64), 0
    twin = np.empty(size, np.int64)
    for state in range(size):
        first_state[states.record[state] + 1] = state + 1
        widest = max(widest, state + 1 - first_state[states.record[state]])
        twin[state] = 0
        while states.field[twin[state]] != states.field[state]:
            twin[state] += 1
    weights = Weights(
        first_state,
        np.zeros((records + 1, records + 1)),
        np.empty(size),
        np.ones(size),
        np.zeros((size, widest)),
        twin,
        np.empty((length, size, 3)),
        np.empty((size, METHODS)),
        np.empty((length, size)),
        np.empty((length, size)),
        np.empty((length, size)),
    )
    _fill_records(model, stage, states, weights)
    for state in range(size):
        _fill_fields(model, stage, states, weights, state)
        if twin[state] == state:
            _fill_words(model, stage, states.field[state], text, weights, state)
        _fill_emissions(model, states, text, weights, state)
    return weights


@light_kernel
def record_type(states: States, weights: Weights, record: int) -> int:
    return BOUNDARY if record == len(weights.records) - 1 else states.type[weights.first_state[record]]


@light_kernel
def chain_symbol(text: Text, position: int) -> int:
    return text.symbol[position] if np.isnan(text.number[position]) else NUMBER


@light_kernel
def _fill_records(model: Model, stage: Stage, states: States, weights: Weights) -> None:
    """The paper's λ shares a type's probability among the scenario's records of that type."""
    size = len(weights.records)
    for target in range(size):
        type_, alike = record_type(states, weights, target), 0
        for other in range(size):
            alike += record_type(states, weights, other) == type_
        for source in range(size):
            previous = record_type(states, weights, source) if stage.chains == RECORD_CHAINS else BOUNDARY
            weights.records[source, target] = probability(model, previous, RECORD, type_) / alike


@light_kernel
def _fill_fields(model: Model, stage: Stage, states: States, weights: Weights, state: int) -> None:
    field, first = states.field[state], weights.first_state[states.record[state]]
    weights.opening[state] = probability(model, states.type[state], OPENING, field)
    if stage.chains != WORDS_ALONE:
        weights.closing[state] = probability(model, field, FIELD, BOUNDARY)
        for other in range(first, weights.first_state[states.record[state] + 1]):
            if other != state:
                weights.following[state, other - first] = probability(model, field, FIELD, states.field[other])
    for method in range(METHODS):
        weights.methods[state, method] = probability(model, field, METHOD, method)


@light_kernel
def _fill_words(model: Model, stage: Stage, field: int, text: Text, weights: Weights, state: int) -> None:
    words = weights.words
    for position, word in enumerate(text.symbol):
        symbol = chain_symbol(text, position)
        weights.shared[position, state] = 0.0 if word == COPY else probability(model, field, SHARED, word)
        may_continue = position > 0 and stage.chains != WORDS_ALONE and not text.is_break[position - 1]
        words[position, state, BEGIN], words[position, state, END] = 1.0, 0.5
        words[position, state, CONTINUE] = 0.5 * may_continue
        if stage.has_bigrams:
            words[position, state, BEGIN] = probability(model, field, BOUNDARY, symbol)
            words[position, state, END] = probability(model, field, symbol, BOUNDARY)
            if may_continue:
                words[position, state, CONTINUE] = probability(model, field, chain_symbol(text, position - 1), symbol)


@light_kernel
def _fill_emissions(model: Model, states: States, text: Text, weights: Weights, state: int) -> None:
    """A value without an id can only be copied. A null field has one method, so no choice to pay for."""
    value, name, is_number = states.value[state], states.name[state], not np.isnan(states.number[state])
    by_field = weights.methods[state, FROM_FIELD] if is_number or name != NO_NAME else 1.0
    for position, word in enumerate(text.symbol):
        own = 0.0
        if name != NO_NAME and (word != COPY or text.name[position] == name):
            own = 1.0 * (word == COPY) if value == UNKNOWN else probability(model, value, OWN, word)
        weights.own[position, state] = own = own * weights.methods[state, FROM_VALUE]
        total = by_field * weights.shared[position, weights.twin[state]] + own
        if is_number and not np.isnan(text.number[position]):
            for mode in range(IDENTICAL, METHODS):
                total += by_mode(model, states, weights, state, mode, text.number[position])
        weights.emission[position, state] = total


@light_kernel
def by_mode(model: Model, states: States, weights: Weights, state: int, mode: int, number: float) -> float:
    """Rule 9. Noise is geometric."""
    chosen: float = weights.methods[state, mode]
    if mode < NOISE_UP:
        return chosen * (mode_result(mode, states.number[state]) == number)
    steps = noise_steps(mode, states.number[state], number)
    more = probability(model, states.field[state], NOISE, 1) if steps else 0.0
    return chosen * (1 - more) * float(more ** (steps - 1)) if steps else 0.0
