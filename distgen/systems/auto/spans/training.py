"""Trains the span parser. The field of the whole corpus and those of its held-out folds are tasks of one pool."""

import logging
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from distgen.addresses import join
from distgen.generation.hold_out import without_long_texts
from distgen.learning import examples
from distgen.model.files import Files
from distgen.model.interface import Data
from distgen.runtime.run import Run
from distgen.runtime.storage.store import Shard, carried_shard, write_shard
from distgen.systems.auto.ranking import HeldOut, fold_bounds, train_ranker, write_lists
from distgen.systems.auto.spans.field import Field, count_words
from distgen.systems.auto.spans.grammar import Pair, induce, wordings_of
from distgen.systems.auto.spans.judging import count_patterns
from distgen.systems.auto.spans.parser import COUNTS, FIELD, FRAMES, KBEST, Proposer, lexicon_of
from distgen.systems.auto.spans.spelling import Spelling
from distgen.values.copying.names import Words

log = logging.getLogger(__name__)

_FOLDS, _EPOCHS = 4, 10
_MOST_PAIRS, _MOST_STEPS, _FEWEST_STEPS = 20_000, 40_000, 600


class _Example(NamedTuple):
    place: str
    meaning: str
    words: Words
    draw: float


def train_span_parser(run: Run, data: Data, seed: int) -> Files:
    """No files, if every sentence is too long."""

    def select(folder: str) -> list[Shard]:
        size = sum(shard.rows for shard in data.train)
        table = pa.concat_tables(run.pool.map(_sample, data.train, min(1.0, _MOST_PAIRS / size)))
        if max(size, table.num_rows) > _MOST_PAIRS:
            log.warning("the parser learns from a sample of about %d pairs", _MOST_PAIRS)
        return [write_shard(join(folder, "pairs.arrow"), table.sort_by("draw").slice(0, _MOST_PAIRS), table.num_rows)]

    def train(folder: str) -> list[Shard]:
        bounds = enumerate([(0.0, 0.0), *fold_bounds(pairs.rows, _FOLDS)])
        tasks = [
            carried_shard(f"fold-{n}", pa.table({"place": [f"fold {n}"], "bounds": [own]}), 1) for n, own in bounds
        ]
        return [
            shard
            for shard in run.pool.map(_train_fold, tasks, (folder, pairs, data.files, seed), "fields")
            if shard.rows
        ]

    if not (data := without_long_texts(run, data)).train:
        return Files()
    (pairs,) = run.phase("pairs", select).shards
    fields = run.phase("fields", train)
    return Files.of(fields, FRAMES, FIELD, COUNTS) | train_ranker(run, [[shard] for shard in fields.shards])


def _sample(shard: Shard, share: float) -> pa.Table:
    """A row for each text of the examples that are drawn."""
    rows = (row | {"draw": row["draw"] / share} for row in shard.read().filter(pc.field("draw") < share).to_pylist())
    return pa.Table.from_pylist([row | {"texts": [text]} for row in rows for text in row["texts"]], examples.SCHEMA)


def _train_fold(task: Shard, shared: tuple[str, Shard, Files, int]) -> Shard:
    """The k-best lists of the pairs that are held out. The task that holds none out stores its field."""
    (folder, pairs, files, seed), (low, high) = shared, task.read()["bounds"][0].as_py()
    tokenizer, vocabulary, rest, held_out = files.tokenizer(), files.vocabulary(), list[_Example](), list[_Example]()
    for row in pairs.read().to_pylist():
        words = Words.of(
            tokenizer.split_phrase(" ".join(tokenizer.join(vocabulary.decode(row["texts"][0])).split())), tokenizer
        )
        (held_out if low <= row["draw"] < high else rest).append(
            _Example(row["place"], row["meaning"], words, row["draw"])
        )
    lists = []
    if rest and (held_out or low == high):
        proposer, underived = _train(rest, files, seed)
        lists = [_held_out(proposer, example) for example in held_out]
        if low == high:
            proposer.save(folder)
            log.log(
                logging.INFO if underived else logging.DEBUG,
                "the parser cannot derive %d of its %d pairs",
                underived,
                len(rest),
            )
    return write_lists(join(folder, f"{task.name}.arrow"), lists, len(lists))


def _train(corpus: list[_Example], files: Files, seed: int) -> tuple[Proposer, int]:
    spelling, lexicon = Spelling.learn(files.language(), (own.meaning for own in corpus)), lexicon_of(files)
    sentences = [own.words for own in corpus]
    grammar, nodes = induce(
        [Pair(spelling.tree(own.meaning), own.words) for own in corpus], lexicon, spelling.separator
    )
    field, steps = Field(grammar, wordings_of(lexicon), count_words(sentences)), _EPOCHS * len(corpus)
    epochs = round(max(_FEWEST_STEPS, min(steps, _MOST_STEPS)) / len(corpus))
    underived = field.train(list(zip(nodes, sentences, strict=True)), epochs, seed)
    return Proposer(field, spelling, count_patterns(nodes, grammar)), underived


def _held_out(proposer: Proposer, example: _Example) -> HeldOut:
    (candidates, unknown), wanted = proposer.candidates(example.words, KBEST), proposer.canonical(example.meaning)
    scores = [own.parse.log_probability for own in candidates]
    correct = [proposer.canonical(own.meaning) == wanted for own in candidates]
    features, familiar = [own.features for own in candidates], [own.is_familiar for own in candidates]
    return HeldOut(example.place, features, scores, correct, len(candidates), len(unknown), scores, familiar)
