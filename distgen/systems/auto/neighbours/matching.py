"""Which value of one meaning takes the place of which value of another."""

from collections.abc import Sequence
from typing import NamedTuple

from distgen.meaning.values import Value
from distgen.systems.auto.modes.protocol import Mode

UNMATCHED = -1


class _Record(NamedTuple):
    numbers: dict[str, int]  # of its values, by kind
    traits: set[object]


class ValueGroups:
    """A meaning's values as records of each type. A constant is a record of its own, known by its role alone."""

    def __init__(self, values: Sequence[Value], mode: Mode) -> None:
        found: dict[str, dict[int, _Record]] = {}
        for number, value in enumerate(values):
            group, traits = mode.matching_key(value)
            record = found.setdefault(group, {}).setdefault(value.record, _Record({}, set()))
            record.numbers[value.kind] = number
            record.traits.update(traits)
        self._types, self._size = {type_: list(records.values()) for type_, records in found.items()}, len(values)

    def match(self, ours: "ValueGroups") -> list[int]:
        """For each of these values, the one of ours in its place. Whole records are paired, the most similar first."""
        found = [UNMATCHED] * self._size
        for type_, left in self._types.items():
            right, partners = ours._types.get(type_, []), dict[int, int]()
            pairs = sorted((-len(a.traits & b.traits), i, j) for i, a in enumerate(left) for j, b in enumerate(right))
            for _, i, j in pairs:
                if i not in partners and j not in partners.values():
                    partners[i] = j
                    for kind, number in left[i].numbers.items():
                        found[number] = right[j].numbers.get(kind, UNMATCHED)
        return found
