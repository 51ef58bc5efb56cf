"""The parameters of the hybrid-tree model (Lu et al. 2008, section 5), and their keys in one table.

    pattern   φ(r | m)        key (m, PATTERN, r)
    emission  θ(t | m)        key (m, UNIGRAM, t)    t is a word, a child (Y or Z) or the BOUNDARY
              θ(t | m, t')    key (m, t', t)
    MR        ρ(m' | m, k)    key (m, CHILD + k, m')

m is a label, the number of a production. The label ROOT has the whole meaning as its one child.
"""

import itertools
from typing import NamedTuple

import numpy as np

from distgen.compiled import Ints, light_kernel
from distgen.learning.table import HashTable, Tally, count, lookup, pack

ROOT = 0
BOUNDARY, Y, Z, UNIGRAM, PATTERN, CHILD = range(6)
FIRST_WORD = 8  # word w is the symbol FIRST_WORD + w

# HashTable 1. The patterns of one order of children are numbered by the bits that say which gaps hold words.
PATTERNS = ["w"] + [
    "".join(itertools.chain(*itertools.zip_longest(gaps, children, fillvalue="")))
    for children in ("Y", "YZ", "ZY")
    for gaps in itertools.product(("", "w"), repeat=len(children) + 1)
]
LEAF, UNARY, IN_ORDER, REVERSED = (PATTERNS.index(pattern) for pattern in ("w", "Y", "YZ", "ZY"))
PATTERN_COUNT = len(PATTERNS)


def _wordless_steps(pattern: str) -> list[tuple[int, int]]:
    symbols = [{"#": BOUNDARY, "Y": Y, "Z": Z}.get(symbol, -1) for symbol in f"#{pattern}#"]
    steps = [step for step in itertools.pairwise(symbols) if min(step) >= 0]
    return steps + [(-1, -1)] * (3 - len(steps))


WORDLESS_STEPS = np.array([_wordless_steps(pattern) for pattern in PATTERNS])  # [pattern, step, (from, to)]


ALONE, COPY = -1, -2  # in `HybridTreeModel.shares_with`


class HybridTreeModel(NamedTuple):
    table: HashTable
    bigram_share: float  # 0 for Model I, 1 for Model II, a half for Model III
    shares_with: Ints  # [label]: the label that supplies half of its emissions; or ALONE; or COPY, its anchor's word
    floor: float = 0.0  # added to unigram emissions
    counts_bigrams: bool = True


@light_kernel
def emission(model: HybridTreeModel, label: int, previous: int, symbol: int) -> float:
    other = model.shares_with[label]
    if other == COPY:
        return 1.0
    own = _own_emission(model, label, previous, symbol)
    return own if other == ALONE else (own + _own_emission(model, other, previous, symbol)) / 2


@light_kernel
def _own_emission(model: HybridTreeModel, label: int, previous: int, symbol: int) -> float:
    probability = 0.0
    if model.bigram_share < 1:
        probability += (1 - model.bigram_share) * (lookup(model.table, pack(label, UNIGRAM, symbol)) + model.floor)
    if model.bigram_share > 0:
        probability += model.bigram_share * lookup(model.table, pack(label, previous, symbol))
    return probability


@light_kernel
def count_emission(
    tally: Tally, model: HybridTreeModel, label: int, previous: int, symbol: int, expected: float
) -> None:
    for emitter in (label, model.shares_with[label]):
        if emitter >= 0:
            count(tally, pack(emitter, UNIGRAM, symbol), expected)
            count(tally, pack(emitter, previous, symbol), expected * model.counts_bigrams)


@light_kernel
def pattern_weight(model: HybridTreeModel, label: int, pattern: int) -> float:
    """φ, times the emissions that the pattern makes with no word before or after them."""
    weight = lookup(model.table, pack(label, PATTERN, pattern))
    for step in range(3):
        if weight > 0 and WORDLESS_STEPS[pattern, step, 0] >= 0:
            weight *= emission(model, label, WORDLESS_STEPS[pattern, step, 0], WORDLESS_STEPS[pattern, step, 1])
    return weight


@light_kernel
def count_pattern(tally: Tally, model: HybridTreeModel, label: int, pattern: int, expected: float) -> None:
    count(tally, pack(label, PATTERN, pattern), expected)
    for step in range(3):
        previous, symbol = WORDLESS_STEPS[pattern, step, 0], WORDLESS_STEPS[pattern, step, 1]
        if previous >= 0:
            count_emission(tally, model, label, previous, symbol, expected)
