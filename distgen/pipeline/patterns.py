"""How many patterns a sentence grammar has, and how many of them some texts use."""

from collections.abc import Iterable

from distgen.model.derivation import HOLE, Step
from distgen.model.files import Files
from distgen.model.interface import Output
from distgen.systems.sentences.rules import ANY_FIELD, ATTESTED, RULES


def count_learned(files: Files) -> dict[str, int]:
    """Count the sentences and phrases with slots, and those among them that are training sentences as they stood.

    Rules that stand in for any field are left out.
    """
    rules = files.table(RULES).select(["signature", "support"]).to_pylist()
    supports = [rule["support"] for rule in rules if not rule["signature"].startswith(ANY_FIELD)]
    return {"learned": len(supports), "attested": supports.count(ATTESTED)}


def count_used(outputs: Iterable[Output]) -> int:
    """Count the distinct sentences and phrases in the derivations of these texts, without their values."""
    steps = (part for output in outputs if output.derivation for part in output.derivation.parts)
    return len({_pattern(step) for step in steps if isinstance(step, Step) and step.parts})


def _pattern(step: Step) -> tuple[str, ...]:
    return tuple(part.strip().lower() if isinstance(part, str) else HOLE + _field(part.source) for part in step.parts)


def _field(label: str) -> str:
    """The field of a label such as "Price = 5". An entity's label has none."""
    field, equals, _ = label.partition(" = ")
    return field if equals else ""
