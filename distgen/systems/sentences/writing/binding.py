"""Binding rules to the facts of an input."""

import functools
import itertools
import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from distgen.meaning.values import ACT
from distgen.systems.sentences.discourse import Discourse
from distgen.systems.sentences.field_names import classes_of, namer
from distgen.systems.sentences.rules import (
    GUESSED,
    ITEM,
    MODIFIER,
    NO_NODE,
    PREDICATE,
    PRONOUN,
    SENTENCE,
    TEMPLATE,
    SentenceRule,
    symbol_of,
)
from distgen.systems.sentences.writing.content import Content, last_word
from distgen.systems.sentences.writing.fallbacks import Fallbacks
from distgen.systems.sentences.writing.index import Entry, Group, RuleIndex
from distgen.systems.sentences.writing.phrases import ANY_FIELD, WEAK, Phrase, scored
from distgen.systems.sentences.writing.weighting import PHRASE_FEATURES
from distgen.values.agreement import Agreer, Draft, holds, items_of
from distgen.values.glossary import Glossary
from distgen.values.knowledge import Condition
from distgen.values.slotting import is_slot

_STATEMENT = "a statement in the act"
_ALL_SIGNATURES, _SIGNATURES = 30, 1  # of an input, before any is passed over; and kept for a fact, of each size
_MOST_BINDINGS = 24  # of one group of rules
_SCANNED, _SCANNED_TRIPLES = 5, 60  # rules of a group that are judged for the input at hand
_KEPT = 2  # of those
_GROUPS = {SENTENCE: 3, PREDICATE: 2, ITEM: 3, MODIFIER: 4, "loose": 1}  # for one set of facts


class Binder:
    def __init__(self, index: RuleIndex, glossary: Glossary, discourse: Discourse, weights: Sequence[float]) -> None:
        self._private = set(discourse.private)
        self._index, self._glossary, self._agreer = index, glossary, Agreer(glossary)
        self._weights, self._name_of = weights, namer(set(glossary.words))
        self._fallbacks = Fallbacks(glossary, weights)
        self._ranked: dict[int, tuple[Group, list[tuple[float, tuple[float, ...], Entry]]]] = {}
        self._ranked_groups = functools.lru_cache(maxsize=1 << 14)(self._rank_groups)
        self._outlook = functools.lru_cache(maxsize=1 << 14)(self._look_at)
        self._conditions = functools.lru_cache(maxsize=1 << 16)(self._list_conditions)

    def phrases(self, content: Content) -> list[Phrase]:
        """With a last resort for each required fact that no sure sentence says by itself."""
        found = [own for signature in self._promising(content) for own in self._bound(signature, content)]
        named = sum(content.topics.values())
        alone = {sum(1 << n for n in own.facts) for own in found if own.entry.rule.role == SENTENCE and not own.guesses}
        for number in range(len(content.facts)):
            bit = 1 << number
            if bit & content.required & ~content.given:
                is_sure = bit & named or any(own & ~named == bit for own in alone)
                found += [*self._any_field(content, number)] * (not is_sure) + [self._fallbacks.bare(content, number)]
        return found

    def _promising(self, content: Content) -> list[str]:
        """The sets of facts with rules: all small ones, and for each fact the large ones whose best rule gains most."""
        every = list(self._index.signatures(content.symbols()))
        if len(every) <= _ALL_SIGNATURES or content.is_triples:
            return every
        outlooks, taken = [self._outlook(signature, *content.topic_fields) for signature in every], Counter[object]()
        units: dict[str, float] = {}
        for score, fields in outlooks:
            units.update((own, max(score / len(fields), units.get(own, -math.inf))) for own in fields)
        gains = [score - sum(map(units.__getitem__, fields)) for score, fields in outlooks]
        kept = []
        for number in sorted(range(len(every)), key=lambda n: -gains[n]):
            fields = outlooks[number][1]
            keys = [(own, len(fields), "\n".join(content.topic_fields) in every[number]) for own in fields]
            if len(fields) <= 1 or any(taken[key] < _SIGNATURES for key in keys):
                kept.append(every[number])
                taken.update(keys)
        return kept

    def _look_at(self, signature: str, *topics: str) -> tuple[float, list[str]]:
        """The score of a signature's best rule, and its fields that name no record."""
        fields = [symbol.partition("\t")[0] for symbol in signature.split("\n")]
        return self._rank(self._ranked_groups(signature)[0])[0][0], [own for own in fields if own not in topics]

    def _bound(self, signature: str, content: Content) -> Iterator[Phrase]:
        """Of the groups that say the same facts in the same role, only the best few that fit are looked at."""
        taken = Counter[tuple[str, frozenset[int]]]()
        for group in self._ranked_groups(signature):
            role = group.entries[0].rule.role
            if role == MODIFIER and not group.entries[0].rule.follows:
                role = "loose"
                if len(content.roles) > 1 or content.given:
                    continue
            if not (content.is_triples or content.ambiguous) and any(
                own[0] == role and n >= _GROUPS[role] for own, n in taken.items()
            ):
                continue
            for facts, nodes in itertools.islice(_bindings(group, content, {}), _MOST_BINDINGS):
                if taken[role, frozenset(facts)] < _GROUPS[role] * (1 + 3 * content.is_triples):
                    found = self._best(group, content, facts, nodes)
                    taken[role, frozenset(facts)] += any(not own.guesses for own in found)
                    yield from found

    def _rank_groups(self, signature: str) -> list[Group]:
        return sorted(self._index.groups(signature), key=lambda group: -self._rank(group)[0][0])

    def _best(self, group: Group, content: Content, facts: tuple[int, ...], nodes: Mapping[int, int]) -> list[Phrase]:
        found, hashes, sure = [], [content.hashes[number] for number in facts], 0
        ranked = self._rank(group)[: _SCANNED_TRIPLES if content.is_triples else None]
        misfit = self._misfit(group, content, facts, nodes)
        for score, features, entry in ranked:
            tokens, doubt = self._worded(entry.rule, content, nodes, corrects=not sure)
            if entry.evidence.priority == TEMPLATE:
                found += self._given(Phrase(entry, tokens or entry.rule.tokens, nodes, facts, features, score), content)
                continue
            if tokens:
                same = sum(own in entry.evidence.seen for own in hashes)
                doubt = doubt or (self._private_word(entry.rule, content) if same < len(facts) else "")
                doubt = doubt or misfit or ("a shortened sentence" if entry.evidence.support == GUESSED else "")
                own = (*features[:-2], same, features[-1])
                score += same * self._weights[PHRASE_FEATURES - 2]
                found.append(Phrase(entry, tokens, nodes, facts, own, score, _cost(doubt), doubt))
                sure += not doubt
                if (sure == _SCANNED or len(found) == 2 * _SCANNED) and not content.is_triples:
                    break
        return sorted(found, key=lambda phrase: (phrase.guesses, -phrase.score))[:_KEPT]

    def _given(self, phrase: Phrase, content: Content) -> list[Phrase]:
        """A user's template is taken at its word, but needs a pronoun for its entity, and a statement's act."""
        roles = {content.roles[node] for node in phrase.nodes.values() if node < 0 and content.acts[node]}
        is_misplaced = "" in phrase.entry.rule.types and not roles <= {
            *content.discourse.descriptive,
            *content.discourse.plain_acts,
        }
        return [phrase] * (PRONOUN not in phrase.tokens and not is_misplaced)

    def _rank(self, group: Group) -> list[tuple[float, tuple[float, ...], Entry]]:
        if id(group) not in self._ranked:
            entries = [(*scored(entry, self._weights), entry) for entry in group.entries]
            self._ranked[id(group)] = (
                group,
                sorted(entries, key=lambda own: (own[2].evidence.support == GUESSED, -own[0])),
            )
        return self._ranked[id(group)][1]

    def _misfit(self, group: Group, content: Content, facts: Sequence[int], nodes: Mapping[int, int]) -> str:
        """A statement from another act, or a value that texts never put in a slot."""
        if group.entries[0].rule.role == MODIFIER and not group.entries[0].rule.follows:
            return "a phrase that was met after other words"
        for record, own in enumerate(group.types):
            act, is_statement = content.roles[nodes[~record]], group.entries[0].rule.role in (SENTENCE, PREDICATE)
            is_named = nodes[~record] in content.topics or act in content.discourse.plain_acts
            is_described = (is_named and act in content.discourse.descriptive) or not content.acts[nodes[~record]]
            if not own and is_statement and not is_described:
                return f"{_STATEMENT} {act}"
        for said, number in zip(group.facts, facts, strict=True) if not content.is_triples else ():
            value = content.values[content.facts[number].value]
            if not said.value and not self._glossary.fits_slot(value):
                return f"the wording of {value.name}"
        return ""

    def _worded(
        self, rule: SentenceRule, content: Content, nodes: Mapping[int, int], corrects: bool
    ) -> tuple[tuple[str, ...], str]:
        """The rule's tokens for this input, and any word that may not hold for it. No tokens if it cannot be used."""
        tokens = rule.tokens
        if content.last_words and not content.last_words.isdisjoint(tokens) and _stutters(rule, content, nodes):
            return (), ""
        if content.is_triples:
            pronoun = content.pronoun(nodes[rule.host]) if tokens[0] == PRONOUN else tokens[0]
            return ((pronoun, *tokens[1:]), self._foreign(rule, content, nodes)) if pronoun else ((), "")
        if all(holds(own, content.outcomes.get(own.trait)) for own in self._conditions(tokens)):
            return tokens, ""
        if not corrects:
            return (), ""
        slots = [(content.values[nodes[node]], content.wording(nodes[node], style)) for node, style in rule.slots]
        draft, clashes = self._agreer.corrected(Draft(tokens, slots, content.values))
        return tuple(draft.tokens), "".join(self._agreer.doubts(draft, clashes)[:1]) if clashes else ""

    def _list_conditions(self, tokens: tuple[str, ...]) -> list[Condition]:
        conditions = self._glossary.known.agreement.conditions
        return list({conditions[site] for _, _, site in items_of(tokens) if site in conditions})

    def _foreign(self, rule: SentenceRule, content: Content, nodes: Mapping[int, int]) -> str:
        """A word that training had only for other kinds of subject, as "dish" is for food."""
        discourse = content.discourse
        for said in rule.facts:
            shunned = discourse.shunned_words(said.predicate, content.kinds[nodes[said.subject]])
            if word := next((own for own in shunned if own in rule.tokens), ""):
                return f"'{word}' for {content.values[nodes[said.subject]].name}"
        for word in rule.tokens:
            if (kinds := discourse.word_kinds.get(word)) is not None:
                is_typical = any(said.predicate in discourse.typical.get(word, ()) for said in rule.facts)
                own = {content.kinds[nodes[said.subject]] for said in rule.facts}
                if own.isdisjoint(kinds) and not (is_typical and -1 in own):
                    return f"'{word}' for {content.values[nodes[rule.facts[0].subject]].name}"
        return ""

    def _private_word(self, rule: SentenceRule, content: Content) -> str:
        """A word that may be true only of the facts that it was met with."""
        usual = content.discourse.typical
        for word in self._private.intersection(rule.tokens):
            if not any(
                said.predicate in usual.get(word, ()) or word in self._name_of(said.predicate, content.values[0])
                for said in rule.facts
            ):
                return "a word that was met with other facts only"
        return ""

    def _any_field(self, content: Content, number: int) -> Iterator[Phrase]:
        """The rules that say a field by its name: those learned from names most like this one."""
        fact, value = content.facts[number], content.values[content.facts[number].value]
        name, topic = self._name_of(fact.predicate, value), content.topics.get(fact.subject, 0)
        if content.is_triples and len(name) > 1 and name[0] in content.discourse.verbs:
            yield self._fallbacks.as_verb(content, number, name)
            return
        name = name[1:] if not value.is_literal and len(name) > 1 and name[0] in content.discourse.verbs else name
        others = [content.facts[topic.bit_length() - 1].predicate] * bool(topic)
        acts = [symbol_of(ACT, value.role)] * bool(content.acts[fact.subject])
        for predicate in (
            classes_of(name, value)
            if fact.predicate != ACT and value.kind not in self._glossary.conventions.truths
            else ()
        ):
            signatures = {"\n".join(sorted([predicate, *own, *act])) for own in ([], others) for act in ([], acts)}
            found = [
                self._fallbacks.named(phrase, name)
                for signature in sorted(signatures)
                for group in self._index.groups(signature)
                for facts, nodes in _bindings(group, content, {predicate: [number]}, any_type=True)
                for phrase in self._best(group, content, facts, nodes)
            ]
            if any(own.entry.rule.role == SENTENCE and own.entry.rule.host == NO_NODE for own in found):
                yield from found
                return


def _cost(doubt: str) -> int:
    """A statement may be false within another act, as within one that finds no match."""
    return ANY_FIELD if doubt.startswith(_STATEMENT) else WEAK * bool(doubt)


def _stutters(rule: SentenceRule, content: Content, nodes: Mapping[int, int]) -> bool:
    """Whether the word after a slot would end its value too, as in "the Paisa region region"."""
    following = (after for token, after in itertools.pairwise((*rule.tokens, "")) if is_slot(token))
    pairs = zip(rule.slots, following, strict=True)
    return any(last_word(content.values[nodes[node]]) == word != "" for (node, _), word in pairs)


def _bindings(
    group: Group, content: Content, standing_for: Mapping[str, list[int]], any_type: bool = False
) -> Iterator[tuple[tuple[int, ...], dict[int, int]]]:
    """Each way to give the rule's facts different facts of the input, so that its nodes get different nodes."""

    def extend(facts: tuple[int, ...], nodes: dict[int, int]) -> Iterator[tuple[tuple[int, ...], dict[int, int]]]:
        if len(facts) == len(group.facts):
            yield facts, nodes
            return
        said = group.facts[len(facts)]
        for number in standing_for.get(said.predicate) or content.by_predicate.get(said.predicate, []):
            subject, _, value = content.facts[number]
            if number in facts or (said.value and said.value != content.values[value].name):
                continue
            own = {said.subject: subject, said.node: value} | nodes
            is_same = own[said.subject] == subject and own[said.node] == value and len(set(own.values())) == len(own)
            if is_same and (
                subject >= 0
                or group.types[~said.subject] in ("", content.roles[subject])
                or (any_type and not content.acts[subject])
            ):
                yield from extend((*facts, number), own)

    return extend((), {})
