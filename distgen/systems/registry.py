"""The systems by name. Each is imported only when it is asked for."""

import importlib
from typing import TYPE_CHECKING, Any

from distgen.errors import InputError

if TYPE_CHECKING:
    from distgen.model.interface import System

_PLACES = {
    "auto": "auto.system:AUTO",
    "forest-to-string": "forest_to_string.system:FOREST_TO_STRING",
    "hybrid-tree": "hybrid_tree.system:HYBRID_TREE",
    "wasp": "wasp.system:WASP",
    "lambda-wasp": "wasp.system:LAMBDA_WASP",
    "wasp-inverse": "wasp.system:WASP_INVERSE",
    "wasp-inverse++": "phrase.system:WASP_INVERSE_PLUS",
    "pharaoh": "phrase.system:PHARAOH",
    "pharaoh++": "phrase.system:PHARAOH_PLUS",
    "hiero": "phrase.system:HIERO",
    "records": "records.system:RECORDS",
    "retrieval": "auto.system:RETRIEVAL",
}
NAMES = tuple(_PLACES)


def system(name: str) -> "System[Any]":
    if name not in _PLACES:
        raise InputError(f"there is no system '{name}'; choose from {', '.join(NAMES)}")
    module, _, attribute = _PLACES[name].partition(":")
    found: System[Any] = getattr(importlib.import_module(f"distgen.systems.{module}"), attribute)
    return found
