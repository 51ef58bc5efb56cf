"""Type checking of Prolog forms (Wong and Mooney 2007b, section 5).

A table lists the combinations of types that each predicate's arguments may have; `*` allows any. A file has
one a line: `density(state, num)`. A ground term such as `stateid(texas)` has its function symbol as its type.
"""

import re
from collections.abc import Iterable, Iterator, Mapping

from distgen.errors import InputError
from distgen.meaning.trees import SLOT, production
from distgen.meaning.trees import Tree as Form
from distgen.systems.wasp.forms import as_nodes

ANY, _OTHER = "*", "?"
_ENTRY = re.compile(r"(\w+)\(([\w*,\s]+)\)\.?")

SignatureTable = dict[str, set[tuple[str, ...]]]  # by name/arity
Literal = tuple[str, tuple[str, ...]]  # name/arity, and for each argument a variable, `=type` or ANY


def read_signatures(lines: Iterable[tuple[str, str]]) -> SignatureTable:
    """Each line comes with its place."""
    table: SignatureTable = {}
    for place, line in lines:
        if entry := _ENTRY.fullmatch(line.strip()):
            types = tuple(name.strip() for name in entry[2].split(","))
            table.setdefault(f"{entry[1]}/{len(types)}", set()).add(types)
        elif line.strip() and not line.lstrip().startswith(("%", "#")):
            raise InputError(f"{place}: not a signature; write one like density(state, num)")
    return table


def literals(form: Form) -> Iterator[Literal]:
    for node in as_nodes(form, has_variables=True).preorder():
        if node.variables:
            children = (child.production for child in node.children)
            arguments = (
                _ground(next(children).label) if t.startswith(SLOT) else t if t in node.variables else ANY
                for t in node.production.template[2:-1:2]
            )
            found = tuple(arguments)
            yield f"{node.production.symbol}/{len(found)}", found


def induce_signatures(forms: Iterable[tuple[Literal, ...]]) -> SignatureTable:
    """A variable tied to a ground term has its type, and so has one under a predicate only ever seen with that type.

    All other variables share one further type. A predicate allows the combinations that it was seen with.
    """
    forms, kinds = list(forms), dict[str, str]()
    for _ in range(2):
        table: SignatureTable = {}
        for form in forms:
            types = {ANY: ANY} | {args[0]: kinds[name] for name, args in form if name in kinds}
            types |= {args[0]: args[1][1:] for _, args in form if len(args) == 2 and args[1].startswith("=")}
            for name, args in form:
                table.setdefault(name, set()).add(tuple(a[1:] if a[0] == "=" else types.get(a, _OTHER) for a in args))
        only = {name: {row[0] for row in rows} - {_OTHER} for name, rows in table.items() if name.endswith("/1")}
        kinds = {name: min(types) for name, types in only.items() if len(types) == 1}
    return table


def is_well_typed(form: Iterable[Literal], table: Mapping[str, set[tuple[str, ...]]]) -> bool:
    """Narrow each variable's possible types until nothing changes, or one has none."""
    checked, possible = list(form), dict[str, frozenset[str]]()
    possible |= {args[0]: frozenset({args[1][1:]}) for name, args in checked if len(args) == 2 and args[1][0] == "="}
    while True:
        before = dict(possible)
        for name, args in (literal for literal in checked if literal[0] in table):
            rows = [
                row
                for row in table[name]
                if all(t == ANY or t in possible.get(a, (t,)) for a, t in zip(args, row, strict=True))
            ]
            if not rows:
                return False
            for argument, types in zip(args, map(frozenset, zip(*rows, strict=True)), strict=True):
                if argument[0] not in "=*" and ANY not in types:
                    possible[argument] = types
        if possible == before:
            return True


def _ground(label: str) -> str:
    own = production(label)
    is_ground = own.symbol and not any(token[0].isupper() for token in own.template)
    return f"={own.symbol}" if is_ground and len(own.slots) <= 2 and "*n:X" not in own.template else ANY
