"""Flattens an object that holds lists and other objects into records whose fields hold single values."""

from collections.abc import Callable, Mapping
from typing import Any, NamedTuple

from distgen.errors import InputError
from distgen.meaning.syntax import MAX_NESTING


class Flat(NamedTuple):
    """One object. The items of a list are fields of one name, in order."""

    path: str  # the keys that lead to the list that holds it; empty for the outermost
    fields: list[tuple[str, Any]]


def flatten(content: Mapping[Any, Any], plain: Callable[[Any], Any] = lambda value: value) -> list[Flat]:
    """The object itself, then each object in its lists. `plain` turns containers into lists and dictionaries."""
    found: list[Flat] = []

    def start(path: str, own: Mapping[Any, Any], depth: int) -> None:
        found.append(flat := Flat(path, []))
        fill(flat, set(), "", own, depth)

    def fill(flat: Flat, names: set[str], prefix: str, own: Mapping[Any, Any], depth: int) -> None:
        if depth > MAX_NESTING:
            raise InputError(f"the objects are nested over {MAX_NESTING} deep; flatten them")
        for key, given in own.items():
            name, value = f"{prefix}{key}", plain(given)
            if isinstance(value, dict):
                fill(flat, names, f"{name}.", value, depth + 1)
            elif items := _items(name, list(map(plain, value)) if isinstance(value, list) else [value]):
                if name in names:
                    raise InputError(f"two fields are named '{name}' once objects are flattened; rename one")
                names.add(name)
                for item in items:
                    if isinstance(item, dict):
                        start(dotted(flat.path, name), item, depth + 1)
                    else:
                        flat.fields.append((name, item))

    start("", content, 0)
    return found


def dotted(path: str, name: str) -> str:
    return f"{path}.{name}" if path else name


def _items(name: str, given: list[Any]) -> list[Any]:
    """Those that are not missing."""
    items = [item for item in given if item is not None and item != ""]
    if any(isinstance(item, list) for item in items):
        raise InputError(f"the field '{name}' holds a list within a list; make it one list, or a list of objects")
    if 0 < sum(isinstance(item, dict) for item in items) < len(items):
        raise InputError(f"the list '{name}' mixes objects with single values; make its items all one or the other")
    return items
