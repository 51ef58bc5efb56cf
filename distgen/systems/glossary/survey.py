"""Learning the glossary from an even sample of the corpus, so that time and memory are bounded."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from distgen.corpus.addresses import join
from distgen.learning import examples
from distgen.meaning.values import Value, shape_of
from distgen.model.files import Files, write_json
from distgen.model.interface import Data
from distgen.runtime import store
from distgen.runtime.run import Run
from distgen.runtime.store import Shard
from distgen.systems.glossary import spellings
from distgen.systems.glossary.glossary import (
    GLOSSARY,
    SHAPES,
    USUALLY,
    Entry,
    Glossary,
    Knowledge,
    Mention,
    stable_hash,
)
from distgen.systems.glossary.numbers import fixed_numbers, number_contexts
from distgen.systems.glossary.spellings import NUMBER_STYLES, STYLES, Spelling, context_of, fold
from distgen.systems.glossary.wordings import learn_wordings
from distgen.text.numbers import is_plain

SAMPLE = 5000  # pairs
_FAMILIAR = 8  # mentions after which a value is judged by its own contexts
_LEEWAY = 4  # a context may be so many times as common for one value as for the others


class _Pair(NamedTuple):
    values: list[Value]
    tokens: list[str]
    text: Spelling


def survey_values(run: Run, data: Data) -> Files:
    def work(folder: str) -> None:
        shapes, sizes = zip(*run.pool.map(_shapes, data.train, data.files), strict=True)
        store.write_table(join(folder, SHAPES), pa.table({"shape": pa.array(sorted(set().union(*shapes)), pa.int64())}))
        write_json(join(folder, GLOSSARY), _learn(data.files, _sample(data, SAMPLE / sum(sizes))).to_json())

    return Files.of(run.phase("glossary", work), GLOSSARY, SHAPES)


def _shapes(shard: Shard, files: Files) -> tuple[set[int], int]:
    """Those of a shard, and its number of pairs."""
    rows = list(examples.rows(shard))
    return {stable_hash(shape_of(files.language(), row.meaning)) for row in rows}, sum(len(row.texts) for row in rows)


def _sample(data: Data, share: float) -> list[_Pair]:
    glossary, vocabulary, sample = Glossary(data.files, Knowledge()), data.files.vocabulary(), []
    for shard in data.train:
        for row in examples.rows_of(shard.read().filter(pc.field("draw") < share)):
            values, texts = glossary.values(row.meaning), (vocabulary.decode(text.tolist()) for text in row.texts)
            sample += [_Pair(values, tokens, tuple(map(fold, tokens))) for tokens in texts]
    return sample


def _learn(files: Files, sample: Sequence[_Pair]) -> Knowledge:
    """Find the values by the lexicon and their names; learn other wordings from the rest; find and count them all."""

    def locate(known: Knowledge) -> list[list[Mention]]:
        glossary = Glossary(files, known)
        return [glossary.locate(pair.values, pair.text) for pair in sample]

    known = Knowledge(numbers=number_contexts([(pair.values, pair.text) for pair in sample]))
    learned = learn_wordings([(p.values, p.text, found) for p, found in zip(sample, locate(known), strict=True)])
    known.values = {identity: Entry(wordings=list(map(list, found))) for identity, found in learned.items()}
    mentions = locate(known)
    known.values = {}
    _count(known, Glossary(files, known), sample, mentions)
    _choose_number_styles(known, sample, mentions)
    _compare_contexts(known, sample, mentions)
    known.implicit = _implicit(known, sample, mentions)
    known.telling = _telling(sample, mentions)
    known.fixed = fixed_numbers([(pair.text, found) for pair, found in zip(sample, mentions, strict=True)])
    return known


def _count(known: Knowledge, glossary: Glossary, sample: Sequence[_Pair], mentions: Sequence[list[Mention]]) -> None:
    """A number field is counted as a kind only: 7 is said no differently from 8."""
    wordings: dict[Value, Counter[tuple[str, ...]]] = defaultdict(Counter)
    for pair, found in zip(sample, mentions, strict=True):
        said = {pair.values[mention.value].identity for mention in found}
        for identity, value in {value.identity: value for value in pair.values}.items():
            own = [] if value.amount is not None else [known.values.setdefault(identity, Entry())]
            for entry in (known.kinds.setdefault(value.kind, Entry()), *own):
                entry.count, entry.said = entry.count + 1, entry.said + (identity in said)
        for start, stop, number, _ in (m for m in found if pair.values[m.value].amount is None):
            wordings[Value(*pair.values[number].identity, "")][tuple(pair.tokens[start:stop])] += 1
    styles: dict[str, Counter[str]] = defaultdict(Counter)
    for value, counts in wordings.items():
        ranked = known.values[value.identity].wordings = [list(tokens) for tokens, _ in counts.most_common()]
        given = glossary.given(value)[0]
        styles[value.kind].update(
            s for s, write in STYLES.items() if glossary.tokenizer.split_name(write(given)) == ranked[0]
        )
    for kind, fits in styles.items():
        known.kinds[kind].style = max((glossary.plain_style, *STYLES), key=fits.__getitem__)
    for kind, entry in known.kinds.items():
        entry.is_alike = entry.said > 0 and (kind not in styles or styles[kind].total() > 0)


def _choose_number_styles(known: Knowledge, sample: Sequence[_Pair], mentions: Sequence[list[Mention]]) -> None:
    """A kind's numbers are written like 1,200.50 if that fits more of its mentions than their plain form does."""
    written: dict[str, Counter[tuple[str, str]]] = defaultdict(Counter)
    for pair, found in zip(sample, mentions, strict=True):
        for value, last in ((pair.values[m.value], pair.tokens[m.stop - 1]) for m in found):
            if is_plain(value.name):
                written[value.kind][value.name.lstrip("-"), last.lstrip("-")] += 1
    for kind, counts in written.items():
        fits = {s: sum(n for (name, said), n in counts.items() if f(name) == said) for s, f in NUMBER_STYLES.items()}
        if (best := max(fits, key=fits.__getitem__)) != next(iter(fits)):
            known.kinds[kind].style = best


def _compare_contexts(known: Knowledge, sample: Sequence[_Pair], mentions: Sequence[list[Mention]]) -> None:
    """A familiar value is alike if, on each side, half of its neighbouring words also stand beside the others."""
    beside: dict[tuple[object, int], Counter[str]] = defaultdict(Counter)
    for pair, found in zip(sample, mentions, strict=True):
        for start, stop, number, _ in found:
            for side, word in enumerate(context_of(pair.text, start, stop)):
                beside[pair.values[number].identity, side][word] += 1
                beside[pair.values[number].kind, side][word] += 1

    def overlap(own: Counter[str], everyones: Counter[str]) -> float:
        mine, others = own.total(), max(1, everyones.total() - own.total())
        return sum(min(n / mine, _LEEWAY * (everyones[word] - n) / others) for word, n in own.items())

    for identity, entry in known.values.items():
        kind = known.kinds[identity[0]]
        if entry.said >= _FAMILIAR:
            sides = [overlap(beside[identity, side], beside[identity[0], side]) for side in range(2)]
            entry.is_alike = bool(np.min(sides) >= 0.5)
        else:
            entry.is_alike = kind.is_alike and (entry.said + 1) / (entry.count + 1) >= kind.said / kind.count / 3


def _implicit(
    known: Knowledge, sample: Sequence[_Pair], mentions: Sequence[list[Mention]]
) -> set[tuple[str, str, str]]:
    """Values that texts state far less often in some role than others of their kind, as 0 in "within 5 metres"."""
    counts, unsaid = Counter[tuple[str, str, str]](), Counter[tuple[str, str, str]]()
    for pair, found in zip(sample, mentions, strict=True):
        said = {pair.values[mention.value].identity for mention in found}
        counts.update(value[:3] for value in pair.values)
        unsaid.update(value[:3] for value in pair.values if value.identity not in said)
    usual = {kind: 1 - entry.said / entry.count for kind, entry in known.kinds.items()}
    return {key for key, count in unsaid.items() if count >= 3 and count / counts[key] > usual[key[0]] + 1 / 3}


def _telling(sample: Sequence[_Pair], mentions: Sequence[list[Mention]]) -> set[Spelling]:
    """The wordings that, where no longer one holds them, usually state a value."""
    stating = Counter(pair.text[m.start : m.stop] for pair, found in zip(sample, mentions, strict=True) for m in found)
    lengths, idle = spellings.index(stating), Counter[Spelling]()
    for pair, found in zip(sample, mentions, strict=True):
        for start, stop in spellings.occurrences(pair.text, stating, lengths):
            idle[pair.text[start:stop]] += not any(m.start <= start and stop <= m.stop for m in found)
    usual = (words for words, count in stating.items() if count >= USUALLY * (count + idle[words]))
    return {words for words in usual if len(words) > 1 or spellings.amount_of(words[0]) is None}
