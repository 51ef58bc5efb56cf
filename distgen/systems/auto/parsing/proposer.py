"""The hybrid-tree base parser, and the held-out k-best lists on which its reranker is trained."""

import functools
import json
from collections.abc import Sequence

import numpy as np

from distgen.addresses import join
from distgen.generation.hold_out import hold_out
from distgen.learning import examples
from distgen.learning.alignment import Aligner, train_aligner
from distgen.meaning import trees
from distgen.model.files import Files
from distgen.model.interface import Data
from distgen.runtime.run import Run
from distgen.runtime.storage.store import Shard
from distgen.runtime.workers.pool import cached
from distgen.systems.auto.parsing.chains import meaning_of, tree_of
from distgen.systems.auto.parsing.features import Features, symbols
from distgen.systems.auto.ranking import HeldOut, write_lists
from distgen.systems.hybrid_tree.parser import Candidate, HybridTreeParser
from distgen.systems.hybrid_tree.settings import HybridTreeSettings
from distgen.systems.hybrid_tree.system import train_model
from distgen.systems.hybrid_tree.tree_formalism import encode
from distgen.values.name_classes import Sentence, abstract_corpus, survey_mentions, tokens_of

KBEST = 30
_SETTINGS = HybridTreeSettings(rerank=False)
_ORDER_SMOOTHING = 1.0
UNKNOWN = "<unk>"
_SHORTEST_PREFIX, _PREFIX_SHARE = 4, 0.6


class Proposer(HybridTreeParser):
    drops_unknown = False

    def __init__(self, files: Files) -> None:
        super().__init__(files, _SETTINGS)

    def read(self, words: Sequence[str]) -> tuple[Sentence, list[str]]:
        """The sentence with each out-of-vocabulary word replaced, and the words that were replaced."""
        sentence = self._mentions.read(words)
        unknown = sentence.known_to(self._tokens)[1]
        return sentence._replace(
            tokens=[self._nearest_known(t) if t in unknown else t for t in sentence.tokens]
        ), unknown

    def _nearest_known(self, word: str) -> str:
        """The known word with the longest common prefix, as a guess at another inflection; UNKNOWN if it is short."""
        for size in range(len(word), _SHORTEST_PREFIX - 1, -1):
            if near := [known for known in self._tokens.words if known.startswith(word[:size])]:
                best = min(near, key=len)
                return best if size >= _PREFIX_SHARE * max(len(word), len(best)) else UNKNOWN
        return UNKNOWN


def with_features(candidates: Sequence[Candidate], sentence: Sentence) -> list[Candidate]:
    """The candidates with the features of their meanings after those of their hybrid trees."""
    features = Features(sentence)
    return [c._replace(features=np.append(c.features, features.of(c.tree))) for c in candidates]


def train_proposer(run: Run, data: Data) -> Files:
    files = survey_mentions(run, data, judge_numbers=True)
    aligner = _train_order(run.within("order"), data, files) if files.language().has_variables else None
    corpus = abstract_corpus(run, data, files, functools.partial(_encode, files, aligner))
    return files | train_model(run, corpus, _SETTINGS)


def held_out_lists(run: Run, data: Data, low: float, high: float) -> list[Shard]:
    """K-best lists for the examples whose `draw` column is in [low, high), from a model trained on the others."""
    rest, held_out = hold_out(run, data, low, high)
    if not rest.train or not held_out:
        return []
    files = train_proposer(run, rest)
    phase = run.phase("lists", lambda to: list(run.pool.map(_propose, held_out, (to, files), "candidates")))
    return [shard for shard in phase.shards if shard.rows]


def _train_order(run: Run, data: Data, files: Files) -> Aligner:
    """IBM Model 1 of symbols given words, which aligns each conjunct with a position in the sentence."""
    corpus = abstract_corpus(run, data, files, functools.partial(_symbols_as_json, files))
    return train_aligner(run, corpus, json.loads, _SETTINGS.alignment_iterations, _ORDER_SMOOTHING, reverse=True)


def _symbols_as_json(files: Files, meaning: str, _: Sentence) -> str:
    return json.dumps(symbols(files.language().tree(meaning)))


def _encode(files: Files, aligner: Aligner | None, meaning: str, sentence: Sentence) -> str:
    positions = {}
    if aligner:
        own = symbols(files.language().tree(meaning))
        words = np.array(tokens_of(files).encode(sentence.tokens), np.int64)
        positions = dict(zip(own, aligner.emissions(own, words).argmax(axis=0).tolist(), strict=True))
    return encode(trees.binarise(tree_of(files.language(), meaning, positions)), sentence)


def _propose(shard: Shard, shared: tuple[str, Files]) -> Shard:
    folder, files = shared
    proposer, vocabulary = cached((files, Proposer), lambda: Proposer(files)), files.vocabulary()
    lists = []
    for pair in examples.pairs(shard):
        sentence, unknown = proposer.read(vocabulary.decode(pair.words.tolist()))
        proposed = proposer.candidates(sentence, KBEST)
        candidates, right = _labelled_candidates(proposer, pair.meaning, sentence, proposed)
        features, scores = (
            [c.features for c in with_features(candidates, sentence)],
            [c.log_probability for c in candidates],
        )
        familiar = [False] * len(proposed)
        lists.append(
            HeldOut(pair.place, features, scores, right, len(proposed), len(unknown), chances(proposed), familiar)
        )
    return write_lists(join(folder, f"{shard.name}.arrow"), lists, shard.cost)


def chances(candidates: Sequence[Candidate]) -> list[float]:
    """Their log probabilities, given that one of them is right."""
    scores = np.array([candidate.log_probability for candidate in candidates])
    return (scores - np.logaddexp.reduce(scores)).tolist()  # type: ignore[no-any-return]


def _labelled_candidates(
    proposer: Proposer, meaning: str, sentence: Sentence, candidates: list[Candidate]
) -> tuple[list[Candidate], list[bool]]:
    """The k best candidates and which are correct. If none is, the reference's Viterbi hybrid tree is added."""
    language = proposer.language
    gold = tree_of(language, meaning)
    key, wanted = language.canonical(meaning), symbols(gold)
    right = [symbols(c.tree) == wanted and language.canonical(meaning_of(language, c.tree)) == key for c in candidates]
    if candidates and not any(right) and (reference := proposer.reference(trees.binarise(gold), sentence)):
        return [*candidates, reference], [*right, True]
    return candidates, right
