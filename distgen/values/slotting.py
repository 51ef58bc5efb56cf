"""A text as tokens with a slot for each value that it states, and the way back.

Values are cut out of the characters before the rest is tokenised. What a text lacks of a wording is a token beside
the slot, so "fell by 3" has a `LOST_START` with "-", and "в Москве" a `LOST_END` with "а".
"""

from collections.abc import Sequence

from distgen.meaning.values import Value
from distgen.text.tokenizer import SPACE, TOUCH, Tokenizer
from distgen.values.finding import Finder, Mention
from distgen.values.glossary import Glossary
from distgen.values.matcher import Passage

SLOT, LOST_START, LOST_END = "\x02", "\x04", "\x05"  # each begins a token; no text may hold control characters
_STAND_IN = "ᐁ"  # the first of a run of letters that have no case


def is_slot(token: str) -> bool:
    return token[:1] == SLOT


def is_loss(token: str) -> bool:
    return token[:1] in (LOST_START, LOST_END)


def with_slots(text: str, mentions: Sequence[Mention], names: Sequence[str], tokenizer: Tokenizer) -> list[str]:
    """A mention's token is `SLOT` and its name."""
    stand_in, position, parts = (
        next(own for n in range(len(text) + 1) if (own := chr(ord(_STAND_IN) + n)) not in text),
        0,
        [],
    )
    for mention in mentions:
        parts += [text[position : mention.start], stand_in]
        position = mention.stop
    tokens, waiting = list[str](), iter(zip(mentions, names, strict=True))
    for token in tokenizer.split("".join(parts) + text[position:]):
        first, *rest = token.split(stand_in)
        tokens += [first + TOUCH * bool(rest)] * bool(first)
        for number, piece in enumerate(rest, 1):
            mention, name = next(waiting)
            before, after = text[mention.start - 1 : mention.start], text[mention.stop : mention.stop + 1]
            tokens += [SPACE] * (tokenizer.unsegmented and before == " " and tokens[-1:] != [SPACE])
            tokens += [LOST_START + mention.lost[0]] * bool(mention.lost[0]) + [SLOT + name]
            tokens += [LOST_END + mention.lost[1]] * bool(mention.lost[1])
            tokens += [TOUCH + piece + TOUCH * (number < len(rest))] * bool(piece or number < len(rest))
            tokens += [SPACE] * (tokenizer.unsegmented and after == " ")
    return [token for n, token in enumerate(tokens) if not (n and token == tokens[n - 1] == SPACE)]


def losses(tokens: Sequence[str], position: int) -> tuple[str, str]:
    """What the slot at this position takes from the start and the end of its wording."""
    before, after = tokens[position - 1] if position else "", "".join(tokens[position + 1 : position + 2])
    return before[1:] if before[:1] == LOST_START else "", after[1:] if after[:1] == LOST_END else ""


def shortened(wording: str, lost: tuple[str, str]) -> str | None:
    """Nothing if the wording does not begin and end so."""
    fits = wording.lower().startswith(lost[0]) and wording.endswith(lost[1]) and len(wording) > len("".join(lost))
    return wording[len(lost[0]) : len(wording) - len(lost[1])] if fits else None


def spell(wording: str, tokenizer: Tokenizer) -> list[str]:
    """The tokens that write a wording exactly."""
    return tokenizer.shield(tokenizer.split_phrase(wording))


def fill(tokens: Sequence[str], wordings: Sequence[str], tokenizer: Tokenizer) -> list[list[str]]:
    """For each token, the plain tokens that it becomes. `wordings` has one for each slot."""
    waiting, filled = iter(wordings), list[list[str]]()
    for position, token in enumerate(tokens):
        if is_slot(token):
            wording = next(waiting)
            if (
                position
                and wording.partition(" ")[0].lower() == tokens[position - 1]
                and wording[:1].isupper()
                and " " in wording
            ):
                filled[-1] = []  # the name has the article already
            filled.append(spell(shortened(wording, losses(tokens, position)) or wording, tokenizer))
        else:
            filled.append([] if is_loss(token) else [token])
    return filled


def locate(glossary: Glossary, values: Sequence[Value], words: Sequence[str]) -> tuple[list[str], list[Mention]]:
    """A text's tokens, cut where a value begins or ends; and the mentions, with spans that count those tokens."""
    tokenizer = glossary.tokenizer
    mentions = Finder(glossary).find(values, Passage(text := tokenizer.join(words)))
    slotted = with_slots(text, mentions, [""] * len(mentions), tokenizer)
    tokens, found, waiting = list[str](), [], iter(mentions)
    for token, own in zip(slotted, fill(slotted, [mention.wording for mention in mentions], tokenizer), strict=True):
        found += [next(waiting)._replace(start=len(tokens), stop=len(tokens) + len(own))] if is_slot(token) else []
        tokens += own
    return tokens, found
