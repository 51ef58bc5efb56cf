"""Aligning the words of a text with its facts, by EM over a hidden Markov model.

A state is a fact, or the glue that occurs whatever the facts. A text tends to stay in its state, so a fact's phrase
has words on both sides of its value. A slot belongs to the fact whose value it holds, and a fact with a slot has words
only in the sentences that have that slot. Half of the words of a fact without one depend on its value.

    forward[t, s] = emission[t, s] · (STAY · forward[t − 1, s] + (1 − STAY) / states · Σ forward[t − 1])
"""

import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pyarrow as pa

from distgen.addresses import join
from distgen.compiled import Floats, Ints, kernel
from distgen.learning.em import Expectations, read_parameters, train_em
from distgen.learning.table import ONE, HashTable, Tally, check_size, count, finish, lookup, new_tally, pack, reserve
from distgen.model.files import Files
from distgen.ragged import Ragged, ragged
from distgen.runtime.run import Run
from distgen.runtime.storage import store
from distgen.runtime.storage.store import Shard
from distgen.runtime.workers.pool import cached
from distgen.systems.sentences.learning.documents import read_documents
from distgen.systems.sentences.learning.reading import NO_FACT
from distgen.systems.sentences.rules import symbol_of
from distgen.text.vocabulary import Vocabulary
from distgen.values.document import NO_MENTION, Document
from distgen.values.glossary import Glossary, glossary_of

SYMBOLS, PARAMETERS = "symbols.arrow", "parameters.arrow"
STAY = 0.5
GLUE = 0  # its symbol
_ITERATIONS = 6
_FLOOR = 1e-9
NO_VALUE = -1  # the anchor of a word that states none


class Trellises(NamedTuple):
    """A row for each text."""

    words: Ragged
    anchors: Ragged  # for each word: the value that it states
    sentences: Ragged  # for each word: the number of its sentence
    values: Ragged  # for each fact
    predicates: Ragged  # for each fact: its symbol
    particulars: Ragged  # for each fact: its symbol together with its value, if the text has no slot for that


def train_alignment(run: Run, forests: Sequence[Shard], files: Files) -> Files:
    def collect(folder: str) -> None:
        symbols = sorted({""}.union(*run.pool.map(_symbols, forests, files)))
        check_size("words and facts", len(symbols))
        store.write_table(join(folder, SYMBOLS), pa.table({"symbol": symbols}))

    own = Files.of(run.phase("symbols", collect), SYMBOLS)
    return own | Files(((PARAMETERS, train_em(run, "em", forests, _expect, [files | own] * (1 + _ITERATIONS))),))


def aligned_documents(shard: Shard, files: Files) -> Iterator[tuple[Document, list[int]]]:
    """Each document, with the fact that most likely gave each of its tokens."""
    table = cached(files[PARAMETERS], lambda: read_parameters(files[PARAMETERS]).table())
    trellises = _trellises(shard, files)
    states = Ragged(trellises.words.first, _best_states(table, trellises))
    for document, aligned in zip(read_documents(shard), states.rows(), strict=True):
        facts = [*_aligned_facts(document, glossary_of(files)), NO_FACT]
        yield document, [facts[state] for state in aligned.tolist()]


def _aligned_facts(document: Document, glossary: Glossary) -> list[int]:
    """The facts that are states. A column whose values no text has is none, so that unused ones change nothing."""
    values = (document.values[fact.value] for fact in document.facts)
    return [number for number, value in enumerate(values) if glossary.kind(value).is_stated]


def _fact_symbols(document: Document, glossary: Glossary) -> list[tuple[str, str]]:
    """For each fact: its predicate, and its predicate with its value if words may have to say that value."""
    slotted, found = {mention.value for mention in document.mentions if not mention.is_learned}, []
    for fact in (document.facts[number] for number in _aligned_facts(document, glossary)):
        value = document.values[fact.value]
        is_particular = fact.value not in slotted and (not value.is_literal or glossary.kind(value).is_category)
        found.append((f" {fact.predicate}", f" {symbol_of(fact.predicate, value.name if is_particular else '')}"))
    return found


def _words(document: Document) -> list[str]:
    return [document.written(token).lower() if token.mention == NO_MENTION else "" for token in document.tokens]


def _symbols(shard: Shard, files: Files) -> set[str]:
    """Those of facts begin with a space, as no word does."""
    documents, glossary = read_documents(shard), glossary_of(files)
    facts = {symbol for document in documents for pair in _fact_symbols(document, glossary) for symbol in pair}
    return facts | {word for document in documents for word in _words(document)}


def _trellises(shard: Shard, files: Files) -> Trellises:
    def build() -> Trellises:
        ids = cached(files[SYMBOLS], lambda: Vocabulary(files.table(SYMBOLS)["symbol"].to_pylist())).id
        rows = [_trellis(document, glossary_of(files), ids) for document in read_documents(shard)]
        return Trellises(*(ragged(column) for column in zip(*rows, strict=True)))

    return cached((shard, Trellises), build)


def _trellis(document: Document, glossary: Glossary, ids: Callable[[str], int]) -> tuple[list[int], ...]:
    """One row of each column of `Trellises`."""
    mentions, symbols = document.mentions, _fact_symbols(document, glossary)
    return (
        list(map(ids, _words(document))),
        [NO_VALUE if token.mention == NO_MENTION else mentions[token.mention].value for token in document.tokens],
        [number for number, sentence in enumerate(document.sentences) for _ in range(sentence.first, sentence.stop)],
        [document.facts[number].value for number in _aligned_facts(document, glossary)],
        [ids(predicate) for predicate, _ in symbols],
        [ids(particular) for _, particular in symbols],
    )


def _expect(shard: Shard, shared: tuple[HashTable, Files]) -> Expectations:
    table, files = shared
    tally, log_likelihood = _count_all(table, _trellises(shard, files), new_tally(0))
    return Expectations(finish(tally), log_likelihood)


@kernel
def emissions(table: HashTable, texts: Trellises, row: int) -> Floats:
    """[word, state]; the last state is the glue. An empty table has the floor everywhere, which is a uniform start."""
    first, first_fact = texts.words.first[row], texts.values.first[row]
    size, facts = texts.words.first[row + 1] - first, texts.values.first[row + 1] - first_fact
    found, is_stated = np.zeros((size, facts + 1)), np.zeros((size + 1, facts), np.bool_)  # the last row: anywhere
    for position in range(size):
        for fact in range(facts):
            if texts.anchors.values[first + position] == texts.values.values[first_fact + fact]:
                is_stated[texts.sentences.values[first + position], fact] = is_stated[size, fact] = True
                found[position, fact] = 1.0
    for position in range(size):
        word, sentence = texts.words.values[first + position], texts.sentences.values[first + position]
        if texts.anchors.values[first + position] != NO_VALUE:
            found[position, facts] = found[position].sum() == 0  # an entity that is only a subject
            continue
        found[position, facts] = lookup(table, pack(0, GLUE, word)) + _FLOOR
        for fact in range(facts):
            if is_stated[sentence, fact] or not is_stated[size, fact]:
                general = lookup(table, pack(0, texts.predicates.values[first_fact + fact], word))
                particular = lookup(table, pack(0, texts.particulars.values[first_fact + fact], word))
                found[position, fact] = (general + particular) / 2 + _FLOOR
    return found


@kernel
def posteriors(emitted: Floats) -> tuple[Floats, float]:
    """[word, state], and the log probability of the text. Each row of the forward pass is scaled to add up to 1."""
    size, states = emitted.shape
    found, log_probability = np.empty((size, states)), 0.0
    for position in range(size):
        total = 0.0
        for state in range(states):
            before = STAY * found[position - 1, state] + (1 - STAY) / states if position else 1 / states
            found[position, state] = emitted[position, state] * before
            total += found[position, state]
        for state in range(states):
            found[position, state] /= total
        log_probability += math.log(total)
    backward = np.ones(states)
    for position in range(size - 1, -1, -1):
        total = ahead = 0.0
        for state in range(states):
            total += found[position, state] * backward[state]
            ahead += emitted[position, state] * backward[state]
        for state in range(states):
            found[position, state] *= backward[state] / total
            backward[state] = STAY * emitted[position, state] * backward[state] / ahead + (1 - STAY) / states
    return found, log_probability


@kernel
def _count_all(table: HashTable, texts: Trellises, tally: Tally) -> tuple[Tally, int]:
    log_likelihood = 0
    for row in range(len(texts.words.first) - 1):
        found, log_probability = posteriors(emissions(table, texts, row))
        log_likelihood += int(log_probability * ONE)
        tally, first, first_fact = reserve(tally, 2 * found.size), texts.words.first[row], texts.values.first[row]
        for position in range(len(found)):
            word = texts.words.values[first + position]
            if texts.anchors.values[first + position] == NO_VALUE:
                count(tally, pack(0, GLUE, word), found[position, -1])
                for fact in range(found.shape[1] - 1):
                    count(tally, pack(0, texts.predicates.values[first_fact + fact], word), found[position, fact] / 2)
                    count(tally, pack(0, texts.particulars.values[first_fact + fact], word), found[position, fact] / 2)
    return tally, log_likelihood


@kernel
def _best_states(table: HashTable, texts: Trellises) -> Ints:
    best = np.empty(len(texts.words.values), np.int64)
    for row in range(len(texts.words.first) - 1):
        found = posteriors(emissions(table, texts, row))[0]
        for position in range(len(found)):
            state = found[position].argmax()
            best[texts.words.first[row] + position] = NO_FACT if state == found.shape[1] - 1 else state
    return best
