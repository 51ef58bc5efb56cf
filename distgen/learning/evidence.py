"""The model of evidence: whether a wording that was seen in some cases holds for a new one.

A *unit* is a piece of wording, such as a word. A *trait* is something about a case, such as the order of two numbers,
and has an *outcome* in each. For every unit and trait we count the cases of each outcome, and those that have the unit.
Two accounts of these counts are compared:

    free:   the unit occurs at one rate, whatever the outcome
    bound:  each outcome either allows the unit, at that rate, or bars it, but for a writer's slips

The rate is integrated out, and so is the share of outcomes that allow the unit. Of an *ordered* trait, such as a
number's size, the allowed outcomes are one unbroken range. Traits compete to explain a unit, so a word that one trait
accounts for casts no suspicion on another. The *risk* of a unit is the posterior probability that a case bars it.
"""

import functools
import math
from collections.abc import Callable, Collection, Iterable, Mapping
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from distgen.compiled import Floats, Ints, kernel
from distgen.ragged import integers, offsets

SCHEMA = pa.schema(
    {"scope": pa.string(), "unit": pa.string(), "trait": pa.string(), "outcome": pa.string(), "count": pa.int64()}
)
EVERY = ""  # the unit that every case has, and the trait and outcome that every case has

_RATES = 1 / (1 + np.exp(-np.arange(-9.0, 5.0)))  # evenly spaced in log odds, and equally likely beforehand
_ALLOWING_SHARES = np.array([0.2, 0.5, 0.9])  # of a trait's outcomes; likewise
_SLIP = 0.01  # of its rate, at which a unit occurs where it is barred
_RARER, _RARER_CHANCE = 0.25, 0.1  # an outcome that allows a unit may still have it at so much of its odds
_MOST_STRAIN = 1.5  # the overall rate may be so many times the share of outcomes, which differ in their sizes
_OPEN_END = 0.45  # the chance that a range of allowed outcomes reaches the lowest, and that it reaches the highest


class Case(NamedTuple):
    """One occasion on which a writer chose some units. Only the cases of one scope are compared with each other."""

    scope: str
    units: Collection[str]
    outcomes: Mapping[str, str]  # by trait


def count_cases(cases: Iterable[Case]) -> pa.Table:
    """How many cases have each unit together with each outcome. The tables of several shards add up."""
    from scipy import sparse

    unit_ids, outcome_ids = dict[tuple[str, str], int](), dict[tuple[str, str], int]()
    units, outcomes, unit_counts, outcome_counts = list[int](), list[int](), list[int](), list[int]()
    for scope, has, traits in cases:
        distinct = {EVERY, *has}
        units += [unit_ids.setdefault((scope, unit), len(unit_ids)) for unit in distinct]
        outcomes += [outcome_ids.setdefault(pair, len(outcome_ids)) for pair in ((EVERY, EVERY), *traits.items())]
        unit_counts.append(len(distinct))
        outcome_counts.append(1 + len(traits))
    if not units:
        return SCHEMA.empty_table()
    by_unit = sparse.csr_array((np.ones(len(units), np.int64), units, offsets(unit_counts)))
    by_outcome = sparse.csr_array((np.ones(len(outcomes), np.int64), outcomes, offsets(outcome_counts)))
    together = (by_unit.T @ by_outcome).tocoo()
    columns = [
        pa.array([key[part] for key in ids], pa.string()).take(chosen)
        for ids, chosen in ((unit_ids, together.row), (outcome_ids, together.col))
        for part in range(2)
    ]
    return pa.table([*columns, together.data], schema=SCHEMA)


def summed(tables: Iterable[pa.Table]) -> pa.Table:
    """The sum of tables whose last column counts, sorted by the others. It does not depend on their order."""
    table = pa.concat_tables(tables)
    *keys, counted = table.column_names
    if not table.num_rows:
        return table
    table = table.sort_by([(key, "ascending") for key in keys]).combine_chunks()
    starts = run_starts(table.select(keys))
    return table.take(starts).set_column(len(keys), counted, [np.add.reduceat(integers(table[counted]), starts)])


def run_starts(table: pa.Table) -> Ints:
    """The first row, and each row that differs from the one before it."""
    if not table.num_rows:
        return np.zeros(0, np.int64)
    changes = (pc.not_equal(column.slice(1), column.slice(0, len(column) - 1)) for column in table.columns)
    return np.append(0, np.flatnonzero(integers(functools.reduce(pc.or_, changes).cast(pa.int8()))) + 1)


class Finding(NamedTuple):
    """What the counts of one unit show."""

    log_factors: Floats  # [trait]: the log of how much better *bound* explains the counts than *free*
    barred: Floats  # [position]: the probability that this outcome bars the unit, if the unit is bound to its trait


class Scope:
    """The counts of one scope.

    Each trait has a run of *positions*: one for each outcome that was seen, then one for any other outcome, and one
    for a case that lacks the trait.
    """

    def __init__(self, table: pa.Table, is_ordered: Callable[[str], bool]) -> None:
        starts = run_starts(table.select(["unit"])).tolist()
        names = table["unit"].take(pa.array(starts, pa.int64())).to_pylist()
        self._rows = dict(zip(names, zip(starts, [*starts[1:], table.num_rows], strict=False), strict=True))
        self._table = table
        seen: dict[str, list[str]] = {}
        for trait, outcome, _ in self._counted(EVERY):
            if trait != EVERY:
                seen.setdefault(trait, []).append(outcome)
        for trait in filter(is_ordered, seen):
            seen[trait] = [str(rank) for rank in range(max(map(int, seen[trait])) + 1)]
        self.traits = list(seen)
        self.outcomes = seen
        self._is_ordered = np.array([is_ordered(trait) for trait in seen], np.bool_)
        self._first = offsets([len(outcomes) + 2 for outcomes in seen.values()])
        self._lengths = np.diff(self._first)
        self._positions = {
            (trait, outcome): int(first) + rank
            for (trait, outcomes), first in zip(seen.items(), self._first, strict=False)
            for rank, outcome in enumerate(outcomes)
        }
        self._totals = self._dense(EVERY)
        self._finding = functools.lru_cache(maxsize=1 << 14)(self._weigh)
        self.count = functools.lru_cache(maxsize=1 << 16)(self._count)

    @property
    def units(self) -> list[str]:
        return [unit for unit in self._rows if unit != EVERY]

    def finding(self, unit: str, rivals: tuple[str, ...] = ()) -> Finding:
        """Rivals are other units for the same place, as "der" and "die" are. Only the cases with one then count."""
        return self._finding(unit, rivals)

    def counts(self, unit: str, trait: str) -> dict[str, int]:
        """The cases of each outcome that have the unit."""
        return {outcome: count for counted, outcome, count in self._counted(unit) if counted == trait}

    def positions(self, outcomes: Mapping[str, str]) -> Ints:
        """For each trait, the position of a case's outcome. A size beyond all that were seen goes with the largest."""
        found = []
        for trait, stop, is_ordered in zip(self.traits, self._first[1:].tolist(), self._is_ordered, strict=True):
            if trait not in outcomes:
                found.append(stop - 1)
            else:
                found.append(self._positions.get((trait, outcomes[trait]), stop - 3 if is_ordered else stop - 2))
        return np.array(found, np.int64)

    def posteriors(self, unit: str, priors: Floats, rivals: tuple[str, ...] = ()) -> Floats:
        """For each trait, the probability that the unit is bound to it. `priors` has those before any count."""
        log_factors = self.finding(unit, rivals).log_factors
        scale = max(0.0, log_factors[priors > 0].max(initial=0.0))
        odds = priors / (1 - priors) * np.exp(np.minimum(log_factors - scale, 0.0))
        posteriors: Floats = odds / (math.exp(-scale) + odds.sum())
        return posteriors

    def risks(self, unit: str, priors: Floats, rivals: tuple[str, ...] = ()) -> Floats:
        """For each position, the probability that a case with that outcome bars the unit."""
        return np.repeat(self.posteriors(unit, priors, rivals), self._lengths) * self.finding(unit, rivals).barred

    def allowed(self, unit: str, trait: str) -> list[str]:
        """The outcomes that more likely allow the unit than bar it, if it is bound to the trait."""
        barred = self.finding(unit).barred
        return [outcome for outcome in self.outcomes[trait] if barred[self._positions[trait, outcome]] < 0.5]

    def _counted(self, unit: str) -> Iterable[tuple[str, str, int]]:
        start, stop = self._rows.get(unit, (0, 0))
        return zip(*(column.to_pylist() for column in self._table.slice(start, stop - start).columns[2:]), strict=True)

    def _count(self, unit: str) -> int:
        """The cases that have the unit. That count sorts first among the unit's."""
        return int(self._table["count"][self._rows[unit][0]].as_py()) if unit in self._rows else 0

    def _dense(self, unit: str) -> Floats:
        counts = np.zeros(self._first[-1])
        for trait, outcome, count in self._counted(unit):
            if trait != EVERY:
                counts[self._positions[trait, outcome]] = count
        return counts

    def _weigh(self, unit: str, rivals: tuple[str, ...]) -> Finding:
        counts = self._dense(unit)
        totals = np.minimum(self._totals, sum(map(self._dense, rivals), counts)) if rivals else self._totals
        return _weigh_traits(counts, totals, self._first, self._is_ordered, self.count(unit))


class Evidence:
    """A summed table of counts, read a scope at a time."""

    def __init__(self, table: pa.Table, is_ordered: Callable[[str], bool]) -> None:
        self._table, self._is_ordered = table.combine_chunks(), is_ordered
        starts = run_starts(table.select(["scope"])).tolist()
        names = table["scope"].take(pa.array(starts, pa.int64())).to_pylist()
        self._rows = dict(zip(names, zip(starts, [*starts[1:], table.num_rows], strict=False), strict=True))
        self.scope = functools.cache(self._read)

    @property
    def scopes(self) -> list[str]:
        return list(self._rows)

    def _read(self, name: str) -> Scope:
        """A scope without cases has no traits, and so finds no risk."""
        start, stop = self._rows.get(name, (0, 0))
        return Scope(self._table.slice(start, stop - start), self._is_ordered)


def log_factor(counts: Mapping[str, int], totals: Mapping[str, int]) -> float:
    """The log of how much better *bound* explains these counts of a unit than *free*, for an unordered trait."""
    dense = np.array([[counts.get(outcome, 0) for outcome in totals] + [0, 0], [*totals.values(), 0, 0]], float)
    first, is_ordered = np.array([0, len(totals) + 2]), np.zeros(1, np.bool_)
    return float(_weigh_traits(dense[0], dense[1], first, is_ordered, sum(counts.values())).log_factors[0])


@kernel
def _weigh_traits(counts: Floats, totals: Floats, first: Ints, is_ordered: np.ndarray, cases: int) -> Finding:
    """A case that lacks a trait is barred as surely as any outcome is, unless the unit was seen in such a case."""
    log_factors, barred = np.zeros(len(is_ordered)), np.zeros(len(counts))
    for trait in range(len(is_ordered)):
        start, lacking = first[trait], first[trait + 1] - 1
        seen = counts[start:lacking].sum()
        if seen > 0:
            log_factors[trait] = _weigh(
                counts[start:lacking], totals[start:lacking], is_ordered[trait], barred[start:lacking]
            )
            _spare_uses(counts[start:lacking], totals[start:lacking], barred[start:lacking])
        if seen == cases:
            barred[lacking] = barred[start : lacking - 1].max()
    return Finding(log_factors, barred)


@kernel
def _weigh(counts: Floats, totals: Floats, is_ordered: bool, barred: Floats) -> float:
    """Compare the two accounts for one trait, and write each outcome's probability of barring the unit.

    With a[o] and b[o] the likelihoods of an outcome's count if it allows the unit and if it bars it:

        free  = Σ_rate Π_o a[o]
        bound = Σ_rate Σ_share Σ_set P(set | share) · Π_{o in set} a[o] · Π_{o not in set} b[o]

    Where a unit is allowed its rate is the overall rate over the share. So both accounts expect the same count in all,
    and outcomes that were each met once favour neither.
    """
    free, bound = np.zeros(len(_RATES)), np.full(len(_RATES) * len(_ALLOWING_SHARES), -np.inf)
    chances, ratios = np.zeros((len(bound), len(counts))), np.zeros(len(counts))
    for step, rate in enumerate(_RATES):
        free[step] = _likelihood(counts, totals, rate, ratios)
        for number, share in enumerate(_ALLOWING_SHARES):
            account = step * len(_ALLOWING_SHARES) + number
            if rate > _MOST_STRAIN * share:
                continue
            allowing = _likelihood(counts, totals, min(rate / share, _RATES[-1]), ratios)
            if is_ordered:
                bound[account] = allowing + _any_range(ratios[:-1], chances[account])
            else:
                bound[account] = allowing + _any_set(ratios, share, chances[account])
    weights = np.exp(bound - bound.max())
    for account in range(len(bound)):
        barred += weights[account] / weights.sum() * chances[account]
    log_bound = bound.max() + math.log(weights.sum() / len(_ALLOWING_SHARES))
    return float(log_bound - free.max() - math.log(np.exp(free - free.max()).sum()))


@kernel
def _spare_uses(counts: Floats, totals: Floats, barred: Floats) -> None:
    """An outcome that has a unit more often than slips would give allows it, even at a rate of its own."""
    slips = _SLIP * (counts / (totals + 1)).max()
    for outcome in range(len(counts)):
        count, cases = counts[outcome], totals[outcome]
        if count > 0:
            at_any_rate = math.lgamma(count + 1) + math.lgamma(cases - count + 1) - math.lgamma(cases + 2)
            as_slips = _log_binomial(count, cases, slips)
            barred[outcome] *= math.exp(as_slips - _log_add(as_slips, at_any_rate))


@kernel
def _likelihood(counts: Floats, totals: Floats, rate: float, ratios: Floats) -> float:
    """The log of Π_o a[o]. It writes log(b[o] / a[o]) into `ratios`."""
    total, rarer = 0.0, _RARER * rate / (1 - rate + _RARER * rate)
    for outcome in range(len(counts)):
        count, cases = counts[outcome], totals[outcome]
        allowed = _log_add(
            math.log(1 - _RARER_CHANCE) + _log_binomial(count, cases, rate),
            math.log(_RARER_CHANCE) + _log_binomial(count, cases, rarer),
        )
        total += allowed
        ratios[outcome] = _log_binomial(count, cases, _SLIP * rate) - allowed
    return total


@kernel
def _any_set(ratios: Floats, share: float, barred: Floats) -> float:
    """The sum over sets in which each outcome is allowed with this probability, independently."""
    total = 0.0
    for outcome in range(len(ratios)):
        barring = math.log(1 - share) + ratios[outcome]
        either = _log_add(math.log(share), barring)
        barred[outcome] = math.exp(barring - either)
        total += either
    return total


@kernel
def _any_range(ratios: Floats, barred: Floats) -> float:
    """The sum over ranges, as a forward and a backward pass: over the ranges that have begun, and those yet to end."""
    size, inner = len(ratios), math.log((1 - _OPEN_END) / len(ratios))
    begun, ending = np.zeros(size), np.zeros(size)
    begun[0] = ending[-1] = _log_add(math.log(_OPEN_END), inner)
    below = above = 0.0
    for outcome in range(1, size):
        below += ratios[outcome - 1]
        begun[outcome] = _log_add(begun[outcome - 1], inner + below)
    total: float = begun[-1] + ending[-1]
    for outcome in range(size - 2, -1, -1):
        above += ratios[outcome + 1]
        ending[outcome] = _log_add(ending[outcome + 1], inner + above)
        total = _log_add(total, begun[outcome] + inner + above)
    for outcome in range(size):
        barred[outcome] = max(0.0, 1 - math.exp(begun[outcome] + ending[outcome] - total))
    return total


@kernel
def _log_binomial(count: float, total: float, rate: float) -> float:
    """Without the binomial coefficient, which both accounts share."""
    return count * math.log(rate) + (total - count) * math.log1p(-rate)


@kernel
def _log_add(first: float, second: float) -> float:
    return max(first, second) + math.log1p(math.exp(-abs(first - second)))
