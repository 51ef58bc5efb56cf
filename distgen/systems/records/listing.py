"""What a `records` model has learned: the likeliest word chains of each field and value."""

import math
from collections.abc import Iterator

from distgen.learning.em import PARAMETERS, read_parameters
from distgen.model.files import Files
from distgen.model.interface import Rule
from distgen.systems.records.parameters import FIRST_WORD, FROM_VALUE, IDENTICAL, METHOD, RecordModel
from distgen.systems.records.phrases import AMOUNT, CATEGORY, NULL, PhraseTable
from distgen.systems.records.schema import Schema
from distgen.systems.records.settings import RecordSettings
from distgen.systems.records.training import outcomes_of

_SHOWN = 5  # for each


def list_rules(files: Files, settings: RecordSettings) -> Iterator[Rule]:
    """A field is taken for a number if it has more often copied one than a category."""
    schema, vocabulary, tokenizer = Schema(files), files.vocabulary(), files.tokenizer()
    parameters = read_parameters(files[PARAMETERS])
    table = PhraseTable(parameters, RecordModel(parameters.table(), outcomes_of(files)), vocabulary, settings.phrases)
    for entry, type_, name, value in (row for row in schema.entries if row[0] != "type"):
        field = schema.null_field(type_) if entry == "null" else schema.field(type_, name)
        is_number = table.probability(field, METHOD, IDENTICAL) > table.probability(field, METHOD, FROM_VALUE)
        kind = NULL if entry == "null" else AMOUNT if is_number and entry == "field" else CATEGORY
        source = type_ if entry == "null" else f"{type_}.{name} = {value or '*'}"
        for phrase in table.phrases(field, kind, schema.value(type_, name, value))[:_SHOWN]:
            words = (vocabulary.words[s - FIRST_WORD] if s >= FIRST_WORD else "*" for s in phrase.symbols)
            yield Rule("chain", source, tokenizer.join_name(words), {"p_target": math.exp(phrase.score)})
