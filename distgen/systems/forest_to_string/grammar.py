"""From a lambda term to its search space (Lu and Ng 2011, section 4.4), with a way out where rules are missing.

The term's forest gains a production wherever a subtree rule or a two-level rule fits. A production that no
rule covers can be glued instead: its constants are worded one by one and set among its children. Each node
keeps only the derivations that need the least glue, so glue never competes with what was learned.
"""

import functools
import itertools
from collections.abc import Iterator
from typing import NamedTuple

from distgen.generation import rule_table
from distgen.generation.generator import SearchSpace
from distgen.generation.rule_table import RULES
from distgen.hypergraph.builder import Builder
from distgen.meaning.forest import Forest, Production, build_forest, read_label
from distgen.meaning.language import WORDLESS
from distgen.meaning.notations.lambda_calculus import infix
from distgen.meaning.terms import Constant, Lambda, apply, constants
from distgen.model.derivation import GLUE, HOLE, LEARNED, Gloss
from distgen.model.files import Files
from distgen.model.interface import Rule
from distgen.systems.forest_to_string.constants import Constants
from distgen.systems.forest_to_string.formalism import START, utterance
from distgen.systems.forest_to_string.settings import ForestSettings
from distgen.text.vocabulary import Vocabulary
from distgen.values.lexicon import as_known

_SILENT = ("and", "exists", START, WORDLESS)  # glue may leave these unsaid, as languages do
_MOST_GLUED_WORDINGS = 8


class _Choice(NamedTuple):
    production: Production
    rules: range | None  # None for glue


class ForestGrammar:
    def __init__(self, files: Files, settings: ForestSettings, vocabulary: Vocabulary) -> None:
        self._settings, self._constants = settings, Constants(files, vocabulary)
        self._language = files.language()
        self._rules, self._by_source = rule_table.load(files.table(RULES), ("log_p_target", "log_p_source"))
        self._trained_words = set(self._rules.targets.values.tolist())
        if files.overrides:
            self._by_source = {label: rows for label, rows in self._by_source.items() if not self._is_overridden(label)}

    def search_space(self, meaning: str) -> SearchSpace:
        term = self._constants.resolve(self._language.term(meaning))
        contexts = self._by_source if self._settings.two_level_rules else ()
        forest = build_forest(utterance(term), self._settings.decoding_budget, self._constants.positions, contexts)
        unseen = [c for c in constants(term) if not self._constants.is_known(c) and c.name not in _SILENT]
        warnings = tuple(dict.fromkeys(self._constants.names.warning(constant) for constant in unseen))
        builder = self._expand(_reachable(self._choose(forest)))
        return SearchSpace(*builder.finish(), functools.partial(_gloss, builder), warnings)

    def _is_overridden(self, label: str) -> bool:
        return any(map(self._constants.names.is_overridden, constants(read_label(label)[0])))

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

    def _expand(self, chosen: list[list[_Choice]]) -> Builder[Production]:
        builder = Builder[Production](self._rules)
        for choices in chosen:
            for production, found in choices:
                builder.add_learned(found or range(0), production.children, production)
                for target, log_p in () if found else self._glue(production):
                    features = log_p, 0.0, -sum(token >= 0 for token in target)
                    builder.add(self._as_known(target, production), production.children, features, target, production)
            builder.close()
        return builder

    def _as_known(self, target: list[int], production: Production) -> list[int]:
        name = production.functor
        stand_in = self._constants.stand_in(name) if isinstance(name, Constant) else None
        if stand_in is None or self._settings.language_model:
            return target
        return as_known(target, self._trained_words, stand_in)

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


def list_rules(files: Files, _: object) -> Iterator[Rule]:
    return rule_table.listing(files, _readable)


def _gloss(builder: Builder[Production], edge: int) -> Gloss:
    production, is_learned = builder.label(edge)
    assert production is not None
    names = tuple(constant.name for constant in _spoken(production))
    return Gloss(_readable(production.label), names, LEARNED if is_learned else GLUE)


def _readable(label: str) -> str:
    """The functor, applied to a hole for each child."""
    functor, children = read_label(label)
    for number in range(children):
        assert isinstance(functor, Lambda)
        functor = apply(functor, [Constant(HOLE + "₁₂"[number] * (children > 1), functor.type)])
    return infix.write(functor)


def _spoken(production: Production) -> list[Constant]:
    return [constant for constant in constants(production.functor) if constant.content or constant.name not in _SILENT]


def _reachable(chosen: list[list[_Choice]]) -> list[list[_Choice]]:
    """The choices of the nodes that the root can reach; none for the others."""
    needed = {len(chosen) - 1}
    for node in reversed(range(len(chosen))):
        if node in needed:
            needed.update(child for choice in chosen[node] for child in choice.production.children)
    return [choices if node in needed else [] for node, choices in enumerate(chosen)]
