"""Cutting an aligned text into sentences, and deciding which facts each one says and whether it says anything else."""

import functools
from collections.abc import Container, Iterable, Sequence
from typing import NamedTuple

from distgen.meaning.values import ACT, SUBJECT
from distgen.systems.sentences.learning.cues import Cues
from distgen.systems.sentences.learning.forests import NO_FACT, NO_VALUE, STRAY, Text, Token, sentence_spans
from distgen.systems.sentences.rules import symbol_of
from distgen.text.tokenizer import JOINER, TOUCH
from distgen.values.glossary import Glossary
from distgen.values.slotting import SLOT, is_slot
from distgen.values.traits import ANYWHERE


class Sentence(NamedTuple):
    tokens: tuple[Token, ...]  # the cues and slots among them have the facts that it says
    ending: tuple[str, ...]
    acts: tuple[int, ...] = ()  # the facts that are acts, and that it carries


def facts_of(tokens: Iterable[Token]) -> list[int]:
    """The facts that these tokens say, in their order. A fact that has a slot is said by that alone."""
    return list(dict.fromkeys(token.fact for token in tokens if token.is_cue))


class SentenceCutter:
    def __init__(self, glossary: Glossary, cues: Cues) -> None:
        self._glossary, self._cues, self._marked = glossary, cues, set(cues.marked)
        self._needs = functools.cache(self._list_needs)
        self._conditioned = {
            site[1] for site in glossary.known.agreement.conditions if site[0] == ANYWHERE and len(site) == 2
        }

    def cut(self, text: Text) -> list[Sentence]:
        words = [token.word for token in text.tokens]
        spans = [span for span in sentence_spans(words) if span[0] < span[1]]
        bodies = [text.tokens[start:marks] for start, marks, _ in spans]
        (self._place_triples if text.facts[0].subject >= 0 else self._place_fields)(text, bodies)
        endings = [self._ending(words[marks:stop]) for _, marks, stop in spans]
        return list(map(Sentence, map(tuple, bodies), endings, self._place_acts(text, bodies)))

    def unexplained(self, text: Text, tokens: Sequence[Token]) -> str:
        """The first word that claims something other than the facts that the tokens say; empty if there is none."""
        facts = [text.facts[number] for number in facts_of(tokens)]
        symbols = {own for f in facts for own in (f.predicate, symbol_of(f.predicate, text.values[f.value].name))}
        nodes = {node for fact in facts for node in (fact.subject, fact.value)}
        is_triples = text.facts[0].subject >= 0
        for word, value, *_ in tokens:
            if word[0] == STRAY or (value != NO_VALUE and value not in nodes):
                return word[1:] if word[0] == STRAY else text.values[value].name
            if (
                value == NO_VALUE
                and word not in self._conditioned
                and (own := self._needs(word, is_triples)) is not None
                and symbols.isdisjoint(own)
            ):
                return word
        return ""

    def _list_needs(self, word: str, is_triples: bool) -> set[str] | None:
        """The symbols of which a sentence with this word has to say one. None for a word that claims nothing."""
        cues, is_name = self._cues, word != word.lower() and word[0].isalpha() and len(word) > 1
        if is_triples and word.isdigit() and word.lower() not in cues.named:
            return set()
        if word in cues.owners and not is_triples:
            return set(cues.owners[word]) | {own for own in cues.claims.get(word, ()) if not is_name}
        if is_name and is_triples:
            return set(cues.named.get(word.lower(), ()))
        if word in cues.claims or word in cues.owners:
            return {own for table in (cues.claims, cues.cues, cues.owners, cues.typical) for own in table.get(word, ())}
        return None

    def is_truth(self, text: Text, fact: int) -> bool:
        return text.values[text.facts[fact].value].kind in self._glossary.conventions.truths

    def has_polarity(self, text: Text, tokens: Sequence[Token]) -> bool:
        """Whether each truth value that has words of its own, such as "not", has one among the tokens."""
        facts = (text.facts[number] for number in facts_of(tokens) if self.is_truth(text, number))
        symbols = {symbol_of(fact.predicate, text.values[fact.value].name) for fact in facts} & self._marked
        return all(any(self._cues.is_cue(token.word, symbol) for token in tokens) for symbol in symbols)

    def is_bound(self, text: Text, token: Token) -> bool:
        """Whether a word is evidence of the fact that it is aligned with, and so goes where that goes."""
        return token.is_cue or (
            token.fact != NO_FACT and self._cues.is_cue(token.word, text.facts[token.fact].predicate)
        )

    def frame_words(self, text: Text, tokens: Iterable[Token], acts: Container[int] | None = None) -> set[str]:
        """The words that tell the text's acts from others, such as the "no" of an act that finds no match."""
        symbols = [
            symbol_of(ACT, text.values[fact.value].name)
            for number, fact in enumerate(text.facts)
            if fact.predicate == ACT and (acts is None or number in acts)
        ]
        words = (token.word for token in tokens if not self.is_bound(text, token)) if symbols else ()
        return {word for word in words if any(self._cues.is_cue(word, symbol) for symbol in symbols)}

    def _ending(self, marks: Sequence[str]) -> tuple[str, ...]:
        """A stop that touched a value is like any other."""
        touch = "" if self._glossary.tokenizer.pretokenized else JOINER
        return tuple(mark.replace(TOUCH, touch) for mark in marks)

    def _place_fields(self, text: Text, bodies: list[list[Token]]) -> None:
        """A category without a slot is said in the sentence that has most of its cues."""
        stated = {token.fact for token in text.tokens if token.value != NO_VALUE}
        for number, fact in enumerate(text.facts):
            value = text.values[fact.value]
            if (
                number in stated
                or fact.predicate == ACT
                or not (self._glossary.kind(value).is_category or not value.is_literal)
            ):
                continue
            particular = symbol_of(fact.predicate, value.name)
            needs_own = value.is_literal and (
                value.kind not in self._glossary.conventions.truths or particular in self._marked
            )
            places = [self._cues_of(body, number, fact.predicate, particular, needs_own) for body in bodies]
            body, positions = max(zip(bodies, places, strict=True), key=lambda pair: len(pair[1]))
            if not positions and not value.is_literal and len(text.facts) <= 1 + (text.facts[0].predicate == ACT):
                body, positions = bodies[-1], [len(bodies[-1]) - 1]
            for position in positions:
                body[position] = body[position]._replace(fact=number, is_cue=True)
        for body in bodies:
            body[:] = [token._replace(is_cue=True) if token.value != NO_VALUE else token for token in body]

    def _cues_of(self, body: Sequence[Token], fact: int, general: str, particular: str, needs_own: bool) -> list[int]:
        """`needs_own` asks for a word that shows the value, and not only its field."""
        cues, words = (
            self._cues,
            [(n, token) for n, token in enumerate(body) if general in self._cues.owners.get(token.word, [general])],
        )
        own = [n for n, token in words if cues.is_cue(token.word, particular) and not is_slot(token.word)]
        free = [(n, token) for n, token in words if token.value == NO_VALUE and not token.is_cue]
        named = [n for n, token in free if len(cues.owners.get(token.word, ())) == 1]
        shared = [n for n, token in free if token.fact == fact and cues.is_cue(token.word, general)]
        is_named = named or shared or general not in self._glossary.conventions.truths  # "not" alone names nothing

        is_said = any(body[n].fact == fact for n in own) or ((shared or named) and (own or not needs_own))
        return sorted({*own, *shared, *named} & {n for n, _ in free}) if is_said and is_named else []

    def _place_triples(self, text: Text, bodies: list[list[Token]]) -> None:
        """A triple is said by its object: in the first sentence that has its subject too, or else in the first."""
        stated = [{token.value for token in body} for body in bodies]
        for body in bodies:
            body[:] = [token if token.value == NO_VALUE else token._replace(fact=NO_FACT) for token in body]
        for number, fact in enumerate(text.facts):
            having = [n for n, values in enumerate(stated) if fact.value in values]
            body = bodies[next((n for n in having if fact.subject in stated[n]), having[0])] if having else []
            free = [n for n, token in enumerate(body) if token.value == fact.value and not token.is_cue]
            for position in free[:1] if free and is_slot(body[free[0]].word) else free:
                word = SLOT + fact.predicate if is_slot(body[position].word) else body[position].word
                body[position] = body[position]._replace(word=word, fact=number, is_cue=True)
            if body and not free:  # one mention for two triples: nothing shows which of them the words are for
                body.append(Token(STRAY + text.values[fact.value].name))
        for body in bodies:
            body[:] = [t._replace(word=SLOT + SUBJECT) if is_slot(t.word) and not t.is_cue else t for t in body]

    def _place_acts(self, text: Text, bodies: Sequence[Sequence[Token]]) -> list[tuple[int, ...]]:
        """An act is carried by the first sentence with one of its slots; one that has none, by its own words."""
        found, said = [list[int]() for _ in bodies], [facts_of(body) for body in bodies]
        for number, act in ((n, fact) for n, fact in enumerate(text.facts) if fact.predicate == ACT):
            places = [n for n, own in enumerate(said) if any(text.facts[fact].subject == act.subject for fact in own)]
            if not any(fact.subject == act.subject and fact != act for fact in text.facts):
                idle = [n for n, own in enumerate(said) if not own and not found[n]]
                fitting = idle or [n for n, body in enumerate(bodies) if self.frame_words(text, body, [number])]
                places = sorted(fitting, key=lambda n: -sum(token.fact == number for token in bodies[n]))
            for place in places[:1]:
                found[place].append(number)
        return list(map(tuple, found))
