"""The best sequences of phrases that say each fact once: how phrases may follow each other, and the search."""

import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from distgen.compiled import Floats
from distgen.hypergraph.graph import FIRST_TAIL, NO_TAIL, Hypergraph, Rules, group_by_head
from distgen.hypergraph.search import search
from distgen.meaning.values import ACT, SUBJECT
from distgen.ragged import ragged, take
from distgen.systems.sentences.discourse import order_key
from distgen.systems.sentences.rules import ITEM, MODIFIER, NO_NODE, PREDICATE, PRONOUN, SENTENCE, TEMPLATE, context_of
from distgen.systems.sentences.writing import lattice
from distgen.systems.sentences.writing.content import Content
from distgen.systems.sentences.writing.lattice import ABOUT, END, HEAD, KEEP, PHRASE, STEM, TAIL
from distgen.systems.sentences.writing.phrases import Phrase
from distgen.systems.sentences.writing.weighting import PHRASE_FEATURES, WEIGHTS
from distgen.text.language_model import NgramCache
from distgen.text.vocabulary import Vocabulary
from distgen.values.slotting import SLOT, is_slot

GUESS = -1000.0  # the weight of a guess, which is not tuned
_AWAITS_PREDICATE, _AWAITS_ITEM = 1, 2
_WORDS = list(WEIGHTS).index("words")


class Step(NamedTuple):
    """A phrase with the coordinator before it; or the marks that close a sentence."""

    marks: tuple[str, ...]
    phrase: Phrase | None = None
    is_misplaced: bool = False  # it opens the text, and refers back


class Cover(NamedTuple):
    steps: list[Step]
    score: float
    features: Floats  # as `WEIGHTS` has them
    guesses: int


class Coverer:
    """Of one input's phrases."""

    def __init__(self, content: Content, phrases: Sequence[Phrase]) -> None:
        self._content, self._discourse = content, content.discourse
        self._keys: dict[object, int] = defaultdict(lambda: len(self._keys) + 1)
        self._endings: dict[tuple[str, ...], int] = defaultdict(lambda: len(self._endings))
        uses = [(Step(marks, phrase), row) for phrase in phrases for marks, row in self._uses(phrase)]
        self._steps, self._rows = [step for step, _ in uses], np.array([row for _, row in uses], np.int64)
        self._phrases = [phrase for step in self._steps if (phrase := step.phrase)]

    def best(
        self, weights: Floats, language_model: NgramCache, vocabulary: Vocabulary, k: int, beam: int
    ) -> list[Cover]:
        found = lattice.build(self._problem(weights), beam)
        edges = np.vstack(([0, NO_TAIL, 0], found.edges))
        is_last = edges[:, HEAD] == found.nodes - 1
        used, rows = np.unique(2 * edges[1:, PHRASE] + (is_last[1:] & (edges[1:, PHRASE] < 0)), return_inverse=True)
        steps = [self._step(*divmod(code, 2)) for code in used.tolist()]
        words = ragged([(), *((FIRST_TAIL, *vocabulary.encode(self._scored_tokens(step))) for step in steps)])
        own = np.array(
            [
                (*(s.phrase.features if s.phrase else [0] * PHRASE_FEATURES), s.phrase.guesses if s.phrase else 0)
                for s in steps
            ],
            float,
        )
        own[:, _WORDS] += [len(step.marks) for step in steps]
        features = np.hstack((own[rows, :-1], found.features))
        features[:, -1] += own[rows, -1]
        rules = Rules(take(words, np.append(0, rows + 1)), np.vstack((np.zeros(features.shape[1]), features)))
        first_edge, order = group_by_head(edges[:, HEAD].copy(), found.nodes)
        graph = Hypergraph(first_edge, np.column_stack((edges[order, TAIL], np.full(len(order), NO_TAIL))), order)
        texts = search(graph, rules, language_model, np.insert(weights, -1, GUESS), k, max(beam, k))
        covers = []
        for path, score, summed in zip(texts.edges.rows(), texts.scores.tolist(), texts.features, strict=True):
            taken = (order[path[-2::-1]] - 1).tolist()
            chosen = [steps[rows[edge]]._replace(is_misplaced=bool(found.features[edge, -1])) for edge in taken]
            covers.append(Cover(chosen, score - GUESS * summed[-2], np.delete(summed, -2), int(summed[-2])))
        return covers

    def _step(self, phrase: int, is_last: int) -> Step:
        if phrase >= 0:
            return self._steps[phrase]
        usual = self._discourse.last_stop if is_last else self._discourse.stop
        return Step(list(self._endings)[~phrase] or tuple(usual))

    def _scored_tokens(self, step: Step) -> Iterator[str]:
        """A slot of a rule for any field has the class of a subject, which the language model knows."""
        yield from step.marks
        if phrase := step.phrase:
            values = (self._content.values[phrase.nodes[node]] for node, _ in phrase.entry.rule.slots)
            for token in phrase.tokens:
                own = self._discourse.modelled(token, next(values)) if is_slot(token) else token
                yield SLOT + SUBJECT if own == SLOT else own

    def _problem(self, weights: Floats) -> lattice.Problem:
        content, size = self._content, len(self._content.facts)
        scores = np.array([phrase.score + GUESS * phrase.guesses for phrase in self._phrases])
        opening = np.array(
            [(own.entry.evidence.opening + 0.25) / (own.entry.evidence.weight + 0.5) for own in self._phrases]
        )
        keys = [order_key(fact.predicate, content.values[fact.value].name) for fact in content.facts]
        is_required = content.required >> np.arange(size) & 1 > 0
        disorder = (
            np.array([[self._discourse.disorder(first, second) for second in keys] for first in keys]) * is_required
        )
        unsaid = np.array([math.log(max(1, 1 / share - 1)) for share in content.shares]) * ~is_required
        says = self._rows[:, lattice.SAYS, None] >> np.arange(size) & 1
        outlook = np.where(says, (scores / says.sum(axis=1))[:, None], -np.inf).max(axis=0)
        own = np.append(weights[PHRASE_FEATURES:-1], GUESS)
        outlook = np.where(is_required, outlook, np.maximum(outlook, own[lattice.UNSAID] * unsaid)).clip(10 * GUESS)
        positions = np.log(np.column_stack((opening, 1 - opening)))
        return lattice.Problem(
            self._rows, scores, positions, disorder, unsaid, outlook, own, content.given, content.required
        )

    def _uses(self, phrase: Phrase) -> Iterator[tuple[tuple[str, ...], tuple[int, ...]]]:
        """The marks before the phrase and its row of the lattice's table, for each way to add it to a text."""
        content, rule, nodes, key = self._content, phrase.entry.rule, phrase.nodes, self._keys
        says = sum(1 << number for number in phrase.facts)
        repeats = sum(1 << n for n, said in zip(phrase.facts, rule.facts, strict=True) if said.is_repeatable)
        owner = nodes[rule.host] if rule.host != NO_NODE else content.facts[phrase.facts[0]].subject
        last = content.facts[phrase.facts[-1]].subject
        acts = sum({content.acts[content.facts[number].subject] for number in phrase.facts})
        is_open = not rule.ending and bool(phrase.tokens)
        stem = key[rule.stem, last] if rule.stem and is_open else 0
        end = key[self._end(phrase)] if is_open else 0
        goes_on = KEEP if rule.subject != NO_NODE else 0
        if rule.role == SENTENCE:
            subject = key[nodes[rule.subject]] if rule.subject != NO_NODE else 0
            about = subject if content.is_triples else key[last] * (last in content.ambiguous)
            topic = content.topics.get(owner, 0)
            refers = rule.tokens[:1] == (PRONOUN,) or (owner in content.ambiguous and topic and not says & topic)
            row = subject * (is_open and not rule.is_coordinated), stem, end, about, 0, self._endings[rule.ending]
            is_resort = not phrase.entry.evidence.place
            needs = 0 if is_resort else acts, ABOUT, key[owner] * bool(refers and not is_resort)
            yield (), (*row, says, repeats, *needs, 0, is_resort or self._may_open(phrase, says))
            return
        about = KEEP if not content.is_triples else goes_on
        comma, conjunction = tuple(self._discourse.comma), tuple(self._discourse.conjunction)
        if rule.role == MODIFIER:
            needed = key[rule.follows, owner] if rule.follows else 0
            yield (), (goes_on, stem, end, about, 0, KEEP, says, repeats, acts, END, needed, 0, 0)
        elif rule.role == PREDICATE:
            tail = KEEP, says, repeats, acts, lattice.SUBJECT, key[owner], _AWAITS_PREDICATE, 0
            if joint := comma if rule.is_coordinated else conjunction:
                yield joint, (0, stem, end, about, 0, *tail)
            if comma and conjunction and goes_on and not rule.is_coordinated:
                yield comma, (KEEP, 0, 0, about, _AWAITS_PREDICATE, *tail)
        elif rule.role == ITEM and conjunction:
            tail = KEEP, says, repeats, acts, STEM, key[rule.follows, owner], _AWAITS_ITEM, 0
            yield conjunction, (KEEP, 0, 0, about, 0, *tail)
            yield from [(comma, (KEEP, KEEP, 0, about, _AWAITS_ITEM, *tail))] * bool(comma)

    def _end(self, phrase: Phrase) -> tuple[str, int]:
        """What a modifier could continue: the last words and their record, or the entity that is named last."""
        content, slots = self._content, phrase.entry.rule.slots
        if content.is_triples and is_slot(phrase.tokens[-1]):
            return SLOT + SUBJECT, phrase.nodes[slots[-1][0]]
        last = phrase.nodes[slots[-1][0]] if content.is_triples and slots else content.facts[phrase.facts[-1]].subject
        return context_of(phrase.tokens), last

    def _may_open(self, phrase: Phrase, says: int) -> bool:
        """A sentence opens a text if one did, or if it begins as texts do and names what it is about."""
        content, first = self._content, "".join(phrase.tokens[:1])
        is_named = content.is_triples or says & sum(content.topics.values()) or not content.topics
        is_usual = first in self._discourse.openers or first in ("", SLOT) or (is_slot(first) and is_named)
        is_act = any(said.predicate == ACT for said in phrase.entry.rule.facts)
        if phrase.entry.evidence.priority == TEMPLATE:
            return bool(is_named or is_usual or is_act)
        return phrase.entry.evidence.opening > 0 or is_act or bool(is_usual and is_named)
