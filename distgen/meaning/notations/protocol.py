"""What a notation supplies, so that nothing else needs to know how meanings are written."""

import enum
import re
from collections.abc import Mapping
from typing import Any, ClassVar, Protocol, TypeVar

from distgen.meaning.values import Fact, Value

Parsed = TypeVar("Parsed")

_QUOTED = re.compile(r"""'(?:[^'\\]|\\.)*'|"(?:[^"\\]|\\.)*\"""")


class Structure(enum.Enum):
    """What a notation's meanings are read as. A system declares the structures that it can learn from."""

    TERM = enum.auto()  # a typed lambda term
    GOALS = enum.auto()  # a tree of productions that share variables; it has a term too
    TREE = enum.auto()  # a variable-free tree of productions; it has a term too
    RECORDS = enum.auto()  # facts: the fields of records, the slots of dialogue acts, or triples


LOGICAL_FORMS = (Structure.TERM, Structure.GOALS, Structure.TREE)
ANY_STRUCTURE = tuple(Structure)


class Fit(enum.IntEnum):
    """How strongly one meaning points to a notation."""

    NONE = 0
    POSSIBLE = 1  # it has the notation's outline, as the meanings of a simpler notation do
    PLAIN = 2  # it has the notation's outline, and no simpler notation shares that
    HINT = 3  # it has a mark of the notation that may be an accident, such as a type suffix
    PROOF = 4  # it has a construction that makes sense in no other notation, such as a bound variable


class Notation(Protocol[Parsed]):
    """One instance serves one corpus, and keeps what `learn` has seen of it."""

    name: ClassVar[str]
    structure: ClassVar[Structure]
    is_json: ClassVar[bool] = False  # whether a list or an object can stand for a meaning

    @staticmethod
    def detect(meaning: str) -> Fit:
        """How strongly the meaning, which may be malformed or cut short, points to this notation."""

    def read(self, meaning: str) -> Parsed:
        """Parse a meaning, or raise an InputError that says what is wrong with it."""

    def write(self, parsed: Parsed) -> str:
        """Spell a meaning so that `read` gives it back."""

    def canonical(self, meaning: str) -> str:
        """A string that is the same for all equivalent spellings of a meaning."""

    def values(self, meaning: str) -> list[Value]:
        """The meaning's names, numbers and categories, in an order that is the same for equivalent spellings."""

    def shape(self, meaning: str) -> str:
        """A string that is the same for two meanings that differ only in their values."""

    def symbols(self, meaning: str) -> list[str]:
        """The meaning's predicates and operators, each once."""

    def labels(self, meaning: str) -> list[str]:
        """What an explanation calls each of the meaning's values."""

    def learn(self, meaning: str) -> None:
        """Check a training meaning, and note whatever later meanings are read by."""

    def facts(self, meaning: str) -> list[Fact]:
        """What a text has to say, in a notation that is read as records."""
        return []

    def fact_labels(self, meaning: str) -> list[str]:
        """What an explanation calls each of the meaning's facts."""
        return self.labels(meaning)

    def conform(self, meaning: str) -> str:
        """An input with its names and types spelled as in training."""
        return meaning

    def known_part(self, meaning: str) -> tuple[str, list[str]]:
        """The conformed input without the fields that training never had, and their names. It may be empty."""
        return meaning, []

    def display(self, meaning: str) -> str:
        """An input as an explanation shows it."""
        return meaning

    def to_json(self) -> dict[str, Any]:
        """What `learn` has noted."""
        return {}

    def restore(self, content: Mapping[str, Any]) -> None:
        """Take back what `to_json` gave."""
        return

    def absorb(self, content: Mapping[str, Any]) -> None:
        """Add what `to_json` gave for another part of the corpus."""
        return


def unquoted(meaning: str) -> str:
    """The meaning with its quotes emptied, since a name may hold the marks of any notation."""
    return _QUOTED.sub("''", meaning)
