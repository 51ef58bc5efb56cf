"""Parts of meanings and of parses, in the form in which explanations show them."""

import re
from collections import Counter
from collections.abc import Container, Sequence

from distgen.meaning import trees
from distgen.meaning.records import PLAIN_TYPE, Scenario
from distgen.meaning.trees import QUOTES, SLOT, Production, Tree
from distgen.model.derivation import HOLE, Step
from distgen.values.name_classes import Mentions

_VARIABLE = re.compile(r"\$\d+")


def field_labels(scenario: Scenario) -> list[list[str]]:
    """`type.field = value`, by record; a list's items share one. Records are numbered where a type has several."""
    totals, seen, labels = Counter(record.type for record in scenario), Counter[str](), []
    for type_, fields in scenario:
        seen[type_] += 1
        owner = f"{type_}[{seen[type_]}]." if totals[type_] > 1 else "" if type_ == PLAIN_TYPE else f"{type_}."
        grouped = {field: ", ".join(str(value) for own, value in fields if own == field) for field, _ in fields}
        labels.append([f"{owner}{field} = {grouped[field]}" for field, _ in fields] or [type_])
    return labels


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
