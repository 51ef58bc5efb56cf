"""Sentence rules: a whole sentence, or a phrase that can continue one, with the facts that it says."""

import enum
import functools
import json
import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import pyarrow as pa

from distgen.meaning.values import Fact, Value
from distgen.runtime.storage import store
from distgen.values.glossary import stable_hash

RULES, EVIDENCE = "sentences.arrow", "evidence.arrow"
SENTENCE, PREDICATE, ITEM, MODIFIER = "sentence", "predicate", "item", "modifier"  # the roles of a rule
ATTESTED, COMPOSED, GUESSED = range(3)  # its support: a training sentence, cut from one, or called a guess by a user
ANY_FIELD = "*"  # begins the predicate of a rule for any field
CORRECTION, TEMPLATE = 1, 20  # the priorities of a corrected row's rules, and of a user's own
FLAGGED = 0.2  # the risk of a text beyond which it has a flag
NO_NODE = -(10**6)
EDGE = ""  # the key before a sentence's first part and after its last
MOST_SEEN = 64  # rows or triples that a rule remembers

_SLIGHT, _LEAST_SHARE = 0.16, 0.35  # a risk below the first counts for less, down to the second of itself


class PartKind(enum.IntEnum):
    WORD = 0  # or a mark of punctuation
    SLOT = 1
    PRONOUN = 2  # for the entity last spoken of
    FIELD_NAME = 3  # in a rule for any field


class Form(NamedTuple):
    """How a slot's value was written in the training sentence. Another value takes what evidence gives it."""

    lead: str = ""  # the article or preposition that goes with the value, and the space after it
    lost_start: str = ""  # a minus sign that words say instead, or a first word that fuses with the lead
    lost_end: str = ""  # the letters that inflection takes off, and those that it adds
    added_end: str = ""
    between: str = ""  # what joins the items of a list, and the last two; empty for the field's usual
    last: str = ""
    pattern: str = ""  # a rendering that a user gave


class Part(NamedTuple):
    """A word or a slot of a rule."""

    kind: PartKind
    text: str  # a word as it was written; the field of a slot
    space: str = " "  # before it
    node: int = NO_NODE  # the value of a slot, or the record of a derived one
    form: Form = Form()

    @property
    def is_slot(self) -> bool:
        return self.kind is PartKind.SLOT

    @property
    def key(self) -> str:
        """What statistics know it by. No word has braces around it."""
        return self.text.lower() if self.kind is PartKind.WORD else f"{{{self.text}}}"


class Said(NamedTuple):
    """A fact of a rule. Nodes from 0 up are values, and those from ~0 down are records."""

    subject: int
    predicate: str
    node: int
    value: str = ""  # the one value that the rule's words say, if no slot and no comparison says the fact
    may_repeat: bool = False  # another sentence may have said it already, whatever its field

    @property
    def symbol(self) -> str:
        return symbol_of(self.predicate, self.value)


class Condition(NamedTuple):
    """An outcome that a record must have, as the order of the two numbers that a sentence compares."""

    record: int
    trait: str
    outcome: str


class Risk(NamedTuple):
    """One way in which a text may be wrong."""

    probability: float
    reason: str  # in words for the text's reader

    @property
    def calibrated(self) -> float:
        """What it counts for. A slight risk is mostly its prior, and readings of tuning outputs find fewer faults."""
        return self.probability * min(1.0, max(_LEAST_SHARE, self.probability / _SLIGHT))


class Mixup(NamedTuple):
    """Two fields were worded alike in the training row, so a slot may belong to the other one."""

    node: int
    rival: str
    probability: float


class SentenceRule(NamedTuple):
    role: str
    facts: tuple[Said, ...]
    types: tuple[str, ...]  # of its records; the empty string fits any
    parts: tuple[Part, ...]
    ending: str = ""  # the marks that close a sentence and the space after them; empty for the corpus's usual
    conditions: tuple[Condition, ...] = ()
    follows: str = ""  # of an item, the word that it completes; of a modifier, the keys that it continues
    host: int = NO_NODE  # the node that it speaks of without naming it
    subject: int = NO_NODE  # of a sentence, if further predicates can be joined to it
    is_coordinated: bool = False  # it has joined predicates already

    @property
    def signature(self) -> str:
        return "\n".join(sorted(fact.symbol for fact in self.facts))

    @property
    def slots(self) -> list[Part]:
        return [part for part in self.parts if part.is_slot]


class History(NamedTuple):
    """What training shows of one rule."""

    support: int
    weight: float  # its count; a sentence that was cut from another counts for less
    opening: float  # of that weight, as a text's first sentence
    place: str  # of an example that has it
    seen: frozenset[int] = frozenset()  # hashes of the rows or triples that it was met with
    risks: tuple[Risk, ...] = ()  # that it has for any input, from the way in which it was found
    mixups: tuple[Mixup, ...] = ()
    unfound: frozenset[str] = frozenset()  # fields that its row had and its text was not seen to say
    after: frozenset[str] = frozenset()  # fields that the sentence before it said
    priority: int = 0  # of a rule that a user gave
    consensus: float = 0.0  # known once the rules are merged

    def merged(self, other: "History") -> "History":
        """A doubt stands only if every occurrence has it. The result does not depend on the order of merging."""
        safest = min(self, other, key=lambda history: (cost_of(history.risks), history.risks))
        return History(
            support=min(self.support, other.support),
            weight=self.weight + other.weight,
            opening=self.opening + other.opening,
            place=min((self.support, self.place), (other.support, other.place))[1],
            seen=frozenset(sorted(self.seen | other.seen)[:MOST_SEEN]),
            risks=safest.risks,
            mixups=min(self.mixups, other.mixups, key=lambda mixups: (len(mixups), mixups)),
            unfound=self.unfound & other.unfound,
            after=self.after & other.after,
            priority=max(self.priority, other.priority),
        )


SCHEMA = pa.schema(
    {
        "signature": pa.string(),
        "rule": pa.string(),  # JSON
        "support": pa.int8(),
        "count": pa.float64(),
        "opening": pa.float64(),
        "place": pa.string(),
        "seen": pa.list_(pa.int64()),
        "doubts": pa.string(),  # JSON: risks, mixups, unfound and after
        "priority": pa.int8(),
        "consensus": pa.float64(),
    }
)


def symbol_of(predicate: str, value: str) -> str:
    return f"{predicate}\t{value}" if value else predicate


def word(text: str, space: str = " ") -> Part:
    return Part(PartKind.WORD, text, space)


def written_keys(parts: Iterable[Part]) -> list[str]:
    """The keys of these parts as a training sentence had them, with the words of each lead before its slot."""
    return [key for part in parts for key in (*part.form.lead.lower().split(), part.key)]


def is_slot_key(key: str) -> bool:
    return len(key) > 1 and key[0] == "{" and key[-1] == "}"


def context_of(keys: Sequence[str]) -> str:
    """What a modifier continues: the last slot with the one or two words after it, or else the last two words."""
    slots = [position for position, key in enumerate(keys) if is_slot_key(key)]
    if slots and slots[-1] >= len(keys) - 3:
        return "\n".join(keys[slots[-1] :])
    return "\n".join(keys[-2:])


def cost_of(risks: Iterable[Risk]) -> float:
    """Risks add up as -log(1 - probability)."""
    return -sum(math.log1p(-risk.calibrated) for risk in risks)


def fact_hash(fact: Fact, values: Sequence[Value]) -> int:
    return _hash(values[fact.subject].name if fact.subject >= 0 else "", fact.predicate, values[fact.value].name)


def row_hash(facts: Iterable[Fact], values: Sequence[Value]) -> int:
    return _hash(*sorted(f"{fact.predicate}\t{values[fact.value].name}" for fact in facts))


@functools.lru_cache(maxsize=1 << 16)
def _hash(*parts: str) -> int:
    return stable_hash("\n".join(parts))


def table_of(rules: Iterable[tuple[SentenceRule, History]]) -> pa.Table:
    rows = []
    for rule, history in rules:
        doubts = history.risks, history.mixups, sorted(history.unfound), sorted(history.after)
        counts = history.support, history.weight, history.opening, history.place, sorted(history.seen)
        rows.append((rule.signature, _written(rule), *counts, json.dumps(doubts), history.priority, history.consensus))
    return store.table_of(rows, SCHEMA)


def rules_of(table: pa.Table | pa.RecordBatch) -> Iterator[tuple[SentenceRule, History]]:
    for _, rule, *counts, seen, doubts, priority, consensus in zip(*table.to_pydict().values(), strict=True):
        risks, mixups, unfound, after = json.loads(doubts)
        support, weight, opening, place = counts
        history = History(
            support,
            weight,
            opening,
            place,
            seen=frozenset(seen),
            risks=tuple(map(Risk._make, risks)),
            mixups=tuple(map(Mixup._make, mixups)),
            unfound=frozenset(unfound),
            after=frozenset(after),
            priority=priority,
            consensus=consensus,
        )
        yield _read(rule), history


def _written(rule: SentenceRule) -> str:
    """A word is stored as its text and space alone, since most parts are words."""
    parts = [part[1:3] if part.kind is PartKind.WORD else part for part in rule.parts]
    return json.dumps([*rule[:3], parts, *rule[4:]], ensure_ascii=False, separators=(",", ":"))


def _read(written: str) -> SentenceRule:
    role, facts, types, stored, ending, conditions, *rest = json.loads(written)
    parts = tuple(
        word(*part) if len(part) == 2 else Part(PartKind(part[0]), part[1], part[2], part[3], Form(*part[4]))
        for part in stored
    )
    return SentenceRule(
        role, tuple(map(Said._make, facts)), tuple(types), parts, ending, tuple(map(Condition._make, conditions)), *rest
    )
