"""Conjunctions as trees: regrouped by a minimum spanning tree (Wong and Mooney 2007b, figure 6), or as written."""

import itertools
from collections.abc import Callable, Sequence

from distgen.meaning.trees import SLOT
from distgen.systems.wasp.forms import Node

_FAR = 1000  # the distance to a production without words

Arrange = Callable[[Node, Sequence[Node]], list[int]]


def is_conjunction(node: Node) -> bool:
    return node.production.template[0] == "(" and all(
        t in "(,)" or t.startswith(SLOT) for t in node.production.template
    )


def group_conjuncts(node: Node, regroup: bool, arrange: Arrange | None = None) -> Node:
    """Replace each goal under a node by conjuncts that carry their dependants: `a(..), FORM, FORM`.

    `arrange` stands in for `spanning_tree`.
    """
    template, children, given = list[str](), list[Node](), iter(node.children)
    for token in node.production.template:
        child = next(given) if token.startswith(SLOT) else None
        if child is None or not any(below.variables for below in child.preorder()):
            template.append(token)
            children += [] if child is None else [child]
            continue
        conjuncts = [group_conjuncts(conjunct, regroup, arrange) for conjunct in _conjuncts(child)]
        parents = (arrange or spanning_tree)(node, conjuncts) if regroup else list(range(len(conjuncts)))
        tops = _attach(conjuncts, parents, 0, regroup)
        template += ["(", *_listed(tops)[1:], ")"]
        children += tops
    node.production, node.children = node.production._replace(template=tuple(template)), children
    return node


def spanning_tree(meta: Node, conjuncts: Sequence[Node]) -> list[int]:
    """The parent of each conjunct: 0 for the meta-predicate, or i for the ith conjunct."""
    words = [meta.words, *(conjunct.all_words() for conjunct in conjuncts)]
    variables = [set(meta.variables), *({v for node in c.preorder() for v in node.variables} for c in conjuncts)]
    edges = [
        (i, j)
        for i, j in itertools.combinations(range(len(words)), 2)
        if variables[i] & variables[j] and (i == 0 or not span_of(words[i] | words[j]) & words[0])
    ]
    reached = _components(len(words), edges)[0]
    edges += [(0, i) for i in range(1, len(words)) if reached[i] != reached[0]]
    tree = _components(len(words), sorted(edges, key=lambda edge: _distance(words[edge[0]], words[edge[1]])))[1]
    parents, agenda = {0: 0}, [0]
    for vertex in agenda:
        found = [other for edge in tree if vertex in edge for other in edge if other not in parents]
        parents |= dict.fromkeys(found, vertex)
        agenda += found
    return [parents[i] for i in range(1, len(words))]


def span_of(words: int) -> int:
    """The bits from the lowest to the highest."""
    return (1 << words.bit_length()) - (words & -words) if words else 0


def _components(size: int, edges: Sequence[tuple[int, int]]) -> tuple[list[int], list[tuple[int, int]]]:
    """Kruskal's algorithm on edges in order: each vertex's component, and the edges that joined two."""
    component, tree = list(range(size)), []
    for i, j in edges:
        if (one := component[i]) != (other := component[j]):
            component = [one if own == other else own for own in component]
            tree.append((i, j))
    return component, tree


def _distance(one: int, other: int) -> int:
    places = ([p for p in range(words.bit_length()) if words >> p & 1] for words in (one, other))
    return min((abs(a - b) for a, b in itertools.product(*places)), default=_FAR)


def _conjuncts(goal: Node) -> list[Node]:
    return [conjunct for child in goal.children for conjunct in _conjuncts(child)] if is_conjunction(goal) else [goal]


def _attach(conjuncts: Sequence[Node], parents: Sequence[int], vertex: int, by_words: bool) -> list[Node]:
    """The dependants of a vertex, each with its own attached."""
    found = []
    for number, conjunct in enumerate(conjuncts, 1):
        if parents[number - 1] == vertex:
            below = _attach(conjuncts, parents, number, by_words)
            conjunct.production = conjunct.production._replace(
                template=(*conjunct.production.template, *_listed(below))
            )
            conjunct.children += below
            found.append(conjunct)
    return sorted(found, key=lambda node: node.all_words() or 1 << _FAR) if by_words else found


def _listed(nodes: Sequence[Node]) -> list[str]:
    return [token for node in nodes for token in (",", SLOT + node.production.category)]
