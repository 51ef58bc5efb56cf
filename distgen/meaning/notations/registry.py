"""The notations, by name. Where the evidence for two of one structure is equal, the earlier is chosen."""

from collections.abc import Iterable, Mapping
from typing import Any

from distgen.meaning.notations.acts.notation import Acts
from distgen.meaning.notations.funql.notation import Funql
from distgen.meaning.notations.infix.notation import Infix
from distgen.meaning.notations.intents.notation import Intents
from distgen.meaning.notations.lambda_calculus.notation import LambdaCalculus
from distgen.meaning.notations.prolog.notation import Prolog
from distgen.meaning.notations.protocol import Notation, Structure
from distgen.meaning.notations.records.notation import Records
from distgen.meaning.notations.sexpr.notation import Sexpr
from distgen.meaning.notations.sql.notation import Sql
from distgen.meaning.notations.triples.notation import Triples

_REGISTERED: tuple[type[Notation[Any]], ...] = (
    LambdaCalculus,
    Infix,
    Prolog,
    Funql,
    Sexpr,
    Sql,
    Intents,
    Records,
    Triples,
    Acts,
)
NOTATIONS: Mapping[str, type[Notation[Any]]] = {notation.name: notation for notation in _REGISTERED}


def names_of(structures: Iterable[Structure]) -> list[str]:
    """The notations that are read as one of these structures."""
    return [name for wanted in structures for name, notation in NOTATIONS.items() if notation.structure is wanted]
