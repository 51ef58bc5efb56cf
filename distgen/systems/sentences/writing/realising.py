"""One rule, bound to facts of an input, as a phrase: its words with their values, and all its risks."""

import functools
from collections.abc import Iterator, Sequence

from distgen.meaning.values import ACT, SUBJECT, Value
from distgen.systems.sentences.rules import (
    GUESSED,
    MODIFIER,
    TEMPLATE,
    Part,
    PartKind,
    Risk,
    cost_of,
    word,
)
from distgen.systems.sentences.traits import field_label
from distgen.systems.sentences.writing import weighting
from distgen.systems.sentences.writing.content import Content
from distgen.systems.sentences.writing.filling import Filling, merge
from distgen.systems.sentences.writing.index import Entry
from distgen.systems.sentences.writing.judging import Judge, Profile, Risks
from distgen.systems.sentences.writing.matching import Binding
from distgen.systems.sentences.writing.phrases import NO_VALUE, Phrase, Written, features_of, score_of
from distgen.values.derived import field_value

_USERS_GUESS = Risk(0.4, "a template that is marked as a guess")
_OWN_WORDS = 0.1  # what is left of the risks of words that were written for these very facts
_LIKE_ACT = 0.02  # the risk of a phrase from another act, if it is a modifier or both acts make statements
_OTHER_ACT = 0.5  # of any other: a statement may be false within an act that finds no match


class Candidate:
    """A rule with what can be worked out about it before there is an input."""

    def __init__(self, entry: Entry, judge: Judge, weights: Sequence[float]) -> None:
        self.entry, self._judge = entry, judge
        self.features = features_of(entry)
        self.score = score_of(self.features, entry, weights)
        self.is_given = entry.history.priority == TEMPLATE
        self.risks = self._standing_risks(is_own_row=False)
        self.promise = self.score + weights[weighting.RISK] * cost_of(self.risks)

    @functools.cached_property
    def own_row_risks(self) -> list[Risk]:
        return self._standing_risks(is_own_row=True)

    @functools.cached_property
    def profiles(self) -> list[Profile]:
        return self._judge.profiles(self.entry.rule, self.entry.history.unfound)

    def _standing_risks(self, is_own_row: bool) -> list[Risk]:
        rule, history = self.entry.rule, self.entry.history
        if self.is_given or not history.place:
            return list(history.risks)
        risks = [*history.risks, *self._judge.of_rare_words(rule, history, is_own_row)]
        if history.support == GUESSED:
            risks.append(_USERS_GUESS)
        return risks if is_own_row else [*risks, *self._judge.of_pronoun_choice(rule)]


class Realiser:
    """Makes phrases for one input."""

    def __init__(self, content: Content, judge: Judge, filling: Filling, weights: Sequence[float]) -> None:
        self._content, self._judge, self._filling, self._weights = content, judge, filling, weights
        self._pronoun = functools.cache(functools.partial(judge.pronoun, content))

    def phrase(self, candidate: Candidate, binding: Binding, name: Sequence[str] = ()) -> Phrase | None:
        """None if the input lacks something that the rule needs. `name` is the field's, in a rule for any field."""
        content, entry = self._content, candidate.entry
        by_trait: Risks = {}
        words = self._words(entry, binding, name, by_trait)
        if words is None:
            return None
        same = self._same_facts(entry, binding)
        risks = [*(candidate.own_row_risks if same == len(binding.facts) else candidate.risks)]
        risks += self._of_other_acts(entry, binding)
        if candidate.is_given:  # a user's words are taken as they are, but cannot perform another act
            if any(risk.probability >= _OTHER_ACT for risk in risks):
                return None
            risks = []
        elif not name:
            for profile in candidate.profiles:
                about = binding.facts[profile.about] if content.is_triples else binding.nodes[profile.about]
                merge(by_trait, self._judge.of_words(profile, content, about))
            share = _OWN_WORDS if same == len(binding.facts) else 1.0
            risks += [risk._replace(probability=share * risk.probability) for risk in by_trait.values()]
            risks += self._of_mixups(entry, binding)
        features = candidate.features._replace(same_facts=same) if same else candidate.features
        score = candidate.score + same * self._weights[weighting.SAME_FACTS]
        return Phrase(entry, words, binding.nodes, binding.facts, features, score, tuple(risks), cost_of(risks))

    def _same_facts(self, entry: Entry, binding: Binding) -> int:
        """How many of these facts the rule was met with: triples one by one, and the fields of a row together."""
        seen, content = entry.history.seen, self._content
        if content.row in seen:
            return len(binding.facts)
        return sum(content.hashes[number] in seen for number in binding.facts)

    def _words(self, entry: Entry, binding: Binding, name: Sequence[str], risks: Risks) -> tuple[Written, ...] | None:
        parts = list(_with_name(entry.rule.parts, name))
        words = [Written(part.text, part.space, part.key) for part in parts]
        for position, part in enumerate(parts):
            if part.kind is PartKind.PRONOUN:
                if (pronoun := self._pronoun(binding.nodes[entry.rule.host])) is None:
                    return None
                if entry.history.priority == TEMPLATE and pronoun[1].probability > _LIKE_ACT:
                    return None
                words[position], risks["pronoun"] = Written(pronoun[0], part.space, pronoun[0]), pronoun[1]
            elif part.is_slot:
                if (value := self._value(part, binding)) is None:
                    return None
                self._fill(parts, position, value, binding, words, risks)
        return tuple(_without_echoes(words))

    def _value(self, slot: Part, binding: Binding) -> Value | None:
        node = binding.nodes[slot.node]
        if node >= 0:
            return self._content.values[node]
        derivation = self._content.corpus.glossary.known.derivation(slot.text)
        return derivation.value(self._content.values, ~node) if derivation else None

    def _fill(
        self, parts: Sequence[Part], position: int, value: Value, binding: Binding, words: list[Written], risks: Risks
    ) -> None:
        """Write a slot's value into `words`, with the forms that it asks of its neighbours."""
        slot = parts[position]
        field = slot.text or (SUBJECT if self._content.is_triples else value.kind)
        left, right = parts[position - 1] if position else None, next(iter(parts[position + 1 :]), None)
        filled = self._filling.fill(
            field, slot.form, value, self._judge.namer.neighbours(parts, position), _plain(left), _plain(right)
        )
        merge(risks, filled.risks)
        space = slot.space
        if left and filled.left not in ("", left.text):
            words[position - 1] = Written(filled.left, left.space, filled.left.lower())
            space = "" if filled.left[-1] in "'’" else " "
        if right and filled.right not in ("", right.text):
            words[position + 1] = Written(filled.right, right.space, filled.right.lower())
        node = binding.nodes[slot.node]
        label = value.name if node >= 0 else f"{field_label(value.kind)} = {value.name}"
        words[position] = Written(filled.text, space, f"{{{field}}}", label, max(node, NO_VALUE))

    def _of_other_acts(self, entry: Entry, binding: Binding) -> Iterator[Risk]:
        """A rule without types is a statement."""
        content, rule = self._content, entry.rule
        style, discourse = content.corpus.style, content.corpus.discourse
        for number, origin in enumerate(rule.types if ACT in content.by_predicate else ()):
            record = binding.nodes[~number]
            act = content.roles[record]
            if origin != act:
                is_statement = not origin or origin in style.plain_acts or discourse.is_descriptive(origin)
                is_about_one = act in style.plain_acts or (record in content.topics and discourse.is_descriptive(act))
                is_like = rule.role == MODIFIER or (is_statement and is_about_one)
                yield Risk(_LIKE_ACT if is_like else _OTHER_ACT, f"a phrase from another act serves for {act}")

    def _of_mixups(self, entry: Entry, binding: Binding) -> Iterator[Risk]:
        for node, rival, probability in entry.history.mixups:
            value = self._content.values[binding.nodes[node]]
            other = field_value(self._content.values, rival, value.record)
            if other is None or other.name != value.name:
                fields = f"{field_label(value.kind)} and {field_label(rival)}"
                yield Risk(probability, f"{fields} were alike in the training row, and may have been mixed up")


def _with_name(parts: Sequence[Part], name: Sequence[str]) -> Iterator[Part]:
    for part in parts:
        if part.kind is PartKind.FIELD_NAME:
            yield from (word(text, " " if number else part.space) for number, text in enumerate(name))
        else:
            yield part


def _plain(part: Part | None) -> Part | None:
    """A neighbour without what does not matter to the slot beside it, so that more fillings are found in the cache."""
    return Part(part.kind, part.text, part.space) if part and part.is_slot else part


def _without_echoes(words: Sequence[Written]) -> Iterator[Written]:
    """Leave out a word that a value of several words brings itself, as in "the The Eagle" or "Fast food food"."""
    space = None
    for position, written in enumerate(words):
        before, after = words[position - 1] if position else None, next(iter(words[position + 1 :]), None)
        is_word = not written.label and written.key.isalpha()
        if is_word and after and after.text.startswith(f"{written.key.capitalize()} ") and after.space:
            space = written.space
            continue
        if is_word and before and len(written.key) > 2 and before.text.lower().endswith(f" {written.key}"):
            continue
        yield written if space is None else written._replace(space=space)
        space = None
