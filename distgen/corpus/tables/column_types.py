"""Decides from all the cells of a column whether it holds numbers or categories, and gives each cell its value."""

import math
import re
from collections import Counter
from dataclasses import dataclass, field

from distgen.corpus.example import check_characters, tidy
from distgen.corpus.limits import MAX_TEXT_LENGTH
from distgen.corpus.tables.cells import NOT_AVAILABLE, Cell, usable
from distgen.errors import InputError
from distgen.meaning.notations.records.records import Value, number_value
from distgen.meaning.numerals import MISSING, evident_number, read_numbers

_BOOLEANS = ("true", "false")
_CODE = re.compile(r"0[0-9]+|[0-9]{16,}|\+[0-9]{7,}")
_QUANTITY = re.compile(r"[-−]?(?:[$€£¥] ?\d[\d.,]*|\d[\d.,]*+(?: ?[$€£¥%°]\w?| [^\W\d]{1,4}))")


@dataclass
class ColumnType:
    """`see` takes every filled cell, `settle` decides, and then `value` reads each cell."""

    heading: str
    as_written: bool = False
    suspect_points: bool = False  # whether 1.234 may be a thousand, as in a file with semicolons
    is_input: bool = False  # to a model, which knows from training whether the field is a number
    kinds: Counter[str] = field(default_factory=Counter)
    marks: Counter[str] = field(default_factory=Counter)  # cells that fit only this decimal mark
    numeric: bool = False
    decimal_mark: str | None = None

    def see(self, cell: Cell) -> None:
        if not isinstance(cell, str):
            kind = "stored number" if isinstance(cell, int | float) else "error"
        elif cell.lower() in MISSING or NOT_AVAILABLE.fullmatch(cell):
            kind = "missing"
        elif _CODE.fullmatch(cell):
            kind = "code"
        elif numbers := read_numbers(cell):
            kind = "written number"
            if len(numbers) == 1:
                self.marks.update(numbers.keys())
        else:
            kind = "boolean" if cell.lower() in _BOOLEANS else "quantity" if _QUANTITY.fullmatch(cell) else "word"
        self.kinds[kind] += 1

    def settle(self, given_mark: str | None, usual_mark: str | None, typed: bool) -> str | None:
        """Gives a warning if the column may not be what it was meant to be. In a `typed` table, strings are meant."""
        kinds = self.kinds
        numbers = kinds["stored number"] + kinds["written number"]
        others = kinds["word"] + kinds["quantity"] + kinds["boolean"]
        self.numeric = numbers > others and not kinds["code"] and not self.as_written
        self.decimal_mark = given_mark or (self.marks.most_common(1)[0][0] if self.marks else usual_mark)
        are_strings = self.numeric and typed and not kinds["stored number"] and not given_mark
        self.numeric &= not are_strings
        if self.is_input:
            return None
        if are_strings:
            cause, remedy = "numbers stored as strings", "store them as numbers, give --decimal-mark to convert them"
        elif kinds["quantity"] > kinds["word"] and not self.numeric and not self.as_written:
            cause, remedy = "numbers with units", "move the unit to the heading"
        elif 3 * numbers >= others > 0 and not (self.numeric or self.as_written or kinds["code"] or typed):
            cause, remedy = "numbers and words", "mend or empty the cells with words"
        else:
            return None
        return f"{self.heading!r} holds {cause}, which are read as categories; {remedy}, or {self._keep()}"

    def value(self, cell: Cell) -> Value:
        """The empty string if it is missing."""
        if isinstance(cell, str) and NOT_AVAILABLE.fullmatch(cell):
            return ""
        if not isinstance(usable(cell), str):
            return self._number(cell) if self.numeric else str(self._number(cell))
        if not self.numeric or (self.is_input and self._can_wait(cell)):
            is_boolean = self.kinds["boolean"] + self.kinds["missing"] == self.kinds.total() and not self.as_written
            text = check_characters(tidy(cell), MAX_TEXT_LENGTH)
            return text.lower() if is_boolean and text.lower() in _BOOLEANS else text
        return "" if cell.lower() in MISSING else self._number(self._read(cell))

    def _can_wait(self, cell: str) -> bool:
        """Whether a model can be left to type the cell: a category needs its spelling, and a number reads the same."""
        numbers, evident = read_numbers(cell), evident_number(cell)
        if evident is None:
            return self.decimal_mark not in numbers
        number = self._read(cell)
        return number == evident and str(number_value(number)) != cell

    def _read(self, cell: str) -> float:
        numbers = read_numbers(cell)
        if self.decimal_mark in numbers:
            return numbers[self.decimal_mark]
        if len(numbers) == 2 and numbers["."] == numbers[","]:
            return numbers["."]
        if len(numbers) == 2 and "," not in cell and not self.suspect_points:
            return numbers["."]
        if len(numbers) == 2:
            raise InputError(
                f"{cell!r} under {self.heading!r} could be {numbers['.']:g} or {numbers[',']:g}; "
                "give --decimal-mark . or --decimal-mark ,"
            )
        kind = f"numbers with the decimal mark {self.decimal_mark!r}" if numbers else "numbers"
        raise InputError(
            f"{self.heading!r} holds {kind}, and {cell[:40]!r} is not one; mend or empty the cell, or {self._keep()}"
        )

    def _number(self, number: float) -> Value:
        if abs(number) == math.inf or abs(number) > 10**300:
            raise InputError(f"a number under {self.heading!r} is infinite or too large; mend or empty the cell")
        return number_value(number)

    def _keep(self) -> str:
        return f"give --category-column {self.heading!r} to keep them as written"


def shown_mark(columns: list[ColumnType]) -> str | None:
    """The decimal mark that a table's cells agree on, if any of them shows one."""
    marks = {
        mark for column in columns if column.kinds["written number"] > column.kinds["word"] for mark in column.marks
    }
    return marks.pop() if len(marks) == 1 else None
