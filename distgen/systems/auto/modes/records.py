"""`auto` on records: a slot is its field's class, and the candidates are the neighbours' texts."""

import itertools
import json
from collections import Counter
from collections.abc import Mapping, Sequence

from distgen.meaning.language import Language
from distgen.meaning.notations.acts.notation import Acts
from distgen.meaning.notations.records.notation import Records
from distgen.meaning.values import Value
from distgen.systems.auto.modes.protocol import Mode
from distgen.values.finding import Mention
from distgen.values.glossary import Glossary


class RecordMode(Mode):
    sources, has_sentences = (), True

    def wants_parser(self, language: Language, is_asked: bool) -> bool:
        """Acts and nested objects are what requests are parsed into; the rows of a table seldom are."""
        reader = language.reader
        return isinstance(reader, Acts) or (isinstance(reader, Records) and (is_asked or reader.is_nested()))

    def slot_tokens(self, classes: Sequence[str]) -> list[str]:
        return list(classes)

    def assign_slots(self, glossary: Glossary, classes: Mapping[str, str], values: Sequence[Value]) -> list[str]:
        return [classes[value.kind] if glossary.is_slot(value) else "" for value in values]

    def delexicalise(self, glossary: Glossary, meaning: str, mentions: Sequence[Mention], tokens: Sequence[str]) -> str:
        return json.dumps(symbols(glossary.values(meaning), mentions, tokens))

    def unslotted_symbols(self, glossary: Glossary, meaning: str, tokens: Sequence[str]) -> list[str]:
        names = symbols(glossary.values(meaning), (), tokens)
        return [name for name, token in zip(names, tokens, strict=True) if not token]

    def structure_features(self, glossary: Glossary, meaning: str) -> Counter[str]:
        """Each field, each category, and each record's categories together."""
        found: Counter[str] = Counter()
        for _, fields in itertools.groupby(glossary.values(meaning), lambda value: value.record):
            own = list(fields)
            categories = sorted(f"{value.kind}={value.name}" for value in own if not glossary.is_slot(value))
            found.update((*(value.kind for value in own), *categories, "\n".join(["", own[0].role, *categories])))
        return found

    def matching_key(self, value: Value) -> tuple[str, tuple[object, ...]]:
        return value.role, (value.kind, value.identity)

    def copy_source(self, meaning: str) -> str:
        return ""


def symbols(values: Sequence[Value], mentions: Sequence[Mention], tokens: Sequence[str]) -> list[str]:
    """What words are aligned with, for each value of some records: its slot where the text has it, else itself."""
    said = {mention.value for mention in mentions}
    own = (value.kind if value.amount is not None else f"{value.kind}={value.name}" for value in values)
    return [tokens[number] if tokens[number] and number in said else name for number, name in enumerate(own)]
