"""How well a text accounts for each symbol of its meaning, by IBM model 1 from words to symbols."""

import json
from collections.abc import Sequence

import numpy as np

from distgen.compiled import Floats
from distgen.learning.alignment import train_aligner
from distgen.meaning.terms import constants, from_key
from distgen.model.files import Files
from distgen.model.interface import Data
from distgen.ragged import ragged
from distgen.runtime.run import Run
from distgen.systems.auto.modes.protocol import MARK
from distgen.systems.auto.neighbours.templates import Query, Words
from distgen.systems.auto.resources import Resources

_FLOOR = 0.02  # added to a symbol's probability, so that one unsaid symbol does not rule a text out


def learn_adequacy(run: Run, slotted: Data) -> Files:
    aligner = train_aligner(run.within("adequacy"), slotted.train, _symbols, 5, 1.0, reverse=True)
    return Files.of_aligner(aligner).named("adequacy")


def adequacy(files: Files, resources: Resources, query: Query, texts: Sequence[Words]) -> Floats:
    """The log probability of the input's symbols under each text. Slots are left out: they are checked."""
    own, tokens = files.part("adequacy"), resources.slots.of_values(query.values)
    names = resources.mode.unslotted_symbols(resources.glossary, query.meaning, tokens)
    flat = ragged(texts)
    words, rows = np.unique(flat.values, return_inverse=True)
    emissions = own.aligner(reverse=True).emissions(names, words)
    scores: Floats = np.log(_FLOOR + np.maximum.reduceat(emissions[rows], flat.first[:-1])).sum(axis=1)
    return scores


def _symbols(meaning: str) -> list[str]:
    """The symbols of a delexicalised meaning, which is stored as a JSON list of them or as a term's key."""
    names = (
        json.loads(meaning)
        if meaning.startswith('["') or meaning == "[]"
        else [c.key for c in constants(from_key(meaning))]
    )
    return [name for name in names if MARK not in name]
