"""Prolog as a notation: a tree of productions for the parsers, and a lambda term for everything else."""

import re
from collections.abc import Mapping
from typing import Any

from distgen.meaning import trees
from distgen.meaning.notations.productions import TreeNotation
from distgen.meaning.notations.prolog import prolog
from distgen.meaning.notations.protocol import Fit, Structure, unquoted
from distgen.meaning.terms import Term
from distgen.meaning.trees import Tree, production

_OUTLINE = re.compile(r"\s*\w+\(")
_VARIABLE = re.compile(r"(?<=[(,])\s*([A-Z]\d*)\s*(?=[,)])")


class Prolog(TreeNotation):
    name, structure, functional = "prolog", Structure.GOALS, True
    entities_are_values = True

    def __init__(self) -> None:
        super().__init__()
        self._heads: set[str] = set()  # of the corpus's forms, such as `answer`

    @staticmethod
    def detect(meaning: str) -> Fit:
        """A capital letter may be a constant, so only one that occurs twice hints at a variable."""
        if not _OUTLINE.match(meaning):
            return Fit.NONE
        variables = _VARIABLE.findall(unquoted(meaning))
        return Fit.HINT if len(set(variables)) < len(variables) else Fit.POSSIBLE

    def form(self, meaning: str) -> Term:
        return self.term(meaning)

    def learn(self, meaning: str) -> None:
        self._heads.add(prolog.head_of(prolog.parse(meaning)))
        self._term(meaning)
        super().learn(meaning)

    def canonical(self, meaning: str) -> str:
        return prolog.canonical(meaning)

    def to_json(self) -> dict[str, Any]:
        return super().to_json() | {"heads": sorted(self._heads)}

    def restore(self, content: Mapping[str, Any]) -> None:
        super().restore(content)
        self._heads = set(content.get("heads", ()))

    def _spelled(self, tree: Tree) -> Tree:
        """In Prolog a name is the same with and without quotes, so it always gets them."""
        own = production(tree.label)
        if own.is_value and not trees.is_number(own.value):
            return Tree(own._replace(template=("'", "'")).with_value(own.value).label)
        return Tree(tree.label, tuple(map(self._spelled, tree.children)))

    def _term(self, meaning: str) -> Term:
        heads = self._heads - {""}
        return prolog.read(meaning, min(heads) if len(heads) == 1 else "answer" if self._heads else None)
