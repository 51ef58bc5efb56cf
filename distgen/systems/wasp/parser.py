"""Parsing with WASP: the yields of the most probable derivations, without those that fail the type check."""

import math
from collections.abc import Iterator, Sequence

import numpy as np

from distgen.errors import InputError
from distgen.hypergraph import span_parsing
from distgen.hypergraph.inside_outside import inside
from distgen.hypergraph.ragged import floats, integers
from distgen.hypergraph.span_parsing import SILENT
from distgen.meaning.trees import Production, Tree, production
from distgen.systems.files import Files
from distgen.systems.mentions import Mentions, Sentence
from distgen.systems.system import Output
from distgen.systems.wasp import signatures
from distgen.systems.wasp.extraction import COPY
from distgen.systems.wasp.forms import ANAPHOR, Derivation, meaning_tokens
from distgen.systems.wasp.grammar import FIRST_RULE, Grammar, generic_label, readings
from distgen.systems.wasp.settings import WaspSettings
from distgen.systems.wasp.training import MAX_TOKENS, MAXENT, SIGNATURES

_DERIVATIONS = 20  # looked at for each meaning wanted, where some may repeat or be ill-typed


class WaspParser:
    def __init__(self, files: Files, settings: WaspSettings) -> None:
        self.grammar, self._language = Grammar(files, settings), files.language()
        self._mentions, self._tokenizer, self._confidence = Mentions(files), files.tokenizer(), settings.confidence
        self.weights, table = np.zeros(self.grammar.features), files.table(MAXENT)
        self.weights[integers(table["feature"])] = floats(table["weight"])
        listed = files.json(SIGNATURES) if settings.type_checking and SIGNATURES in files else {}
        self._signatures = {name: set(map(tuple, rows)) for name, rows in listed.items()}

    def answer(self, line: str, k: int) -> list[Output]:
        sentence, unknown = self._mentions.read(self._tokenizer.split(line)).known_to(self.grammar.tokens)
        if len(sentence.tokens) > MAX_TOKENS:
            raise InputError(f"the sentence has over {MAX_TOKENS} tokens; split it")
        parses = list(self.parses(sentence, k * _DERIVATIONS))
        if not parses or (self._confidence and self._share(parses[:_DERIVATIONS]) < self._confidence):
            return []
        found: dict[str, float] = {}
        for meaning, score in parses:
            found.setdefault(meaning, score)
        warnings = (f"passed over unknown words: {' '.join(unknown)}",) if unknown else ()
        return [Output(meaning, score, {"derivation": score}, warnings) for meaning, score in found.items()][:k]

    def parses(self, sentence: Sentence, derivations: int) -> Iterator[tuple[str, float]]:
        """The valid meanings among the best so many derivations, with their scores, best first."""
        chart = self.grammar.parsing_chart(sentence)
        symbols = chart.grammar.symbol
        weighted = chart.grammar._replace(log_weight=np.where(symbols == SILENT, 0.0, self.weights[symbols]))
        leaves = chart.leaves(readings(sentence), self.weights[self.grammar.word_features(sentence.tokens)])
        for score, steps in zip(*span_parsing.parse(weighted, leaves, None, derivations), strict=True):
            rules = (step for step in steps.tolist() if FIRST_RULE <= step[0] < self.grammar.first_word)
            tokens = meaning_tokens(self._derivation(rules, sentence), self._language.notation == "prolog")
            if any(token.startswith(ANAPHOR) for token in tokens):
                continue
            meaning = self._language.write(Tree(Production("", tuple(tokens)).label))
            if not self._signatures or signatures.is_well_typed(
                signatures.literals(self._language.tree(meaning)), self._signatures
            ):
                yield meaning, float(score)

    def _share(self, parses: Sequence[tuple[str, float]]) -> float:
        """The part of their weight that goes to the first one's meaning."""
        keys = np.array([self._language.canonical(meaning) for meaning, _ in parses])
        weights = np.exp([score - parses[0][1] for _, score in parses])
        return float(weights[keys == keys[0]].sum() / weights.sum())

    def log_partition(self, sentence: Sentence) -> float:
        """The log of the summed weight of all the sentence's derivations."""
        forest = self.grammar.parsing_chart(sentence).forest(
            readings(sentence), self.grammar.word_features(sentence.tokens)
        )
        return math.log(inside(forest, np.exp(self.weights))[-2]) if forest else math.inf

    def _derivation(self, preorder: Iterator[list[int]], sentence: Sentence) -> Derivation:
        symbol, start, _ = next(preorder)
        side, pattern = self.grammar.rules[symbol - FIRST_RULE]
        if pattern == (COPY,):
            return Derivation((side[0], *production(sentence.values[start][generic_label(side)]).template), ())
        children = {item: self._derivation(preorder, sentence) for item in pattern if isinstance(item, int)}
        return Derivation(side, [children[slot] for slot in sorted(children)])
