from collections import Counter

import numpy as np
import pytest

from distgen.learning.table import ONE, count, finish, lookup, new_tally, normalise, pack, reserve, total


def tallied(events):
    tally = new_tally(0)
    for key, amount in events:
        tally = reserve(tally, 1)
        count(tally, key, amount)
    return finish(tally)


def test_sums_are_the_same_however_the_events_are_grouped():
    chance = np.random.default_rng(0)
    events = [(pack(*chance.integers(9, size=3)), chance.random()) for _ in range(3000)]
    whole, parts = total([tallied(events)]), total(tallied(events[n::7]) for n in reversed(range(7)))
    assert whole.keys.tobytes() == parts.keys.tobytes() and whole.counts.tobytes() == parts.counts.tobytes()
    expected = Counter()
    for key, amount in events:
        expected[key] += amount
    assert dict(zip(whole.keys, whole.counts / ONE, strict=True)) == pytest.approx(dict(expected), abs=1e-8)


@pytest.mark.parametrize(("smoothing", "expected"), [(0, [0.25, 0.75, 1, 0]), (4, [0.125, 0.375, 1 / 3, 0])])
def test_the_m_step_normalises_each_condition(smoothing, expected):
    keys = [pack(1, 2, 0), pack(1, 2, 5), pack(1, 3, 5), pack(9, 9, 9)]
    table = normalise(total([tallied(zip(keys, [1.0, 3.0, 2.0], strict=False))]), smoothing).table()
    assert [lookup(table, key) for key in keys] == pytest.approx(expected)
