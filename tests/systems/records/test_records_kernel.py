"""The compiled Markov chain against an enumeration of the derivations of the grammar in table 1."""

import itertools
import math
import random
from collections import Counter

import numpy as np
import pytest

from distgen.learning.table import ONE, Parameters, fields, pack
from distgen.systems.records import parameters as p
from distgen.systems.records.blocks import RECORD_CHAINS, Stage, blocks
from distgen.systems.records.expectation import expectations
from distgen.systems.records.scenarios import Scenarios, States, Text
from tests.generated import log_sum

NAN, A, B = math.nan, p.FIRST_WORD, p.FIRST_WORD + 1
# type: its fields as (id, value id, name, number); the last is the null field
RECORDS = {
    3: [(5, 9, 0, NAN), (6, -1, -1, NAN)],
    4: [(7, -1, -1, 13.0), (10, -1, 1, NAN), (8, -1, -1, NAN)],
    1: [(2, -1, -1, NAN)],
}
TOKENS = [(A, -1, 0, NAN), (B, -1, 1, NAN), (p.COPY, 0, 0, NAN), (p.COPY, 1, 0, NAN)]
TOKENS += [(B + 1, -1, 0, number) for number in (10.0, 13.0, 15.0)]
KEYS = [pack(*key) for key in itertools.product(range(11), range(B + 2), range(B + 2))]


def emissions(state, token):
    """Each way in which rules 8 and 9 give the token: a list of parameters."""
    (field, value, name, number), (symbol, copied, _, written) = state, token
    is_null = name < 0 and math.isnan(number)
    if symbol != p.COPY:
        yield [(field, p.METHOD, p.FROM_FIELD, not is_null), (field, p.SHARED, symbol)]
    if name >= 0 and value >= 0 and (symbol != p.COPY or copied == name):
        yield [(field, p.METHOD, p.FROM_VALUE), (value, p.OWN, symbol)]
    if name >= 0 and value < 0 and copied == name:
        yield [(field, p.METHOD, p.FROM_VALUE)]
    if number == 13 and not math.isnan(written):
        modes = {10: [p.ROUND_DOWN, p.NOISE_DOWN], 13: [p.IDENTICAL], 15: [p.ROUND_UP, p.ROUND_OFF, p.NOISE_UP]}
        for mode in modes[written]:
            noise = [(field, p.NOISE, 1)] * int(abs(written - 13) - 1) + [(field, p.NOISE, 0)]
            yield [(field, p.METHOD, mode), *(noise if mode >= p.NOISE_UP else [])]


def derivations(types, text, t=0, at=None):
    """Lists of parameters. `at` is the record and the field of the word before position t."""
    chain = [p.NUMBER if token[3] == token[3] else token[0] for token in text]
    type_, state = (types[at[0]], RECORDS[types[at[0]]][at[1]]) if at else (0, None)
    close_field = [(state[0], chain[t - 1], 0)] if at else []
    close_record = [*close_field, (state[0], p.FIELD, 0)] if at else []
    if t == len(text):
        yield [*close_record, (type_, p.RECORD, 0)]
        return
    for r, f in ((r, f) for r, own in enumerate(types) for f in range(len(RECORDS[own]))):
        new = RECORDS[types[r]][f]
        begin = (new[0], 0, chain[t])
        steps = [
            [
                *close_record,
                (type_, p.RECORD, types[r]),
                1 / types.count(types[r]),
                (types[r], p.OPENING, new[0]),
                begin,
            ]
        ]
        if at and at[0] == r and not text[t - 1][2]:
            steps.append(
                [(new[0], chain[t - 1], chain[t])] if at[1] == f else [*close_field, (state[0], p.FIELD, new[0]), begin]
            )
        for step, emitted, rest in itertools.product(
            steps, emissions(new, text[t]), list(derivations(types, text, t + 1, (r, f)))
        ):
            yield step + emitted + rest


@pytest.mark.parametrize("seed", range(40))
def test_likelihood_and_expected_counts_agree_with_enumeration(seed):
    probability = random.Random(seed)
    types = [*probability.choice([[3, 4], [4, 3], [4, 3, 3]]), *[1] * (seed % 2)]
    text = probability.choices(TOKENS, k=probability.randint(1, 4 if len(types) == 2 else 3))
    values = {key: probability.uniform(0.05, 1) for key in KEYS}
    values[pack(7, p.NOISE, 0)] = 1 - values[pack(7, p.NOISE, 1)]

    def weight(event):  # a null field's one method is counted, but costs nothing
        return event if isinstance(event, float) else values[pack(*event[:3])] if event[3:] != (False,) else 1

    scored = [(sum(math.log(weight(event)) for event in events), events) for events in derivations(types, text)]
    total, expected = log_sum([score for score, _ in scored]), Counter()
    for score, events in scored:
        for event in (event for event in events if not isinstance(event, float)):
            expected[pack(*event[:3])] += math.exp(score - total)

    rows = [(r, type_, *state) for r, type_ in enumerate(types) for state in RECORDS[type_]]
    states, tokens = (kind(*map(np.array, zip(*data, strict=True))) for kind, data in ((States, rows), (Text, text)))
    model = p.RecordModel(
        Parameters(np.array(KEYS), np.array(list(values.values()))).table(), p.outcome_counts(3, 2, 2)
    )
    scenarios = Scenarios(np.array([0, len(rows)]), states, np.array([0, len(text)]), tokens)
    counts, log_probability = expectations(blocks(scenarios), model, Stage(RECORD_CHAINS, True))
    found = {key: n / ONE for key, n in zip(*counts, strict=True) if fields(key)[1] not in (p.SAID, p.PLACE)}
    assert log_probability / ONE == pytest.approx(total)
    assert set(found) <= set(expected)
    assert {key: found.get(key, 0) for key in expected} == pytest.approx(dict(expected), abs=1e-7)
