"""Telling the notations apart, and reading or printing a meaning in one of them."""

import functools
import re
from collections.abc import Callable
from typing import NamedTuple

from distgen.errors import InputError
from distgen.meaning import infix, prefix
from distgen.meaning.terms import Term, constants


class Notation(NamedTuple):
    read: Callable[[str], Term]
    write: Callable[[Term], str]


NOTATIONS = {"lambda": Notation(prefix.read, prefix.write), "infix": Notation(infix.read, infix.write)}

_S_EXPRESSION = re.compile(r"[(\s]*(?![(\s])(?![λ\\]\s*\w+[.:])[^\s()]*(?:[\s)]|$)")


def detect(text: str) -> str:
    """The name of the notation that a meaning is written in."""
    text = text.strip()
    is_bare = not re.search(r"[\s()λ\\]", text)
    return "lambda" if is_bare or (text.startswith("(") and _S_EXPRESSION.match(text)) else "infix"


@functools.lru_cache(maxsize=8192)
def read(text: str, notation: str = "auto") -> Term:
    if not text.strip():
        raise InputError("the meaning is empty; give a logical form")
    if notation != "auto" and notation not in NOTATIONS:
        raise InputError(f"there is no notation '{notation}'; choose from auto, {', '.join(NOTATIONS)}")
    term = NOTATIONS[detect(text) if notation == "auto" else notation].read(text)
    if next(constants(term), None) is None:
        raise InputError("the meaning has only variables, so there is nothing to say; add a constant")
    return term
