"""Giving a model of an earlier format today's sentence grammar, when it is first opened.

A model of records in format 1 holds its examples, so its grammar is learned. One in format 2 has its grammar converted.
The model's own folder is never written to. The result is kept in the user's cache, or else for the process.
"""

import atexit
import functools
import hashlib
import logging
import os
import shutil
import tempfile
from collections.abc import Callable
from pathlib import Path

import numpy as np
import platformdirs

from distgen.addresses import join
from distgen.learning import examples
from distgen.model.files import FORMAT, HEADER, LANGUAGE, LEXICON, WORDS, Files, find, save
from distgen.model.interface import Data
from distgen.model.templates import GIVEN
from distgen.model.trial import without_trial
from distgen.runtime.run import open_run
from distgen.runtime.storage import store
from distgen.runtime.workers.pool import InlinePool
from distgen.systems.auto.modes.choice import suits_sentence_grammar
from distgen.systems.auto.neighbours.exemplars import EXEMPLARS
from distgen.systems.sentences import training
from distgen.systems.sentences.migration.model import convert, is_format_2
from distgen.systems.sentences.migration.templates import CHANGED_LINES, translated
from distgen.systems.sentences.rules import RULES
from distgen.values.learning.survey import survey_values

log = logging.getLogger(__name__)
_SHARD_ROWS = 2000


def current(files: Files, seed: int, tunes: bool) -> Files:
    """The files that today's code reads a model from. Those of today's format are returned as they are."""
    if is_format_2(files):
        notice = "this model is of format 2; converting its sentence grammar, once"
        return _with_given_templates(_migrated(files, functools.partial(convert, files.without(GIVEN)), notice))
    if RULES not in files and suits_sentence_grammar(files):
        notice = "this model is of format 1; learning its sentence grammar from its examples, once"
        learned = _migrated(files, functools.partial(_learn, files, seed=seed, tunes=tunes), notice)
        return learned if RULES in learned else files  # queries get no grammar
    return files


def _migrated(files: Files, migrate: Callable[[str], Files], notice: str) -> Files:
    """The header lists the checksums of all files, so it identifies the model."""
    folder = _cache() / _digest(store.read_bytes(files[HEADER]))
    if not (folder / HEADER).is_file():
        log.info(notice)
        with tempfile.TemporaryDirectory(dir=_cache()) as scratch:
            save(migrate(join(scratch, "run")), join(scratch, "model"))
            if not folder.exists():  # another process may have been quicker
                shutil.move(join(scratch, "model"), folder)
    return (find(str(folder)) | files.only(GIVEN)).overridden(dict(files.overrides))


def _with_given_templates(files: Files) -> Files:
    """A file of templates that comes with a request may have been written by format 2 as well."""
    if GIVEN not in files or not (lines := translated(files[GIVEN], files.json(CHANGED_LINES))):
        return files
    address = str(_cache() / f"templates-{_digest(lines.encode())}" / Path(files[GIVEN]).name)
    store.write_bytes(address, lines.encode())
    return files | Files(((GIVEN, address),))


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()[:24]


def _learn(files: Files, folder: str, seed: int, tunes: bool) -> Files:
    table = files.table(EXEMPLARS).select(["place", "meaning", "texts"])
    table = table.append_column("draw", [examples.fold_keys(np.arange(table.num_rows), seed)]).cast(examples.SCHEMA)

    def write(to: str) -> list[store.Shard]:
        parts = (table.slice(start, _SHARD_ROWS) for start in range(0, table.num_rows, _SHARD_ROWS))
        return [store.write_shard(join(to, f"{n:05}.arrow"), part, part.num_rows) for n, part in enumerate(parts)]

    with open_run(folder, settings={}, inputs={}, pool=InlinePool(), tracking=False) as run:
        data = Data(run.phase("corpus", write).shards, (), files.only(HEADER, WORDS, LEXICON, LANGUAGE))
        data = Data(data.train, (), data.files | survey_values(run, data, wants_sentences=True))
        return (
            without_trial(training.train(run, data, seed, tunes)) if suits_sentence_grammar(data.files) else data.files
        )


@functools.cache
def _cache() -> Path:
    folder = platformdirs.user_cache_path("distgen") / f"format-{FORMAT}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return _temporary()
    return folder if os.access(folder, os.W_OK) else _temporary()


def _temporary() -> Path:
    folder = tempfile.mkdtemp(prefix="distgen-models-")
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return Path(folder)
