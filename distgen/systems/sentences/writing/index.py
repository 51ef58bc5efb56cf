"""The stored rules, looked up by the facts that they say. A signature's rules are read when first asked for."""

import itertools
import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator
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
    Condition,
    History,
    Said,
    SentenceRule,
    rules_of,
)
from distgen.text.language_model import NgramCache, score_word
from distgen.text.vocabulary import Vocabulary

Rules = list[tuple[SentenceRule, History]]

_FIELDS_OF_A_CLASS = 3  # that a rule must be met with, to be the one for names of their class
_WIDE_USE = 0.25  # of the fields that the most widely used rule was met with


class Entry(NamedTuple):
    rule: SentenceRule
    history: History
    share: float = 0.0  # the log of its share among the rules for the same facts
    total: float = 0.0  # the log of their count
    fluency: float = 0.0  # the log10 probability of its words, without those before them
    new_facts: float = 0.0  # a fact that other sentences may say too counts half


class Group(NamedTuple):
    """Rules that bind the same facts in the same way, and can stand in the same places."""

    role: str
    facts: tuple[Said, ...]
    types: tuple[str, ...]
    conditions: tuple[Condition, ...]
    entries: list[Entry]


class RuleIndex:
    def __init__(
        self, table: pa.Table, language_model: NgramCache, vocabulary: Vocabulary, may_repeat: Callable[[str], bool]
    ) -> None:
        self._table, self._language_model, self._vocabulary = table, language_model, vocabulary
        self._may_repeat = may_repeat
        self._rows, self._prefixes, start = dict[str, tuple[int, int]](), set[str](), 0
        for signature, rows in itertools.groupby(table["signature"].to_pylist()):
            size = len(list(rows))
            self._rows[signature] = start, size
            self._prefixes.update(itertools.accumulate(signature.split("\n"), "{}\n{}".format))
            start += size

    def signatures(self, symbols: Iterable[str]) -> Iterator[str]:
        """Those that need no other symbols than these, nor any more often."""
        available = sorted(symbols)

        def extend(prefix: str, start: int) -> Iterator[str]:
            for place in range(start, len(available)):
                longer = f"{prefix}\n{available[place]}" if prefix else available[place]
                is_repeat = place > start and available[place] == available[place - 1]
                if longer in self._prefixes and not is_repeat:
                    if longer in self._rows:
                        yield longer
                    yield from extend(longer, place + 1)

        return extend("", 0)

    def groups(self, signature: str) -> list[Group]:
        rules, totals, groups = self._rules(signature), defaultdict[str, float](float), dict[object, Group]()
        for rule, history in rules:
            totals[rule.role] += history.weight
        words = ragged([self._vocabulary.encode(part.key for part in rule.parts) for rule, _ in rules])
        for (rule, history), fluency in zip(rules, _fluencies(self._language_model, words).tolist(), strict=True):
            binding = rule.role, rule.facts, rule.types, rule.conditions
            key = *binding, rule.follows, rule.host, rule.subject, history.opening > 0
            repeatable = sum(fact.may_repeat or self._may_repeat(fact.predicate) for fact in rule.facts)
            share, total = math.log(history.weight / totals[rule.role]), math.log1p(totals[rule.role])
            entry = Entry(rule, history, share, total, fluency, len(rule.facts) - repeatable / 2)
            groups.setdefault(key, Group(*binding, [])).entries.append(entry)
        return list(groups.values())

    def _rules(self, signature: str) -> Rules:
        rules = list(rules_of(self._table.slice(*self._rows[signature]))) if signature in self._rows else []
        symbols = signature.split("\n")
        if not any(symbol.startswith(ANY_FIELD) for symbol in symbols):
            return rules
        general = "\n".join(ANY_FIELD if symbol.startswith(ANY_FIELD) else symbol for symbol in symbols)
        return _for_any_field(rules, self._rules(general) if "…" in signature else None)


def _for_any_field(rules: Rules, general: Rules | None) -> Rules:
    """The sentence that was met with most fields, and the widely met ones that add a predicate to their subject.

    A sentence that has the words of a more widely met one, with its entities exchanged, is a slip of its writers.
    The rules for a class of names count only where the commonest `general` sentence is unusual for that class.
    """
    ranked = sorted(rules, key=lambda pair: (-len(pair[1].seen), -pair[1].weight, len(pair[0].parts)))
    sentences: dict[tuple[str, ...], tuple[SentenceRule, History]] = {}
    for rule, history in ranked:
        if rule.role == SENTENCE and rule.host == NO_NODE:
            sentences.setdefault(_outline(rule), (rule, history))
    if not sentences:
        return []
    best, *others = sentences.values()
    most = len(best[1].seen)
    if general is not None:
        usual = max(
            (len(past.seen) for rule, past in rules if general and rule.parts == general[0][0].parts), default=0
        )
        if most < _FIELDS_OF_A_CLASS or 2 * usual >= most:
            return []
    wide = [best, *(pair for pair in others if len(pair[1].seen) >= _WIDE_USE * most)]
    tails = [_outline(rule)[1:] for rule, _ in wide if rule.subject != NO_NODE][:1]
    kept = [best, *(pair for pair in ranked if pair[0].role == PREDICATE and _outline(pair[0]) in tails)]
    return [(rule, past._replace(weight=len(past.seen), opening=len(past.seen) / 2)) for rule, past in kept]


def _outline(rule: SentenceRule) -> tuple[str, ...]:
    return tuple("" if part.is_slot else part.key for part in rule.parts)


@kernel
def _fluencies(language_model: NgramCache, phrases: Ragged) -> Floats:
    found = np.zeros(len(phrases.first) - 1)
    for number in range(len(found)):
        words = phrases.values[phrases.first[number] : phrases.first[number + 1]]
        for position in range(len(words)):
            found[number] += score_word(language_model, words, position)
    return found
