"""Synchronous rules from Viterbi lambda-hybrid trees (Lu and Ng 2011, section 4.3).

type 1   a production with its hybrid sequence
type 2   a whole subtree
type 3   a subtree with one grandchild abstracted
"""

import functools
import logging
import math
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

import pyarrow as pa

from distgen.corpus.addresses import join
from distgen.learning.em import read_parameters
from distgen.meaning import types
from distgen.meaning.forest import label, read_label
from distgen.meaning.splits import hole_type
from distgen.meaning.terms import Lambda, Term, Variable, apply, type_of
from distgen.runtime import store
from distgen.runtime.pool import cached
from distgen.runtime.run import Run
from distgen.runtime.store import Shard
from distgen.systems.files import Files
from distgen.systems.forest_to_string.formalism import utterance
from distgen.systems.forest_to_string.settings import ForestSettings
from distgen.systems.hybrid_tree.forests import Stored
from distgen.systems.hybrid_tree.training import Forests
from distgen.systems.hybrid_tree.trees import HybridTree, viterbi_tree

RULES = "rules.arrow"
COUNTS_SCHEMA = pa.schema(
    [
        ("source", pa.string()),  # the label of a production
        ("target", pa.list_(pa.int32())),  # word ids; -1 and -2 stand for the functor's two arguments
        ("type", pa.int8()),
        ("count", pa.int64()),
    ]
)
SCHEMA = COUNTS_SCHEMA.append(pa.field("log_p_target", pa.float64())).append(pa.field("log_p_source", pa.float64()))

log = logging.getLogger(__name__)


class Rule(NamedTuple):
    source: str
    target: tuple[int, ...]
    type: int


def extract_rules(run: Run, files: Files, forests: Forests, parameters: str, settings: ForestSettings) -> Files:
    def work(folder: str) -> None:
        counts: Counter[Rule] = Counter()
        treeless, first = 0, ""
        for address, places in run.pool.map(
            _extract, forests.shards, (folder, files, forests, parameters, settings), "rules"
        ):
            for source, target, type_, count in zip(*store.read_table(address).to_pydict().values(), strict=True):
                counts[Rule(source, tuple(target), type_)] += count
            treeless, first = treeless + len(places), first or next(iter(places), "")
        if treeless:
            log.warning(
                "%d text(s) are too short to give each part of their meaning a word, and are learned only as "
                "whole sentences; the first is %s",
                *(treeless, first),
            )
        run.metrics({"rules/count": len(counts), "rules/texts_without_tree": treeless})
        store.write_table(join(folder, RULES), _score(counts, settings))

    return Files.of(run.phase("rules", work), RULES)


def _extract(shard: Shard, shared: tuple[str, Files, Forests, str, ForestSettings]) -> tuple[str, list[str]]:
    """Write a shard's rule counts; return their address and the places of the pairs that have no tree."""
    folder, files, forests, parameters, settings = shared
    model = forests.model(
        cached(parameters, lambda: read_parameters(parameters).table()), float(settings.bigram_iterations > 0)
    )
    wanted = {1: True, 2: settings.subtree_rules, 3: settings.two_level_rules}
    counts: Counter[Rule] = Counter()
    treeless = []
    for stored in forests.read(shard):
        if tree := viterbi_tree(stored.instance, model, forests.labels()):
            counts.update(rule for rule in rules_of(tree) if wanted[rule.type])
        else:
            treeless.append(stored.place)
            counts[_whole_sentence(stored, files)] += 1
    address = join(folder, f"{shard.name}.arrow")
    rows = [rule._asdict() | {"count": count} for rule, count in sorted(counts.items())]
    store.write_table(address, pa.Table.from_pylist(rows, COUNTS_SCHEMA))
    return address, treeless


def _whole_sentence(stored: Stored, files: Files) -> Rule:
    return Rule(
        utterance(files.language().term(stored.meaning)).key,
        tuple(stored.instance.words.tolist()),
        2,
    )


def rules_of(tree: HybridTree) -> Iterator[Rule]:
    yield Rule(tree.label, tree.sequence(tree.children), 1)
    if tree.children:
        yield Rule(meaning_of(tree).key, tree.sequence(()), 2)
    for child in tree.children:
        for grandchild in child.children:
            functor = Lambda(hole_type(meaning_of(grandchild)), meaning_of(tree, hole=grandchild))
            yield Rule(label(functor, 1), tree.sequence([grandchild]), 3)
        yield from rules_of(child)


def meaning_of(tree: HybridTree, hole: HybridTree | None = None) -> Term:
    """The term that a tree reduces to, with the free variable 0 in place of the subtree `hole`."""
    if tree is hole:
        return Variable(0)
    if hole is None or not tree.start <= hole.start < tree.stop:
        return _closed_meaning(tree)
    return apply(read_label(tree.label)[0], [meaning_of(child, hole) for child in tree.children])


@functools.lru_cache(maxsize=256)
def _closed_meaning(tree: HybridTree) -> Term:
    return apply(read_label(tree.label)[0], [_closed_meaning(child) for child in tree.children])


def _score(counts: Counter[Rule], settings: ForestSettings) -> pa.Table:
    """Features 1 and 2 of section 4.2. Rules are sorted by source, the most frequent first."""
    pairs: dict[tuple[str, tuple[int, ...]], list[int]] = {}  # a rule that several types yield is one rule
    for rule, count in sorted(counts.items()):
        pairs.setdefault((rule.source, rule.target), [rule.type, 0])[1] += count
    by_source: Counter[str] = Counter()
    by_target: Counter[tuple[object, ...]] = Counter()
    for (source, target), (_, count) in pairs.items():
        by_source[source] += count
        by_target[_typed(source, target)] += count
    rows, kept = [], Counter[str]()
    for (source, target), (type_, count) in sorted(pairs.items(), key=lambda item: (item[0][0], -item[1][1])):
        kept[source] += 1
        if kept[source] <= settings.rule_limit:
            features = (
                math.log(count / (by_source[source] + settings.rule_smoothing)),
                math.log(count / by_target[_typed(source, target)]),
            )
            rows.append(dict(zip(SCHEMA.names, (source, target, type_, count, *features), strict=True)))
    return pa.Table.from_pylist(rows, SCHEMA)


def _typed(source: str, target: tuple[int, ...]) -> tuple[object, ...]:
    """The hybrid sequence with types for its nonterminals, and the type of the whole."""
    functor, children = read_label(source)
    type_, holes = types.unsorted(type_of(functor)), []
    for _ in range(children):
        hole, type_ = types.parts(type_) or ("", "")
        holes.append(hole)
    return type_, *(token if token >= 0 else holes[~token] for token in target)
