"""Bracketed intents as a notation: `[IN:GET_WEATHER Is it cold in [SL:LOCATION Oslo ] ]`.

Words outside the slots are the sentence's and no part of the meaning, and neither is the order of the slots.
"""

import re
from collections.abc import Mapping
from typing import Any

from distgen.meaning import trees
from distgen.meaning.notations.productions import FixedTreeNotation
from distgen.meaning.notations.protocol import Fit
from distgen.meaning.syntax import Tokens, check_width
from distgen.meaning.trees import SLOT, Production, Tree, production

_INTENT, _SLOT = "Intent", "Slot"
_OPENING = re.compile(r"(?i)\[\s*(IN|SL):([^\s\[\]]+)")
_TOKEN = re.compile(rf"{_OPENING.pattern}|\]|[^\s\[\]]+|\[")


class Intents(FixedTreeNotation):
    name = "intents"

    def __init__(self) -> None:
        super().__init__()
        self.has_sentence = False  # whether the corpus's meanings hold the words outside their slots

    @staticmethod
    def detect(meaning: str) -> Fit:
        return Fit.PROOF if (found := _OPENING.match(meaning.lstrip())) and found[1].upper() == "IN" else Fit.NONE

    def learn(self, meaning: str) -> None:
        self._note_leaves(self._tree(meaning))
        self.has_sentence |= bool(re.search(r"(?i)(?:\[\s*IN:[^\s\[\]]+\s|\])\s*[^\s\[\]]", meaning))

    def write(self, parsed: Tree) -> str:
        own, inner = production(parsed.label), list(map(self.write, parsed.children))
        if own.is_value:
            return own.value
        return " ".join(inner if trees.is_joint(own) else [f"[{own.template[1]}", *inner, "]"])

    def to_json(self) -> dict[str, Any]:
        return super().to_json() | {"has_sentence": self.has_sentence}

    def restore(self, content: Mapping[str, Any]) -> None:
        super().restore(content)
        self.has_sentence = content["has_sentence"]

    def absorb(self, content: Mapping[str, Any]) -> None:
        super().absorb(content)
        self.has_sentence |= content["has_sentence"]

    def _tree(self, meaning: str) -> Tree:
        tokens = Tokens(meaning, _TOKEN)
        tree = _bracket(tokens, "IN")
        tokens.finish()
        return trees.checked(tree)


def _bracket(tokens: Tokens, kind: str) -> Tree:
    """An intent holds slots; a slot holds intents, or else the words that are its value."""
    if not (opening := _OPENING.fullmatch(tokens.peek())) or opening[1].upper() != kind:
        raise tokens.error(f"[{kind}:NAME")
    tokens.take()
    name, words, children = f"{kind}:{trees.as_token(opening[2])}", [], []
    with tokens.nested():
        while not tokens.accept("]"):
            if tokens.peek().startswith("["):
                children.append(_bracket(tokens, "SL" if kind == "IN" else "IN"))
            elif tokens.peek():
                words.append(tokens.take())
            else:
                raise tokens.error("']'")
    check_width(len(children))
    if children:
        children = [trees.joined(sorted(children, key=lambda child: child.label))]
    elif kind == "SL" and words:
        children = [Tree(Production(name, ("'", "'"), True).with_value(" ".join(words)).label)]
    slots = (SLOT + production(child.label).category for child in children)
    return Tree(Production(_INTENT if kind == "IN" else _SLOT, ("[", name, *slots, "]")).label, tuple(children))
