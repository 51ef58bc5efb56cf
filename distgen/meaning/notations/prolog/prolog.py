"""Prolog forms such as `answer(A,(state(A),next_to(A,B),const(B,stateid(utah))))`, and FunQL, which has no variables.

`parse` and `write` go between text and syntax trees, `canonical` compares forms, and `read` gives a lambda term.
"""

from distgen.meaning.notations.prolog.canonical_form import canonical
from distgen.meaning.notations.prolog.syntax import (
    AND,
    ANONYMOUS,
    NOT,
    Compound,
    Tree,
    Var,
    conjuncts,
    parse,
    variables,
    write,
)
from distgen.meaning.notations.prolog.terms import head_of, read

__all__ = [
    "AND",
    "ANONYMOUS",
    "NOT",
    "Compound",
    "Tree",
    "Var",
    "canonical",
    "conjuncts",
    "head_of",
    "parse",
    "read",
    "variables",
    "write",
]
