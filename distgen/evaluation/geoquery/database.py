"""The database that answers queries in either notation."""

from distgen.errors import InputError
from distgen.evaluation.geoquery import funql, geobase
from distgen.evaluation.geoquery.goals import Compiler
from distgen.evaluation.geoquery.solver import Solver
from distgen.evaluation.geoquery.values import Entity, QueryError, Value
from distgen.meaning.notations.prolog import prolog

MAX_STEPS = 200_000
_CACHED_ANSWERS = 20_000


class Database:
    def __init__(self, facts: geobase.Geobase, max_steps: int = MAX_STEPS) -> None:
        self._facts = facts
        self._max_steps = max_steps
        self._answers: dict[str, frozenset[Value]] = {}

    @classmethod
    def load(cls, address: str, max_steps: int = MAX_STEPS) -> "Database":
        """The database in a `geobase` file."""
        return cls(geobase.load(address), max_steps)

    def answer(self, query: str) -> frozenset[Value]:
        """The entities or numbers that a query denotes. It is Prolog if it has a variable, and else FunQL."""
        if query not in self._answers:
            if len(self._answers) >= _CACHED_ANSWERS:
                self._answers.clear()
            self._answers[query] = self._execute(query)
        return self._answers[query]

    def _execute(self, query: str) -> frozenset[Value]:
        try:
            tree = prolog.parse(query)
        except InputError as error:
            raise QueryError(str(error)) from None
        variable, goal = Compiler(self._facts).query(tree if any(prolog.variables(tree)) else funql.to_prolog(tree))
        return frozenset(map(_as_named, Solver(self._facts, self._max_steps).values(variable, goal)))


def _as_named(value: Value) -> Value:
    """Only a city's name includes its state."""
    return Entity(value.kind, value.name) if isinstance(value, Entity) and value.kind != "cityid" else value
