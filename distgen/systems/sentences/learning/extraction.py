"""From an aligned text to its sentence rules."""

import itertools
from collections.abc import Container, Iterator, Sequence
from typing import NamedTuple

from distgen.meaning.values import ACT, SUBJECT, Fact
from distgen.systems.sentences.discourse import Discourse
from distgen.systems.sentences.field_names import classes_of, namer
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
    FIELD_NAME,
    GUESSED,
    ITEM,
    MODIFIER,
    NO_NODE,
    PRONOUN,
    SENTENCE,
    Evidence,
    Said,
    SentenceRule,
    fact_hash,
    symbol_of,
)
from distgen.values.glossary import Glossary, stable_hash
from distgen.values.slotting import SLOT, is_slot

_SOMETIMES = 0.3  # of its texts are known to say a fact, for others to be suspected of it
_SHORT = 3  # letters of a word that is taken for a function word, however rare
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
        self._glossary, self._statistics, self._syntax = glossary, statistics, statistics.syntax
        self._cutter, self._name_of = SentenceCutter(glossary, statistics.cues), namer(set(glossary.words))
        self._vetter = Vetter(glossary, statistics, self._cutter)
        self._common, self._repeated = set(statistics.common), set(statistics.repeated)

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
                for rule in self._rules(generaliser, text, sentence._replace(tokens=tokens), variant):
                    seen = frozenset(fact_hash(text.facts[fact], text.values) for fact in facts_of(variant.tokens))
                    weight = _WEIGHTS[variant.support]
                    is_opening = not number if variant.is_head else bool(self._names(variant.tokens)) / 2
                    priority = CORRECTION * (text.place in self._corrected and variant.support == ATTESTED)
                    own = Evidence(variant.support, weight, weight * is_opening, text.place, seen, 0.0, priority)
                    rules += [
                        (rule, own),
                        *(
                            (general, own._replace(seen=name, priority=0))
                            for general, name in self._for_any_field(text, rule, variant)
                        ),
                    ]
        return Extracted(rules, unexplained, list(self._modelled(text, sentences)))

    def _verbatim(self, text: Text, sentences: Sequence[Sentence]) -> Extracted:
        """A text in which no fact was found still serves for its own meaning, as a message does for its code."""
        nodes, words = _Nodes(), [word.removeprefix(STRAY) for word in self._modelled(text, sentences)]
        said = tuple(self._said(text, fact, nodes, set()) for fact in text.facts)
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
            for idle in [self._idle(text, own.tokens)]
        ]

    def _idle(self, text: Text, tokens: Tokens) -> list[int]:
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

    def _rules(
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
            len(self._idle(text, tokens)),
        )
        if acts and not frame and verb:
            yield from self._rules(generaliser, text, sentence._replace(acts=()), variant._replace(is_head=False))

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

    def _said(self, text: Text, fact: Fact, nodes: "_Nodes", slotted: set[int]) -> Said:
        value = "" if fact.value in slotted else text.values[fact.value].name
        return Said(nodes[fact.subject], fact.predicate, nodes[fact.value], value, fact.predicate in self._repeated)

    def _for_any_field(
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
