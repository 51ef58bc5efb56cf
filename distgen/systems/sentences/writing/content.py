"""What a text has to say of one input: its facts, which of them are required, and the wording of each value."""

import functools
import json
from collections import Counter
from collections.abc import Container, Iterator, Sequence

from distgen.meaning.values import ACT, SUBJECT, Fact, Value
from distgen.systems.sentences.discourse import Discourse
from distgen.systems.sentences.rules import ARTICLE, PLAIN, fact_hash, symbol_of
from distgen.values import traits
from distgen.values.folding import fold
from distgen.values.glossary import Glossary
from distgen.values.renderings.dates import Date, moments
from distgen.values.renderings.lists import Joining
from distgen.values.renderings.patterns import by_pattern
from distgen.values.renderings.usage import render

MOST_FACTS = 60  # of one search, whose covers are the bits of an integer
_MOST_TRIPLES, _MOST_ALIKE = 12, 4  # likewise: triples, and records of one type; the ways to bind rules multiply
_SOMETIMES_SAID = 0.15  # as below, for a slot of an act, since an act has only what is meant to be said
_USUALLY_SAID = 0.5  # of the training texts say a fact that every text has to


class Content:
    """Of one part of an input. Its facts are numbered from 0, and sets of them are bits."""

    def __init__(
        self,
        glossary: Glossary,
        discourse: Discourse,
        values: Sequence[Value],
        facts: Sequence[Fact],
        obligatory: Container[str],
    ) -> None:
        self.glossary, self.discourse, self.values, self.facts = glossary, discourse, values, facts
        self.is_triples = facts[0].subject >= 0
        self.shares = [discourse.said_share(fact.predicate, values[fact.value]) for fact in facts]
        self.required = sum(
            1 << n for n, fact in enumerate(facts) if fact.predicate in obligatory or self._is_required(n)
        )
        self.last_words = {last_word(values[fact.value]) for fact in facts} - {""}
        self.hashes = [fact_hash(fact, values) for fact in facts]
        self.topics = {f.subject: 1 << n for n, f in enumerate(facts) if f.predicate in discourse.topics}
        self.topic_fields = sorted({fact.predicate for fact in facts}.intersection(discourse.topics))
        self.roles = {fact.subject: values[fact.value].role for fact in facts}
        acts = {values[fact.value].name: 1 << n for n, fact in enumerate(facts) if fact.predicate == ACT}
        self.acts = {record: acts.get(role, 0) for record, role in self.roles.items()}
        self.given = sum(bit for act, bit in acts.items() if act in discourse.plain_acts)  # any sentence says these
        alike = Counter(self.roles.values())
        self.ambiguous = {record for record, role in self.roles.items() if alike[role] > 1 and not self.is_triples}
        self.by_predicate: dict[str, list[int]] = {}
        for number, fact in enumerate(facts):
            self.by_predicate.setdefault(fact.predicate, []).append(number)

    def symbols(self) -> Iterator[str]:
        """A value that is overridden cannot be said in a rule's own words."""
        for fact in self.facts:
            yield fact.predicate
            if not self.glossary.is_overridden(value := self.values[fact.value]):
                yield symbol_of(fact.predicate, value.name)

    @functools.cached_property
    def outcomes(self) -> dict[str, str]:
        return traits.global_outcomes(self.values, self.glossary.known.kinds)

    @functools.cached_property
    def kinds(self) -> dict[int, int]:
        """Those of the subjects of triples."""
        own = {node: [fact.predicate for fact in self.facts if fact.subject == node] for node in self.roles}
        return {node: self.discourse.kind_of(self.values[node].name, predicates) for node, predicates in own.items()}

    def pronoun(self, node: int) -> str:
        """The one that texts had for this entity, or else have for nearly all of its kind."""
        entity, kind = self.discourse.entities.get(self.values[node].name), self.kinds[node]
        return (entity and entity.pronoun) or (self.discourse.kind_pronouns[kind] if kind >= 0 else "")

    def wording(self, node: int, style: str) -> str:
        value, glossary = self.values[node], self.glossary
        if style.startswith(":"):
            written = by_pattern(value.name, style[1:], self.discourse.language, glossary.tokenizer.decimal_comma)
            return written or self.wording(node, "")
        if style == PLAIN and not (self.is_triples or value.items):
            return glossary.rendered(*value.identity)
        if value.items:
            return glossary.say(value, Joining(*json.loads(style)) if style.startswith("[") else None)
        if not self.is_triples or glossary.is_overridden(value):
            return glossary.in_slot(value)
        entity = self.discourse.entities.get(value.name)
        usual, rendered = entity.wording if entity else "", self._rendered(value)
        lacks_accents = usual.lower() != rendered.lower() and fold(usual) == fold(rendered)
        return rendered if not usual or lacks_accents or (usual.isdigit() and moments(value.name)) else usual

    def article(self, node: int, style: str) -> list[str]:
        return [self.discourse.article] * (style == ARTICLE and self.discourse.has_article(self.values[node].name))

    def _rendered(self, value: Value) -> str:
        """An entity is written alike whatever its predicate, and so is a date."""
        kinds = self.glossary.known.kinds
        usages = (usage for kind in kinds.values() for usage in kind.usages)
        dates = (
            [usage for usage in usages if isinstance(usage.rendering, Date) and len(usage.rendering.fields) > 2]
            if moments(value.name)
            else []
        )

        name = self.glossary.rendered(SUBJECT, value.name)
        is_literal = value.amount is not None and value.kind in kinds
        return (value.amount is None and render(dates, name)) or (
            self.glossary.rendered(value.kind, value.name) if is_literal else name
        )

    def _is_required(self, number: int) -> bool:
        """A field that was not found is not thereby optional; but one value of a field that is found may be."""
        fact, value = self.facts[number], self.values[self.facts[number].value]
        said, count = self.discourse.said.get(fact.predicate, (1, 1))
        is_unfound = self.glossary.kind(value).is_unfound and 4 * said < count
        least = _SOMETIMES_SAID if ACT in self.discourse.said else _USUALLY_SAID
        return self.is_triples or not value.is_literal or self.shares[number] >= least or is_unfound


def last_word(value: Value) -> str:
    """Of a name of several words."""
    first, _, last = value.name.lower().replace("_", " ").rpartition(" ")
    return last if first and len(last) > 2 else ""


def parts_of(facts: Sequence[Fact], values: Sequence[Value]) -> Iterator[list[int]]:
    """The numbers of the facts, in runs that are small enough to search. A record is split only if it has to be."""
    part, alike, sizes = list[int](), Counter[str](), Counter(fact.subject for fact in facts)
    for number, fact in enumerate(facts):
        is_new = fact.subject < 0 and (not part or facts[part[-1]].subject != fact.subject)
        role, room = values[fact.value].role, (MOST_FACTS if fact.subject < 0 else _MOST_TRIPLES) - len(part)
        if part and (not room or (is_new and (alike[role] == _MOST_ALIKE or sizes[fact.subject] > room))):
            yield part
            part, alike = [], Counter()
        part.append(number)
        alike[role] += is_new
    yield part
