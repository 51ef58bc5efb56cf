"""Generating with the sentence grammar: texts with their risks, support, flags and derivations."""

import functools
import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from distgen.generation.language_models import LANGUAGE_MODEL
from distgen.learning.evidence import Evidence
from distgen.learning.mert import WEIGHTS as WEIGHTS_FILE
from distgen.meaning.values import ACT
from distgen.model import interface
from distgen.model.derivation import Step as Derivation
from distgen.model.files import Files
from distgen.model.interface import GUESSED, Flag, Output, distinct
from distgen.runtime.storage import store
from distgen.systems.sentences import traits
from distgen.systems.sentences.discourse import DISCOURSE, Discourse
from distgen.systems.sentences.forms import FORMS, Forms
from distgen.systems.sentences.rules import ATTESTED, EVIDENCE, FLAGGED, SENTENCE, TEMPLATE, Risk
from distgen.systems.sentences.style import STYLE, Style
from distgen.systems.sentences.templates.rule_sets import rule_set
from distgen.systems.sentences.writing import weighting
from distgen.systems.sentences.writing.binding import Binder
from distgen.systems.sentences.writing.content import Content, Corpus, parts_of
from distgen.systems.sentences.writing.covering import Cover, Coverer, Step
from distgen.systems.sentences.writing.index import RuleIndex
from distgen.systems.sentences.writing.judging import Judge
from distgen.systems.sentences.writing.phrases import Phrase
from distgen.systems.sentences.writing.spelling import spell
from distgen.text.language_model import LanguageModel
from distgen.text.vocabulary import Vocabulary
from distgen.values.dictionary import dictionary
from distgen.values.faithfulness import OMITTED
from distgen.values.glossary import Glossary

_CAUTION = 15  # times the usual weight of risk, in a second search where the best text has a flag
_NOTABLE = 0.03  # a smaller risk is given as a reason only if it is the largest
_MOST_FLAGS = 4  # of one text


class Part(NamedTuple):
    """As many of an input's facts as one search can take, with the numbers that they have in the input."""

    content: Content
    numbers: list[int]


class SentenceGenerator:
    def __init__(self, files: Files, obligatory: str = "") -> None:
        self.glossary = Glossary(files)
        style, discourse = Style.from_json(files.json(STYLE)), Discourse.from_json(files.json(DISCOURSE))
        self._corpus, self._obligatory = Corpus(self.glossary, style, discourse), discourse.fields_named(obligatory)
        self._judge = Judge(Evidence(files.table(EVIDENCE), traits.is_ordered), self._corpus)
        self._position_risk = functools.lru_cache(maxsize=1 << 15)(self._judge.of_position)
        self._forms = Forms(files.table(FORMS), dictionary(self.glossary.known.language))
        self._vocabulary = Vocabulary()
        self._language_model = LanguageModel(store.local_path(files[LANGUAGE_MODEL]), self._vocabulary)
        rules = rule_set(files, self.glossary, style, discourse)
        self._index = RuleIndex(rules, self._language_model.cache, self._vocabulary, self._corpus.may_repeat)
        self.use(weighting.expanded(files.json(WEIGHTS_FILE) if WEIGHTS_FILE in files else weighting.TUNED))

    def use(self, weights: Sequence[float]) -> None:
        self._weights = np.array(weights)
        self._binder = Binder(self._index, self._corpus, self._judge, self._forms, self._weights.tolist())

    def answer(self, line: str, k: int, derive: bool = False) -> list[Output]:
        """A large input is said in parts, and only its first part varies."""
        parts, labels = self.parts(line), self.glossary.language.reader.fact_labels(line)
        rest = [self.covers(part.content, 1)[0] for part in parts[1:]]
        firsts = self.covers(parts[0].content, k)
        return distinct(self._output(parts, [first, *rest], labels, derive) for first in firsts)

    def parts(self, meaning: str) -> list[Part]:
        """Unused columns take no part, unless there is nothing else."""
        values, facts = self.glossary.values(meaning), self.glossary.facts(meaning)
        predicates = [fact.predicate for fact in facts]
        used = [n for n, name in enumerate(predicates) if self._corpus.is_used(name) or name in self._obligatory]
        return [
            Part(Content(self._corpus, values, facts, [facts[n] for n in numbers], self._obligatory), numbers)
            for numbers in parts_of(facts, used or range(len(facts)))
        ]

    def covers(self, content: Content, k: int) -> list[Cover]:
        """Those without a flag first. If the best has one, risk gets far more weight in a second search."""
        coverer = Coverer(content, self._phrases(content), self._position_risk)
        found = coverer.best(self._weights, self._language_model.cache, self._vocabulary, k)
        if found[0].risk > FLAGGED:
            cautious = self._weights.copy()
            cautious[weighting.RISK] *= _CAUTION
            safer = coverer.best(cautious, self._language_model.cache, self._vocabulary, k)
            found += [own._replace(score=float(own.features @ self._weights)) for own in safer if own.risk <= FLAGGED]
        return sorted(found, key=lambda cover: (cover.risk > FLAGGED, -cover.score))[:k]

    def text(self, steps: Sequence[Step]) -> str:
        return "".join(string for strings in spell(steps, self.glossary.tokenizer) for string in strings).strip()

    def _phrases(self, content: Content) -> list[Phrase]:
        """Where nothing is required and nothing can safely be said, all is required."""
        phrases = self._binder.phrases(content)
        if content.required & ~content.given or any(phrase.cost < FLAGGED for phrase in phrases):
            return phrases
        content.required = (1 << len(content.facts)) - 1
        if len(content.facts) == 1:
            content.given = 0
        return self._binder.phrases(content)

    def _output(self, parts: Sequence[Part], covers: Sequence[Cover], labels: Sequence[str], derive: bool) -> Output:
        stop = Step(ending=self._corpus.style.stop)
        placed = [
            (part, step)
            for part, cover in zip(parts, covers, strict=True)
            for step in (cover.steps if part is parts[-1] else [*cover.steps[:-1], stop])
        ]
        steps = [step for _, step in placed]
        phrases = [step.phrase for step in steps if step.phrase]
        features = np.sum([cover.features for cover in covers], axis=0)
        risk = -math.expm1(-features[weighting.RISK])
        reasons = _reasons(steps)

        said, required = set[int](), set[int]()
        for part in parts:
            required |= {number for n, number in enumerate(part.numbers) if part.content.required >> n & 1}
            said |= {number for n, number in enumerate(part.numbers) if part.content.given >> n & 1}
        for part, step in placed:
            for n in step.phrase.facts if step.phrase else ():
                if step.phrase and (step.phrase.words or part.content.facts[n].predicate == ACT):
                    said.add(part.numbers[n])
        unsaid = [number for number in range(len(labels)) if number not in said]
        flags = [Flag(OMITTED, labels[number]) for number in unsaid if number in required]
        if risk > FLAGGED:
            flags += [Flag(GUESSED, reason) for reason in list(reasons)[:_MOST_FLAGS]]

        is_attested = all(own.entry.history.support == ATTESTED and own.entry.rule.role == SENTENCE for own in phrases)
        support = interface.ATTESTED if is_attested else interface.COMPOSED
        return Output(
            self.text(steps),
            sum(cover.score for cover in covers),
            dict(zip(weighting.NAMES, features.tolist(), strict=True)),
            flags=tuple(flags),
            derivation=self._derivation(placed, labels) if derive else None,
            support=interface.GUESSED if flags else support,
            unsaid=tuple(labels[number] for number in unsaid),
            risk=risk,
            reasons=reasons,
        )

    def _derivation(self, placed: Sequence[tuple[Part, Step]], labels: Sequence[str]) -> Derivation:
        spelled, parts = spell([step for _, step in placed], self.glossary.tokenizer), list[str | Derivation]()
        for (part, step), strings in zip(placed, spelled, strict=True):
            if step.phrase:
                own = [labels[number] for number in part.numbers]
                parts += [
                    *strings[: len(step.joint)],
                    _derive(part.content, step.phrase, strings[len(step.joint) :], own),
                ]
            else:
                parts += strings
        return Derivation(origin="the sentence grammar", parts=parts)


def _reasons(steps: Sequence[Step]) -> dict[str, float]:
    """The notable risks of a text by their reasons, the largest first."""
    safe: dict[str, float] = {}
    for risk in _risks(steps):
        safe[risk.reason] = safe.get(risk.reason, 1.0) * (1 - risk.calibrated)
    ranked = sorted(safe, key=safe.__getitem__)
    notable = [reason for reason in ranked if 1 - safe[reason] >= _NOTABLE] or ranked[:1]
    return {reason: round(1 - safe[reason], 3) for reason in notable if safe[reason] < 0.999}


def _risks(steps: Sequence[Step]) -> Iterator[Risk]:
    for step in steps:
        yield from step.risks
        yield from step.phrase.risks if step.phrase else ()


def _derive(content: Content, phrase: Phrase, strings: Sequence[str], labels: Sequence[str]) -> Derivation:
    unslotted = {} if content.is_triples else {content.facts[number].value: labels[number] for number in phrase.facts}
    by_value, parts = dict(unslotted), list[str | Derivation]()
    for written, string in zip(phrase.words, strings, strict=True):
        if written.label:
            label = by_value.get(written.value, written.label)
            origin = "the input's value" if written.value >= 0 else "worked out from the input"
            parts.append(Derivation(label, (label,), origin, parts=[string]))
            unslotted.pop(written.value, None)
        else:
            parts.append(string)
    features = {name: float(value) for name, value in phrase.features._asdict().items() if value}
    if phrase.cost:
        features["risk"] = phrase.cost
    source = ", ".join(labels[number] for number in phrase.facts)
    return Derivation(source, tuple(unslotted.values()), _origin(phrase), features, parts)


def _origin(phrase: Phrase) -> str:
    rule, history = phrase.entry.rule, phrase.entry.history
    if not history.place:
        return "the field's name: no training sentence fits"
    if history.priority == TEMPLATE:
        return f"the template of {history.place}"
    return f"{rule.role} {'of' if history.support == ATTESTED else 'derived from'} {history.place}"
