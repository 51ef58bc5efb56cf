"""The risks of a rule's words for one input, by the model of evidence, each with its reason in plain words."""

import functools
import itertools
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from distgen.compiled import Floats, Ints
from distgen.learning.evidence import Evidence, Scope
from distgen.meaning.values import ACT, SUBJECT
from distgen.systems.sentences import priors, traits, units
from distgen.systems.sentences.field_names import name_words
from distgen.systems.sentences.rivals import Rivals
from distgen.systems.sentences.rules import CORRECTION, SENTENCE, History, PartKind, Risk, SentenceRule
from distgen.systems.sentences.traits import describe
from distgen.systems.sentences.units import UnitNamer, owners_of, scope, unit
from distgen.systems.sentences.writing.content import Content, Corpus
from distgen.values.dictionary import dictionary

Risks = dict[str, Risk]  # by trait: the words of a sentence come from the same rows, so only the riskiest counts

NEGLIGIBLE = 0.004
MOST_RISK = 0.95  # so that costs stay finite, and two sure faults are worse than one

_ASIDE = 0.4  # the probability that a word of one text is true of that row alone, or a typo; of n texts, this over n³
_MISSED, _USUALLY = 0.6, 0.85  # likewise, over n², in a text that lacks a field which this share of the texts say
_OWN_ROW, _CORRECTED = 0.1, 0.25  # what is left of that for the very row, and for a sentence that a user has corrected
_SLIP, _MOST_SLIPS = 0.015, 0.12  # for each pair of words that only one text has, and for all of a sentence's
_FIRST_WORD_PRIOR, _WORD_PRIOR = 0.3, 0.02  # that a word is bound to the first sentence of a text, or to later ones
_ARTICLE = 3  # letters, at most
_FEWEST_SUFFIXES = 3  # after values, in a language whose suffixes go by the value
_PRONOUN_PRIORS = {traits.KIND: 0.5, traits.VALUE: 0.5}


class Profile(NamedTuple):
    """The risks of the words that a rule has about one record or triple, for every outcome."""

    about: int  # a record's node, or a triple's place among the rule's facts
    scope: Scope
    risks: Floats  # [position]
    culprits: Ints  # [position]: which unit has that risk
    units: Sequence[str]


class Filler(NamedTuple):
    """A value or item, as the evidence about its field's slots sees it."""

    field: str
    wording: str
    outcomes: Mapping[str, str]
    scope: Scope
    positions: Ints

    def is_first_of(self, family: str) -> bool:
        """Whether no value in training had its outcome of a trait, as none may have been negative."""
        name = traits.trait(family, self.field)
        return name in self.scope.outcomes and self.outcomes.get(name) not in self.scope.outcomes[name]

    def seen(self, family: str) -> list[str]:
        """The outcomes that training has of a trait of its field."""
        return self.scope.outcomes.get(traits.trait(family, self.field), [])


class Judge:
    def __init__(self, evidence: Evidence, corpus: Corpus) -> None:
        self._evidence, self._corpus = evidence, corpus
        self.namer = UnitNamer(corpus.style, corpus.glossary.tokenizer.unsegmented)
        self._influence = priors.Influence(corpus.style.influence, corpus.style.genders)
        self._alternating = {form for own in corpus.style.after if own.is_one_to_one for form in own.forms}
        self._counted_nouns = {form for own in corpus.style.after if own.trait == traits.PLURAL for form in own.forms}
        self._suffixes = _suffixes(evidence)
        self._texts = evidence.scope(units.TEXTS)
        self._slot_risks = functools.lru_cache(maxsize=1 << 14)(self._weigh_slot_unit)
        self._word_risks = functools.lru_cache(maxsize=1 << 14)(self._weigh_word_unit)
        self.profiles = functools.lru_cache(maxsize=1 << 16)(self._list_profiles)
        self._slot_priors = functools.cache(priors.slot_priors)
        self._sentence_priors = functools.lru_cache(maxsize=1 << 12)(priors.sentence_priors)
        self._rivals = functools.cache(lambda counted: Rivals(counted, dictionary(corpus.glossary.known.language)))
        self._reason = functools.lru_cache(maxsize=1 << 14)(self._give_reason)

    def of_rare_words(self, rule: SentenceRule, history: History, is_own_row: bool) -> list[Risk]:
        """The risks that a rule has an aside, a typo, or a writer's slip."""
        if not self._texts.count(""):
            return []
        named = {word.lower() for fact in rule.facts for word in name_words(fact.predicate)}
        found = [name for names in self.namer.of_words(rule.parts, False) for name in names]
        counts = {name: max(1, self._texts.count(name)) for name in found}
        words = [name for name in counts if units.sort_of(name) == units.WORD and units.keys_of(name)[0] not in named]
        discount = _OWN_ROW if is_own_row else _CORRECTED if history.priority == CORRECTION else 1.0
        risks = []
        if words:
            rarest = min(words, key=counts.__getitem__)
            chances = min(self._corpus.discourse.had[fact.symbol] or counts[rarest] for fact in rule.facts)
            unexplained = max(_CORRECTED, 1 - counts[rarest] / (chances + 1))  # a rare fact has rare words
            texts = "one training text" if counts[rarest] == 1 else f"{counts[rarest]} training texts"
            reason = f"{self.namer.describe(rarest)} is in only {texts}, and may be an aside or a typo"
            risks.append(Risk(discount * unexplained * _ASIDE / counts[rarest] ** 3, reason))
            if missed := [field for field in sorted(history.unfound) if self._is_usually_said(field)]:
                reason = f"{self.namer.describe(rarest)} may say the {traits.field_label(missed[0])} of a training row"
                risks.append(Risk(discount * _MISSED / counts[rarest] ** 2, reason))
        if lone := [name for name in counts if units.sort_of(name) == units.PAIR and counts[name] == 1]:
            reason = f"{self.namer.describe(lone[0])} is in only one training text, and may be a slip"
            risks.append(Risk(discount * min(_MOST_SLIPS, _SLIP * len(lone)), reason))
        return [risk for risk in risks if risk.probability > NEGLIGIBLE]

    def _is_usually_said(self, field: str) -> bool:
        """Whether a field is so often said that a text in which it was not found probably says it too."""
        discourse = self._corpus.discourse
        return bool(discourse.had[ACT]) or discourse.said[field] >= _USUALLY * discourse.had[field]

    def _list_profiles(self, rule: SentenceRule, unfound: frozenset[str]) -> list[Profile]:
        named = self.namer.of_words(rule.parts, opens_sentence=rule.role == SENTENCE)
        for position, (before, part) in enumerate(itertools.pairwise(rule.parts), start=1):
            if before.is_slot and part.key in self._counted_nouns:  # its form is chosen when the slot is filled
                named[position] = []
                for following in named[position + 1 : position + 2]:
                    following[:] = [name for name in following if units.sort_of(name) != units.PAIR]
        said = {fact.predicate for fact in rule.facts}
        field_words = {unit(units.WORD, word.lower()) for field in said for word in name_words(field)}
        named = [[name for name in names if name not in field_words] for names in named]
        for slot in rule.slots:
            if derivation := self._corpus.glossary.known.derivation(slot.text):
                said.update(derivation.operands)
        groups: dict[tuple[int, str], list[str]] = {}
        if rule.facts[0].subject >= 0:
            words = [name for names in named for name in names if units.sort_of(name) != units.PAIR]
            groups = {(number, scope(units.ABOUT, fact.predicate)): words for number, fact in enumerate(rule.facts)}
        else:
            records = {fact.node: fact.subject for fact in rule.facts}
            slots = [records.get(part.node, part.node) if part.is_slot else None for part in rule.parts]
            for record, names in zip(owners_of(slots, rule.facts[0].subject), named, strict=True):
                groups.setdefault((record, units.ABOUT), []).extend(names)
        found = []
        for (about, name), names in groups.items():
            counted = self._evidence.scope(name)
            if names and counted.traits:
                context = frozenset(said), unfound
                risks = np.array([self._word_risks(name, own, *context) for own in names])
                found.append(Profile(about, counted, risks.max(axis=0), risks.argmax(axis=0), names))
        return found

    def of_words(self, profile: Profile, content: Content, about: int) -> Risks:
        """The risks of a rule's words for this record or triple of the input."""
        outcomes = content.outcomes(about)
        positions = content.positions(profile.scope, about)
        found = {}
        for number in np.flatnonzero(profile.risks[positions] > NEGLIGIBLE).tolist():
            name, position = profile.scope.traits[number], positions[number]
            reason = self._reason(profile.units[profile.culprits[position]], "", name, outcomes.get(name))
            found[name] = Risk(min(MOST_RISK, float(profile.risks[position])), reason)
        return found

    def filler(self, field: str, wording: str, outcomes: Mapping[str, str], sort: str) -> Filler:
        """A value as a slot's, or as an item's."""
        counted = self._evidence.scope(scope(sort, field))
        return Filler(field, wording, outcomes, counted, counted.positions(outcomes))

    def of_slot(self, filler: Filler, name: str, rivals: tuple[str, ...] = ()) -> Risks:
        """The risks of one unit of a slot, for this value in it. A lead comes with its rivals."""
        if not filler.scope.traits:
            return {}
        risks, found = self._slot_risks(filler.scope, filler.field, name, rivals)[filler.positions], {}
        for number in np.flatnonzero(risks > NEGLIGIBLE).tolist():
            trait = filler.scope.traits[number]
            reason = self._reason(name, filler.wording, trait, filler.outcomes.get(trait))
            found[trait] = Risk(min(MOST_RISK, float(risks[number])), reason)
        return found

    def of_joint(self, field: str, joint: str) -> Risks:
        """The risk that an unusual joint between a list's items is an aside or a slip."""
        count = self._evidence.scope(scope(units.SLOT, field)).count(unit(units.JOINT, joint))
        reason = f"few training texts join the values of {traits.field_label(field)} with '{joint.strip()}'"
        return {"joint": Risk(_ASIDE / count, reason)} if count else {}

    def of_position(self, rule: SentenceRule, opens: bool) -> Risk:
        """The risk that a sentence's words do not suit the start of a text, as "it" does not; or a later place."""
        counted, worst = self._evidence.scope(units.POSITIONS), Risk(0.0, "")
        outcome = traits.YES if opens else traits.NO
        if len(counted.outcomes.get(traits.OPENS, ())) < 2:  # every text is one sentence
            return worst
        position = counted.positions({traits.OPENS: outcome})[0]
        for name in (name for names in self.namer.of_words(rule.parts, True) for name in names):
            prior = _FIRST_WORD_PRIOR if units.sort_of(name) == units.FIRST else _WORD_PRIOR
            if units.sort_of(name) != units.PAIR and units.keys_of(name)[0] not in self._corpus.style.syntax.leads:
                risk = min(MOST_RISK, float(counted.risks(name, np.array([prior]))[position]))
                worst = max(worst, Risk(risk, self._reason(name, "", traits.OPENS, outcome)))
        return worst

    def pronoun(self, content: Content, entity: int) -> tuple[str, Risk] | None:
        """The safest pronoun for an entity, with its risk."""
        counted, options = self._evidence.scope(units.PRONOUNS), []
        positions = counted.positions(content.subject_outcomes(entity))
        chances = np.array([_PRONOUN_PRIORS[traits.family(name)] for name in counted.traits])
        for name in counted.units:
            risk = min(MOST_RISK, float(counted.risks(name, chances)[positions].sum()))
            options.append((round(risk, 2), -counted.count(name), units.keys_of(name)[0]))
        if not options:
            return None
        risk, _, pronoun = min(options)
        return pronoun, Risk(risk, f"no training text has '{pronoun}' for {content.values[entity].name}")

    def of_pronoun_choice(self, rule: SentenceRule) -> list[Risk]:
        """The risk of one of several pronouns that nothing in the data chooses between, as "he" and "she" may be."""
        first, about = rule.parts[0], self._evidence.scope(units.ABOUT)
        counts = {word: about.count(unit(units.FIRST, word)) for word in self._corpus.style.syntax.pronouns}
        if first.kind is not PartKind.WORD or not counts.get(first.key) or rule.role != SENTENCE:
            return []
        chances = priors.sentence_priors(
            about, self._corpus.style.fields or (), (), units.FIRST, False, self._influence
        )
        if about.posteriors(unit(units.FIRST, first.key), chances).sum() > 0.5:
            return []
        rivals = [count for word, count in counts.items() if word != first.key and 4 * count >= counts[first.key]]
        is_exclusive = counts[first.key] + sum(rivals) <= about.count("")
        if not rivals or not is_exclusive:
            return []
        share = sum(rivals) / (sum(rivals) + counts[first.key])
        return [Risk(share, f"nothing in the data shows whether '{first.key}' is the right pronoun")]

    def _weigh_word_unit(self, name: str, own: str, said: frozenset[str], unfound: frozenset[str]) -> Floats:
        """A unit with rivals is weighed both against all cases and against theirs."""
        counted, sort = self._evidence.scope(name), units.sort_of(own)
        risks = counted.risks(own, self._sentence_priors(counted, said, unfound, sort, False, self._influence))
        if rivals := self._rivals(counted).of(own):
            return np.maximum(
                risks,
                counted.risks(own, self._sentence_priors(counted, said, unfound, sort, True, self._influence), rivals),
            )
        return risks

    def _weigh_slot_unit(self, counted: Scope, field: str, name: str, rivals: tuple[str, ...]) -> Floats:
        """A short word before a value that has a gender is taken to agree with it, and so is a suffix."""
        sort, word = units.sort_of(name), "".join(units.keys_of(name)[:1])
        if sort == units.LEAD:
            return counted.risks(name, self._slot_priors(counted, field, sort, bool(rivals), self._influence), rivals)
        has_gender = any(traits.fields_of(trait) == [field] for trait in self._influence.genders)
        agrees = sort == units.LEFT and has_gender and word.isalpha() and self._is_inflected(word)
        if sort == units.RIGHT and word in self._suffixes and word not in self._alternating:
            agrees = True
        risks = counted.risks(name, self._slot_priors(counted, field, sort, agrees, self._influence))
        if field == SUBJECT and not agrees:  # its neighbours go by the predicate, whose scope weighs them
            return np.zeros_like(risks)
        if rivals := self._rivals(counted).of(name):
            chances = self._slot_priors(counted, field, sort, True, self._influence)
            return np.maximum(risks, counted.risks(name, chances, rivals))
        return risks

    def _is_inflected(self, word: str) -> bool:
        """Whether a word is an inflected form, or so short that it may be an article."""
        return len(word) <= _ARTICLE or dictionary(self._corpus.glossary.known.language).lemma(word) != word

    def _give_reason(self, name: str, wording: str, trait: str, outcome: str | None) -> str:
        words = self.namer.describe(name, wording)
        is_own = traits.family(trait) == traits.ONSET or (outcome is not None and outcome.lower() in wording.lower())
        if wording and is_own:
            return f"training gives no evidence for {words}"
        return f"training gives no evidence for {words} where {describe(trait, outcome)}"


def _suffixes(evidence: Evidence) -> set[str]:
    """The endings that values take after an apostrophe, if there are several to choose from."""
    scopes = (evidence.scope(name) for name in evidence.scopes if units.sort_of(name) == units.SLOT)
    words = {units.keys_of(name)[0] for own in scopes for name in own.units if units.sort_of(name) == units.RIGHT}
    suffixes = {word for word in words if word[:1] in ("'", "’") and len(word) > 1}
    return suffixes if len(suffixes) >= _FEWEST_SUFFIXES else set()
