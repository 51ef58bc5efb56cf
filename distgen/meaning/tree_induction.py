"""Productions without a grammar: each call or bracketed list is one, and its arguments are its children.

A bare word such as `all` in `state(all)` stays part of its production, unless the corpus shows its place to
be open: filled by several different words. Numbers and quoted names are always leaves. A leaf's category is
its place; everything else has one category.
"""

import re
from collections.abc import Callable, Container, Sequence

from distgen.errors import InputError
from distgen.meaning.trees import CLOSING, OPENING, QUOTES, SLOT, Production, Tree, checked, is_number

CATEGORY = "X"
_VARIABLE = re.compile(r"\$\w+|[A-Z]\d*|_")

IsOpen = Callable[[str, str], bool]  # asked for each bare word, with its place


def induce(tokens: Sequence[str], functional: bool, is_open: IsOpen, literals: Container[str] = ()) -> Tree:
    """`literals` are tokens that are leaves in any place, as numbers are."""
    reader = _Reader(tokens, functional, is_open, literals)
    tree = reader.item("meaning")
    if reader.position < len(tokens):
        raise InputError(f"the meaning goes on after its end, at '{tokens[reader.position]}'; check its brackets")
    return checked(tree) if isinstance(tree, Tree) else Tree(Production(CATEGORY, (tree,)).label)


class _Reader:
    def __init__(self, tokens: Sequence[str], functional: bool, is_open: IsOpen, literals: Container[str]) -> None:
        self._tokens, self._functional, self._is_open = [*tokens, ""], functional, is_open
        self._literals, self.position = literals, 0

    def item(self, place: str) -> Tree | str:
        """A child, or a token of the enclosing production."""
        token = self._take()
        if token in QUOTES:
            start, self.position = self.position - 1, self._tokens.index(token, self.position) + 1
            return Tree(Production(place, tuple(self._tokens[start : self.position]), True).label)
        if token in OPENING or (self._functional and token != "," and self._tokens[self.position] == "("):
            return self._compound(token)
        is_literal = is_number(token) or token in self._literals
        is_value = is_literal or (token != "," and not _VARIABLE.fullmatch(token) and self._is_open(place, token))
        return Tree(Production(place, (token,), True).label) if is_value else token

    def _compound(self, first: str) -> Tree:
        """Braces and square brackets within it are its own."""
        template, children, depth, argument = [first], [], 1, 0
        has_head = first not in OPENING or (
            not self._functional and self._tokens[self.position] not in OPENING + CLOSING + QUOTES
        )
        if has_head:
            template.append(self._take())
        head = template[first in OPENING] if has_head else "list"
        while depth:
            if self._tokens[self.position] in OPENING[1:] + CLOSING:
                template.append(self._take())
                depth += 1 if template[-1] in OPENING else -1
                continue
            item = self.item(f"{head}.{argument}")
            argument += depth == 1 and item != ","
            template.append(SLOT + item.label.partition(" ")[0] if isinstance(item, Tree) else item)
            children += [item] if isinstance(item, Tree) else []
        return Tree(Production(CATEGORY, tuple(template)).label, tuple(children))

    def _take(self) -> str:
        self.position += 1
        return self._tokens[self.position - 1]
