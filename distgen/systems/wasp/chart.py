"""WASP's chart parser: rules are compiled into a span hypergraph, whose nodes are their dotted prefixes."""

from collections.abc import Hashable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from distgen.compiled import Floats, Ints
from distgen.hypergraph import span_parsing
from distgen.hypergraph.graph import NO_TAIL, Hypergraph
from distgen.hypergraph.span_parsing import SILENT, SpanGrammar
from distgen.hypergraph.spans import SpanGraph
from distgen.learning.maxent import NO_FEATURE

SKIP = 1  # the symbol of an edge that passes over a word; its feature is that word's
_ANY_WORD = ("any",)


class Rewrite(NamedTuple):
    """Names stand for nodes. One that is a string is a leaf: a token, or the label of a value."""

    head: Hashable
    body: Sequence[Hashable]
    gaps: Sequence[int]  # the most words skipped before each item of the body, and after the last
    symbol: int


class Choices(NamedTuple):
    """Each head may be rewritten as each tail."""

    heads: Sequence[Hashable]
    tails: Sequence[Hashable]
    symbols: Ints  # [head, tail]


class Chart:
    def __init__(self, rewrites: Iterable[Rewrite], choices: Iterable[Choices], root: Hashable) -> None:
        self._nodes: dict[Hashable, int] = {_ANY_WORD: 0}
        self._edges: list[tuple[int, int, int, int]] = []
        for head, body, gaps, symbol in rewrites:
            prefix = self._gap(None, gaps[0], self._node(body[0]))
            for item, gap in zip(body[1:], gaps[1:-1], strict=True):
                prefix = self._then(self._gap(prefix, gap, None), self._node(item))
            self._edges.append((self._node(head), self._gap(prefix, gaps[-1], None), NO_TAIL, symbol))
        edges = np.vstack([np.array(self._edges, np.int64).reshape(-1, 4), *map(self._choice_edges, choices)])
        top, (heads, left, right, symbols) = self._node(root), edges.T
        graph = SpanGraph(len(self._nodes), heads, left, right, np.ones(len(heads)))
        self.grammar: SpanGrammar = span_parsing.span_grammar(graph, symbols, top)

    def leaves(self, readings: Sequence[Iterable[str]], skipping: Floats) -> Floats:
        """The chart of a sentence. Each position has the leaves that it can be read as, and a score if skipped."""
        chart = np.full((len(self._nodes), len(readings) + 1, len(readings) + 1), -np.inf)
        for position, names in enumerate(readings):
            chart[0, position, position + 1] = skipping[position]
            chart[[self._nodes[name] for name in names if name in self._nodes], position, position + 1] = 0.0
        return chart

    def forest(
        self, readings: Sequence[Iterable[str]], word_features: Ints, most_edges: int = 1 << 62
    ) -> Hypergraph | None:
        """All derivations, with a feature as each edge's rule; None if there are none, or too many."""
        found = span_parsing.forest(self.grammar, self.leaves(readings, np.zeros(len(readings))), most_edges)
        if found is None:
            return None
        graph, symbol, start = found
        return graph._replace(rule=np.where(symbol == SKIP, word_features[start], np.maximum(symbol, NO_FEATURE)))

    def _node(self, name: Hashable) -> int:
        return self._nodes.setdefault(name, len(self._nodes))

    def _choice_edges(self, choices: Choices) -> Ints:
        heads, tails = (np.array(list(map(self._node, own)), np.int64) for own in choices[:2])
        return np.stack(np.broadcast_arrays(heads[:, None], tails, NO_TAIL, choices.symbols), -1).reshape(-1, 4)

    def _then(self, left: int, right: int) -> int:
        if ("then", left, right) not in self._nodes:
            self._edges.append((self._node(("then", left, right)), left, right, SILENT))
        return self._nodes["then", left, right]

    def _gap(self, before: int | None, size: int, after: int | None) -> int:
        """A node, alone or with up to `size` skipped words on its other side."""
        node = after if before is None else before
        assert node is not None
        if size and (name := ("gap", before, size, after)) not in self._nodes:
            left, right = (self._words(size), node) if before is None else (node, self._words(size))
            self._edges += [(self._node(name), node, NO_TAIL, SILENT), (self._node(name), left, right, SILENT)]
        return self._nodes[name] if size else node

    def _words(self, most: int) -> int:
        if ("words", most) not in self._nodes:
            head = self._node(("words", most))
            if most == 1:
                self._edges.append((head, 0, NO_TAIL, SKIP))
            else:
                self._edges += [
                    (head, self._words(1), NO_TAIL, SILENT),
                    (head, self._words(most - 1), self._words(1), SILENT),
                ]
        return self._nodes["words", most]
