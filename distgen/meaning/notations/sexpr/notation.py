"""S-expressions without variables: `((bpos (half our)) (do (player our {5}) (shoot)))`."""

import re
from collections.abc import Sequence

from distgen.meaning.notations.productions import TreeNotation
from distgen.meaning.notations.protocol import Fit
from distgen.meaning.tree_induction import IsOpen, induce
from distgen.meaning.trees import Production, Tree

_AMOUNT = re.compile(r"\$\d+(?:\.\d+)?")
_LAMBDAS = ("lambda", "_lambda", "λ")


class Sexpr(TreeNotation):
    name, functional = "sexpr", False

    @staticmethod
    def detect(meaning: str) -> Fit:
        return Fit.PLAIN if meaning.lstrip().startswith("(") else Fit.NONE

    def _induce(self, tokens: Sequence[str], is_open: IsOpen) -> Tree:
        """An amount such as `$7` is a value, as a number is, unless the form binds it as a variable."""
        amounts = {token for token in tokens if _AMOUNT.fullmatch(token)}
        for opening, head, first, following in zip(tokens, tokens[1:], tokens[2:], tokens[3:], strict=False):
            is_first = opening == "(" and first in amounts
            if is_first and (head in _LAMBDAS or (following == "(" and tokens.count(first) > 1)):
                amounts.remove(first)
        return induce(tokens, self.functional, is_open, amounts)

    def _is_literal(self, leaf: Production) -> bool:
        return super()._is_literal(leaf) or bool(_AMOUNT.fullmatch(leaf.value))
