"""The conditional random field: its training on pairs, and the likeliest trees of a sentence.

Which node owns which words is latent. Training follows the gradient of log P(tree | sentence): the expected counts of
the features in the tree's own forest, less those in the forest of all trees (Lafferty et al. 2001; Lu 2014).
"""

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from distgen.compiled import Floats, Ints
from distgen.systems.auto.spans import features, weights
from distgen.systems.auto.spans.chart import Chart, Potentials, expect, inside, new_chart
from distgen.systems.auto.spans.features import STEM, WORD, Sentence, read_sentence, F
from distgen.systems.auto.spans.frames import Node
from distgen.systems.auto.spans.grammar import Grammar
from distgen.systems.auto.spans.names import Words, mentions
from distgen.systems.auto.spans.networks import Network, grammar_network, restricted, tree_network
from distgen.systems.auto.spans.sampling import sample
from distgen.systems.auto.spans.weights import WEIGHTS, Gradient, Keys

_FRAMES = int(F.get("k", 40))  # the most relevant, which a sentence's forest is built of
_RATE, _DAMPING = F.get("rate", 0.08), F.get("damp", 0.3)
_RARITY, _HIDING = F.get("rar", 0.5), F.get("hide", 0.05)
_ASSOCIATION, _LIKENESS = F.get("assoc", 2.5), F.get("like", 2.0)
_SAMPLES, _SHARPNESS = 200, F.get("sharp", 0.7)


class Parse(NamedTuple):
    node: Node
    log_probability: float
    surprise: float  # in nats: how much less its frames suit the sentence than the most relevant do
    rows: Ints  # a derivation, as `sample` gives it, but with frames for nodes


class _Reference(NamedTuple):
    """The forest of one tree."""

    network: Network
    places: list[tuple[int, Floats]]  # for each node that copies: 1 for the spans that spell its value


class Field:
    def __init__(self, grammar: Grammar, wordings: Mapping[str, Sequence[str]], vocabulary: Mapping[int, int], values: Floats | None = None) -> None:
        """The vocabulary counts the training words, by their hashes."""
        self.grammar, self.vocabulary, self._wordings = grammar, vocabulary, wordings
        self.weights = np.zeros(WEIGHTS) if values is None else values
        (self._symbols, self._names), self._whole = features.number_symbols(grammar), grammar_network(grammar)

    def train(self, corpus: Sequence[tuple[Node, Words]], epochs: int, seed: int) -> int:
        """Gives the number of pairs that the grammar cannot derive. The weights are averaged over the second half."""
        pairs = [(self._read(node, words), self._reference(node, words)) for node, words in corpus]
        self._associate(pairs)
        random, squares, sums = np.random.default_rng(seed), np.full(WEIGHTS, _DAMPING), np.zeros(WEIGHTS)
        gradient, underived = Gradient(np.zeros(WEIGHTS), np.zeros(WEIGHTS, np.int64)), set()
        chances = [_HIDING + _RARITY / (_RARITY + self._counts(sentence)) for sentence, _ in pairs]
        order = np.concatenate([random.permutation(len(pairs)) for _ in range(epochs)]).tolist()
        for time, number in enumerate(order):
            sentence, reference = pairs[number]
            hidden = (random.random(len(sentence.tokens)) < chances[number]).astype(np.int64)
            if not self._add_gradient(gradient, *features.keys_of(sentence, hidden), reference):
                underived.add(number)
            weights.ascend(self.weights, squares, sums, gradient, _RATE, max(0.0, 2 * time / len(order) - 1))
        self.weights = (self.weights - sums).round(3)
        return len(underived)

    def parses(self, sentence: Sentence, most: int) -> list[Parse]:
        """The trees that are drawn most often from a flattened distribution, each with its exact probability."""
        keys, bag = features.keys_of(sentence, (self._counts(sentence) == 0).astype(np.int64))
        words, odds = sentence.words, weights.relevance(self.weights, bag, self._symbols)
        network = restricted(self._whole, self._relevant(odds, 2 * _FRAMES))
        if not 0 < (total := self._inside(network, keys)[0]) < math.inf:
            return []
        _, factors, chart = self._inside(network, keys, sharpness=_SHARPNESS)
        is_copy = (self._symbols.copied[network.frame] >= 0).astype(np.int64)
        drawn = zip(*sample(network.automata, factors, chart, is_copy, _SAMPLES), strict=True)
        found: dict[Node, Parse] = {}
        for rows, _ in sorted(drawn, key=lambda entry: -entry[1]):
            if len(found) < most and (node := self._node(network, rows, words)) and node not in found:
                reference = self._reference(node, words)
                if (own := self._inside(reference.network, keys, reference.places)[0]) / total > 0:
                    rows[:, 0] = network.frame[rows[:, 0]]
                    found[node] = Parse(node, math.log(own / total), odds.clip(0).sum() - odds[np.unique(rows[:, 0])].sum(), rows)
        return sorted(found.values(), key=lambda parse: -parse.log_probability)

    def _add_gradient(self, gradient: Gradient, keys: Keys, bag: Ints, reference: _Reference) -> bool:
        odds, present = weights.relevance(self.weights, bag, self._symbols), reference.network.frame
        weights.add_relevance(gradient, bag, self._symbols, odds, present)
        odds[present] = math.inf
        rivals = restricted(self._whole, self._relevant(odds, _FRAMES + len(present)))
        own, every = self._inside(reference.network, keys, reference.places), self._inside(rivals, keys)
        if not (is_derived := own[0] > 1e-290 and every[0] < 1e290):
            return False
        for network, (_, factors, chart), sign in ((reference.network, own, 1.0), (rivals, every, -1.0)):
            weights.add_counts(gradient, network, keys, self._symbols, expect(network.automata, factors, chart), sign)
        return is_derived

    def _inside(
        self, network: Network, keys: Keys, places: Sequence[tuple[int, Floats]] = (), sharpness: float = 1.0
    ) -> tuple[float, Potentials, Chart]:
        factors = weights.potentials(self.weights, network, keys, self._symbols, sharpness)
        for node, allowed in places:
            factors.span[:, :, node] *= allowed
        chart = new_chart(len(keys.word), network.automata.first_state[-1], *factors.pair.shape)
        return inside(network.automata, factors, chart), factors, chart

    def _relevant(self, odds: Floats, count: int) -> Ints:
        return np.sort(np.argsort(-odds, kind="stable")[:count])

    def _counts(self, sentence: Sentence) -> Ints:
        return np.array([self.vocabulary.get(word, 0) for word in sentence.tokens[:, WORD].tolist()], np.int64)

    def _read(self, root: Node, words: Words) -> Sentence:
        copies = (node for node in root.walk() if node.frame.is_copy)
        own = [(n.frame.label, words.keys[span]) for n in copies for span in mentions(n.value, words, self._wordings)]
        return read_sentence(words, self.grammar, own)

    def _reference(self, root: Node, words: Words) -> _Reference:
        (network, nodes), places = tree_network(root, self.grammar, self._whole), []
        for number, node in enumerate(nodes):
            if node.frame.is_copy:
                places.append((number, allowed := np.zeros((len(words.tokens) + 1,) * 2)))
                for span in mentions(node.value, words, self._wordings):
                    allowed[span] = 1.0
        return _Reference(network, places)

    def _node(self, network: Network, rows: Ints, words: Words) -> Node | None:
        """None if some span is no value of its category. Children stand in the order of their words."""
        frames, below = network.frame.tolist(), dict[int, list[tuple[int, Node]]]()
        holes, firsts = network.hole.tolist(), self._whole.first_slot
        for number, (own, parent, slot, start, stop) in reversed(list(enumerate(rows.tolist()))):
            frame, members = self.grammar.frames[frames[own]], below.get(number, ())
            value = self.grammar.names.value(frame.label, words, (start, stop)) if frame.is_copy else ""
            if frame.is_copy and not value:
                return None
            children = tuple(tuple(c for at, c in members if at == hole) for hole in range(firsts[frames[own]], firsts[frames[own] + 1]))
            below.setdefault(parent, []).append((holes[slot], Node(frame, children, value)))
        return below[-1][0][1]

    def _associate(self, pairs: Sequence[tuple[Sentence, _Reference]]) -> None:
        """The first weights: a word goes with the symbols that it mostly occurs with, and those that it is part of."""
        words, symbols, both = Counter[int](), Counter[int](), Counter[tuple[int, int]]()
        for sentence, reference in pairs:
            own = set(sentence.tokens[:, WORD].tolist())
            present = {s for frame in reference.network.frame.tolist() for s in self._symbols.of_frame.row(frame)[1:].tolist()}
            words.update(own)
            symbols.update(present)
            both.update((word, symbol) for word in own for symbol in present)
        keys = {word: features.word_key(WORD, word) for word in words}
        for (word, symbol), count in both.items():
            if (excess := count - words[word] * symbols[symbol] / len(pairs)) > 0:
                self.weights[(keys[word] + symbol) % WEIGHTS] += _ASSOCIATION * 2 * excess / (words[word] + symbols[symbol] + 2)
        for name, symbol in self._names:
            for stem in features.stems_in(name) if not name.startswith(("Frame(", "(", "copy ")) else ():
                for kind in (STEM, -1):
                    self.weights[(features.word_key(kind, stem) + symbol) % WEIGHTS] = _LIKENESS


def count_words(sentences: Sequence[Words]) -> dict[int, int]:
    return dict(Counter(features.describe_token(token)[WORD] for words in sentences for token in words.tokens))
