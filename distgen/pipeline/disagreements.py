"""Where a model's text and a writer's text for the same row disagree: in a comparison, or in a word that agrees.

Two texts may differ freely in their wording. They disagree in a comparison if one has "up" and the other "down", words
that the corpus keeps for opposite orders of two numbers. They disagree in agreement if they have two forms of one word
in the same place, as in "die Haus" and "das Haus".
"""

import functools
import math
from collections import defaultdict
from collections.abc import Iterator, Sequence
from typing import NamedTuple

from distgen.learning.evidence import EVERY, Evidence, log_factor
from distgen.meaning.values import Value
from distgen.model.files import Files
from distgen.systems.sentences import traits, units
from distgen.systems.sentences.rules import EVIDENCE
from distgen.systems.sentences.style import STYLE, Style
from distgen.values.dictionary import dictionary
from distgen.values.document import Document, TokenKind, analyse
from distgen.values.faithfulness import Checker
from distgen.values.glossary import Glossary

COMPARISON, AGREEMENT = "comparison", "agreement"

_COMPARING_TRAITS = (traits.ORDER, traits.STEP, traits.SIGN)
_WITHOUT_CASES = ("", "en", "fr", "es", "it", "pt", "nl", "ca")  # languages whose nouns no verb or preposition inflects
_LEAST_LOG_FACTOR = math.log(3)  # a comparison must explain a word's uses three times as well as chance does
_USUAL = 0.2  # of a word's uses, from which an outcome is one that it stands for, and no slip


class Disagreement(NamedTuple):
    kind: str
    text: str  # the model's words
    reference: str  # the writer's words in their place


class _Word(NamedTuple):
    """A word of a sentence, or a value in it."""

    written: str
    key: str  # equal for one word in either case, and for one value in any wording
    value: Value | None = None
    is_inflected: bool = False


class _Claim(NamedTuple):
    """What a word says of a comparison, going by the rows that have it."""

    trait: str
    outcomes: frozenset[str]


class _Place(NamedTuple):
    """The keys around a word. None stands for any, and the empty key for the edge of the sentence."""

    far_left: str | None = None
    left: str | None = None
    right: str | None = None


Sentences = Sequence[Sequence[_Word]]
_EDGE = _Word("", "")


class Comparer:
    """Compares texts by what a model of the sentence grammar has counted in its corpus."""

    def __init__(self, files: Files) -> None:
        self._glossary, style = Glossary(files), Style.from_json(files.json(STYLE))
        self._checker, self._dictionary = Checker(self._glossary), dictionary(self._glossary.known.language)
        self._syntax, self._has_cases = style.syntax, self._glossary.known.language not in _WITHOUT_CASES
        self._counted = Evidence(files.table(EVIDENCE), traits.is_ordered).scope(units.ABOUT)
        self._before = [set(alternation.forms) for alternation in style.before if alternation.is_one_to_one]
        self._after = [set(alternation.forms) for alternation in style.after if alternation.is_one_to_one]
        self._rivals = [set(alternation.forms) for alternation in (*style.before, *style.after)]
        if style.genders:
            self._rivals.append(set(style.syntax.pronouns))
        self._claim = functools.cache(self._find_claim)

    def disagreements(self, meaning: str, text: str, references: Sequence[str]) -> list[Disagreement]:
        """The points in which a text differs from a writer, where no writer of the row sides with it."""
        ours = self._sentences(meaning, text)
        theirs = [sentence for reference in references for sentence in self._sentences(meaning, reference)]
        return list(dict.fromkeys([*self._in_comparisons(ours, theirs), *self._in_agreement(ours, theirs)]))

    def _sentences(self, meaning: str, text: str) -> list[list[_Word]]:
        document = analyse(self._checker, "", 0.0, meaning, text)
        words = list(_words(document))
        return [words[sentence.first : sentence.stop] for sentence in document.sentences]

    def _in_comparisons(self, ours: Sentences, theirs: Sentences) -> Iterator[Disagreement]:
        written = self._claims(theirs)
        for comparison, claims in self._claims(ours).items():
            others = written[comparison]
            for word, outcomes in claims.items():
                if others and all(outcomes.isdisjoint(other) for other in others.values()):
                    yield Disagreement(COMPARISON, word, next(iter(others)))
                    break

    def _claims(self, sentences: Sentences) -> defaultdict[tuple[int, str], dict[str, frozenset[str]]]:
        """For each record and comparison, the words that speak of it, with the outcomes that they stand for.

        A word is taken to speak of the next number in its sentence, or else of the last.
        """
        found = defaultdict[tuple[int, str], dict[str, frozenset[str]]](dict)
        for sentence in sentences:
            numbers = {n: word.value for n, word in enumerate(sentence) if word.value and word.value.amount is not None}
            for position, word in enumerate(sentence):
                if not numbers or word.value or not word.key.isalpha():
                    continue
                number = numbers[min((n for n in numbers if n > position), default=max(numbers))]
                if claim := self._claim(word.key, number.kind):
                    found[number.record, claim.trait][word.written] = claim.outcomes
        return found

    def _find_claim(self, word: str, kind: str) -> _Claim | None:
        """Of the comparisons that a number of this kind takes part in, the one that best explains a word's uses."""
        derivation = self._glossary.known.derivation(kind)
        fields, unit = set(derivation.operands if derivation else [kind]), units.unit(units.WORD, word)
        best, best_factor = None, _LEAST_LOG_FACTOR
        for trait in self._counted.traits:
            if traits.family(trait) not in _COMPARING_TRAITS or not fields <= set(traits.fields_of(trait)):
                continue
            counts = self._counted.counts(unit, trait)
            factor = log_factor(counts, self._counted.counts(EVERY, trait)) if counts else 0.0
            if factor > best_factor:
                usual = (outcome for outcome, count in counts.items() if count >= _USUAL * sum(counts.values()))
                best, best_factor = _Claim(trait, frozenset(usual)), factor
        return best

    def _in_agreement(self, ours: Sentences, theirs: Sentences) -> Iterator[Disagreement]:
        written = defaultdict[_Place, list[tuple[_Word, str]]](list)
        for place, word, phrase in self._places(theirs):
            written[place].append((word, phrase))
        reported = set[int]()
        for place, word, phrase in self._places(ours):
            if id(word) in reported or any(
                other.written.lower() == word.written.lower() for other, _ in written[place]
            ):
                continue
            if rival := next((phrase for other, phrase in written[place] if self._are_forms(word, other)), None):
                reported.add(id(word))
                yield Disagreement(AGREEMENT, phrase, rival)

    def _places(self, sentences: Sentences) -> Iterator[tuple[_Place, _Word, str]]:
        """Each word with every place that is enough to decide its form, and with the phrase that shows it there.

        One neighbour is seldom enough, since the word beyond it may govern a case: "hat 3 Zimmer", "mit 3 Zimmern".
        """
        space = "" if self._glossary.tokenizer.unsegmented else " "
        for sentence in sentences:
            padded = [_EDGE, _EDGE, *sentence, _EDGE]
            for far_left, left, word, right in zip(padded, padded[1:], padded[2:], padded[3:], strict=False):
                with_left = f"{left.written}{space}{word.written}".strip()
                with_right = f"{word.written}{space}{right.written}".strip()
                if right.value and any(word.key in forms for forms in self._before):
                    yield _Place(right=right.key), word, with_right
                if self._has_cases and self._syntax.is_coordinator(left.key):
                    continue  # the case of a list's item is decided before the list
                if word.value:
                    yield _Place(left=left.key), word, with_left
                elif left.value:
                    follows_number = left.value.amount is not None and not self._has_cases
                    is_decided = follows_number or any(word.key in forms for forms in self._after)
                    yield _Place(None if is_decided else far_left.key, left.key), word, with_left
                else:
                    yield _Place(left=left.key, right=right.key), word, with_right if right.value else with_left

    def _are_forms(self, one: _Word, other: _Word) -> bool:
        if one.value or other.value:
            return one.key == other.key and (one.is_inflected or other.is_inflected)
        are_rivals = any(one.key in forms and other.key in forms for forms in self._rivals)
        return are_rivals or self._dictionary.are_forms(one.key, other.key)


def _words(document: Document) -> Iterator[_Word]:
    for token in document.tokens:
        written = document.written(token)
        if token.kind is TokenKind.VALUE:
            mention = document.mentions[token.mention]
            value = document.values[mention.value]
            yield _Word(written, f"{value.kind}\t{mention.item or value.name}", value, mention.is_inflected)
        else:
            yield _Word(written, written.lower())
