"""A reranked hybrid-tree model and a WASP grammar both propose meanings, and both score them.

It is trained for forms with variables. Models of format 1 have it for variable-free forms too.
"""

import dataclasses
import functools
import logging
import math
from collections.abc import Iterator

from distgen.errors import InputError
from distgen.generation.hold_out import without_long_texts
from distgen.learning.calibration import Evidence, log_odds
from distgen.learning.reranker import Reranker, linear_score
from distgen.meaning import trees
from distgen.meaning.inference import split_symbol
from distgen.meaning.notations.lambda_calculus import goals
from distgen.meaning.notations.lambda_calculus.dialect import Dialect
from distgen.model.confidence import calibration_of, with_confidence
from distgen.model.derivation import Step
from distgen.model.files import Files
from distgen.model.interface import Data, Output
from distgen.runtime.run import Run
from distgen.systems.auto.parsing.chains import meaning_of, tree_of
from distgen.systems.auto.parsing.features import symbols
from distgen.systems.auto.parsing.lambdas import DIALECT, as_goals
from distgen.systems.auto.parsing.proposer import (
    KBEST,
    UNKNOWN,
    Proposer,
    chances,
    held_out_lists,
    train_proposer,
    with_features,
)
from distgen.systems.auto.ranking import RANKER, fold_bounds, train_ranker
from distgen.systems.hybrid_tree.parser import Candidate
from distgen.systems.wasp.parser import WaspParser
from distgen.systems.wasp.settings import LambdaWaspSettings, WaspSettings
from distgen.systems.wasp.training import FILLERS, MAXENT, SKIPPED, train_grammar
from distgen.values.name_classes import Sentence

log = logging.getLogger(__name__)

_FOLDS = 5
_MOST_FOR_GRAMMAR = 1500  # examples; WASP's forests grow with the square of the corpus
_POSTERIOR_FLOOR = 0.05  # added to a meaning's posterior under WASP, so that WASP has no veto


def train_parser(run: Run, data: Data) -> Files:
    given = data.files
    data = without_long_texts(run, data)
    if not data.train:
        return Files()
    data = data if given.language().has_trees else as_goals(run, data)
    size = sum(shard.rows for shard in data.train)

    def learn() -> Files:
        files = train_proposer(run, data)
        if size <= _MOST_FOR_GRAMMAR:
            return train_grammar(run.within("wasp"), data, files, _wasp_settings(files))
        log.info("%d examples are over %d, so the parser does without a WASP grammar", size, _MOST_FOR_GRAMMAR)
        return files

    def rank() -> Files:
        bounds = enumerate(fold_bounds(size, _FOLDS))
        folds = (functools.partial(held_out_lists, run.within(f"fold-{n}"), data, *own) for n, own in bounds)
        return train_ranker(run, run.side_by_side(*folds))

    files, ranker = run.side_by_side(learn, rank)
    own = (entry for entry in files.addresses if entry not in given.addresses and entry[0] not in (FILLERS, SKIPPED))
    return Files(tuple(own)) | ranker


def _wasp_settings(files: Files) -> WaspSettings:
    return LambdaWaspSettings() if files.language().has_variables else WaspSettings(two_level_rules=True)


class AutoParser:
    def __init__(self, files: Files) -> None:
        self._tokenizer, self._language, self._proposer = files.tokenizer(), files.language(), Proposer(files)
        self._weights = Reranker.from_arrow(files.table(RANKER)).weights
        self._calibration = calibration_of(files)
        self._wasp = WaspParser(files, _wasp_settings(files)) if MAXENT in files else None
        self._dialect = Dialect(**files.json(DIALECT)) if DIALECT in files else None
        self._key = functools.lru_cache(maxsize=4096)(self._language.canonical)

    def answer(self, line: str, k: int, derive: bool = False) -> list[Output]:
        sentence, unknown = self._proposer.read(words := self._tokenizer.split(line))
        sentence.check_length()
        if all(token == UNKNOWN for token in sentence.tokens):
            return []
        warnings = (f"guessed at unknown words: {' '.join(unknown)}",) if unknown else ()
        found, evidence, scored = dict[str, Output](), [], list(self._scored(sentence, k))
        odds = log_odds([parts["hybrid_tree"] for _, parts in scored])
        judged = zip(scored, odds, chances([candidate for candidate, _ in scored]), strict=True)
        for (candidate, parts), *support in sorted(judged, key=lambda entry: -sum(entry[0][1].values())):
            written = self._written(meaning_of(self._language, candidate.tree)) if len(found) < k else None
            if written and written[0] not in found:
                steps = self._steps(candidate, sentence, words) if derive else None
                found[written[0]] = Output(written[1], sum(parts.values()), parts, warnings, derivation=steps)
                evidence.append(Evidence(support[0], support[1], len(unknown), False))
        outputs = list(found.values())
        return with_confidence(outputs, evidence, self._calibration) if self._calibration else outputs

    def _steps(self, candidate: Candidate, sentence: Sentence, words: list[str]) -> Step:
        steps = self._proposer.steps(candidate, sentence, words)
        return _in_lambda_spelling(steps) if self._dialect else steps

    def _scored(self, sentence: Sentence, k: int) -> Iterator[tuple[Candidate, dict[str, float]]]:
        """Candidates with each model's score. A meaning that only WASP finds is scored by its best hybrid tree."""
        posteriors, candidates = self._wasp_posteriors(sentence), self._proposer.candidates(sentence, max(k, KBEST))
        by_key = {self._key(meaning): posterior for meaning, posterior in posteriors.items()}
        proposed = [tree_of(self._language, meaning) for meaning in posteriors]
        known, bags = {candidate.tree for candidate in candidates}, list(map(symbols, proposed))
        others = (self._proposer.reference(trees.binarise(tree), sentence) for tree in proposed if tree not in known)
        for candidate in with_features([*candidates, *filter(None, others)], sentence):
            tree, log_probability, features, _ = candidate
            posterior = by_key.get(self._key(meaning_of(self._language, tree)), 0.0) if symbols(tree) in bags else 0.0
            rank = linear_score(features, log_probability, self._weights)
            yield candidate, {"hybrid_tree": rank, "wasp": math.log(posterior + _POSTERIOR_FLOOR)}

    def _wasp_posteriors(self, sentence: Sentence) -> dict[str, float]:
        """The probability of each distinct meaning, normalised over WASP's k best derivations."""
        known = sentence.known_to(self._wasp.grammar.tokens)[0] if self._wasp else None
        parses = list(self._wasp.parses(known, KBEST)) if self._wasp and known and known.tokens else []
        first, weights = dict[str, str](), dict[str, float]()
        for meaning, log_weight, _ in parses:
            same = first.setdefault(self._key(meaning), meaning)
            weights[same] = weights.get(same, 0.0) + math.exp(log_weight - parses[0][1])
        return {meaning: weight / sum(weights.values()) for meaning, weight in weights.items()}

    def _written(self, meaning: str) -> tuple[str, str] | None:
        """The meaning's canonical form, and the meaning in the corpus's notation; None if it is ill-formed."""
        try:
            if self._dialect is None:
                self._language.term(meaning)
                return self._key(meaning), meaning
            term = goals.read(meaning, self._dialect.connectives)
            return term.key, self._dialect.write(term)
        except InputError:
            return None


def _in_lambda_spelling(step: Step) -> Step:
    """A derivation over Prolog goals, with its functors written as the lambda constants that they encode."""
    names = tuple(
        split_symbol(spelling)[0]
        for symbol in step.symbols
        if (spelling := goals.readable(symbol))[:1] not in ("", ":")
    )
    parts = [part if isinstance(part, str) else _in_lambda_spelling(part) for part in step.parts]
    return dataclasses.replace(step, source=goals.readable(step.source), symbols=names, parts=parts)
