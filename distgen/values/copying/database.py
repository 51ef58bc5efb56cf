"""The names that a database holds, as a lexicon for the parser. Each has its column for a category."""

import json

from distgen.evaluation.sqlite import SqliteDatabase, is_sqlite
from distgen.meaning.trees import as_token, is_number
from distgen.model.files import Files, Lexicon

DATABASE_NAMES = "database-names.json"


def read_names(database: str) -> Lexicon:
    return {
        f"{value} @{as_token(column)}": (value,)
        for column, values in SqliteDatabase(database).names()
        for value in values
        if value.isprintable() and value.strip() and not is_number(value)
    }


def with_names(files: Files, database: str | None) -> Files:
    """The model with the names of an SQLite database, for parsing."""
    return (
        files.overridden({**dict(files.overrides), **read_names(database)})
        if database and is_sqlite(database)
        else files
    )


def stored_names(database: str) -> bytes:
    return json.dumps(read_names(database), ensure_ascii=False).encode()


def names_of(files: Files) -> Lexicon:
    """Those of the database that training was given, and those of one that was given since."""
    return {**(files.json(DATABASE_NAMES) if DATABASE_NAMES in files else {}), **dict(files.overrides)}
