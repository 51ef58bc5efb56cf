"""Guessed phrases, made from a field's name, for the facts that no learned rule says."""

from collections.abc import Mapping, Sequence

from distgen.meaning.values import ACT
from distgen.systems.sentences.field_names import namer
from distgen.systems.sentences.rules import (
    ARTICLE,
    FIELD_NAME,
    GUESSED,
    PLAIN,
    SENTENCE,
    Evidence,
    Said,
    SentenceRule,
)
from distgen.systems.sentences.writing.content import Content
from distgen.systems.sentences.writing.index import Entry
from distgen.systems.sentences.writing.phrases import ANY_FIELD, BARE, WEAK, Phrase, scored
from distgen.text.tokenizer import JOINER
from distgen.values.glossary import Glossary
from distgen.values.slotting import SLOT


class Fallbacks:
    def __init__(self, glossary: Glossary, weights: Sequence[float]) -> None:
        self._glossary, self._weights, self._name_of = glossary, weights, namer(set(glossary.words))

    def as_verb(self, content: Content, number: int, name: tuple[str, ...]) -> Phrase:
        """A name such as "was selected by" stands between its entities as it is."""
        subject, predicate, value = content.facts[number]
        slots = (0, ARTICLE), (1, ARTICLE)
        rule = SentenceRule(SENTENCE, (Said(0, predicate, 1),), (), (SLOT, *name, SLOT), slots, subject=0)
        return self._made_up(rule, {0: subject, 1: value}, number, ANY_FIELD, name)

    def _made_up(
        self, rule: SentenceRule, nodes: Mapping[int, int], number: int, guesses: int, name: tuple[str, ...]
    ) -> Phrase:
        entry = Entry(rule, Evidence(GUESSED, 1.0, 0.5, "", frozenset()), 0.0, 0.0, 0.0)
        score, features = scored(entry, self._weights)
        return Phrase(
            entry, rule.tokens, nodes, (number,), features, score, guesses, f"the wording of {' '.join(name)}"
        )

    def named(self, phrase: Phrase, name: tuple[str, ...]) -> Phrase:
        tokens = tuple(word for token in phrase.tokens for word in (name if token == FIELD_NAME else [token]))
        features = (*phrase.features[:3], len(tokens), *phrase.features[4:])
        doubt = f"the wording of {' '.join(name)}"
        return phrase._replace(tokens=tokens, features=features, guesses=phrase.guesses + ANY_FIELD, doubt=doubt)

    def bare(self, content: Content, number: int) -> Phrase:
        """The field's name, a colon and the value. An act is said by what sets its name apart from the commonest."""
        fact, value, discourse = content.facts[number], content.values[content.facts[number].value], content.discourse
        name, colon = (
            self._name_of(fact.predicate, value),
            ":" if self._glossary.tokenizer.pretokenized else f"{JOINER}:",
        )
        said, slots, ending = (
            Said(0 if content.is_triples else ~0, fact.predicate, 1),
            tuple[tuple[int, str], ...]([(1, PLAIN)]),
            tuple[str, ...](),
        )
        tokens: tuple[str, ...] = (
            (SLOT, f"{colon[:-1]},", *name, colon, SLOT) if content.is_triples else (*name, colon, SLOT)
        )
        if fact.predicate == ACT:
            usual = self._name_of("".join(discourse.plain_acts[:1]), value._replace(is_literal=True, role=""))
            name = self._name_of(value.name, value._replace(is_literal=True, role=""))
            tokens = () if value.name in discourse.descriptive else tuple(w for w in name if w not in usual) or name
        elif not value.is_literal:
            marks = {"?": (f"{colon[:-1]}?",)}
            tokens, ending = name * (value.name in marks or value.name == value.role), marks.get(value.name, ())
        slots = ((0, ""), *slots) if content.is_triples else slots * value.is_literal
        rule = SentenceRule(SENTENCE, (said,), (), tokens, slots, ending)
        guesses = WEAK if fact.predicate == ACT and not tokens else BARE
        return self._made_up(rule, {said.subject: fact.subject, 1: fact.value}, number, guesses, name)
