"""Learn to turn meanings into text from paired examples. The names in `__all__` are the public API."""

import importlib
from typing import TYPE_CHECKING, Any

from distgen.errors import DistgenError, InputError

if TYPE_CHECKING:
    from distgen.api import Explanation, Flag, Model, Output, Reading, Rule, Step, load, train

__all__ = [
    "DistgenError",
    "Explanation",
    "Flag",
    "InputError",
    "Model",
    "Output",
    "Reading",
    "Rule",
    "Step",
    "load",
    "train",
]


def __getattr__(name: str) -> Any:
    """NumPy, Numba and Arrow are imported on first use, so that `distgen --help` need not wait for them."""
    if name not in __all__:
        raise AttributeError(f"module 'distgen' has no attribute '{name}'")
    return getattr(importlib.import_module("distgen.api"), name)


def __dir__() -> list[str]:
    return sorted({*globals(), *__all__})
