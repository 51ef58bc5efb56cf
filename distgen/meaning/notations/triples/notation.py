"""Triples as a notation. The values are the entities, and an entity that two triples share is one value."""

from distgen.meaning.notations.protocol import Fit, Notation, Structure
from distgen.meaning.notations.triples import triples
from distgen.meaning.notations.triples.triples import Graph
from distgen.meaning.numerals import plain_number
from distgen.meaning.values import SUBJECT, Fact, Value


class Triples(Notation[Graph]):
    name, structure, is_json = "triples", Structure.RECORDS, True

    @staticmethod
    def detect(meaning: str) -> Fit:
        if triples.is_triples(meaning):
            return Fit.PROOF
        return Fit.POSSIBLE if "".join(meaning[:40].split()).startswith("[[") else Fit.NONE

    def read(self, meaning: str) -> Graph:
        return triples.read(meaning)

    def write(self, parsed: Graph) -> str:
        return triples.write(parsed)

    def canonical(self, meaning: str) -> str:
        return self.write(tuple(sorted(self.read(meaning))))

    def values(self, meaning: str) -> list[Value]:
        graph = self.read(meaning)
        kinds = {own.object: own.predicate for own in reversed(graph)} | {own.subject: SUBJECT for own in graph}
        return [
            Value(kinds[name], name, "", amount=None if kinds[name] == SUBJECT else plain_number(name))
            for name in _places(graph)
        ]

    def facts(self, meaning: str) -> list[Fact]:
        places = _places(graph := self.read(meaning))
        return [Fact(places[own.subject], own.predicate, places[own.object]) for own in graph]

    def shape(self, meaning: str) -> str:
        places = _places(graph := tuple(sorted(self.read(meaning), key=lambda own: own.predicate)))
        return "\n".join(f"{places[own.subject]} {own.predicate} {places[own.object]}" for own in graph)

    def symbols(self, meaning: str) -> list[str]:
        return list(dict.fromkeys(own.predicate for own in self.read(meaning)))

    def labels(self, meaning: str) -> list[str]:
        return list(_places(self.read(meaning)))

    def fact_labels(self, meaning: str) -> list[str]:
        return [" | ".join(own) for own in self.read(meaning)]

    def learn(self, meaning: str) -> None:
        self.read(meaning)

    def conform(self, meaning: str) -> str:
        self.read(meaning)
        return meaning

    def known_part(self, meaning: str) -> tuple[str, list[str]]:
        """A predicate that training never had is kept."""
        return self.conform(meaning), []

    def display(self, meaning: str) -> str:
        return "\n".join(self.fact_labels(meaning))


def _places(graph: Graph) -> dict[str, int]:
    """The entities, numbered in the order of their first mention."""
    names = dict.fromkeys(name for own in graph for name in (own.subject, own.object))
    return {name: place for place, name in enumerate(names)}
