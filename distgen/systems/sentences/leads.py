"""Leads: the articles and prepositions that go with a value, as "du" does with Jura and "einen" with Balkon."""

from collections.abc import Container, Sequence

import regex

from distgen.systems.sentences.rules import Part, PartKind
from distgen.systems.sentences.style import Style

LONGEST_LEAD = 2  # words, as in "de la"

_LAST_WORD = regex.compile(r"(?<=[\s\p{P}])(?<!['’])\p{L}+(?:['’]| )\Z")


def with_leads(parts: Sequence[Part], style: Style) -> list[tuple[int, Part]]:
    """The parts with each lead moved into its slot, and the position that each had."""
    found: list[tuple[int, Part]] = []
    for position, part in enumerate(parts):
        words = style.leads.get(part.text, ()) if part.is_slot else ()
        for _ in range(LONGEST_LEAD):
            if not found or found[-1][1].kind is not PartKind.WORD or found[-1][1].key not in words:
                break
            lead = found.pop()[1]
            written = lead.text if found else lead.key
            part = part._replace(space=lead.space, form=part.form._replace(lead=written + part.space + part.form.lead))
        found.append((position, part))
    return found


def split_gap(gap: str, words: Container[str]) -> tuple[str, str]:
    """What stands between two items of a list, as its joint and the second item's lead: " and ", "a "."""
    joint = gap
    for _ in range(LONGEST_LEAD):
        last = _LAST_WORD.search(joint)
        if not last or last[0].strip().lower() not in words or not joint[: last.start()].strip():
            break
        joint = joint[: last.start()]
    return joint, gap[len(joint) :].lower()
