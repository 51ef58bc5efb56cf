"""How a corpus spells its lambda terms, beyond their constants: `( _lambda $0 e` or `(lambda $0 e`, `∧` or `&`."""

import re
from collections.abc import Mapping

from distgen.meaning.notations.lambda_calculus import infix, prefix
from distgen.meaning.notations.lambda_calculus.goals import Connectives
from distgen.meaning.terms import Term, constants

Habit = tuple[str, str]  # a sign as we write it, and as the corpus does

_QUOTED = re.compile(r"""("(?:[^"\\]|\\.)*"|(?<!\w)'(?:[^'\\]|\\.)*')""")
_SIGNS = {  # by notation: what shows each habit
    "lambda": {
        ("(lambda ", "(_lambda "): r"\(\s*_lambda ",
        ("(lambda ", "(λ "): r"\(\s*λ ",
        ("(", "( "): r"\( ",
        (")", " )"): r" \)",
    },
    "infix": {
        ("λ", "\\"): r"\\",
        ("λ", "lambda "): r"\blambda ",
        ("∧", "&"): "&",
        ("∨", "|"): r"\|",
        ("∃", "exists "): r"\bexists ",
    },
}


def habits(notation: str, meaning: str, term: Term) -> set[Habit]:
    bare = _QUOTED.sub("''", meaning)
    found = {habit for habit, sign in _SIGNS[notation].items() if re.search(sign, bare)}
    return found | {(own.name, own.spelling) for own in constants(term) if own.name in Connectives()}


class Dialect:
    def __init__(self, notation: str, spellings: Mapping[str, str]) -> None:
        self._write = prefix.write if notation == "lambda" else infix.write
        self._changes = [habit for habit in _SIGNS[notation] if habit in spellings.items()]
        self.connectives = Connectives(*(spellings.get(name, "") for name in Connectives()))

    def write(self, term: Term) -> str:
        parts = _QUOTED.split(self._write(term))
        for ours, theirs in self._changes:
            parts[::2] = [part.replace(ours, theirs) for part in parts[::2]]
        return "".join(parts)
