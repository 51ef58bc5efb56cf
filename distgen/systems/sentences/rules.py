"""Sentence rules: a whole sentence, or a phrase that can continue one, with the facts that it says."""

import functools
import json
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import pyarrow as pa

from distgen.meaning.values import Fact, Value
from distgen.runtime.storage import store
from distgen.values.glossary import stable_hash
from distgen.values.slotting import is_slot

RULES = "sentences.arrow"
SENTENCE, PREDICATE, ITEM, MODIFIER = "sentence", "predicate", "item", "modifier"  # the roles of a rule
ATTESTED, COMPOSED, GUESSED = range(3)  # its support
PRONOUN, FIELD_NAME = "\x07", "\x08"  # tokens: for the entity last spoken of, and in a rule for any field
ARTICLE = "article"  # the style of a slot whose entity brings its own article
PLAIN = "plain"  # and that of a slot for the value itself, whatever texts call it
ANY_FIELD = "*"  # begins the predicate of a rule for any field
CORRECTION, TEMPLATE = 1, 20  # the priorities of a corrected row's rules, and of a user's own
NO_NODE = -(10**6)


class Said(NamedTuple):
    """A fact of a rule. Nodes from 0 up are values, and those from ~0 down are records."""

    subject: int
    predicate: str
    node: int
    value: str = ""  # the one value that the rule's words say, if it has no slot for it
    is_repeatable: bool = False  # another sentence may say it too, as with a name

    @property
    def symbol(self) -> str:
        return symbol_of(self.predicate, self.value)


class SentenceRule(NamedTuple):
    role: str
    facts: tuple[Said, ...]
    types: tuple[str, ...]  # of its records; the empty string fits any
    tokens: tuple[str, ...]
    slots: tuple[tuple[int, str], ...]  # the node and the style of each
    ending: tuple[str, ...] = ()  # the marks that close a sentence
    follows: str = ""  # of an item, the word that it completes; of a modifier, the words that it continues
    host: int = NO_NODE  # the node that it speaks of without naming it
    subject: int = NO_NODE  # of a sentence, if further predicates can be joined to it
    stem: str = ""  # the word whose object it ends with, if further items can be joined to that
    is_coordinated: bool = False  # it has joined predicates already
    idle: int = 0  # words that are neither common nor tied to its facts

    @property
    def signature(self) -> str:
        return "\n".join(sorted(fact.symbol for fact in self.facts))


class Evidence(NamedTuple):
    """What training shows of one rule."""

    support: int
    weight: float  # its count; derived sentences count for less than attested ones
    opening: float  # of that weight, as a text's first sentence
    place: str  # of an example that has it
    seen: frozenset[int]  # hashes of the facts that it was met with
    consensus: float = 0.0  # known once the rules are merged
    priority: int = 0  # of a rule that a user gave

    def __add__(self, other: "Evidence") -> "Evidence":  # type: ignore[override]
        best = min(self, other, key=lambda own: (own.support, own.place))
        counts = self.weight + other.weight, self.opening + other.opening
        return Evidence(
            best.support, *counts, best.place, self.seen | other.seen, 0.0, max(self.priority, other.priority)
        )


SCHEMA = pa.schema(
    [
        ("signature", pa.string()),
        ("rule", pa.string()),  # JSON
        ("support", pa.int8()),
        ("count", pa.float64()),
        ("opening", pa.float64()),
        ("place", pa.string()),
        ("seen", pa.list_(pa.int64())),
        ("consensus", pa.float64()),
        ("priority", pa.int8()),
    ]
)


def symbol_of(predicate: str, value: str) -> str:
    return f"{predicate}\t{value}" if value else predicate


def context_of(words: Sequence[str]) -> str:
    """What a modifier continues: the last slot with the words after it, or else the last two words."""
    start = max((n for n, word in enumerate(words) if is_slot(word)), default=-1)
    return "\n".join(words[start:] if start >= max(0, len(words) - 3) else words[-2:])


def fact_hash(fact: Fact, values: Sequence[Value]) -> int:
    return _hash(values[fact.subject].name if fact.subject >= 0 else "", fact.predicate, values[fact.value].name)


@functools.lru_cache(maxsize=1 << 16)
def _hash(*parts: str) -> int:
    return stable_hash("\n".join(parts))


def table_of(rules: Iterable[tuple[SentenceRule, Evidence]]) -> pa.Table:
    rows = [(rule.signature, json.dumps(rule), *own[:4], sorted(own.seen), *own[5:]) for rule, own in rules]
    return store.table_of(rows, SCHEMA)


def rules_of(table: pa.Table | pa.RecordBatch) -> Iterator[tuple[SentenceRule, Evidence]]:
    for _, rule, support, count, opening, place, seen, *rest in zip(*table.to_pydict().values(), strict=True):
        yield read_rule(rule), Evidence(support, count, opening, place, frozenset(seen), *rest)


def read_rule(written: str) -> SentenceRule:
    role, facts, types, tokens, slots, ending, *rest = json.loads(written)
    parts = tuple(Said(*fact) for fact in facts), tuple(types), tuple(tokens), tuple(map(tuple, slots)), tuple(ending)
    return SentenceRule(role, *parts, *rest)
