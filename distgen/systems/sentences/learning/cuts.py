"""Further sentences and phrases from a training sentence. Each cut has a risk, which the rule keeps.

Coordination is undone: "X is a pub and serves tea" gives "X is a pub", "It serves tea" and the predicate "serves tea".
A fact's phrase, or an aside, is dropped at the risk of the junction that results. A phrase that can be dropped from the
end is a modifier of any sentence that ends in the same words.
"""

import heapq
import itertools
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from distgen.meaning.values import ACT, SUBJECT
from distgen.systems.sentences.learning.contexts import Contexts
from distgen.systems.sentences.learning.reading import NO_FACT, Piece, Pieces, facts_of, keys_of
from distgen.systems.sentences.learning.syntax import main_verb, subject_end
from distgen.systems.sentences.rules import (
    EDGE,
    MODIFIER,
    NO_NODE,
    PREDICATE,
    SENTENCE,
    Part,
    PartKind,
    context_of,
    word,
)
from distgen.systems.sentences.style import COMMAS, Style
from distgen.text.tokenizer import ends_sentence
from distgen.values.document import Document

_MOST_VARIANTS = 30  # of one sentence
_USELESS = 0.6  # a risk beyond which a field's bare name would be as good
_REACH = 4  # words on either side of a fact's own that may be dropped with it
_TIED = 0.85  # of a word's sentences have the slot of the fact that it is aligned with, if it belongs to that fact
_TRAILING = 0.3  # of the uses of the rarer of two words are together, if they make one phrase
_RARE = 2  # uses of a word that may be an aside
_LONGEST_ASIDE = 14  # words

_UNCOORDINATED = 0.03  # the risk of a sentence that is split before a verb or a clause
_UNSURE_SPLIT = 0.25  # and before a word that is only likely to be a verb
_BETWEEN_PHRASES = 0.06  # and of one that is ended before a further phrase
_NEW_SUBJECT = 0.02  # of a name in the place of a pronoun, or the other way round
_JOINED = 0.03  # of a predicate or a modifier in another sentence
_LOOSE = 0.25  # of a modifier after other words than it was met with
_NO_VERB = 0.1  # of a cut in a sentence whose verb is not known
_MAYBE_BROKEN = 0.3  # of a cut that may leave half a clause, half a list, or a word of the fact that it drops


class Variant(NamedTuple):
    role: str
    pieces: Pieces
    risk: float = 0.0
    is_head: bool = False  # it begins where its training sentence did
    follows: str = ""
    host: int = NO_NODE  # the value that it speaks of without naming it

    def with_risk(self, *risks: float) -> "Variant":
        safe = 1 - self.risk
        for risk in risks:
            safe *= 1 - risk
        return self._replace(risk=1 - safe)


class Cutter:
    """Cuts one sentence. The words of `frame` carry its act and are never dropped."""

    def __init__(self, style: Style, contexts: Contexts, document: Document, frame: set[str], is_plain: bool) -> None:
        """A sentence that `is_plain` is one statement, which ends as statements do and carries no act."""
        self._style, self._syntax, self._contexts = style, style.syntax, contexts
        self._document, self._frame, self._is_plain = document, frame, is_plain

    def variants(self, pieces: Pieces) -> list[Variant]:
        """The sentence itself, and then what can be cut from it, the safest first."""
        found: dict[tuple[str, Pieces, str], Variant] = {}
        order = itertools.count()
        waiting = [(0.0, next(order), Variant(SENTENCE, pieces, is_head=True))]
        while waiting and len(found) < _MOST_VARIANTS:
            _, _, variant = heapq.heappop(waiting)
            key = variant.role, variant.pieces, variant.follows
            if key in found:
                continue
            found[key] = variant
            for child in self._children(variant) if variant.role == SENTENCE else ():
                if child.risk < _USELESS and child.pieces:
                    heapq.heappush(waiting, (child.risk, next(order), child))
        return list(found.values())

    def _children(self, variant: Variant) -> Iterator[Variant]:
        keys = keys_of(variant.pieces)
        if self._is_plain:
            yield from self._uncoordinated(variant, keys)
            yield from self._with_other_subjects(variant, keys)
        yield from self._shortened(variant, keys)

    def _uncoordinated(self, variant: Variant, keys: Sequence[str]) -> Iterator[Variant]:
        """Split at each coordinator that a clause or a predicate follows."""
        pieces, syntax = variant.pieces, self._syntax
        verb = subject_end(syntax, keys)
        main = verb or main_verb(syntax, keys)
        for end, start in self._coordinators(pieces, keys):
            if main is None or main >= end or not facts_of(pieces[start:]) or not facts_of(pieces[:end]):
                continue
            has_conjunction = keys[start - 1] in syntax.conjunctions
            if not (has_conjunction or verb):  # what stands before the comma may only introduce the sentence
                continue
            first = self._up_to(variant, keys, end, start)
            if subject_end(syntax, keys[start:]) or (has_conjunction and self._is_clause(keys[start:])):
                yield first.with_risk(_UNCOORDINATED)
                yield Variant(SENTENCE, _opened(pieces[start:]), variant.risk).with_risk(_UNCOORDINATED)
            elif keys[start] in syntax.verbs or (has_conjunction and self._may_be_verb(keys[start])):
                is_known = keys[start] in syntax.verbs
                yield first.with_risk(_UNCOORDINATED, 0.0 if is_known else _UNCOORDINATED)
                if verb and not (self._document.is_triples and has_inner_clause(self._style, keys[verb:end])):
                    rest = variant._replace(pieces=pieces[:verb] + pieces[start:])
                    yield rest.with_risk(_UNCOORDINATED if is_known else _UNSURE_SPLIT)

    def _coordinators(self, pieces: Pieces, keys: Sequence[str]) -> Iterator[tuple[int, int]]:
        """The spans of the runs of commas and conjunctions within the sentence, outside brackets."""
        runs = itertools.groupby(range(len(keys)), lambda n: self._syntax.is_coordinator(keys[n]))
        for is_coordinator, run in runs:
            positions = list(run)
            start, stop = positions[0], positions[-1] + 1
            is_inside = start > 0 and stop < len(keys) and not any(piece.is_anchor for piece in pieces[start:stop])
            if is_coordinator and is_inside and _is_balanced(keys[:start]):
                yield start, stop

    def _up_to(self, variant: Variant, keys: Sequence[str], end: int, start: int) -> Variant:
        """The sentence up to a coordinator. "A, B and C" without C is "A and B"."""
        pieces = variant.pieces
        earlier = [span for span in self._coordinators(pieces, keys) if span[1] < end]
        if not earlier or keys[earlier[-1][1] - 1] not in COMMAS or keys[earlier[-1][1]] not in self._syntax.verbs:
            return variant._replace(pieces=pieces[:end])
        if not (main_verb(self._syntax, keys) or end) < earlier[-1][0]:
            return variant._replace(pieces=pieces[:end])
        if keys[start - 1] not in self._syntax.conjunctions:
            return variant._replace(pieces=pieces[:end]).with_risk(_MAYBE_BROKEN)
        return variant._replace(pieces=(*pieces[: earlier[-1][0]], pieces[start - 1], *pieces[earlier[-1][1] : end]))

    def _is_clause(self, keys: Sequence[str]) -> bool:
        """Whether these keys begin as some sentence does, and have a verb before any comma."""
        main = main_verb(self._syntax, keys)
        is_simple = main is not None and not any(map(self._syntax.is_coordinator, keys[:main]))
        return is_simple and keys[0] not in self._syntax.verbs and self._contexts.count(EDGE, *keys[:2]) > 0

    def _may_be_verb(self, key: str) -> bool:
        """Whether a word is met only after conjunctions and commas, and more than once."""
        coordinators = (*self._syntax.conjunctions, *COMMAS)
        joined = sum(self._contexts.count(coordinator, key) for coordinator in coordinators)
        return key.isalpha() and joined == self._contexts.count(key) > _RARE

    def _with_other_subjects(self, variant: Variant, keys: Sequence[str]) -> Iterator[Variant]:
        """A sentence's predicate alone, and with a pronoun for its name or a name for its pronoun."""
        pieces, document = variant.pieces, self._document
        verb = subject_end(self._syntax, keys)
        if not verb or not (facts := facts_of(pieces[verb:])):
            return
        name = next((piece for piece in pieces[:verb] if piece.part.is_slot), None)
        host = NO_NODE
        if name or document.is_triples:
            host = name.part.node if name else document.facts[facts[0]].subject
        says_more = any(piece.is_anchor and piece is not name for piece in pieces[:verb])
        if says_more or any(piece.part.is_slot and piece.part.node == host for piece in pieces[verb:]):
            return
        yield Variant(PREDICATE, pieces[verb:], variant.risk, host=host).with_risk(_JOINED)
        if name:
            pronouns = self._syntax.pronouns[: 1 if document.is_triples else 3]
            subjects: list[Pieces] = [(Piece(word(pronoun, "")),) for pronoun in pronouns]
        else:
            subjects = list(self._names(host, document.facts[facts[0]].subject))
        for subject in subjects:
            yield Variant(SENTENCE, subject + pieces[verb:], variant.risk).with_risk(_NEW_SUBJECT)

    def _names(self, host: int, record: int) -> Iterator[Pieces]:
        """The name of the entity or record that a pronoun stands for, with the article that it usually has."""
        if self._document.is_triples:
            yield (Piece(Part(PartKind.SLOT, SUBJECT, "", host)),)
            return
        for number, fact in enumerate(self._document.facts):
            if fact.subject == record and fact.predicate in self._syntax.topics:
                slot = Part(PartKind.SLOT, fact.predicate, "", fact.value)
                usual = max([EDGE, *self._syntax.leads], key=lambda lead: self._opens(lead, slot.key))
                if usual == EDGE:
                    yield (Piece(slot, number),)
                else:
                    yield Piece(word(usual, "")), Piece(slot._replace(space=" "), number)

    def _opens(self, lead: str, key: str) -> int:
        return self._contexts.count(EDGE, lead, key) if lead else self._contexts.count(EDGE, key)

    def _shortened(self, variant: Variant, keys: Sequence[str]) -> Iterator[Variant]:
        """Without one fact's phrase, without an aside, or without all that follows a fact; and that as a modifier."""
        pieces = variant.pieces
        is_kept = [piece.is_anchor or key in self._frame for piece, key in zip(pieces, keys, strict=True)]
        main = main_verb(self._syntax, keys)
        for starts, stops in self._droppable(pieces, keys, is_kept):
            options = [
                (risk, stop - start, start, stop)
                for start, stop in itertools.product(starts, stops)
                if (risk := self._risk_of_dropping(pieces, keys, start, stop, main)) < _USELESS
            ]
            if not options:
                continue
            risk, _, start, stop = min(options)
            rest = pieces[:start] + pieces[stop:]
            if start and stop < len(pieces) and keys[stop] not in COMMAS and pieces[stop].part.space:
                rest = pieces[:start] + _opened(pieces[stop:], pieces[start].part.space or pieces[stop].part.space)
            yield variant._replace(pieces=rest if start else _opened(rest)).with_risk(risk)
            if stop == len(pieces) and facts_of(pieces[start:]):
                yield from self._modifiers(variant, keys, start, risk)

    def _droppable(self, pieces: Pieces, keys: Sequence[str], is_kept: Sequence[bool]) -> Iterator[tuple[range, range]]:
        """The places where a span may start and stop: around each fact, around each aside, and after each fact."""
        kept = [position for position in range(len(pieces)) if is_kept[position]]

        def around(low: int, high: int, reach: int) -> tuple[range, range]:
            left = max((position + 1 for position in kept if position < low), default=0)
            right = min((position for position in kept if position >= high), default=len(pieces))
            stop = right if right == len(pieces) else min(right, high + reach)
            return range(max(left, low - reach), low + 1), range(high, stop + 1)

        for fact in facts_of(pieces):
            own = [position for position, piece in enumerate(pieces) if piece.fact == fact]
            is_alone = all(position in own for position in kept if own[0] <= position <= own[-1])
            if is_alone and self._document.facts[fact].predicate not in self._syntax.topics:
                yield around(own[0], own[-1] + 1, _REACH)
        for left, right in itertools.pairwise([-1, *kept, len(pieces)]):
            odd = [n for n in range(left + 1, right) if pieces[n].is_stray or self._contexts.count(keys[n]) <= _RARE]
            if odd and odd[-1] - odd[0] < _LONGEST_ASIDE:
                yield around(odd[0], odd[-1] + 1, _REACH)
            is_between = set(facts_of(pieces[: left + 1])).isdisjoint(facts_of(pieces[right:]))
            if 0 <= left < len(pieces) - 1 and is_between and self._frame.isdisjoint(keys[right:]):
                yield range(left + 1, min(right, len(pieces) - 1) + 1), range(len(pieces), len(pieces) + 1)

    def _risk_of_dropping(self, pieces: Pieces, keys: Sequence[str], start: int, stop: int, main: int | None) -> float:
        """The risk of the junction, and of all else that may be wrong with the sentence without this span."""
        span, syntax = keys[start:stop], self._syntax
        if not span or len(span) == len(keys) or not _is_balanced(span) or any(map(ends_sentence, span)):
            return 1.0
        if span[0] in syntax.verbs or (main is not None and start <= main < stop):
            return 1.0
        if _is_within_word(pieces, start) or _is_within_word(pieces, stop):
            return 1.0
        risk = self._contexts.junction(keys[:start], keys[stop:])
        if stop == len(keys) and self._ends_a_phrase(pieces, keys, start):
            risk = min(risk, _BETWEEN_PHRASES)
        if risk >= _USELESS:
            return risk
        doubts = [_NO_VERB] if main is None else []
        if not any(piece.is_anchor for piece in pieces[start:stop]) and self._loses_words(keys, start, stop):
            doubts.append(_MAYBE_BROKEN)
        if self._may_break(keys, start, stop, main) or self._misplaces_a_word(pieces, start, stop):
            doubts.append(_MAYBE_BROKEN)
        if self._takes_a_head(pieces, keys, start, stop) or self._takes_a_link(pieces, keys, start, stop):
            doubts.append(_MAYBE_BROKEN)
        return Variant(SENTENCE, (), risk).with_risk(*doubts).risk

    def _ends_a_phrase(self, pieces: Pieces, keys: Sequence[str], start: int) -> bool:
        """Whether a fact's words end here, and a word follows that begins phrases, such as "with" or "which"."""
        last = max((position for position in range(start) if pieces[position].is_anchor), default=None)
        if last is None or pieces[start].is_anchor:
            return False
        if start == last + 1 and self._contexts.is_padded(pieces) and self._contexts.opens_clauses(keys[start]):
            return not self._document.values[pieces[last].part.node].amount  # a number needs its unit
        trailing = range(last + 1, start)
        return all(self._trails(keys, position) for position in trailing) and self._contexts.opens_phrases(keys[start])

    def _trails(self, keys: Sequence[str], position: int) -> bool:
        """Whether a word goes with the one before it, as "range" does with "price"."""
        before, key = keys[position - 1 : position + 1]
        is_content = not (self._syntax.is_coordinator(key) or self._contexts.opens_phrases(key))
        if not is_content or key in self._syntax.verbs or not self._contexts.count(key, EDGE):
            return False
        return self._contexts.count(before, key) >= _TRAILING * min(map(self._contexts.count, (before, key)))

    def _takes_a_head(self, pieces: Pieces, keys: Sequence[str], start: int, stop: int) -> bool:
        """Whether the span may be the noun that the values before it describe: "a cheap [pub] near the river"."""
        if not start or not pieces[start].is_anchor or (stop < len(pieces) and pieces[stop].is_anchor):
            return False
        opening = max((position for position in range(start - 1) if not pieces[position].is_anchor), default=0)
        following = [*keys, EDGE][stop]
        ends_phrase = (
            following == EDGE or self._syntax.is_coordinator(following) or self._contexts.opens_phrases(following)
        )
        if ends_phrase and not pieces[start - 1].is_anchor:
            return True
        return not self._contexts.count(*keys[max(opening, start - 3) : start], following)

    def _takes_a_link(self, pieces: Pieces, keys: Sequence[str], start: int, stop: int) -> bool:
        """Whether the span has the word that introduces the next fact: "is a [laptop with a] low price"."""
        anchors = [position for position in range(start, stop) if pieces[position].is_anchor]
        if not start or not anchors or not any(piece.is_anchor for piece in pieces[stop : stop + 2]):
            return False
        after = keys[anchors[-1] + 1 : stop]
        if any(map(self._syntax.is_coordinator, (*after, keys[stop]))):
            return False
        links = [key for key in after if key.isalpha() and not self._is_tied(key, pieces[anchors[-1]].part.text)]
        return bool(links) and links != list(keys[max(0, start - len(links)) : start])

    def _loses_words(self, keys: Sequence[str], start: int, stop: int) -> bool:
        """Whether an aside that is no clause of its own would take ordinary words of the sentence with it."""
        is_apart = stop == len(keys) or (keys[start] in COMMAS and keys[stop] in COMMAS)
        ordinary = [key for key in keys[start:stop] if key.isalpha() and self._contexts.count(key) > _RARE]
        return bool(ordinary) and not is_apart

    def _may_break(self, keys: Sequence[str], start: int, stop: int, main: int | None) -> bool:
        """Whether the span holds a verb or a coordinator that the rest of the sentence may need."""
        syntax, span, is_tail = self._syntax, keys[start:stop], stop == len(keys)
        is_conjunct = syntax.is_coordinator(span[0]) and (is_tail or syntax.is_coordinator(keys[stop]))
        if any(key in syntax.verbs for key in span) and not (is_conjunct or span[0] in syntax.relatives):
            return True
        commas = sum(key in COMMAS for key in span)
        if main is None:
            return not start or (is_tail and commas > 0)  # only an introduction may be left, or none of it
        if stop <= main:
            return commas % 2 == 1 and start > 0
        is_after_comma = any(key in COMMAS for key in keys[main:start])
        if any(key in syntax.conjunctions for key in span) and is_after_comma:
            return True
        return not is_conjunct and not is_tail and any(map(syntax.is_coordinator, span)) and span[-1] not in COMMAS

    def _misplaces_a_word(self, pieces: Pieces, start: int, stop: int) -> bool:
        """Whether a word of a dropped fact stays behind, or a word of a kept fact goes."""
        dropped = set(facts_of(pieces[start:stop]))
        kept = set(facts_of(pieces)) - dropped
        for position, piece in enumerate(pieces):
            is_inside = start <= position < stop
            if not piece.is_anchor and piece.aligned in (kept if is_inside else dropped):
                key, field = piece.part.key, self._document.facts[piece.aligned].predicate
                if self._contexts.count(key) > _RARE and self._is_tied(key, field):
                    return True
        return False

    def _is_tied(self, key: str, field: str) -> bool:
        """Whether a word comes with a field's slot, and not only because nearly every sentence has that slot."""
        share = self._contexts.loyalty(EDGE, field)
        return key.isalpha() and self._contexts.loyalty(key, field) >= share + _TIED * (1 - share) and share < _TIED

    def _modifiers(self, variant: Variant, keys: Sequence[str], start: int, risk: float) -> Iterator[Variant]:
        """The end of a sentence as a phrase that continues the same words; for an act, any words."""
        pieces = variant.pieces
        tail, has_conjunction = pieces[start:], any(key in self._syntax.conjunctions for key in keys[start : start + 2])
        if has_conjunction or any(piece.part.text in self._syntax.topics for piece in tail if piece.fact != NO_FACT):
            return
        last = next((piece.part.node for piece in reversed(pieces[:start]) if piece.part.is_slot), NO_NODE)
        yield Variant(MODIFIER, tail, variant.risk, follows=context_of(keys[:start]), host=last).with_risk(
            risk, _JOINED
        )
        is_phrase = keys[start].isalpha() and not any(map(self._syntax.is_coordinator, keys[start:]))
        if self._document.facts[0].predicate == ACT and is_phrase and len(facts_of(tail)) == 1:
            yield Variant(MODIFIER, tail, variant.risk).with_risk(risk, _LOOSE)


def has_inner_clause(style: Style, keys: Sequence[str]) -> bool:
    """Whether a second clause begins after a first verb, so that a further predicate might have its subject."""
    syntax = style.syntax
    return any(
        key in syntax.verbs and before not in syntax.verbs and not syntax.is_coordinator(before)
        for before, key in itertools.pairwise(keys)
    )


def _opened(pieces: Pieces, space: str = "") -> Pieces:
    """The pieces with another space before the first."""
    return (pieces[0]._replace(part=pieces[0].part._replace(space=space)), *pieces[1:])


def _is_balanced(keys: Sequence[str]) -> bool:
    written = "".join(key for key in keys if len(key) == 1)
    brackets = ("()", "[]", "«»", "“”", "（）", "「」")
    return written.count('"') % 2 == 0 and all(written.count(a) == written.count(b) for a, b in map(tuple, brackets))


def _is_within_word(pieces: Pieces, position: int) -> bool:
    """Whether a cut here would part what is written as one word, such as "5-year" or "£20"."""
    if position in (0, len(pieces)):
        return False
    part = pieces[position].part
    if part.space:
        return part.text[:1] in "-'’" and len(part.text) > 1  # an ending in tokenised text
    is_unspaced = not any(piece.part.space for piece in pieces)
    return not is_unspaced and part.key not in (*COMMAS, ":", ")") and not ends_sentence(part.key)
