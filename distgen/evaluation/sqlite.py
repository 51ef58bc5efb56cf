"""A user's SQLite database: the results of queries, and the names that it holds. Nothing can change it."""

import sqlite3
import time
from collections import Counter
from collections.abc import Hashable, Iterator
from contextlib import closing

from distgen.addresses import redact
from distgen.errors import InputError
from distgen.runtime.storage import store

SECONDS = 5.0  # for one query
MOST_ROWS, _LONGEST_CELL = 100_000, 1 << 20
_MOST_NAMES, _LONGEST_NAME = 50_000, 100  # of one column; in characters
_MAGIC = b"SQLite format 3\x00"
_READING = {sqlite3.SQLITE_SELECT, sqlite3.SQLITE_READ, sqlite3.SQLITE_FUNCTION, sqlite3.SQLITE_RECURSIVE}


def is_sqlite(address: str) -> bool:
    with store.explained("read", address), store.local_path(address).open("rb") as content:
        return content.read(len(_MAGIC)) == _MAGIC


class SqliteDatabase:
    def __init__(self, address: str, seconds: float = SECONDS) -> None:
        if not is_sqlite(address):
            raise InputError(f"{redact(address)}: not an SQLite database; give a file that sqlite3 has made")
        self._name, self._seconds = redact(address), seconds
        self._uri = f"{store.local_path(address).absolute().as_uri()}?mode=ro"

    def answer(self, query: str) -> Hashable:
        """The rows with how often each occurs. Raises an InputError if the query fails, or passes a limit."""
        deadline = time.monotonic() + self._seconds
        try:
            with closing(sqlite3.connect(self._uri, uri=True)) as connection:
                connection.set_authorizer(
                    lambda action, *_: sqlite3.SQLITE_OK if action in _READING else sqlite3.SQLITE_DENY
                )
                connection.set_progress_handler(lambda: time.monotonic() > deadline, 1000)
                connection.setlimit(sqlite3.SQLITE_LIMIT_LENGTH, _LONGEST_CELL)
                rows = connection.execute(query).fetchmany(MOST_ROWS + 1)
        except sqlite3.Error as error:
            cause = f"it took over {self._seconds:g} s" if time.monotonic() > deadline else str(error)
            raise InputError(
                f"{self._name} cannot run this query ({cause}); correct it, or give its database"
            ) from None
        if len(rows) > MOST_ROWS:
            raise InputError(f"this query gives over {MOST_ROWS:,} rows of {self._name}; narrow it")
        return frozenset(Counter(rows).items())

    def names(self) -> Iterator[tuple[str, list[str]]]:
        """Each `table.column` that holds short texts, with the first of them in alphabetical order."""
        try:
            with closing(sqlite3.connect(self._uri, uri=True)) as connection:
                connection.text_factory = lambda content: content.decode(errors="replace")
                columns = connection.execute(
                    "SELECT t.name, c.name FROM sqlite_master t, pragma_table_info(t.name) c "
                    "WHERE t.type = 'table' AND t.name NOT LIKE 'sqlite%' ORDER BY 1, 2"
                )
                for table, column in columns.fetchall():
                    own, source = ('"' + name.replace('"', '""') + '"' for name in (column, table))
                    is_name = f"typeof({own}) = 'text' AND length({own}) <= ?"
                    query = f"SELECT DISTINCT {own} FROM {source} WHERE {is_name} ORDER BY 1 LIMIT ?"
                    if values := [value for (value,) in connection.execute(query, (_LONGEST_NAME, _MOST_NAMES))]:
                        yield f"{table}.{column}".lower(), values
        except sqlite3.Error as error:
            raise InputError(
                f"{self._name}: cannot read this database ({error}); check that sqlite3 opens it"
            ) from None
