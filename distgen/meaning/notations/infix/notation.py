"""Infix lambda calculus as a notation: `λx.state(x) ∧ ∃y.[river(y) ∧ loc(y, x)]`."""

import re

from distgen.meaning.notations.acts import acts
from distgen.meaning.notations.lambda_calculus import infix
from distgen.meaning.notations.lambda_calculus.notation import TYPE_SUFFIX, LambdaCalculus
from distgen.meaning.notations.protocol import Fit, unquoted
from distgen.meaning.terms import Term

_BINDER = re.compile(r"(?:[λ\\∃∀ι]\s*|\b(?:lambda|exists|forall)\s+)\$?\w+(?::[\w<>,*]+)?\s*\.")
_CONNECTIVE = re.compile(r"[∧∨¬]|\)\s*[&|]")
_JSON = re.compile(r"[\[\s]*\{")
_MARK = re.compile(r"[λ∃&|]|\\(?!\+)")
_S_EXPRESSION = re.compile(r"\s*\([(\s]*[^\s()λ\\∃∀¬&|∧∨]+(?:\s+[^\s&|∧∨=<>!]|\s*\)[\s)]*(?:\(|$))")


class Infix(LambdaCalculus):
    name = "infix"

    @staticmethod
    def detect(meaning: str) -> Fit:
        if _JSON.match(meaning):
            return Fit.NONE
        bare = unquoted(meaning)
        if _S_EXPRESSION.match(bare) and not re.match(r"[(\s]*(?:lambda|exists|forall)\s+\w+\.", bare):
            return Fit.NONE
        if _BINDER.search(bare) or _CONNECTIVE.search(bare):
            return Fit.PROOF
        if acts.is_evident(meaning):  # its bare values may hold any mark
            return Fit.POSSIBLE
        return Fit.HINT if _MARK.search(bare) or TYPE_SUFFIX.search(bare) else Fit.POSSIBLE

    def write(self, parsed: Term) -> str:
        return infix.write(parsed)
