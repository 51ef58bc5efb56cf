"""Training the sentence grammar: forests, EM, statistics, rules and a language model, and then MERT."""

import functools
import itertools
import logging
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from distgen.addresses import join
from distgen.generation.hold_out import hold_out
from distgen.generation.language_models import train_language_model
from distgen.learning import bleu, examples
from distgen.learning.line_search import Effort
from distgen.learning.mert import WEIGHTS as WEIGHTS_FILE
from distgen.learning.mert import KBest, train_mert
from distgen.model.files import Files, vocabulary_of, write_json
from distgen.model.interface import Data
from distgen.model.settings import GeneratorSettings
from distgen.model.templates import CORRECTIONS, STORED
from distgen.model.trial import FEWEST_FOR_TRIAL, as_trial
from distgen.ragged import ragged
from distgen.runtime.run import Phase, Run
from distgen.runtime.storage import store
from distgen.runtime.storage.store import Shard
from distgen.runtime.workers.pool import cached
from distgen.systems.sentences import rules
from distgen.systems.sentences.discourse import DISCOURSE, Discourse, slot_class
from distgen.systems.sentences.learning.alignment import aligned_texts, train_alignment
from distgen.systems.sentences.learning.consensus import Consensus
from distgen.systems.sentences.learning.extraction import Extractor
from distgen.systems.sentences.learning.forests import Text, build_forests
from distgen.systems.sentences.learning.merging import merge_rules
from distgen.systems.sentences.learning.statistics import STATISTICS, Statistics, learn_statistics
from distgen.systems.sentences.writing import weighting
from distgen.systems.sentences.writing.generator import SentenceGenerator
from distgen.text.vocabulary import Vocabulary
from distgen.values.glossary import glossary_of

log = logging.getLogger(__name__)
_TEXTS = pa.schema(
    [("place", pa.string()), ("draw", pa.float64()), ("words", pa.list_(pa.string())), ("unexplained", pa.string())]
)
_SAMPLE = 20_000  # texts that the statistics are of
_CONSENSUS_SAMPLE = 6000  # likewise
_FEWEST_TO_TUNE, _MOST_HELD_OUT, _HELD_OUT_SHARE = 500, 300, 0.2  # examples; fewer would tune the weights to chance
_ITERATIONS, _KBEST, _EFFORT = 3, 30, Effort(restarts=0, resamples=10)
_LANGUAGE_MODEL = GeneratorSettings(lm_order=4)
_MOST_REPORTED = 3  # rows


class _Parts(NamedTuple):
    """The examples with a fold key under `held_out` have their rules in files of their own."""

    folder: str
    files: Files
    held_out: float


def train(run: Run, data: Data, seed: int, tunes: bool, obligatory: str = "") -> Files:
    """`data.files` has the glossary."""
    size = sum(shard.rows for shard in data.train)
    held_out = min(_HELD_OUT_SHARE, _MOST_HELD_OUT / size) if tunes and size >= FEWEST_FOR_TRIAL else 0.0
    forests = build_forests(run, data)
    files = data.files | train_alignment(run, forests, data.files)
    files |= _survey(run, forests, files)
    Discourse.from_json(files.json(DISCOURSE)).fields_named(obligatory)
    extracted = run.phase(
        "extraction", lambda to: list(run.pool.map(_extract, forests, _Parts(to, files, held_out), "rules"))
    )
    _report_unexplained(extracted)
    model = data.files | files.only(DISCOURSE)
    rows = hold_out(run.within("tuning"), data, 0, held_out)[1] if held_out else ()
    if rows:
        trial = model | _grammar(run.within("tuning"), model, extracted, held_out)
        tuned = _tune(run, trial.without(STORED), rows, seed) if size >= _FEWEST_TO_TUNE else Files()
        model |= tuned | as_trial(trial | tuned, rows)
    return model | _grammar(run, model, extracted, 0.0)


def _survey(run: Run, forests: Sequence[Shard], files: Files) -> Files:
    def work(folder: str) -> None:
        share = min(1.0, _SAMPLE / sum(shard.rows for shard in forests))
        texts = list(itertools.chain.from_iterable(run.pool.map(_sample, forests, (files, share))))
        statistics, discourse = learn_statistics(texts, share, glossary_of(files))
        write_json(join(folder, STATISTICS), statistics.to_json())
        write_json(join(folder, DISCOURSE), discourse.to_json())

    return Files.of(run.phase("statistics", work), STATISTICS, DISCOURSE)


def _sample(shard: Shard, shared: tuple[Files, float]) -> list[Text]:
    files, share = shared
    return [text for text in aligned_texts(shard, files) if text.fold_key < share]


def _extract(shard: Shard, shared: _Parts) -> Shard:
    """The shard has the texts as the language model sees them. Their rules are beside it."""
    folder, files, held_out = shared

    def open_extractor() -> Extractor:
        corrected = {place for place, _, _ in files.json(CORRECTIONS)} if CORRECTIONS in files else ()
        known = Statistics.from_json(files.json(STATISTICS)), Discourse.from_json(files.json(DISCOURSE))
        return Extractor(glossary_of(files), *known, corrected)

    extractor = cached((files, Extractor), open_extractor)
    found: list[dict[rules.SentenceRule, rules.Evidence]] = [{}, {}]
    rows = []
    for text in aligned_texts(shard, files):
        own, counts = extractor.extract(text), found[text.fold_key < held_out]
        rows.append((text.place, text.fold_key, own.words, own.unexplained))
        for rule, evidence in own.rules:
            counts[rule] = counts[rule] + evidence if rule in counts else evidence
    for part, counts in zip(("rules", "held-out"), found, strict=True):
        store.write_table(join(folder, part, f"{shard.name}.arrow"), rules.table_of(counts.items()))
    return store.write_shard(join(folder, f"{shard.name}.arrow"), store.table_of(rows, _TEXTS), shard.cost)


def _report_unexplained(extracted: Phase) -> None:
    table = pa.concat_tables(shard.read().select(["place", "unexplained"]) for shard in extracted.shards)
    rows = table.filter(pc.field("unexplained") != "")
    if rows.num_rows:
        first = "; ".join(
            f"{row['place']} ('{row['unexplained'][:60]}')" for row in rows.slice(0, _MOST_REPORTED).to_pylist()
        )
        log.warning(
            "%d of %d texts have words that their data does not explain, and those words will not be reused: %s. "
            "The column `unexplained` of the run's extraction/*.arrow has them all",
            *(rows.num_rows, table.num_rows, first),
        )


def _grammar(run: Run, files: Files, extracted: Phase, held_out: float) -> Files:
    """The rules and the language model of the examples whose fold key is not under `held_out`."""

    def work(folder: str) -> None:
        parts = ("rules",) if held_out else ("rules", "held-out")
        tables = [
            store.read_table(extracted.file(f"{part}/{own.name}.arrow")) for part in parts for own in extracted.shards
        ]
        discourse = Discourse.from_json(files.json(DISCOURSE))
        texts, size = {symbol: count for symbol, (_, count) in discourse.said.items()}, discourse.texts
        shares = {symbol: said / size for symbol, (said, _) in discourse.said.items()}
        reach = held_out + _CONSENSUS_SAMPLE / sum(shard.rows for shard in extracted.shards)
        sample = (words for shard in extracted.shards for words in _sentences(held_out, shard, reach))
        consensus = Consensus((list(map(slot_class, words)) for words in sample), shares, discourse.stop)
        store.write_table(join(folder, rules.RULES), merge_rules(pa.concat_tables(tables), texts, consensus))

    sentences = functools.partial(_sentences, held_out)
    return Files.of(run.phase("rules", work), rules.RULES) | train_language_model(
        run, extracted.shards, sentences, _LANGUAGE_MODEL
    )


def _sentences(held_out: float, shard: Shard, reach: float = 1.0) -> list[list[str]]:
    return list(shard.read().filter((pc.field("draw") >= held_out) & (pc.field("draw") < reach))["words"].to_pylist())


def _tune(run: Run, files: Files, dev: Sequence[Shard], seed: int) -> Files:
    def decode(weights: np.ndarray) -> Iterator[KBest]:
        return itertools.chain.from_iterable(run.pool.map(_decode, dev, (files, weights.tolist())))

    return Files(
        ((WEIGHTS_FILE, train_mert(run, decode, weighting.TUNED, iterations=_ITERATIONS, effort=_EFFORT, seed=seed)),)
    )


def _decode(shard: Shard, shared: tuple[Files, list[float]]) -> list[KBest]:
    """Only the texts with the fewest guesses take part, as only they do in generation."""
    files, weights = shared
    generator, found = cached((files, SentenceGenerator), lambda: SentenceGenerator(files)), []
    generator.use(weighting.expanded(dict(zip(weighting.TUNED, weights, strict=True))))
    for row in examples.rows(shard):
        content, words = generator.content(row.meaning), Vocabulary()
        covers = generator.covers(content, _KBEST)
        kept = [cover for cover in covers if cover.guesses == covers[0].guesses]
        texts = [words.encode(map(str.lower, generator.spell(generator.draft(content, own.steps)))) for own in kept]
        references = [words.encode(map(str.lower, vocabulary_of(files).decode(text.tolist()))) for text in row.texts]
        found.append(
            KBest(
                weighting.folded(np.array([own.features for own in kept])),
                bleu.statistics(ragged(texts), ragged(references)),
            )
        )
    return found
