"""The likeliest word chains of one field and value: rules 6 to 9, which do not depend on position."""

import functools
import heapq
import math
from typing import NamedTuple

import numpy as np

from distgen.learning.table import BITS, Parameters, pack
from distgen.systems.records.parameters import (
    COPY,
    FIRST_WORD,
    FROM_FIELD,
    FROM_VALUE,
    IDENTICAL,
    METHOD,
    METHODS,
    NOISE,
    NOISE_UP,
    NUMBER,
    OTHER,
    OWN,
    SHARED,
    RecordModel,
    mode_result,
    probability,
)
from distgen.systems.records.scenarios import is_break
from distgen.systems.records.schema import BOUNDARY, UNKNOWN
from distgen.text.numbers import read_number
from distgen.text.vocabulary import Vocabulary

NULL, CATEGORY, AMOUNT = range(3)  # the kinds of field
_LONGEST = 10
_SUCCESSORS = 10  # of a word
_UNLIKELY = 1e-3
_BEAM_WIDTH = 2.0  # how far a phrase's mean score may fall below the field's best


class Phrase(NamedTuple):
    symbols: tuple[int, ...]  # NUMBER and COPY stand for the value
    bigrams: float  # log probabilities; a NUMBER's mode is not in them
    emissions: float

    @property
    def score(self) -> float:
        return self.bigrams + self.emissions

    @property
    def mean_score(self) -> float:
        """The score per bigram. With the text's length fixed, long phrases compete with several short ones."""
        return self.score / (len(self.symbols) + 1)

    @property
    def states_value(self) -> bool:
        return NUMBER in self.symbols or COPY in self.symbols


class PhraseTable:
    def __init__(self, parameters: Parameters, model: RecordModel, vocabulary: Vocabulary, limit: int) -> None:
        self._parameters, self._model, self._vocabulary, self._limit = parameters, model, vocabulary, limit
        self.phrases = functools.cache(self._phrases)
        self.probability = functools.cache(self._probability)
        self.is_number = functools.cache(self._is_number)
        self._ends_clause = functools.cache(self._is_break)
        self._likeliest = functools.cache(self._outcomes)

    def number(self, field: int, value: float) -> tuple[float, float]:
        """The number most likely written for a value, and the log of that probability."""
        if field == UNKNOWN:
            return value, 0.0
        probabilities: dict[float, float] = {}
        for mode in range(IDENTICAL, METHODS):
            result, weight = mode_result(mode, float(value)), self.probability(field, METHOD, mode)
            if mode >= NOISE_UP:
                result = math.floor(value) + 1 if mode == NOISE_UP else math.ceil(value) - 1
                weight *= self.probability(field, NOISE, 0)
            probabilities[result] = probabilities.get(result, 0.0) + weight
        best = max(probabilities, key=probabilities.__getitem__)
        return int(best) if best == int(best) else best, math.log(probabilities[best])

    def _is_number(self, symbol: int) -> bool:
        return symbol >= FIRST_WORD and not math.isnan(read_number(self._vocabulary.words[symbol - FIRST_WORD]))

    def _is_break(self, symbol: int) -> bool:
        return symbol >= FIRST_WORD and is_break(self._vocabulary.words[symbol - FIRST_WORD])

    def _phrases(self, field: int, kind: int, value: int) -> list[Phrase]:
        """A beam search by length. A value without an id always has a phrase that states it."""
        bare = [Phrase((NUMBER if kind == AMOUNT else COPY,), 0.0, 0.0)] if kind != NULL else []
        if field == UNKNOWN:
            return bare
        beam, ranked = [Phrase((), 0.0, 0.0)], []
        steps = functools.cache(functools.partial(self._steps, field, kind, value))
        for _ in range(_LONGEST):
            longer = [
                (bigrams + bigram, emissions + emission, symbols, written)
                for symbols, bigrams, emissions in beam
                for written, bigram, emission in steps(self._chained(symbols[-1]) if symbols else BOUNDARY)
                if written not in symbols
            ]
            best = sorted(longer, key=lambda entry: entry[0] + entry[1], reverse=True)[: self._limit]
            beam = [Phrase((*symbols, written), bigrams, emissions) for bigrams, emissions, symbols, written in best]
            closed = ((self.probability(field, self._chained(p.symbols[-1]), BOUNDARY), p) for p in beam)
            ranked += [
                Phrase(p.symbols, p.bigrams + math.log(end), p.emissions) for end, p in closed if end > _UNLIKELY
            ]
            beam = [phrase for phrase in beam if not self._ends_clause(phrase.symbols[-1])]
        kept = heapq.nlargest(self._limit, ranked, key=lambda phrase: phrase.mean_score)
        kept = [
            phrase for phrase in kept if phrase.mean_score > kept[0].mean_score - _BEAM_WIDTH or phrase.states_value
        ]
        if value == UNKNOWN and not any(phrase.states_value for phrase in kept):
            kept += [phrase._replace(bigrams=math.log(_UNLIKELY)) for phrase in bare]
        return kept

    def _steps(self, field: int, kind: int, value: int, previous: int) -> list[tuple[int, float, float]]:
        """What may be written next, with the logs of its bigram and of its emission."""
        return [
            (written, math.log(bigram), math.log(emission))
            for symbol, bigram in self._likeliest(field, previous, _SUCCESSORS)
            for written, emission in self._emissions(field, kind, value, symbol)
            if emission
        ]

    def _emissions(self, field: int, kind: int, value: int, symbol: int) -> list[tuple[int, float]]:
        if symbol == NUMBER and kind == AMOUNT:
            return [(NUMBER, 1.0)]
        if symbol == NUMBER:  # a number that is just a word here
            sources = [(field, SHARED)] + [(value, OWN)] * (value != UNKNOWN)
            words = {w for source in sources for w, _ in self._likeliest(*source, 30) if self._chained(w) == NUMBER}
            return [(word, self._emission(field, kind, value, word)) for word in sorted(words)]
        return [] if symbol == BOUNDARY else [(symbol, self._emission(field, kind, value, symbol))]

    def _emission(self, field: int, kind: int, value: int, symbol: int) -> float:
        shared = 0.0 if symbol == COPY else self.probability(field, SHARED, symbol)
        if kind == NULL:
            return shared
        own = float(symbol == COPY) if value == UNKNOWN else self.probability(value, OWN, symbol)
        by_value = self.probability(field, METHOD, FROM_VALUE) * own * (kind == CATEGORY)
        return self.probability(field, METHOD, FROM_FIELD) * shared + by_value

    def _chained(self, symbol: int) -> int:
        return NUMBER if self.is_number(symbol) else symbol

    def _probability(self, first: int, context: int, outcome: int) -> float:
        return _UNLIKELY if UNKNOWN in (first, outcome) else probability(self._model, first, context, outcome)

    def _outcomes(self, first: int, context: int, count: int) -> list[tuple[int, float]]:
        lowest = pack(first, context, 0)
        start, stop = np.searchsorted(self._parameters.keys, [lowest, lowest + OTHER])
        outcomes, probabilities = self._parameters.keys[start:stop] % (1 << BITS), self._parameters.values[start:stop]
        order = np.argsort(-probabilities, kind="stable")[:count]
        return list(zip(outcomes[order].tolist(), probabilities[order].tolist(), strict=True))
