"""Derivations: which part of a meaning gave which words."""

import difflib
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

from distgen.hypergraph.graph import FIRST_TAIL, Hypergraph, Rules
from distgen.text.tokenizer import Tokenizer

HOLE = "◌"  # in a rule: what another rule fills
LEARNED, GLUE = "learned rule", "glue: no learned rule fits"


@dataclass(frozen=True)
class Step:
    """One rule or field of a derivation. Its words and those of the steps under it, in order, are the text."""

    source: str = ""  # the part of the meaning that it is about
    symbols: tuple[str, ...] = ()  # the names or fields in that part
    origin: str = ""  # how it is known
    features: dict[str, float] = field(default_factory=dict)
    parts: "list[str | Step]" = field(default_factory=list)

    @property
    def text(self) -> str:
        return "".join(part if isinstance(part, str) else part.text for part in self.parts)

    def walk(self, depth: int = 0) -> "Iterator[tuple[int, Step]]":
        """Itself and all steps under it, in preorder, each with its depth."""
        yield depth, self
        for part in self.parts:
            yield from () if isinstance(part, str) else part.walk(depth + 1)


class Gloss(NamedTuple):
    """What an edge of a search space stands for."""

    source: str
    symbols: tuple[str, ...]
    origin: str
    is_link: bool = False  # its tail is what comes next, and no part of it


def derive(
    graph: Hypergraph,
    rules: Rules,
    edges: Iterable[int],
    gloss: Callable[[int], Gloss | None],
    spell: Callable[[int], str | Step],
    features: Sequence[str],
) -> Step:
    """From a derivation's edges in preorder. An edge without a gloss counts as part of the step above it."""
    root, remaining, surfaces = Step(), iter(edges), rules.surfaces or rules.targets
    pending = [(FIRST_TAIL, root)]  # a token, and the step that it goes to
    while pending:
        token, above = pending.pop()
        if token >= 0:
            above.parts.append(spell(token))
            continue
        edge = next(remaining)
        own, rule = gloss(edge), graph.rule[edge]
        step = Step(own.source, own.symbols, own.origin) if own else above
        if own:
            above.parts.append(step)
        for name, value in zip(features, rules.features[rule].tolist(), strict=False):
            if value:
                step.features[name] = step.features.get(name, 0.0) + value
        holder = above if own and own.is_link else step
        pending += [(token, holder if token < 0 else step) for token in surfaces.row(rule)[::-1].tolist()]
    return root


def respelled(derivation: Step, tokens: Sequence[str]) -> Step:
    """That of a text in which some tokens were exchanged. New ones go to the step of those that they replace."""

    def own_tokens(step: Step) -> Iterator[str]:
        return (token for part in step.parts for token in ([part] if isinstance(part, str) else own_tokens(part)))

    old = list(own_tokens(derivation))
    new: list[list[str]] = [[] for _ in old]
    for _, start, stop, low, high in difflib.SequenceMatcher(None, old, tokens, autojunk=False).get_opcodes():
        for offset, token in enumerate(tokens[low:high]):
            new[max(0, min(start + offset, stop - 1))].append(token)
    waiting = iter(new)

    def rewrite(step: Step) -> Step:
        parts = (next(waiting) if isinstance(part, str) else [rewrite(part)] for part in step.parts)
        return replace(step, parts=[part for own in parts for part in own])

    return rewrite(derivation)


def as_written(derivation: Step, text: str, tokenizer: Tokenizer) -> Step:
    """The derivation with each token replaced by its characters in the text, and the space before them."""
    position = 0

    def rewrite(step: Step) -> Step:
        nonlocal position
        parts: list[str | Step] = []
        for part in step.parts:
            if isinstance(part, Step):
                parts.append(rewrite(part))
            elif word := tokenizer.join_name([part]):
                start, position = position, len(text) - len(text[position:].lstrip())
                position += len(word) if text.startswith(word, position) else _cased_length(word, text[position:])
                parts.append(text[start:position])
        return replace(step, parts=parts)

    return rewrite(derivation)


def _cased_length(word: str, rest: str) -> int:
    """A capital may have more characters than its small letter, as that of ß has."""
    capitalised = word[:1].title() + word[1:]
    return len(capitalised if rest.startswith(capitalised) else word)
