"""Derived facts: the numbers that writers work out from those of a row, such as a difference or a percentage."""

import math
from collections.abc import Callable, Iterable, Sequence
from decimal import ROUND_HALF_UP, Context, Decimal
from typing import NamedTuple

from distgen.meaning.values import Value

DIFFERENCE, CHANGE, SHARE, RATIO, SUM, PRODUCT, TOTAL = "-", "change from", "share of", "/", "+", "*", "total"

# A difference and a change have no sign: the sentence has words for it, and holds for one order of the two numbers.
OPERATIONS: dict[str, Callable[[Decimal, Decimal], Decimal]] = {
    DIFFERENCE: lambda first, second: abs(first - second),
    CHANGE: lambda first, second: 100 * abs(first - second) / abs(second),
    SHARE: lambda first, second: 100 * first / second,
    RATIO: lambda first, second: first / second,
    SUM: lambda first, second: first + second,
    PRODUCT: lambda first, second: first * second,
}
SYMMETRIC = (DIFFERENCE, SUM, PRODUCT)
DIVIDING = (CHANGE, SHARE, RATIO)  # their results are rounded
COMPARING = (DIFFERENCE, CHANGE)

_ARITHMETIC = Context(prec=1000, rounding=ROUND_HALF_UP)  # digits enough for the quotient of any two floats


class Derivation(NamedTuple):
    """One way to work out a number from two fields; or with `TOTAL`, from one field of all like records."""

    operation: str
    first: str
    second: str = ""
    places: int | None = None  # decimals that the result is rounded to

    @property
    def kind(self) -> str:
        """The name that the result goes by, as a field's values go by its name."""
        return f"{TOTAL} {self.first}" if self.operation == TOTAL else f"{self.first} {self.operation} {self.second}"

    @property
    def operands(self) -> tuple[str, ...]:
        return (self.first,) if self.operation == TOTAL else (self.first, self.second)

    def amount(self, values: Sequence[Value], record: int) -> Decimal | None:
        """The result for one record, or None if an operand is missing or a divisor is zero."""
        if self.operation == TOTAL:
            amounts = [_exact(value) for value in values if value.kind == self.first and value.amount is not None]
            return sum(amounts, Decimal()) if len(amounts) > 1 else None
        first, second = (field_value(values, kind, record) for kind in self.operands)
        if first is None or second is None or first.amount is None or second.amount is None:
            return None
        if self.operation in DIVIDING and not second.amount:
            return None
        result = OPERATIONS[self.operation](_exact(first), _exact(second))
        return result if self.places is None else rounded(result, self.places)

    def value(self, values: Sequence[Value], record: int) -> Value | None:
        """The result as a value of that record. Writers have words for a result of zero, so that is none."""
        amount = self.amount(values, record)
        if not amount or math.isinf(amount):
            return None
        role = next(value.role for value in values if value.kind == self.first)
        return Value(self.kind, f"{amount.normalize(_ARITHMETIC):f}", role, record, float(amount))


def derived_values(derivations: Iterable[Derivation], values: Sequence[Value]) -> list[Value]:
    """What these derivations give for each record that has their first operand. A total belongs to the first."""
    found = []
    for derivation in derivations:
        records = [value.record for value in values if value.kind == derivation.first]
        for record in records[:1] if derivation.operation == TOTAL else records:
            if result := derivation.value(values, record):
                found.append(result)
    return found


def field_value(values: Sequence[Value], kind: str, record: int) -> Value | None:
    """A field as one record sees it: its own value, or else the only one that the input has."""
    candidates = [value for value in values if value.kind == kind]
    if len(candidates) == 1 and not _is_like(values, candidates[0], record):
        return candidates[0]
    return next((value for value in candidates if value.record == record), None)


def rounded(amount: Decimal, places: int) -> Decimal:
    return amount.quantize(Decimal(1).scaleb(-places), context=_ARITHMETIC)


def _is_like(values: Sequence[Value], value: Value, record: int) -> bool:
    """Whether a value belongs to another record of this record's type."""
    return value.record != record and any(other.record == record and other.role == value.role for other in values)


def _exact(value: Value) -> Decimal:
    return Decimal(repr(value.amount))
