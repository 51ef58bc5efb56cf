"""Queries in a normal form, and their text.

Identifiers are in lower case and keywords in capitals. Each column names its table, and inner joins are conditions.
"""

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple, TypeAlias

AND, OR, NOT = "and", "or", "not"
_NAME = r'(?:"(?:[^"]|"")*"|[^\W\d][\w$]*)'
COLUMN = re.compile(rf"({_NAME})\.({_NAME}|\*)")


class Literal(NamedTuple):
    value: str
    is_string: bool
    column: str = ""  # what it is compared with


class Connective(NamedTuple):
    name: str  # AND, OR or NOT
    parts: tuple["Condition", ...]


class Query(NamedTuple):
    """One SELECT."""

    head: "Phrase"  # all before FROM
    tables: tuple["Phrase", ...]  # a FROM clause with an outer join is a single one
    joins: tuple["Phrase", ...]  # equalities between columns of two of its tables
    conditions: tuple["Condition", ...]
    tail: "Phrase"  # all after WHERE


Item: TypeAlias = str | Literal | Query
Phrase: TypeAlias = tuple[Item, ...]
Condition: TypeAlias = Phrase | Connective


def items(condition: Condition) -> Iterator[Item]:
    """Those of a condition; a subquery is one."""
    if isinstance(condition, Connective):
        yield from (item for part in condition.parts for item in items(part))
    else:
        yield from condition


def own_items(query: Query) -> Iterator[Item]:
    return (item for part in (query.head, *query.joins, *query.conditions, query.tail) for item in items(part))


def owner(item: Item) -> str:
    """The table of a column; the empty string for anything else."""
    return found[1] if isinstance(item, str) and (found := COLUMN.fullmatch(item)) else ""


def table_names(query: Query) -> list[str]:
    """A name stands alone, after AS, or after JOIN."""
    return [
        item
        for table in query.tables
        for before, item, after in zip(("JOIN", *table), table, (*table[1:], ""), strict=False)
        if isinstance(item, str) and before in ("AS", "JOIN") and after != "AS" and item != "("
    ]


def changed(condition: Condition, change: Callable[[Item], Item]) -> Condition:
    if isinstance(condition, Connective):
        return Connective(condition.name, tuple(changed(part, change) for part in condition.parts))
    return tuple(map(change, condition))


def with_items(query: Query, change: Callable[[Item], Item]) -> Query:
    """The query with each of its own items changed."""
    tables, joins = (tuple(tuple(map(change, part)) for part in parts) for parts in (query.tables, query.joins))
    conditions = tuple(changed(part, change) for part in query.conditions)
    return Query(tuple(map(change, query.head)), tables, joins, conditions, tuple(map(change, query.tail)))


def write(phrase: Phrase, masked: bool = False) -> str:
    """With `masked`, every literal is a question mark."""
    text = ""
    for item in phrase:
        if isinstance(item, Literal):
            word = "?" if masked else "'" + item.value.replace("'", "''") + "'" if item.is_string else item.value
        else:
            word = _select(item, masked) if isinstance(item, Query) else item
        is_call = (
            word == "(" and text.rpartition(" ")[2].rpartition("(")[2] not in _BEFORE_BRACKETS and text[-1:].isalnum()
        )
        text += word if not text or text[-1] == "(" or word in (")", ",") or is_call else f" {word}"
    return text


_BEFORE_BRACKETS = {"IN", "AS", "AND", "OR", "NOT", "ALL", "ANY", "EXISTS", "SELECT", "DISTINCT", "BY", "ON", "JOIN"}


def write_condition(condition: Condition, masked: bool = False) -> str:
    if not isinstance(condition, Connective):
        return write(condition, masked)
    parts = [write_condition(part, masked) for part in condition.parts]
    return f"NOT ({parts[0]})" if condition.name == NOT else "(" + f" {condition.name.upper()} ".join(parts) + ")"


def _select(query: Query, masked: bool) -> str:
    tables = ", ".join(write(table, masked) for table in query.tables)
    conditions = " AND ".join(write_condition(own, masked) for own in (*query.joins, *query.conditions))
    parts = write(query.head, masked), tables and f"FROM {tables}", conditions and f"WHERE {conditions}"
    return " ".join(filter(None, (*parts, write(query.tail, masked))))


def without_needless_tables(item: Item) -> Item:
    """A query of one table does not name it before each column."""
    if not isinstance(item, Query):
        return item
    only = item.tables[0][0] if len(item.tables) == len(item.tables[0] if item.tables else ()) == 1 else None
    return with_items(
        item, lambda own: str(own)[len(owner(own)) + 1 :] if owner(own) == only else without_needless_tables(own)
    )
