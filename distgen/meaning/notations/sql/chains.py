"""A query's tree as a chain of functions, in the order in which questions word them. Generators learn from this.

`SELECT COUNT(city.name) WHERE city.state = 'ohio'` becomes `COUNT(city.name(state = ('ohio')))`, and a subquery for
the largest of the rows that the other conditions leave becomes a function of those conditions. A column lacks its
table if that is the one of the query's first field.
"""

from collections.abc import Sequence

from distgen.meaning import trees
from distgen.meaning.notations.sql.queries import owner
from distgen.meaning.notations.sql.query_trees import CLAUSES, LIKEWISE, QUERY, WHERE
from distgen.meaning.trees import SLOT, Production, Tree, production

_ALL = Tree("X -> all")


def as_chain(tree: Tree, table: str = "") -> Tree:
    own = production(tree.label)
    if own.is_value:
        return Tree(own._replace(category=own.category.rpartition(".")[2]).label)
    if own.category != QUERY:
        return _conditions(tree, table)
    clauses, children = {"": (current := list[str | Tree]())}, iter(tree.children)
    table = next(filter(None, map(owner, own.template)), "")
    for token in own.template:
        if token in CLAUSES:
            current = clauses[token] = []
        current.append(as_chain(next(children), table) if token.startswith(SLOT) else token)
    head, where = clauses.pop("")[1:], clauses.pop(WHERE, [WHERE, _ALL])[1]
    chain = where if isinstance(where, Tree) else Tree(f"X -> {where}")
    for parts in (*clauses.values(), *reversed(_functions(head))):
        chain = _applied(parts, chain)
    return chain


def _functions(head: Sequence[str | Tree]) -> list[Sequence[str | Tree]]:
    """Those of a single field, from the outside in; a list of fields is one function."""
    words = [own for own in head if own not in ("(", ")")]
    is_nested = all(isinstance(own, str) and own.isalpha() for own in words[:-1]) and bool(words)
    if is_nested and isinstance(words[-1], str) and (owner(words[-1]) or words[-1] in "*1"):
        return [[own] for own in words]
    return [head]


def _conditions(tree: Tree, table: str) -> Tree:
    members = list(tree.children) if trees.is_joint(production(tree.label)) else [tree]
    for member in members:
        inner = production(member.children[0].label).template if len(member.children) == 1 else ()
        if inner[-1:] == LIKEWISE and not member.children[0].children:
            others = [own for own in members if own is not member]
            outer = [
                own for own in production(member.label).template if own not in ("(", ")") and not own.startswith(SLOT)
            ]
            rest = as_chain(trees.joined(others), table) if others else _ALL
            return _applied(_shortened([*outer, *inner[1:-2]], table), rest)
    own = production(tree.label)
    label = own._replace(template=tuple(_shortened(own.template, table))).label
    return Tree(label, tuple(as_chain(child, table) for child in tree.children))


def _shortened(tokens: Sequence[str], table: str) -> list[str]:
    return [token[len(table) + 1 :] if table and owner(token) == table else token for token in tokens]


def _applied(parts: Sequence[str | Tree], argument: Tree) -> Tree:
    template = (*(own if isinstance(own, str) else f"{SLOT}X" for own in parts), f"{SLOT}X")
    return Tree(Production("X", template).label, (*(own for own in parts if isinstance(own, Tree)), argument))
