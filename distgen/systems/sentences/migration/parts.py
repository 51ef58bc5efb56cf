"""The tokens of format 2 as the parts of a rule, each with the space before it."""

import functools
import json
from collections.abc import Sequence
from typing import NamedTuple

from distgen.systems.sentences.migration.format_2 import FIELD_NAME, PRONOUN, STAND_IN
from distgen.systems.sentences.rules import NO_NODE, Form, Part, PartKind, word
from distgen.text.tokenizer import Tokenizer, opening_form, sentence_starts
from distgen.values.slotting import is_loss, is_slot, losses

_APOSTROPHES = ("'", "’")


class Converted(NamedTuple):
    parts: tuple[Part, ...]
    places: dict[int, int]  # for each token that is written, the position of the part that it went into


class PartMaker:
    def __init__(self, tokenizer: Tokenizer) -> None:
        self._is_cased = tokenizer.sentence_case and not tokenizer.pretokenized
        self._joined = functools.cache(tokenizer.join_name)

    def convert(self, tokens: Sequence[str], slots: Sequence[tuple[int, str]] = ()) -> Converted:
        """`slots` has the node and the style of each slot, where those are known."""
        shown = tuple(STAND_IN if is_slot(token) or token in (PRONOUN, FIELD_NAME) else token for token in tokens)
        shown = _with_capitals(shown) if self._is_cased else shown
        parts, places, waiting = list[Part](), dict[int, int](), iter(slots)
        before: tuple[str, ...] = (STAND_IN,)  # the latest written token, and the marks after it
        for position, token in enumerate(tokens):
            if is_loss(token):
                continue
            if not (text := self._joined((shown[position],))):
                before += (token,)
                continue
            space = self._joined((*before, shown[position]))[len(self._joined(before[:1])) : -len(text)]
            before = (shown[position],)
            if is_slot(token):
                node, style = next(waiting, (NO_NODE, ""))
                parts.append(Part(PartKind.SLOT, token[1:], space, node, _form(style, losses(tokens, position))))
            elif token == PRONOUN:
                parts.append(Part(PartKind.PRONOUN, "it", space))
            elif token == FIELD_NAME:
                parts.append(Part(PartKind.FIELD_NAME, "field's name", space))
            elif parts and not space and (longer := _continued(parts[-1], text)):
                parts[-1] = longer
            else:
                parts.append(word(text, space))
            places[position] = len(parts) - 1
        return Converted(tuple(parts), places)

    def keys(self, tokens: Sequence[str]) -> list[str]:
        return [part.key for part in self.convert(tokens).parts]

    def ending(self, tokens: Sequence[str]) -> str:
        """The marks that close a sentence, with the space before and after them."""
        return self._joined((STAND_IN, *tokens, STAND_IN))[1:-1]


def _with_capitals(tokens: Sequence[str]) -> tuple[str, ...]:
    """A rule may have several sentences. Only the first gets its capital when the rule is used."""
    starts = {position - 1 for position in sentence_starts((STAND_IN, *tokens))}
    return tuple(opening_form(token) if position in starts else token for position, token in enumerate(tokens))


def _form(style: str, lost: tuple[str, str]) -> Form:
    form = Form(lost_start=lost[0], lost_end=lost[1])
    if style.startswith("["):
        between, last = json.loads(style)
        return form._replace(between=between, last=last)
    return form._replace(pattern=style[1:]) if style.startswith(":") else form


def _continued(part: Part, text: str) -> Part | None:
    """The part with the token that touches it, if that is an inflected value's ending or they share an apostrophe."""
    if part.is_slot and part.form.lost_end and not part.form.added_end and text.isalpha():
        return part._replace(form=part.form._replace(added_end=text))
    if part.kind is not PartKind.WORD:
        return None
    opens_suffix = part.text[-1].isalpha() and text.startswith(_APOSTROPHES)
    closes_suffix = part.text.endswith(_APOSTROPHES) and text.isalpha()
    return part._replace(text=part.text + text) if opens_suffix or closes_suffix else None
