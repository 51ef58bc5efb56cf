"""The forms that training texts gave their values in each place: articles, prepositions and endings.

A *place* is a field and the key before its slot. A value takes the form that it had in the same place. Failing that it
takes an ending that other values had there, but only if training or a dictionary has the word that results.
"""

import functools
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import pyarrow as pa

from distgen.learning.evidence import run_starts
from distgen.runtime.storage import store
from distgen.systems.sentences.rules import Form, Risk
from distgen.values.dictionary import Dictionary
from distgen.values.folding import fold, shared_start

FORMS = "forms.arrow"
SCHEMA = pa.schema(
    {name: pa.string() for name in ("field", "left", "right", "lead", "lost_start", "base", "shown")}
    | {"count": pa.int64()}
)

_ANALOGY = 0.04  # the risk of the one attested form that has an ending which other values had in this place
_NO_FORM = 0.6  # that of a value as it stands, where all others were inflected
_LONGEST_LOST = 3  # letters that a regular ending takes off
_FEWEST_FIXED = 3  # values, that must all have one lead between the same words for it to belong to those words


class Use(NamedTuple):
    """One way in which a value or item was written. A number is counted by the renderings that could have given it."""

    field: str
    left: str
    right: str
    lead: str
    lost_start: str
    base: str  # its wording, or the number of a rendering
    shown: str  # its inflected form; empty if it was written as it stands


class Inflected(NamedTuple):
    text: str
    risks: tuple[Risk, ...] = ()


def table_of(uses: Counter[Use]) -> pa.Table:
    return store.table_of([(*use, count) for use, count in uses.items()], SCHEMA)


def change_of(base: str, shown: str) -> tuple[str, str]:
    """The letters that a form lacks of its base's end, and those that it has in their place."""
    stem = shared_start(base.lower(), shown.lower())
    return base[stem:], shown[stem:]


class FieldForms:
    """The uses of one field's values."""

    def __init__(self, uses: Iterable[tuple[Use, int]], dictionary: Dictionary) -> None:
        self._dictionary = dictionary
        self._leads = defaultdict[str, Counter[tuple[str, str]]](Counter)  # by place
        self._leads_of = defaultdict[tuple[str, str], Counter[tuple[str, str]]](Counter)  # by place and base
        self._framed = defaultdict[tuple[str, str], list[tuple[str, str]]](list)  # bases and leads, by both neighbours
        self._shown = defaultdict[str, dict[str, Counter[str]]](dict)  # by the word before, and by base
        self._attested = defaultdict[str, set[str]](set)
        for use, count in uses:
            self._leads[use.left][use.lead, use.lost_start] += count
            self._leads_of[use.left, use.base][use.lead, use.lost_start] += count
            self._framed[use.left, use.right].append((use.base, use.lead))
            self._shown[governor(use.left, use.lead)].setdefault(use.base, Counter())[use.shown] += count
            self._attested[use.base].add(use.shown)
        self._inflects = any(shown for forms in self._attested.values() for shown in forms)
        self._exemplars = functools.cache(self._list_exemplars)

    def leads(self, left: str, base: str) -> list[tuple[str, str]]:
        """The leads of a place with what each takes off a value's start: first those that this value had there."""
        own = self._leads_of.get((left, base), Counter())
        usual = self._leads.get(left) or sum(self._leads.values(), Counter())
        return sorted(usual, key=lambda lead: (-own[lead], -usual[lead], lead))

    def values_at(self, left: str) -> int:
        """How many different values a place has had."""
        return sum(place == left for place, _ in self._leads_of)

    def has_place(self, left: str) -> bool:
        return left in self._leads

    def had_lead(self, left: str, base: str, form: Form) -> bool:
        return (form.lead, form.lost_start) in self._leads_of.get((left, base), ())

    def has_kept(self, left: str, start: str) -> bool:
        """Whether a value in this place has kept this start."""
        return any(
            place == left and base.lower().startswith(start) and any(not lost for _, lost in leads)
            for (place, base), leads in self._leads_of.items()
        )

    def is_fixed(self, left: str, right: str, lead: str) -> bool:
        """Whether the lead belongs to the words around the value, as "the" does in "the Oslo area"."""
        framed = self._framed.get((left, right), [])
        bases = {base for base, _ in framed}
        is_unanimous = len(bases) >= _FEWEST_FIXED and all(other == lead for _, other in framed)
        elsewhere = (other for base in bases for other, _ in self._leads_of[left, base])
        return is_unanimous and right.isalpha() and any(other != lead for other in elsewhere)

    def renderings(self, left: str) -> Counter[str]:
        """How many numbers in this place each rendering could have given. The empty string counts them all."""
        return Counter({base: shown.total() for base, shown in self._shown.get(left, {}).items()})

    def inflected(self, before: str, base: str, form: Form) -> Inflected:
        """A value after the word `before`, in a slot whose own value had this form."""
        change = form.lost_end, form.added_end
        if not self._inflects and not any(change):
            return Inflected(base)
        exemplars = self._exemplars(before)
        same = _changed(base, change)
        seen = [shown or base for shown in exemplars.get(base, ())]
        if same in seen:
            return Inflected(same)
        if any(len(forms) > 1 for forms in exemplars.values()):  # the place has several cases, so the slot decides
            return self._as_in_slot(base, same)
        if seen:
            return Inflected(seen[0])
        if not any(shown for forms in exemplars.values() for shown in forms):
            return self._as_in_slot(base, same) if any(change) else self._uninflected(base, len(exemplars))
        return self._by_analogy(base, exemplars)

    def _as_in_slot(self, base: str, form: str) -> Inflected:
        if form == base or (form and self._is_word(form, base)):
            return Inflected(form)
        return Inflected(base, (Risk(_NO_FORM, f"no form of {base} is known for this place"),))

    def _uninflected(self, base: str, exemplars: int) -> Inflected:
        """A few values that stayed as they were may only be of a sort that never changes."""
        changing = sum(any(forms) for forms in self._attested.values()) / len(self._attested)
        risk = _NO_FORM * changing * (1 - changing) ** exemplars
        return Inflected(base, (Risk(risk, f"{base} may need another form in this place"),))

    def _by_analogy(self, base: str, exemplars: dict[str, Counter[str]]) -> Inflected:
        """The forms that exemplars suggest, each weighed by how much of the value's end its exemplar shares."""
        likeness: dict[str, int] = {}
        is_irregular = any(
            shown and len(change_of(base, shown)[0]) > _LONGEST_LOST for shown in self._attested.get(base, ())
        )
        for other, forms in exemplars.items():
            for shown in forms:
                form = _changed(base, change_of(other, shown or other))
                shared = shared_start(fold(base)[::-1], fold(other)[::-1])
                if form and (shared if form == base else self._is_word(form, base)):
                    likeness[form] = max(shared, likeness.get(form, 0))
        best = sorted(form for form in likeness if likeness[form] == max(likeness.values()))
        if len(best) == 1 and likeness[best[0]] > 0 and (best[0] != base or likeness[base] > 1) and not is_irregular:
            return Inflected(best[0], (Risk(_ANALOGY, f"'{best[0]}' is formed as other values were"),))
        return Inflected(best[0] if best else base, (Risk(_NO_FORM, f"no form of {base} is known for this place"),))

    def _is_word(self, form: str, base: str) -> bool:
        if form in self._attested.get(base, ()):
            return True
        pairs = zip(form.split(), base.split(), strict=False)
        return all(word == plain or self._dictionary.has_form(word, plain) for word, plain in pairs)

    def _list_exemplars(self, before: str) -> dict[str, Counter[str]]:
        """The forms of a place, and of those that inflect some value as it does and none otherwise."""
        here = self._shown.get(before, {})
        exemplars = dict(here)
        for _, there in sorted(self._shown.items()):
            shared = here.keys() & there.keys()
            is_alike = all(here[base].keys() == there[base].keys() for base in shared)
            if is_alike and any(any(here[base]) for base in shared):
                exemplars = there | exemplars
        return exemplars


class Forms:
    """A summed table of uses, read a field at a time."""

    def __init__(self, table: pa.Table, dictionary: Dictionary) -> None:
        self._table, self._dictionary = table, dictionary
        starts = run_starts(table.select(["field"])).tolist()
        names = table["field"].take(pa.array(starts, pa.int64())).to_pylist()
        self._rows = dict(zip(names, zip(starts, [*starts[1:], table.num_rows], strict=False), strict=True))
        self.of = functools.cache(self._read)

    def _read(self, field: str) -> FieldForms:
        return FieldForms(self._uses(field), self._dictionary)

    def _uses(self, field: str) -> Iterator[tuple[Use, int]]:
        start, stop = self._rows.get(field, (0, 0))
        for *use, count in zip(*self._table.slice(start, stop - start).to_pydict().values(), strict=True):
            yield Use(*use), count


def governor(left: str, lead: str) -> str:
    """The word directly before a value."""
    return lead.lower().split()[-1] if lead.strip() else left


def _changed(base: str, change: tuple[str, str]) -> str:
    """The base with another ending; empty if it does not end as the change requires."""
    lost, added = change
    return base[: len(base) - len(lost)] + added if base.endswith(lost) and len(base) > len(lost) else ""
