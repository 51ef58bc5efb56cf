"""Choosing the phrases for an input: the few best rules for each set of its facts, and a last resort for each fact."""

import functools
import itertools
import math
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from distgen.meaning.values import ACT
from distgen.systems.sentences.alternations import Alternator
from distgen.systems.sentences.field_names import classes_of, namer
from distgen.systems.sentences.forms import Forms
from distgen.systems.sentences.rules import MODIFIER, NO_NODE, SENTENCE, cost_of, symbol_of
from distgen.systems.sentences.writing import fallbacks, weighting
from distgen.systems.sentences.writing.content import Content, Corpus, bits
from distgen.systems.sentences.writing.filling import Filling
from distgen.systems.sentences.writing.index import Entry, Group, RuleIndex
from distgen.systems.sentences.writing.judging import Judge
from distgen.systems.sentences.writing.matching import Binding, bindings
from distgen.systems.sentences.writing.phrases import Phrase
from distgen.systems.sentences.writing.realising import Candidate, Realiser
from distgen.systems.sentences.writing.wordings import Wordings

_ALL_SIGNATURES = 40  # of an input, before any is passed over
_SIGNATURES_EACH = 2  # that are then kept for a fact, of each size
_MOST_BINDINGS = 24  # of one group of rules
_MOST_TRIED, _TRIED_IF_SAFE = 30, 5  # rules of a group, for one binding; and once one of them is safe
_KEPT = 2  # of those
_MOST_GROUPS = 4  # with a safe phrase, for one set of facts in one role
_SAFE = 0.1  # the cost of a phrase, up to which no other need be looked for


class Ranked(NamedTuple):
    """A group of rules, the most promising first."""

    group: Group
    candidates: list[Candidate]


class Binder:
    def __init__(self, index: RuleIndex, corpus: Corpus, judge: Judge, forms: Forms, weights: Sequence[float]) -> None:
        self._index, self._corpus, self._judge, self._forms, self._weights = index, corpus, judge, forms, weights
        self._wordings, self._alternator = Wordings(corpus), Alternator(corpus.style, corpus.glossary.known.language)
        self._name_of = namer(set(corpus.glossary.words))
        self._ranked = functools.lru_cache(maxsize=1 << 13)(self._rank)

    def phrases(self, content: Content) -> list[Phrase]:
        filling = Filling(content, self._judge, self._forms, self._wordings, self._alternator)
        realiser = Realiser(content, self._judge, filling, self._weights)
        found = [
            phrase for signature in self._promising(content) for phrase in self._bound(signature, content, realiser)
        ]
        named = sum(content.topics.values())
        safe = (phrase for phrase in found if phrase.entry.rule.role == SENTENCE and phrase.cost < 3 * _SAFE)
        alone = {bits(phrase.facts) & ~named for phrase in safe}
        for number, fact in enumerate(content.facts):
            if 1 << number & content.required & ~content.given:
                name = self._name_of(fact.predicate, content.values[fact.value])
                if not 1 << number & named and 1 << number not in alone:
                    found += self._for_any_field(content, realiser, number, name)
                found += self._made_up(realiser, *fallbacks.bare(content, number, name))
        return found

    def _worth(self, phrase: Phrase) -> float:
        return phrase.score + self._weights[weighting.RISK] * phrase.cost

    def _promising(self, content: Content) -> list[str]:
        """The sets of facts with rules: all small ones, and for each fact the large ones whose best rule gains most."""
        every = list(self._index.signatures(content.symbols()))
        if len(every) <= _ALL_SIGNATURES or content.is_triples or content.in_sequence:
            return every
        topics = self._corpus.style.syntax.topics
        fields = {own: [symbol.partition("\t")[0] for symbol in own.split("\n")] for own in every}
        others = {signature: [field for field in fields[signature] if field not in topics] for signature in every}
        promises = {signature: self._ranked(signature)[0].candidates[0].promise for signature in every}
        best_each: dict[str, float] = {}
        for signature, said in others.items():
            for field in said:
                best_each[field] = max(promises[signature] / len(said), best_each.get(field, -math.inf))
        gains = {own: promises[own] - sum(best_each[field] for field in others[own]) for own in every}
        kept, taken = [], Counter[tuple[str, int, int]]()
        for signature in sorted(every, key=lambda signature: -gains[signature]):
            keys = [(field, len(others[signature]), len(fields[signature])) for field in others[signature]]
            if len(keys) <= 1 or any(taken[key] < _SIGNATURES_EACH for key in keys):
                kept.append(signature)
                taken.update(keys)
        return kept

    def _rank(self, signature: str) -> list[Ranked]:
        ranked = []
        for group in self._index.groups(signature):
            candidates = [Candidate(entry, self._judge, self._weights) for entry in group.entries]
            ranked.append(Ranked(group, sorted(candidates, key=lambda candidate: -candidate.promise)))
        return sorted(ranked, key=lambda own: -own.candidates[0].promise)

    def _bound(self, signature: str, content: Content, realiser: Realiser) -> Iterator[Phrase]:
        """Of the groups that say the same facts in the same role, only those up to the first few safe ones count."""
        safe = Counter[tuple[str, bool, frozenset[int]]]()
        most = _MOST_GROUPS * (3 if content.is_triples else 1)
        for group, candidates in self._ranked(signature):
            rule, history = candidates[0].entry[:2]
            is_loose = group.role == MODIFIER and not rule.follows
            if is_loose and (len(content.roles) > 1 or content.given):
                continue
            for binding in itertools.islice(bindings(group, content), _MOST_BINDINGS):
                key = group.role, history.opening > 0, frozenset(binding.facts)
                if safe[key] < most:
                    found = self._best(candidates, binding, content, realiser)
                    if any(phrase.cost < _SAFE for phrase in found):
                        safe[key] += 1
                    yield from found

    def _best(
        self, candidates: Sequence[Candidate], binding: Binding, content: Content, realiser: Realiser
    ) -> list[Phrase]:
        """Branch and bound: an input adds risks to a rule's promise, and helps only a rule that was met with it."""
        known = {content.row, *(content.hashes[number] for number in binding.facts)}
        found, tried = list[Phrase](), 0
        for candidate in candidates:
            if known.isdisjoint(candidate.entry.history.seen):
                is_beaten = len(found) >= _KEPT and candidate.promise <= self._worth(found[_KEPT - 1])
                has_safe = any(phrase.cost < _SAFE for phrase in found)
                if is_beaten or tried >= (_TRIED_IF_SAFE if has_safe else _MOST_TRIED):
                    continue
                tried += 1
            if phrase := realiser.phrase(candidate, binding):
                found = sorted([*found, phrase], key=lambda own: -self._worth(own))
        safest = min(found, key=lambda phrase: phrase.cost, default=None)
        return [phrase for rank, phrase in enumerate(found) if rank < _KEPT or phrase is safest]

    def _made_up(self, realiser: Realiser, entry: Entry, binding: Binding) -> list[Phrase]:
        phrase = realiser.phrase(Candidate(entry, self._judge, self._weights), binding, name=("",))
        return [phrase] if phrase else []

    def _for_any_field(self, content: Content, realiser: Realiser, number: int, name: tuple[str, ...]) -> list[Phrase]:
        """The rules that say a field by its name: those learned from names most like this one."""
        fact, value = content.facts[number], content.values[content.facts[number].value]
        begins_with_verb = len(name) > 1 and name[0] in self._corpus.style.syntax.verbs
        if content.is_triples and begins_with_verb:
            return self._made_up(realiser, *fallbacks.as_verb(content, number, name))
        if fact.predicate == ACT or value.kind in self._corpus.glossary.conventions.truths:
            return []
        if begins_with_verb and not value.is_literal:
            name = name[1:]
        topic = content.topics.get(fact.subject, 0)
        with_topic = [content.facts[topic.bit_length() - 1].predicate] if topic else []
        with_act = [symbol_of(ACT, value.role)] if content.acts[fact.subject] else []
        guess = fallbacks.no_sentence(fallbacks.ANY_FIELD_RISK, name)
        for wildcard in classes_of(name, value):
            choices = itertools.product(([], with_topic), ([], with_act))
            found = [
                phrase._replace(risks=(guess, *phrase.risks), cost=cost_of([guess]) + phrase.cost)
                for signature in sorted({"\n".join(sorted([wildcard, *topics, *acts])) for topics, acts in choices})
                for group, candidates in self._ranked(signature)
                for binding in bindings(group, content, {wildcard: [number]})
                for candidate in candidates[:_KEPT]
                if (phrase := realiser.phrase(candidate, binding, name))
            ]
            if any(phrase.entry.rule.role == SENTENCE and phrase.entry.rule.host == NO_NODE for phrase in found):
                return found
        return []
