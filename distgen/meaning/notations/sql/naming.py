"""Names a query's tables after what they are, and sorts its conditions, so that equal queries are spelled alike."""

import itertools
import math
from collections.abc import Iterator, Mapping

from distgen.meaning.notations.sql.queries import (
    Condition,
    Connective,
    Item,
    Literal,
    Phrase,
    Query,
    own_items,
    owner,
    table_names,
    with_items,
    write,
    write_condition,
)

DERIVED = "derived"
_MOST_NAMINGS = 48  # that are compared, where a table is joined with itself
_MARK = "$$"


def unique_name(table: str, number: int) -> str:
    return f'{table[:-1]}{_MARK}{number}"' if table.endswith('"') else f"{table}{_MARK}{number}"


def normalised(phrase: Phrase, by_values: bool) -> Phrase:
    """Unless `by_values`, tables and conditions that differ only in their literals keep their order."""
    return tuple(_named(item, {}, by_values) if isinstance(item, Query) else item for item in phrase)


def _named(query: Query, outer: Mapping[str, str], by_values: bool) -> Query:
    """A table's second use is `table_2`. So is its first, if the query refers to an outer table of that name."""
    groups: dict[str, list[str]] = {}
    for name in table_names(query):
        groups.setdefault(_base(name), []).append(name)
    taken = {outer[name] for name in _owners(query) if name in outer}
    free = [
        list(itertools.islice((n for n in _numbered(base) if n not in taken), len(own))) for base, own in groups.items()
    ]
    is_few = math.prod(math.factorial(len(own)) for own in free) <= _MOST_NAMINGS
    orders = itertools.product(*map(itertools.permutations, free)) if is_few else [free]
    old = [name for own in groups.values() for name in own]
    options = [
        _renamed(query, {**outer, **dict(zip(old, itertools.chain(*order), strict=True))}, by_values)
        for order in orders
    ]
    return (
        options[0]
        if len(options) == 1
        else min(options, key=lambda own: (write((own,), True), by_values and write((own,))))
    )


def _renamed(query: Query, names: Mapping[str, str], by_values: bool) -> Query:
    def rename(item: Item) -> Item:
        if isinstance(item, Query):
            return _named(item, names, by_values)
        if isinstance(item, Literal):
            table = owner(item.column)
            return item._replace(column=_base(table) + item.column[len(table) :]) if table else item
        return names[table] + item[len(table) :] if (table := owner(item)) in names else names.get(item, item)

    def key(condition: Condition) -> tuple[str, str]:
        return write_condition(condition, True), write_condition(condition) if by_values else ""

    def ordered(condition: Condition) -> Condition:
        if isinstance(condition, Connective):
            return Connective(condition.name, tuple(sorted(map(ordered, condition.parts), key=key)))
        return condition

    query = with_items(query, rename)
    tables = (own[:1] if len(own) == 3 and own[0] == own[2] else own for own in query.tables)
    return query._replace(
        tables=tuple(sorted(tables, key=key)),
        joins=tuple(sorted({min(own, own[::-1]) for own in query.joins})),
        conditions=tuple(sorted(map(ordered, query.conditions), key=key)),
    )


def _owners(query: Query) -> Iterator[str]:
    for item in itertools.chain(own_items(query), *query.tables):
        yield from _owners(item) if isinstance(item, Query) else (owner(item),)


def _base(name: str) -> str:
    return name.rpartition(_MARK)[0] + '"' * name.endswith('"')


def _numbered(table: str) -> Iterator[str]:
    yield table
    yield from (f'{table[:-1]}_{n}"' if table.endswith('"') else f"{table}_{n}" for n in itertools.count(2))
