"""Expected rule counts in time linear in the text: the grammar is right-branching, so it is a Markov chain.

For word t, state s (a field) and record r, summing over all derivations of the words so far:

    starts[t, r]  = Σ over q        ends[t-1, q] · P(r | q)                  r begins at t
    opens[t, s]   = starts[t, r] · P(s first) + Σ over s' of r   closes[t-1, s'] · P(s | s')
    within[t, s]  = emission · (opens[t, s] · P(w | BOUNDARY) + within[t-1, s] · P(w | previous w))
    closes[t, s]  = within[t, s] · P(BOUNDARY | w)
    ends[t, r]    = Σ over s of r   closes[t, s] · P(s last)

After punctuation only `ends` goes on. Each position is scaled to sum to 1, so nothing underflows.
"""

import math
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from distgen.compiled import Floats, Ints, kernel, light_kernel
from distgen.learning.em import Expectations
from distgen.learning.table import ONE, Counts, total
from distgen.systems.records.blocks import (
    CLOSING_ROW,
    NOISE_ROW,
    PLACE_ROW,
    SAID_ROW,
    Block,
    DenseParameters,
    Stage,
    States,
    Text,
    dense_parameters,
    scenario,
    sparse_counts,
)
from distgen.systems.records.parameters import (
    FROM_FIELD,
    FROM_VALUE,
    IDENTICAL,
    METHODS,
    NOISE_UP,
    RecordModel,
    noise_steps,
)
from distgen.systems.records.weights import Weights, by_mode, gather


class _Forward(NamedTuple):
    starts: Floats
    opens: Floats
    within: Floats  # row t + 1 holds position t, here and in `ends`
    ends: Floats  # has one more column, for the text's boundary
    scale: Floats  # [position + 1]; the last closes the text


class _Expected(NamedTuple):
    """Expected counts, each divided by its weight, in the shape of `Weights`."""

    records: Floats
    opening: Floats
    closing: Floats
    moves: Floats
    emission: Floats


def expectations(blocks: Iterable[Block], model: RecordModel, stage: Stage) -> Expectations:
    counts, log_likelihood = list[Counts](), 0
    for block in blocks:
        fields, values = dense_parameters(block, model, stage)
        log_likelihood += _count_block(block, fields, values)
        counts += sparse_counts(block, stage, fields, values)
    return Expectations(total(counts), log_likelihood)


@kernel
def _count_block(block: Block, fields: DenseParameters, values: DenseParameters) -> int:
    """Add expected counts to the matrices, and return the log probability of the texts, in fixed point."""
    log_likelihood = 0
    for number in range(len(block.first_state) - 1):
        states, text = scenario(block, number)
        weights = gather(fields.weights, values.weights, states, text)
        forward = _forward(fields.weights, states, text, weights)
        expected = _backward(fields, states, text, weights, forward)
        _count_chains(fields.counts, states, weights, expected)
        _count_emissions(fields, values, (states, text), weights, expected.emission)
        log_probability = 0.0
        for scale in forward.scale:
            log_probability += math.log(scale)
        log_likelihood += round(log_probability * ONE)
    return log_likelihood


@kernel
def _forward(fields: Floats, states: States, text: Text, weights: Weights) -> _Forward:
    (length, size), records = weights.emission.shape, len(weights.records) - 1
    starts, ends = np.zeros((length, records)), np.zeros((length + 1, records + 1))
    opens, within = np.zeros((length + 1, size)), np.zeros((length + 1, size))
    scale, closes = np.zeros(length + 1), np.empty(size)
    ends[0, records] = 1.0
    for t in range(length):
        for source in range(records + 1):
            for record in range(records):
                starts[t, record] += ends[t, source] * weights.records[source, record]
        begin, onward, end = fields[text.begin[t]], fields[text.onward[t]], fields[text.end[t]]
        goes_on, mass = 1.0 - text.is_break[t - 1], 0.0
        for state, field in enumerate(states.field):
            opens[t, state] += starts[t, states.record[state]] * weights.opening[state]
            arriving = opens[t, state] * begin[field] + within[t, state] * onward[field] * goes_on
            within[t + 1, state] = arriving * weights.emission[t, state]
            mass += within[t + 1, state]
        scale[t], shrink = mass, 1 / mass
        for state, field in enumerate(states.field):
            within[t + 1, state] *= shrink
            closes[state] = within[t + 1, state] * end[field]
            ends[t + 1, states.record[state]] += closes[state] * weights.closing[state]
        for move in range(0 if text.is_break[t] else len(weights.moves)):
            opens[t + 1, weights.target[move]] += closes[weights.source[move]] * weights.moves[move]
    for record in range(records):
        scale[length] += ends[length, record] * weights.records[record, records]
    return _Forward(starts, opens, within, ends, scale)


@kernel
def _backward(fields: DenseParameters, states: States, text: Text, weights: Weights, forward: _Forward) -> _Expected:
    """Each `after` value is the derivative of the log probability by the forward value of that name.

    The steps of word chains are counted on the way.
    """
    (length, size), records = weights.emission.shape, len(weights.records) - 1
    expected = _Expected(
        np.zeros(weights.records.shape),
        np.zeros(size),
        np.zeros(size),
        np.zeros(len(weights.moves)),
        np.empty((length, size)),
    )
    after_starts, after_ends = np.zeros(records + 1), np.zeros(records + 1)
    after_opens, after_within, after_closes, closes = np.zeros(size), np.zeros(size), np.empty(size), np.empty(size)
    after_starts[records] = 1 / forward.scale[length]
    for t in range(length - 1, -1, -1):
        _cross_records(weights, forward.ends[t + 1], after_starts, after_ends, expected.records)
        begin, onward, end = text.begin[t], text.onward[t], text.end[t]
        for state, field in enumerate(states.field):
            closes[state] = forward.within[t + 1, state] * fields.weights[end, field]
            after_closes[state] = weights.closing[state] * after_ends[states.record[state]]
            expected.closing[state] += closes[state] * after_ends[states.record[state]]
        for move in range(0 if text.is_break[t] else len(weights.moves)):
            after_closes[weights.source[move]] += weights.moves[move] * after_opens[weights.target[move]]
            expected.moves[move] += closes[weights.source[move]] * after_opens[weights.target[move]]
        goes_on, shrink = 1.0 - text.is_break[t - 1], 1 / forward.scale[t]
        after_starts[:] = 0.0
        for state, field in enumerate(states.field):
            after = (after_within[state] + fields.weights[end, field] * after_closes[state]) * shrink
            begun, continued = fields.weights[begin, field] * after, fields.weights[onward, field] * goes_on * after
            opened, stayed = forward.opens[t, state] * begun, forward.within[t, state] * continued
            emission, record = weights.emission[t, state], states.record[state]
            after_opens[state], after_within[state], expected.emission[t, state] = (
                begun * emission,
                continued * emission,
                opened + stayed,
            )
            after_starts[record] += weights.opening[state] * begun * emission
            expected.opening[state] += forward.starts[t, record] * begun * emission
            _count(fields.counts, begin, field, opened * emission)
            _count(fields.counts, onward, field, stayed * emission)
            _count(fields.counts, end, field, closes[state] * after_closes[state])
    _cross_records(weights, forward.ends[0], after_starts, after_ends, expected.records)
    return expected


@light_kernel
def _cross_records(weights: Weights, ends: Floats, after_starts: Floats, after_ends: Floats, expected: Floats) -> None:
    for source in range(len(ends)):
        after = 0.0
        for target in range(len(ends)):
            after += weights.records[source, target] * after_starts[target]
            expected[source, target] += ends[source] * after_starts[target]
        after_ends[source] = after


@light_kernel
def _count(counts: Ints, row: int, column: int, expected: float) -> None:
    counts[row, column] += int(expected * ONE + 0.5)


@light_kernel
def _count_chains(counts: Ints, states: States, weights: Weights, expected: _Expected) -> None:
    for source, type_ in enumerate(weights.type):
        for target, row in enumerate(weights.as_record):
            _count(counts, row, type_, expected.records[source, target] * weights.records[source, target])
    for state, field in enumerate(states.field):
        _count(counts, states.as_opening[state], states.type[state], expected.opening[state] * weights.opening[state])
        _count(counts, CLOSING_ROW, field, expected.closing[state] * weights.closing[state])
    for move, weight in enumerate(weights.moves):
        _count(
            counts,
            states.as_next[weights.target[move]],
            states.field[weights.source[move]],
            expected.moves[move] * weight,
        )


@kernel
def _count_emissions(
    fields: DenseParameters, values: DenseParameters, given: tuple[States, Text], weights: Weights, shares: Floats
) -> None:
    """Share out each word's expectation among the methods that could have produced it."""
    (states, text), (length, size) = given, shares.shape
    methods, steps, place, of_number = np.zeros((METHODS, size)), np.zeros(size), np.zeros(size), np.zeros(size)
    for t in range(length):
        of_number[:] = 0.0
        for state in weights.amounts[: 0 if np.isnan(text.number[t]) else size]:
            for mode in range(IDENTICAL, METHODS):
                value, number = states.number[state], text.number[t]
                by_this = shares[t, state] * by_mode(fields.weights, states.field[state], mode, value, number)
                methods[mode, state] += by_this
                of_number[state] += by_this
                steps[state] += by_this * noise_steps(mode, value, number) if mode >= NOISE_UP else 0.0
        shared, own, when = text.shared[t], text.own[t], t / length
        for state, field in enumerate(states.field):
            of_value = shares[t, state] * weights.own[t, state]
            of_field = shares[t, state] * weights.emission[t, state] - of_value - of_number[state]
            methods[FROM_VALUE, state] += of_value
            methods[FROM_FIELD, state] += of_field
            place[state] += (of_value + of_number[state]) * when
            _count(values.counts, own, states.value[state], of_value)
            _count(fields.counts, shared, field, of_field)
    for state, field in enumerate(states.field):
        _count_methods(fields.counts, field, methods[:, state], steps[state], place[state])


@light_kernel
def _count_methods(counts: Ints, field: int, methods: Floats, steps: float, place: float) -> None:
    said = noisy = 0.0
    for method in range(METHODS):
        _count(counts, method, field, methods[method])
        said += methods[method] * (method != FROM_FIELD)
        noisy += methods[method] * (method >= NOISE_UP)
    for row, yes, both in (
        (NOISE_ROW, steps - noisy, steps),
        (SAID_ROW, min(said, 1.0), 1.0),
        (PLACE_ROW, place, said),
    ):
        _count(counts, row + 1, field, yes)
        _count(counts, row, field, both - yes)
