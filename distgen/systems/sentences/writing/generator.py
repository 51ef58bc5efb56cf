"""Generating with the sentence grammar: texts with their support, flags and derivations."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from distgen.generation.language_models import LANGUAGE_MODEL
from distgen.learning.mert import WEIGHTS as WEIGHTS_FILE
from distgen.meaning.values import ACT
from distgen.model import interface
from distgen.model.derivation import Step as Derivation
from distgen.model.derivation import respelled
from distgen.model.files import Files
from distgen.model.interface import GUESSED, Flag, Output, distinct
from distgen.runtime.storage import store
from distgen.systems.sentences.discourse import DISCOURSE, Discourse
from distgen.systems.sentences.rules import ATTESTED, SENTENCE, TEMPLATE
from distgen.systems.sentences.templates.rule_sets import rule_set
from distgen.systems.sentences.writing.binding import Binder
from distgen.systems.sentences.writing.content import Content, parts_of
from distgen.systems.sentences.writing.covering import Cover, Coverer, Step
from distgen.systems.sentences.writing.index import RuleIndex
from distgen.systems.sentences.writing.phrases import Phrase
from distgen.systems.sentences.writing.weighting import TUNED, WEIGHTS, expanded
from distgen.text.language_model import LanguageModel
from distgen.text.vocabulary import Vocabulary
from distgen.values.agreement import Agreer, Draft
from distgen.values.faithfulness import OMITTED
from distgen.values.glossary import Glossary
from distgen.values.slotting import fill, is_slot

_BEAM = 12  # beginnings of a text that are kept, of each size
_SPARES = 3  # further texts, in case the best has a word that cannot be made to agree


class Written(NamedTuple):
    """A cover in words."""

    cover: Cover
    tokens: list[str]
    doubts: list[str]
    said: set[int]  # facts


class SentenceGenerator:
    def __init__(self, files: Files, obligatory: str = "") -> None:
        self.glossary, self._discourse = Glossary(files), Discourse.from_json(files.json(DISCOURSE))
        self._vocabulary, self._agreer, self._obligatory = (
            Vocabulary(),
            Agreer(self.glossary),
            self._discourse.fields_named(obligatory),
        )
        self._language_model = LanguageModel(store.local_path(files[LANGUAGE_MODEL]), self._vocabulary)
        self._index = RuleIndex(
            rule_set(files, self.glossary, self._discourse), self._language_model.cache, self._vocabulary
        )
        self.use(expanded(files.json(WEIGHTS_FILE) if WEIGHTS_FILE in files else TUNED))

    def use(self, weights: Sequence[float]) -> None:
        self._weights, self._binder = (
            np.array(weights),
            Binder(self._index, self.glossary, self._discourse, list(map(float, weights))),
        )

    def answer(self, line: str, k: int, derive: bool = False) -> list[Output]:
        """A large input is said in parts, and only its first part varies."""
        values, facts = self.glossary.values(line), self.glossary.facts(line)
        parts = list(parts_of(facts, values))
        contents = [
            Content(self.glossary, self._discourse, values, [facts[n] for n in own], self._obligatory) for own in parts
        ]
        first, *rest = (self._written(own, k if own is contents[0] else 1, own is contents[-1]) for own in contents)
        labels = self.glossary.language.reader.fact_labels(line)
        texts = ([own, *(other[0] for other in rest)] for own in first)
        return distinct(self._output(list(zip(contents, parts, own, strict=True)), labels, derive) for own in texts)

    def covers(self, content: Content, k: int) -> list[Cover]:
        """Those with the fewest guesses first. Where nothing is required and nothing can be said, all is required."""
        for required in (content.required, (1 << len(content.facts)) - 1):
            content.required = required
            phrases = self._binder.phrases(content)
            if required & ~content.given or any(not phrase.guesses for phrase in phrases):
                break
            content.given = content.given * (required & ~content.given != 0 or len(content.facts) > 1)
        return Coverer(content, phrases).best(self._weights, self._language_model.cache, self._vocabulary, k, _BEAM)

    def content(self, meaning: str) -> Content:
        """The first part of a meaning, which for most is all of it."""
        values, facts = self.glossary.values(meaning), self.glossary.facts(meaning)
        return Content(self.glossary, self._discourse, values, [facts[n] for n in next(parts_of(facts, values))], ())

    def draft(self, content: Content, steps: Sequence[Step]) -> Draft:
        tokens, slots = list[str](), []
        for step in steps:
            is_idle = not step.phrase and (not tokens or tuple(tokens[-len(step.marks) :]) == step.marks)
            tokens += step.marks * (not is_idle)  # a fact may have had no words
            waiting = iter(step.phrase.entry.rule.slots if step.phrase else ())
            for token in step.phrase.tokens if step.phrase else ():
                if is_slot(token) and step.phrase:
                    node, style = next(waiting)
                    tokens += content.article(step.phrase.nodes[node], style)
                    slots.append(
                        (content.values[step.phrase.nodes[node]], content.wording(step.phrase.nodes[node], style))
                    )
                tokens.append(token)
        return Draft(tokens, slots, content.values)

    def spell(self, draft: Draft) -> list[str]:
        return [
            token
            for own in fill(draft.tokens, [wording for _, wording in draft.slots], self.glossary.tokenizer)
            for token in own
        ]

    def _written(self, content: Content, k: int, is_last: bool) -> list[Written]:
        found, sure = list[Written](), 0
        for cover in self.covers(content, k + _SPARES):
            steps = cover.steps if is_last else [*cover.steps[:-1], Step(tuple(self._discourse.stop))]
            draft, clashes = self._agreer.corrected(self.draft(content, steps))
            phrases = [step.phrase for step in steps if step.phrase]
            given = {token for own in phrases if own.entry.evidence.priority == TEMPLATE for token in own.tokens}
            clashes = [own for own in clashes if not given.issuperset(draft.tokens[own.start : own.stop])]
            doubts = [*(phrase.doubt for phrase in phrases if phrase.doubt), *self._agreer.doubts(draft, clashes)]
            doubts += ["the opening sentence"] * steps[0].is_misplaced
            said = {n for own in phrases for n in own.facts if own.tokens or content.facts[n].predicate == ACT}
            found.append(Written(cover._replace(steps=steps), self.spell(draft), list(dict.fromkeys(doubts)), said))
            if (sure := sure + (not doubts)) == k:
                break
        return sorted(found, key=lambda own: bool(own.doubts))[:k]

    def _output(
        self, parts: Sequence[tuple[Content, list[int], Written]], labels: Sequence[str], derive: bool
    ) -> Output:
        tokens, flags, unsaid = [token for *_, own in parts for token in own.tokens], list[Flag](), list[str]()
        for content, numbers, written in parts:
            for number in (n for n in range(len(numbers)) if n not in written.said and not content.given >> n & 1):
                unsaid.append(labels[numbers[number]])
                flags += [Flag(OMITTED, labels[numbers[number]])] * (content.required >> number & 1)
            flags += [Flag(GUESSED, doubt) for doubt in written.doubts]
        phrases = [step.phrase for *_, own in parts for step in own.cover.steps if step.phrase]
        is_attested = all(own.entry.evidence.support == ATTESTED and own.entry.rule.role == SENTENCE for own in phrases)
        support = interface.GUESSED if flags else interface.ATTESTED if is_attested else interface.COMPOSED
        features = sum(own.cover.features for *_, own in parts)
        steps = [
            self._derive(c, step, [labels[n] for n in numbers])
            for c, numbers, own in (parts if derive else ())
            for step in own.cover.steps
        ]
        return Output(
            self.glossary.tokenizer.join(tokens),
            sum(own.cover.score for *_, own in parts),
            dict(zip(WEIGHTS, np.array(features).tolist(), strict=True)),
            flags=tuple(flags),
            derivation=respelled(Derivation(origin="the sentence grammar", parts=[*_flat(steps)]), tokens)
            if derive and tokens
            else None,
            support=support,
            unsaid=tuple(unsaid),
        )

    def _derive(self, content: Content, step: Step, labels: Sequence[str]) -> list[str | Derivation]:
        if not (phrase := step.phrase):
            return [*step.marks]
        draft = self.draft(content, [step._replace(marks=())])
        filled = fill(draft.tokens, [wording for _, wording in draft.slots], self.glossary.tokenizer)
        by_value = {content.facts[number].value: labels[number] for number in phrase.facts if not content.is_triples}
        nodes, parts = (phrase.nodes[node] for node, _ in phrase.entry.rule.slots), list[str | Derivation]()
        for token, words in zip(draft.tokens, filled, strict=True):
            label = by_value.pop(node := next(nodes), content.values[node].name) if is_slot(token) else ""
            parts += [Derivation(label, (label,), "the input's value", parts=[*words])] if label else words
        features = {name: float(value) for name, value in zip(WEIGHTS, phrase.features, strict=False) if value}
        source = ", ".join(labels[number] for number in phrase.facts)
        return [*step.marks, Derivation(source, tuple(by_value.values()), _origin(phrase), features, parts)]


def _flat(steps: Sequence[Sequence[str | Derivation]]) -> Iterator[str | Derivation]:
    return (part for step in steps for part in step)


def _origin(phrase: Phrase) -> str:
    rule, evidence = phrase.entry.rule, phrase.entry.evidence
    if not evidence.place:
        return "the field's name: no training sentence fits"
    if evidence.priority == TEMPLATE:
        return f"the template of {evidence.place}"
    known = (
        f"{rule.role} of {evidence.place}"
        if evidence.support == ATTESTED
        else f"{rule.role} derived from {evidence.place}"
    )
    return f"{known}; guessed: {phrase.doubt}" if phrase.doubt else known
