"""The stored rules, looked up by the facts that they say. A signature's rules are read when first asked for."""

import functools
import itertools
import math
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from distgen.compiled import Floats, kernel
from distgen.ragged import Ragged, ragged
from distgen.systems.sentences.rules import ANY_FIELD, Evidence, Said, SentenceRule, rules_of
from distgen.text.language_model import NgramCache, score_word
from distgen.text.vocabulary import Vocabulary

_FIELDS_OF_A_CLASS = 3
_WIDE_USE = 0.4  # of the fields that the most widely used rule was met with


class Entry(NamedTuple):
    rule: SentenceRule
    evidence: Evidence
    share: float  # the log of its share among the rules for the same facts
    total: float  # the log of their count
    fluency: float  # the log10 probability of its words, without those before them


class Group(NamedTuple):
    """Rules that bind the same facts in the same way, and have one role."""

    facts: tuple[Said, ...]
    types: tuple[str, ...]
    entries: list[Entry]


class RuleIndex:
    def __init__(self, table: pa.Table, language_model: NgramCache, vocabulary: Vocabulary) -> None:
        self._table, self._language_model, self._vocabulary = table, language_model, vocabulary
        self._rows, self._prefixes, start = dict[str, tuple[int, int]](), set[str](), 0
        for signature, rows in itertools.groupby(table["signature"].to_pylist()):
            self._rows[signature] = start, (size := len(list(rows)))
            self._prefixes.update(itertools.accumulate(signature.split("\n"), "{}\n{}".format))
            start += size
        self.groups = functools.lru_cache(maxsize=1 << 14)(self._groups)

    def signatures(self, symbols: Iterable[str]) -> Iterator[str]:
        """Those that need no other symbols than these, nor any more often."""
        available = sorted(symbols)

        def extend(prefix: str, start: int) -> Iterator[str]:
            for place in range(start, len(available)):
                own = f"{prefix}\n{available[place]}" if prefix else available[place]
                if own in self._prefixes and (place == start or available[place] != available[place - 1]):
                    yield from [own] * (own in self._rows)
                    yield from extend(own, place + 1)

        return extend("", 0)

    def _groups(self, signature: str) -> Sequence[Group]:
        rules = list(rules_of(self._table.slice(*self._rows[signature]))) if signature in self._rows else []
        rules = _widely_used(rules, signature) if ANY_FIELD in signature[:1] else rules
        totals, groups = Counter[str](), dict[object, Group]()
        for rule, evidence in rules:
            totals[rule.role] += evidence.weight  # type: ignore[assignment]
        words = ragged([self._vocabulary.encode(rule.tokens) for rule, _ in rules])
        for (rule, evidence), fluency in zip(rules, _fluencies(self._language_model, words).tolist(), strict=True):
            key = rule.role, rule.facts, rule.types, rule.follows, rule.host, rule.subject
            entry = Entry(
                rule, evidence, math.log(evidence.weight / totals[rule.role]), math.log1p(totals[rule.role]), fluency
            )
            groups.setdefault(key, Group(rule.facts, rule.types, [])).entries.append(entry)
        return list(groups.values())


def _widely_used(rules: list[tuple[SentenceRule, Evidence]], signature: str) -> list[tuple[SentenceRule, Evidence]]:
    """A rule for any field counts once for each field that it was met with. One for a class of names needs several."""
    most = Counter[str]()
    for rule, evidence in rules:
        most[rule.role] = max(most[rule.role], len(evidence.seen))
    least = _FIELDS_OF_A_CLASS if "…" in signature else 1
    return [
        (rule, own._replace(weight=len(own.seen) ** 2, opening=len(own.seen) ** 2 * own.opening / own.weight))
        for rule, own in rules
        if len(own.seen) >= max(least, _WIDE_USE * most[rule.role], _WIDE_USE**2 * max(most.values()))
    ]


@kernel
def _fluencies(language_model: NgramCache, phrases: Ragged) -> Floats:
    found = np.zeros(len(phrases.first) - 1)
    for number in range(len(found)):
        words = phrases.values[phrases.first[number] : phrases.first[number + 1]]
        for position in range(len(words)):
            found[number] += score_word(language_model, words, position)
    return found
