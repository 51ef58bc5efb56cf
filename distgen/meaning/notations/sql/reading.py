"""From SQL to queries, through sqlglot. Each table gets a name of its own, which `naming` then replaces."""

import itertools
import re
from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple

import sqlglot
from sqlglot import exp
from sqlglot.errors import ErrorLevel, ParseError, SqlglotError

from distgen.errors import InputError
from distgen.meaning.notations.sql.naming import DERIVED, unique_name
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
    owner,
)
from distgen.meaning.syntax import MAX_CHARACTERS, check_width, matches, too_deep
from distgen.meaning.trees import is_number

_DIALECT = sqlglot.Dialect.get_or_raise("sqlite")  # it takes the quotes of most others too
_TOKEN = re.compile(r"""\x02\d+\x02|"(?:[^"]|"")*"|'(?:[^']|'')*'|[:@$]?[\w$.]+|[-<>=!|&~+*/%^]+|\S""")
_PLAIN = re.compile(r"[a-z_][a-z0-9_]*")
_FROM = "\x02"
_COMPARISONS = (exp.Predicate, exp.Like, exp.ILike)


class _Table(NamedTuple):
    name: str
    fields: Mapping[str, str]  # of a derived table: the new names of those that had aliases


_Scope = tuple[dict[str, _Table], ...]  # by alias; the innermost SELECT's come first


def read(text: str) -> Phrase:
    if len(text) > MAX_CHARACTERS or text.count(" ") > 100:
        matches(text, _TOKEN)
    try:
        statements = [own for own in _DIALECT.parse(text) if own and not isinstance(own, exp.Semicolon)]
        if len(statements) != 1 or not isinstance(statements[0], exp.Query):
            raise InputError("this is not one SQL query; give a single SELECT statement")
        return _Reader().phrase(statements[0].unnest(), ())
    except ParseError as error:
        found = error.errors[0] if error.errors else {}
        raise InputError(
            f"invalid SQL near {found.get('highlight', '')!r}, at character {found.get('col', 1)} of the meaning "
            f"({str(found.get('description', error)).partition(' for <')[0]}); correct it"
        ) from None
    except SqlglotError as error:
        raise InputError(f"invalid SQL ({str(error)[:80]}); check its quotes and its spelling") from None
    except RecursionError:
        raise too_deep() from None


class _Reader:
    def __init__(self) -> None:
        self._items: list[Item] = []
        self._numbers = itertools.count()
        self._generator = _DIALECT.generator(comments=False, unsupported_level=ErrorLevel.RAISE)

    def phrase(self, node: Any, scope: _Scope) -> Phrase:
        return (self._select(node, scope)[0],) if isinstance(node, exp.Select) else self._tokens(node, scope)

    def _tokens(self, node: Any, scope: _Scope) -> Phrase:
        """sqlglot writes the node, with a numbered mark in place of each column, literal and subquery."""
        inner = list(node.walk(prune=lambda own: own is not node and isinstance(own, exp.Select | exp.Column)))
        found = [(own, self._item(own, scope)) for own in inner if own is not node or not isinstance(own, exp.Select)]
        for own, item in found:
            if item is not None:
                mark = self._mark(item)
                node = mark if own is node else node
                own.replace(mark)
        tokens = _TOKEN.findall(self._generator.generate(node, copy=False))
        return tuple(self._items[int(own[1:-1])] if len(own) > 1 and own[0] == _FROM else own for own in tokens)

    def _mark(self, item: Item) -> exp.Var:
        self._items.append(item)
        return exp.Var(this=f"\x02{len(self._items) - 1}\x02")

    def _item(self, node: Any, scope: _Scope) -> Item | None:
        if isinstance(node, exp.Select):
            return self._select(node, scope)[0]
        if isinstance(node, exp.Identifier):
            return _identifier(node)
        if isinstance(node, exp.Column) and not _is_string(node):
            return self._column(node, scope)
        is_negative = isinstance(node, exp.Neg) and isinstance(node.this, exp.Literal) and not node.this.is_string
        if not (is_negative or isinstance(node, exp.Column | exp.Literal)) or _is_structural(node):
            return None
        value = "-" + node.this.name if is_negative else node.name
        is_string = isinstance(node, exp.Column) or node.is_string
        if not is_string and not is_number(value):
            return None
        value = value.rstrip("0").rstrip(".") if "." in value and not is_string else value
        return Literal(value, is_string, self._compared(node, scope))

    def _compared(self, literal: Any, scope: _Scope) -> str:
        comparison = literal.find_ancestor(*_COMPARISONS, exp.Select)
        sides = (comparison.this, comparison.expression) if isinstance(comparison, _COMPARISONS) else ()
        return next(
            (self._column(own, scope) for own in sides if isinstance(own, exp.Column) and not _is_string(own)), ""
        )

    def _column(self, node: exp.Column, scope: _Scope) -> str:
        name = "*" if node.is_star else _identifier(node.this)
        if not node.table:
            table = next(iter(scope[0].values())) if scope and len(scope[0]) == 1 else None
        elif not (table := next((own[node.table.lower()] for own in scope if node.table.lower() in own), None)):
            return f"{_identifier(node.args['table'])}.{name}"  # a fault that `learn` warns of
        return f"{table.name}.{table.fields.get(name, name)}" if table else name

    def _select(self, node: exp.Select, outer: _Scope) -> tuple[Query, dict[str, str]]:
        """Also the new names of its fields."""
        joins, first, where = (node.args.pop(key, None) for key in ("joins", "from_", "where"))
        joins, own = joins or [], dict[str, _Table]()
        sources = [self._source(source.this, own, outer) for source in ([first] if first else []) + joins]
        scope, conditions = (own, *outer), [where.this] if where else []
        if all(_is_inner(join) for join in joins):
            conditions += [on for join in joins if (on := join.args.get("on")) and on != exp.true()]
        else:
            for join, source in zip(joins, sources[1:], strict=True):
                join.set("this", self._mark(_FROM))
                words = self._tokens(join, scope)
                before = words[: words.index(_FROM)]
                sources[0] += (*(("CROSS", "JOIN") if before == (",",) else before), *source, *words[len(before) + 1 :])
            del sources[1:]
        fields = _rename_fields(node)
        parts = [self._condition(part, scope) for whole in conditions for part in _operands(whole, exp.And)]
        check_width(len(parts))
        node.set("from_", exp.From(this=self._mark(_FROM)))
        words = self._tokens(node, scope)
        names, cut = {table.name for table in own.values()}, words.index(_FROM)
        links = tuple(part for part in parts if not isinstance(part, Connective) and _is_join(part, names))
        others = tuple(part for part in parts if part not in links)
        return Query(words[: cut - 1], tuple(sources), links, others, words[cut + 1 :]), fields

    def _source(self, node: Any, own: dict[str, _Table], outer: _Scope) -> Phrase:
        body: Phrase
        alias, fields = node.alias_or_name.lower(), dict[str, str]()
        if isinstance(node, exp.Table) and isinstance(node.this, exp.Identifier):
            base, body = _identifier(node.this), (".".join(map(_identifier, node.parts)),)
        elif isinstance(node, exp.Subquery) and isinstance(inner := node.unnest(), exp.Select):
            query, fields = self._select(inner, outer)
            base, body = DERIVED, ("(", query, ")")
        elif isinstance(node, exp.Subquery) and isinstance(node.unnest(), exp.Query):
            base, body = DERIVED, ("(", *self.phrase(node.unnest(), outer), ")")
        else:
            raise InputError(f"FROM has {node.sql()[:40]!r}; only tables and subqueries can stand there")
        if alias in own:
            raise InputError(f"FROM has two tables called {alias!r}; give each an alias of its own")
        own[alias] = _Table(unique_name(base, next(self._numbers)), fields)
        return (*body, "AS", own[alias].name)

    def _condition(self, node: Any, scope: _Scope) -> Condition:
        node = _bare(node)
        if isinstance(node, exp.Not):
            return Connective(NOT, (self._condition(node.this, scope),))
        if isinstance(node, exp.And | exp.Or):
            parts = tuple(self._condition(part, scope) for part in _operands(node, type(node)))
            check_width(len(parts))
            return Connective(AND if isinstance(node, exp.And) else OR, parts)
        phrase = self.phrase(node, scope)
        return phrase[::-1] if len(phrase) == 3 and phrase[1] == "=" and isinstance(phrase[0], Literal) else phrase


def _bare(node: Any) -> Any:
    return _bare(node.this) if isinstance(node, exp.Paren) else node


def _operands(node: Any, kind: type) -> Iterator[Any]:
    if isinstance(node := _bare(node), kind):
        yield from (part for side in (node.this, node.expression) for part in _operands(side, kind))  # type: ignore[attr-defined]
    else:
        yield node


def _identifier(node: Any) -> str:
    name = node.name.lower()
    is_plain = not node.quoted or (_PLAIN.fullmatch(name) and name.upper() not in _DIALECT.tokenizer_class.KEYWORDS)
    return str(name if is_plain else '"' + node.name.replace('"', '""') + '"')


def _is_string(node: exp.Column) -> bool:
    """MySQL and SQLite take a name in double quotes for a string, where a column is compared with it."""
    is_operand = isinstance(node.parent, _COMPARISONS) and node.arg_key != "this"
    return is_operand and not node.table and bool(node.this.args.get("quoted"))


def _is_structural(node: Any) -> bool:
    """The 1 of COUNT(1) and LIMIT 1, and a field's number, are no values that a text would name."""
    is_one = node.name == "1" and isinstance(node.parent, exp.Count | exp.Limit)
    return is_one or isinstance(node.parent, exp.Ordered | exp.Group | exp.Neg | exp.DataTypeParam)


def _is_inner(join: exp.Join) -> bool:
    return not (join.side or join.method or join.args.get("using")) and join.kind in ("", "INNER", "CROSS")


def _is_join(phrase: Phrase, tables: set[str]) -> bool:
    return len(phrase) == 3 and phrase[1] == "=" and len({owner(phrase[0]), owner(phrase[2])} & tables) == 2


def _rename_fields(node: exp.Select) -> dict[str, str]:
    """Where a clause uses a field's alias, its expression is put. Only a derived table's fields keep aliases."""
    aliased = {_identifier(own.args["alias"]): own for own in node.expressions if isinstance(own, exp.Alias)}
    for clause in filter(None, (node.args.get(key) for key in ("group", "having", "order"))):
        for own in list(clause.walk(prune=lambda inner: isinstance(inner, exp.Select))):
            if isinstance(own, exp.Paren) and isinstance(own.this, exp.Column):
                own = own.replace(own.this)
            is_bare = isinstance(own, exp.Column) and not own.table and not own.is_star
            if is_bare and (field := aliased.get(_identifier(own.this))) and not own.find_ancestor(exp.AggFunc):
                is_whole = isinstance(own.parent, exp.Ordered | exp.Group) or not isinstance(field.this, exp.Binary)
                own.replace(field.this.copy() if is_whole else exp.paren(field.this))
    holder = node.find_ancestor(exp.From, exp.Join, exp.CTE, exp.SetOperation, exp.Select)
    if isinstance(holder, exp.CTE | exp.SetOperation):
        return {}
    names = {old: f"field_{number}" for number, old in enumerate(aliased, 1)}
    for old, own in aliased.items():
        own.replace(exp.alias_(own.this, names[old]) if isinstance(holder, exp.From | exp.Join) else own.this)
    return names
