"""Checks a Prolog query and turns it into goals over the relations of the database."""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

from distgen.evaluation.geoquery.geobase import Geobase
from distgen.evaluation.geoquery.values import QueryError, Relation, Value
from distgen.meaning.notations.prolog.prolog import ANONYMOUS, NOT, Compound, Tree, Var, conjuncts, write

SUPERLATIVES = {  # the measure, and whether more of it wins
    "largest": ("size", True),
    "smallest": ("size", False),
    "highest": ("elevation", True),
    "lowest": ("elevation", False),
    "longest": ("len", True),
    "shortest": ("len", False),
}
NAMING = frozenset({"cityid", "countryid", "placeid", "riverid", "stateid"})


class Lookup(NamedTuple):
    """Holds where the variables take the values of a row."""

    variables: tuple[str, ...]
    relation: Relation


class Operator(NamedTuple):
    """A goal about another goal: `count(B, Body, A)` has the arguments B and A."""

    name: str
    arguments: tuple[str, ...]
    body: "Conjunction"


class Conjunction(NamedTuple):
    lookups: tuple[Lookup, ...]
    operators: tuple[Operator, ...]
    variables: frozenset[str]


def mentioned(goal: Lookup | Operator) -> frozenset[str]:
    return frozenset(goal.variables) if isinstance(goal, Lookup) else goal.body.variables.union(goal.arguments)


class Compiler:
    """Compiles one query. A constant argument becomes a new variable, looked up among the things that it names."""

    def __init__(self, geobase: Geobase) -> None:
        self._geobase = geobase
        self._fresh = map(str, itertools.count())

    def query(self, tree: Tree) -> tuple[str, Conjunction]:
        """The answer variable and its goal."""
        match tree:
            case Compound("answer", (Var(name), goal)):
                return name, self._conjunction(goal)
        raise QueryError("a query with variables must be answer(Variable, Goal); put brackets round a conjunction")

    def _conjunction(self, tree: Tree) -> Conjunction:
        goals = [goal for conjunct in conjuncts(tree) for goal in self._goals(conjunct)]
        return Conjunction(
            tuple(goal for goal in goals if isinstance(goal, Lookup)),
            tuple(goal for goal in goals if isinstance(goal, Operator)),
            frozenset().union(*map(mentioned, goals)),
        )

    def _goals(self, tree: Tree) -> Iterator[Lookup | Operator]:
        if not isinstance(tree, Compound):
            raise QueryError(f"{write(tree)} is not a goal; write a predicate with its arguments, such as state(A)")
        name, arguments = tree.name, tree.arguments
        relation = self._geobase.relations.get((name, len(arguments)))
        if relation is not None:
            yield from self._lookups(arguments, relation)
        elif name == "const" and len(arguments) == 2:
            yield from self._lookups(arguments[:1], self._named(arguments[1]))
        else:
            yield from self._operator(tree)

    def _operator(self, tree: Compound) -> Iterator[Lookup | Operator]:
        match tree.name, tree.arguments:
            case name, (body,) if name == NOT:
                yield Operator(name, (), self._conjunction(body))
            case name, (Var(subject), body) if name in SUPERLATIVES:
                yield Operator(name, (subject,), self._conjunction(body))
            case "most" | "fewest", (Var(subject), Var(counted), body):
                yield Operator(tree.name, (subject, counted), self._conjunction(body))
            case "count" | "sum", (Var(subject), body, result):
                variables, constants = self._variables((result,))
                yield from constants
                yield Operator(tree.name, (subject, *variables), self._conjunction(body))
            case name, arguments:
                raise QueryError(
                    f"GeoQuery has no predicate {write(name)} of these {len(arguments)} argument(s); "
                    "check its spelling and its arguments"
                )

    def _lookups(self, arguments: tuple[Tree, ...], relation: Relation) -> list[Lookup]:
        variables, constants = self._variables(arguments)
        return [*constants, Lookup(variables, relation)]

    def _variables(self, arguments: tuple[Tree, ...]) -> tuple[tuple[str, ...], list[Lookup]]:
        names = tuple(a.name if isinstance(a, Var) and a != ANONYMOUS else next(self._fresh) for a in arguments)
        pairs = zip(names, arguments, strict=True)
        return names, [Lookup((name,), self._named(tree)) for name, tree in pairs if not isinstance(tree, Var)]

    def _named(self, tree: Tree) -> Relation:
        return Relation((value,) for value in self._values(tree))

    def _values(self, tree: Tree) -> list[Value]:
        """Names are stripped, since a grammar's tokens spell them as `' new york '`."""
        entities = self._geobase.entities
        match tree:
            case int() | float():
                return [tree]
            case Compound("cityid", (str(name), str(state))):
                return [city for city in entities.get(("cityid", name.strip()), ()) if city.state == state.strip()]
            case Compound("cityid", (str(name), Var("_"))):
                return list(entities.get(("cityid", name.strip()), ()))
            case Compound(kind, (str(name),)) if kind in NAMING:
                return list(entities.get((kind, name.strip()), ()))
        raise QueryError(
            f"{write(tree)} is not a constant; write a number, stateid(texas), cityid(austin,_) or the like"
        )
