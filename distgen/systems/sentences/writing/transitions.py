"""How phrases may follow each other: the ways to add each to a text, as rows of the lattice's table."""

from collections import defaultdict
from collections.abc import Iterator

from distgen.meaning.values import SUBJECT
from distgen.systems.sentences.rules import ITEM, MODIFIER, NO_NODE, PREDICATE, SENTENCE, PartKind, context_of
from distgen.systems.sentences.style import COMMAS
from distgen.systems.sentences.writing import lattice
from distgen.systems.sentences.writing.content import Content, bits
from distgen.systems.sentences.writing.lattice import KEEP, Transition
from distgen.systems.sentences.writing.phrases import Phrase, Written

Joint = tuple[Written, ...]  # the comma or conjunction before a phrase

_AWAITS_PREDICATE, _AWAITS_ITEM = 1, 2


class Transitions:
    """Those of one input's phrases. It numbers the keys and the endings that they have."""

    def __init__(self, content: Content, stems: frozenset[str]) -> None:
        """`stems` has the words that some item can complete."""
        self._content, self._stems = content, stems
        self._keys: dict[object, int] = defaultdict(lambda: len(self._keys) + 1)
        self.endings: dict[str, int] = defaultdict(lambda: len(self.endings))
        self._comma, self._conjunction = map(
            self._joint, (content.corpus.style.comma, content.corpus.style.conjunction)
        )

    def of(self, phrase: Phrase) -> Iterator[tuple[Joint, Transition]]:
        content, rule = self._content, phrase.entry.rule
        records = [content.facts[number].subject for number in phrase.facts]
        owner = phrase.nodes[rule.host] if rule.host != NO_NODE else records[0]
        is_open = not rule.ending and bool(phrase.words)
        is_resort = not phrase.entry.history.place
        pairs = zip(phrase.facts, rule.facts, strict=True)
        needs = content.earlier(min(records))
        for record in records if not is_resort else ():
            needs |= content.acts[record]
        common = Transition(
            stem=self._stem(phrase, records[-1]) if is_open else 0,
            end=self._keys[self._end(phrase, records[-1])] if is_open else 0,
            says=bits(phrase.facts),
            may_repeat=bits(n for n, said in pairs if said.may_repeat or content.corpus.may_repeat(said.predicate)),
            needs_facts=needs,
        )
        if rule.role == SENTENCE:
            yield (), self._sentence(phrase, common, owner, records[-1])
            return
        goes_on = KEEP if rule.subject != NO_NODE else 0
        common = common._replace(about=goes_on if content.is_triples else KEEP)
        if rule.role == MODIFIER:
            key = self._keys[rule.follows, owner] if rule.follows else 0
            yield (), common._replace(subject=goes_on, needs_column=lattice.END, needs_key=key)
        elif rule.role == PREDICATE:
            last = common._replace(needs_column=lattice.SUBJECT, needs_key=self._keys[owner], answers=_AWAITS_PREDICATE)
            if joint := self._comma if rule.is_coordinated else self._conjunction:
                yield joint, last
            if self._comma and self._conjunction and goes_on and not rule.is_coordinated:
                yield self._comma, last._replace(subject=KEEP, stem=0, end=0, pending=_AWAITS_PREDICATE)
        elif rule.role == ITEM and self._conjunction:
            key = self._keys[rule.follows, owner]
            last = common._replace(subject=KEEP, stem=0, end=0, needs_column=lattice.STEM, needs_key=key)
            yield self._conjunction, last._replace(answers=_AWAITS_ITEM)
            if self._comma:
                yield self._comma, last._replace(stem=KEEP, pending=_AWAITS_ITEM, answers=_AWAITS_ITEM)

    def _sentence(self, phrase: Phrase, common: Transition, owner: int, last: int) -> Transition:
        """A sentence that does not name its entity, or one of several named records, follows one about the same."""
        content, rule, history = self._content, phrase.entry.rule, phrase.entry.history
        subject = self._keys[phrase.nodes[rule.subject]] if rule.subject != NO_NODE else 0
        about = self._keys[last] if last in content.in_sequence else 0
        topic = content.topics.get(owner, 0) & content.required
        refers = bool(rule.parts) and rule.parts[0].kind is PartKind.PRONOUN
        if owner in content.in_sequence and topic and not common.says & topic and content.acts[owner] and history.place:
            refers = True
        earlier = (n for field in history.after for n in content.by_predicate.get(field, ()))
        follows = bits(n for n in earlier if content.facts[n].subject not in content.in_sequence)
        return common._replace(
            subject=subject if common.end and not rule.is_coordinated else 0,
            about=subject if content.is_triples else about,
            ending=self.endings[rule.ending],
            follows=follows & content.required & ~common.says,
            needs_column=lattice.ABOUT,
            needs_key=self._keys[owner] if refers else 0,
        )

    def _stem(self, phrase: Phrase, record: int) -> int:
        """The key of the word whose one object the phrase ends with, if further items could be joined to that."""
        slots, syntax = 0, self._content.corpus.style.syntax
        for written in reversed(phrase.words) if self._stems else ():
            if written.key in self._stems and slots == 1:
                return self._keys[written.key, record]
            if syntax.is_coordinator(written.key) or written.key in syntax.verbs:
                break
            if written.label:
                slots += 1
        return 0

    def _end(self, phrase: Phrase, record: int) -> tuple[str, int]:
        """What a modifier could continue: the last words and their record, or the entity that is named last."""
        entities = [written.value for written in phrase.words if written.label] if self._content.is_triples else []
        if entities and phrase.words[-1].label:
            return f"{{{SUBJECT}}}", entities[-1]
        return context_of([written.key for written in phrase.words]), entities[-1] if entities else record

    def _joint(self, words: str) -> Joint:
        tokenizer = self._content.corpus.glossary.tokenizer
        touches = (word in COMMAS and not tokenizer.pretokenized for word in words.split())
        return tuple(
            Written(word, "" if touch else " ", word) for word, touch in zip(words.split(), touches, strict=True)
        )
