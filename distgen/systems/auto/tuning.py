"""Tuning the reranker: MERT over the candidates of held-out folds, drawn back towards the starting weights."""

import itertools
import json
from collections.abc import Iterator, Mapping, Sequence

import numpy as np
import pyarrow as pa

from distgen.addresses import join
from distgen.compiled import Floats
from distgen.hypergraph.search import weigh
from distgen.learning import bleu, examples
from distgen.learning.line_search import Candidates, Effort, optimise
from distgen.learning.mert import WEIGHTS, KBest, train_mert, write_weights
from distgen.model.files import Files
from distgen.ragged import floats, integers, offsets, ragged
from distgen.runtime.run import Run
from distgen.runtime.storage import store
from distgen.runtime.storage.store import Shard
from distgen.runtime.workers.pool import cached
from distgen.systems.auto.generator import AutoGenerator
from distgen.systems.auto.grammars import GRAMMARS, GrammarSource
from distgen.systems.auto.resources import Resources
from distgen.systems.auto.settings import AutoSettings

# An example's features and statistics are those of its candidates, row after row.
SCHEMA = pa.schema([("place", pa.string()), ("features", pa.list_(pa.float64())), ("statistics", pa.list_(pa.int32()))])
_CANDIDATES_KEPT = 30  # candidates of an example
_EFFORT = Effort(restarts=0, resamples=10)
_SHARES = (0.5, 0.25, 0.1, 0.0)  # of the starting weights; the first is taken that costs little
_NEVER_AGAINST = {"copy"}  # a training text is grammatical, which BLEU would trade away for a likelier fragment
_CHANCE_GAIN = 0.7  # BLEU: about what tuning a dozen weights gains on a few hundred examples by chance


def tune_grammar(name: str, run: Run, shards: Sequence[Shard], files: Files, settings: AutoSettings) -> Files:
    """MERT with re-decoding. The reranker reads the grammar's scores, so the weights keep their usual scale."""

    def decode(weights: Floats) -> Iterator[KBest]:
        return itertools.chain.from_iterable(run.pool.map(_decode, shards, (name, files, settings, weights.tolist())))

    def rescale(folder: str) -> None:
        found = json.loads(store.read_bytes(tuned))
        scale = sum(map(abs, start.values())) / sum(map(abs, found.values()))
        write_weights(folder, {feature: weight * scale for feature, weight in found.items()})

    start = GRAMMARS[name][0].weights
    tuned = train_mert(run, decode, start, iterations=settings.grammar_iterations, effort=_EFFORT, seed=settings.seed)
    return Files(((f"{name}_{WEIGHTS}", run.phase("weights", rescale).file(WEIGHTS)),))


def _decode(shard: Shard, shared: tuple[str, Files, AutoSettings, list[float]]) -> list[KBest]:
    name, files, settings, weights = shared
    resources = cached((files, Resources), lambda: Resources(files))
    source, found = cached((files, name), lambda: GrammarSource(name, files, resources, settings)), []
    source.weights = weights
    for row in examples.rows(shard):
        candidates, features, _ = source.search(resources.templates.query(row.meaning), {})
        texts = ragged([resources.whole_words(own.words) for own in candidates])
        found += [KBest(features, bleu.statistics(texts, ragged(row.texts)))] if candidates else []
    return found


def list_candidates(run: Run, shards: Sequence[Shard], files: Files, settings: AutoSettings) -> tuple[Shard, ...]:
    def work(folder: str) -> list[Shard]:
        return list(run.pool.map(_list, shards, (folder, files, settings), "candidates"))

    return run.phase("candidates", work).shards


def tune_weights(run: Run, shards: Sequence[Shard], start: Mapping[str, float], seed: int) -> Files:
    def work(folder: str) -> None:
        table = pa.concat_tables(shard.read() for shard in shards).combine_chunks()
        features, statistics = (table[name].chunk(0) for name in SCHEMA.names[1:])
        candidates = Candidates(
            offsets(integers(statistics.value_lengths()) // bleu.STATISTICS),
            floats(features.flatten()).reshape(-1, len(start)),
            integers(statistics.flatten()).reshape(-1, bleu.STATISTICS),
        )
        initial = np.array(list(start.values()))
        weights = fit(candidates, initial, seed)
        weights = np.where([name in _NEVER_AGAINST for name in start], weights.clip(0), weights)
        for step, own in enumerate((initial, weights)):
            run.metrics({"mert/bleu": _bleu(candidates, own)}, step)
        write_weights(folder, dict(zip(start, weights.tolist(), strict=True)))

    return Files.of(run.phase("mert", work), WEIGHTS)


def fit(candidates: Candidates, start: Floats, seed: int) -> Floats:
    """Features are scaled to one spread first, so that averaging weighs them alike. One that never varies stays."""
    spread = np.sqrt(np.mean([own.var(axis=0) for own in np.split(candidates.features, candidates.first[1:-1])], 0))
    varies = spread > 1e-6
    if not varies.any():
        return start
    scaled = candidates._replace(features=np.ascontiguousarray(candidates.features[:, varies] / spread[varies]))
    prior, tuned = start[varies] * spread[varies], start.copy()
    found = optimise(scaled, prior, _EFFORT, np.random.default_rng(seed))
    tuned[varies] = found * np.abs(prior).sum() / spread[varies]
    mixtures = (share * start + (1 - share) * tuned for share in _SHARES)
    return next(
        weights for weights in mixtures if _bleu(candidates, weights) >= _bleu(candidates, tuned) - _CHANCE_GAIN
    )


def _bleu(candidates: Candidates, weights: Floats) -> float:
    scores = np.split(weigh(candidates.features, weights), candidates.first[1:-1])
    return bleu.bleu(candidates.statistics[candidates.first[:-1] + [own.argmax() for own in scores]].sum(axis=0))


def _list(shard: Shard, shared: tuple[str, Files, AutoSettings]) -> Shard:
    """Only the most faithful candidates take part, as only they do in generation."""
    folder, files, settings = shared
    generator, found = cached((files, AutoGenerator), lambda: AutoGenerator(files, settings)), []
    for row in examples.rows(shard):
        proposed, best = generator.search(row.meaning, _CANDIDATES_KEPT)
        kept = [number for faults, _, number in best if faults == best[0][0]]
        statistics = bleu.statistics(
            ragged([generator.resources.whole_words(proposed.texts[number]) for number in kept]), ragged(row.texts)
        )
        found.append((row.place, proposed.features[kept].ravel(), statistics.ravel()))
    return store.write_shard(join(folder, f"{shard.name}.arrow"), store.table_of(found, SCHEMA), shard.cost)
