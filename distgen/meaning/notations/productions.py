"""What all notations that are read as trees of productions share, with a grammar or without one."""

import functools
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar

from distgen.meaning import trees
from distgen.meaning.notations.forms import FormNotation
from distgen.meaning.notations.protocol import Structure
from distgen.meaning.terms import COMMUTATIVE, CONNECTIVES, Term
from distgen.meaning.tree_grammar import TreeGrammar
from distgen.meaning.tree_induction import IsOpen, induce
from distgen.meaning.tree_terms import Naming, as_term, grammar_naming, induced_naming
from distgen.meaning.trees import SLOT, Production, Tree, production

_OPEN_AT = 3  # different words in one place, for those words to be values
_CACHED_TREES = 4096


class TreeNotation(FormNotation[Tree]):
    """A subclass gives `name`, `functional` and `detect`; with a syntax of its own, `tokens` and `write` too."""

    structure = Structure.TREE
    entities_are_values = False
    functional: ClassVar[bool]  # `f(a, b)` rather than `(f a b)`

    def __init__(self) -> None:
        super().__init__()
        self.grammar: TreeGrammar | None = None
        self._words: dict[str, set[str]] = {}  # the bare words in each place
        self._literals: set[str] = set()  # the labels of the leaves that are values in any place
        self._abbreviates = False  # every production by its words, as a model stored without `exact_terms` does
        self.tree = functools.lru_cache(maxsize=_CACHED_TREES)(self._tree)

    def tokens(self, meaning: str) -> list[str]:
        """The meaning as words, brackets and quotes, from which productions are read."""
        return trees.lex(meaning)

    def read(self, meaning: str) -> Tree:
        return self.tree(meaning)

    def write(self, parsed: Tree) -> str:
        return trees.write(parsed, self.functional)

    def form(self, meaning: str) -> Tree | Term:
        return self.tree(meaning)

    def learn(self, meaning: str) -> None:
        def note(place: str, word: str) -> bool:
            self._words.setdefault(place, set()).add(word)
            return True  # it may yet prove a leaf, and the meaning must then be within the limits too

        self.__dict__.pop("_naming", None)
        tokens = self.tokens(meaning)
        tree = self.grammar.parse(tokens) if self.grammar else self._induce(tokens, note)
        leaves = (own for node in trees.nodes(tree) if (own := production(node.label)).is_value)
        self._literals.update(own.label for own in leaves if self.grammar or self._is_literal(own))

    def leaves(self) -> list[Production]:
        """The leaves with a value that the grammar lists or the corpus has."""
        bare = (
            Production(place, (w,), True)
            for place, words in self._words.items()
            for w in words
            if self._is_open(place, w)
        )
        return sorted(
            {
                *map(production, self._literals),
                *(production(self._spelled(Tree(b.label)).label) for b in bare),
                *(self.grammar.names if self.grammar else ()),
            }
        )

    def canonical(self, meaning: str) -> str:
        return self.canonical_tree(self.tree(meaning))

    def canonical_tree(self, tree: Tree) -> str:
        own, children = production(tree.label), [self.canonical_tree(child) for child in tree.children]
        fixed = self.grammar.reorderable.get(tree.label) if self.grammar else 0 if _commutes(own) else None
        ordered = iter(children if fixed is None else children[:fixed] + sorted(children[fixed:]))
        return " ".join(next(ordered) if token.startswith(SLOT) else token for token in own.template)

    def to_json(self) -> dict[str, Any]:
        return {
            "words": {place: sorted(words) for place, words in sorted(self._words.items())},
            "values": sorted(self._literals),
            "exact_terms": not self._abbreviates,
        }

    def restore(self, content: Mapping[str, Any]) -> None:
        self._words = {place: set(words) for place, words in content["words"].items()}
        self._literals, self._abbreviates = set(content["values"]), not content.get("exact_terms")

    def absorb(self, content: Mapping[str, Any]) -> None:
        for place, words in content["words"].items():
            self._words.setdefault(place, set()).update(words)
        self._literals.update(content["values"])

    def _tree(self, meaning: str) -> Tree:
        tokens = self.tokens(meaning)
        return self.grammar.parse(tokens) if self.grammar else self._spelled(self._induce(tokens, self._is_open))

    def _induce(self, tokens: Sequence[str], is_open: IsOpen) -> Tree:
        return induce(tokens, self.functional, is_open)

    def _is_literal(self, leaf: Production) -> bool:
        return leaf.template[0] in trees.QUOTES or trees.is_number(leaf.value)

    def _spelled(self, tree: Tree) -> Tree:
        """The tree with one spelling for each name, where the notation has several."""
        return tree

    def _term(self, meaning: str) -> Term:
        return as_term(trees.binarise(self.tree(meaning)), self._naming)

    @functools.cached_property
    def _naming(self) -> Naming:
        if self._abbreviates:
            return Naming()
        leaves = self.leaves()
        bare = {(own.category, own.value) for own in leaves if own.template[0] not in trees.QUOTES}
        twins = {own.label for own in leaves if own.template[0] in trees.QUOTES and (own.category, own.value) in bare}
        return (
            grammar_naming(self.grammar.productions(), twins)
            if self.grammar
            else induced_naming(self.functional, twins)
        )

    def _is_open(self, place: str, word: str) -> bool:
        return len(self._words.get(place, ())) >= _OPEN_AT


class FixedTreeNotation(TreeNotation):
    """A notation whose own syntax fixes its productions. A subclass gives `_tree`, `write` and `learn`."""

    def _note_leaves(self, tree: Tree) -> None:
        self._literals.update(node.label for node in trees.nodes(tree) if production(node.label).is_value)

    @functools.cached_property
    def _naming(self) -> Naming:
        """A column that equals a name is the type of that name."""
        return Naming(
            by_words=lambda own: own.symbol in CONNECTIVES or own.template.count("(") <= 1,
            as_type=lambda own: own.template[1:-1] == ("=",),
        )


def _commutes(own: Production) -> bool:
    """Whether `and` or `or` joins all its children alike: `(a and b or c)` and `and(a, [b])` are not reordered."""
    slots = [place for place, token in enumerate(own.template) if token.startswith(SLOT)]
    if own.symbol not in COMMUTATIVE or not slots:
        return False
    between = {token for token in own.template[slots[0] : slots[-1]] if not token.startswith(SLOT)}
    is_prefix = own.template.index(own.symbol) < slots[0]
    return between.isdisjoint(trees.OPENING + trees.CLOSING) if is_prefix else between == {own.symbol}
