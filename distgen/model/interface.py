"""What a system supplies to be trained, stored and used like any other."""

from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass, field
from typing import Generic, Protocol, TypeVar

from distgen.meaning.notations.protocol import Structure
from distgen.model.derivation import Step
from distgen.model.files import Files
from distgen.model.settings import Settings
from distgen.runtime.run import Run
from distgen.runtime.storage.store import Shard

ATTESTED, COMPOSED, GUESSED = "attested", "composed", "guessed"  # the levels of support
OwnSettings = TypeVar("OwnSettings", bound=Settings)


@dataclass(frozen=True)
class Data:
    """A corpus in shards, with the model's first files: its header, words and lexicon."""

    train: tuple[Shard, ...]
    dev: tuple[Shard, ...]
    files: Files


@dataclass(frozen=True)
class Flag:
    """A point in which a text differs from its meaning, or rests on no evidence."""

    kind: str  # "omitted", "added", "approximate" or "guessed"
    value: str

    def __str__(self) -> str:
        return f"{self.kind} {self.value}"


@dataclass(frozen=True)
class Output:
    """One answer to an input."""

    text: str
    score: float
    features: Mapping[str, float]
    warnings: tuple[str, ...] = ()
    flags: tuple[Flag, ...] = ()
    derivation: Step | None = None  # only where an explanation was asked for
    support: str = ""  # of a text: "attested", "composed" or "guessed"
    unsaid: tuple[str, ...] = ()  # the facts that a text leaves out
    is_copy: bool = False  # of a training text for a meaning of the same shape, with the values exchanged
    confidence: float | None = None  # of a parse: the chance that it is right, going by held-out folds
    risk: float | None = None  # of a text of the sentence grammar: the chance that it is wrong, going by training
    reasons: Mapping[str, float] = field(default_factory=dict)  # the notable parts of that risk, in plain words

    def notes(self) -> list[str]:
        """What its reader should be told."""
        notes, flags = list(self.warnings), self.flags if self.text else ()
        if differences := [str(flag) for flag in flags if flag.kind != GUESSED or not self.reasons]:
            notes.append(f"the text differs from its input: {', '.join(differences)}")
        if self.reasons and (guesses := [flag.value for flag in flags if flag.kind == GUESSED]):
            notes.append(f"the text is a guess: {'; '.join(guesses)}")
        return notes


def distinct(outputs: Iterable[Output]) -> list[Output]:
    """The first with each text."""
    found: dict[str, Output] = {}
    for output in outputs:
        found.setdefault(output.text, output)
    return list(found.values())


@dataclass(frozen=True)
class Rule:
    """Something that a model has learned, as its user may read it."""

    kind: str  # such as "name", "rule" or "example"
    source: str
    target: str
    figures: Mapping[str, float | str]


class Answerer(Protocol):
    def answer(self, line: str, k: int, derive: bool = False) -> list[Output]:
        """Up to k distinct answers, best first. Their derivations are over tokens."""


@dataclass(frozen=True)
class System(Generic[OwnSettings]):
    settings: type[OwnSettings]
    structures: tuple[Structure, ...]  # of the meanings that it can learn from
    train: Callable[[Run, Data, OwnSettings], Files]
    rules: Callable[[Files, OwnSettings], Iterable[Rule]]
    generator: Callable[[Files, OwnSettings], Answerer] | None = None
    parser: Callable[[Files, OwnSettings], Answerer] | None = None
    can_parse: Callable[[Files], bool] = bool  # for a system whose models do not all have a parser
    rests_on_values: bool = False  # whether its phases use the glossary
    templates: Callable[[Files, OwnSettings], str] | None = None  # writes the file that its generator can be given

    def keeps_phase(self, name: str) -> bool:
        """Whether an unfinished run of an earlier format can go on from this phase."""
        return name == "corpus" or name.startswith("parser/") or not (self.rests_on_values or name == "glossary")
