"""From a document to its sentence rules, and to what it shows of the corpus's discourse."""

import itertools
from collections import Counter
from collections.abc import Container, Iterator, Sequence

from distgen.meaning.values import ACT
from distgen.systems.sentences.discourse import LATER, Discourse, order_key
from distgen.systems.sentences.learning.abstracting import Abstracter
from distgen.systems.sentences.learning.acts import joined, with_acts, with_boilerplate, with_whole_lists
from distgen.systems.sentences.learning.contexts import Contexts
from distgen.systems.sentences.learning.cues import Cues
from distgen.systems.sentences.learning.cuts import Cutter, Variant
from distgen.systems.sentences.learning.reading import Reader, Reading, facts_of, keys_of
from distgen.systems.sentences.learning.syntax import subject_end
from distgen.systems.sentences.rules import (
    ATTESTED,
    COMPOSED,
    CORRECTION,
    EDGE,
    SENTENCE,
    History,
    Risk,
    SentenceRule,
    fact_hash,
    row_hash,
    symbol_of,
)
from distgen.systems.sentences.style import Style
from distgen.text.tokenizer import ends_sentence
from distgen.values.document import Document
from distgen.values.glossary import Glossary, stable_hash

_CUT_WEIGHT = 0.25  # of a sentence that was cut from another; a power of two, so that sums are exact
_MOST_VERBATIM = 12  # facts of a text that serves for its own meaning alone
_CUT_SENTENCES, _CUT_EACH = 5000, 100  # in all, and of each field; further sentences add few new rules
_PADDING = Risk(0.3, "the sentence goes on after its last fact, in words that the data does not explain")
_UNCUED = 0.05  # the risk that a sentence does not say a mark such as `dontcare`, which no word is a cue of


class Extractor:
    def __init__(
        self, glossary: Glossary, style: Style, contexts: Contexts, cues: Cues, corrected: Container[str]
    ) -> None:
        """`corrected` has the places of the rows that a user has corrected."""
        self._glossary, self._style, self._contexts, self._cues = glossary, style, contexts, cues
        self._reader, self._abstracter = Reader(glossary, style), Abstracter(glossary, style, contexts, cues)
        self._corrected = corrected

    def read(self, document: Document, aligned: Sequence[int]) -> list[Reading]:
        """The document's sentences, each with all the facts that it says."""
        readings = self._reader.read(document, aligned)
        if document.is_triples or not readings:
            return readings
        readings = with_whole_lists(document, readings)
        readings = with_acts(document, self._cues.placed(document, readings), self._cues, self._style)
        if not any(reading.facts for reading in readings) and len(document.facts) <= _MOST_VERBATIM:
            return [_verbatim(document, readings)]
        return with_boilerplate(readings, lambda reading: self._contexts.is_boilerplate(keys_of(reading.pieces)))

    def rules(self, document: Document, readings: Sequence[Reading]) -> Iterator[tuple[SentenceRule, History]]:
        said = {fact for reading in readings for fact in reading.facts}
        used = [number for number in range(len(document.facts)) if self._is_used(document, number)]
        unfound = frozenset(document.facts[number].predicate for number in used if number not in said) - {ACT}
        row = row_hash((document.facts[number] for number in used), document.values)
        before: Sequence[int] = ()
        for number, reading in enumerate(readings):
            reading = reading._replace(ending=self._ending(reading.ending, is_last=number == len(readings) - 1))
            after = frozenset(document.facts[fact].predicate for fact in before if not document.is_triples)
            for variant in self._variants(document, reading):
                found = self._abstracter.rule(document, reading, variant)
                if found is None or any(piece.is_stray for piece in variant.pieces):
                    continue
                rule, mixups = found
                is_whole = variant.pieces == reading.pieces
                weight = 1.0 if is_whole else _CUT_WEIGHT
                triples = (fact_hash(document.facts[fact], document.values) for fact in facts_of(variant.pieces))
                history = History(
                    ATTESTED if is_whole else COMPOSED,
                    weight,
                    weight * self._opening_share(variant, is_first=not before),
                    document.place,
                    seen=frozenset(triples if document.is_triples else [row]),
                    risks=tuple(self._risks(document, reading, variant)),
                    mixups=tuple(mixups),
                    unfound=unfound,
                    after=after if variant.is_head else frozenset(),
                    priority=CORRECTION if is_whole and document.place in self._corrected else 0,
                )
                yield rule, history
                for general in self._abstracter.for_any_field(document, reading, rule, variant):
                    fields = frozenset(stable_hash(fact.predicate) for fact in rule.facts[-1:])
                    yield general, History(history.support, weight, history.opening, document.place, fields)
            before = reading.facts or before

    def add_discourse(self, discourse: Discourse, document: Document, readings: Sequence[Reading]) -> None:
        """Count which facts the text says, how often, and in which order."""
        sentences = Counter(fact for reading in readings for fact in dict.fromkeys((*reading.whole, *reading.facts)))
        has_stray = any(piece.is_stray and piece.part.key[-1].isdigit() for r in readings for piece in r.pieces)
        first_records = {value.role: value.record for value in reversed(document.values)}
        discourse.had[""] += 1
        for number, fact in enumerate(document.facts):
            value = document.values[fact.value]
            fields = [fact.predicate, *([fact.predicate + LATER] if value.record > first_records[value.role] else [])]
            is_particular = self._glossary.kind(value).is_category or value.amount == 0
            names = ["", value.name] if is_particular and self._is_used(document, number) else [""]
            symbols = [symbol_of(field, name) for field in fields for name in names]
            discourse.had.update(symbols)
            if number in sentences:
                discourse.said.update(symbols)
            if sentences[number] > 1:
                discourse.repeated[fact.predicate] += 1
            if number not in sentences and has_stray and value.name[-1:].isdigit():
                discourse.suspected[fact.predicate] += 1
        said = [document.facts[number] for number in sentences]
        for one, other in itertools.combinations(said, 2):
            keys = [order_key(fact.predicate, document.values[fact.value].name) for fact in (one, other)]
            is_like = (
                one.subject != other.subject and document.values[one.value].role == document.values[other.value].role
            )
            if keys[0] != keys[1] and (document.is_triples or not is_like):
                discourse.before["\n".join(keys)] += 1
        for reading in readings:
            if subject_end(self._style.syntax, keys_of(reading.pieces)):
                discourse.statements.update({document.values[document.facts[f].value].role for f in reading.facts})
        for mention in document.mentions if document.is_triples else ():
            if not (mention.is_learned or mention.is_inflected):
                discourse.wordings[f"{document.values[mention.value].name}\t{mention.wording}"] += 1

    def _is_used(self, document: Document, fact: int) -> bool:
        return self._style.used_fields is None or document.facts[fact].predicate in self._style.used_fields

    def _ending(self, ending: str, is_last: bool) -> str:
        """Empty for the corpus's usual one."""
        usual = ("", self._style.last_stop, self._style.stop.rstrip(" ")) if is_last else (self._style.stop,)
        return "" if ending in usual else ending

    def _variants(self, document: Document, reading: Reading) -> list[Variant]:
        """Of a large corpus only a share is cut, which is larger for the rarer fields."""
        fields = [document.facts[fact].predicate for fact in facts_of(reading.pieces)]
        rarest = min((self._contexts.count(f"{{{field}}}") or self._contexts.sentences for field in fields), default=0)
        has_marks = any(document.facts[fact].predicate != ACT for fact in reading.whole)
        if (
            not fields
            or has_marks
            or document.draw >= max(_CUT_SENTENCES / self._contexts.sentences, _CUT_EACH / rarest)
        ):
            return [Variant(SENTENCE, reading.pieces, is_head=True)]
        keys = keys_of(reading.pieces)
        is_plain = not (reading.ending or reading.whole or any(map(ends_sentence, keys)))
        return Cutter(self._style, self._contexts, document, self._frame(document, reading), is_plain).variants(
            reading.pieces
        )

    def _frame(self, document: Document, reading: Reading) -> set[str]:
        """The words that carry a sentence's acts. Few examples do not show them, so its first words count too."""
        frame = set[str]()
        for act in reading.whole:
            cued = self._cues.frame(reading.pieces, document.values[act].name)
            frame |= {reading.pieces[position].part.key for position in cued}
            opening = keys_of(itertools.takewhile(lambda piece: not piece.is_anchor, reading.pieces))
            frame |= {key for key in opening if self._contexts.rate(key, EDGE) < 0.1}
        return frame

    def _opening_share(self, variant: Variant, is_first: bool) -> float:
        """The share of a variant's count that is evidence that it can open a text.

        A variant that begins as its sentence did opens a text if that sentence did. Of any other we know only
        whether it names its topic, and then we take the chance to be even.
        """
        if variant.is_head:
            return 1.0 if is_first else 0.0
        slots = (piece.part for piece in variant.pieces[:2] if piece.part.is_slot)
        return 0.5 if any(slot.text in self._style.syntax.topics for slot in slots) else 0.0

    def _risks(self, document: Document, reading: Reading, variant: Variant) -> Iterator[Risk]:
        if variant.risk:
            reason = "a sentence was cut" if variant.role == SENTENCE else "a phrase was joined to another sentence"
            yield Risk(round(variant.risk, 3), reason)
        kept = facts_of(variant.pieces)
        yield from (risk for fact, risk in reading.risks if fact in kept and risk.probability)
        for fact in reading.whole if len(reading.facts) > 2 else ():
            if document.facts[fact].predicate != ACT:
                yield Risk(_UNCUED, f"the words may not say {document.facts[fact].predicate}")
        if not reading.whole and self._contexts.is_padded(variant.pieces):
            yield _PADDING


def _verbatim(document: Document, readings: Sequence[Reading]) -> Reading:
    """A text in which no fact was found still serves for its own meaning, as a message does for its code."""
    whole = joined(readings)
    pieces = tuple(piece._replace(is_stray=False) for piece in whole.pieces)
    return whole._replace(pieces=pieces, whole=tuple(range(len(document.facts))))
