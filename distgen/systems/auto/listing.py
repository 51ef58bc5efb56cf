"""What `auto` and `retrieval` have learned: their training examples, and the rules of `auto`'s grammars."""

import dataclasses
import re
from collections.abc import Iterator

from distgen.generation.rule_table import RULES
from distgen.model.files import Files
from distgen.model.interface import Rule
from distgen.systems.auto.grammars import GRAMMARS
from distgen.systems.auto.modes.forms import REPEATED
from distgen.systems.auto.modes.protocol import MARK
from distgen.systems.auto.neighbours.exemplars import EXEMPLARS
from distgen.systems.forest_to_string import grammar as forest
from distgen.systems.phrase import grammar as phrases
from distgen.values.glossary import Glossary

_SLOT = re.compile(rf"{MARK}(\d+){MARK}(\d+)({REPEATED}?)")


def list_rules(files: Files, settings: object) -> Iterator[Rule]:
    """A slot is written with its kind: `⟨city⟩`, `⟨city 2⟩`, `⟨city again⟩`."""
    kinds = sorted(Glossary(files).known.kinds)

    def show(slot: re.Match[str]) -> str:
        return f"⟨{kinds[int(slot[1])]}{f' {int(slot[2]) + 1}' * (slot[2] != '0')}{' again' * bool(slot[3])}⟩"

    for name, grammar in zip(GRAMMARS, (forest, phrases), strict=True):
        for rule in grammar.list_rules(files.part("slots").part(name), settings) if f"{name}.{RULES}" in files else ():
            yield dataclasses.replace(
                rule, kind=name, source=_SLOT.sub(show, rule.source), target=_SLOT.sub(show, rule.target)
            )
    yield from list_examples(files, settings)


def list_examples(files: Files, _: object) -> Iterator[Rule]:
    vocabulary, tokenizer = files.vocabulary(), files.tokenizer()
    for batch in files.table(EXEMPLARS).select(["place", "meaning", "texts"]).to_batches(1000):
        for place, meaning, texts in zip(*batch.to_pydict().values(), strict=True):
            for words in texts:
                yield Rule("example", meaning, tokenizer.join(vocabulary.decode(words)), {"place": place})
