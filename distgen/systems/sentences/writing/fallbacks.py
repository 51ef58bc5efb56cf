"""Guessed rules, made from a field's name, for the facts that no learned rule says."""

from distgen.meaning.values import ACT, SUBJECT
from distgen.systems.sentences.field_names import name_words
from distgen.systems.sentences.rules import (
    COMPOSED,
    SENTENCE,
    History,
    Part,
    PartKind,
    Risk,
    Said,
    SentenceRule,
    word,
)
from distgen.systems.sentences.writing.content import Content
from distgen.systems.sentences.writing.index import Entry
from distgen.systems.sentences.writing.matching import Binding

# A sentence that names any field is a better guess than a bare name, and a doubtful training sentence than either.
ANY_FIELD_RISK, BARE_RISK = 0.7, 0.97
_UNSAID_ACT_RISK = 0.4


def no_sentence(probability: float, name: tuple[str, ...]) -> Risk:
    return Risk(probability, f"no training sentence fits {' '.join(name)}")


def as_verb(content: Content, number: int, name: tuple[str, ...]) -> tuple[Entry, Binding]:
    """A name such as "was selected by" stands between its entities as it is."""
    subject, predicate, value = content.facts[number]
    parts = Part(PartKind.SLOT, SUBJECT, "", 0), *map(word, name), Part(PartKind.SLOT, "", " ", 1)
    rule = SentenceRule(SENTENCE, (Said(0, predicate, 1),), (), parts, subject=0)
    return _entry(rule, no_sentence(ANY_FIELD_RISK, name)), Binding((number,), {0: subject, 1: value})


def bare(content: Content, number: int, name: tuple[str, ...]) -> tuple[Entry, Binding]:
    """The field's name, a colon and the value."""
    fact, value = content.facts[number], content.values[content.facts[number].value]
    touch = " " if content.corpus.glossary.tokenizer.pretokenized else ""
    parts, ending, risk = [*map(word, name), word(":", touch), Part(PartKind.SLOT, "", " ", 1)], "", BARE_RISK
    if content.is_triples:
        parts = [Part(PartKind.SLOT, SUBJECT, "", 0), word(",", touch), *parts]
    elif fact.predicate == ACT:
        name = tuple(name_words(value.name)) or (value.name,)
        parts = list(map(word, _act_words(content, value.name, name)))
        risk = BARE_RISK if parts else _UNSAID_ACT_RISK
    elif value.name == "?":
        parts, ending = list(map(word, name)), f"{touch}?"
    elif not value.is_literal:
        parts = list(map(word, name)) if value.name == value.role else []
    subject = 0 if content.is_triples else ~0
    rule = SentenceRule(SENTENCE, (Said(subject, fact.predicate, 1),), (), tuple(parts), ending)
    return _entry(rule, no_sentence(risk, name)), Binding((number,), {subject: fact.subject, 1: fact.value})


def _act_words(content: Content, act: str, name: tuple[str, ...]) -> tuple[str, ...]:
    """An act is said by what sets its name apart from a plain act's; one that describes things, by its statements."""
    if content.corpus.discourse.is_descriptive(act):
        return ()
    usual = {word for plain in content.corpus.style.plain_acts for word in name_words(plain)}
    return tuple(word for word in name if word not in usual) or name


def _entry(rule: SentenceRule, risk: Risk) -> Entry:
    return Entry(rule, History(COMPOSED, 1.0, 0.5, "", risks=(risk,)))
