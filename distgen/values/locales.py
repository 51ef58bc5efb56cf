"""What we know of languages, all from Unicode's CLDR: through Babel, and its rules for spelling numbers."""

import datetime
import functools
import itertools
import math
import unicodedata
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from decimal import Decimal
from typing import Any

from distgen.text.tokenizer import is_unspaced
from distgen.values.dictionary import dictionary
from distgen.values.matcher import key_of

ORDINAL_DIGITS = "digits-ordinal"
# One language for each common system of plural categories.
PLURAL_SYSTEMS = ("en", "fr", "ru", "pl", "cs", "ro", "lt", "sl", "ar")

_MOST_RIVALS = 6  # languages whose dictionaries are read
_MOST_BY_LETTERS = 3  # further ones, which are read only if none of those fits
_FEW_WORDS, _WIDELY_WRITTEN = 20, ("en", "de", "fr", "es")  # a corpus with fewer words tries these languages too
_WORDS_TRIED = 60  # of the commonest
_KNOWN_WORDS, _SOME_WORDS = 0.85, 0.6  # the share of them that the right dictionary has: nearly always, and at least


@functools.cache
def locale(language: str) -> Any:
    import babel

    return babel.Locale.parse(language)


@functools.cache
def languages() -> list[str]:
    """Languages, those of most regions first, which settles ties between two that share a word."""
    from babel import localedata

    regions = Counter(name.partition("_")[0] for name in localedata.locale_identifiers())
    return sorted(regions, key=lambda language: (-regions[language], language))


@functools.cache
def spelling_languages() -> list[str]:
    from unicode_rbnf import RbnfEngine

    supported = set(RbnfEngine.get_supported_languages())
    return [language for language in languages() if language in supported]


@functools.cache
def _engine(language: str) -> Any:
    from unicode_rbnf import RbnfEngine

    engine: Any = RbnfEngine.for_language(language)
    spell = engine.iter_format_number

    def with_digits(number: int, ruleset_name: str = "", **options: Any) -> Any:
        """The library does not know the decimal patterns that "21st" needs."""
        return [str(number)] if ruleset_name[:1] in ("#", "0") else spell(number, ruleset_name=ruleset_name, **options)

    engine.iter_format_number = with_digits
    return engine


def rule_sets(language: str) -> list[str]:
    """The ways to spell a number, such as the feminine ordinal; the plainest first."""
    sets = _engine(language).rulesets
    names = (name for name in sets if not sets[name].is_private and name.startswith(("spellout", ORDINAL_DIGITS)))
    return sorted(names, key=lambda name: ("year" in name, len(name), name))


@functools.lru_cache(maxsize=1 << 16)
def spelled(number: int, language: str, rule_set: str = "spellout-numbering") -> str | None:
    from unicode_rbnf.engine import RbnfError

    try:
        return str(_engine(language).format_number(number, ruleset_names=[rule_set]).text) or None
    except (RbnfError, ValueError, RecursionError):
        return None


@functools.lru_cache(maxsize=1 << 14)
def plural_category(amount: float, language: str) -> str:
    """A whole number has the category of an integer, whatever its type: the CLDR gives "42.0" that of a fraction."""
    number = int(amount) if amount == int(amount) else Decimal(str(amount))
    return str(locale(language).plural_form(abs(number)))


def has_ordinal_dots(language: str) -> bool:
    """Whether "2." can mean "second". The CLDR has that form for every language without one of its own."""
    return ORDINAL_DIGITS not in _engine(language).rulesets


def best_fit(candidates: Iterable[str], words: Mapping[str, int]) -> str:
    """The language whose common words the corpus has most of; of equals, the first."""
    return max(candidates, key=lambda language: _fit(language, words))


def ranked_languages(words: Mapping[str, int]) -> list[str]:
    """The few languages of its script whose common words a corpus has most of, the best first. The words are folded."""
    scripts = Counter[str]()
    for word in filter(str.isalpha, words):
        scripts[_script(word)] += words[word]
    usual = max(scripts, key=scripts.__getitem__, default="")
    written_so = [language for language in spelling_languages() if usual in _scripts(language)]
    return sorted(written_so or spelling_languages(), key=lambda language: -_fit(language, words))[:_MOST_RIVALS]


def _script(word: str) -> str:
    """The script of a word's first letter, such as "CYRILLIC"."""
    return unicodedata.name(word[0], "").partition(" ")[0]


def _scripts(language: str) -> set[str]:
    return {_script(word) for word, _ in _common_words(language)}


def _by_letters(words: Iterable[str]) -> Iterator[str]:
    """The few languages that have most of the letters beyond ASCII in these words, if there are any such letters.

    A few short sentences may have none of the common words that rank a language, but they have its letters.
    """
    letters = {letter for word in words for letter in word if not letter.isascii()}
    if letters:
        listed = [language for language in spelling_languages() if dictionary(language).exists]
        yield from sorted(listed, key=lambda language: len(letters - _alphabet(language)))[:_MOST_BY_LETTERS]


def _alphabet(language: str) -> set[str]:
    """The letters of its names for countries, months and days."""
    data = locale(language)
    names = [*data.territories.values(), *data.months["format"]["wide"].values(), *data.days["format"]["wide"].values()]
    return set("".join(names).lower())


def checked_language(ranked: Sequence[str], words: Mapping[str, int]) -> str:
    """The first of these languages whose dictionary has nearly all of a corpus's commonest words; or else the best."""
    common = sorted(filter(str.isalpha, words), key=lambda word: (-words[word], word))[:_WORDS_TRIED]
    if not common or is_unspaced(common[0]):
        return ranked[0]
    shares, tried, enough = {}, list(ranked), _KNOWN_WORDS
    if len(common) < _FEW_WORDS:  # too few to rank languages by, or to excuse one that is missing
        tried, enough = list(dict.fromkeys([_WIDELY_WRITTEN[0], *ranked[:2], *_WIDELY_WRITTEN])), 1.0
    for language in itertools.chain(tried, _by_letters(common)):
        shares[language] = sum(dictionary(language).lemma(word) is not None for word in common) / len(common)
        if shares[language] >= enough:
            return language
    best = max(shares, key=shares.__getitem__)
    return best if shares[best] >= _SOME_WORDS else ranked[0]


def _fit(language: str, words: Mapping[str, int]) -> float:
    """How many of the language's common words the corpus has. Short words say little."""
    return sum(
        min(len(word.encode()), 4) ** 2 * weight * math.log1p(words.get(word, 0))
        for word, weight in _common_words(language)
    )


def conjunctions(language: str) -> list[str]:
    """Its words for "and"."""
    patterns = locale(language).list_patterns["standard"]
    words = (str(patterns.get(place, "")).replace("{0}", " ").replace("{1}", " ").split() for place in ("end", "2"))
    return list(dict.fromkeys(word for own in words for word in own if word.isalpha()))


@functools.cache
def _common_words(language: str) -> list[tuple[str, int]]:
    """Its conjunctions, which weigh more; its names of months and days; and its words for spans of time."""
    from babel.dates import format_timedelta

    data = locale(language)
    joints = [data.list_patterns[style].get("end", "") for style in ("standard", "or") if style in data.list_patterns]
    phrases = [*data.months["format"]["wide"].values(), *data.days["format"]["wide"].values()]
    for days, sign in itertools.product((1 / 24, 1, 7, 30, 365), (-3, -1, 1, 3)):
        phrases.append(format_timedelta(datetime.timedelta(days * sign), add_direction=True, locale=data))
    weights = {atom: weight for own, weight in ((phrases, 1), (joints, 3)) for one in own for atom in key_of(str(one))}
    return sorted((atom, weight) for atom, weight in weights.items() if atom.isalpha())
