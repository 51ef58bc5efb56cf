"""Training `hybrid-tree` (Lu et al. 2008, section 9.1)."""

import pyarrow as pa

from distgen.corpus.addresses import join
from distgen.hypergraph.ragged import offsets, ragged
from distgen.learning import perceptron
from distgen.learning.alignment import train_aligner
from distgen.meaning.language import TREES
from distgen.runtime import store
from distgen.runtime.pool import cached
from distgen.runtime.run import Run
from distgen.runtime.store import Shard
from distgen.systems.files import Files
from distgen.systems.hybrid_tree.backoff import finish_parameters
from distgen.systems.hybrid_tree.parser import RERANKER, HybridTreeParser
from distgen.systems.hybrid_tree.settings import HybridTreeSettings
from distgen.systems.hybrid_tree.training import build_forests, train_hybrid_trees
from distgen.systems.hybrid_tree.tree_formalism import TreeFormalism, abstract_corpus
from distgen.systems.mentions import survey_mentions, training_pairs
from distgen.systems.system import Data, System


def train(run: Run, data: Data, settings: HybridTreeSettings) -> Files:
    files, formalism = survey_mentions(run, data), TreeFormalism()
    corpus = abstract_corpus(run, data, files)
    aligner = train_aligner(run, corpus, formalism.symbols, settings.alignment_iterations, settings.smoothing)
    forests = build_forests(run, corpus, formalism, aligner)
    iterations = settings.unigram_iterations, settings.bigram_iterations * (settings.model > 1)
    estimated = train_hybrid_trees(run, forests, formalism, aligner, *iterations, settings.smoothing)
    files |= finish_parameters(run, forests, estimated)
    return files | _train_reranker(run, data, files, settings) if settings.rerank else files


def _train_reranker(run: Run, data: Data, files: Files, settings: HybridTreeSettings) -> Files:
    def decode(folder: str) -> list[Shard]:
        return list(run.pool.map(_decode, data.train, (folder, files, settings), "candidates"))

    def fit(folder: str) -> None:
        examples = sum(shard.rows for shard in data.train)
        reranker = perceptron.train_reranker(candidates, examples, settings.epochs, settings.learning_rate)
        store.write_table(join(folder, RERANKER), reranker.to_arrow())

    candidates = [shard for shard in run.phase("candidates", decode).shards if shard.rows]
    return Files.of(run.phase("reranker", fit), RERANKER)


def _decode(shard: Shard, shared: tuple[str, Files, HybridTreeSettings]) -> Shard:
    folder, files, settings = shared
    parser = cached((files, HybridTreeParser), lambda: HybridTreeParser(files, settings))
    places, lists, correct = [], [], []
    for pair, tree, words in training_pairs(shard, files):
        sentence, _ = parser.read(words)
        candidates = parser.candidates(sentence, settings.kbest)
        if candidates and (reference := parser.reference(tree, sentence)):
            forms = [parser.language.canonical_tree(c.tree) for c in (reference, *candidates)]
            places.append(pair.place)
            lists.append([reference, *candidates])
            correct.append([int(form == forms[0]) for form in forms])
    features = ragged([candidate.features for candidates in lists for candidate in candidates]).to_arrow()
    nested = pa.ListArray.from_arrays(offsets(list(map(len, lists))).astype("int32"), features)
    scores = [[candidate.log_probability for candidate in candidates] for candidates in lists]
    table = pa.table([places, nested, scores, correct], schema=perceptron.SCHEMA)
    return store.write_shard(join(folder, f"{shard.name}.arrow"), table, shard.cost)


HYBRID_TREE = System(HybridTreeSettings, (*TREES, "lambda", "prolog"), train, parser=HybridTreeParser)
