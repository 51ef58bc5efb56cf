"""The meaning language of a corpus: its notation, its grammar if it has one, and the values that it uses."""

from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from distgen.errors import InputError
from distgen.meaning import tree_terms
from distgen.meaning.notations.forms import FormNotation, Keys
from distgen.meaning.notations.productions import FixedTreeNotation, TreeNotation
from distgen.meaning.notations.protocol import Notation, Structure
from distgen.meaning.notations.registry import NOTATIONS, names_of
from distgen.meaning.terms import Term
from distgen.meaning.tree_grammar import TreeGrammar
from distgen.meaning.trees import Production, Tree
from distgen.meaning.values import Replace

KEYS = Keys.name
WORDLESS = tree_terms.WORDLESS

_STORED = {"words": {}, "values": [], "fields": [], "heads": [], "exact_terms": True}  # every model has these keys


class Language:
    """`learn` sees the training meanings before `tree` or `term` is asked.

    `reader` is the corpus's instance of its notation, and has all that works for any structure. The methods here
    that give terms and trees are for systems that have declared a structure which has them.
    """

    def __init__(self, name: str, grammar: TreeGrammar | None = None) -> None:
        if name not in (*NOTATIONS, KEYS):
            raise InputError(f"there is no notation '{name}'; choose from auto, {', '.join(NOTATIONS)}")
        self.reader: Notation[Any] = Keys() if name == KEYS else NOTATIONS[name]()
        self.notation, self.structure, self.grammar = name, self.reader.structure, grammar
        self.has_trees = isinstance(self.reader, TreeNotation)
        self.has_variables = self.structure is Structure.GOALS  # in its trees
        if grammar:
            if self.structure is not Structure.TREE or isinstance(self.reader, FixedTreeNotation):
                raise InputError(f"a grammar is for variable-free calls and lists, and these are {name}; leave it out")
            self._trees.grammar = grammar

    def require(self, structures: Sequence[Structure], system: str) -> None:
        """Raises unless the meanings are read as one of the structures that a system can learn from."""
        if self.structure not in structures:
            raise InputError(
                f"{system} learns from {', '.join(names_of(structures))}, and these meanings are {self.notation}; "
                "choose another --system, or --set notation=NAME if that is not what they are"
            )

    def learn(self, meaning: str) -> None:
        """Check a meaning, and note its values."""
        self.reader.learn(meaning)

    def conform(self, meaning: str) -> str:
        """Records with the names and types that their fields had in training; any other meaning as it is."""
        return self.reader.conform(meaning)

    def canonical(self, meaning: str) -> str:
        """The same for two meanings that differ only in variable names and the order of commutative arguments."""
        return self.reader.canonical(meaning)

    def term(self, meaning: str) -> Term:
        return self._forms.term(meaning)

    def form(self, meaning: str) -> Tree | Term:
        """A logical form without variable names: its tree if that has none, and else its term."""
        return self._forms.form(meaning)

    def replace_values(self, meaning: str, replace: Replace) -> Term:
        """A logical form's term with each value replaced, in the order in which the notation lists them."""
        return self._forms.replace_values(meaning, replace)

    def tree(self, meaning: str) -> Tree:
        return self._trees.tree(meaning)

    def write(self, tree: Tree) -> str:
        return self._trees.write(tree)

    def canonical_tree(self, tree: Tree) -> str:
        return self._trees.canonical_tree(tree)

    def values(self) -> list[Production]:
        """The leaves with a value that the grammar lists or the corpus has."""
        return self._trees.leaves() if self.has_trees else []

    def to_json(self) -> dict[str, Any]:
        grammar = self.grammar.source if self.grammar else []
        return {"notation": self.notation, "grammar": grammar, **_STORED, **self.reader.to_json()}

    @staticmethod
    def from_json(content: Mapping[str, Any]) -> "Language":
        language = Language.empty_like(content)
        language.reader.restore(content)
        return language

    @staticmethod
    def empty_like(content: Mapping[str, Any]) -> "Language":
        """With the notation and the grammar that `to_json` gave, and nothing learned."""
        lines: Iterable[tuple[str, str]] = (("the model's grammar", line) for line in content["grammar"])
        return Language(content["notation"], TreeGrammar(lines) if content["grammar"] else None)

    @property
    def _forms(self) -> FormNotation[Any]:
        assert isinstance(self.reader, FormNotation), f"{self.notation} has no terms"
        return self.reader

    @property
    def _trees(self) -> TreeNotation:
        assert isinstance(self.reader, TreeNotation), f"{self.notation} has no trees"
        return self.reader
