"""From one variant of a training sentence to its rule, whose nodes stand for any input's."""

import itertools
from collections.abc import Iterator, Sequence

from distgen.meaning.values import ACT, SUBJECT, Fact
from distgen.systems.sentences import traits
from distgen.systems.sentences.field_names import classes_of, namer
from distgen.systems.sentences.leads import with_leads
from distgen.systems.sentences.learning.contexts import Contexts
from distgen.systems.sentences.learning.cues import Cues
from distgen.systems.sentences.learning.cuts import Variant, has_inner_clause
from distgen.systems.sentences.learning.reading import Pieces, Reading, facts_of, keys_of
from distgen.systems.sentences.learning.syntax import subject_end
from distgen.systems.sentences.rules import (
    EDGE,
    MODIFIER,
    NO_NODE,
    SENTENCE,
    Condition,
    Mixup,
    Part,
    PartKind,
    Said,
    SentenceRule,
    is_slot_key,
)
from distgen.systems.sentences.style import Style
from distgen.systems.sentences.traits import TraitReader, fields_of, trait
from distgen.values.document import Document
from distgen.values.glossary import Glossary

_SHORT = 3  # letters of a word that is taken for a function word, however rare
_COMMON = 0.1  # of all sentences have a word that would suit any field
_SAFE_CUT = 0.1  # the risk of a cut, up to which its result may serve for any field
_NOTABLE = 0.01  # a smaller doubt about a slot is not kept


class Nodes(dict[int, int]):
    """Numbers values and records afresh, in the order in which a rule meets them."""

    def __missing__(self, node: int) -> int:
        if node == NO_NODE:
            return node
        earlier = sum((other < 0) == (node < 0) for other in self)
        self[node] = ~earlier if node < 0 else earlier
        return self[node]


class Abstracter:
    def __init__(self, glossary: Glossary, style: Style, contexts: Contexts, cues: Cues) -> None:
        self._known, self._style, self._contexts, self._cues = glossary.known, style, contexts, cues
        self._syntax, self._traits = style.syntax, TraitReader(glossary, style)
        self._name_of = namer(set(glossary.words))

    def rule(self, document: Document, reading: Reading, variant: Variant) -> tuple[SentenceRule, list[Mixup]] | None:
        """The rule and the doubts about its slots; None if the variant says nothing, or speaks of unnamed entities."""
        pieces, keys = variant.pieces, keys_of(variant.pieces)
        numbers = [*facts_of(pieces), *(reading.whole if variant.role == SENTENCE else ())]
        facts = sorted((document.facts[number] for number in numbers), key=lambda fact: max(0, ~fact.subject))
        host = self._host(facts, variant) if document.is_triples and facts else NO_NODE
        if host is None or not facts:
            return None
        nodes, conditions = Nodes(), self._conditions(document, pieces, facts)
        implied = {name for condition in conditions for name in fields_of(condition.trait)}
        implied |= {name for piece in pieces if piece.part.is_slot for name in self._operands(piece.part)}
        slotted = {piece.part.node for piece in pieces if piece.part.is_slot}
        said = []
        for fact in facts:
            value = document.values[fact.value]
            is_any = fact.value in slotted or (fact.predicate in implied and value.amount != 0)
            is_asked = fact.predicate == ACT and all(not document.values[other.value].is_literal for other in facts)
            own = "" if is_any else value.name
            said.append(Said(nodes[fact.subject], fact.predicate, nodes[fact.value], own, is_asked and len(facts) > 1))
        parts = [self._part(document, part, nodes) for _, part in with_leads([p.part for p in pieces], self._style)]
        if None in parts:
            return None
        if host != NO_NODE and variant.role == SENTENCE:
            parts[0] = Part(PartKind.PRONOUN, "it", "")

        roles = {nodes[fact.subject]: document.values[fact.value].role for fact in facts if fact.subject < 0}
        is_entity = host != NO_NODE and is_slot_key(variant.follows)
        rule = SentenceRule(
            variant.role,
            tuple(said),
            types=tuple(roles[node] for node in sorted(roles, reverse=True)),
            parts=tuple(filter(None, parts)),
            ending=reading.ending if variant.role == SENTENCE else "",
            conditions=tuple(condition._replace(record=nodes[condition.record]) for condition in conditions),
            follows=f"{{{SUBJECT}}}" if is_entity and "\n" not in variant.follows else variant.follows,
            host=nodes[host],
            subject=nodes[self._subject(variant, facts, host)],
            is_coordinated=any(
                before in self._syntax.conjunctions and key in self._syntax.verbs
                for before, key in itertools.pairwise(keys)
            ),
        )
        return rule, list(self._mixups(document, pieces, nodes))

    def for_any_field(
        self, document: Document, reading: Reading, rule: SentenceRule, variant: Variant
    ) -> Iterator[SentenceRule]:
        """A rule that says one fact by its field's name and common words would serve for any field."""
        numbers = [*facts_of(variant.pieces), *(reading.whole if variant.role == SENTENCE else ())]
        facts = [document.facts[number] for number in numbers]
        facts = [fact for fact in facts if fact.predicate not in (ACT, *self._syntax.topics)]
        if len(facts) != 1 or variant.role == MODIFIER or rule.conditions or variant.risk > _SAFE_CUT:
            return
        predicate, value = facts[0].predicate, document.values[facts[0].value]
        name, keys = self._name_of(predicate, value), [part.key for part in rule.parts]
        wanted = [word.lower() for word in name]
        if not value.is_literal and len(met := [key for key in keys if key in wanted]) == 1:
            wanted = met  # "on Linux?" asks for has_linux_release
        start = next((n for n in range(len(keys)) if keys[n : n + len(wanted)] == wanted), None)
        said = next(said for said in rule.facts if said.predicate == predicate)
        if start is None or (said.value and value.is_literal) or len(" ".join(wanted)) <= _SHORT:
            return
        named = Part(PartKind.FIELD_NAME, "field's name", rule.parts[start].space)
        parts = [*rule.parts[:start], named, *rule.parts[start + len(wanted) :]]
        if value.is_literal and not all(self._is_common(part.key) for part in parts if part.kind is PartKind.WORD):
            return
        general = tuple(part._replace(text="") if part.is_slot and part.text == predicate else part for part in parts)
        for wildcard in classes_of(name, value):
            own = said._replace(predicate=wildcard, value="")
            yield rule._replace(facts=tuple(own if other == said else other for other in rule.facts), parts=general)

    def _is_common(self, key: str) -> bool:
        return len(key) <= _SHORT or (self._contexts.rate(key, EDGE) >= _COMMON and key not in self._syntax.topics)

    def _operands(self, slot: Part) -> tuple[str, ...]:
        derivation = self._known.derivation(slot.text)
        return derivation.operands if derivation else ()

    def _part(self, document: Document, part: Part, nodes: Nodes) -> Part | None:
        """A slot with its rule's node: that of its value, or of its record if it is derived."""
        if not part.is_slot:
            return part._replace(node=NO_NODE)
        node = ~document.values[part.node].record if self._operands(part) else part.node
        return part._replace(node=nodes[node]) if node in nodes else None

    def _conditions(self, document: Document, pieces: Pieces, facts: Sequence[Fact]) -> list[Condition]:
        """A sentence holds only for the order in which it was seen with two numbers that it has or compares."""
        if not self._traits.pairs:
            return []
        conditions, cued = [], self._cues.orders(pieces)
        derived = {name for piece in pieces if piece.part.is_slot for name in self._operands(piece.part)}
        for record in dict.fromkeys(fact.subject for fact in facts):
            fields = derived | {fact.predicate for fact in facts if fact.subject == record}
            outcomes = self._traits.of_record(document.values[: len(document.facts)], ~record)
            for pair in self._traits.pairs:
                name = trait(traits.ORDER, *pair)
                is_implied = any(self._is_worded(document, pieces, field) for field in pair)
                has_both = fields.issuperset(pair) and name in self._style.compared
                if name in outcomes and (has_both or name in cued or is_implied):
                    conditions.append(Condition(record, name, outcomes[name]))
        return conditions

    def _is_worded(self, document: Document, pieces: Pieces, field: str) -> bool:
        """Whether words alone say a number other than zero, which they can only do by comparing it."""
        cues = (document.values[piece.fact] for piece in pieces if piece.is_anchor and not piece.part.is_slot)
        return any(value.kind == field and value.amount for value in cues)

    def _host(self, facts: Sequence[Fact], variant: Variant) -> int | None:
        """The one entity that the variant speaks of without naming it. None if its words cannot stand for that."""
        unnamed = {fact.subject for fact in facts} - {piece.part.node for piece in variant.pieces}
        if not unnamed:
            return NO_NODE if variant.role == SENTENCE else None
        host = unnamed.pop()
        if unnamed:
            return None
        if variant.role == SENTENCE:
            return host if variant.pieces[0].part.key in self._syntax.pronouns else None
        return host if host == variant.host else None

    def _subject(self, variant: Variant, facts: Sequence[Fact], host: int) -> int:
        """The entity or record that a further predicate would be about, if that is clear."""
        keys = keys_of(variant.pieces)
        verb = subject_end(self._syntax, keys) if variant.role == SENTENCE else 0
        if (variant.role == SENTENCE and not verb) or has_inner_clause(self._style, [EDGE, *keys][verb + 1 :]):
            return NO_NODE
        if facts[0].subject < 0:
            return facts[0].subject if len({fact.subject for fact in facts}) == 1 else NO_NODE
        return next((piece.part.node for piece in variant.pieces[:verb] if piece.part.is_slot), host)

    def _mixups(self, document: Document, pieces: Pieces, nodes: Nodes) -> Iterator[Mixup]:
        for piece in pieces if not document.is_triples else ():
            for mention, _ in piece.items[:1]:
                if mention.doubt >= _NOTABLE and piece.part.node in nodes:
                    rival = document.values[mention.rival].kind
                    yield Mixup(nodes[piece.part.node], rival, round(mention.doubt, 3))
