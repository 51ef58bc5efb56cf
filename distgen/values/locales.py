"""What we know of languages, all from Unicode's CLDR: through Babel, and its rules for spelling numbers."""

import datetime
import functools
import itertools
import math
from collections import Counter
from collections.abc import Iterable, Mapping
from decimal import Decimal
from typing import Any

from distgen.values.matcher import key_of

ORDINAL_DIGITS = "digits-ordinal"
# One language for each common system of plural categories.
PLURAL_SYSTEMS = ("en", "fr", "ru", "pl", "cs", "ro", "lt", "sl", "ar")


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
    return str(locale(language).plural_form(Decimal(str(abs(amount)))))


def best_fit(candidates: Iterable[str], words: Mapping[str, int]) -> str:
    """The language whose common words the corpus has most of; of equals, the first. Short words say little."""

    def fit(language: str) -> float:
        return sum(
            min(len(word.encode()), 4) ** 2 * weight * math.log1p(words.get(word, 0))
            for word, weight in _common_words(language)
        )

    return max(candidates, key=fit)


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
