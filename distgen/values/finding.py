"""Where a text states the values of its meaning."""

import functools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

from anyascii import anyascii

from distgen.meaning.values import Value
from distgen.text.numbers import exchange_separators, read_number
from distgen.values.dictionary import dictionary
from distgen.values.folding import fold
from distgen.values.glossary import Glossary, Wording
from distgen.values.matcher import Context, Passage, Span, is_free, key_of, pattern_of
from distgen.values.renderings.lists import Joining, find_run

_SHORTEST_STEM, _LONGEST_LOST, _LONGEST_ENDING = 3, 2, 4  # letters, in an inflected name
_SAID_AGAIN = 0.1  # the odds that a text states a value twice
_SHORT = 2  # letters of a wording that must have its own case, since it is likely to be a word as well


class Mention(NamedTuple):
    start: int
    stop: int
    value: int  # its place among the meaning's
    wording: str = ""  # as it would be written within a sentence
    is_learned: bool = False  # its words are for this value alone, and no other can be put in their place
    tolerance: float = 0.0  # how far a number said here may be from its field's
    lost: tuple[str, str] = ("", "")  # what the text lacks of the wording's start and end: a sign, a word, an ending
    joining: Joining | None = None  # of a list
    is_inflected: bool = False  # the text has another form of the wording
    items: tuple["Mention", ...] = ()  # of a list, in the order of the text
    item: str = ""  # the item of a list that it states
    continues_list: bool = False  # it follows another item of its list
    rival: int = -1  # another value that is worded alike
    doubt: float = 0.0  # the probability that the rival is meant


class Finder:
    """While training `explores`, a value may touch any letters; afterwards, only those that its kind was met with."""

    def __init__(self, glossary: Glossary, explores: bool = False) -> None:
        self._glossary, self._known, self._explores = glossary, glossary.known, explores
        self._inflects = glossary.known.accounts is not None  # a name in a logical form may have any short ending
        self._dictionary = dictionary(self._known.language if self._known.is_for_sentences else "")

    def find(self, values: Sequence[Value], passage: Passage) -> list[Mention]:
        """From left to right. Longer wordings come first, and values worded alike go by the words beside them."""
        rivals: dict[Span, list[Mention]] = {}
        amounts, found = self.amounts(passage), dict[tuple[str, str], list[Mention]]()
        for number, value in ((number, value) for number, value in enumerate(values) if value.is_literal):
            if value.items or value.identity not in found:
                found[value.identity] = (
                    self._of_list(value, passage) if value.items else self._of_value(value, passage, amounts)
                )
            for mention in found[value.identity]:
                rivals.setdefault(Span(*mention[:2]), []).append(mention._replace(value=number))
        for span, mentions in self._by_context(values, passage, amounts):
            rivals[span] = mentions
        taken, kept = set[int](), []
        for span in sorted(rivals, key=lambda span: (span.start - span.stop, span.start)):
            if is_free(span, taken):
                taken.update(range(*span))
                kept += [rivals[span]] * bool(rivals[span])
        return sorted(self._settle(kept, values, passage))

    def amounts(self, passage: Passage) -> dict[Span, float]:
        """The text's numbers."""
        commas = self._glossary.tokenizer.decimal_comma
        found = (
            (span, _amount(atom, commas))
            for span, atom in zip(passage.spans, passage.atoms, strict=True)
            if atom[-1].isdigit()
        )
        return {Span(*span): amount for span, amount in found if amount == amount}

    def _of_list(self, value: Value, passage: Passage) -> list[Mention]:
        """Items that stand apart are said all the same, but leave no place for another list."""
        items = (value._replace(name=item, items=()) for item in dict.fromkeys(value.items))
        found = [[own._replace(item=item.name) for own in self._of_value(item, passage, {})] for item in items]
        if not all(found):
            return []
        regular = [[Span(*mention[:2]) for mention in own if not mention.is_learned] for own in found]
        if len(found) > 1 and (run := find_run(regular, passage)):
            spans, joining = run
            by_span = {mention[:2]: mention for own in found for mention in own}
            start, stop = spans[0].start, spans[-1].stop
            parts = tuple(by_span[span] for span in spans)
            return [Mention(start, stop, 0, passage.text[start:stop], joining=joining, items=parts)]
        return [mention._replace(is_learned=True) for own in found for mention in own]

    def _of_value(self, value: Value, passage: Passage, amounts: dict[Span, float]) -> list[Mention]:
        wordings, found = self._glossary.wordings(value.kind, value.name), dict[Span, Mention]()
        exact: set[Span] = set()
        for wording in wordings:
            for span in passage.find(wording.pattern):
                shown = passage.text[span.start : span.stop]
                if shown == wording.text or (shown[1:] == wording.text[1:] and passage.opens_sentence(span.start)):
                    if span not in exact:
                        found[span] = Mention(*span, 0, wording.text, wording.is_learned)
                    exact.add(span)
                elif len(shown) > _SHORT or self._explores or not shown.isalpha():
                    found.setdefault(span, Mention(*span, 0, shown, wording.is_learned))
        for span, amount in amounts.items():
            if amount == value.amount and span not in found and self._glossary.kind(value).is_stated:
                found[span] = Mention(*span, 0, passage.text[span.start : span.stop])
        fitting = [own for span, own in found.items() if self._may_touch(value, passage.touching(span), "")]
        if any(own[:2] in exact and not own.is_learned for own in fitting) and value.name != value.name.lower():
            fitting = [own for own in fitting if own[:2] in exact or not own.wording.islower()]
        if self._dictionary.exists and value.amount is None:
            fitting = self._with_inflected(fitting, [own for own in wordings if not own.is_learned], passage)
        return fitting or [mention for own in wordings for mention in self._altered(value, own, passage)]

    def _with_inflected(self, found: list[Mention], regular: Sequence[Wording], passage: Passage) -> list[Mention]:
        """Once a value is found as it is, only a name is looked for further, and only in the dictionary's forms."""
        if all(mention.is_learned for mention in found):
            is_form = self._dictionary.may_be_form
            return [mention for wording in regular for mention in self._inflected(wording, passage, is_form)] or found
        mentions = {mention[:2]: mention for mention in found}
        for name in (wording for wording in regular if wording.text.istitle()):
            for mention in self._inflected(name, passage, self._is_listed_name):
                mentions.setdefault(mention[:2], mention)
        return list(mentions.values())

    def _is_listed_name(self, form: str, name: str) -> bool:
        return form.istitle() and self._dictionary.may_be_form(form, name) and self._dictionary.has_form(form, name)

    def _inflected(self, wording: Wording, passage: Passage, is_form: Callable[[str, str], bool]) -> Iterator[Mention]:
        """Where each word of a wording stands in some form, as "Zielona Góra" does in "Zielonej Góry"."""
        own = Passage(wording.text)
        words = [wording.text[start:stop] for start, stop in own.spans]
        for first in range(len(passage.atoms) - len(words) + 1) if words else ():
            if passage.atoms[first][0] != own.atoms[0][0]:
                continue
            spans = passage.spans[first : first + len(words)]
            forms = (passage.text[start:stop] for start, stop in spans)
            pairs = zip(forms, words, strict=True)
            is_alike = all(fold(form) == fold(word) or is_form(form, word) for form, word in pairs)
            if is_alike and passage.atoms[first : first + len(words)] != own.atoms:
                yield Mention(spans[0][0], spans[-1][1], 0, wording.text, is_inflected=True)

    def _altered(self, value: Value, wording: Wording, passage: Passage) -> Iterator[Mention]:
        """Without its sign, without its first word, or with another ending."""
        kind, key, text = self._glossary.kind(value), wording.pattern.key, wording.text
        if (
            wording.is_learned
            or not key
            or not (self._explores or self._inflects or kind.affixes or kind.merged or "|" in kind.signs)
        ):
            return
        first, _, rest = text.partition(" ")
        if key[0][0] == "-" and (self._explores or "|" in kind.signs):
            for span in passage.find(pattern_of(text[1:])):
                yield Mention(*span, 0, text, lost=("-", ""))
        elif (
            rest[:1].isupper()
            and first.isalpha()
            and ((self._explores and len(first) <= 3) or first.lower() in kind.merged)
        ):
            for span in passage.find(pattern_of(rest)):
                yield Mention(*span, 0, text, lost=(f"{first.lower()} ", ""))
        if self._known.is_for_sentences:
            return
        if key[-1].isalpha() and len(anyascii(key[-1])) >= _SHORTEST_STEM and not wording.pattern.after:
            stem = max(min(_SHORTEST_STEM, len(key[-1])), len(key[-1]) - _LONGEST_LOST)
            for span, lost in passage.find_inflected(key, stem, _LONGEST_ENDING):
                if self._may_touch(value, passage.touching(span), lost):
                    yield Mention(*span, 0, text, lost=("", text[len(text) - len(lost) :]))

    def _may_touch(self, value: Value, touching: tuple[str, str], lost: str) -> bool:
        if self._dictionary.exists and touching[1].isalpha() and value.name[-1].isalpha():
            return False  # the whole word is a form of the value, or another word
        affix = [touching[0], lost, touching[1]]
        is_ending = (
            self._inflects and not touching[0] and touching[1].isalpha() and len(touching[1]) <= 2 < len(value.name) - 1
        )
        return self._explores or not any(affix) or is_ending or affix in self._glossary.kind(value).affixes

    def _by_context(
        self, values: Sequence[Value], passage: Passage, amounts: dict[Span, float]
    ) -> Iterator[tuple[Span, list[Mention]]]:
        """Numbers in places where training found one field said, or none."""
        for span, amount in amounts.items() if self._known.numbers or self._known.fixed else ():
            context, shown = passage.context(*span), passage.text[span.start : span.stop]
            kind, tolerance = self._known.numbers.get(context, (None, 0.0))
            if kind == "" or (passage.folded[span.start : span.stop], *context) in self._known.fixed:
                yield span, []
            elif kind:
                gaps = [
                    (abs(v.amount - amount), n) for n, v in enumerate(values) if v.kind == kind and v.amount is not None
                ]
                if (tolerance and gaps and min(gaps)[0] <= tolerance) or [gap for gap, _ in gaps].count(0) == 1:
                    yield span, [Mention(*span, min(gaps)[1], shown, tolerance=tolerance)]

    def _settle(self, kept: list[list[Mention]], values: Sequence[Value], passage: Passage) -> list[Mention]:
        """One owner for each span: the likeliest first, and each value once before any has a second."""
        settled = [own[0] for own in kept if len(own) == 1]
        options = [
            (-self._fit(values[mention.value], passage.context(*mention[:2])), mention)
            for own in kept
            for mention in own * (len(own) > 1)
        ]
        while options:
            owners = [mention.value for mention in settled]
            _, best = min(options, key=lambda option: (owners.count(option[1].value), option[0], option[1][:3]))
            settled.append(self._with_rival(best, options, values, owners))
            options = [own for own in options if own[1].start != best.start]
        return settled

    def _with_rival(
        self, best: Mention, options: Sequence[tuple[float, Mention]], values: Sequence[Value], owners: Sequence[int]
    ) -> Mention:
        """Note the other field that the words beside a mention suit best. `options` come with their costs."""
        costs = {mention.value: cost for cost, mention in options if mention.start == best.start}
        rivals = [value for value in costs if values[value].kind != values[best.value].kind]
        if not rivals:
            return best
        rival = min(rivals, key=costs.__getitem__)
        odds = math.exp(costs[best.value] - costs[rival]) * (_SAID_AGAIN if rival in owners else 1)
        return best._replace(rival=rival, doubt=odds / (1 + odds))

    def _fit(self, value: Value, context: Context) -> float:
        """The log probability of these neighbours. A derived number is stated far less often than a field."""
        kind = self._glossary.kind(value)
        rarity = 0.0 if value.kind in self._known.kinds or not kind.count else math.log(kind.said / kind.count)
        sides = zip(kind.neighbours, map(neighbour_class, context), strict=True)
        return rarity + sum(
            math.log((counts.get(atom, 0) + 0.1) / (sum(counts.values()) + 1)) for counts, atom in sides
        )


def neighbour_class(atom: str) -> str:
    return "0" if atom[-1:].isdigit() else atom


def mention_key(mention: Mention, passage: Passage) -> tuple[str, ...]:
    return key_of(passage.text[mention.start : mention.stop])


@functools.lru_cache(maxsize=65536)
def _amount(atom: str, has_commas: bool) -> float:
    """By the corpus's decimal mark, or else by the only one that fits."""
    usual, other = (exchange_separators(atom), atom) if has_commas else (atom, exchange_separators(atom))
    return amount if (amount := read_number(usual)) == amount else read_number(other)
