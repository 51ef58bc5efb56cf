"""Numbers in digits or in words, and the renderings of that kind which could have given a text."""

import functools
import re
import unicodedata
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from decimal import ROUND_HALF_UP, Context, Decimal

from distgen.values import locales
from distgen.values.matcher import Key, Passage, key_of

_QUANTITY = re.compile(r"(-?)([^\w\s-]{0,2} ?)(-?(?:0|[1-9]\d{0,2}(?:,\d{3})+|[1-9]\d{0,20})(?:\.\d{1,30})?)(\D{0,20})")
_WRITTEN = re.compile(r"(?<![\d.,:])\d+(?:(?:[.,]|[ '](?=\d{3}(?!\d)))\d+)*(?![\d:]\d)")
_SCALE_WORD = re.compile(r" ?(?:[%‰]|[万萬億亿]|[^\W\d]+(?:['’][^\W\d]+)?)")
_SCALES = (0, 2, -2, 3, -3, -4, -5, -6, -7, -8, -9, -12)  # per cent, cents, metric prefixes, and named powers of ten
_ARITHMETIC = Context(prec=80, rounding=ROUND_HALF_UP)
_ROUNDING_ERROR = Decimal("0.34")  # of the number; beyond it, further digits are written
_GROUP_SIZE = 3  # digits
_COMMON_NUMBERS = (1, 2, 3, 4, 5, 10, 20)
_NUMBERS_TRIED = 12  # in every language
_LARGEST_SPELLED = 10**12


@functools.lru_cache(maxsize=1 << 14)
def read_quantity(name: str) -> tuple[Decimal, str] | None:
    """The number in a value, and what stands around it: "$#" for $4.50, and "#" for a plain number."""
    if not (match := _QUANTITY.fullmatch(name)) or (match[1] and match[3].startswith("-")):
        return None
    return Decimal(match[1] + match[3].replace(",", "")), f"{match[2]}#{match[4]}"


@dataclass(frozen=True)
class Digits:
    group: str = ""  # the mark between thousands
    point: str = "."
    places: int = 0  # decimals, filled up with zeros
    pads_whole: bool = True  # or else a whole number gets no decimals
    rounds: bool = False
    scale: int = 0  # the power of ten that the value is multiplied by
    suffix: str = ""  # what names that scale
    unit: str = "#"  # what the value must have around its number, which is then left to the sentence
    zero: str = "0"  # in the script of the digits
    lakhs: bool = False  # groups of two above the thousands

    def write(self, name: str) -> str | None:
        quantity = read_quantity(name)
        if not quantity or quantity[1] != self.unit:
            return None
        number = abs(quantity[0]).scaleb(self.scale, _ARITHMETIC)
        if self.rounds:
            rounded = number.quantize(Decimal(1).scaleb(-self.places), context=_ARITHMETIC)
            number = rounded if abs(rounded - number) <= _ROUNDING_ERROR * number else number
        whole, _, fraction = f"{number:f}".partition(".")
        fraction = fraction.rstrip("0")
        fraction = fraction.ljust(self.places, "0") if fraction or self.pads_whole else ""
        boundary = r"\B(?=(?:\d\d)*\d{3}$)" if self.lakhs else r"\B(?=(?:\d{3})+$)"
        written = self.group.join(re.split(boundary, whole)) + (self.point + fraction) * bool(fraction)
        script = {ord("0") + digit: ord(self.zero) + digit for digit in range(10)}
        return "-" * (quantity[0] < 0) + written.translate(script) + self.suffix


@dataclass(frozen=True)
class Spelled:
    language: str
    rule_set: str

    def write(self, name: str) -> str | None:
        number = _whole(name)
        return None if number is None else locales.spelled(number, self.language, self.rule_set)


def propose_digits(name: str, passage: Passage) -> Iterator[Digits]:
    """The renderings that give one of the text's numbers, apart from its sign; the simplest first."""
    if not (quantity := read_quantity(name)):
        return
    amount, unit = abs(quantity[0]), quantity[1]
    for match in _WRITTEN.finditer(passage.folded):
        written = passage.text[match.start() : match.end()]
        for shown, style in _readings(match[0], written):
            for scale in _SCALES if amount else (0,):
                error = abs(amount.scaleb(scale, _ARITHMETIC) - shown)
                if style.places == -scale == _GROUP_SIZE and 1 <= shown < 10**_GROUP_SIZE:
                    continue  # "94.000" has a mark between thousands; it is not ninety-four thousands to three places
                if 2 * error <= Decimal(1).scaleb(-style.places) and error <= _ROUNDING_ERROR * shown:
                    word = _SCALE_WORD.match(passage.text, match.end()) if scale else None
                    own = replace(style, scale=scale, unit=unit, suffix=word[0] if word else "", rounds=error > 0)
                    yield from (own, replace(own, pads_whole=False)) if style.places else (own,)


def _readings(folded: str, written: str) -> Iterator[tuple[Decimal, Digits]]:
    """1.200 is either a thousand and more, or a little over one."""
    marks, parts = [c for c in written if not c.isdecimal()], re.split(r"\D", folded)
    zero = chr(ord(written[0]) - unicodedata.decimal(written[0]))
    for has_point in (False, True) if marks and marks[-1] in ".," else (False,):
        groups, whole = (marks[:-1], parts[:-1]) if has_point else (marks, parts)
        sizes = {len(part) for part in whole[1:-1]}
        if len(set(groups)) > 1 or (groups and (len(whole[-1]) != 3 or sizes - {2, 3})) or len(folded) > 40:
            continue
        group, fraction = "".join(groups[:1]), parts[-1] if has_point else ""
        point = marks[-1] if has_point else "," if group == "." else "."
        if point != group:
            style = Digits(group, point, len(fraction), zero=zero, lakhs=2 in sizes)
            yield Decimal(f"{''.join(whole)}.{fraction}"), style


def propose_spelled(samples: Sequence[tuple[str, Passage]], words: Mapping[str, int], usual: str) -> list[Spelled]:
    """The ways to spell numbers of the language that explains most of the texts."""
    numbers = sorted({number for name, _ in samples if (number := _whole(name)) is not None})[:_NUMBERS_TRIED]
    if not numbers:
        return []
    explained: dict[str, set[int]] = {}
    likely = _likely_languages(words, usual)
    for row, (name, passage) in enumerate(samples):
        for key, languages in _spellings(number, likely).items() if (number := _whole(name) or 0) in numbers else ():
            if any(passage.atoms[first : first + len(key)] == key for first in passage.places.get(key[0], ())):
                for language in languages:
                    explained.setdefault(language, set()).add(row)
    if not explained:
        return []
    most = max(map(len, explained.values()))
    language = locales.best_fit(
        (own for own in locales.spelling_languages() if len(explained.get(own, ())) == most), words
    )
    return [Spelled(language, rule_set) for rule_set in locales.rule_sets(language)]


def _likely_languages(words: Mapping[str, int], usual: str) -> tuple[str, ...]:
    """The corpus's language, and those in which it spells a common number. Spelling in all of them is slow."""
    every = tuple(locales.spelling_languages())
    likely = {usual}
    for number in _COMMON_NUMBERS:
        for key, languages in _spellings(number, every).items():
            if all(atom in words for atom in key) and len("".join(key).encode()) > 2:
                likely |= languages
    return tuple(language for language in every if language in likely)


@functools.lru_cache(maxsize=1024)
def _spellings(number: int, languages: tuple[str, ...]) -> dict[Key, set[str]]:
    found: dict[Key, set[str]] = {}
    for language in languages:
        for rule_set in locales.rule_sets(language):
            if (key := key_of(locales.spelled(number, language, rule_set) or "")) and key != (str(number),):
                found.setdefault(key, set()).add(language)
    return found


def _whole(name: str) -> int | None:
    return (
        int(name)
        if name.isascii() and name.isdigit() and name == str(int(name)) and int(name) < _LARGEST_SPELLED
        else None
    )
