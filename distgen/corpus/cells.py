"""Tells the numbers and booleans among values that a file writes as bare text."""

import re
from dataclasses import dataclass

from distgen.meaning.records import Value

_NUMBER = re.compile(r"-?(?:0|[1-9][0-9]{0,14})(?:\.[0-9]+)?")  # codes such as 007 and +4420 are not numbers
_BOOLEANS = ("true", "false")


def typed(cell: str) -> Value:
    """The number that a cell spells, else the cell."""
    if not _NUMBER.fullmatch(cell):
        return cell
    number = float(cell)
    return int(number) if number.is_integer() else number


@dataclass
class ColumnType:
    """What all the filled cells of a column seen so far could be."""

    decimal_mark: str = "."
    numeric: bool = True
    boolean: bool = True

    def see(self, cell: str) -> None:
        self.numeric = self.numeric and bool(_NUMBER.fullmatch(cell.replace(self.decimal_mark, ".")))
        self.boolean = self.boolean and cell.lower() in _BOOLEANS

    def value(self, cell: str) -> Value:
        if self.numeric:
            return typed(cell.replace(self.decimal_mark, "."))
        return cell.lower() if self.boolean else cell
