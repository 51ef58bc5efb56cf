"""Reads a lambda term in either of its notations, S-expressions or infix."""

import functools
import re

from distgen.errors import InputError
from distgen.meaning.notations.lambda_calculus import infix, prefix
from distgen.meaning.terms import Term, constants

_S_EXPRESSION = re.compile(r"[(\s]*(?![(\s])(?![λ\\]\s*\w+[.:])[^\s()]*(?:[\s)]|$)")


def _is_s_expression(text: str) -> bool:
    text = text.strip()
    is_bare = not re.search(r"[\s()λ\\]", text)
    return is_bare or bool(text.startswith("(") and _S_EXPRESSION.match(text))


@functools.lru_cache(maxsize=8192)
def read(text: str) -> Term:
    if not text.strip():
        raise InputError("the meaning is empty; give a logical form")
    term = prefix.read(text) if _is_s_expression(text) else infix.read(text)
    if next(constants(term), None) is None:
        raise InputError("the meaning has only variables, so there is nothing to say; add a constant")
    return term
