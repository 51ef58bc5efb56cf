"""Which words are forms of one word, from simplemma's dictionaries. One is read when it is first asked."""

import functools
from collections.abc import Mapping

from distgen.values.folding import fold, shared_start

_DICTIONARY_NAMES = {"no": "nb", "hr": "hbs", "bs": "hbs", "sr": "hbs", "fil": "tl"}  # where they differ from CLDR's
_SHORTEST_STEM, _LONGEST_LOST, _LONGEST_ENDING = 3, 2, 4  # letters


class Dictionary:
    """The word forms of one language. It is empty for a language that simplemma lacks."""

    def __init__(self, language: str) -> None:
        from simplemma.strategies.dictionaries.dictionary_factory import SUPPORTED_LANGUAGES

        self._name = _DICTIONARY_NAMES.get(language, language)
        self.exists = self._name in SUPPORTED_LANGUAGES
        self.lemma = functools.lru_cache(maxsize=1 << 16)(self._look_up)

    def may_be_word(self, form: str) -> bool:
        """Whether the dictionary lists a form. Without a dictionary, anything may be a word."""
        return not self.exists or self.lemma(form) is not None

    def has_form(self, form: str, word: str) -> bool:
        """Whether the dictionary lists `form` under the same headword as `word`."""
        lemma = self.lemma(form)
        return lemma is not None and lemma in (word.lower(), self.lemma(word))

    def may_be_form(self, form: str, word: str) -> bool:
        """Whether `form` is listed as one of `word`, or looks like one. No dictionary has every name."""
        if not (form.isalpha() and word.isalpha()) or fold(form[0]) != fold(word[0]):
            return False
        if form[0].islower() and word[0].isupper():
            return self.has_form(form, word)
        stem = shared_start(fold(form), fold(word))
        is_alike = stem >= max(_SHORTEST_STEM, len(word) - _LONGEST_LOST) and len(form) - stem <= _LONGEST_ENDING
        return is_alike or (stem > 1 and self.has_form(form, word))

    def are_forms(self, one: str, other: str) -> bool:
        """Whether two different words are forms of one: listed under one headword, or the same but for their ends."""
        if one == other or not (one.isalpha() and other.isalpha()):
            return False
        stem = shared_start(one, other)
        if stem > _SHORTEST_STEM and max(len(one), len(other)) - stem <= _LONGEST_LOST:
            return True
        return self.lemma(one) is not None and self.lemma(one) == self.lemma(other)

    def _look_up(self, form: str) -> str | None:
        """The headword of a form, in lower case."""
        for spelling in dict.fromkeys((form, form.lower(), form.capitalize())):
            if lemma := self._lemmas.get(spelling):
                return lemma.lower()
        return None

    @functools.cached_property
    def _lemmas(self) -> Mapping[str, str]:
        from simplemma.strategies.dictionaries import StreamDictionaryFactory

        return StreamDictionaryFactory().get_dictionary(self._name) if self.exists else {}


@functools.cache
def dictionary(language: str) -> Dictionary:
    return Dictionary(language)
