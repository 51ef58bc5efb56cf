"""Simple types, spelled as in the literature: `e`, `t`, a sort such as `city`, or a function `<e,t>`."""

import functools
import re
from collections.abc import Sequence

ENTITY = "e"
TRUTH = "t"
CONNECTIVE = "<t*,t>"  # takes any number of truth values

_PRIMITIVE = re.compile(r"[^<>,\s()]+")


def function_type(parameters: Sequence[str], result: str) -> str:
    """The curried type of a function from `parameters` to `result`."""
    return "".join(f"<{parameter}," for parameter in parameters) + result + ">" * len(parameters)


@functools.lru_cache(maxsize=4096)
def parts(type_: str) -> tuple[str, str] | None:
    """The parameter and the result of a function type; None for any other string."""
    if not (type_.startswith("<") and type_.endswith(">")):
        return None
    depth = 0
    for position, character in enumerate(type_):
        depth += (character == "<") - (character == ">")
        if character == "," and depth == 1:
            return type_[1:position], type_[position + 1 : -1]
    return None


def is_type(text: str) -> bool:
    pair = parts(text)
    return all(map(is_type, pair)) if pair else bool(_PRIMITIVE.fullmatch(text))


def applied(type_: str, arguments: int) -> str | None:
    """The type left when a function has taken so many arguments; None if it takes fewer."""
    for _ in range(arguments):
        pair = parts(type_)
        if pair is None:
            return None
        if pair[0].endswith("*"):
            return pair[1]
        type_ = pair[1]
    return type_


def arity(type_: str) -> int:
    pair = parts(type_)
    return 1 + arity(pair[1]) if pair else 0


@functools.lru_cache(maxsize=4096)
def unsorted(type_: str) -> str:
    """The type with `e` for every sort of entity."""
    return _PRIMITIVE.sub(lambda sort: sort[0] if sort[0].rstrip("*") == TRUTH else ENTITY, type_)
