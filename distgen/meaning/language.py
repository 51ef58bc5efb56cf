"""The meaning language of a corpus: its notation, its grammar if it has one, and the values that it uses."""

import functools
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from distgen.errors import InputError
from distgen.meaning import notation, prolog, records, tree_terms, trees
from distgen.meaning.fields import Fields
from distgen.meaning.terms import COMMUTATIVE, Term, from_key
from distgen.meaning.tree_grammar import TreeGrammar
from distgen.meaning.tree_induction import induce
from distgen.meaning.tree_terms import Naming, as_term, grammar_naming, induced_naming
from distgen.meaning.trees import SLOT, Production, Tree, production

RECORDS = "records"
LAMBDAS = ("lambda", "infix")  # a model of one reads the other too
TREES = ("funql", "sexpr")
LOGICAL_FORMS = (*LAMBDAS, "prolog", *TREES)
NOTATIONS = (*LOGICAL_FORMS, RECORDS)
KEYS = "keys"  # terms by their keys, as one system hands them to another
WORDLESS = tree_terms.WORDLESS

_MOST_TERMS = 65536  # that a worker keeps, since each phase would read its meanings again
_OPEN_AT = 3  # different words in one place
_INSPECTED = 5000  # characters of a meaning
_QUOTED = re.compile(r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\"""")
_SIGNS = {  # the first that any meaning shows, outside quotes, decides
    "lambda": re.compile(r"^\s*\(.*(?:\$\w|\b_?lambda\b|\w:[\w<])|^\s*[^\s()]+:\w+\s*$"),
    "infix": re.compile(r"[λ∧∨∃¬&|]|\\(?!\+)|\w:[\w<]"),
    "prolog": re.compile(r"^\s*\w+\(.*(?<=[(,])\s*([A-Z]\d*)\s*(?=[,)]).*(?<=[(,])\s*\1\s*[,)]"),  # a variable twice
    "sexpr": re.compile(r"^\s*\("),
}


def detect(meanings: Sequence[str]) -> str:
    """The notation of a corpus, from some of its meanings."""
    if meanings and records.is_records(meanings[0]):
        return RECORDS
    bare = [_QUOTED.sub("''", meaning[:_INSPECTED]) for meaning in meanings]
    return next((name for name, sign in _SIGNS.items() if any(map(sign.search, bare))), "funql")


class Language:
    """`learn` sees the training meanings before `tree` or `term` is asked."""

    def __init__(self, name: str, grammar: TreeGrammar | None = None) -> None:
        if name not in (*NOTATIONS, KEYS):
            raise InputError(f"there is no notation '{name}'; choose from auto, {', '.join(NOTATIONS)}")
        if grammar and name not in TREES:
            raise InputError(f"a grammar is for variable-free meanings, and these are {name}; leave it out")
        self.notation, self.grammar = name, grammar
        self._functional = name in ("funql", "prolog")
        self._words: dict[str, set[str]] = {}  # the bare words in each place
        self._values: set[str] = set()  # the labels of quoted and numeric leaves
        self._heads: set[str] = set()  # of its Prolog forms, such as `answer`
        self._abbreviates = False  # every production by its words, as a model stored without `exact_terms` does
        self.fields = Fields()
        self.tree = functools.lru_cache(maxsize=4096)(self._tree)
        self.term = functools.lru_cache(maxsize=_MOST_TERMS)(self._term)

    def learn(self, meaning: str) -> None:
        """Check a meaning, and note its values."""

        def note(place: str, word: str) -> bool:
            self._words.setdefault(place, set()).add(word)
            return True  # it may yet prove a leaf, and the meaning must then be within the limits too

        if self.notation == RECORDS:
            self.fields.learn(records.read(meaning))
            return
        self.__dict__.pop("_naming", None)
        if self.notation == "prolog":
            self._heads.add(prolog.head_of(prolog.parse(meaning)))
        if self.notation not in TREES:
            self._term(meaning)
        if self.notation not in LAMBDAS:
            tokens = trees.lex(meaning)
            tree = self.grammar.parse(tokens) if self.grammar else induce(tokens, self._functional, note)
            leaves = (own for node in trees.nodes(tree) if (own := production(node.label)).is_value)
            self._values.update(
                own.label
                for own in leaves
                if self.grammar or own.template[0] in trees.QUOTES or trees.is_number(own.value)
            )

    def conform(self, meaning: str) -> str:
        """Records with the names and types that their fields had in training; any other meaning as it is."""
        if self.notation != RECORDS:
            return meaning
        conformed = self.fields.conform(given := records.read(meaning))
        return meaning if conformed == given else records.write(conformed)

    def unknown_fields(self, meaning: str) -> list[str]:
        """The fields of a meaning's plain records that training never had, however it spelled them."""
        return self.fields.unknown(self.fields.conform(records.read(meaning))) if self.notation == RECORDS else []

    def values(self) -> list[Production]:
        """The leaves with a value that the grammar lists or the corpus has."""
        bare = (
            Production(place, (w,), True)
            for place, words in self._words.items()
            for w in words
            if self._is_open(place, w)
        )
        return sorted(
            {
                *map(production, self._values),
                *(production(self._spelled(Tree(b.label)).label) for b in bare),
                *(self.grammar.names if self.grammar else ()),
            }
        )

    def write(self, tree: Tree) -> str:
        return trees.write(tree, self._functional)

    def canonical(self, meaning: str) -> str:
        """The same for two meanings that differ only in variable names and the order of commutative arguments."""
        if self.notation == "prolog":
            return prolog.canonical(meaning)
        return self.term(meaning).key if self.notation in LAMBDAS else self.canonical_tree(self.tree(meaning))

    def canonical_tree(self, tree: Tree) -> str:
        own, children = production(tree.label), [self.canonical_tree(child) for child in tree.children]
        fixed = self.grammar.reorderable.get(tree.label) if self.grammar else 0 if _commutes(own) else None
        ordered = iter(children if fixed is None else children[:fixed] + sorted(children[fixed:]))
        return " ".join(next(ordered) if token.startswith(SLOT) else token for token in own.template)

    def to_json(self) -> dict[str, Any]:
        return {
            "notation": self.notation,
            "grammar": self.grammar.source if self.grammar else [],
            "words": {place: sorted(words) for place, words in sorted(self._words.items())},
            "values": sorted(self._values),
            "fields": self.fields.to_json(),
            "heads": sorted(self._heads),
            "exact_terms": not self._abbreviates,
        }

    @staticmethod
    def from_json(content: Mapping[str, Any]) -> "Language":
        lines: Iterable[tuple[str, str]] = (("the model's grammar", line) for line in content["grammar"])
        language = Language(content["notation"], TreeGrammar(lines) if content["grammar"] else None)
        language._words = {place: set(words) for place, words in content["words"].items()}
        language._values, language.fields = set(content["values"]), Fields(content["fields"])
        language._heads, language._abbreviates = set(content.get("heads", ())), not content.get("exact_terms")
        return language

    def _tree(self, meaning: str) -> Tree:
        tokens = trees.lex(meaning)
        return (
            self.grammar.parse(tokens)
            if self.grammar
            else self._spelled(induce(tokens, self._functional, self._is_open))
        )

    def _spelled(self, tree: Tree) -> Tree:
        """In Prolog a name is the same with and without quotes, so it always gets them."""
        if self.notation != "prolog":
            return tree
        own = production(tree.label)
        if own.is_value and not trees.is_number(own.value):
            return Tree(own._replace(template=("'", "'")).with_value(own.value).label)
        return Tree(tree.label, tuple(map(self._spelled, tree.children)))

    def _term(self, meaning: str) -> Term:
        if self.notation == KEYS:
            return from_key(meaning)
        if self.notation in TREES:
            return as_term(trees.binarise(self.tree(meaning)), self._naming)
        if self.notation != "prolog":
            return notation.read(meaning)
        heads = self._heads - {""}
        return prolog.read(meaning, min(heads) if len(heads) == 1 else "answer" if self._heads else None)

    @functools.cached_property
    def _naming(self) -> Naming:
        if self._abbreviates:
            return Naming()
        leaves = self.values()
        bare = {(own.category, own.value) for own in leaves if own.template[0] not in trees.QUOTES}
        twins = {own.label for own in leaves if own.template[0] in trees.QUOTES and (own.category, own.value) in bare}
        return (
            grammar_naming(self.grammar.productions(), twins)
            if self.grammar
            else induced_naming(self._functional, twins)
        )

    def _is_open(self, place: str, word: str) -> bool:
        return len(self._words.get(place, ())) >= _OPEN_AT


def _commutes(own: Production) -> bool:
    """Whether `and` or `or` joins all its children alike: `(a and b or c)` and `and(a, [b])` are not reordered."""
    slots = [place for place, token in enumerate(own.template) if token.startswith(SLOT)]
    if own.symbol not in COMMUTATIVE or not slots:
        return False
    between = {token for token in own.template[slots[0] : slots[-1]] if not token.startswith(SLOT)}
    is_prefix = own.template.index(own.symbol) < slots[0]
    return between.isdisjoint(trees.OPENING + trees.CLOSING) if is_prefix else between == {own.symbol}
