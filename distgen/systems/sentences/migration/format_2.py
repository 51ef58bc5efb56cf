"""The rules and the discourse of a sentence grammar, as format 2 stored them."""

import json
from collections.abc import Iterator
from typing import NamedTuple

import pyarrow as pa

from distgen.systems.sentences.rules import History, Said

PRONOUN, FIELD_NAME = "\x07", "\x08"  # tokens: for the entity last spoken of, and in a rule for any field
ARTICLE = "article"  # the style of a slot whose entity brings its own article
STAND_IN = "\u1401"  # a letter without case, which stands for a slot while the tokens around it are joined


class OldRule(NamedTuple):
    """A rule whose words are the tokenizer's tokens. The members that `SentenceRule` has too mean the same."""

    role: str
    facts: tuple[Said, ...]
    types: tuple[str, ...]
    tokens: tuple[str, ...]
    slots: tuple[tuple[int, str], ...]  # the node and the style of each
    ending: tuple[str, ...]
    follows: str
    host: int
    subject: int
    stem: str
    is_coordinated: bool
    idle: int  # words that are neither common nor tied to its facts


class Entity(NamedTuple):
    wording: str
    has_article: bool
    pronoun: str
    kind: int


class OldDiscourse(NamedTuple):
    """What format 3 divides between its discourse, its style and its evidence."""

    texts: int
    said: dict[str, list[int]]  # by symbol: the texts that say it, and those that have it
    before: dict[str, int]
    topics: list[str]
    verbs: list[str]
    openers: list[str]  # the first tokens of texts
    descriptive: list[str]  # the acts whose texts make statements about their topic
    plain_acts: list[str]
    comma: list[str]  # tokens, as are the next three
    conjunction: list[str]
    stop: list[str]
    last_stop: list[str]
    language: str
    article: str
    entities: dict[str, Entity]
    articled: dict[str, bool]  # by a name's first or last word
    kinds: list[dict[str, float]]
    kind_pronouns: list[str]
    word_kinds: dict[str, list[int]]  # words that were met with few kinds of subject
    private: list[str]  # words that were met with hardly any subjects
    typical: dict[str, list[str]]  # the predicates that such a word is usual for
    shunned: dict[str, list[str]]  # by a predicate and a kind: words that only other kinds have for it


def read_discourse(content: bytes) -> OldDiscourse:
    stored = json.loads(content)
    entities = {name: Entity(**entity) for name, entity in stored["entities"].items()}
    return OldDiscourse(**stored | {"entities": entities})


def read_rules(table: pa.Table) -> Iterator[tuple[OldRule, History]]:
    for row in table.to_pylist():
        role, facts, types, tokens, slots, ending, *rest = json.loads(row["rule"])
        said = tuple(map(Said._make, facts))
        rule = OldRule(role, said, tuple(types), tuple(tokens), tuple(map(tuple, slots)), tuple(ending), *rest)
        history = History(
            support=row["support"],
            weight=row["count"],
            opening=row["opening"],
            place=row["place"],
            seen=frozenset(row["seen"]),
            priority=row["priority"],
            consensus=row["consensus"],
        )
        yield rule, history
