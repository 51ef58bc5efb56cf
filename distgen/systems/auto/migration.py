"""A model of records in format 1 holds its examples, so its sentence grammar is learned when it is first opened.

The model's own folder is never written to. The result is kept in the user's cache, or else for the process.
"""

import atexit
import functools
import hashlib
import logging
import os
import shutil
import tempfile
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
from distgen.values.learning.survey import survey_values

log = logging.getLogger(__name__)
_SHARD_ROWS = 2000


def with_sentence_grammar(files: Files, seed: int, tunes: bool) -> Files:
    """The header lists the checksums of all files, so it identifies the model. Queries get no grammar."""
    folder = _cache() / hashlib.sha256(store.read_bytes(files[HEADER])).hexdigest()[:24]
    if not (folder / HEADER).is_file():
        log.info("this model is of format 1; learning its sentence grammar from its examples, once")
        with tempfile.TemporaryDirectory(dir=_cache()) as scratch:
            save(_learn(files, join(scratch, "run"), seed, tunes), join(scratch, "model"))
            if not folder.exists():  # another process may have been quicker
                shutil.move(join(scratch, "model"), folder)
    return (find(str(folder)) | files.only(GIVEN)).overridden(dict(files.overrides))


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
