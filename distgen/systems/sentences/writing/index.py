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
from distgen.systems.sentences.rules import (
    ANY_FIELD,
    NO_NODE,
    PREDICATE,
    SENTENCE,
    Evidence,
    Said,
    SentenceRule,
    rules_of,
)
from distgen.text.language_model import NgramCache, score_word
from distgen.text.vocabulary import Vocabulary
from distgen.values.slotting import SLOT, is_slot

Rules = list[tuple[SentenceRule, Evidence]]
_FIELDS_OF_A_CLASS = 3
_WIDE_USE = 0.25  # of the fields that the most widely used rule was met with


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

    def _rules(self, signature: str) -> Rules:
        rules = list(rules_of(self._table.slice(*self._rows[signature]))) if signature in self._rows else []
        symbols = signature.split("\n")
        if not any(own.startswith(ANY_FIELD) for own in symbols):
            return rules
        general = "\n".join(ANY_FIELD if own.startswith(ANY_FIELD) else own for own in symbols)
        return _for_any_field(rules, self._rules(general) if "…" in signature else None)

    def _groups(self, signature: str) -> Sequence[Group]:
        rules = self._rules(signature)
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


def _for_any_field(rules: Rules, general: Rules | None) -> Rules:
    """The sentence that was met with most fields, and the widely met ones that add a predicate to their subject.

    A sentence that has the words of a more widely met one, with its entities exchanged, is a slip of its writers.
    The rules for a class of names count only where the commonest `general` sentence is unusual for that class.
    """
    ranked = sorted(rules, key=lambda own: (-len(own[1].seen), own[0].idle, own[1].support))
    sentences: dict[tuple[str, ...], tuple[SentenceRule, Evidence]] = {}
    for rule, evidence in (own for own in ranked if own[0].role == SENTENCE and own[0].host == NO_NODE):
        sentences.setdefault(tuple(SLOT if is_slot(token) else token for token in rule.tokens), (rule, evidence))
    if not sentences:
        return []
    best, *others = sentences.values()
    most = len(best[1].seen)
    usual = sum(len(evidence.seen) for rule, evidence in rules if general and rule.tokens == general[0][0].tokens)
    if general is not None and (most < _FIELDS_OF_A_CLASS or 2 * usual >= most):
        return []
    wide = [own for own in others if len(own[1].seen) >= _WIDE_USE * most]
    tails = [rule.tokens[1:] for rule, _ in (best, *wide) if rule.subject != NO_NODE][:1]
    kept = [best, *(own for own in ranked if own[0].role == PREDICATE and own[0].tokens in tails)]
    return [(rule, own._replace(weight=len(own.seen), opening=len(own.seen) / 2)) for rule, own in kept]


@kernel
def _fluencies(language_model: NgramCache, phrases: Ragged) -> Floats:
    found = np.zeros(len(phrases.first) - 1)
    for number in range(len(found)):
        words = phrases.values[phrases.first[number] : phrases.first[number + 1]]
        for position in range(len(words)):
            found[number] += score_word(language_model, words, position)
    return found
