"""The model of evidence against enumeration, and on cases whose answer is plain."""

import itertools
import math
import random
from collections import Counter

import numpy as np
import pytest

from distgen.learning import evidence
from distgen.learning.evidence import EVERY, Case, Evidence, count_cases, log_factor, summed

FLAGGED, HARMLESS = 0.2, 0.05  # risks


def random_cases(seed):
    chance = random.Random(seed)
    for _ in range(60):
        traits = chance.sample(["colour", "shape", "size"], chance.randint(0, 3))
        units = chance.choices(["a", "an", "the", "żółty"], k=chance.randint(0, 4))
        yield Case(chance.choice(["first", "second"]), units, {trait: chance.choice("012") for trait in traits})


def scope_of(cases):
    return Evidence(summed([count_cases(cases)]), is_ordered=lambda trait: trait == "size").scope("")


def cases_with(trait, counts, totals):
    """For each outcome so many cases, of which the first few have the unit "word"."""
    return [
        Case("", ["word"] if number < counts.get(outcome, 0) else [], {trait: outcome})
        for outcome, total in totals.items()
        for number in range(total)
    ]


def risk(scope, outcomes, unit="word", prior=0.15, rivals=()):
    return scope.risks(unit, np.full(len(scope.traits), prior), rivals)[scope.positions(outcomes)].sum()


def binomial(count, total, rate):
    return rate**count * (1 - rate) ** (total - count)


def where_allowed(count, total, rate):
    odds = evidence._RARER * rate / (1 - rate)
    usual, rarer = binomial(count, total, rate), binomial(count, total, odds / (1 + odds))
    return (1 - evidence._RARER_CHANCE) * usual + evidence._RARER_CHANCE * rarer


def every_set(size, share):
    for allows in itertools.product([False, True], repeat=size):
        yield allows, share ** sum(allows) * (1 - share) ** (size - sum(allows))


def every_range(size, share):
    anywhere = (1 - evidence._OPEN_END) / size
    for lowest, highest in itertools.combinations_with_replacement(range(size), 2):
        begins = anywhere + (evidence._OPEN_END if lowest == 0 else 0)
        ends = anywhere + (evidence._OPEN_END if highest == size - 1 else 0)
        yield [lowest <= outcome <= highest for outcome in range(size)], begins * ends


def enumerated(counts, totals, allowed_sets):
    """The log factor, and each outcome's probability of barring the unit, by summing over every account."""
    free, bound, barred = 0.0, 0.0, np.zeros(len(counts))
    for overall in evidence._RATES:
        free += math.prod(where_allowed(count, total, overall) for count, total in zip(counts, totals, strict=True))
        for share in evidence._ALLOWING_SHARES:
            if overall > evidence._MOST_STRAIN * share:
                continue
            rate = min(overall / share, evidence._RATES.max())
            for allows, prior in allowed_sets(len(counts), share):
                likelihood = math.prod(
                    where_allowed(count, total, rate) if is_allowed else binomial(count, total, evidence._SLIP * rate)
                    for count, total, is_allowed in zip(counts, totals, allows, strict=True)
                )
                weight = prior * likelihood / len(evidence._ALLOWING_SHARES)
                bound += weight
                barred += weight * np.logical_not(allows)
    return math.log(bound / free), barred / bound


@pytest.mark.parametrize("seed", range(3))
def test_counts_are_those_of_going_through_the_cases(seed):
    expected = Counter(
        (case.scope, unit, trait, outcome)
        for case in random_cases(seed)
        for unit in {EVERY, *case.units}
        for trait, outcome in [(EVERY, EVERY), *case.outcomes.items()]
    )
    rows = [tuple(row.values()) for row in summed([count_cases(random_cases(seed))]).to_pylist()]
    assert rows == [(*key, count) for key, count in sorted(expected.items())]


@pytest.mark.parametrize("shards", [2, 7, 100])
def test_the_counts_of_shards_add_up_to_those_of_the_whole_in_any_order_and_grouping(shards):
    cases = list(random_cases(shards))
    whole = summed([count_cases(cases)])
    tables = [count_cases(cases[shard::shards]) for shard in range(shards)]
    assert summed(tables).equals(whole)
    assert summed(reversed(tables)).equals(whole)
    assert summed([summed(tables[::2]), summed(tables[1::2])]).equals(whole)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(("trait", "allowed_sets"), [("colour", every_set), ("size", every_range)])
def test_a_finding_is_the_sum_over_every_account(trait, allowed_sets, seed):
    chance = random.Random(seed)
    totals = [chance.randint(1, 9) for _ in range(seed % 4 + 2)]
    counts = [chance.choice([0, chance.randint(1, total)]) for total in totals]
    used, unused = chance.sample(range(len(totals)), 2)
    counts[used], counts[unused] = totals[used], 0
    names = list(map(str, range(len(totals))))
    scope = scope_of(cases_with(trait, dict(zip(names, counts, strict=True)), dict(zip(names, totals, strict=True))))

    expected_factor, expected_barred = enumerated(counts, totals, allowed_sets)
    finding = scope.finding("word")
    assert finding.log_factors.tolist() == pytest.approx([expected_factor])
    for name, count, expected in zip(names, counts, expected_barred, strict=True):
        barred = finding.barred[scope.positions({trait: name})].item()
        if count:
            assert barred <= expected + 1e-12
        else:
            assert barred == pytest.approx(expected)


def test_the_factor_of_plain_counts_is_the_enumerated_one():
    expected, _ = enumerated([5, 0, 1], [6, 7, 4], every_set)
    assert log_factor({"x": 5, "z": 1}, {"x": 6, "y": 7, "z": 4}) == pytest.approx(expected)


def test_posteriors_follow_the_rule_of_bayes_with_at_most_one_trait_bound():
    scope = Evidence(summed([count_cases(random_cases(0))]), is_ordered=lambda trait: False).scope("first")
    priors = np.array([0.5, 0.15, 0.03])
    factors = np.exp(scope.finding("the").log_factors)
    none_bound = np.prod(1 - priors)
    one_bound = [priors[trait] * np.prod(np.delete(1 - priors, trait)) * factors[trait] for trait in range(3)]
    assert scope.posteriors("the", priors) == pytest.approx(np.array(one_bound) / (none_bound + sum(one_bound)))


@pytest.mark.parametrize("rows", [12, 5000])
def test_a_word_of_one_order_is_barred_for_the_other_and_doubted_for_one_never_seen(rows):
    scope = scope_of(cases_with("order", {">": rows}, {">": rows, "<": rows}))
    assert risk(scope, {"order": ">"}) < HARMLESS
    assert risk(scope, {"order": "<"}) > 0.95
    assert risk(scope, {"order": "="}) > FLAGGED
    assert risk(scope, {}) > 0.95
    assert scope.allowed("word", "order") == [">"]


def test_a_word_that_every_outcome_has_alike_is_safe_even_for_a_new_one():
    scope = scope_of(cases_with("colour", dict.fromkeys("rgby", 5), dict.fromkeys("rgby", 10)))
    assert max(risk(scope, {"colour": colour}) for colour in "rgbyx") < HARMLESS


def test_risk_grows_with_the_cases_that_went_without_the_word():
    scopes = [scope_of(cases_with("order", {">": 4}, {">": 8, "<": without})) for without in (1, 4, 16, 64)]
    risks = [risk(scope, {"order": "<"}) for scope in scopes]
    assert risks == sorted(risks)
    assert risks[0] < FLAGGED < risks[-1]


def test_one_slip_in_a_large_corpus_does_not_free_a_word():
    scope = scope_of(cases_with("order", {">": 200, "<": 1}, {">": 200, "<": 200}))
    assert risk(scope, {"order": "<"}) > 0.9


def test_a_word_holds_for_unseen_sizes_within_its_range_and_beyond_its_open_end():
    sizes = dict.fromkeys(["0", "1", "2", "5", "7"], 8)
    scope = scope_of(cases_with("size", {"5": 8, "7": 8}, sizes))
    assert max(risk(scope, {"size": size}) for size in ["5", "6", "7", "30"]) < HARMLESS
    assert min(risk(scope, {"size": size}) for size in ["0", "1", "2"]) > 0.9
    assert FLAGGED < risk(scope, {"size": "4"}) < risk(scope, {"size": "3"})


def test_a_trait_that_explains_a_word_clears_one_that_nearly_does():
    rows = [(">", "summer")] * 12 + [("<", "summer")] * 5 + [("<", "winter")] * 12
    cases = [Case("", ["word"] if order == ">" else [], {"order": order, "season": season}) for order, season in rows]
    by_season = [case._replace(outcomes={"season": case.outcomes["season"]}) for case in cases]
    assert risk(scope_of(by_season), {"season": "winter"}) > 0.8
    assert risk(scope_of(cases), {"order": ">", "season": "winter"}) < HARMLESS


def test_a_rival_in_the_same_place_is_stronger_evidence_than_mere_absence():
    cases = [Case("", ["die"], {"noun": "Villa"})] * 3 + [Case("", ["der"], {"noun": "Bungalow"})] * 3
    cases += [Case("", [], {"noun": noun}) for noun in ["Villa", "Bungalow"] * 20]
    scope, bungalow = scope_of(cases), {"noun": "Bungalow"}
    assert risk(scope, bungalow, "die", rivals=("der",)) > 2 * risk(scope, bungalow, "die")


def test_the_cases_of_one_scope_say_nothing_about_another():
    bound = [case._replace(scope="bound") for case in cases_with("order", {">": 20}, {">": 20, "<": 20})]
    free = [case._replace(scope="free") for case in cases_with("order", {">": 9, "<": 8}, {">": 20, "<": 20})]
    found = Evidence(summed([count_cases(bound + free)]), is_ordered=lambda trait: False)
    assert found.scopes == ["bound", "free"]
    assert found.scope("free").counts("word", "order") == {">": 9, "<": 8}
    assert [found.scope(name).count("word") for name in ("bound", "free", "other")] == [20, 17, 0]
    assert risk(found.scope("bound"), {"order": "<"}) > 0.95
    assert risk(found.scope("free"), {"order": "<"}) < HARMLESS
    assert risk(found.scope("other"), {"order": "<"}) == 0


def test_no_cases_give_no_risk():
    assert risk(scope_of([]), {"order": "<"}) == 0
