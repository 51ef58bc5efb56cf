"""From one variant of a training sentence to its rules, whose nodes stand for any input's."""

import itertools
from collections.abc import Iterator, Sequence

from distgen.meaning.values import ACT, SUBJECT, Fact
from distgen.systems.sentences.field_names import classes_of, namer
from distgen.systems.sentences.learning.cutting import Sentence, SentenceCutter, facts_of
from distgen.systems.sentences.learning.forests import NO_VALUE, Text
from distgen.systems.sentences.learning.generalising import Generaliser, Tokens, Variant
from distgen.systems.sentences.learning.statistics import Statistics
from distgen.systems.sentences.learning.syntax import words_of
from distgen.systems.sentences.rules import (
    FIELD_NAME,
    GUESSED,
    ITEM,
    MODIFIER,
    NO_NODE,
    PRONOUN,
    SENTENCE,
    Said,
    SentenceRule,
    symbol_of,
)
from distgen.values.glossary import Glossary, stable_hash
from distgen.values.slotting import SLOT, is_slot

_SHORT = 3  # letters of a word that is taken for a function word, however rare


class Abstracter:
    def __init__(self, glossary: Glossary, statistics: Statistics, cutter: SentenceCutter) -> None:
        self._statistics, self._syntax, self._cutter = statistics, statistics.syntax, cutter
        self._name_of = namer(set(glossary.words))
        self._common, self._repeated = set(statistics.common), set(statistics.repeated)

    def idle(self, text: Text, tokens: Tokens) -> list[int]:
        """The positions of the words that are neither common nor tied to the facts that the tokens say."""
        facts, cues = [text.facts[number] for number in facts_of(tokens)], self._statistics.cues
        symbols = {
            own
            for f in (*facts, *(f for f in text.facts if f.predicate == ACT))
            for own in (f.predicate, symbol_of(f.predicate, text.values[f.value].name))
        }
        return [
            position
            for position, (word, value, *_) in enumerate(tokens)
            if value == NO_VALUE and (word.isalpha() or _is_sign(word)) and word not in self._common
            if word not in self._syntax.verbs
            if symbols.isdisjoint((*cues.cues.get(word, ()), *cues.typical.get(word, ())))
        ]

    def rules(
        self, generaliser: Generaliser, text: Text, sentence: Sentence, variant: Variant
    ) -> Iterator[SentenceRule]:
        tokens, syntax = variant.tokens, self._syntax
        facts, words = [text.facts[number] for number in facts_of(tokens)], words_of(tokens)
        host = self._host(text, facts, variant) if facts and facts[0].subject >= 0 else NO_NODE
        if host is None or (variant.role == SENTENCE and words[0] in self._statistics.unsure_pronouns):
            return
        if variant.role == SENTENCE and not (sentence.ending or sentence.acts) and syntax.is_fragment(words):
            return
        if host != NO_NODE and variant.role == SENTENCE:
            words[0] = PRONOUN
        acts = self._acts(text, sentence, variant, facts)
        if sentence.acts and sentence.ending and not acts and self._statistics.framed_acts:
            return  # a piece of an act's question
        is_aside = variant.role == SENTENCE and not (acts or sentence.ending or syntax.subject_end(words))
        if (
            is_aside
            and all(not text.values[fact.value].is_literal for fact in facts)
            and text.facts[0].predicate == ACT
        ):
            return  # "if you do not mind which"
        if not (facts or acts) or (variant.role != SENTENCE and sentence.ending):
            return
        nodes = _Nodes()
        slotted = {token.value for token in tokens if is_slot(token.word)}
        said = [self._said(text, fact, nodes, slotted) for fact in facts]
        said += [
            Said(nodes[act.subject], ACT, nodes[act.value], text.values[act.value].name, soft) for act, soft in acts
        ]
        if any(t.value != NO_VALUE and not is_slot(t.word) and not t.is_cue for t in tokens):
            return  # a subject by another name
        verb = syntax.subject_end(words_of(tokens)) if variant.role == SENTENCE else 0
        is_simple = not generaliser.has_inner_clause(words_of(tokens), verb)
        named = [token.value for token in tokens[:verb] if token.word in syntax.topics]
        subject = (
            NO_NODE
            if not (verb and is_simple and facts)
            else facts[0].subject
            if facts[0].subject < 0
            else (*named, host)[0]
        )
        stem, frame = generaliser.stem_of(tokens), self._cutter.frame_words(text, tokens)
        is_named = (
            variant.role in (ITEM, MODIFIER)
            or any(own.word in syntax.topics for own in text.tokens)
            or text.facts[0].predicate != ACT
        )
        is_shared = is_named and not acts and not frame and (verb or variant.role != SENTENCE) and not sentence.ending
        types = {nodes[fact.subject]: text.values[fact.value].role for fact in (*facts, *(act for act, _ in acts))}
        yield SentenceRule(
            variant.role,
            tuple(said),
            tuple("" if is_shared else types[node] for node in sorted(types, reverse=True) if node < 0),
            tuple(words),
            tuple((nodes[token.value], token.style) for token in tokens if is_slot(token.word)),
            sentence.ending,
            SLOT + SUBJECT
            if host != NO_NODE and is_slot(variant.follows) and "\n" not in variant.follows
            else variant.follows,
            nodes[host],
            nodes[subject]
            if variant.role == SENTENCE
            else nodes[host if host != NO_NODE else facts[0].subject]
            if is_simple
            else NO_NODE,
            words[stem - 1] if stem is not None and variant.role != ITEM else "",
            any(a in syntax.conjunctions and b in syntax.verbs for a, b in itertools.pairwise(words)),
            len(self.idle(text, tokens)),
        )
        if acts and not frame and verb:
            yield from self.rules(generaliser, text, sentence._replace(acts=()), variant._replace(is_head=False))

    def _host(self, text: Text, facts: Sequence[Fact], variant: Variant) -> int | None:
        """The one entity that the tokens speak of without naming it. None if they cannot stand for it."""
        named = {token.value for token in variant.tokens}
        unnamed = {fact.subject for fact in facts} - named
        if not unnamed:
            return NO_NODE if variant.role == SENTENCE else None
        host = unnamed.pop()
        if variant.role == SENTENCE:
            return host if not unnamed and variant.tokens[0].word in self._syntax.pronouns else None
        is_attached = variant.role in (ITEM, MODIFIER) or host == variant.host
        return host if not unnamed and is_attached and (variant.role != MODIFIER or host == variant.host) else None

    def _acts(self, text: Text, sentence: Sentence, variant: Variant, facts: Sequence[Fact]) -> list[tuple[Fact, bool]]:
        """The acts that a variant carries, and whether other sentences may carry them too.

        It has to keep all the words that tell the act from others. A plain act needs no sentence to carry it.
        """
        found = []
        for number, act in enumerate(text.facts if variant.role == SENTENCE else ()):
            if act.predicate == ACT:
                own = [fact for fact in facts if fact.subject == act.subject]
                frame = self._cutter.frame_words(text, sentence.tokens, [number])
                is_plain = text.values[act.value].name in self._statistics.plain_acts
                is_wordless = text.values[act.value].name not in self._statistics.framed_acts or bool(sentence.ending)
                keeps = frame <= set(words_of(variant.tokens)) and (bool(frame) or (variant.is_head and is_wordless))
                is_request = bool(own) and not any(text.values[fact.value].is_literal for fact in own)
                has_slots = any(fact.subject == act.subject and fact != act for fact in text.facts)
                if number in sentence.acts and keeps and (not is_plain if own else not has_slots):
                    found.append((act, is_request))
        return found

    def all_said(self, text: Text) -> tuple[Said, ...]:
        """Each fact with its own value."""
        nodes = _Nodes()
        return tuple(self._said(text, fact, nodes, set()) for fact in text.facts)

    def _said(self, text: Text, fact: Fact, nodes: "_Nodes", slotted: set[int]) -> Said:
        value = "" if fact.value in slotted else text.values[fact.value].name
        return Said(nodes[fact.subject], fact.predicate, nodes[fact.value], value, fact.predicate in self._repeated)

    def for_any_field(
        self, text: Text, rule: SentenceRule, variant: Variant
    ) -> Iterator[tuple[SentenceRule, frozenset[int]]]:
        """A rule that says one fact by its field's name and common words would serve for any."""
        numbers = [n for n in facts_of(variant.tokens) if SLOT + text.facts[n].predicate not in self._syntax.topics]
        if len(numbers) != 1 or variant.support == GUESSED or variant.role in (ITEM, MODIFIER):
            return
        fact, value = text.facts[numbers[0]], text.values[text.facts[numbers[0]].value]
        name, words = self._name_of(fact.predicate, value), rule.tokens
        if not value.is_literal and len(met := [word for word in words if word.lower() in name]) == 1:
            name = tuple(met) if len(self._statistics.cues.owners.get(met[0], ())) == 1 else name  # "on Linux?"
        start = next((n for n in range(len(words)) if words[n : n + len(name)] == name), None)
        (own,) = (said for said in rule.facts if said.predicate == fact.predicate)
        if start is None or (own.value and value.is_literal) or (len(name) == 1 and name[0] in self._syntax.starters):
            return
        tokens = [
            SLOT if word == SLOT + fact.predicate else word
            for word in (*words[:start], FIELD_NAME, *words[start + len(name) :])
        ]
        if (
            all(word in self._common or not word.isalpha() or len(word) <= _SHORT for word in tokens)
            or not value.is_literal
        ):
            idle = sum(word.isalpha() and word not in self._common for word in tokens)
            for predicate in classes_of(name, value):
                facts = tuple(
                    said._replace(predicate=predicate, value="") if said == own else said for said in rule.facts
                )
                general = rule._replace(facts=facts, tokens=tuple(tokens), stem="", idle=idle)
                yield general, frozenset([stable_hash(fact.predicate)])


def _is_sign(word: str) -> bool:
    """One that stands by itself, such as a stray @."""
    return len(word) == 1 and word in "@#*+=^_|~"


class _Nodes(dict[int, int]):
    """Numbers values and records afresh, in the order in which a rule meets them."""

    def __missing__(self, node: int) -> int:
        if node == NO_NODE:
            return node
        earlier = sum((other < 0) == (node < 0) for other in self)
        self[node] = ~earlier if node < 0 else earlier
        return self[node]
