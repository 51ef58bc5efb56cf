"""What a `hybrid-tree` model has learned: the likeliest words of each production."""

from collections.abc import Iterator

import numpy as np

from distgen.generation.readings import read_template
from distgen.learning.em import PARAMETERS, read_parameters
from distgen.learning.table import fields
from distgen.meaning.trees import production
from distgen.model.files import Files
from distgen.model.interface import Rule
from distgen.systems.hybrid_tree.parameters import FIRST_WORD, UNIGRAM
from distgen.systems.hybrid_tree.training import LABELS, SHARED
from distgen.text.tokenizer import bare
from distgen.values.name_classes import read_tokens

_LEAST = 0.01


def list_rules(files: Files, _: object) -> Iterator[Rule]:
    parameters, tokens = read_parameters(files[PARAMETERS]), read_tokens(files).words
    names, (labels, contexts, symbols) = files.table(LABELS)["symbol"].to_pylist(), fields(parameters.keys)
    rows = np.flatnonzero((contexts == UNIGRAM) & (symbols >= FIRST_WORD) & (parameters.values >= _LEAST))
    for row in rows[np.lexsort((-parameters.values[rows], labels[rows]))].tolist():
        if (name := names[labels[row]]) and not name.startswith(SHARED):
            source, word = read_template(production(name).template)[0], bare(tokens[symbols[row] - FIRST_WORD])
            yield Rule("emission", source, word, {"p_target": float(parameters.values[row])})
