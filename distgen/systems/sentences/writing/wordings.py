"""The wording of a value or an item as it stands, before any article or ending."""

import functools
from collections import Counter

from distgen.meaning.values import SUBJECT, Value
from distgen.systems.sentences.forms import FieldForms
from distgen.systems.sentences.writing.content import Corpus
from distgen.values.folding import fold
from distgen.values.renderings.dates import Date, moments
from distgen.values.renderings.patterns import by_pattern
from distgen.values.renderings.usage import Usage, render

_FEWEST_NUMBERS = 2  # in a place, to tell that it has a rendering of its own


class Wordings:
    def __init__(self, corpus: Corpus) -> None:
        self._glossary = corpus.glossary
        self._usual: dict[str, str] = {}  # of each entity
        for key, _ in sorted(corpus.discourse.wordings.items(), key=lambda item: item[1]):
            name, _, wording = key.rpartition("\t")
            self._usual[name] = wording
        self.base = functools.lru_cache(maxsize=1 << 14)(self._base)
        self._renderings = functools.cache(self._list_renderings)

    def by_pattern(self, value: Value, pattern: str) -> str | None:
        return by_pattern(value.name, pattern, self._glossary.known.language, self._glossary.tokenizer.decimal_comma)

    def number(self, value: Value, forms: FieldForms, left: str) -> str:
        """A number by the renderings that could have given all the numbers in its place, as yen have no decimals."""
        if self._glossary.is_overridden(value):
            return self._glossary.rendered(*value.identity)
        usages, fitting = self._glossary.kind(value).usages, self._renderings(value.kind, forms, left)
        usual = self._glossary.rendered(*value.identity)
        scales = {_scale(usage) for usage in usages if usage.rendering.write(value.name) == usual}
        return render([usage for usage in fitting if _scale(usage) in scales], value.name) or usual

    def entity(self, value: Value) -> str:
        """An entity is written alike whatever its predicate: as texts usually had it, unless they lost its accents."""
        if self._glossary.is_overridden(value):
            return self._glossary.in_slot(value)
        usual, rendered = self._usual.get(value.name, ""), self._rendered_entity(value)
        lacks_accents = usual.lower() != rendered.lower() and fold(usual) == fold(rendered)
        is_year_alone = usual.isdigit() and moments(value.name)
        return rendered if not usual or lacks_accents or is_year_alone else usual

    def _base(self, kind: str, name: str, is_entity: bool) -> str:
        """What the forms of a value are counted under."""
        return self._glossary.rendered(SUBJECT, name) if is_entity else self._glossary.in_slot(Value(kind, name, ""))

    def _list_renderings(self, kind: str, forms: FieldForms, left: str) -> list[Usage]:
        counts: Counter[str] = forms.renderings(left)
        usages = enumerate(self._glossary.known.kind(kind).usages)
        return [usage for number, usage in usages if counts[str(number)] == counts[""] >= _FEWEST_NUMBERS]

    def _rendered_entity(self, value: Value) -> str:
        kinds = self._glossary.known.kinds
        if value.amount is not None and value.kind in kinds:
            return self._glossary.rendered(value.kind, value.name)
        name = self._glossary.rendered(SUBJECT, value.name)
        if value.amount is None and moments(value.name):
            usages = (usage for kind in kinds.values() for usage in kind.usages)
            dates = [usage for usage in usages if isinstance(usage.rendering, Date) and len(usage.rendering.fields) > 2]
            return render(dates, name) or name
        return name


def _scale(usage: Usage) -> int:
    return int(getattr(usage.rendering, "scale", 0))
