"""The phase that learns the glossary, from an even sample of the corpus so that time and memory are bounded."""

import functools
import logging
from collections.abc import Iterable

import pyarrow as pa
import pyarrow.compute as pc

from distgen.addresses import join, redact
from distgen.learning import examples
from distgen.meaning.notations.records.records import PLAIN_TYPE
from distgen.model.files import Files, vocabulary_of, write_json
from distgen.model.interface import Data
from distgen.runtime.run import Run
from distgen.runtime.storage import store
from distgen.runtime.storage.store import Shard
from distgen.runtime.workers.pool import on_a_worker
from distgen.values.glossary import Glossary, stable_hash
from distgen.values.knowledge import GLOSSARY, SHAPES
from distgen.values.learning.steps import Example, learn_knowledge
from distgen.values.matcher import Passage

log = logging.getLogger(__name__)
SAMPLE = 5000  # pairs
_MOST_NAMED = 20  # fields that get a line of their own


def survey_values(run: Run, data: Data, wants_sentences: bool = False) -> Files:
    """With `wants_sentences` the glossary is for the sentence grammar, if the corpus suits that."""

    def work(folder: str) -> None:
        shapes, symbols, size = run.pool.reduce(_shapes, data.train, data.files, _merged)
        store.write_table(join(folder, SHAPES), pa.table({"shape": pa.array(sorted(shapes), pa.int64())}))
        drawn = [pair for own in run.pool.map(_sample, data.train, (data.files, SAMPLE / size)) for pair in own]
        learn = functools.partial(_learn, join(folder, GLOSSARY), data.files, drawn, symbols, wants_sentences)
        on_a_worker(run.pool, "glossary", learn)

    files = Files.of(run.phase("glossary", work), GLOSSARY, SHAPES)
    _report(Glossary(data.files | files))
    return files


def _learn(
    address: str, files: Files, drawn: list[tuple[str, str, str]], symbols: set[str], wants_sentences: bool
) -> None:
    sample = [Example(place, meaning, Passage(text)) for place, meaning, text in drawn]
    known = learn_knowledge(files, sample, wants_sentences)
    known.symbols = symbols
    write_json(address, known.to_json())


def _shapes(shard: Shard, files: Files) -> tuple[set[int], set[str], int]:
    """The hashes of a shard's shapes, its symbols, and its number of pairs."""
    rows, language = list(examples.rows(shard)), files.language()
    symbols = {name for row in rows for name in language.reader.symbols(row.meaning)}
    return (
        {stable_hash(language.reader.shape(row.meaning)) for row in rows},
        symbols,
        sum(len(row.texts) for row in rows),
    )


def _merged(parts: Iterable[tuple[set[int], set[str], int]]) -> tuple[set[int], set[str], int]:
    shapes, symbols, sizes = zip(*parts, strict=True)
    return set().union(*shapes), set().union(*symbols), sum(sizes)


def _sample(shard: Shard, shared: tuple[Files, float]) -> list[tuple[str, str, str]]:
    vocabulary, tokenizer = vocabulary_of(shared[0]), shared[0].tokenizer()
    return [
        (redact(row.place), row.meaning, tokenizer.join(vocabulary.decode(text.tolist())))
        for row in examples.rows_of(shard.read().filter(pc.field("draw") < shared[1]))
        for text in row.texts
    ]


def _report(glossary: Glossary) -> None:
    """The fields that were not found, the commonest first."""
    kinds = sorted(glossary.conventions.fields.items(), key=lambda item: -item[1].count)
    missed = [(name.removeprefix(f"{PLAIN_TYPE}."), kind) for name, kind in kinds if kind.missed]
    for name, kind in missed[:_MOST_NAMED]:
        finding = f"the field '{name}' was found in {kind.said} of {kind.count} texts, and not in {kind.missed}"
        if kind.is_unfound:
            log.warning("%s; a text without it will be flagged, so word it as the data does, or ignore it", finding)
        else:
            log.warning("%s; nothing else there could state it, so writers are taken to leave it out", finding)
    if near := sorted({kind.removeprefix(f"{PLAIN_TYPE}.") for kind, off in glossary.known.numbers.values() if off}):
        log.warning("texts have numbers that are only near those of %s; such numbers are flagged", ", ".join(near))
    if rest := [name for name, _ in missed[_MOST_NAMED:]]:
        log.warning("further fields that were seldom found: %s", ", ".join(rest))
