"""The weights of the span parser, and the potentials that they give a network on one sentence.

A feature crosses a *key*, which is something about the sentence or a hole, with a *symbol* of a frame. Its weight is
at their sum, modulo the number of weights, so that those of one key are neighbours.
"""

import math
from typing import NamedTuple

import numpy as np

from distgen.compiled import Floats, Ints, kernel, light_kernel, mix
from distgen.hypergraph.automata.chart import Potentials
from distgen.ragged import Ragged
from distgen.systems.auto.spans.networks import Network

WEIGHTS = 1 << 21
_WORDLESS, _STEP, _STANDING = 1, 2, 3  # hashed into keys
_FEW_SYMBOLS = 2.5
_NEGLIGIBLE = 0.003  # an expected count


class Keys(NamedTuple):
    """Of one sentence. A key of 0 is absent."""

    word: Ints  # [position, key]
    opening: Ints  # [position, key]: of a span that begins with it
    closing: Ints
    sentence: Ints
    span: Ints  # [start, stop, key]: of a value that is copied
    standing: Ints  # [category, start, stop]: how the span is known as one of its values; -1 if it can be none

    def without_context(self) -> "Keys":
        """Of the sentence's keys only the constant stays."""
        return self._replace(opening=self.opening * 0, closing=self.closing * 0, sentence=self.sentence[:1].copy())


class Symbols(NamedTuple):
    """Of a grammar."""

    of_frame: Ragged
    hole_keys: Ragged
    fits: Floats  # [hole, frame]: a factor of its own
    copied: Ints  # [frame]: its category among those that are copied, or -1
    is_leaf: Ints  # [frame]: and no copy

    def without_context(self) -> "Symbols":
        """All frames that can fill a hole are alike there."""
        return self._replace(
            hole_keys=self.hole_keys._replace(values=self.hole_keys.values * 0), fits=np.sign(self.fits)
        )


class Gradient(NamedTuple):
    sums: Floats
    touched: Ints  # the first entry counts the others


@light_kernel
def _scale(symbols: Ints) -> float:
    """The value of each feature. A frame of many symbols would otherwise learn in steps that are too long."""
    return min(1.0, _FEW_SYMBOLS / len(symbols))


@light_kernel
def score(weights: Floats, keys: Ints, symbols: Ints) -> float:
    total = 0.0
    for key in keys:
        for symbol in symbols if key else symbols[:0]:
            total += weights[(key + symbol) & (WEIGHTS - 1)]
    return total * _scale(symbols)


@light_kernel
def credit(gradient: Gradient, keys: Ints, symbols: Ints, amount: float) -> None:
    for key in keys if abs(amount) > _NEGLIGIBLE else keys[:0]:
        for symbol in symbols if key else symbols[:0]:
            index = (key + symbol) & (WEIGHTS - 1)
            if gradient.sums[index] == 0.0 and gradient.touched[0] + 1 < len(gradient.touched):
                gradient.touched[0] += 1
                gradient.touched[gradient.touched[0]] = index
            gradient.sums[index] += amount * _scale(symbols)


@kernel
def _row(lists: Ragged, number: int) -> Ints:
    return lists.values[lists.first[number] : lists.first[number + 1]]


@kernel
def _single(buffer: Ints, kind: int, value: int) -> Ints:
    buffer[0] = mix(kind, value) >> 8
    return buffer


@kernel
def potentials(weights: Floats, net: Network, keys: Keys, symbols: Symbols, sharpness: float) -> Potentials:
    """Each score is multiplied by the `sharpness`. All networks give a derivation the same weight."""
    size, nodes, one = len(keys.word), len(net.frame), np.zeros(1, np.int64)
    found = Potentials(
        np.zeros((size, nodes)),
        np.zeros((size + 1, size + 1, nodes)),
        np.zeros(nodes),
        np.zeros((nodes, len(net.hole))),
        np.zeros(len(net.step)),
    )
    opening = np.zeros(size)
    for node, frame in enumerate(net.frame):
        own, copied = _row(symbols.of_frame, frame), symbols.copied[frame]
        prior = score(weights, keys.sentence, own)
        if symbols.is_leaf[frame]:
            found.wordless[node] = math.exp(sharpness * (prior + score(weights, _single(one, _WORDLESS, 0), own)))
        for last in range(size):
            found.word[last, node] = math.exp(sharpness * score(weights, keys.word[last], own[1:]))
            opening[last] = math.exp(sharpness * (prior + score(weights, keys.opening[last], own)))
            closing = math.exp(sharpness * score(weights, keys.closing[last], own))
            for start in range(last + 1):
                standing = keys.standing[copied, start, last + 1] if copied >= 0 else 0
                found.span[start, last + 1, node] = opening[start] * closing if standing >= 0 else 0.0
                if copied >= 0 and standing >= 0:
                    known = score(weights, _single(one, _STANDING, standing), own)
                    found.span[start, last + 1, node] *= math.exp(
                        sharpness * (known + score(weights, keys.span[start, last + 1], own))
                    )
        for slot, hole in enumerate(net.hole):
            if net.slot_category[slot] == net.category[node] and symbols.fits[hole, frame]:
                fit = math.log(symbols.fits[hole, frame]) + score(weights, _row(symbols.hole_keys, hole), own)
                found.pair[node, slot] = math.exp(sharpness * fit)
        for arc in range(net.automata.first_arc[node], net.automata.first_arc[node + 1]):
            found.arc[arc] = math.exp(sharpness * score(weights, _single(one, _STEP, net.step[arc]), own))
    return found


@kernel
def add_counts(gradient: Gradient, net: Network, keys: Keys, symbols: Symbols, counts: Potentials, sign: float) -> None:
    """Credits each feature that `potentials` has used with its expected count."""
    size, one = len(keys.word), np.zeros(1, np.int64)
    for node, frame in enumerate(net.frame):
        own, copied, total = _row(symbols.of_frame, frame), symbols.copied[frame], counts.wordless[node]
        credit(gradient, _single(one, _WORDLESS, 0), own, sign * total)
        for place in range(size):
            opening = closing = 0.0
            for other in range(size + 1):
                count = counts.span[place, other, node]
                opening, closing = opening + count, closing + counts.span[other, place + 1, node]
                if copied >= 0 and count > 0:
                    credit(gradient, _single(one, _STANDING, keys.standing[copied, place, other]), own, sign * count)
                    credit(gradient, keys.span[place, other], own, sign * count)
            credit(gradient, keys.word[place], own[1:], sign * counts.word[place, node])
            credit(gradient, keys.opening[place], own, sign * opening)
            credit(gradient, keys.closing[place], own, sign * closing)
            total += opening
        credit(gradient, keys.sentence, own, sign * total)
        for slot, hole in enumerate(net.hole):
            credit(gradient, _row(symbols.hole_keys, hole), own, sign * counts.pair[node, slot])
        for arc in range(net.automata.first_arc[node], net.automata.first_arc[node + 1]):
            credit(gradient, _single(one, _STEP, net.step[arc]), own, sign * counts.arc[arc])


@kernel
def relevance(weights: Floats, keys: Ints, symbols: Symbols) -> Floats:
    """For each frame, the log odds that a sentence with these keys has it."""
    found = np.zeros(len(symbols.copied))
    for frame in range(len(found)):
        found[frame] = score(weights, keys, _row(symbols.of_frame, frame))
    return found


@kernel
def add_relevance(gradient: Gradient, keys: Ints, symbols: Symbols, odds: Floats, present: Ints) -> None:
    """The gradient of a logistic regression for each frame."""
    for frame in range(len(odds)):
        error = (1.0 if frame in present else 0.0) - 1 / (1 + math.exp(-odds[frame]))
        credit(gradient, keys, _row(symbols.of_frame, frame), error)


@light_kernel
def ascend(weights: Floats, squares: Floats, sums: Floats, gradient: Gradient, rate: float, time: float) -> None:
    """One step of AdaGrad (Duchi et al. 2011). `weights - sums` at time 1 is the mean of the weights since time 0."""
    for index in gradient.touched[1 : gradient.touched[0] + 1]:
        slope, gradient.sums[index] = gradient.sums[index], 0.0
        squares[index] += slope * slope
        step = rate * slope / math.sqrt(squares[index])
        weights[index] += step
        sums[index] += step * time
    gradient.touched[0] = 0
