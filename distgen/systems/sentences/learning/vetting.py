"""Which sentences may become rules: those that say their facts and nothing else, and that are whole."""

import itertools

from distgen.systems.sentences.learning.cutting import SentenceCutter, facts_of
from distgen.systems.sentences.learning.forests import Text
from distgen.systems.sentences.learning.generalising import Tokens, Variant
from distgen.systems.sentences.learning.statistics import Statistics, text_has_fields
from distgen.systems.sentences.learning.syntax import is_comma, words_of
from distgen.systems.sentences.rules import SENTENCE
from distgen.values.glossary import Glossary
from distgen.values.slotting import is_slot


class Vetter:
    def __init__(self, glossary: Glossary, statistics: Statistics, cutter: SentenceCutter) -> None:
        self._statistics, self._syntax, self._cutter = statistics, statistics.syntax, cutter
        stated = {name for (_, name), own in glossary.known.values.items() if own.said > 1}
        self._values = stated - set(statistics.common)

    def is_sound(self, text: Text, whole: Tokens, variant: Variant, is_trimmed: bool) -> bool:
        """`whole` is the variant's training sentence, which may have been trimmed of words that say no fact."""
        tokens, words = variant.tokens, words_of(variant.tokens)
        if tokens is not whole and (self._loses_words(text, whole, tokens) or self._loses_a_clause(whole, variant)):
            return False
        if self._splits_a_list(text, tokens):
            return False
        if variant.role != SENTENCE and text_has_fields([text]) and not set(words).isdisjoint(self._syntax.topics):
            return False
        if (
            not is_trimmed
            and self._syntax.is_broken_off(tokens)
            and (tokens[-1] != whole[-1] or text_has_fields([text]))
        ):
            return False
        return not (
            self._runs_on(tokens) or self._suggests_a_value(text, tokens) or self._cutter.unexplained(text, tokens)
        )

    def _splits_a_list(self, text: Text, tokens: Tokens) -> bool:
        """Whether a list without a slot lacks an item here, which may be in another sentence."""
        for value in (text.facts[number].value for number in facts_of(tokens)):
            here, anywhere = ([own.word for own in part if own.value == value] for part in (tokens, text.tokens))
            is_worded = bool(text.values[value].items) and not any(map(is_slot, here))
            if is_worded and (len(here) < len(anywhere) or not here):
                return True
        return False

    def _loses_words(self, text: Text, whole: Tokens, tokens: Tokens) -> bool:
        """A fact keeps all its cues or none, so that no "not" is lost; and a value, the word that tells its field."""
        kept, every = ([t.fact for t in part if t.is_cue and not is_slot(t.word)] for part in (tokens, whole))
        if any(kept.count(fact) != every.count(fact) for fact in kept) or not self._cutter.has_polarity(text, tokens):
            return True
        lost, facts = set(words_of(whole)) - set(words_of(tokens)), [text.facts[n] for n in facts_of(tokens)]
        owners = (self._statistics.cues.owners.get(word, ()) for word in lost)
        return any(list(own) == [fact.predicate] for own in owners for fact in facts if fact.subject < 0)

    def _loses_a_clause(self, whole: Tokens, variant: Variant) -> bool:
        """Whether only an opening such as "if you like" is left, or one of two sentences that belong together."""
        words, every, stops = words_of(variant.tokens), words_of(whole), self._statistics.stops
        if variant.role != SENTENCE:
            return any(word in stops for word in words)
        if words[-1] in stops or sum(word in stops for word in words) != sum(word in stops for word in every):
            return True
        is_opening = words[0] == every[0] and words[-1] != every[-1] and not self._syntax.subject_end(words)
        is_cut_at_comma = every[: len(words)] == words and is_comma("".join(every[len(words) :][:1]))
        has_clause = any(word in self._syntax.verbs for word in every[len(words) :])
        return is_opening and has_clause and (is_cut_at_comma or not any(map(is_slot, words)))

    def _runs_on(self, tokens: Tokens) -> bool:
        """A stop is missing before a pronoun, or a verb comes again after a field's name: "it is phone number is"."""
        words, syntax = words_of(tokens), self._syntax
        verbs = [n for n, word in enumerate(words) if word in syntax.verbs]
        between = (words[one + 1 : other] for one, other in itertools.pairwise(verbs) if words[one] == words[other])
        names = (own for own in between if 0 < len(own) <= 2 and own[0] in self._statistics.cues.owners)
        is_doubled = any(
            own[-1].isalpha() and own[-1] not in (*syntax.relatives, *syntax.conjunctions) for own in names
        )
        return is_doubled or any(word.istitle() and word.lower() in syntax.pronouns for word in words)

    def _suggests_a_value(self, text: Text, tokens: Tokens) -> bool:
        """Whether a question for a field names a value, which the input does not have."""
        facts = [text.values[text.facts[number].value] for number in facts_of(tokens)]
        return (
            bool(facts) and not any(own.is_literal for own in facts) and not self._values.isdisjoint(words_of(tokens))
        )
