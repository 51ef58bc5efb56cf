"""What a text has to say of one input: its facts, which of them are required, and the outcomes of its traits."""

import functools
from collections import Counter
from collections.abc import Container, Iterator, Sequence

from distgen.compiled import Ints
from distgen.learning.evidence import Scope
from distgen.meaning.values import ACT, Fact, Value
from distgen.systems.sentences.discourse import Discourse
from distgen.systems.sentences.rules import fact_hash, row_hash, symbol_of
from distgen.systems.sentences.style import Style
from distgen.systems.sentences.traits import TraitReader
from distgen.values.glossary import Glossary

MOST_FACTS = 60  # of one search, whose covers are the bits of an integer

_MOST_TRIPLES = 12  # likewise; the ways to bind rules multiply
_USUALLY_SAID = 0.5  # of the training texts say a fact that every text has to
_SOMETIMES_SAID = 0.15  # likewise, for a slot of an act, since an act has only what is meant to be said


class Corpus:
    """What a model knows of its corpus, apart from rules and counts of evidence."""

    def __init__(self, glossary: Glossary, style: Style, discourse: Discourse) -> None:
        self.glossary, self.style, self.discourse = glossary, style, discourse
        self.traits = TraitReader(glossary, style)
        self.may_repeat = functools.cache(self._may_repeat)

    def is_used(self, predicate: str) -> bool:
        """Whether texts state a field or depend on it. One that training never had, or may have missed, counts."""
        used = self.style.used_fields
        is_known = self.discourse.had[predicate] > 0
        return used is None or predicate in used or not is_known or self.discourse.is_unfound(predicate)

    def _may_repeat(self, predicate: str) -> bool:
        """Whether several sentences may say a field: texts do so, or it is the name that they begin with."""
        if self.discourse.is_repeated(predicate):
            return True
        others = [field for field in self.discourse.fields if field not in (predicate, ACT)]
        is_first = all(self.discourse.disorder(predicate, other) < 1 for other in others)
        return predicate in self.style.syntax.topics and is_first


class Content:
    """One part of an input. Its facts are numbered from 0, and sets of them are bits."""

    def __init__(
        self, corpus: Corpus, values: Sequence[Value], every: Sequence[Fact], facts: Sequence[Fact], due: Container[str]
    ) -> None:
        """`every` has the facts of the whole input, and `due` the fields that the user calls obligatory."""
        self.corpus, self.values, self.facts, self._every = corpus, values, facts, every
        self.is_triples = facts[0].subject >= 0
        self.roles = {fact.subject: values[fact.value].role for fact in facts}
        self.by_predicate: dict[str, list[int]] = {}
        for number, fact in enumerate(facts):
            self.by_predicate.setdefault(fact.predicate, []).append(number)

        discourse, style = corpus.discourse, corpus.style
        first_records = {value.role: value.record for value in reversed(values)}
        self.shares = [
            discourse.said_share(fact.predicate, value, is_later=value.record > first_records[value.role])
            for fact, value in ((fact, values[fact.value]) for fact in facts)
        ]
        self.required = bits(n for n, fact in enumerate(facts) if fact.predicate in due or self._is_required(n))
        self.topics = {fact.subject: 1 << n for n, fact in enumerate(facts) if fact.predicate in style.syntax.topics}
        self.acts = dict.fromkeys(self.roles, 0)  # for each record, the bit of its act
        self.given = 0  # the acts that any sentence performs
        for number in self.by_predicate.get(ACT, ()):
            act = values[facts[number].value].name
            self.acts |= {record: 1 << number for record, role in self.roles.items() if role == act}
            if act in style.plain_acts:
                self.given |= 1 << number
        alike = Counter(self.roles.values())
        self.in_sequence = {record for record, role in self.roles.items() if alike[role] > 1 and not self.is_triples}
        self.outcomes = functools.cache(self._read_outcomes)
        self.hashes = [fact_hash(fact, values) for fact in facts]
        self.row = row_hash((fact for fact in every if corpus.is_used(fact.predicate)), values)
        self.positions = functools.cache(self._find_positions)

    def symbols(self) -> Iterator[str]:
        """A value that a lexicon overrides cannot be said in a rule's own words."""
        for fact in self.facts:
            yield fact.predicate
            if not self.corpus.glossary.is_overridden(self.values[fact.value]):
                yield symbol_of(fact.predicate, self.values[fact.value].name)

    def earlier(self, record: int) -> int:
        """The required facts of the like records before this one, which a text says first."""
        if record not in self.in_sequence:
            return 0
        before = (n for n, fact in enumerate(self.facts) if fact.subject > record)
        return self.required & bits(n for n in before if self.roles[self.facts[n].subject] == self.roles[record])

    def subject_outcomes(self, subject: int) -> dict[str, str]:
        return self.corpus.traits.of_subject(self.values, self._every, subject)

    def _read_outcomes(self, about: int) -> dict[str, str]:
        """Those of a record, or of the triple with this number."""
        if self.is_triples:
            return self.corpus.traits.of_triple(self.values, self._every, self.facts[about])
        return self.corpus.traits.of_record(self.values, ~about)

    def _find_positions(self, scope: Scope, about: int) -> Ints:
        return scope.positions(self.outcomes(about))

    def _is_required(self, number: int) -> bool:
        """A field that texts state in a way that we cannot find is not thereby optional."""
        fact, discourse = self.facts[number], self.corpus.discourse
        if self.is_triples or not self.values[fact.value].is_literal or discourse.is_unfound(fact.predicate):
            return True
        return self.shares[number] >= (_SOMETIMES_SAID if discourse.had[ACT] else _USUALLY_SAID)


def bits(numbers: Iterator[int] | Sequence[int]) -> int:
    return sum(1 << number for number in set(numbers))


def parts_of(facts: Sequence[Fact], numbers: Sequence[int]) -> Iterator[list[int]]:
    """These numbers of facts, in runs that are small enough to search. A record is split only if it has to be."""
    part, sizes = list[int](), Counter(facts[number].subject for number in numbers)
    for number in numbers:
        subject = facts[number].subject
        room = (MOST_FACTS if subject < 0 else _MOST_TRIPLES) - len(part)
        if part and (not room or (subject < 0 and facts[part[-1]].subject != subject and sizes[subject] > room)):
            yield part
            part = []
        part.append(number)
    yield part
