"""What one text adds to the counts: its cases for the model of evidence, and the forms that it gives its values."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from distgen.learning.evidence import Case
from distgen.meaning.values import ACT, Value
from distgen.systems.sentences import units
from distgen.systems.sentences.forms import Use
from distgen.systems.sentences.leads import split_gap, with_leads
from distgen.systems.sentences.learning.reading import NO_FACT, Piece, Reader, Reading
from distgen.systems.sentences.rules import Form, PartKind
from distgen.systems.sentences.style import Style
from distgen.systems.sentences.traits import KIND, NO, OPENS, SIGN, UNSIGNED, YES, TraitReader, trait
from distgen.systems.sentences.units import UnitNamer, owners_of, scope, unit
from distgen.values.document import Document
from distgen.values.glossary import Glossary


class Observer:
    """Collects the cases and uses of some texts."""

    def __init__(self, glossary: Glossary, style: Style) -> None:
        self._glossary, self._style = glossary, style
        self._reader, self._traits = Reader(glossary, style), TraitReader(glossary, style)
        self._namer = UnitNamer(style, glossary.tokenizer.unsegmented)
        self.uses = Counter[Use]()

    def cases(self, document: Document, readings: Sequence[Reading]) -> Iterator[Case]:
        """The cases of a text. Its uses are noted on the way."""
        values = document.values[: len(document.facts)]
        viewpoints = {} if document.is_triples else _viewpoints(values)
        outcomes = {record: self._traits.of_record(values, record) for record in set(viewpoints.values())}
        about, everything = defaultdict[int, set[str]](set), set[str]()
        for number, reading in enumerate(readings):
            pieces = self._with_leads(reading)
            named = self._namer.of_words([piece.part for piece in pieces], opens_sentence=True)
            words = {name for names in named for name in names if units.sort_of(name) != units.PAIR}
            everything.update(*named, (unit(units.WORD, piece.part.key) for piece in reading.pieces))
            yield Case(units.POSITIONS, words, {OPENS: NO if number else YES})
            if document.is_triples:
                yield from self._triple_cases(document, reading, words)
            else:
                records = [self._record_of(document, piece) for piece in pieces]
                default = document.values[reading.whole[0]].record if reading.whole else next(iter(viewpoints))
                for record, names in zip(owners_of(records, default), named, strict=True):
                    about[viewpoints[record]].update(names)
            for position, piece in enumerate(pieces):
                if piece.part.is_slot:
                    if document.is_triples:
                        row = self._subject_kind(document, piece)
                    else:
                        row = outcomes[viewpoints[document.values[piece.part.node].record]]
                    yield from self._slot_cases(document, pieces, position, row)
        yield Case(units.TEXTS, everything, {})
        for record, row in outcomes.items():
            yield Case(units.ABOUT, about[record], row)
        slotted = {piece.part.node for reading in readings for piece in reading.pieces if piece.part.is_slot}
        for number, value in enumerate(values if not document.is_triples else ()):
            if number not in slotted and value.is_literal and not value.items and self._glossary.kind(value).is_stated:
                own = self._traits.of_wording(value.kind, value.name, self._glossary.in_slot(value), value.amount)
                yield Case(scope(units.SLOT, value.kind), (), outcomes[viewpoints[value.record]] | own)

    def _with_leads(self, reading: Reading) -> list[Piece]:
        parts = with_leads([piece.part for piece in reading.pieces], self._style)
        return [reading.pieces[position]._replace(part=part) for position, part in parts]

    def _record_of(self, document: Document, piece: Piece) -> int | None:
        return document.values[piece.part.node].record if piece.part.is_slot else None

    def _subject_kind(self, document: Document, piece: Piece) -> dict[str, str]:
        """The words beside an object may go by the kind of its subject."""
        if piece.fact == NO_FACT:
            return {}
        subject = document.facts[piece.fact].subject
        return {KIND: self._traits.of_subject(document.values, document.facts, subject)[KIND]}

    def _triple_cases(self, document: Document, reading: Reading, words: set[str]) -> Iterator[Case]:
        facts = [document.facts[number] for number in reading.facts]
        for fact in facts:
            outcomes = self._traits.of_triple(document.values, document.facts, fact)
            yield Case(scope(units.ABOUT, fact.predicate), words, outcomes)
        unnamed = {fact.subject for fact in facts} - {piece.part.node for piece in reading.pieces}
        first = reading.pieces[0].part
        if len(unnamed) == 1 and first.kind is PartKind.WORD and first.key in self._style.syntax.pronouns:
            outcomes = self._traits.of_subject(document.values, document.facts, unnamed.pop())
            yield Case(units.PRONOUNS, [unit(units.FIRST, first.key)], outcomes)

    def _slot_cases(
        self, document: Document, pieces: Sequence[Piece], position: int, row: dict[str, str]
    ) -> Iterator[Case]:
        """A case for the slot's value, or for each item of its list."""
        slot, value = pieces[position].part, document.values[pieces[position].part.node]
        _, left, right = neighbours = self._namer.neighbours([piece.part for piece in pieces], position)
        leads = self._style.leads.get(slot.text, ())
        for number, (mention, gap) in enumerate(pieces[position].items):
            base, shown = self._reader.base(document, mention), self._reader.shown(document, mention)
            form = Form(lead=split_gap(gap, leads)[1]) if number else slot.form
            own = self._traits.of_wording(slot.text, mention.item or value.name, base, value.amount)
            if leads:
                yield Case(scope(units.ITEM, slot.text), [self._namer.of_lead(form)], own)
            if not number:
                names = self._namer.of_slot(neighbours)
                if shown:
                    names.append(self._namer.of_ending(form))
                if form.last:
                    names.append(unit(units.JOINT, form.last))
                signed = {trait(SIGN, slot.text): UNSIGNED} if form.lost_start == "-" else {}
                yield Case(scope(units.SLOT, slot.text), names, row | own | signed)
            if value.amount is None:
                self.uses[Use(slot.text, left, right, form.lead, form.lost_start, base, shown)] += 1
            else:
                self._note_number(slot.text, left, value, document.text[mention.start : mention.stop])

    def _note_number(self, field: str, left: str, value: Value, written: str) -> None:
        """Count the number, and each of its field's renderings that could have given it."""
        renderings = [""]
        for number, usage in enumerate(self._glossary.kind(value).usages):
            if (usage.rendering.write(value.name) or "").lstrip("-").lower() == written.lstrip("-").lower():
                renderings.append(str(number))
        self.uses.update(Use(field, left, "", "", "", rendering, "") for rendering in renderings)


def _viewpoints(values: Sequence[Value]) -> dict[int, int]:
    """For each record, the one whose case has its words. Records of different types share a case; acts do not."""
    roles = {value.record: value.role for value in values}
    alike = Counter(roles.values())
    if any(value.kind == ACT for value in values):
        return {record: record for record in roles}
    single = [record for record, role in roles.items() if alike[role] == 1]
    return {record: single[0] if record in single else record for record in roles}
