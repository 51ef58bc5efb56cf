"""Synchronous rules from Viterbi lambda-hybrid trees (Lu and Ng 2011, section 4.3).

type 1   a production with its hybrid sequence
type 2   a whole subtree
type 3   a subtree with one grandchild abstracted
"""

import functools
import logging
from collections.abc import Iterator, Sequence
from typing import Any, NamedTuple

import pyarrow as pa

from distgen.addresses import join
from distgen.generation import rule_table
from distgen.generation.rule_table import RULES
from distgen.learning.em import read_parameters
from distgen.meaning import types
from distgen.meaning.forest import label, read_label
from distgen.meaning.splits import hole_type
from distgen.meaning.terms import Lambda, Term, Variable, apply, type_of
from distgen.model.files import Files
from distgen.runtime.run import Run
from distgen.runtime.storage import store
from distgen.runtime.storage.store import Shard
from distgen.runtime.workers.pool import cached, on_a_worker
from distgen.systems.forest_to_string.formalism import utterance
from distgen.systems.forest_to_string.settings import ForestSettings
from distgen.systems.hybrid_tree.forests import Stored
from distgen.systems.hybrid_tree.training import Forests
from distgen.systems.hybrid_tree.trees import HybridTree, viterbi_tree

log = logging.getLogger(__name__)


class ExtractedRule(NamedTuple):
    functor: Term
    children: int
    target: tuple[int, ...]
    type: int

    @property
    def source(self) -> str:
        return label(self.functor, self.children)


def extract_rules(run: Run, files: Files, forests: Forests, parameters: str, settings: ForestSettings) -> Files:
    def work(folder: str) -> None:
        parts = list(run.pool.map(_extract, forests.shards, (folder, files, forests, parameters, settings), "rules"))
        merging = [address for address, _ in parts], settings.rule_limit, settings.rule_smoothing, _typed
        table = on_a_worker(run.pool, "rules", functools.partial(rule_table.merge, *merging))
        treeless = [place for _, places in parts for place in places]
        if treeless and not run.is_part:
            log.warning(
                "%d text(s) are too short to give each part of their meaning a word, and are learned only as "
                "whole sentences; the first is %s",
                *(len(treeless), treeless[0]),
            )
        run.metrics({"rules/count": table.num_rows, "rules/texts_without_tree": len(treeless)})
        store.write_table(join(folder, RULES), table.drop_columns("types"))

    return Files.of(run.phase("rules", work), RULES)


def _extract(shard: Shard, shared: tuple[str, Files, Forests, str, ForestSettings]) -> tuple[str, list[str]]:
    """Write a shard's rule counts; return their address and the places of the pairs that have no tree."""
    folder, files, forests, parameters, settings = shared
    table = cached(parameters, lambda: read_parameters(parameters).table())
    model, wanted = (
        forests.model(table, float(settings.bigram_iterations > 0)),
        {1: True, 2: settings.subtree_rules, 3: settings.two_level_rules},
    )
    counts: rule_table.Counts = {}
    treeless = []
    for stored in forests.read(shard):
        tree = viterbi_tree(stored.instance, model, forests.labels())
        treeless += [] if tree else [stored.place]
        for rule in (
            (rule for rule in rules_of(tree) if wanted[rule.type]) if tree else [_whole_sentence(stored, files)]
        ):
            rule_table.tally(counts, (rule.source, rule.target), (1, rule.type, _types(rule.functor, rule.children)))
    address = join(folder, f"{shard.name}.arrow")
    rule_table.write_counts(address, counts, [("type", pa.int8()), ("types", pa.string())])
    return address, treeless


def _whole_sentence(stored: Stored, files: Files) -> ExtractedRule:
    return ExtractedRule(
        utterance(files.language().term(stored.meaning)),
        0,
        tuple(stored.instance.words.tolist()),
        2,
    )


def rules_of(tree: HybridTree) -> Iterator[ExtractedRule]:
    yield ExtractedRule(*read_label(tree.label), tree.sequence(tree.children), 1)
    if tree.children:
        yield ExtractedRule(meaning_of(tree), 0, tree.sequence(()), 2)
    for child in tree.children:
        for grandchild in child.children:
            functor = Lambda(hole_type(meaning_of(grandchild)), meaning_of(tree, hole=grandchild))
            yield ExtractedRule(functor, 1, tree.sequence([grandchild]), 3)
        yield from rules_of(child)


def meaning_of(tree: HybridTree, hole: HybridTree | None = None) -> Term:
    """The term that a tree reduces to, with the free variable 0 in place of the subtree `hole`."""
    if tree is hole:
        return Variable(0)
    if hole is None or not tree.start <= hole.start < tree.stop:
        return _closed_meaning(tree)
    return _applied(tree.label, *(meaning_of(child, hole) for child in tree.children))


@functools.lru_cache(maxsize=256)
def _closed_meaning(tree: HybridTree) -> Term:
    return _applied(tree.label, *map(_closed_meaning, tree.children))


@functools.lru_cache(maxsize=16384)
def _applied(label: str, *children: Term) -> Term:
    return apply(read_label(label)[0], children)


def _typed(target: tuple[int, ...], figures: Sequence[Any]) -> tuple[object, ...]:
    """The hybrid sequence with types for its nonterminals, and the type of the whole."""
    *holes, whole = figures[-1].split(" ")
    return whole, *(token if token >= 0 else holes[~token] for token in target)


@functools.lru_cache(maxsize=16384)
def _types(functor: Term, children: int) -> str:
    """Those of its children, then its own."""
    type_, holes = types.unsorted(type_of(functor)), []
    for _ in range(children):
        hole, type_ = types.parts(type_) or ("", "")
        holes.append(hole)
    return " ".join((*holes, type_))
