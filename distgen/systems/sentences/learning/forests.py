"""Each training pair as the tokens of its text, with slots for its values: the forest over which EM aligns it.

The forest is a trellis of tokens by facts. It is stored as the tokens and their anchors, and unrolled in the kernel.
"""

import json
import re
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import pyarrow as pa

from distgen.addresses import join, redact
from distgen.learning import examples
from distgen.meaning.values import SUBJECT, Fact, Value
from distgen.model.files import Files, vocabulary_of
from distgen.model.interface import Data
from distgen.runtime.run import Run
from distgen.runtime.storage import store
from distgen.runtime.storage.store import Shard
from distgen.runtime.workers.pool import cached
from distgen.text.tokenizer import LINE, LOWER, TOUCH, ends_sentence
from distgen.values.faithfulness import Checker
from distgen.values.finding import Mention
from distgen.values.glossary import Glossary, glossary_of
from distgen.values.knowledge import Kind
from distgen.values.matcher import Passage, is_free, key_of
from distgen.values.renderings.strings import short_forms
from distgen.values.slotting import SLOT, is_slot, with_slots

STRAY = "\x06"  # begins a token that the input does not account for
NO_VALUE = NO_FACT = -1
SCHEMA = pa.schema(
    [
        ("place", pa.string()),
        ("meaning", pa.string()),
        ("draw", pa.float64()),
        ("words", pa.list_(pa.string())),
        ("anchors", pa.list_(pa.int32())),  # for each word, the value that it states
        ("styles", pa.list_(pa.string())),  # for each slot, its wording; for a list, how its items are joined
    ]
)
_NEW_SENTENCE = re.compile(r"\s*\Z|\s+\W?[^\W\d_]")


class Token(NamedTuple):
    word: str  # of a slot: SLOT and its kind
    value: int = NO_VALUE  # that it states, in a slot or by a learned wording
    fact: int = NO_FACT  # that it is aligned with
    is_cue: bool = False  # it is evidence that this fact is said
    style: str = ""  # of a slot
    wording: str = ""  # of a slot


class Text(NamedTuple):
    place: str
    meaning: str
    fold_key: float
    values: Sequence[Value]
    facts: Sequence[Fact]
    tokens: list[Token]


def build_forests(run: Run, data: Data) -> tuple[Shard, ...]:
    return run.phase("forests", lambda to: list(run.pool.map(_build, data.train, (to, data.files), "forests"))).shards


def read_texts(table: pa.Table, glossary: Glossary) -> Iterator[Text]:
    for place, meaning, fold_key, words, anchors, styles in zip(*table.to_pydict().values(), strict=True):
        values, waiting = glossary.values(meaning), iter(styles)
        tokens = [
            Token(word, anchor) if word[0] != SLOT
            else Token(word, anchor, style=next(waiting)) if values[anchor].items
            else Token(word, anchor, wording=next(waiting))
            for word, anchor in zip(words, anchors, strict=True)
        ]  # fmt: skip
        yield Text(place, meaning, fold_key, values, glossary.facts(meaning), tokens)


def sentence_spans(words: Sequence[str]) -> list[tuple[int, int, int]]:
    """Where each sentence starts, where its closing marks do, and where it stops."""
    spans, start, position = [], 0, 0
    while position < len(words):
        previous, following = words[position - 1], "".join(words[position + 1 : position + 2])
        is_abbreviation = following == LOWER or (previous.istitle() and len(previous) <= 2)
        if words[position] != LINE and not (position > start and _is_stop(words[position]) and not is_abbreviation):
            position += 1
            continue
        marks = position
        while position < len(words) and (words[position] in _CLOSERS or _is_stop(words[position])):
            position += 1
        spans.append((start, marks, position))
        start = position
    return spans + [(start, len(words), len(words))] * (start < len(words))


_CLOSERS = (LINE, '￭"', "￭”", "￭»", "￭)", "▁")


def _is_stop(word: str) -> bool:
    return not word.isalpha() and bool(ends_sentence(word.removeprefix(TOUCH)))


def _build(shard: Shard, shared: tuple[str, Files]) -> Shard:
    folder, files = shared
    checker, vocabulary, rows = cached((files, Checker), lambda: Checker(glossary_of(files))), vocabulary_of(files), []
    for row, fold_key in zip(examples.rows(shard), shard.read()["draw"].to_pylist(), strict=True):
        for words in row.texts:
            text = checker.glossary.tokenizer.join(vocabulary.decode(words.tolist()))
            rows.append((redact(row.place), row.meaning, fold_key, *_slotted(checker, row.meaning, text)))
    return store.write_shard(join(folder, f"{shard.name}.arrow"), store.table_of(rows, SCHEMA), shard.cost)


def _slotted(checker: Checker, meaning: str, text: str) -> tuple[list[str], list[int], list[str]]:
    glossary, passage = checker.glossary, Passage(text)
    values = glossary.values(meaning)
    found = checker.finder.find(values, passage)
    mentions = [_as_slot(mention, values, text) for mention in found]
    taken = {position for mention in found for position in range(*mention[:2])}
    for span in checker.unaccounted(meaning, passage, found):
        if is_free(span, taken):
            taken.update(range(*span))
            mentions.append(Mention(*span, NO_VALUE, text[slice(*span)]))
    words, anchors, styles, waiting = list[str](), list[int](), list[str](), iter(mentions := sorted(mentions))
    for token in with_slots(text, mentions, [""] * len(mentions), glossary.tokenizer):
        own, anchor = [token], NO_VALUE
        if is_slot(token):
            mention = next(waiting)
            anchor = mention.value
            if anchor == NO_VALUE or mention.tolerance:
                own, anchor = [STRAY + mention.wording], NO_VALUE
            elif mention.is_learned:
                own = glossary.tokenizer.split_phrase(mention.wording)
            else:
                own = [SLOT + values[anchor].kind]
                styles.append(
                    _joining(mention, glossary.kind(values[anchor])) if values[anchor].items else mention.wording
                )
        words, anchors = words + own, anchors + [anchor] * len(own)
    return words, anchors, styles


def _joining(mention: Mention, kind: Kind) -> str:
    """Empty for the usual one."""
    is_usual = not mention.joining or mention.joining == kind.joining or f",{mention.joining.last}" == kind.joining.last
    return "" if is_usual else json.dumps(mention.joining)


def _as_slot(mention: Mention, values: Sequence[Value], text: str) -> Mention:
    """A part of an entity's name stands for it as the whole does. A sentence keeps the stop that ends "Acme Inc."."""
    if mention.is_learned and any(value.kind == SUBJECT for value in values):
        name, atoms = values[mention.value].name, key_of(mention.wording)
        is_part = set(atoms) <= set(key_of(name)) and 2 * len(atoms) >= len(key_of([name, *short_forms(name)][-1]))
        mention = mention._replace(is_learned=mention.is_learned and not is_part)
    following = _NEW_SENTENCE.match(text, mention.stop) if text[mention.stop - 1] == "." else None
    return mention._replace(stop=mention.stop - 1) if following and not following[0][-1:].islower() else mention
