"""Lambda calculus as a notation: `(lambda $0 e (and (state:t $0) (loc:t $0 texas:s)))`."""

import re

from distgen.meaning.notations.forms import FormNotation
from distgen.meaning.notations.lambda_calculus import prefix, reader
from distgen.meaning.notations.protocol import Fit, Structure, unquoted
from distgen.meaning.terms import Term

TYPE_SUFFIX = re.compile(r"[\w']:(?:[^\W\d]|<)")  # `texas:s` has one, and `10:30` has none
_LAMBDA = re.compile(r"\(\s*(?:_?lambda|λ)\s+(?:\$\w|[^\s().]+\s+(?:[^\s()]+\s+)?\()")
_QUANTIFIER = re.compile(r"\(\s*[^\s()]+\s+(\$\w+)\s*\(.*\1(?![\w.])")  # its variable is used in its body
_VARIABLE = re.compile(r"\$(?:0(?![\w.])|[^\W\d])")  # `$5` may be an amount
_ONE_SYMBOL = re.compile(r"\s*(?![{\[])[^\s()]+\s*")


class LambdaCalculus(FormNotation[Term]):
    name, structure = "lambda", Structure.TERM

    @staticmethod
    def detect(meaning: str) -> Fit:
        bare = unquoted(meaning)
        if _ONE_SYMBOL.fullmatch(bare):
            return Fit.HINT if TYPE_SUFFIX.search(bare) else Fit.POSSIBLE
        if not bare.lstrip().startswith("("):
            return Fit.NONE
        is_quantified = bool(_QUANTIFIER.search(bare))
        has_variable = bool(_VARIABLE.search(bare))
        if _LAMBDA.search(bare) or (is_quantified and has_variable):
            return Fit.PROOF
        return Fit.HINT if is_quantified or has_variable or TYPE_SUFFIX.search(bare) else Fit.POSSIBLE

    def read(self, meaning: str) -> Term:
        return self.term(meaning)

    def write(self, parsed: Term) -> str:
        return prefix.write(parsed)

    def _term(self, meaning: str) -> Term:
        return reader.read(meaning)
