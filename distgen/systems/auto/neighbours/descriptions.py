"""A meaning as a sparse vector, in which near meanings are near."""

import itertools
from collections import Counter
from collections.abc import Sequence

from distgen.meaning.language import RECORDS
from distgen.meaning.terms import Application, Constant, Lambda, Term
from distgen.meaning.values import Value, replace_values
from distgen.values.glossary import Glossary

AMOUNT = "\0"  # begins a feature that is a number field's value; the index scales those
_NAME = 0.25  # the weight of a value that can be exchanged, beside 1 for structure


def describe(glossary: Glossary, meaning: str) -> dict[str, float]:
    values = glossary.values(meaning)
    found: dict[str, float] = {}
    for value in values:
        if value.amount is not None:
            found.setdefault(AMOUNT + value.kind, value.amount)
        elif glossary.is_slot(value):
            found[f"{value.kind}={value.name}"] = _NAME
    if glossary.language.notation == RECORDS:
        return found | _of_records(glossary, values)

    def abstract(value: Value, constant: Constant) -> Constant:
        value = values[value.record]
        return Constant(value.kind, constant.type) if glossary.is_slot(value) else constant

    structure: Counter[str] = Counter()
    _add_term(replace_values(glossary.language, meaning, abstract), ("", ""), structure)
    return found | structure


def _of_records(glossary: Glossary, values: Sequence[Value]) -> Counter[str]:
    """Each field, each category, and each record's categories together."""
    found: Counter[str] = Counter()
    for _, fields in itertools.groupby(values, lambda value: value.record):
        own = list(fields)
        categories = sorted(f"{value.kind}={value.name}" for value in own if not glossary.is_slot(value))
        found.update((*(value.kind for value in own), *categories, "\n".join(["", own[0].role, *categories])))
    return found


def _add_term(term: Term, above: tuple[str, str], found: Counter[str]) -> str:
    """Each symbol, alone and under its parent and grandparent, and each pair of conjuncts. Returns its symbol."""
    while isinstance(term, Lambda):
        term = term.body
    if isinstance(term, Application) and term.commutes:
        symbols = sorted(_add_term(conjunct, above, found) for conjunct in term.arguments)
        pairs = list(itertools.combinations(symbols, 2))
        for pair in pairs:
            found[f"{term.function.key} {' '.join(pair)}"] += min(1, len(symbols) / len(pairs))  # type: ignore[assignment]
        return term.function.key
    head, arguments = (term.function, term.arguments) if isinstance(term, Application) else (term, ())
    if not isinstance(head, Constant):
        return ""
    symbol = head.name + "".join("." if argument.content else "x" for argument in arguments)
    found.update((symbol, f"{above[1]} {symbol}", f"{above[0]} {above[1]} {symbol}"))
    for number, argument in enumerate(arguments):
        _add_term(argument, (above[1], f"{symbol}{number}"), found)
    return symbol
