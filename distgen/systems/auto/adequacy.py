"""How well a text accounts for each symbol of its meaning, by IBM model 1 from words to symbols."""

import json
from collections.abc import Sequence

import numpy as np

from distgen.compiled import Floats
from distgen.learning.alignment import train_aligner
from distgen.meaning.language import RECORDS
from distgen.meaning.terms import constants, from_key
from distgen.model.files import Files
from distgen.model.interface import Data
from distgen.ragged import ragged
from distgen.runtime.run import Run
from distgen.systems.auto.memory import Memory
from distgen.systems.auto.neighbours.templates import Subject, Words
from distgen.systems.auto.slots import MARK, symbols

_FLOOR = 0.02


def learn_adequacy(run: Run, slotted: Data) -> Files:
    aligner = train_aligner(run.within("adequacy"), slotted.train, _symbols, 5, 1.0, reverse=True)
    return Files.of_aligner(aligner).named("adequacy")


def adequacy(files: Files, memory: Memory, subject: Subject, texts: Sequence[Words]) -> Floats:
    """Slots are left out: the faithfulness check sees to them."""
    own, tokens = files.part("adequacy"), memory.slots.of_values(subject.values)
    if memory.glossary.language.notation == RECORDS:
        names = [name for name, token in zip(symbols(subject.values, (), tokens), tokens, strict=True) if not token]
    else:
        names = _symbols(memory.slots.form(subject.meaning, tokens))
    flat = ragged(texts)
    words, rows = np.unique(flat.values, return_inverse=True)
    emissions = own.aligner(reverse=True).emissions(names, words)
    scores: Floats = np.log(_FLOOR + np.maximum.reduceat(emissions[rows], flat.first[:-1])).sum(axis=1)
    return scores


def _symbols(meaning: str) -> list[str]:
    """Of a meaning with slots: a list of symbols for records, or else a key."""
    names = (
        json.loads(meaning)
        if meaning.startswith('["') or meaning == "[]"
        else [c.key for c in constants(from_key(meaning))]
    )
    return [name for name in names if MARK not in name]
