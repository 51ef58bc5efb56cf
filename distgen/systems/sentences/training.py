"""Training the sentence grammar: documents, EM, a survey, rules with their evidence, a language model, and MERT."""

import functools
import itertools
import logging
from collections.abc import Iterator, Sequence

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from distgen.generation.hold_out import hold_out
from distgen.learning import bleu, examples
from distgen.learning.line_search import Effort
from distgen.learning.mert import WEIGHTS as WEIGHTS_FILE
from distgen.learning.mert import KBest, train_mert
from distgen.model.files import Files, vocabulary_of
from distgen.model.interface import Data
from distgen.model.templates import STORED
from distgen.model.trial import FEWEST_FOR_TRIAL, as_trial
from distgen.ragged import ragged
from distgen.runtime.run import Phase, Run
from distgen.runtime.storage.store import Shard
from distgen.runtime.workers.pool import cached
from distgen.systems.sentences.discourse import DISCOURSE, Discourse
from distgen.systems.sentences.learning.alignment import train_alignment
from distgen.systems.sentences.learning.documents import analyse_corpus
from distgen.systems.sentences.learning.grammar import extract, merge
from distgen.systems.sentences.learning.survey import survey_style
from distgen.systems.sentences.rules import FLAGGED
from distgen.systems.sentences.style import STYLE
from distgen.systems.sentences.traits import field_label
from distgen.systems.sentences.writing import weighting
from distgen.systems.sentences.writing.generator import SentenceGenerator
from distgen.text.vocabulary import Vocabulary

log = logging.getLogger(__name__)

_FEWEST_TO_TUNE, _MOST_HELD_OUT, _HELD_OUT_SHARE = 500, 300, 0.2  # examples; fewer would tune the weights to chance
_ITERATIONS, _KBEST, _EFFORT = 3, 30, Effort(restarts=0, resamples=10)
_MOST_REPORTED = 3  # rows
_MOST_NAMED = 20  # fields that get a line of their own
_SELDOM = 0.1  # of its texts say a field that writers are said to leave out


def train(run: Run, data: Data, seed: int, tunes: bool, obligatory: str = "") -> Files:
    """`data.files` has the glossary."""
    size = sum(shard.rows for shard in data.train)
    held_out = min(_HELD_OUT_SHARE, _MOST_HELD_OUT / size) if tunes and size >= FEWEST_FOR_TRIAL else 0.0
    documents = analyse_corpus(run, data)
    files = data.files | train_alignment(run, documents, data.files)
    files |= survey_style(run, documents, files)
    extracted = extract(run, documents, files, held_out)
    model = data.files | files.only(STYLE)
    grammar = merge(run, files, extracted, 0.0)

    discourse = Discourse.from_json(grammar.json(DISCOURSE))
    discourse.fields_named(obligatory)
    _report_strays(extracted)
    _report_fields(discourse, extracted)
    rows = hold_out(run.within("tuning"), data, 0, held_out)[1] if held_out else ()
    if rows:
        trial = model | merge(run.within("tuning"), files, extracted, held_out)
        tuned = _tune(run, trial.without(STORED), rows, seed) if size >= _FEWEST_TO_TUNE else Files()
        model |= tuned | as_trial(trial | tuned, rows)
    return model | grammar


def _report_strays(extracted: Phase) -> None:
    table = pa.concat_tables(shard.read().select(["place", "unexplained"]) for shard in extracted.shards)
    rows = table.filter(pc.field("unexplained") != "")
    if rows.num_rows:
        first = rows.slice(0, _MOST_REPORTED).to_pylist()
        log.warning(
            "%d of %d texts have a name or number that their data does not explain, and it will not be reused: %s. "
            "The column `unexplained` of the run's extraction/*.arrow has them all",
            rows.num_rows,
            table.num_rows,
            "; ".join(f"{row['place']} ('{row['unexplained'][:60]}')" for row in first),
        )


def _report_fields(discourse: Discourse, extracted: Phase) -> None:
    """Name the fields that were seldom found, the commonest first, each with a row as example."""
    had, said = discourse.had, discourse.said
    seldom = [name for name in discourse.fields if said[name] < _SELDOM * had[name] or discourse.is_unfound(name)]
    seldom.sort(key=lambda name: (not discourse.is_unfound(name), -had[name]))
    shards = (shard.read().select(["place", "unsaid"]).slice(0, 1000).to_pylist() for shard in extracted.shards)
    rows = next(shards) if seldom else []
    for name in seldom[:_MOST_NAMED]:
        example = next(
            (f"{row['place']} ({value[:60]})" for row in rows for key, value in row["unsaid"] if key == name), ""
        )
        finding = f"the field '{field_label(name)}' was found in {said[name]} of {had[name]} texts"
        if example:
            finding += f", and not in {example}"
        if discourse.is_unfound(name):
            log.warning("%s; a text without it will be flagged, so word it as the data does, or ignore it", finding)
        else:
            log.warning("%s; nothing else there could state it, so writers are taken to leave it out", finding)
    if rest := seldom[_MOST_NAMED:]:
        log.warning("further fields that were seldom found: %s", ", ".join(map(field_label, rest)))


def _tune(run: Run, files: Files, dev: Sequence[Shard], seed: int) -> Files:
    def decode(weights: np.ndarray) -> Iterator[KBest]:
        return itertools.chain.from_iterable(run.pool.map(_decode, dev, (files, weights.tolist())))

    address = train_mert(run, decode, weighting.TUNED, iterations=_ITERATIONS, effort=_EFFORT, seed=seed)
    return Files(((WEIGHTS_FILE, address),))


def _decode(shard: Shard, shared: tuple[Files, list[float]]) -> list[KBest]:
    """A text with a flag takes part only where all have one, as in generation."""
    files, weights = shared
    generator = cached((files, SentenceGenerator), functools.partial(SentenceGenerator, files))
    generator.use(weighting.expanded(dict(zip(weighting.TUNED, weights, strict=True))))
    tokenizer, found = generator.glossary.tokenizer, []
    for row in examples.rows(shard):
        covers, words = generator.covers(generator.parts(row.meaning)[0].content, _KBEST), Vocabulary()
        kept = [cover for cover in covers if cover.risk <= FLAGGED] or covers
        texts = [words.encode(map(str.lower, tokenizer.split(generator.text(cover.steps)))) for cover in kept]
        references = [words.encode(map(str.lower, vocabulary_of(files).decode(text.tolist()))) for text in row.texts]
        features = weighting.folded(np.array([cover.features for cover in kept]))
        found.append(KBest(features, bleu.statistics(ragged(texts), ragged(references))))
    return found
