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
from typing import NamedTuple

import numpy as np

from distgen.compiled import Floats, kernel, light_kernel
from distgen.learning.table import Tally, count, pack, reserve
from distgen.systems.records.parameters import (
    FIELD,
    FROM_FIELD,
    FROM_VALUE,
    IDENTICAL,
    METHOD,
    METHODS,
    NOISE,
    NOISE_UP,
    OPENING,
    OWN,
    PLACE,
    RECORD,
    SAID,
    SHARED,
    Model,
    noise_steps,
)
from distgen.systems.records.scenarios import States, Text
from distgen.systems.records.schema import BOUNDARY, UNKNOWN
from distgen.systems.records.weights import (
    BEGIN,
    CONTINUE,
    END,
    RECORD_CHAINS,
    WORDS_ALONE,
    Stage,
    Weights,
    by_mode,
    chain_symbol,
    look_up,
    record_type,
)


class _Forward(NamedTuple):
    starts: Floats
    opens: Floats
    within: Floats
    ends: Floats  # has one more column, for the text's boundary, and row t + 1 holds position t
    scale: Floats  # [position + 1]; the last closes the text


class _Expected(NamedTuple):
    """Shaped like the weights."""

    records: Floats
    opening: Floats
    closing: Floats
    following: Floats
    words: Floats
    methods: Floats
    emission: Floats


@kernel
def add_expectations(model: Model, stage: Stage, states: States, text: Text, tally: Tally) -> tuple[Tally, float]:
    """Count into the tally; return it and the log probability of the text."""
    weights = look_up(model, stage, states, text)
    forward = _forward(weights, text)
    expected = _backward(weights, text, forward)
    tally = reserve(
        tally, 5 * expected.emission.size + expected.records.size + expected.following.size + 16 * len(states.field)
    )
    _count_chains(tally, stage, states, weights, expected)
    for state in range(len(states.field)):
        _count_emissions(tally, model, (states, text, state), weights, expected)
        if stage.chains != WORDS_ALONE and weights.twin[state] == state:
            _count_bigrams(tally, states.field[state], text, expected.words[:, state])
    log_probability = 0.0
    for scale in forward.scale:
        log_probability += math.log(scale)
    return tally, log_probability


@kernel
def _forward(weights: Weights, text: Text) -> _Forward:
    (length, size), records, first = weights.emission.shape, len(weights.records) - 1, weights.first_state
    starts, ends = np.zeros((length, records)), np.zeros((length + 1, records + 1))
    opens, within, scale = np.zeros((length + 1, size)), np.zeros((length, size)), np.zeros(length + 1)
    ends[0, records] = 1.0
    for t in range(length):
        for record in range(records):
            for source in range(records + 1):
                starts[t, record] += ends[t, source] * weights.records[source, record]
            for state in range(first[record], first[record + 1]):
                twin = weights.twin[state]
                opens[t, state] += starts[t, record] * weights.opening[state]
                arriving = opens[t, state] * weights.words[t, twin, BEGIN]
                arriving += within[t - 1, state] * weights.words[t, twin, CONTINUE]
                within[t, state] = arriving * weights.emission[t, state]
                scale[t] += within[t, state]
        for record in range(records):
            for state in range(first[record], first[record + 1]):
                within[t, state] /= scale[t]
                closes = within[t, state] * weights.words[t, weights.twin[state], END]
                ends[t + 1, record] += closes * weights.closing[state]
                for other in range(first[record], first[record if text.is_break[t] else record + 1]):
                    opens[t + 1, other] += closes * weights.following[state, other - first[record]]
    for record in range(records):
        scale[length] += ends[length, record] * weights.records[record, records]
    return _Forward(starts, opens, within, ends, scale)


@kernel
def _backward(weights: Weights, text: Text, forward: _Forward) -> _Expected:
    """Each `after` value is the derivative of the log probability by the forward value of that name."""
    (length, size), records, first = weights.emission.shape, len(weights.records) - 1, weights.first_state
    expected = _Expected(
        np.zeros(weights.records.shape),
        np.zeros(size),
        np.zeros(size),
        np.zeros(weights.following.shape),
        np.zeros(weights.words.shape),
        np.zeros(weights.methods.shape),
        np.zeros((length, size)),
    )
    after_starts, after_ends = np.zeros(records + 1), np.zeros(records + 1)
    after_opens, after_within = np.zeros((length + 1, size)), np.zeros(size)
    after_starts[records] = 1 / forward.scale[length]
    for t in range(length - 1, -1, -1):
        _cross_records(weights, forward.ends[t + 1], after_starts, after_ends, expected.records)
        after_starts[:] = 0.0
        for record in range(records):
            for state in range(first[record], first[record + 1]):
                twin = weights.twin[state]
                closes = forward.within[t, state] * weights.words[t, twin, END]
                after_closes = weights.closing[state] * after_ends[record]
                expected.closing[state] += closes * after_closes
                for other in range(first[record], first[record if text.is_break[t] else record + 1]):
                    onward = weights.following[state, other - first[record]] * after_opens[t + 1, other]
                    expected.following[state, other - first[record]] += closes * onward
                    after_closes += onward
                after = after_within[state] + weights.words[t, twin, END] * after_closes
                after_arriving = after * weights.emission[t, state] / forward.scale[t]
                after_opens[t, state] = after_arriving * weights.words[t, twin, BEGIN]
                after_within[state] = after_arriving * weights.words[t, twin, CONTINUE]
                after_starts[record] += weights.opening[state] * after_opens[t, state]
                expected.opening[state] += forward.starts[t, record] * weights.opening[state] * after_opens[t, state]
                expected.emission[t, state] = forward.within[t, state] * after
                expected.words[t, twin, BEGIN] += forward.opens[t, state] * after_opens[t, state]
                expected.words[t, twin, CONTINUE] += forward.within[t - 1, state] * after_within[state]
                expected.words[t, twin, END] += closes * after_closes
    _cross_records(weights, forward.ends[0], after_starts, after_ends, expected.records)
    return expected


@light_kernel
def _cross_records(weights: Weights, ends: Floats, after_starts: Floats, after_ends: Floats, expected: Floats) -> None:
    for source in range(len(ends)):
        after_ends[source] = 0.0
        for target in range(len(ends)):
            onward = weights.records[source, target] * after_starts[target]
            after_ends[source] += onward
            expected[source, target] += ends[source] * onward


@light_kernel
def _count_chains(tally: Tally, stage: Stage, states: States, weights: Weights, expected: _Expected) -> None:
    for source, target in np.ndindex(expected.records.shape):
        previous = record_type(states, weights, source) if stage.chains == RECORD_CHAINS else BOUNDARY
        count(
            tally, pack(previous, RECORD, record_type(states, weights, target)), float(expected.records[source, target])
        )
    for state, field in enumerate(states.field):
        count(tally, pack(states.type[state], OPENING, field), expected.opening[state])
        if stage.chains != WORDS_ALONE:
            count(tally, pack(field, FIELD, BOUNDARY), expected.closing[state])
            first = weights.first_state[states.record[state]]
            for other in range(first, weights.first_state[states.record[state] + 1]):
                count(tally, pack(field, FIELD, states.field[other]), expected.following[state, other - first])


@light_kernel
def _count_bigrams(tally: Tally, field: int, text: Text, expected: Floats) -> None:
    for t in range(len(expected)):
        symbol = chain_symbol(text, t)
        count(tally, pack(field, BOUNDARY, symbol), expected[t, BEGIN])
        count(tally, pack(field, chain_symbol(text, t - 1), symbol), expected[t, CONTINUE])
        count(tally, pack(field, symbol, BOUNDARY), expected[t, END])


@light_kernel
def _count_emissions(
    tally: Tally, model: Model, where: tuple[States, Text, int], weights: Weights, expected: _Expected
) -> None:
    """Share out each word's expectation among the methods that could have produced it."""
    states, text, state = where
    field, methods = states.field[state], expected.methods[state]
    steps = place = 0.0
    for t, word in enumerate(text.symbol):
        if expected.emission[t, state] < 1e-10:  # rounds to no count at all
            continue
        share = expected.emission[t, state] / weights.emission[t, state]
        of_value = share * weights.own[t, state]
        methods[FROM_VALUE] += of_value
        if states.value[state] != UNKNOWN:
            count(tally, pack(states.value[state], OWN, word), of_value)
        for mode in range(IDENTICAL, IDENTICAL if np.isnan(states.number[state] + text.number[t]) else METHODS):
            by_this = share * by_mode(model, states, weights, state, mode, text.number[t])
            methods[mode] += by_this
            of_value += by_this
            steps += by_this * noise_steps(mode, states.number[state], text.number[t]) if mode >= NOISE_UP else 0.0
        methods[FROM_FIELD] += expected.emission[t, state] - of_value
        count(tally, pack(field, SHARED, word), expected.emission[t, state] - of_value)
        place += of_value * t / len(text.symbol)
    said = noisy = 0.0
    for method in range(METHODS):
        count(tally, pack(field, METHOD, method), methods[method])
        said += methods[method] * (method != FROM_FIELD)
        noisy += methods[method] * (method >= NOISE_UP)
    for context, yes, total in ((NOISE, steps - noisy, steps), (SAID, min(said, 1.0), 1.0), (PLACE, place, said)):
        count(tally, pack(field, context, 1), yes)
        count(tally, pack(field, context, 0), total - yes)
