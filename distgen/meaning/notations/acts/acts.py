"""Reads and writes dialogue acts: `inform(name='Blue Door';area=north) @ request(day=?)`.

Slots are separated by semicolons, or by commas in an act that has no semicolon, and are written `slot=value` or
`slot[value]`. A slot without a value is a request for it.
"""

import functools
from itertools import pairwise
from typing import NamedTuple, TypeAlias

import regex

from distgen.errors import InputError
from distgen.meaning.notations.records.records import MAX_FIELDS, MAX_RECORDS, check_strings
from distgen.meaning.syntax import MAX_CHARACTERS, unescaped

REQUESTED, DONT_CARE, NONE = MARKS = "?", "dontcare", "none"

_NAME = r"\w[\w.-]*+"
_OPENING = regex.compile(rf"\s*+(\??)\s*+({_NAME})\s*+\(")
_OUTLINE = regex.compile(rf"\s*+\??\s*+{_NAME}\s*+\(")
_EVIDENT = regex.compile(
    rf"\s*+(?:{_NAME}\s*+\([^()=\[]*+\)\s*+@\s*+)*+(?:\?{_NAME}\s*+\(|{_NAME}\s*+\([^()λ\\∃∧∨=\[]*?\w\s*+[=\[])"
    r"[^λ∃∧∨]*+"
)
# An apostrophe within a quoted value needs no backslash.
_QUOTED = r"""'(?:[^'\\]|\\.|(?<=\w)'(?!\s*+(?:[;,)]|$)))*+'|"(?:[^"\\]|\\.)*+\""""
_PIECE = regex.compile(rf"=\s*+(?:{_QUOTED})(?=\s*+[;,)])|\[[^\[\]]*+\]|[();,]")
_SLOT = regex.compile(rf"(\w[\w .-]*+)(?:=\s*+(?:({_QUOTED})|(?!['\"])([^=]*+))|\[([^\[\]]*+)\])|({_NAME})")
_DONT_CARE = regex.compile(r"do[ _]?n[o'’]?t[ _-]?care")
_SHAPE = "write acts like inform(name='Blue Door';area=north) @ request(day=?)"


class Act(NamedTuple):
    name: str
    slots: tuple[tuple[str, str], ...]  # each with its value, or one of the marks


Turn: TypeAlias = tuple[Act, ...]


def has_outline(text: str) -> bool:
    return bool(_OUTLINE.match(text))


def is_evident(text: str) -> bool:
    """Whether it has a named slot or a leading question mark, which a plain call lacks."""
    return bool(_EVIDENT.fullmatch(text))


@functools.lru_cache(maxsize=4096)
def read(text: str) -> Turn:
    if len(text) > MAX_CHARACTERS:
        raise InputError(f"the meaning has over {MAX_CHARACTERS:,} characters; split it into smaller ones")
    turn, position = [], 0
    while True:
        if not (opening := _OPENING.match(text, position)):
            raise InputError(f"expected a dialogue act at character {position + 1} of the meaning; {_SHAPE}")
        pieces, position = _slot_texts(text, opening.end())
        slots = tuple(slot for slot in map(_slot, pieces) if (slot[0].lower(), slot[1]) != (NONE, NONE))
        turn.append(Act(opening[1] + opening[2], slots))
        check_strings([turn[-1].name, *(part for slot in slots for part in slot)])
        if len(turn) > MAX_RECORDS or sum(len(act.slots) for act in turn) > MAX_FIELDS:
            raise InputError(f"there are over {MAX_RECORDS} acts or {MAX_FIELDS} slots; split the example")
        if not (rest := text[position:].lstrip()):
            return tuple(turn)
        if not rest.startswith("@"):
            raise InputError(f"{rest[:40]!r} follows an act; join acts with @, and quote a value that has a bracket")
        position = len(text) - len(rest) + 1


def write(turn: Turn) -> str:
    return " @ ".join(f"{act.name}({';'.join(f'{slot}={_quoted(own)}' for slot, own in act.slots)})" for act in turn)


def records_of(act: Act) -> list[dict[str, str]]:
    """A slot that repeats starts another record, as where two things are compared."""
    found: list[dict[str, str]] = [{}]
    for slot, value in act.slots:
        if slot in found[-1]:
            found.append({})
        found[-1][slot] = value
    return found


def _slot_texts(text: str, start: int) -> tuple[list[str], int]:
    """What stands between the separators of the act whose slots begin at `start`, and where the act ends."""
    depth, separators = 0, dict[str, list[int]]()
    for piece in _PIECE.finditer(text, start):
        depth += (piece[0] == "(") - (piece[0] == ")")
        if depth < 0:
            cuts = [start - 1, *(separators.get(";") or separators.get(",", [])), piece.start()]
            between = (text[left + 1 : right].strip() for left, right in pairwise(cuts))
            return list(filter(None, between)), piece.end()
        if depth == 0 and piece[0] in ";,":
            separators.setdefault(piece[0], []).append(piece.start())
    raise InputError("an act lacks its closing bracket; add it, or quote a value that has a bracket")


def _slot(text: str) -> tuple[str, str]:
    if not (found := _SLOT.fullmatch(text)):
        raise InputError(
            f"{text[:40]!r} is not a slot; write slot=value or slot[value], separate all slots alike, "
            "and put a value that has , ; or = in matching quotes"
        )
    name, quoted, bare, bracketed, requested = found.groups("")
    value = " ".join((unescaped(quoted[1:-1]) if quoted else bare or bracketed).split())
    lowered = value.lower()
    mark = DONT_CARE if _DONT_CARE.fullmatch(lowered) else NONE if lowered == NONE else ""
    return (name or requested).strip(), mark or value or REQUESTED


def _quoted(value: str) -> str:
    return value if value in MARKS else "'" + value.replace("\\", "\\\\").replace("'", "\\'") + "'"
