"""The conditional random field: its training on pairs, and the likeliest trees of a sentence.

Which node owns which words is latent. Training follows the gradient of log P(tree | sentence): the expected counts of
the features in the tree's own forest, less those in the forest of all trees (Lafferty et al. 2001; Lu 2014).
"""

import itertools
import math
from collections import Counter
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from distgen.compiled import Floats, Ints
from distgen.hypergraph.automata.chart import Chart, Potentials, expect, inside, new_chart
from distgen.hypergraph.automata.sampling import sample
from distgen.meaning.folding.frames import Node
from distgen.systems.auto.spans import features, weights
from distgen.systems.auto.spans.features import ANYWHERE, STEM, WORD, Sentence, read_sentence
from distgen.systems.auto.spans.grammar import Grammar
from distgen.systems.auto.spans.networks import Network, grammar_network, restricted, tree_network
from distgen.systems.auto.spans.weights import WEIGHTS, Gradient, Keys, Symbols
from distgen.values.copying.names import Words, mentions

# These were chosen on training folds of the corpora in jobs/parsing.toml.
_FRAMES = 40  # the most relevant, which a training sentence's forest is built of; parsing takes twice as many
_RATE, _DAMPING = 0.18, 0.3  # of AdaGrad
_HIDING, _RARITY = 0.05, 0.5  # a word that was met n times is hidden with the chance h + r / (r + n)
_ASSOCIATION, _LIKENESS = 7.0, 2.5  # the first weights of a word that always goes with a symbol, and that is its name
_BLINDNESS = (
    0.5  # the share of steps in which a frame is judged by its own words alone, so that it serves in new places
)
_SAMPLES, _SHARPNESS = 200, 0.7


class Parse(NamedTuple):
    node: Node
    log_probability: float
    surprise: float  # in nats: how much less its frames suit the sentence than the most relevant do
    rows: Ints  # a derivation, as `sample` gives it, but with frames for nodes


class _View(NamedTuple):
    """What the features are made of."""

    keys: Keys
    symbols: Symbols


class _Reference(NamedTuple):
    """The forest of one tree."""

    network: Network
    places: list[tuple[int, Floats]]  # for each node that copies: 1 for the spans that spell its value


class Field:
    def __init__(
        self,
        grammar: Grammar,
        wordings: Mapping[str, Sequence[str]],
        vocabulary: Mapping[int, int],
        values: Floats | None = None,
    ) -> None:
        """The vocabulary counts the training words, by their hashes."""
        self.grammar, self.vocabulary, self._wordings = grammar, vocabulary, wordings
        self.weights = np.zeros(WEIGHTS) if values is None else values
        (self._symbols, self._stems), self._whole = features.number_symbols(grammar), grammar_network(grammar)

    def train(self, corpus: Sequence[tuple[Node, Words]], epochs: int, seed: int) -> int:
        """Gives the number of pairs that the grammar cannot derive. The weights are averaged over the second half."""
        pairs = [(self._read(node, words), self._reference(node, words)) for node, words in corpus]
        self._associate(pairs)
        random, squares, sums = np.random.default_rng(seed), np.full(WEIGHTS, _DAMPING), np.zeros(WEIGHTS)
        gradient, underived = Gradient(np.zeros(WEIGHTS), np.zeros(WEIGHTS, np.int64)), set()
        chances = [_HIDING + _RARITY / (_RARITY + self._counts(sentence)) for sentence, _ in pairs]
        order = np.concatenate([random.permutation(len(pairs)) for _ in range(epochs)]).tolist()
        blind = self._symbols.without_context()
        for time, number in enumerate(order):
            sentence, reference = pairs[number]
            keys, bag = features.keys_of(
                sentence, (random.random(len(sentence.tokens)) < chances[number]).astype(np.int64)
            )
            view = (keys.without_context(), blind) if random.random() < _BLINDNESS else (keys, self._symbols)
            if not self._add_gradient(gradient, _View(*view), bag, reference):
                underived.add(number)
            weights.ascend(self.weights, squares, sums, gradient, _RATE, max(0.0, 2 * time / len(order) - 1))
        self.weights = (self.weights - sums).round(3)
        return len(underived)

    def parses(self, sentence: Sentence, most: int) -> list[Parse]:
        """The trees that are drawn most often from a flattened distribution, each with its exact probability."""
        keys, bag = features.keys_of(sentence, (self._counts(sentence) == 0).astype(np.int64))
        view, words, odds = (
            _View(keys, self._symbols),
            sentence.words,
            weights.relevance(self.weights, bag, self._symbols),
        )
        network = restricted(self._whole, self._relevant(odds, 2 * _FRAMES))
        if not 0 < (total := self._inside(network, view)[0]) < math.inf:
            return []
        _, factors, chart = self._inside(network, view, sharpness=_SHARPNESS)
        is_copy = (self._symbols.copied[network.frame] >= 0).astype(np.int64)
        drawn = zip(*sample(network.automata, factors, chart, is_copy, _SAMPLES), strict=True)
        found: dict[Node, Parse] = {}
        for rows, _ in sorted(drawn, key=lambda entry: -entry[1]):
            if len(found) < most and (node := self._node(network, rows, words)) and node not in found:
                reference = self._reference(node, words)
                if (own := self._inside(reference.network, view, reference.places)[0]) / total > 0:
                    rows[:, 0] = network.frame[rows[:, 0]]
                    found[node] = Parse(
                        node, math.log(own / total), odds.clip(0).sum() - odds[np.unique(rows[:, 0])].sum(), rows
                    )
        return sorted(found.values(), key=lambda parse: -parse.log_probability)

    def _add_gradient(self, gradient: Gradient, view: _View, bag: Ints, reference: _Reference) -> bool:
        odds, present = weights.relevance(self.weights, bag, self._symbols), reference.network.frame
        weights.add_relevance(gradient, bag, self._symbols, odds, present)
        odds[present] = math.inf
        rivals = restricted(self._whole, self._relevant(odds, _FRAMES + len(present)))
        own, every = self._inside(reference.network, view, reference.places), self._inside(rivals, view)
        if not (is_derived := own[0] > 1e-290 and every[0] < 1e290):
            return False
        for network, (_, factors, chart), sign in ((reference.network, own, 1.0), (rivals, every, -1.0)):
            weights.add_counts(gradient, network, *view, expect(network.automata, factors, chart), sign)
        return is_derived

    def _inside(
        self, network: Network, view: _View, places: Sequence[tuple[int, Floats]] = (), sharpness: float = 1.0
    ) -> tuple[float, Potentials, Chart]:
        factors = weights.potentials(self.weights, network, *view, sharpness)
        for node, allowed in places:
            factors.span[:, :, node] *= allowed
        chart = new_chart(len(factors.word), network.automata.first_state[-1], *factors.pair.shape)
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
            children = tuple(
                tuple(c for at, c in members if at == hole)
                for hole in range(firsts[frames[own]], firsts[frames[own] + 1])
            )
            below.setdefault(parent, []).append((holes[slot], Node(frame, children, value)))
        return below[-1][0][1]

    def _associate(self, pairs: Sequence[tuple[Sentence, _Reference]]) -> None:
        """The first weights: a word goes with the symbols that it mostly occurs with, and those that it is part of."""
        words, symbols, both = Counter[int](), Counter[int](), Counter[tuple[int, int]]()
        for sentence, reference in pairs:
            own = set(sentence.tokens[:, WORD].tolist())
            present = {
                s for frame in reference.network.frame.tolist() for s in self._symbols.of_frame.row(frame)[1:].tolist()
            }
            words.update(own)
            symbols.update(present)
            both.update((word, symbol) for word in own for symbol in present)
        keys = {word: features.word_key(WORD, word) for word in words}
        for (word, symbol), count in both.items():
            if (excess := count - words[word] * symbols[symbol] / len(pairs)) > 0:
                self.weights[(keys[word] + symbol) % WEIGHTS] += (
                    _ASSOCIATION * 2 * excess / (words[word] + symbols[symbol] + 2)
                )
        for (stem, symbol), kind in itertools.product(self._stems, (STEM, ANYWHERE)):
            self.weights[(features.word_key(kind, stem) + symbol) % WEIGHTS] = _LIKENESS


def count_words(sentences: Sequence[Words]) -> dict[int, int]:
    return dict(Counter(features.describe_token(token)[WORD] for words in sentences for token in words.tokens))
