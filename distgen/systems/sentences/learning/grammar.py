"""The phases that give a grammar: each shard extracts its rules and counts, and those are added up.

The examples that are held out have files of their own, so that a trial grammar is the same sum without them.
"""

import functools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from distgen.addresses import join
from distgen.generation.language_models import train_language_model
from distgen.learning import evidence
from distgen.learning.evidence import Case
from distgen.model.files import Files, write_json
from distgen.model.settings import GeneratorSettings
from distgen.model.templates import CORRECTIONS
from distgen.runtime.run import Phase, Run
from distgen.runtime.storage import store
from distgen.runtime.storage.store import Shard
from distgen.runtime.workers.pool import cached, on_a_worker
from distgen.systems.sentences import discourse, forms, rules
from distgen.systems.sentences.discourse import DISCOURSE, Discourse
from distgen.systems.sentences.forms import FORMS
from distgen.systems.sentences.leads import with_leads
from distgen.systems.sentences.learning.alignment import aligned_documents
from distgen.systems.sentences.learning.consensus import Consensus
from distgen.systems.sentences.learning.contexts import CONTEXTS, Contexts
from distgen.systems.sentences.learning.counting import Observer
from distgen.systems.sentences.learning.cues import FIRST_EVIDENCE, Cues
from distgen.systems.sentences.learning.extraction import Extractor
from distgen.systems.sentences.learning.merging import merge_rules
from distgen.systems.sentences.learning.reading import Reading
from distgen.systems.sentences.rules import EVIDENCE, RULES, History, SentenceRule
from distgen.systems.sentences.style import STYLE, Style
from distgen.values.document import Document
from distgen.values.glossary import glossary_of

LANGUAGE_MODEL_SETTINGS = GeneratorSettings(lm_order=4)

_TRAINING, _HELD_OUT = "training", "held-out"
_TEXTS = pa.schema(
    {
        "place": pa.string(),
        "draw": pa.float64(),
        "words": pa.list_(pa.string()),  # as the language model sees them
        "unexplained": pa.string(),
        "unsaid": pa.map_(pa.string(), pa.string()),
    }
)


class Sums(NamedTuple):
    """What some documents add to a grammar."""

    rules: pa.Table
    cases: pa.Table
    uses: pa.Table
    discourse: Discourse


def extract(run: Run, documents: Sequence[Shard], files: Files, held_out: float) -> Phase:
    """The phase's shards have a row for each text. Their sums lie beside them."""
    return run.phase("extraction", lambda to: list(run.pool.map(_extract, documents, (to, files, held_out), "rules")))


def merge(run: Run, files: Files, extracted: Phase, held_out: float) -> Files:
    """The grammar of the examples whose draw is not under `held_out`."""
    parts = [_TRAINING] if held_out else [_TRAINING, _HELD_OUT]

    def work(folder: str) -> None:
        addresses = [extracted.file(f"{part}/{shard.name}") for part in parts for shard in extracted.shards]
        on_a_worker(run.pool, "rules", functools.partial(_merge, folder, addresses, files))

    grammar = Files.of(run.phase("rules", work), RULES, EVIDENCE, FORMS, DISCOURSE)
    sentences = functools.partial(_sentences, held_out)
    return grammar | train_language_model(run, extracted.shards, sentences, LANGUAGE_MODEL_SETTINGS)


def _extract(shard: Shard, shared: tuple[str, Files, float]) -> Shard:
    folder, files, held_out = shared
    extractor = cached((files, Extractor), functools.partial(_open_extractor, files))
    read = [(document, extractor.read(document, aligned)) for document, aligned in aligned_documents(shard, files)]
    for part in (_TRAINING, _HELD_OUT):
        texts = [text for text in read if (text[0].draw < held_out) == (part == _HELD_OUT)]
        sums, address = _sums(texts, extractor, files), join(folder, part, shard.name)
        store.write_table(f"{address}.{RULES}", sums.rules)
        store.write_table(f"{address}.{EVIDENCE}", sums.cases)
        store.write_table(f"{address}.{FORMS}", sums.uses)
        write_json(f"{address}.{DISCOURSE}", sums.discourse.to_json())
    rows = [_text_row(document, readings, _style(files)) for document, readings in read]
    return store.write_shard(join(folder, f"{shard.name}.arrow"), store.table_of(rows, _TEXTS), shard.cost)


def _sums(texts: Sequence[tuple[Document, list[Reading]]], extractor: Extractor, files: Files) -> Sums:
    observer, said = Observer(glossary_of(files), _style(files)), Discourse()
    found: dict[SentenceRule, History] = {}
    for document, readings in texts:
        extractor.add_discourse(said, document, readings)
        for rule, history in extractor.rules(document, readings):
            found[rule] = found[rule].merged(history) if rule in found else history

    def cases() -> Iterator[Case]:
        for document, readings in texts:
            yield from observer.cases(document, readings)

    counted = evidence.count_cases(cases())
    return Sums(rules.table_of(found.items()), counted, forms.table_of(observer.uses), said)


def _text_row(document: Document, readings: Sequence[Reading], style: Style) -> tuple[object, ...]:
    words = list[str]()
    for reading in readings:
        words += [part.key for _, part in with_leads([piece.part for piece in reading.pieces], style)]
        words += reading.ending.strip()
    strays = (piece.part.text for reading in readings for piece in reading.pieces if piece.is_stray)
    said = {fact for reading in readings for fact in reading.facts}
    facts = (fact for number, fact in enumerate(document.facts) if number not in said)
    unsaid = {fact.predicate: document.values[fact.value].name for fact in facts}
    return document.place, document.draw, words, " ".join(strays), list(unsaid.items())


def _merge(folder: str, addresses: Sequence[str], files: Files) -> None:
    def tables(name: str) -> list[pa.Table]:
        return [store.read_table(f"{address}.{name}") for address in addresses]

    counted = (Files(((DISCOURSE, f"{address}.{DISCOURSE}"),)).json(DISCOURSE) for address in addresses)
    said = discourse.added(map(Discourse.from_json, counted))
    write_json(join(folder, DISCOURSE), said.to_json())
    for name in (EVIDENCE, FORMS):
        store.write_table(join(folder, name), evidence.summed(tables(name)))
    store.write_table(
        join(folder, RULES), merge_rules(pa.concat_tables(tables(RULES)), Consensus(_contexts(files), said))
    )


def _sentences(held_out: float, shard: Shard) -> list[list[str]]:
    return list(shard.read().filter(pc.field("draw") >= held_out)["words"].to_pylist())


def _open_extractor(files: Files) -> Extractor:
    glossary, style = glossary_of(files), _style(files)
    corrected = {place for place, _, _ in files.json(CORRECTIONS)} if CORRECTIONS in files else ()
    return Extractor(glossary, style, _contexts(files), Cues(files.table(FIRST_EVIDENCE), glossary, style), corrected)


def _style(files: Files) -> Style:
    return cached(files[STYLE], lambda: Style.from_json(files.json(STYLE)))


def _contexts(files: Files) -> Contexts:
    return cached(files[CONTEXTS], lambda: Contexts(files.table(CONTEXTS), _style(files).syntax))
