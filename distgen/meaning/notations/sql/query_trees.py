"""Queries as trees of productions, and back. A tree lacks what no question words.

    Query -> SELECT city.name where *n:Condition then ORDER BY city.area
    Condition -> city.state = *n:city.state

Tables and joins are left out if `Joins` gives them back, and else stand after `from` and `on`. A subquery that repeats
the other conditions of its query, as that of a superlative does, has `where likewise`.
"""

import itertools
from collections.abc import Iterator, Sequence
from urllib.parse import unquote

from distgen.errors import InputError
from distgen.meaning.notations.sql.joins import Joins
from distgen.meaning.notations.sql.queries import (
    AND,
    NOT,
    OR,
    Condition,
    Connective,
    Item,
    Literal,
    Phrase,
    Query,
    items,
    own_items,
    owner,
    table_names,
    with_items,
)
from distgen.meaning.trees import SLOT, Production, Tree, as_token, joined, production

QUERY, _CONDITION, _STATEMENT = "Query", "Condition", "Statement"
_FROM, _ON, WHERE, _THEN = CLAUSES = "from", "on", "where", "then"  # reserved in SQL, so no identifier is one
_NEXT, LIKEWISE = ";", ("likewise",)


def as_tree(statement: Phrase, joins: Joins) -> Tree:
    return _child(statement[0], joins) if len(statement) == 1 else _node(_STATEMENT, statement, joins)


def _node(category: str, parts: Sequence[Item | Tree], joins: Joins) -> Tree:
    children = [part if isinstance(part, Tree) else _child(part, joins) for part in parts if not isinstance(part, str)]
    slots = (SLOT + production(child.label).category for child in children)
    template = tuple(as_token(part) if isinstance(part, str) else next(slots) for part in parts)
    return Tree(Production(category, template).label, tuple(children))


def _child(item: Item, joins: Joins, is_repeated: bool = False) -> Tree:
    if isinstance(item, Literal):
        leaf = Production(as_token(item.column or "value"), ("'", "'") if item.is_string else ("0",), True)
        return Tree(leaf.with_value(item.value).label)
    assert isinstance(item, Query)
    parts: list[Item | Tree] = [*item.head]
    if not any(map(owner, item.head)) or joins.plan(item) != (item.tables, item.joins):
        parts += [_FROM, *_listed(item.tables), *([_ON, *_listed(item.joins)] if item.joins else [])]
    if is_repeated:
        parts += [WHERE, *LIKEWISE]
    elif item.conditions:
        parts += [WHERE, joined(list(_conditions(item, joins)))]
    return _node(QUERY, [*parts, *([_THEN, *item.tail] if item.tail else [])], joins)


def _conditions(query: Query, joins: Joins) -> Iterator[Tree]:
    has_repeated = False
    for number, condition in enumerate(query.conditions):
        repeated = query.tables, query.conditions[:number] + query.conditions[number + 1 :]
        inner = next(
            (own for own in condition if isinstance(own, Query) and (own.tables, own.conditions) == repeated), None
        )
        if inner is None or has_repeated or isinstance(condition, Connective):
            yield _condition(condition, joins)
        else:
            has_repeated = True
            yield _node(_CONDITION, [_child(own, joins, True) if own is inner else own for own in condition], joins)


def _condition(condition: Condition, joins: Joins) -> Tree:
    if not isinstance(condition, Connective):
        return _node(_CONDITION, condition, joins)
    parts = [_condition(part, joins) for part in condition.parts]
    if condition.name == AND:
        return joined(parts)
    between = [own for part in parts for own in (OR, part)][1:]
    return _node(_CONDITION, [NOT, "(", *parts, ")"] if condition.name == NOT else ["(", *between, ")"], joins)


def _listed(phrases: Sequence[Phrase]) -> list[Item]:
    return [item for phrase in phrases for item in (_NEXT, *phrase)][1:]


def as_statement(tree: Tree, joins: Joins) -> Phrase:
    """Raises an InputError if some table cannot be joined with the others."""
    statement = (_item(tree),) if production(tree.label).category == QUERY else _phrase(_parts(tree))
    return tuple(_completed(item, joins, frozenset()) for item in statement)


def _parts(tree: Tree) -> list[str | Tree]:
    children = iter(tree.children)
    return [next(children) if own.startswith(SLOT) else unquote(own) for own in production(tree.label).template]


def _phrase(parts: Sequence[str | Tree]) -> Phrase:
    return tuple(part if isinstance(part, str) else _item(part) for part in parts)


def _item(tree: Tree) -> Item:
    if (own := production(tree.label)).is_value:
        return Literal(own.value, own.template[0] == "'")
    clauses: dict[str, list[str | Tree]] = {"": (current := [])}
    for part in _parts(tree):
        if part in CLAUSES:
            current = clauses[str(part)] = []
        else:
            current.append(part)
    tables, links = (
        tuple(_phrase(list(own)) for is_mark, own in itertools.groupby(clauses.get(name, ()), _is_next) if not is_mark)
        for name in (_FROM, _ON)
    )
    where = [LIKEWISE if isinstance(own, str) else _read_condition(own) for own in clauses.get(WHERE, ())]
    conditions = where[0].parts if where and isinstance(where[0], Connective) and where[0].name == AND else tuple(where)
    return Query(_phrase(clauses[""]), tables, links, conditions, _phrase(clauses.get(_THEN, ())))


def _is_next(part: str | Tree) -> bool:
    return part == _NEXT


def _read_condition(tree: Tree) -> Condition:
    if name := next((own for own in production(tree.label).template if own in (AND, OR, NOT)), ""):
        return Connective(name, tuple(map(_read_condition, tree.children)))
    return _phrase(_parts(tree))


def _completed(item: Item, joins: Joins, outer: frozenset[str], repeated: tuple[Condition, ...] = ()) -> Item:
    if not isinstance(item, Query):
        return item
    query = item._replace(conditions=repeated) if _repeats(item) else item
    if not query.tables and any(map(owner, query.head)):
        if not (plan := joins.plan(query)):
            raise InputError("the training queries do not show how to join these tables; add one that does")
        query = query._replace(tables=plan.tables, joins=plan.joins)
    scope = outer.union(table_names(query))
    if missing := set(map(owner, own_items(query))) - scope - {""}:
        raise InputError(f"no FROM clause has the table {min(missing)}; add it")
    others = tuple(own for own in query.conditions if not any(map(_repeats, items(own))))
    return with_items(query, lambda own: _completed(own, joins, scope, others))


def _repeats(item: Item) -> bool:
    return isinstance(item, Query) and item.conditions == (LIKEWISE,)
