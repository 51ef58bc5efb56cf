"""From a lambda term to its search space (Lu and Ng 2011, section 4.4), with a way out where rules are missing.

The term's forest gains a production wherever a subtree rule or a two-level rule fits. A production that no
rule covers can be glued instead: its constants are worded one by one and set among its children. Each node
keeps only the derivations that need the least glue, so glue never competes with what was learned.
"""

import itertools
from typing import NamedTuple

import numpy as np

from distgen.hypergraph.graph import NO_TAIL, Hypergraph, Rules, count_words
from distgen.hypergraph.ragged import concatenate, floats, from_arrow, offsets, ragged, take
from distgen.meaning.forest import Forest, Production, build_forest
from distgen.meaning.language import WORDLESS
from distgen.meaning.terms import Constant, constants
from distgen.systems.files import Files
from distgen.systems.forest_to_string.constants import Constants
from distgen.systems.forest_to_string.extraction import RULES
from distgen.systems.forest_to_string.formalism import START, utterance
from distgen.systems.forest_to_string.settings import ForestSettings
from distgen.systems.generator import SearchSpace
from distgen.text.vocabulary import Vocabulary

_SILENT = ("and", "exists", START, WORDLESS)  # glue may leave these unsaid, as languages do
_MOST_GLUED_WORDINGS = 8


class _Choice(NamedTuple):
    production: Production
    rules: range | None  # None for glue


class ForestGrammar:
    def __init__(self, files: Files, settings: ForestSettings, vocabulary: Vocabulary) -> None:
        self._settings, self._constants = settings, Constants(files, vocabulary)
        self._language = files.language()
        table = files.table(RULES)
        targets = from_arrow(table["target"])
        words = count_words(targets)
        self._rules = Rules(
            targets, np.column_stack((floats(table["log_p_target"]), floats(table["log_p_source"]), -words))
        )
        self._by_source: dict[str, range] = {}
        start = 0
        for source, group in itertools.groupby(table["source"].to_pylist()):
            self._by_source[source] = range(start, start := start + len(list(group)))

    def search_space(self, meaning: str) -> SearchSpace:
        term = self._constants.resolve(self._language.term(meaning))
        contexts = self._by_source if self._settings.two_level_rules else ()
        forest = build_forest(utterance(term), self._settings.decoding_budget, self._constants.positions, contexts)
        unseen = [c for c in constants(term) if not self._constants.is_known(c) and c.name not in _SILENT]
        warnings = tuple(dict.fromkeys(self._constants.warning(constant) for constant in unseen))
        return SearchSpace(*self._expand(_reachable(self._choose(forest))), warnings)

    def _choose(self, forest: Forest) -> list[list[_Choice]]:
        glue_needed: list[int] = []
        chosen = []
        for term, productions in zip(forest.terms, forest.productions, strict=True):
            whole = Production(term, ())
            if whole.label in self._by_source and whole not in productions:
                productions = [whole, *productions]
            choices = [_Choice(p, self._by_source.get(p.label)) for p in productions]
            costs = [
                sum(glue_needed[child] for child in production.children)
                + (0 if rules else 1 + len(_spoken(production)))
                for production, rules in choices
            ]
            glue_needed.append(min(costs))
            chosen.append([choice for choice, cost in zip(choices, costs, strict=True) if cost == glue_needed[-1]])
        return chosen

    def _expand(self, chosen: list[list[_Choice]]) -> tuple[Hypergraph, Rules]:
        """An edge for each rule of each choice."""
        learned: list[int] = []
        glued: list[tuple[list[int], float]] = []
        rules: list[int] = []
        tails, edges_by_node = [], []
        for choices in chosen:
            before = len(rules)
            for production, found in choices:
                if found:
                    numbers = range(len(learned), len(learned) + len(found))
                    learned += found
                else:
                    targets = self._glue(production)
                    numbers = range(~len(glued), ~len(glued) - len(targets), -1)
                    glued += targets
                rules += numbers
                tails += [(*production.children, NO_TAIL, NO_TAIL)[:2]] * len(numbers)
            edges_by_node.append(len(rules) - before)
        rows, rule = np.array(learned, np.int64), np.array(rules, np.int64)
        table = Rules(take(self._rules.targets, rows), self._rules.features[rows])
        if glued:
            rule = np.where(rule < 0, len(learned) + ~rule, rule)
            features = [(log_p, 0.0, -sum(token >= 0 for token in target)) for target, log_p in glued]
            targets_ = concatenate(table.targets, ragged([target for target, _ in glued]))
            table = Rules(targets_, np.vstack((table.features, features)))
        return Hypergraph(offsets(edges_by_node), np.array(tails, np.int64), rule), table

    def _glue(self, production: Production) -> list[tuple[list[int], float]]:
        """Targets with log probabilities: every order of the children and of the constants' words."""
        spoken = _spoken(production) or ([] if production.children else list(constants(production.functor)))
        options = (self._constants.wordings(constant) for constant in spoken)
        targets = []
        for rank, phrases in enumerate(itertools.islice(itertools.product(*options), _MOST_GLUED_WORDINGS)):
            words = list(itertools.chain(*phrases))
            parts = [part for part in (words, *([~k] for k in range(len(production.children)))) if part]
            targets += [(list(itertools.chain(*order)), -float(rank)) for order in itertools.permutations(parts)]
        return targets


def _spoken(production: Production) -> list[Constant]:
    return [constant for constant in constants(production.functor) if constant.content or constant.name not in _SILENT]


def _reachable(chosen: list[list[_Choice]]) -> list[list[_Choice]]:
    """The choices of the nodes that the root can reach; none for the others."""
    needed = {len(chosen) - 1}
    for node in reversed(range(len(chosen))):
        if node in needed:
            needed.update(child for choice in chosen[node] for child in choice.production.children)
    return [choices if node in needed else [] for node, choices in enumerate(chosen)]
