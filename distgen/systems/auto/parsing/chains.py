"""Prolog forms as trees without variables, so that the hybrid-tree model can learn them.

A conjunct is the child of the one that introduced its variable, much as in FunQL. A production is the side of a
λ-WASP rule: it numbers its variables, and says which of them it passes to each child.
"""

import functools
import re
from collections.abc import Mapping, Sequence

from distgen.meaning.language import Language
from distgen.meaning.trees import SLOT, Production, Tree, production
from distgen.systems.wasp.forms import Derivation, Node, as_nodes, bind_variables, fragment, meaning_tokens
from distgen.systems.wasp.regrouping import group_conjuncts

_CLOSED_SLOT = re.compile(rf"({re.escape(SLOT)}.*)/0")


def tree_of(language: Language, meaning: str, positions: Mapping[str, int] | None = None) -> Tree:
    """A meaning's variable-free tree. Conjuncts on one variable are chained by their symbols' `positions`, if given."""
    tree = language.tree(meaning)
    if not language.has_variables or production(tree.label).is_value:
        return tree
    chain = functools.partial(_chain, positions or {})
    return _as_tree(bind_variables(group_conjuncts(as_nodes(tree, has_variables=True), True, chain)))


def meaning_of(language: Language, tree: Tree) -> str:
    if language.has_variables:
        tree = Tree(Production("", tuple(meaning_tokens(_as_derivation(tree), has_variables=True))).label)
    return language.write(tree)


def _chain(positions: Mapping[str, int], meta: Node, conjuncts: Sequence[Node]) -> list[int]:
    """The parent of each conjunct: 0 for the meta-predicate, or i for the ith conjunct."""
    uses = {n: {v for node in conjunct.preorder() for v in node.variables} for n, conjunct in enumerate(conjuncts, 1)}
    place = {n: positions.get(conjunct.production.symbol, 0) for n, conjunct in enumerate(conjuncts, 1)}
    parents: dict[int, int] = {}

    def attach(members: list[int], parent: int, focus: set[str], known: set[str]) -> None:
        """Choose a head on the newest variables: the earliest in the sentence, or else one that adds no variable."""
        if not members:
            return
        head = min(members, key=lambda n: (not uses[n] & focus, not uses[n] & known, place[n], bool(uses[n] - known)))
        parents[head], rest, new = parent, [n for n in members if n != head], uses[head] - known
        reached = set(new)
        for _ in rest:
            reached |= {v for n in rest if uses[n] & reached for v in uses[n]} - known
        attach([n for n in rest if uses[n] & reached], head, new, known | new)
        attach([n for n in rest if not uses[n] & reached], head, focus, known | new)

    attach(list(uses), 0, set(meta.variables), set(meta.variables))
    return [parents[n] for n in uses]


def _as_tree(node: Node) -> Tree:
    """A ground term joins the production above it, all but its values. A category that binds nothing has no `/0`."""
    if node.production.is_value:
        return Tree(node.production.label)
    ground = [n for n in node.preorder() if not n.production.is_value and not any(b.variables for b in n.preorder())]
    (category, *side), holes = fragment(node, ground if node.variables else ())
    template = tuple(found[1] if (found := _CLOSED_SLOT.fullmatch(token)) else token for token in side)
    return Tree(Production(category.removesuffix("/0"), template).label, tuple(map(_as_tree, holes)))


def _as_derivation(tree: Tree) -> Derivation:
    own = production(tree.label)
    side = (f"{token}/0" if token.startswith(SLOT) and "/" not in token else token for token in own.template)
    return Derivation((own.category, *side), [_as_derivation(child) for child in tree.children])
