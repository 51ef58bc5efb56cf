"""From an aligned text to its sentence rules."""

import itertools
from collections.abc import Container, Iterator, Sequence
from typing import NamedTuple

from distgen.meaning.values import ACT
from distgen.systems.sentences.discourse import Discourse
from distgen.systems.sentences.learning.abstracting import Abstracter
from distgen.systems.sentences.learning.cutting import Sentence, SentenceCutter, facts_of
from distgen.systems.sentences.learning.forests import NO_VALUE, STRAY, Text, Token
from distgen.systems.sentences.learning.generalising import Generaliser, Tokens, Variant
from distgen.systems.sentences.learning.references import without_articles
from distgen.systems.sentences.learning.statistics import Statistics, padding_key, text_has_fields
from distgen.systems.sentences.learning.syntax import is_question, words_of
from distgen.systems.sentences.learning.vetting import Vetter
from distgen.systems.sentences.rules import (
    ATTESTED,
    COMPOSED,
    CORRECTION,
    GUESSED,
    SENTENCE,
    Evidence,
    SentenceRule,
    fact_hash,
)
from distgen.values.glossary import Glossary, stable_hash
from distgen.values.slotting import is_slot

_SOMETIMES = 0.3  # of its texts are known to say a fact, for others to be suspected of it
_MOST_VERBATIM = 12  # facts
_PLAIN_TEXTS = 4  # one in so many
_WEIGHTS = {ATTESTED: 1.0, COMPOSED: 0.25, GUESSED: 0.0625}  # powers of two, so that their sums are exact


class Extracted(NamedTuple):
    rules: list[tuple[SentenceRule, Evidence]]
    unexplained: str  # the first words that were not
    words: list[str]  # for the language model


class Extractor:
    def __init__(
        self, glossary: Glossary, statistics: Statistics, discourse: Discourse, corrected: Container[str] = ()
    ) -> None:
        """`corrected` has the places of the rows that a user has corrected."""
        self._discourse, self._corrected = discourse, corrected
        self._statistics, self._syntax, self._common = statistics, statistics.syntax, set(statistics.common)
        self._cutter = SentenceCutter(glossary, statistics.cues)
        self._vetter = Vetter(glossary, statistics, self._cutter)
        self._abstracter = Abstracter(glossary, statistics, self._cutter)

    def extract(self, text: Text) -> Extracted:
        text = without_articles(text, self._statistics.articles)
        sentences, generaliser = self._cutter.cut(text), Generaliser(self._syntax, self._cutter, text)
        if sentences and text_has_fields([text]) and not any(own.acts or facts_of(own.tokens) for own in sentences):
            return self._verbatim(text, sentences)
        joined, unexplained = self._with_boilerplate(text, self._with_suspects(text, sentences))
        joined = self._with_frames(text, joined)
        usual = {tuple(self._statistics.stop)}, {(), tuple(self._statistics.last_stop)}
        joined = [own._replace(ending=() if own.ending in usual[own is joined[-1]] else own.ending) for own in joined]
        generalises = any(text.fold_key < self._statistics.generalised.get(fact.predicate, 1) for fact in text.facts)
        rules = []
        for number, sentence in enumerate(joined):
            tokens, support, padding = self._without_padding(generaliser, text, sentence)
            unexplained = unexplained or self._cutter.unexplained(text, tokens) or " ".join(words_of(padding))
            variants = (
                generaliser.variants(tokens, support, self._frame(text, sentence), not sentence.ending)
                if generalises and facts_of(tokens)
                else [Variant(SENTENCE, tokens, support, is_head=True)]
            )
            for variant in (own for own in variants if self._vetter.is_sound(text, tokens, own, bool(padding))):
                for rule in self._abstracter.rules(generaliser, text, sentence._replace(tokens=tokens), variant):
                    seen = frozenset(fact_hash(text.facts[fact], text.values) for fact in facts_of(variant.tokens))
                    weight = _WEIGHTS[variant.support]
                    is_opening = not number if variant.is_head else bool(self._names(variant.tokens)) / 2
                    priority = CORRECTION * (text.place in self._corrected and variant.support == ATTESTED)
                    own = Evidence(variant.support, weight, weight * is_opening, text.place, seen, 0.0, priority)
                    rules += [
                        (rule, own),
                        *(
                            (general, own._replace(seen=name, priority=0))
                            for general, name in self._abstracter.for_any_field(text, rule, variant)
                        ),
                    ]
        return Extracted(rules, unexplained, list(self._modelled(text, sentences)))

    def _verbatim(self, text: Text, sentences: Sequence[Sentence]) -> Extracted:
        """A text in which no fact was found still serves for its own meaning, as a message does for its code."""
        words = [word.removeprefix(STRAY) for word in self._modelled(text, sentences)]
        said = self._abstracter.all_said(text)
        types = tuple({fact.subject: text.values[fact.value].role for fact in text.facts}.values())
        ending = sentences[-1].ending
        rule = SentenceRule(SENTENCE, said, types, tuple(words[: len(words) - len(ending)]), (), ending)
        seen = frozenset(fact_hash(fact, text.values) for fact in text.facts)
        is_plain = len(said) <= _MOST_VERBATIM and not any(map(is_slot, words))
        return Extracted(
            [(rule, Evidence(ATTESTED, 1.0, 1.0, text.place, seen))] * is_plain, " ".join(words[:6]), words
        )

    def _modelled(self, text: Text, sentences: Sequence[Sentence]) -> Iterator[str]:
        """Some texts keep their plain slots, by which rules are ranked before they have values."""
        is_plain = stable_hash(repr(text.fold_key)) % _PLAIN_TEXTS == 0
        for sentence in sentences:
            for word, value, *_ in sentence.tokens:
                yield self._discourse.modelled(word, text.values[value]) if is_slot(word) and not is_plain else word
            yield from sentence.ending

    def _frame(self, text: Text, sentence: Sentence) -> set[str]:
        """With few examples of an act its words are not known, so all uncommon ones before the first slot count."""
        acts = {text.values[text.facts[number].value].name for number in sentence.acts}
        lead = itertools.takewhile(lambda token: token.value == NO_VALUE and not token.is_cue, sentence.tokens)
        own = {
            token.word for token in lead if token.word not in self._common and acts - set(self._statistics.plain_acts)
        }
        return own | self._cutter.frame_words(text, sentence.tokens)

    def _with_frames(self, text: Text, sentences: list[Sentence]) -> list[Sentence]:
        """A later sentence that has an act's question, or the words that tell it from others, stays with the first."""
        acts = [text.values[fact.value].name for fact in text.facts if fact.predicate == ACT]
        if len(acts) != 1 or acts[0] in self._statistics.plain_acts or len(sentences) < 2 or not sentences[0].acts:
            return sentences
        frames = [self._cutter.frame_words(text, own.tokens) for own in sentences]
        if is_question(sentences[0].ending):
            return sentences
        last = next((n for n, own in enumerate(sentences) if is_question(own.ending)), 0)
        last = last or next((n for n, own in enumerate(frames) if own), 0)
        tokens = [token for own in sentences[:last] for token in (*own.tokens, *map(Token, own.ending))]
        return [
            Sentence((*tokens, *sentences[last].tokens), sentences[last].ending, sentences[0].acts),
            *sentences[last + 1 :],
        ]

    def _with_suspects(self, text: Text, sentences: Sequence[Sentence]) -> Sequence[Sentence]:
        """Where a fact that writers usually say was not found, any idle word may be how this writer says it."""
        said = {fact for own in sentences for fact in (*own.acts, *facts_of(own.tokens))}
        missed = (fact for number, fact in enumerate(text.facts) if number not in said and fact.predicate != ACT)
        if not any(self._discourse.said_share(own.predicate, text.values[own.value]) >= _SOMETIMES for own in missed):
            return sentences
        return [
            own._replace(tokens=tuple(Token(STRAY + t.word) if n in idle else t for n, t in enumerate(own.tokens)))
            for own in sentences
            for idle in [self._abstracter.idle(text, own.tokens)]
        ]

    def _with_boilerplate(self, text: Text, sentences: Sequence[Sentence]) -> tuple[list[Sentence], str]:
        """A sentence without facts joins its neighbour if such texts usually have it. Otherwise it is unexplained."""
        found, waiting, unexplained = list[Sentence](), tuple[Token, ...](), ""
        for own in sentences:
            if own.acts or any(token.is_cue or token.value != NO_VALUE for token in own.tokens):
                found, waiting = [*found, own._replace(tokens=waiting + own.tokens)], ()
            elif not self._statistics.is_boilerplate(text, own) or self._cutter.unexplained(text, own.tokens):
                unexplained = unexplained or " ".join(word for word in words_of(own.tokens) if word[0] > " ")
            elif found:
                tokens = (*found[-1].tokens, *map(Token, found[-1].ending), *own.tokens)
                found[-1] = found[-1]._replace(tokens=tokens, ending=own.ending)
            else:
                waiting += (*own.tokens, *map(Token, own.ending))
        return found, unexplained

    def _without_padding(self, generaliser: Generaliser, text: Text, sentence: Sentence) -> tuple[Tokens, int, Tokens]:
        """A last phrase that varies for no reason in the facts is cut off, even without evidence."""
        tokens = sentence.tokens
        if (sentence.acts and not facts_of(tokens)) or any(word in self._statistics.stops for word in words_of(tokens)):
            return tokens, ATTESTED, ()
        is_rare = [token.word.isalpha() and token.word not in self._common for token in tokens]
        shorter, padding = generaliser.without_padding(tokens, is_rare) if sum(is_rare) > 1 else (tokens, ())
        if not padding and (own := padding_key(tokens)) and own[0] in self._statistics.padded:
            return tokens[: -len(own[1])], GUESSED, tokens[-len(own[1]) :]
        return shorter, COMPOSED if padding else ATTESTED, padding

    def _names(self, tokens: Tokens) -> list[int]:
        return [token.value for token in tokens if token.word in self._syntax.topics]
