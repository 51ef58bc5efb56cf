"""SQL as a notation: `SELECT name FROM city WHERE population > 150000`."""

import functools
import itertools
import logging
import re
from collections.abc import Iterator, Mapping
from typing import Any

from distgen.errors import InputError
from distgen.meaning import trees
from distgen.meaning.notations.productions import FixedTreeNotation
from distgen.meaning.notations.protocol import Fit
from distgen.meaning.notations.sql import queries
from distgen.meaning.notations.sql.chains import as_chain
from distgen.meaning.notations.sql.joins import Joins
from distgen.meaning.notations.sql.naming import normalised
from distgen.meaning.notations.sql.queries import Item, Phrase, Query
from distgen.meaning.notations.sql.query_trees import as_statement, as_tree
from distgen.meaning.terms import Term
from distgen.meaning.tree_terms import as_term
from distgen.meaning.trees import Tree

log = logging.getLogger(__name__)

_QUERY = re.compile(r"(?is)^[\s(]*(?:select\s+[^\s(]|select\s*\(.*\sfrom\s|with\s+(?:recursive\s+)?\w+\s+as\b)")
_FROM = re.compile(r"(?i)\sfrom\s")
_CHANGE = re.compile(r"(?i)^\s*(?:insert\s+into\s|delete\s+from\s|update\s+\S+\s+set\s)")


class Sql(FixedTreeNotation):
    name = "sql"

    def __init__(self) -> None:
        super().__init__()
        self._joins, self._warned = Joins(), set[str]()

    @staticmethod
    def detect(meaning: str) -> Fit:
        is_query = _QUERY.match(meaning) and (not meaning.lstrip().startswith("(") or _FROM.search(meaning))
        return Fit.PROOF if is_query or _CHANGE.match(meaning) else Fit.NONE

    def learn(self, meaning: str) -> None:
        statement = normalised(_read(meaning), by_values=False)
        self._note_leaves(tree := trees.checked(as_tree(statement, Joins())))
        try:
            as_statement(tree, Joins())
        except InputError as error:
            if str(error) not in self._warned:
                log.warning("the parser will never give the query %.60r...: %s", meaning, error)
            self._warned.add(str(error))
        for query in _queries(iter(statement)):
            self._joins.learn(query)

    def write(self, parsed: Tree) -> str:
        return queries.write(tuple(map(queries.without_needless_tables, as_statement(parsed, self._joins))))

    def canonical(self, meaning: str) -> str:
        return queries.write(normalised(_read(meaning), by_values=True))

    def to_json(self) -> dict[str, Any]:
        return super().to_json() | {"joins": sorted(self._joins.counts.items())}

    def restore(self, content: Mapping[str, Any]) -> None:
        super().restore(content)
        self._joins = Joins(content["joins"])

    def absorb(self, content: Mapping[str, Any]) -> None:
        super().absorb(content)
        self._joins = Joins((self._joins.counts + Joins(content["joins"]).counts).items())

    def _term(self, meaning: str) -> Term:
        return as_term(trees.binarise(as_chain(self.tree(meaning))), self._naming)

    def _tree(self, meaning: str) -> Tree:
        return trees.checked(as_tree(normalised(_read(meaning), by_values=False), self._joins))


@functools.lru_cache(maxsize=8192)
def _read(meaning: str) -> Phrase:
    from distgen.meaning.notations.sql.reading import read  # sqlglot is slow to import

    return read(meaning)


def _queries(items: Iterator[Item]) -> Iterator[Query]:
    for item in items:
        if isinstance(item, Query):
            yield item
            yield from _queries(itertools.chain(queries.own_items(item), *item.tables))
