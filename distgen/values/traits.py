"""The traits of values that may decide a word: how one sounds, its number and sign, and how it compares with others.

A trait has a name, such as "onset" or "sign\tchange", and for each input or slot an outcome, such as "vowel" or "-".
"""

import functools
import itertools
import re
from collections import Counter
from collections.abc import Iterator, Sequence

from anyascii import anyascii

from distgen.meaning.values import ACT, NUMERIC, Value
from distgen.text.tokenizer import JOINER, bare
from distgen.values import locales
from distgen.values.folding import fold
from distgen.values.knowledge import Agreement, Kind
from distgen.values.slotting import is_loss, is_slot

BEFORE, AFTER, ANYWHERE = "<", ">", "*"  # where a word stands to the value that decides it
ONSET, CODA, VOWEL, LETTER, PLURAL = "onset", "coda", "last vowel", "last letter", "plural"
SIGN, ORDER, SIZE, VALUE = "sign", "order", "size", "value"
UNKNOWN = "?"  # the outcome where spelling does not show the sound
PLURALS = tuple(f"{PLURAL}\t{language}" for language in locales.PLURAL_SYSTEMS)
SOUNDS = {BEFORE: (ONSET, LETTER), AFTER: (CODA, VOWEL, LETTER)}
_REACH = 3  # tokens over which a number decides a plural
_VOWELS = "aeiou"  # of any script, once it is romanised
_GROUP_MARK = re.compile(r"[,.](?=\d{3}(?!\d))")
_MOST_COMPARED = 12  # number fields of one input


def family(trait: str) -> str:
    return trait.partition("\t")[0]


def amount_of(value: Value) -> float | None:
    return float(value.name) if value.kind.endswith(NUMERIC) else value.amount


def neighbours(tokens: Sequence[str], position: int) -> Iterator[tuple[str, int, bool]]:
    """The side and position of the tokens near a slot, and whether each is next to it in speech."""
    for side, step in ((BEFORE, -1), (AFTER, 1)):
        is_next = True
        for place in range(position + step, position + step * (_REACH + 1), step):
            if not 0 <= place < len(tokens) or is_slot(token := tokens[place]):
                break
            is_word = bare(token).strip("\x01'’")[:1].isalnum()
            if not (is_word or is_loss(token) or "'" in fold(token) or JOINER in token[1:]):
                break
            yield side, place, is_next
            is_next = is_next and not is_word


def local_outcome(trait: str, value: Value, wording: str, kind: Kind, agreement: Agreement) -> str | None:
    """None for a value that has no such trait."""
    if family(trait) == PLURAL:
        amount = len(value.items) or (1 if kind.separator or kind.joining.last != ", " else amount_of(value))
        return None if amount is None else locales.plural_category(amount, trait.partition("\t")[2])
    if trait == ONSET:
        first = first_word(wording, agreement.language)
        if first in kind.merged and " " in wording:
            return first
        return agreement.onsets.get(first) or spoken_onset(wording, agreement.language)
    return ending_outcome(trait, wording, agreement.language)


@functools.lru_cache(maxsize=16384)
def spelled_onset(wording: str, language: str) -> str:
    """By the first letter of a wording, or of the name of the number that it begins with."""
    return _sound(_letters(first_word(wording, language))[:1])


def spoken_onset(wording: str, language: str) -> str:
    """Capitals may be read letter by letter, and a number that is spelled with a vowel, as "one" is, may have none."""
    sound = spelled_onset(wording, language)
    if (wording[:2].isupper() and wording[:2].isalpha()) or (wording[:1].isdigit() and sound != "consonant"):
        return UNKNOWN
    return sound


@functools.lru_cache(maxsize=16384)
def ending_outcome(trait: str, wording: str, language: str) -> str:
    """How a wording ends: its last sound, its last vowel or its last letter. A number ends as it is read out."""
    last = read_out(wording.split()[-1], language) if wording.strip() else ""
    letters = _letters(last)
    if not letters:
        return UNKNOWN
    if trait == VOWEL:
        vowels = (letter for letter in reversed(last.lower()) if _letters(letter)[-1:] in tuple(_VOWELS))
        return next(vowels, UNKNOWN)
    return _sound(letters[-1]) if trait == CODA else last.lower()[-1]


@functools.lru_cache(maxsize=16384)
def onset_of(word: str) -> str:
    """By its spelling. A word in capitals may be read letter by letter."""
    return UNKNOWN if word[:2].isupper() and word[:2].isalpha() else _sound(_letters(word)[:1])


def first_word(wording: str, language: str) -> str:
    return "".join(fold(read_out(wording.partition(" ")[0], language)).replace("-", " ").split()[:1])


def read_out(word: str, language: str) -> str:
    """A word that begins with digits begins with the name of that number."""
    digits = "".join(itertools.takewhile(str.isdecimal, _GROUP_MARK.sub("", word)))[:12]
    return (digits and language and locales.spelled(int(digits), language)) or word


def global_outcomes(values: Sequence[Value], kinds: dict[str, Kind]) -> dict[str, str]:
    """The outcomes of the traits of each kind that the meaning has once. An act has sentences of its own instead."""
    counts, found, amounts = Counter(value.kind for value in values), {}, {}
    for value in (value for value in values if counts[value.kind] == 1 and value.kind in kinds and value.kind != ACT):
        if (amount := amount_of(value)) is not None:
            amounts[value.kind] = amount
            found[f"{SIGN}\t{value.kind}"], found[f"{SIZE}\t{value.kind}"] = _compared(amount, 0), repr(amount)
        elif kinds[value.kind].is_category and not value.items:
            found[f"{VALUE}\t{value.kind}"] = value.name
    for one, other in itertools.combinations(sorted(amounts)[:_MOST_COMPARED], 2):
        found[f"{ORDER}\t{one}\t{other}"] = _compared(amounts[one], amounts[other])
    return found


def _compared(one: float, other: float) -> str:
    return "=" if one == other else "+" if one > other else "-"


@functools.lru_cache(maxsize=16384)
def _letters(word: str) -> str:
    return "".join(filter(str.isalpha, anyascii(word).lower())) if not word[-1:].isdigit() else ""


def _sound(letter: str) -> str:
    return UNKNOWN if not letter else "vowel" if letter in _VOWELS else "consonant"
