"""Parts of meanings and of parses, in the form in which explanations show them."""

import re
from collections.abc import Container, Sequence

from distgen.meaning import trees
from distgen.meaning.trees import QUOTES, SLOT, Production, Tree
from distgen.model.derivation import HOLE, Step
from distgen.values.name_classes import Mentions

_VARIABLE = re.compile(r"\$\d+")


def read_template(template: Sequence[str]) -> tuple[str, tuple[str, ...]]:
    """A production's or a rule's tokens as text, and the names among them."""
    tokens = tuple(HOLE if token.startswith(SLOT) else token for token in template)
    source = trees.write(Tree(Production("", tokens).label), functional=tokens[0] != "(")
    if tokens[0] in QUOTES:
        return source, (" ".join(tokens[1:-1]),)
    return source, tuple(token for token in tokens if any(map(str.isalnum, token)) and not _VARIABLE.fullmatch(token))


def over_words(
    spans: Sequence[tuple[Step, int, int]], mentions: Mentions, words: Sequence[str], known: Container[str] | None
) -> Step:
    """Nest empty steps, given in preorder with their spans of a parser's tokens, and give them the sentence's words.

    A parser has one token for all the words of a name, and none for a word that is not `known`.
    """
    root, remaining, waiting = Step(), iter(words), list(reversed(spans))
    opened, position = [(root, len(words) + 1)], 0
    for spelling, values in mentions.segments(words):
        own = [next(remaining) for _ in spelling]
        while opened[-1][1] <= position:
            opened.pop()
        if known is not None and not values and spelling[0] not in known:
            opened[-1][0].parts.append(Step(origin="unknown word, passed over", parts=[*own]))
            continue
        while waiting and waiting[-1][1] == position:
            step, _, stop = waiting.pop()
            opened[-1][0].parts.append(step)
            opened.append((step, stop))
        opened[-1][0].parts.extend(own)
        position += 1
    return root
