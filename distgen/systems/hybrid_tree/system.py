"""Training `hybrid-tree` (Lu et al. 2008, section 9.1)."""

import functools
from collections.abc import Sequence

import pyarrow as pa

from distgen.addresses import join
from distgen.generation.hold_out import hold_out
from distgen.learning.alignment import train_aligner
from distgen.learning.perceptron import train_perceptron
from distgen.learning.reranker import SCHEMA
from distgen.meaning.notations.protocol import Structure
from distgen.meaning.trees import unbinarise
from distgen.model.files import Files
from distgen.model.interface import Data, System
from distgen.ragged import offsets, ragged
from distgen.runtime.run import Run
from distgen.runtime.storage import store
from distgen.runtime.storage.store import Shard
from distgen.runtime.workers.pool import cached
from distgen.systems.hybrid_tree.backoff import finish_parameters
from distgen.systems.hybrid_tree.listing import list_rules
from distgen.systems.hybrid_tree.parser import RERANKER, Candidate, HybridTreeParser
from distgen.systems.hybrid_tree.settings import HybridTreeSettings
from distgen.systems.hybrid_tree.training import build_forests, train_hybrid_trees
from distgen.systems.hybrid_tree.tree_formalism import TreeFormalism, encode_meaning
from distgen.values.name_classes import abstract_corpus, survey_mentions, training_pairs


def train(run: Run, data: Data, settings: HybridTreeSettings) -> Files:
    files = _learn(run, data, settings)
    if not settings.rerank:
        return files
    examples, folds = sum(shard.rows for shard in data.train), settings.reranker_folds
    if folds < 2 or examples < 5 * folds:
        candidates = _candidates(run, data.train, files, settings)
    else:
        candidates = [shard for fold in range(folds) for shard in _held_out_candidates(run, data, settings, fold)]

    def fit(folder: str) -> None:
        reranker = train_perceptron(candidates, examples, settings.epochs, settings.learning_rate)
        store.write_table(join(folder, RERANKER), reranker.to_arrow())

    return files | Files.of(run.phase("reranker", fit), RERANKER)


def _learn(run: Run, data: Data, settings: HybridTreeSettings) -> Files:
    files = survey_mentions(run, data)
    return files | train_model(
        run, abstract_corpus(run, data, files, functools.partial(encode_meaning, files)), settings
    )


def train_model(run: Run, corpus: Sequence[Shard], settings: HybridTreeSettings) -> Files:
    """The generative model, from shards whose meanings are those of `TreeFormalism`."""
    formalism = TreeFormalism()
    aligner = train_aligner(run, corpus, formalism.symbols, settings.alignment_iterations, settings.smoothing)
    forests = build_forests(run, corpus, formalism, aligner)
    iterations = settings.unigram_iterations, settings.bigram_iterations * (settings.model > 1)
    estimated = train_hybrid_trees(run, forests, formalism, aligner, *iterations, settings.smoothing)
    return finish_parameters(run, forests, estimated)


def _held_out_candidates(run: Run, data: Data, settings: HybridTreeSettings, fold: int) -> list[Shard]:
    """A model makes few mistakes on its own training sentences, so the reranker learns from another's."""
    part = run.within(f"fold-{fold}")
    rest, held_out = hold_out(part, data, fold / settings.reranker_folds, (fold + 1) / settings.reranker_folds)
    return _candidates(part, held_out, _learn(part, rest, settings), settings)


def _candidates(run: Run, shards: Sequence[Shard], files: Files, settings: HybridTreeSettings) -> list[Shard]:
    def decode(folder: str) -> list[Shard]:
        return list(run.pool.map(_decode, shards, (folder, files, settings), "candidates"))

    return [shard for shard in run.phase("candidates", decode).shards if shard.rows]


def _decode(shard: Shard, shared: tuple[str, Files, HybridTreeSettings]) -> Shard:
    folder, files, settings = shared
    parser = cached((files, HybridTreeParser), lambda: HybridTreeParser(files, settings))
    places, lists, correct = [], [], []
    for pair, tree, words in training_pairs(shard, files):
        sentence, _ = parser.read(words)
        candidates = parser.candidates(sentence, settings.kbest)
        if candidates:
            gold = parser.language.canonical_tree(unbinarise(tree))
            right = [int(parser.language.canonical_tree(candidate.tree) == gold) for candidate in candidates]
            reference = candidates[right.index(1)] if 1 in right else parser.reference(tree, sentence)
            places.append(pair.place)
            lists.append([reference or candidates[0], *candidates])
            correct.append([int(reference is not None), *right])
    return write_candidates(folder, shard, places, lists, correct)


def write_candidates(
    folder: str, shard: Shard, places: list[str], lists: list[list[Candidate]], correct: list[list[int]]
) -> Shard:
    """The k-best lists of a shard's examples, for a reranker to learn from."""
    features = ragged([candidate.features for candidates in lists for candidate in candidates]).to_arrow()
    nested = pa.ListArray.from_arrays(offsets(list(map(len, lists))).astype("int32"), features)
    scores = [[candidate.log_probability for candidate in candidates] for candidates in lists]
    table = pa.table([places, nested, scores, correct], schema=SCHEMA)
    return store.write_shard(join(folder, f"{shard.name}.arrow"), table, shard.cost)


HYBRID_TREE = System(HybridTreeSettings, (Structure.TREE, Structure.GOALS), train, list_rules, parser=HybridTreeParser)
