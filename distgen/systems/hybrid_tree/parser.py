"""Parsing with a hybrid-tree model: find the values, decode the k best meanings, rerank them, maybe abstain."""

import zlib
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from distgen.compiled import Ints
from distgen.generation.readings import over_words, read_template
from distgen.learning.em import PARAMETERS, read_parameters
from distgen.learning.examples import Pair
from distgen.learning.reranker import Reranker, linear_score
from distgen.meaning.trees import Tree, production, unbinarise
from distgen.model.derivation import Step
from distgen.model.files import Files
from distgen.model.interface import Output
from distgen.ragged import integers
from distgen.systems.hybrid_tree.decoder import Decoder
from distgen.systems.hybrid_tree.features import features
from distgen.systems.hybrid_tree.forests import instance_of
from distgen.systems.hybrid_tree.inference import PRODUCTION, best_tree
from distgen.systems.hybrid_tree.parameters import HybridTreeModel
from distgen.systems.hybrid_tree.settings import HybridTreeSettings
from distgen.systems.hybrid_tree.training import LABELS, SHARED
from distgen.systems.hybrid_tree.tree_formalism import TreeFormalism, encode
from distgen.text.vocabulary import Vocabulary
from distgen.values.name_classes import MAX_TOKENS, Mentions, Sentence, read_tokens

RERANKER = "reranker.arrow"
_FLOOR = 1e-5  # of unigram emissions, for a word that a production has not been seen with


class Candidate(NamedTuple):
    tree: Tree  # of the meaning
    log_probability: float
    features: Ints
    nodes: Ints  # of its hybrid tree, in preorder: rows of (label, argument, start, stop)


class HybridTreeParser:
    drops_unknown = True

    def __init__(self, files: Files, settings: HybridTreeSettings) -> None:
        self.language, self._settings, self._tokenizer = files.language(), settings, files.tokenizer()
        self._mentions, self._tokens, table = Mentions(files), read_tokens(files), files.table(LABELS)
        self._labels = Vocabulary(table["symbol"].to_pylist())
        self._arity = np.array([len(production(m).slots) if m and m[0] != SHARED else -1 for m in self._labels.words])
        self._label_hashes = _hashes(self._labels.words)
        parameters = read_parameters(files[PARAMETERS])
        self._model = HybridTreeModel(parameters.table(), settings.bigram_share, integers(table["shares_with"]), _FLOOR)
        self._decoder = Decoder(parameters, self._model, self._arity.tolist())
        self._reranker = Reranker.from_arrow(files.table(RERANKER)) if RERANKER in files and settings.rerank else None

    def answer(self, line: str, k: int, derive: bool = False) -> list[Output]:
        sentence, unknown = self.read(words := self._tokenizer.split(line))
        sentence.check_length()
        warnings = (f"passed over unknown words: {' '.join(unknown)}",) if unknown else ()
        margin = self._settings.margin
        candidates = self.candidates(sentence, max(k, self._settings.kbest) if self._reranker or margin else k)
        scored = sorted(((self._score(c), c) for c in candidates), key=lambda pair: -pair[0])
        if self._reranker and scored and scored[0][0] < self._reranker.threshold:
            return []
        if len(scored) > 1 and scored[0][0] - scored[1][0] < margin:
            return []
        return [
            Output(
                self.language.write(c.tree),
                score,
                {"log_probability": c.log_probability},
                warnings,
                derivation=self.steps(c, sentence, words) if derive else None,
            )
            for score, c in scored[:k]
        ]

    def steps(self, candidate: Candidate, sentence: Sentence, words: Sequence[str]) -> Step:
        spans = []
        for label, _, start, stop in candidate.nodes.tolist():
            name = self._labels.words[label]
            template = production(sentence.values[start].get(name, name)).template
            spans.append((Step(*read_template(template), "production"), start, stop))
        return over_words(spans, self._mentions, words, self._tokens if self.drops_unknown else None)

    def read(self, words: Sequence[str]) -> tuple[Sentence, list[str]]:
        """The sentence without the words that training never saw, and those words."""
        return self._mentions.read(words).known_to(self._tokens)

    def candidates(self, sentence: Sentence, k: int) -> list[Candidate]:
        """Distinct meanings, each by its best hybrid tree."""
        if not 0 < len(sentence.tokens) <= MAX_TOKENS:
            return []
        words, hashes = self._ids(sentence), _hashes(sentence.tokens)
        anchors = [(self._labels.id(m), i) for i, own in enumerate(sentence.values) for m in own if m in self._labels]
        found: dict[Tree, Candidate] = {}
        for score, steps in zip(*self._decoder.parse(words, anchors, k), strict=True):
            rows = np.column_stack((steps[:, 0] // 2, steps[:, 0] % 2, steps[:, 1:]))
            tree = unbinarise(self._meaning(iter(rows.tolist()), sentence)[1])
            if tree not in found:
                found[tree] = Candidate(
                    tree, float(score), features(rows, self._arity, self._label_hashes, hashes), rows
                )
        return list(found.values())

    def reference(self, tree: Tree, sentence: Sentence) -> Candidate | None:
        """The best hybrid tree of a training pair, whose tree is binarised."""
        pair, hashes = Pair("", encode(tree, sentence), self._ids(sentence)), _hashes(sentence.tokens)
        if not all(label in self._labels for label in TreeFormalism().symbols(pair.meaning)):
            return None
        instance = instance_of(TreeFormalism().forest(pair), self._labels)
        rows, score = best_tree(instance, self._model)
        rows[:, PRODUCTION] = instance.labels[instance.label[rows[:, PRODUCTION]]]
        return (
            Candidate(unbinarise(tree), score, features(rows, self._arity, self._label_hashes, hashes), rows)
            if len(rows)
            else None
        )

    def _ids(self, sentence: Sentence) -> Ints:
        """A class that training never saw gets an id that nothing but a copy emits."""
        return np.array(
            [self._tokens.id(t) if t in self._tokens else len(self._tokens) for t in sentence.tokens], np.int64
        )

    def _meaning(self, preorder: Iterator[list[int]], sentence: Sentence) -> tuple[int, Tree]:
        label, argument, start, _ = next(preorder)
        name = self._labels.words[label]
        children = sorted(self._meaning(preorder, sentence) for _ in range(self._arity[label]))
        return argument, Tree(sentence.values[start].get(name, name), tuple(child for _, child in children))

    def _score(self, candidate: Candidate) -> float:
        if self._reranker is None:
            return candidate.log_probability
        return linear_score(candidate.features, candidate.log_probability, self._reranker.weights)


def _hashes(names: Sequence[str]) -> Ints:
    return np.array([zlib.crc32(name.encode()) for name in names], np.int64)
