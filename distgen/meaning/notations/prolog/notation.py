"""Prolog as a notation: a tree of productions for the parsers, and a lambda term for everything else."""

import logging
import re
from collections import Counter
from collections.abc import Mapping
from typing import Any

from distgen.meaning import trees
from distgen.meaning.notations.productions import TreeNotation
from distgen.meaning.notations.prolog import prolog
from distgen.meaning.notations.protocol import Fit, Structure, unquoted
from distgen.meaning.terms import Term
from distgen.meaning.trees import Tree, production

log = logging.getLogger(__name__)

_LIKE_NAME, _MOST_WARNINGS = re.compile(r"[^\W\d_]{2}\w*"), 5
_OUTLINE = re.compile(r"\s*\w+\(")
_VARIABLE = re.compile(r"(?<=[(,])\s*([A-Z]\d*)\s*(?=[,)])")


class Prolog(TreeNotation):
    name, structure, functional = "prolog", Structure.GOALS, True
    entities_are_values = True

    def __init__(self) -> None:
        super().__init__()
        self._heads: set[str] = set()  # of the corpus's forms, such as `answer`
        self._warned: set[str] = set()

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
        self._heads.add(prolog.head_of(tree := prolog.parse(meaning)))
        uses = Counter(own.name for own in prolog.variables(tree))
        for name in sorted(own for own, count in uses.items() if count == 1 and _LIKE_NAME.fullmatch(own)):
            if name not in self._warned and len(self._warned) < _MOST_WARNINGS:
                self._warned.add(name)
                log.warning(
                    "%s is read as a variable, and occurs once in its form; if it is a name, write '%s'", name, name
                )
        self._term(meaning)
        super().learn(meaning)

    def canonical(self, meaning: str) -> str:
        return prolog.canonical(meaning)

    def to_json(self) -> dict[str, Any]:
        return super().to_json() | {"heads": sorted(self._heads)}

    def restore(self, content: Mapping[str, Any]) -> None:
        super().restore(content)
        self._heads = set(content.get("heads", ()))

    def absorb(self, content: Mapping[str, Any]) -> None:
        super().absorb(content)
        self._heads.update(content["heads"])

    def _spelled(self, tree: Tree) -> Tree:
        """In Prolog a name is the same with and without quotes, so it always gets them."""
        own = production(tree.label)
        if own.is_value and not trees.is_number(own.value):
            return Tree(own._replace(template=("'", "'")).with_value(own.value).label)
        return Tree(tree.label, tuple(map(self._spelled, tree.children)))

    def _term(self, meaning: str) -> Term:
        heads = self._heads - {""}
        return prolog.read(meaning, min(heads) if len(heads) == 1 else "answer" if self._heads else None)
