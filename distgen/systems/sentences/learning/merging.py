"""Merging the rules that the shards have extracted, and keeping the best for each set of facts."""

import functools
import itertools
from collections.abc import Iterator

import pyarrow as pa

from distgen.systems.sentences.learning.consensus import Consensus
from distgen.systems.sentences.rules import History, SentenceRule, cost_of, rules_of, table_of

_MOST_RULES = 200  # for one set of facts
_COUNTS_PER_NAT = 8  # of risk, by which a rule's count is divided when the best are chosen


def merge_rules(table: pa.Table, consensus: Consensus) -> pa.Table:
    """Sorted by signature. The result does not depend on how the rows were divided or ordered."""
    return table_of(_best(table.sort_by([("signature", "ascending"), ("rule", "ascending")]), consensus))


def _best(table: pa.Table, consensus: Consensus) -> Iterator[tuple[SentenceRule, History]]:
    rows = (pair for batch in table.to_batches(10_000) for pair in rules_of(batch))
    for _, alike in itertools.groupby(rows, lambda pair: pair[0].signature):
        merged = [
            (rule, functools.reduce(History.merged, (history for _, history in same)))
            for rule, same in itertools.groupby(alike, lambda pair: pair[0])
        ]
        scored = [(rule, history._replace(consensus=consensus.of(rule))) for rule, history in merged]
        yield from sorted(scored, key=lambda pair: _rank(pair[1]))[:_MOST_RULES]


def _rank(history: History) -> tuple[int, float, float]:
    worth = history.weight / (1 + _COUNTS_PER_NAT * cost_of(history.risks))
    return -history.priority, -worth, -history.consensus
