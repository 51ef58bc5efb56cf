"""Filling a slot: each value or item gets its wording, lead and ending, and the words beside it agree with it."""

import functools
from collections.abc import Sequence
from typing import NamedTuple

from distgen.meaning.values import Value
from distgen.systems.sentences import traits, units
from distgen.systems.sentences.alternations import Agreed, Alternator
from distgen.systems.sentences.forms import Forms, change_of, governor
from distgen.systems.sentences.rules import Form, Part, PartKind, Risk, cost_of
from distgen.systems.sentences.traits import field_label
from distgen.systems.sentences.units import Neighbours
from distgen.systems.sentences.writing.content import Content
from distgen.systems.sentences.writing.judging import Filler, Judge, Risks
from distgen.systems.sentences.writing.wordings import Wordings
from distgen.values.dictionary import dictionary
from distgen.values.matcher import key_of
from distgen.values.renderings.lists import Joining

_OTHER_LEAD = 0.02  # the risk of a lead that the value had only in other places
_TWO_LEADS = 0.25  # and if it had two of this place's leads, as a German noun has one for each case
_OTHER_FORM = 0.01  # of a neighbour's other form, which the rest of the sentence may have to agree with
_UNSURE = 0.5  # of a word whose form training does not show, and of a value that cannot be written as the slot's was
_FIRST_OF_ITS_KIND = 0.3  # of a first zero, negative number or singular
_FEWEST_ALIKE = 4  # values that all end in one letter, as plurals do, for one with another end to be a first
_SHORTEST_NOUN = 4  # letters; a shorter word after a number is likely to be a unit's symbol, which has no plural


class Filled(NamedTuple):
    text: str
    risks: Risks
    left: str = ""  # another form of the word before the slot, if the value calls for one
    right: str = ""


class Filling:
    """Fills slots with the values of one input."""

    def __init__(
        self, content: Content, judge: Judge, forms: Forms, wordings: Wordings, alternator: Alternator
    ) -> None:
        self._content, self._judge, self._forms, self._wordings = content, judge, forms, wordings
        self._alternator, self._style, self._namer = alternator, content.corpus.style, judge.namer
        self.fill = functools.cache(self._fill)
        self._filler = functools.cache(self._make_filler)
        self._judged = functools.cache(self._judge_unit)

    def _fill(
        self, field: str, form: Form, value: Value, between: Neighbours, left: Part | None, right: Part | None
    ) -> Filled:
        """A slot of this field and form between two keys. A part is None at the edge of a sentence or phrase."""
        if form.pattern and (written := self._wordings.by_pattern(value, form.pattern)):
            return Filled(written, {})
        names = list(dict.fromkeys(value.items)) or [value.name]
        risks: Risks = {}
        items = [self._item(field, form, value, name, between, name is names[0], risks) for name in names]
        text = self._joined(field, form, value, items, risks)

        before = after = Agreed("", True)
        if left and left.kind is PartKind.WORD:
            before = self._alternator.before(left.text, text)
        if right and right.kind is PartKind.WORD:
            after = self._alternator.after(right.text, items[-1], value.amount)
        for side, part, agreed in (("before", left, before), ("after", right, after)):
            if part and not agreed.is_sure:
                risks[side] = Risk(_UNSURE, f"training gives no evidence for '{part.text}' {side} {text}")
            elif part and agreed.form not in ("", part.text):
                risks[side] = Risk(_OTHER_FORM, f"'{part.text}' has become '{agreed.form}' {side} {text}")
        if right and after.form:
            between = between._replace(right=self._namer.key(right._replace(text=after.form)))
        for unit_name in self._namer.of_slot(between):
            merge(risks, self._judged(field, value, names[0], unit_name, form.lost_start == "-"))
        filler = self._filler(field, value, names[0], units.SLOT, form.lost_start == "-")
        self._note_firsts(filler, value, right, risks)
        self._note_other_ending(filler, [part for part in (left, right) if part], risks)
        return Filled(text, risks, before.form, after.form)

    def _item(
        self, field: str, form: Form, value: Value, name: str, between: Neighbours, is_first: bool, risks: Risks
    ) -> str:
        """One value or item with its lead and ending. Its risks are added to `risks`."""
        forms, is_entity = self._forms.of(field), self._content.is_triples
        base = self._wordings.base(value.kind, name, is_entity)
        if field in self._style.leads and value.amount is None:
            form = self._with_lead(field, form, value, name, between, is_first, risks)
        if value.amount is not None and not is_entity:
            text = self._wordings.number(value, forms, between.left)
        else:
            has_suffix = between.right[:1] in ("'", "’")  # in the place of an ending
            text, doubts = (base, ()) if has_suffix else forms.inflected(governor(between.left, form.lead), base, form)
            merge(risks, {f"form of {name}": risk for risk in doubts})
            if text != base:
                lost, added = change_of(base, text)
                ending = self._namer.of_ending(Form(lost_end=lost, added_end=added))
                merge(risks, self._judged(field, value, name, ending))
            elif is_entity:
                text = self._wordings.entity(value)
        if not text.lower().startswith(form.lost_start):
            risks[f"start of {name}"] = Risk(0.9, f"{text} does not begin with '{form.lost_start.strip()}'")
            return form.lead + text
        text = text[len(form.lost_start) :]
        return self._led(form.lead, text, risks)

    def _with_lead(
        self, field: str, form: Form, value: Value, name: str, between: Neighbours, is_first: bool, risks: Risks
    ) -> Form:
        """The form with the lead that this value had in this place, or else with the safest of the place's leads."""
        forms, (_, left, right) = self._forms.of(field), between
        base = self._wordings.base(value.kind, name, self._content.is_triples)
        is_own = value.items or self._content.is_triples or self._content.corpus.glossary.kind(value).is_list
        if (is_first and forms.is_fixed(left, right, form.lead)) or not (forms.has_place(left) or is_own):
            return form
        options = [
            form._replace(lead=lead, lost_start=lost)
            for lead, lost in forms.leads(left, base)
            if base.lower().startswith(lost)
        ]
        if options and forms.had_lead(left, base, options[0]):
            return form if is_first and forms.had_lead(left, base, form) and not is_own else options[0]
        contracted = [option for option in options if option.lost_start.strip().isalpha()]
        if len(contracted) == 1 and not forms.has_kept(left, contracted[0].lost_start):
            return contracted[0]  # as "du" has taken the "Le" of every other name here
        judged = [(option, self._lead_risks(field, value, name, option, options, left)) for option in options]
        if not judged:
            return form
        costs = [cost_of(doubts.values()) + (0.0 if option == form else _OTHER_LEAD) for option, doubts in judged]
        best, doubts = judged[costs.index(min(costs))]
        merge(risks, {f"{trait} {name}": risk for trait, risk in doubts.items()})
        safe = [option for option, doubts in judged if option.lead and option.lead != best.lead and not doubts]
        if best.lead and any(not self._alternator.are_alternants(option.lead, best.lead) for option in safe):
            risks[f"lead of {name}"] = Risk(_TWO_LEADS, f"training has several words before {base}, and none here")
        elif best != form:
            risks[f"lead of {name}"] = Risk(_OTHER_LEAD, f"training has '{best.lead.strip()}' for {base} elsewhere")
        return best

    def _lead_risks(self, field: str, value: Value, name: str, form: Form, options: Sequence[Form], left: str) -> Risks:
        """The other leads of a place are a lead's rivals. A place that has none may only have met too few values."""
        unit, filler = self._namer.of_lead(form), self._filler(field, value, name, units.ITEM, False)
        others = (other for other in options if not self._alternator.are_alternants(other.lead, form.lead))
        if rivals := tuple(sorted({self._namer.of_lead(other) for other in others} - {unit})):
            return self._judge.of_slot(filler, unit, rivals)
        share = 1 / max(1, self._forms.of(field).values_at(left))
        risks = self._judge.of_slot(filler, unit)
        return {trait: risk._replace(probability=share * risk.probability) for trait, risk in risks.items()}

    def _led(self, lead: str, text: str, risks: Risks) -> str:
        """A text after a lead or a joint, whose last word takes the form that the text's first sound calls for."""
        head, space, word = lead.rstrip(" ").rpartition(" ")
        if not word:
            return lead + text
        if key_of(text)[:1] == (word,) and text[0].isupper() and " " in text:  # the name has its own article
            return head + space + text
        agreed = self._alternator.before(word, text)
        if not agreed.is_sure:
            risks[f"sound of {text}"] = Risk(_UNSURE, f"training gives no evidence for '{word}' before {text}")
        if agreed.form == word:
            return lead + text
        return head + space + agreed.form + ("" if agreed.form[-1] in "'’" else " ") + text

    def _joined(self, field: str, form: Form, value: Value, items: Sequence[str], risks: Risks) -> str:
        if len(items) == 1:
            return items[0]
        usual = Joining(*self._style.joints.get(field, self._content.corpus.glossary.kind(value).joining))
        joining = Joining(form.between or usual.between, form.last) if form.last else usual
        if form.last:
            merge(risks, self._judge.of_joint(field, form.last))
        elif not any(map(str.isalpha, usual.last)) and field not in self._style.joints:
            risks["joint"] = Risk(_UNSURE, f"no training text joins several values of {field_label(field)}")
        *first, last = joining.joints(len(items))
        text = "".join(item + joint for item, joint in zip(items, first, strict=False)) + items[-2]
        return text + self._led(last, items[-1], risks)

    def _note_firsts(self, filler: Filler, value: Value, right: Part | None, risks: Risks) -> None:
        """Cases that no training text shows: a first zero or minus sign, or a first number form before a word."""
        label, is_word = field_label(filler.field), right and right.kind is PartKind.WORD and right.text.isalpha()
        if value.amount is not None and value.amount <= 0 and filler.is_first_of(traits.SIGN):
            kind = "zero" if value.amount == 0 else "written with a minus sign"
            risks["first sign"] = Risk(_FIRST_OF_ITS_KIND, f"no training text has a {label} that is {kind}")
        if not (right and is_word and right.space):
            return
        if len(right.text) >= _SHORTEST_NOUN and filler.is_first_of(traits.PLURAL):
            reason = f"training gives no evidence for '{right.text}' after {value.name}"
            risks["first number form"] = Risk(_FIRST_OF_ITS_KIND, reason)

    def _note_other_ending(self, filler: Filler, neighbours: Sequence[Part], risks: Risks) -> None:
        """A first value that ends otherwise than all others may be a singular among plurals."""
        end_alike = len(filler.seen(traits.LAST_LETTER)) == 1 and len(filler.seen(traits.VALUE)) >= _FEWEST_ALIKE
        if not (end_alike and filler.wording[:1].islower() and filler.is_first_of(traits.LAST_LETTER)):
            return
        for part in neighbours:
            if part.kind is PartKind.WORD and part.text.isalpha() and self._has_forms(part.key):
                reason = f"training gives no evidence for '{part.text}' beside {filler.wording}"
                risks["first number form"] = Risk(_FIRST_OF_ITS_KIND, reason)

    def _has_forms(self, word: str) -> bool:
        """Whether a word is inflected, so that it may agree with a value: "kettles were"."""
        return dictionary(self._content.corpus.glossary.known.language).lemma(word) not in (None, word)

    def _make_filler(self, field: str, value: Value, name: str, sort: str, is_unsigned: bool) -> Filler:
        content = self._content
        base = self._wordings.base(value.kind, name, content.is_triples)
        outcomes = {} if content.is_triples or sort == units.ITEM else dict(content.outcomes(~value.record))
        for fact in content.facts if content.is_triples and sort == units.SLOT else ():
            if fact.predicate == field and content.values[fact.value] == value:
                outcomes[traits.KIND] = content.subject_outcomes(fact.subject)[traits.KIND]
        outcomes |= content.corpus.traits.of_wording(field, name, base, value.amount)
        if is_unsigned:
            outcomes[traits.trait(traits.SIGN, field)] = traits.UNSIGNED
        return self._judge.filler(field, base, outcomes, sort)

    def _judge_unit(self, field: str, value: Value, name: str, unit: str, is_unsigned: bool = False) -> Risks:
        return self._judge.of_slot(self._filler(field, value, name, units.SLOT, is_unsigned), unit)


def merge(risks: Risks, further: Risks) -> None:
    """Keep the larger risk under each key."""
    for key, risk in further.items():
        if key not in risks or risk.probability > risks[key].probability:
            risks[key] = risk
