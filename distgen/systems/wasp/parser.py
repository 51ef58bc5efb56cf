"""Parsing with WASP: the yields of the most probable derivations, without those that fail the type check."""

import itertools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from distgen.compiled import Floats
from distgen.generation.readings import over_words, read_template
from distgen.hypergraph import span_parsing
from distgen.hypergraph.inside_outside import inside
from distgen.hypergraph.span_parsing import SILENT, Parses
from distgen.meaning.trees import Production, Tree, production
from distgen.model.derivation import HOLE, LEARNED, Step
from distgen.model.files import Files
from distgen.model.interface import Output, Rule
from distgen.ragged import floats, integers
from distgen.systems.wasp import signatures
from distgen.systems.wasp.extraction import COPY
from distgen.systems.wasp.forms import ANAPHOR, Derivation, meaning_tokens
from distgen.systems.wasp.grammar import FIRST_RULE, Grammar, generic_label, readings
from distgen.systems.wasp.settings import WaspSettings
from distgen.systems.wasp.training import MAXENT, SIGNATURES
from distgen.values.name_classes import Mentions, Sentence

_DERIVATIONS = 20  # looked at for each meaning wanted, where some may repeat or be ill-typed


class Parse(NamedTuple):
    meaning: str
    score: float
    rules: list[list[int]]  # rows of (feature, start, stop), in preorder


class WaspParser:
    def __init__(self, files: Files, settings: WaspSettings) -> None:
        self.grammar, self._language = Grammar(files, settings), files.language()
        self._mentions, self._tokenizer, self._confidence = Mentions(files), files.tokenizer(), settings.confidence
        self.weights, table = np.zeros(self.grammar.features), files.table(MAXENT)
        self.weights[integers(table["feature"])] = floats(table["weight"])
        listed = files.json(SIGNATURES) if settings.type_checking and SIGNATURES in files else {}
        self._signatures = {name: set(map(tuple, rows)) for name, rows in listed.items()}

    def answer(self, line: str, k: int, derive: bool = False) -> list[Output]:
        words = self._tokenizer.split(line)
        sentence, unknown = self._mentions.read(words).known_to(self.grammar.tokens)
        sentence.check_length()
        derivations = self._derivations(sentence, k * _DERIVATIONS)
        judged, parses = itertools.tee(self._valid(derivations, sentence))
        if self._confidence and not self._is_confident(judged, derivations.scores):
            return []
        found: dict[str, Output] = {}
        warnings = (f"passed over unknown words: {' '.join(unknown)}",) if unknown else ()
        for meaning, score, rules in parses:
            steps = self.steps(rules, sentence, words) if derive else None
            found.setdefault(meaning, Output(meaning, score, {"derivation": score}, warnings, derivation=steps))
            if len(found) == k:
                break
        return list(found.values())

    def parses(self, sentence: Sentence, derivations: int) -> Iterator[Parse]:
        """The valid meanings among the best so many derivations, best first."""
        return self._valid(self._derivations(sentence, derivations), sentence)

    def _derivations(self, sentence: Sentence, count: int) -> Parses:
        chart = self.grammar.parsing_chart(sentence)
        symbols = chart.grammar.symbol
        weighted = chart.grammar._replace(log_weight=np.where(symbols == SILENT, 0.0, self.weights[symbols]))
        leaves = chart.leaves(readings(sentence), self.weights[self.grammar.word_features(sentence.tokens)])
        return span_parsing.parse(weighted, leaves, None, count)

    def _valid(self, derivations: Parses, sentence: Sentence) -> Iterator[Parse]:
        for score, steps in zip(*derivations, strict=True):
            rules = [step for step in steps.tolist() if FIRST_RULE <= step[0] < self.grammar.first_word]
            tokens = meaning_tokens(self._derivation(iter(rules), sentence), self._language.has_variables)
            if any(token.startswith(ANAPHOR) for token in tokens):
                continue
            meaning = self._language.write(Tree(Production("", tuple(tokens)).label))
            if not self._signatures or signatures.is_well_typed(
                signatures.literals(self._language.tree(meaning)), self._signatures
            ):
                yield Parse(meaning, float(score), rules)

    def steps(self, rules: Sequence[list[int]], sentence: Sentence, words: Sequence[str]) -> Step:
        spans = []
        for symbol, start, stop in rules:
            template = self._side(symbol, start, sentence)[1:]
            spans.append(
                (Step(*read_template(template), LEARNED, {"weight": float(self.weights[symbol])}), start, stop)
            )
        return over_words(spans, self._mentions, words, self.grammar.tokens)

    def _is_confident(self, parses: Iterator[Parse], scores: Floats) -> bool:
        """Whether enough of the best parses' weight goes to the first one's meaning.

        `scores` are those of all derivations, valid or not, so most sentences are decided after one or two.
        """
        first, own, total = next(parses, None), 0.0, 0.0
        if first is None:
            return False
        canonical, most = self._language.canonical, np.exp(scores - first.score).sum()
        for meaning, score, _ in itertools.chain([first], itertools.islice(parses, _DERIVATIONS - 1)):
            weight = math.exp(score - first.score)
            own += weight * (meaning == first.meaning or canonical(meaning) == canonical(first.meaning))
            total += weight
            if own >= self._confidence * most:
                return True
        return own >= self._confidence * total

    def log_partition(self, sentence: Sentence) -> float:
        """The log of the summed weight of all the sentence's derivations."""
        forest = self.grammar.parsing_chart(sentence).forest(
            readings(sentence), self.grammar.word_features(sentence.tokens)
        )
        return math.log(inside(forest, np.exp(self.weights))[-2]) if forest else math.inf

    def _derivation(self, preorder: Iterator[list[int]], sentence: Sentence) -> Derivation:
        symbol, start, _ = next(preorder)
        pattern = self.grammar.rules[symbol - FIRST_RULE].pattern
        children = {item: self._derivation(preorder, sentence) for item in pattern if isinstance(item, int)}
        return Derivation(self._side(symbol, start, sentence), [children[slot] for slot in sorted(children)])

    def _side(self, symbol: int, start: int, sentence: Sentence) -> tuple[str, ...]:
        """A rule's, with the value that it copies from the sentence."""
        side, pattern = self.grammar.rules[symbol - FIRST_RULE]
        return (
            (side[0], *production(sentence.values[start][generic_label(side)]).template) if pattern == (COPY,) else side
        )


def list_rules(files: Files, settings: WaspSettings) -> Iterator[Rule]:
    parser, tokenizer = WaspParser(files, settings), files.tokenizer()
    for number, (side, pattern) in enumerate(parser.grammar.rules):
        target = tokenizer.join_name(HOLE if isinstance(item, int) else item or "*" for item in pattern)
        yield Rule("rule", read_template(side[1:])[0], target, {"weight": float(parser.weights[FIRST_RULE + number])})
