"""Reads the facts of `geobase` and derives from them the relations that queries name."""

import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any, NamedTuple, TypeAlias

from distgen.addresses import redact
from distgen.corpus.lines import read_lines
from distgen.errors import InputError
from distgen.evaluation.geoquery.values import Entity, Relation, Row
from distgen.meaning.notations.prolog import prolog

MAJOR_CITY_POPULATION = 150_000
MAJOR_RIVER_LENGTH = 750

_MOUNT = "mount "
_UNARY = ("capital", "city", "country", "lake", "major", "mountain", "place", "river", "state")
_LINKS = ("capital", "high_point", "higher", "loc", "longer", "low_point", "lower", "next_to", "shorter", "traverse")
_MEASURES = ("area", "density", "elevation", "len", "population", "size")
SIGNATURES = frozenset([(name, 1) for name in _UNARY] + [(name, 2) for name in _LINKS + _MEASURES])

_FIELDS = {
    "border": "atom atom list",
    "city": "atom atom atom number",
    "country": "atom number number",
    "highlow": "atom atom atom number atom number",
    "lake": "atom number list",
    "mountain": "atom atom atom number",
    "river": "atom number list",
    "road": "atom list",
    "state": "atom atom atom number number number atom atom atom atom",
}
_COMMENT = re.compile(r"('(?:[^'\\\n]|\\.)*')|/\*.*?\*/|%[^\n]*", re.DOTALL)

_Facts: TypeAlias = dict[str, list[Any]]  # the arguments of each kind of fact, checked against _FIELDS
_Derived: TypeAlias = Iterator[tuple[str, Row]]


class Geobase(NamedTuple):
    relations: dict[tuple[str, int], Relation]  # by name and arity
    entities: dict[tuple[str, str], list[Entity]]  # by kind and name


def load(address: str) -> Geobase:
    facts = _read_facts(address)
    rows: dict[tuple[str, int], set[Row]] = {signature: set() for signature in SIGNATURES}
    for derive in (_states, _cities, _places, _mountains, _waters):
        for name, row in derive(facts):
            rows[name, len(row)].add(row)
    named = {value for found in rows.values() for row in found for value in row if isinstance(value, Entity)}
    _add_countries(rows, facts, named)
    _add_comparisons(rows)
    entities = defaultdict(list)
    for entity in named:
        entities[entity.kind, entity.name].append(entity)
        if entity.kind == "placeid" and entity.name.startswith(_MOUNT):
            entities[entity.kind, entity.name.removeprefix(_MOUNT)].append(entity)
    return Geobase({signature: Relation(found) for signature, found in rows.items()}, dict(entities))


def _read_facts(address: str) -> _Facts:
    text = "\n".join(line for _, line in read_lines(address))
    text = _COMMENT.sub(lambda match: match[1] or "\n" * match[0].count("\n"), text)
    facts: _Facts = {name: [] for name in _FIELDS}
    for number, line in enumerate(text.split("\n"), start=1):
        if line.strip():
            try:
                fact = _fact(line)
            except InputError as error:
                raise error.at(f"{redact(address)}:{number}") from None
            facts[fact.name].append(fact.arguments)
    if not facts["state"]:
        raise InputError(f"{redact(address)}: there are no state facts; give the address of GeoQuery's geobase file")
    return facts


def _fact(line: str) -> prolog.Compound:
    fact = prolog.parse(line)
    if not isinstance(fact, prolog.Compound) or fact.name not in _FIELDS:
        raise InputError(f"this is not a geobase fact; give one a line, of the kinds {', '.join(_FIELDS)}")
    if " ".join(map(_field_type, fact.arguments)) != _FIELDS[fact.name]:
        raise InputError(f"this fact has the wrong fields; write {fact.name}({_FIELDS[fact.name].replace(' ', ', ')})")
    return fact


def _field_type(field: prolog.Tree) -> str:
    if isinstance(field, tuple) and all(isinstance(item, str) for item in field):
        return "list"
    return {str: "atom", int: "number", float: "number"}.get(type(field), "other")


def _state(name: str) -> Entity:
    return Entity("stateid", name)


def _region(region: Entity, population: float, area: float) -> _Derived:
    yield from [("population", (region, population)), ("area", (region, area)), ("size", (region, area))]
    if area:
        yield "density", (region, population / area)


def _states(facts: _Facts) -> _Derived:
    for name, code, capital_name, population, area, *_ in facts["state"]:
        state, capital = _state(name), Entity("cityid", capital_name, code)
        yield from [("state", (state,)), ("capital", (capital,)), ("capital", (state, capital))]
        yield "loc", (capital, state)
        yield from _region(state, population, area)
    for name, _, neighbours in facts["border"]:
        yield from (("next_to", (_state(name), _state(neighbour))) for neighbour in neighbours)


def _cities(facts: _Facts) -> _Derived:
    for state, code, name, population in facts["city"]:
        city = Entity("cityid", name, code)
        yield from [("city", (city,)), ("loc", (city, _state(state)))]
        yield from [("population", (city, population)), ("size", (city, population))]
        if population > MAJOR_CITY_POPULATION:
            yield "major", (city,)


def _places(facts: _Facts) -> _Derived:
    """A place belongs to one state: a river that is the low point of several has an elevation in each."""
    for state, code, high, top, low, bottom in facts["highlow"]:
        for relation, name, elevation in (("high_point", high, top), ("low_point", low, bottom)):
            place = Entity("placeid", name, code)
            yield relation, (_state(state), place)
            yield from _elevated("place", place, state, elevation)


def _mountains(facts: _Facts) -> _Derived:
    """The listed mountains and the states' high points. A peak that is both goes by the high point's name."""
    peaks = {Entity("placeid", name, code) for _, code, name, *_ in facts["highlow"]}
    yield from (("mountain", (peak,)) for peak in peaks)
    for state, code, name, elevation in facts["mountain"]:
        if Entity("placeid", _MOUNT + name, code) not in peaks:
            yield from _elevated("mountain", Entity("placeid", name, code), state, elevation)


def _elevated(sort: str, place: Entity, state: str, elevation: float) -> _Derived:
    yield from [(sort, (place,)), ("loc", (place, _state(state)))]
    yield from [("elevation", (place, elevation)), ("size", (place, elevation))]


def _waters(facts: _Facts) -> _Derived:
    for name, length, states in facts["river"]:
        river = Entity("riverid", name)
        yield from [("river", (river,)), ("len", (river, length)), ("size", (river, length))]
        yield from ((link, (river, _state(state))) for state in states for link in ("loc", "traverse"))
        if length > MAJOR_RIVER_LENGTH:
            yield "major", (river,)
    for name, area, states in facts["lake"]:
        lake = Entity("placeid", name)
        yield from [("lake", (lake,)), ("area", (lake, area)), ("size", (lake, area))]
        yield from (("loc", (lake, _state(state))) for state in states)


def _add_countries(rows: dict[tuple[str, int], set[Row]], facts: _Facts, named: set[Entity]) -> None:
    """Everything lies in the country, and every river runs through it."""
    parts = list(named)
    for name, population, area in facts["country"]:
        country = Entity("countryid", name)
        named.add(country)
        rows["country", 1].add((country,))
        rows["loc", 2].update((part, country) for part in parts)
        rows["traverse", 2].update((river, country) for (river,) in rows["river", 1])
        for measure, row in _region(country, population, area):
            rows[measure, 2].add(row)


def _add_comparisons(rows: dict[tuple[str, int], set[Any]]) -> None:
    for measure, more, less in (("elevation", "higher", "lower"), ("len", "longer", "shorter")):
        measured = rows[measure, 2]
        rows[more, 2] = {(one, other) for one, large in measured for other, small in measured if large > small}
        rows[less, 2] = {(other, one) for one, other in rows[more, 2]}
