"""Hybrid trees as Python objects."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass

from distgen.hypergraph.graph import NO_TAIL
from distgen.systems.hybrid_tree.inference import best_tree
from distgen.systems.hybrid_tree.parameters import HybridTreeModel
from distgen.systems.hybrid_tree.unroll import Instance
from distgen.text.vocabulary import Vocabulary


@dataclass(frozen=True, eq=False)
class HybridTree:
    """A production over a span of a sentence. The words that no child covers are its own."""

    label: str
    children: tuple["HybridTree", ...]  # in the order of the production's arguments
    sentence: Sequence[int]
    start: int
    stop: int

    def sequence(self, holes: Sequence["HybridTree"]) -> tuple[int, ...]:
        """The span's words, with the token ~i in place of those under `holes[i]`."""
        tokens: list[int] = []
        position = self.start
        for number, hole in sorted(enumerate(holes), key=lambda numbered: numbered[1].start):
            tokens += [*self.sentence[position : hole.start], ~number]
            position = hole.stop
        return (*tokens, *self.sentence[position : self.stop])


def viterbi_tree(instance: Instance, model: HybridTreeModel, labels: Vocabulary) -> HybridTree | None:
    rows, _ = best_tree(instance, model)
    sentence = instance.words.tolist()

    def build(preorder: Iterator[list[int]]) -> tuple[int, HybridTree]:
        production, argument, start, stop = next(preorder)
        children = dict(build(preorder) for node in instance.children[production] if node != NO_TAIL)
        label = labels.words[instance.labels[instance.label[production]]]
        return argument, HybridTree(label, tuple(children[k] for k in sorted(children)), sentence, start, stop)

    return build(iter(rows.tolist()))[1] if len(rows) else None
