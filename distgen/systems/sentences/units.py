"""The units of a sentence that the model of evidence counts, and the scopes in which it counts them.

A unit's name is its sort and then its keys, with tabs between. Training and generation both name units here.
"""

from collections.abc import Sequence
from typing import NamedTuple

from distgen.systems.sentences.rules import EDGE, Form, Part, PartKind, is_slot_key
from distgen.systems.sentences.style import Style
from distgen.systems.sentences.traits import PLURAL

WORD, FIRST, PAIR = "word", "first", "pair"  # units of a sentence
STATED, LEFT, TWO_LEFT, RIGHT = "stated", "left", "two left", "right"  # units of a slot
LEAD, ENDING, JOINT = "lead", "ending", "joint"

# Scopes. That of a record or a predicate has a case for each in a text, with the words of its sentences.
ABOUT, SLOT, ITEM = "about", "slot", "item"  # a list has one case as a slot, and one for each item with its lead
TEXTS, POSITIONS, PRONOUNS = "texts", "positions", "pronouns"

_PARTICLE = 2  # letters


class Neighbours(NamedTuple):
    """The two keys before a slot, and the one after it."""

    far: str
    left: str
    right: str


def unit(sort: str, *keys: str) -> str:
    return "\t".join((sort, *keys))


def sort_of(name: str) -> str:
    return name.partition("\t")[0]


def keys_of(name: str) -> list[str]:
    return name.split("\t")[1:]


def scope(sort: str, subject: str) -> str:
    return f"{sort}\t{subject}"


class UnitNamer:
    """Gives "a" and "an" one name, since the next sound explains the choice between them."""

    def __init__(self, style: Style, is_unsegmented: bool) -> None:
        self._space = "" if is_unsegmented else " "
        self._with_leads = style.leads
        self._names = {
            form: min(alternation.forms)
            for alternation in (*style.before, *style.after)
            if alternation.trait != PLURAL and alternation.is_one_to_one
            for form in alternation.forms
        }

    def key(self, part: Part) -> str:
        return self._names.get(part.key, part.key)

    def of_words(self, parts: Sequence[Part], opens_sentence: bool) -> list[list[str]]:
        """For each part, the units that end with it. A slot has none."""
        found: list[list[str]] = []
        for position, part in enumerate(parts):
            if part.kind is not PartKind.WORD:
                found.append([])
                continue
            names = [unit(WORD, self.key(part))]
            if position and parts[position - 1].kind is PartKind.WORD:
                names.append(unit(PAIR, self.key(parts[position - 1]), self.key(part)))
            elif not position and opens_sentence:
                names.append(unit(FIRST, self.key(part)))
            found.append(names)
        return found

    def neighbours(self, parts: Sequence[Part], position: int) -> Neighbours:
        """The keys on either side of a slot. A particle before a lead has the key before it too: "avec de"."""
        left = self.key(parts[position - 1]) if position else EDGE
        if position > 1 and len(left) <= _PARTICLE and left.isalpha() and parts[position].text in self._with_leads:
            left = f"{self.key(parts[position - 2])} {left}"
        right = self.key(parts[position + 1]) if position + 1 < len(parts) else EDGE
        return Neighbours(self.key(parts[position - 2]) if position > 1 else EDGE, left, right)

    def of_slot(self, neighbours: Neighbours) -> list[str]:
        far, left, right = neighbours
        return [STATED, unit(LEFT, left), unit(TWO_LEFT, far, left), unit(RIGHT, right)]

    def of_lead(self, form: Form) -> str:
        return unit(LEAD, " ".join(self._names.get(word, word) for word in form.lead.lower().split()), form.lost_start)

    def of_ending(self, form: Form) -> str:
        return unit(ENDING, form.lost_end, form.added_end)

    def describe(self, name: str, value: str = "") -> str:
        """A unit in words for a reader. `value` is the wording in the slot that it belongs to."""
        sort, keys = sort_of(name), keys_of(name)
        if sort in (WORD, FIRST, PAIR):
            return f"'{self._space.join(keys)}'"
        if sort in (LEFT, RIGHT) and keys[0] != EDGE and not is_slot_key(keys[0]):
            return f"'{keys[0].rpartition('} ')[2]}' {'before' if sort == LEFT else 'after'} {value}"
        if sort == TWO_LEFT and not any(key == EDGE or "{" in key for key in keys):
            return f"'{self._space.join(keys)}' before {value}"
        if sort == LEAD and keys[0]:
            return f"'{keys[0]}' before {value}"
        if sort == LEAD:
            return f"{value} without an article"
        return f"{value} in this form" if sort == ENDING else f"{value} in this place"


def owners_of(records: Sequence[int | None], default: int) -> list[int]:
    """For each part, the record that it speaks of: that of the next slot, or else of the last. A word has None."""
    owner = next((record for record in reversed(records) if record is not None), default)
    owners = []
    for record in reversed(records):
        owner = owner if record is None else record
        owners.append(owner)
    return owners[::-1]
