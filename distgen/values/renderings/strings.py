"""Names and other strings: as given, in another case, with identifiers opened, or without a bracketed part."""

import re
from collections.abc import Callable
from dataclasses import dataclass

_BRACKETED = re.compile(r"(?<=[^\s_])[\s_]*\([^()]*\)$")
_QUOTED = re.compile(r'"([^"]+)"(?:\s*\(([^()]*)\))?')


def name_as_words(name: str) -> str:
    """`new_york` and `newYork` are two words; `McKinley` is one, and so is an identifier like `Zone_9`."""
    if re.fullmatch(r"(?=.*[A-Z])(?=.*\d)\w+", name):
        return name
    if name[:1].islower():
        name = re.sub(r"(?<=[a-z]{2})[A-Z](?=[a-z]{2})", lambda capital: f" {capital[0].lower()}", name)
    return " ".join(name.replace("_", " ").split()) or name.strip() or "''"


def _with_spaces(name: str) -> str:
    """As knowledge bases write names and literals: `Apollo_11`, `"Deceased"`, `"52.0"(minutes)`."""
    if quoted := _QUOTED.fullmatch(name):
        return " ".join(filter(None, (quoted[1], quoted[2] and name_as_words(quoted[2]))))
    if (bracketed := _BRACKETED.search(name)) and name[0].isdigit():
        return f"{name[: bracketed.start()]} {name_as_words(bracketed[0].strip(' _()'))}"
    return " ".join(name.replace("_", " ").split()) or name


_OPENINGS: dict[str, Callable[[str], str]] = {"": str, "words": name_as_words, "spaces": _with_spaces}
_CASES: dict[str, Callable[[str], str]] = {
    "": str,
    "lower": str.lower,
    "title": lambda name: " ".join(word[:1].upper() + word[1:] for word in name.split(" ")),
    "upper": str.upper,
    "recased": lambda name: " ".join(word.capitalize() for word in name.split(" ")),
    "opening": lambda name: name[:1].lower() + name[1:],
    "sentence": str.capitalize,
}


@dataclass(frozen=True)
class Text:
    opening: str = ""
    case: str = ""
    drops_brackets: bool = False

    def write(self, name: str) -> str:
        opened = _OPENINGS[self.opening](name)
        return _CASES[self.case](_BRACKETED.sub("", opened) if self.drops_brackets else opened)


# Of those that fit a corpus equally well, the first is taken.
TEXTS = [Text(opening, case, drops) for drops in (False, True) for case in _CASES for opening in _OPENINGS]


def short_forms(name: str) -> list[str]:
    """An entity's name without what tells it from others of that name: "Auburn, Alabama", "Mercury (planet)"."""
    plain = _BRACKETED.sub("", _with_spaces(name))
    return [own for own in (_with_spaces(name), plain, plain.partition(", ")[0]) if len(own) > 2]
