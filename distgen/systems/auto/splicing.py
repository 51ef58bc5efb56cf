"""Candidates for records: pieces of the neighbours' texts, spliced so that no value is said twice.

Node (n, v) holds the openings that say n values and end with v. A piece follows the value that it followed in
its own text freely, and any other at a cost.
"""

import functools
import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from distgen.generation.language_models import LANGUAGE_MODEL
from distgen.hypergraph.graph import FIRST_TAIL, NO_TAIL, Hypergraph, Rules, group_by_head
from distgen.hypergraph.search import search
from distgen.model.derivation import Step
from distgen.model.files import Files
from distgen.ragged import ragged
from distgen.runtime.storage import store
from distgen.systems.auto.candidates import Candidate, Proposal
from distgen.systems.auto.derivations import labels_of
from distgen.systems.auto.neighbours.templates import Query
from distgen.systems.auto.neighbours.texts import NeighbourTexts
from distgen.systems.auto.pieces import ANY, LAST_RESORT, START, Cutter, Piece, Stock
from distgen.systems.auto.resources import Resources
from distgen.systems.auto.settings import AutoSettings
from distgen.text.language_model import LanguageModel

WEIGHTS = {"piece": 1.0, "jump": 3.0, "required": 30.0, "optional": 1.0, "words": 0.9, "language_model": 1.0}
_KEPT = 8  # pieces that say one value after another; fewer of the longer ones
_MARKS = 62  # values that the search can tell apart; it says no more than these
_BEGIN, _FORGET = Piece(START, (), (), ()), Piece(ANY, (), (), ())  # rules 0 and 1


class SpliceSource:
    def __init__(self, files: Files, resources: Resources, settings: AutoSettings) -> None:
        files, self._resources = files.part("slots"), resources
        self._cutter, self._kinds, self._settings = Cutter(files, resources), resources.glossary.known.kinds, settings
        self._language_model = LanguageModel(store.local_path(files[LANGUAGE_MODEL]), resources.vocabulary)

    def propose(self, query: Query, neighbours: NeighbourTexts) -> Proposal:
        stock = self._cutter.stock(query, neighbours)
        said = (n for n, chance in enumerate(stock.chances) if chance or n in stock.required)
        values = sorted(said, key=lambda n: n not in stock.required)[:_MARKS]
        weights = _pruned(stock, set(values))
        pieces = [_BEGIN, _FORGET, *weights]
        graph, rules = _lattice(pieces, values), _rules(weights, stock, values)
        options = np.array(list(WEIGHTS.values())), self._settings.kbest, self._settings.beam // 2 + 1
        found, candidates = search(graph, rules, self._language_model.cache, *options), []
        for words, score, edges in zip(found.words.rows(), found.scores.tolist(), found.edges.rows(), strict=True):
            used = graph.rule[edges][::-1].tolist()
            order = [value for rule in used for value in pieces[rule].values]
            faults = _returns(query, order) + len(stock.required.difference(order))
            derive = functools.partial(self._derive, query, stock, pieces, rules, used)
            candidates.append(Candidate(tuple(words.tolist()), score, derive, faults))
        unseen = dict.fromkeys(value.kind for value in query.values if value.kind not in self._kinds)
        warnings = tuple(f"{kind} was not seen in training; its value stands alone" for kind in unseen)
        return Proposal(candidates, stock.copy_faults, warnings)

    def _derive(self, query: Query, stock: Stock, pieces: Sequence[Piece], rules: Rules, used: list[int]) -> Step:
        root, labels = Step(origin="pieces of training texts"), labels_of(self._resources, query)
        places = {piece[1:]: place for piece, place in reversed(stock.origins.items())}
        for rule in (rule for rule in used if pieces[rule].words):
            said, place = tuple(labels[value] for value in pieces[rule].values), places[pieces[rule][1:]]
            features = {
                name: value for name, value in zip(WEIGHTS, rules.features[rule].tolist(), strict=False) if value
            }
            origin = f"piece of {place}" if place else "the value alone: no training text fits"
            words = self._resources.vocabulary.decode(pieces[rule].words)
            root.parts.append(Step(", ".join(said) or "ending", said, origin, features, [*words]))
        return root


def _pruned(stock: Stock, values: set[int]) -> dict[Piece, float]:
    """The likeliest pieces after each value, and the likeliest single ones after any."""
    pooled = {_FORGET: LAST_RESORT}  # as an ending: a text can always stop
    for piece, weight in stock.weights.items():
        if values.issuperset(piece.values):
            for after in sorted({piece.after, ANY} & {*values, START, *[ANY] * (len(piece.values) < 2)}):
                pooled[piece._replace(after=after)] = pooled.get(piece._replace(after=after), 0.0) + weight
    taken, kept = Counter[object](), {}
    for piece in sorted(pooled, key=lambda piece: -pooled[piece]):
        taken[piece.after, piece.values] += 1
        if taken[piece.after, piece.values] <= _KEPT // max(1, len(piece.values)):
            kept[piece] = pooled[piece]
    return kept


def _rules(weights: dict[Piece, float], stock: Stock, values: Sequence[int]) -> Rules:
    chances = np.clip(stock.chances, LAST_RESORT, 0.95)
    odds, bits = np.log(chances / (1 - chances)).tolist(), {value: 1 << n for n, value in enumerate(values)}
    features = [
        (
            math.log(weight),
            -(piece.after == ANY),
            len(stock.required.intersection(piece.values)),
            sum(odds[value] for value in piece.values if value not in stock.required),
            len(piece.scored),
        )
        for piece, weight in weights.items()
    ]
    return Rules(
        ragged([(), (FIRST_TAIL,), *((FIRST_TAIL, *piece.scored) for piece in weights)]),
        np.vstack((np.zeros((2, len(WEIGHTS) - 1)), features)),
        ragged([(), (FIRST_TAIL,), *((FIRST_TAIL, *piece.words) for piece in weights)]),
        np.array([0, 0, *(sum(bits[value] for value in piece.values) for piece in weights)]),
    )


def _lattice(pieces: Sequence[Piece], values: Sequence[int]) -> Hypergraph:
    """Each level has a node for START, then one for each value, then one for ANY. The root follows the last."""
    place = {state: number for number, state in enumerate((START, *values, ANY))}
    width, levels = len(place), len(values) + 1
    described = [(place[p.after], len(p.values), place[p.values[-1]] if p.values else 0) for p in pieces[2:]]
    (after, size, last), level = np.array(described).T, np.arange(levels)[:, None]
    heads = np.where(size == 0, levels * width, (level + size) * width + last)
    can_open = (size > 0) & np.isin(after, (place[START], place[ANY]))
    is_possible = (level + size < levels) & np.where(level == 0, can_open, after != place[START])
    columns = heads, level * width + after, np.arange(2, len(pieces))
    saying = np.column_stack([np.broadcast_to(column, heads.shape)[is_possible] for column in columns])
    states = ((n, state) for n in range(levels) for state in (range(1, width - 1) if n else [place[START]]))
    edges = np.vstack(([(0, NO_TAIL, 0)], [(n * width + place[ANY], n * width + s, 1) for n, s in states], saying))
    first_edge, order = group_by_head(edges[:, 0].copy(), levels * width + 1)
    return Hypergraph(first_edge, np.column_stack((edges[order, 1], np.full(len(order), NO_TAIL))), edges[order, 2])


def _returns(query: Query, order: Sequence[int]) -> int:
    """How often a text goes back to a record after another of its type, and so may mix the two up."""
    left, latest, returns = set(), dict[str, int](), 0
    for value in (query.values[number] for number in order if query.is_slot[number]):
        if latest.setdefault(value.role, value.record) != value.record:
            returns += value.record in left
            left.add(latest[value.role])
            latest[value.role] = value.record
    return returns
