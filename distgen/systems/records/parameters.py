"""The weights of the grammar in Konstas and Lapata's (2012) table 1, and their keys in one table.

    rules 2, 3   P(next type | type)           (type, RECORD, next type)
    rules 4, 5   P(first field | type)         (type, OPENING, field)
                 P(next field | field)         (field, FIELD, next field)
    rules 6, 7   P(symbol | previous, field)   (field, previous symbol, symbol)
    rules 8, 9   P(method | field)             (field, METHOD, method)
                 P(word | field)               (field, SHARED, symbol)     by the method FROM_FIELD
                 P(word or a copy | value)     (value, OWN, symbol)        by the method FROM_VALUE
                 P(more noise | field)         (field, NOISE, 1)           by the last two of the six modes

BOUNDARY starts and ends every chain. In word bigrams all numbers are one symbol, and so are all copies.
Two more distributions serve decoding: whether a field's value is said (SAID), and where in the text (PLACE).
"""

import math
from typing import NamedTuple

import numpy as np

from distgen.compiled import Floats, Ints, kernel, light_kernel
from distgen.learning.table import BITS, ONE, Counts, HashTable, Parameters, condition_totals, fields, lookup, pack

NUMBER, COPY = 1, 2  # symbols; BOUNDARY is 0
RECORD, OPENING, FIELD, METHOD, SHARED, OWN, NOISE, SAID, PLACE = range(3, 12)
FIRST_WORD = 12  # word w is the symbol FIRST_WORD + w
OTHER = (1 << BITS) - 1  # the outcome that holds the probability of each unseen one

FROM_FIELD, FROM_VALUE, IDENTICAL, ROUND_UP, ROUND_DOWN, ROUND_OFF, NOISE_UP, NOISE_DOWN = range(8)
METHODS = 8
_STEP = 5  # numbers are rounded to multiples of this


class RecordModel(NamedTuple):
    table: HashTable
    outcomes: Floats  # for each context up to FIRST_WORD: how many outcomes its distributions have


def outcome_counts(words: int, types: int, fields_per_type: float) -> Floats:
    outcomes = np.full(FIRST_WORD + 1, words + 3.0)
    outcomes[[RECORD, OPENING, FIELD, METHOD]] = types + 2, fields_per_type + 1, fields_per_type + 2, METHODS
    outcomes[[NOISE, SAID, PLACE]] = 2
    return outcomes


@light_kernel
def probability(model: RecordModel, first: int, context: int, outcome: int) -> float:
    found = lookup(model.table, pack(first, context, outcome)) or lookup(model.table, pack(first, context, OTHER))
    return found or 1 / float(model.outcomes[min(context, FIRST_WORD)])


@kernel
def probabilities(model: RecordModel, rows: Ints, owners: Ints) -> Floats:
    """[row, owner], where a row is the last two parts of a key."""
    found, unseen, latest = np.empty((len(rows), len(owners))), np.empty(len(owners)), -1
    for number, row in enumerate(rows):
        _, context, outcome = fields(row)
        for column, owner in enumerate(owners):
            if context != latest:
                unseen[column] = probability(model, owner, context, OTHER)
            found[number, column] = lookup(model.table, pack(owner, context, outcome)) or unseen[column]
        latest = context
    return found


@kernel
def mode_result(mode: int, value: float) -> float:
    """g(f.v) for the four modes without noise."""
    if mode == IDENTICAL:
        return value
    scaled = value / _STEP
    return _STEP * float(math.ceil(scaled) if mode == ROUND_UP else math.floor(scaled + 0.5 * (mode == ROUND_OFF)))


@kernel
def noise_steps(mode: int, value: float, number: float) -> float:
    """How far a noisy mode has to go, in steps of 1; 0 if it cannot reach the number."""
    distance = number - math.floor(value) if mode == NOISE_UP else math.ceil(value) - number
    return distance if distance >= 1 and distance == math.floor(distance) else 0.0


def maximise(counts: Counts, outcomes: Floats, smoothing: float, variational: bool) -> Parameters:
    """The M-step with add-α smoothing, or its variational Bayes form, which favours sparse distributions."""
    sizes, totals = condition_totals(counts)
    conditions = counts.keys[np.cumsum(sizes) - 1] | OTHER
    mass = totals / ONE + smoothing * outcomes[np.minimum(fields(conditions)[1], FIRST_WORD)]
    keys = np.append(counts.keys, conditions)
    above, below = (
        np.append(counts.counts / ONE, np.zeros(len(sizes))) + smoothing,
        np.append(np.repeat(mass, sizes), mass),
    )
    values = above / below
    if variational:
        from scipy.special import digamma

        values = np.maximum(np.exp(digamma(above) - digamma(below)), 1e-30)
    order: Ints = np.argsort(keys, kind="stable")
    return Parameters(keys[order], values[order])
