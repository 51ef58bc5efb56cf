"""The phase that analyses each training text into a document, and the way in which later phases read those."""

from collections.abc import Iterator

from distgen.addresses import join, redact
from distgen.learning import examples
from distgen.model.files import Files, vocabulary_of
from distgen.model.interface import Data
from distgen.runtime.run import Run
from distgen.runtime.storage import store
from distgen.runtime.storage.store import Shard
from distgen.runtime.workers.pool import cached
from distgen.values.document import Document, analyse, documents_of, table_of
from distgen.values.faithfulness import Checker
from distgen.values.glossary import glossary_of


def analyse_corpus(run: Run, data: Data) -> tuple[Shard, ...]:
    def work(folder: str) -> list[Shard]:
        return list(run.pool.map(_analyse_shard, data.train, (folder, data.files), "documents"))

    return run.phase("documents", work).shards


def read_documents(shard: Shard) -> list[Document]:
    return cached((shard, Document), lambda: list(documents_of(shard.read())))


def _analyse_shard(shard: Shard, shared: tuple[str, Files]) -> Shard:
    folder, files = shared
    return store.write_shard(join(folder, f"{shard.name}.arrow"), table_of(_documents(shard, files)), shard.cost)


def _documents(shard: Shard, files: Files) -> Iterator[Document]:
    checker, vocabulary = cached((files, Checker), lambda: Checker(glossary_of(files))), vocabulary_of(files)
    for row, draw in zip(examples.rows(shard), shard.read()["draw"].to_pylist(), strict=True):
        for words in row.texts:
            text = checker.glossary.tokenizer.join(vocabulary.decode(words.tolist()))
            yield analyse(checker, redact(row.place), draw, row.meaning, text)
