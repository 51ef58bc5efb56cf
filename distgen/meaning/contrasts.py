"""Forms that differ from a given one in a single symbol, for testing that texts differ too.

What can stand for what is taken from a corpus of forms: a symbol's *opposite* is the one that is most often met in the
same surroundings, as the largest is in those of the smallest.
"""

import random
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Sequence
from typing import Any, NamedTuple

from distgen.errors import InputError
from distgen.meaning import types
from distgen.meaning.language import Language
from distgen.meaning.terms import Application, Constant, Lambda, Term, apply, type_of
from distgen.meaning.trees import Tree, production

OPPOSITE, NEGATION, DROPPED, EXCHANGED = KINDS = "opposite", "negation", "dropped", "exchanged"
_NOT = Constant("not", types.function_type([types.TRUTH], types.TRUTH))


class _Site(NamedTuple):
    """A symbol of a term or a tree, with its arguments."""

    symbol: Any
    sort: Any  # symbols of one sort can stand for each other
    children: tuple[Any, ...]
    around: tuple[Any, ...]  # the symbols above and under it
    is_conjunction: bool
    is_ordered: bool
    build: Callable[[Any, Sequence[Any]], Any]  # the whole form with another symbol and children here
    put: Callable[[Any], Any]  # and with another part here
    part: Any


class Contraster:
    def __init__(self, language: Language, meanings: Sequence[str]) -> None:
        self._language, self._met = language, defaultdict[Any, dict[Any, Counter[Any]]](dict)
        for site in (site for meaning in meanings for site in self._sites(meaning) if site.sort):
            self._met[site.sort].setdefault(site.symbol, Counter()).update(site.around)

    def contrasts(self, meaning: str) -> Iterator[tuple[str, str]]:
        """One changed form of each kind that the form allows. The same form always gets the same."""
        sites, own = list(self._sites(meaning)), self._language.canonical(meaning)
        for kind in KINDS:
            changed = [form for site in sites for form in self._changes(kind, site)]
            random.Random(f"{kind} {own}").shuffle(changed)
            yield from [
                (kind, new) for new in [next(filter(None, (self._written(f, own) for f in changed)), "")] if new
            ]

    def _written(self, form: Any, original: str) -> str:
        try:
            written = self._language.reader.write(form) if not isinstance(form, Tree) else self._language.write(form)
            return written if self._language.term(written) and self._language.canonical(written) != original else ""
        except InputError:
            return ""

    def _changes(self, kind: str, site: _Site) -> Iterator[Any]:
        children = site.children
        if kind == OPPOSITE and (rivals := self._met.get(site.sort, {})):
            own = rivals[site.symbol]
            likeness = {
                other: (own & met).total() / (own | met).total()
                for other, met in rivals.items()
                if other != site.symbol
            }
            yield from [
                site.build(other, children) for other in sorted(likeness, key=lambda o: (-likeness[o], str(o)))[:1]
            ]
        elif kind == NEGATION:
            yield from map(site.put, self._negated(site))
        elif kind == DROPPED and site.is_conjunction:
            for rest in (children[:n] + children[n + 1 :] for n in range(len(children))):
                yield site.build(site.symbol, rest) if isinstance(site.part, Term) else site.put(rest[0])
        elif kind == EXCHANGED and site.is_ordered and len(children) == 2:
            yield site.build(site.symbol, children[::-1])

    def _negated(self, site: _Site) -> Iterator[Any]:
        """A tree is negated by the corpus's own production, where that has stood above this one's category."""
        if isinstance(site.part, Term):
            is_atom = (
                site.sort
                and site.children
                and type_of(site.symbol).endswith(f",{types.TRUTH}" + ">" * len(site.children))
            )
            yield from [apply(_NOT, [site.part])] * bool(is_atom and site.symbol != _NOT)
            return
        category = production(site.symbol).category
        for label in self._met.get((category, 1), ()):
            yield from [Tree(label, (site.part,))] * (
                production(label).symbol.lower() == _NOT.name != production(site.symbol).symbol.lower()
            )

    def _sites(self, meaning: str) -> Iterator[_Site]:
        if self._language.has_trees:
            return _tree_sites(self._language.tree(meaning), "", lambda part: part)
        return _term_sites(self._language.term(meaning), "", lambda part: part)


def _term_sites(term: Term, above: str, put: Callable[[Term], Term]) -> Iterator[_Site]:
    if isinstance(term, Lambda):
        yield from _term_sites(term.body, above, lambda part: put(Lambda(term.type, part)))
    elif isinstance(term, Application) and isinstance(head := term.function, Constant):
        children = term.arguments
        under = [own.function.key if isinstance(own, Application) else getattr(own, "type", "") for own in children]
        is_ordered = not term.commutes and not any(isinstance(own, Lambda) for own in children)

        def build(symbol: Constant, parts: Sequence[Term]) -> Term:
            return put(apply(symbol, parts))

        yield _Site(head, head.type, children, (above, *under), head.name == "and", is_ordered, build, put, term)
        for n, child in enumerate(children):
            place = above if head.name == "and" else head.key
            yield from _term_sites(child, place, _within(build, head, children, n))


def _tree_sites(tree: Tree, above: str, put: Callable[[Tree], Tree]) -> Iterator[_Site]:
    own, children = production(tree.label), tree.children

    def build(label: str, parts: Sequence[Tree]) -> Tree:
        return put(Tree(label, tuple(parts)))

    if not own.is_value:
        is_conjunction = own.symbol.lower() == "and" and len(children) == 2
        is_ordered = len(set(own.slots)) == 1 and own.symbol.lower() not in ("and", "or") and bool(own.symbol)
        around = above, *(child.label for child in children)
        sort = (own.category, len(children)) if own.symbol else None
        yield _Site(tree.label, sort, children, around, is_conjunction, is_ordered, build, put, tree)
    for n, child in enumerate(children):
        yield from _tree_sites(child, tree.label, _within(build, tree.label, children, n))


def _within(
    build: Callable[[Any, Sequence[Any]], Any], symbol: Any, children: Sequence[Any], n: int
) -> Callable[[Any], Any]:
    return lambda part: build(symbol, (*children[:n], part, *children[n + 1 :]))
