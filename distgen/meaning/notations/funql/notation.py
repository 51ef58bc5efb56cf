"""FunQL and its like: `answer(state(next_to_2(stateid('ohio'))))`."""

import re

from distgen.meaning.notations.productions import TreeNotation
from distgen.meaning.notations.protocol import Fit, unquoted
from distgen.meaning.notations.records.records import is_records

_OUTLINE = re.compile(r"\s*(?:[\[{]|[^\s()]+\s*(?:\(|$))")  # a list, a call or one word


class Funql(TreeNotation):
    name, functional = "funql", True

    @staticmethod
    def detect(meaning: str) -> Fit:
        return Fit.PLAIN if _OUTLINE.match(unquoted(meaning)) and not is_records(meaning) else Fit.NONE
