"""The best sequences of phrases that say each required fact once, by the shared search over their lattice."""

import functools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from distgen.compiled import Floats, Ints
from distgen.hypergraph.graph import FIRST_TAIL, NO_TAIL, Hypergraph, Rules, group_by_head
from distgen.hypergraph.search import search
from distgen.meaning.values import ACT
from distgen.ragged import ragged, take
from distgen.systems.sentences.discourse import order_key
from distgen.systems.sentences.rules import ITEM, SENTENCE, TEMPLATE, Risk, SentenceRule, cost_of
from distgen.systems.sentences.writing import lattice, weighting
from distgen.systems.sentences.writing.content import Content, bits
from distgen.systems.sentences.writing.lattice import HEAD, PHRASE, TAIL
from distgen.systems.sentences.writing.phrases import Features, Phrase
from distgen.systems.sentences.writing.transitions import Joint, Transitions
from distgen.text.language_model import NgramCache
from distgen.text.vocabulary import Vocabulary

_BEAM = 14  # beginnings of a text that are kept, of each size
_NEW_OPENING = Risk(0.08, "no training text begins with this sentence")
_NAMELESS_OPENING = Risk(0.4, "the first sentence does not name what the text is about")
_OTHER_PREDECESSOR = "a sentence follows another than it did in training"
_NO_FEATURES = (0.0,) * len(Features._fields)


class Step(NamedTuple):
    """A phrase with the joint before it; or, without a phrase, the end of a sentence."""

    phrase: Phrase | None = None
    joint: Joint = ()
    ending: str = ""
    risks: tuple[Risk, ...] = ()  # of its place in the text


class Cover(NamedTuple):
    steps: list[Step]
    score: float
    features: Floats  # as `WEIGHTS` has them

    @property
    def risk(self) -> float:
        return -math.expm1(-self.features[weighting.RISK])


class Coverer:
    """Searches the covers of one input."""

    def __init__(
        self, content: Content, phrases: Sequence[Phrase], position_risk: Callable[[SentenceRule, bool], Risk]
    ) -> None:
        self._content, self._position_risk = content, position_risk
        stems = frozenset(phrase.entry.rule.follows for phrase in phrases if phrase.entry.rule.role == ITEM)
        transitions = Transitions(content, stems)
        ways = [(Step(phrase, joint), row) for phrase in phrases for joint, row in transitions.of(phrase)]
        self._steps, self._rows = [step for step, _ in ways], np.array([row for _, row in ways], np.int64)
        self._phrases = [step.phrase for step in self._steps if step.phrase]
        self._endings = list(transitions.endings)

    def best(self, weights: Floats, language_model: NgramCache, vocabulary: Vocabulary, k: int) -> list[Cover]:
        found = lattice.build(self._problem(weights), _BEAM)
        edges = np.vstack(([0, NO_TAIL, 0], found.edges))  # the first edge gives the empty text
        closes_text = (edges[1:, HEAD] == found.nodes - 1) & (edges[1:, PHRASE] < 0)
        used, rows = np.unique(np.column_stack((edges[1:, PHRASE], closes_text)), axis=0, return_inverse=True)
        steps = [self._step(phrase, is_last) for phrase, is_last in used.tolist()]

        words = ragged([(), *((FIRST_TAIL, *vocabulary.encode(_keys(step))) for step in steps)])
        features = np.vstack((np.zeros(len(weights) - 1), self._edge_features(steps, rows, found.features)))
        first_edge, order = group_by_head(edges[:, HEAD].copy(), found.nodes)
        graph = Hypergraph(first_edge, np.column_stack((edges[order, TAIL], np.full(len(order), NO_TAIL))), order)
        rules = Rules(take(words, np.append(0, rows + 1)), features)
        texts = search(graph, rules, language_model, weights, k, max(_BEAM, k))

        covers = []
        for path, score, summed in zip(texts.edges.rows(), texts.scores.tolist(), texts.features, strict=True):
            taken = (order[path[-2::-1]] - 1).tolist()
            placed = [
                self._placed(steps[rows[edge]], found.features[edge, lattice.RISK], is_first=edge == taken[0])
                for edge in taken
            ]
            covers.append(Cover(placed, score, summed))
        return covers

    def _step(self, phrase: int, is_last: bool) -> Step:
        if phrase >= 0:
            return self._steps[phrase]
        style = self._content.corpus.style
        return Step(ending=self._endings[~phrase] or (style.last_stop if is_last else style.stop))

    def _edge_features(self, steps: Sequence[Step], rows: Ints, of_places: Floats) -> Floats:
        of_steps = np.array([step.phrase.features if step.phrase else _NO_FEATURES for step in steps])
        of_steps[:, weighting.WORDS] += [len(step.joint) + len(step.ending.strip()) for step in steps]
        features = np.hstack((of_steps[rows], of_places))
        features[:, weighting.RISK] += np.array([step.phrase.cost if step.phrase else 0.0 for step in steps])[rows]
        return features

    def _placed(self, step: Step, cost: float, is_first: bool) -> Step:
        """A step with the risks that the lattice found for its place, and their reasons."""
        if not step.phrase or not cost:
            return step
        risks = self._position_risks(step.phrase, is_first)
        if (rest := cost - cost_of(risks)) > 1e-9:
            risks.append(Risk(-math.expm1(-rest), _OTHER_PREDECESSOR))
        return step._replace(risks=tuple(risks))

    def _problem(self, weights: Floats) -> lattice.Problem:
        content, size = self._content, len(self._content.facts)
        scores = np.array([phrase.score + weights[weighting.RISK] * phrase.cost for phrase in self._phrases])
        histories = [phrase.entry.history for phrase in self._phrases]
        opening = np.array([(history.opening + 0.25) / (history.weight + 0.5) for history in histories])
        is_required = content.required >> np.arange(size) & 1 > 0
        unsaid = np.where(is_required, 0.0, [math.log(max(1, 1 / share - 1)) for share in content.shares])
        of_places = weights[weighting.DISORDER : -1]

        says = self._rows[:, lattice.SAYS, None] >> np.arange(size) & 1
        outlook = np.where(says, (scores / says.sum(axis=1))[:, None], -np.inf).max(axis=0)
        outlook = np.where(is_required, outlook, np.maximum(outlook, of_places[lattice.UNSAID] * unsaid))
        return lattice.Problem(
            phrases=self._rows,
            scores=scores,
            positions=np.log(np.column_stack((opening, 1 - opening))),
            position_costs=self._position_costs,
            disorder=np.where(is_required, self._disorder, 0.0),
            unsaid=unsaid,
            outlook=np.where(np.isfinite(outlook), outlook, 0.0),
            weights=of_places,
            given=content.given,
            required=content.required,
        )

    @functools.cached_property
    def _position_costs(self) -> Floats:
        sides = (True, False)
        return np.array([[cost_of(self._position_risks(phrase, side)) for side in sides] for phrase in self._phrases])

    @functools.cached_property
    def _disorder(self) -> Floats:
        """Like records keep their order whatever their fields, so only the facts of one of them are compared."""
        content, discourse = self._content, self._content.corpus.discourse
        keys = [order_key(fact.predicate, content.values[fact.value].name) for fact in content.facts]
        costs = np.array([[discourse.disorder(first, second) for second in keys] for first in keys])
        records = np.array([fact.subject if fact.subject in content.in_sequence else 0 for fact in content.facts])
        are_apart = (records[:, None] != records) & (records[:, None] < 0) & (records < 0)
        return np.where(are_apart, 0.0, costs)

    def _position_risks(self, phrase: Phrase, opens: bool) -> list[Risk]:
        content, (rule, history) = self._content, phrase.entry[:2]
        if rule.role != SENTENCE or not history.place or (history.priority == TEMPLATE and not opens):
            return []
        is_named = not content.topics or bits(phrase.facts) & sum(content.topics.values())
        if history.priority == TEMPLATE:
            return [] if is_named else [self._position_risk(rule, opens)]
        risks = [self._position_risk(rule, opens)]
        if opens and not history.opening and all(said.predicate != ACT for said in rule.facts):
            risks.append(_NEW_OPENING if is_named else _NAMELESS_OPENING)
        return risks


def _keys(step: Step) -> Iterator[str]:
    """What the language model sees of a step."""
    yield from (written.key for written in step.joint)
    yield from step.ending.strip()
    for written in step.phrase.words if step.phrase else ():
        yield written.key
