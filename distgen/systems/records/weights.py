"""The grammar's weights for one scenario and its text, gathered once for the forward-backward pass."""

from typing import NamedTuple

import numpy as np

from distgen.compiled import Floats, kernel, light_kernel
from distgen.systems.records.blocks import CLOSING_ROW, ENDING_ROW, NOISE_ROW, Indices, States, Text
from distgen.systems.records.parameters import (
    FROM_FIELD,
    FROM_VALUE,
    IDENTICAL,
    METHODS,
    NOISE_UP,
    mode_result,
    noise_steps,
)
from distgen.systems.records.scenarios import NO_NAME


class Weights(NamedTuple):
    as_record: Indices  # [record + 1]: rows, and columns below; the last of each is the text's boundary
    type: Indices
    records: Floats  # [from, to]
    opening: Floats  # [state]: it is its record's first field
    closing: Floats  # [state]: it is the last
    source: Indices  # [move]: from one field to another of its record
    target: Indices
    moves: Floats
    amounts: Indices  # the states that have a number
    own: Floats  # [position, state]: the word by FROM_VALUE
    emission: Floats  # [position, state]: by any method


@kernel
def gather(fields: Floats, values: Floats, states: States, text: Text) -> Weights:
    size, length, records = len(states.field), len(text.shared), states.record[-1] + 1
    as_record, type_ = np.full(records + 1, ENDING_ROW, np.uint32), np.zeros(records + 1, np.uint32)
    opening, closing, by_field, by_value = np.empty(size), np.empty(size), np.empty(size), np.empty(size)
    amounts, numbers = np.empty(size, np.uint32), 0
    for state, field in enumerate(states.field):
        as_record[states.record[state]], type_[states.record[state]] = states.as_record[state], states.type[state]
        opening[state], closing[state] = (
            fields[states.as_opening[state], states.type[state]],
            fields[CLOSING_ROW, field],
        )
        has_name, has_number = states.name[state] != NO_NAME, not np.isnan(states.number[state])
        by_field[state] = fields[FROM_FIELD, field] if has_name or has_number else 1.0  # a null field has no choice
        by_value[state] = fields[FROM_VALUE, field] * has_name
        amounts[numbers], numbers = state, numbers + has_number
    source, target, moves = _moves(fields, states)
    own, emission = np.empty((length, size)), np.empty((length, size))
    chains = _record_chains(fields, as_record, type_)
    weights = Weights(
        as_record, type_, chains, opening, closing, source, target, moves, amounts[:numbers], own, emission
    )
    for t in range(length):
        shared, of_word, copied = fields[text.shared[t]], values[text.own[t]], text.name[t]
        for state in range(size):
            may_give = (copied == NO_NAME) | (copied == states.name[state])
            own[t, state] = by_value[state] * of_word[states.value[state]] * may_give
            emission[t, state] = by_field[state] * shared[states.field[state]] + own[t, state]
        for state in weights.amounts[: 0 if np.isnan(text.number[t]) else numbers]:
            for mode in range(IDENTICAL, METHODS):
                emission[t, state] += by_mode(fields, states.field[state], mode, states.number[state], text.number[t])
    return weights


@kernel
def _record_chains(fields: Floats, as_record: Indices, type_: Indices) -> Floats:
    """The paper's λ shares a type's probability among the scenario's records of that type."""
    chains = np.empty((len(type_), len(type_)))
    for target in range(len(type_)):
        alike = 0
        for other in type_:
            alike += other == type_[target]
        for source in range(len(type_)):
            chains[source, target] = fields[as_record[target], type_[source]] / alike
    return chains


@kernel
def _moves(fields: Floats, states: States) -> tuple[Indices, Indices, Floats]:
    """The transitions between different fields of a record, whose states are adjacent: sources, targets, weights."""
    size, first, count = len(states.record), 0, 0
    for state in range(size):
        first = first if states.record[first] == states.record[state] else state
        count += 2 * (state - first)
    source, target, moves, first, count = np.empty(count, np.uint32), np.empty(count, np.uint32), np.empty(count), 0, 0
    for state in range(size):
        first = first if states.record[first] == states.record[state] else state
        for other in range(first, state):
            for one, following in ((state, other), (other, state)):
                source[count], target[count], moves[count] = (
                    one,
                    following,
                    fields[states.as_next[following], states.field[one]],
                )
                count += 1
    return source, target, moves


@light_kernel
def by_mode(fields: Floats, field: int, mode: int, value: float, number: float) -> float:
    """Rule 9: the probability of writing `number` for `value` by this mode. Noise is geometric."""
    chosen: float = fields[mode, field]
    if mode < NOISE_UP:
        return chosen * (mode_result(mode, value) == number)
    steps, more = noise_steps(mode, value, number), fields[NOISE_ROW + 1, field]
    return chosen * (1 - more) * float(more ** int(steps - 1)) if steps else 0.0
