"""What extraction and generation need to know of the whole corpus, from an even sample of its aligned texts."""

import dataclasses
import itertools
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from distgen.meaning.values import ACT
from distgen.systems.sentences.discourse import Discourse, order_key
from distgen.systems.sentences.field_names import namer
from distgen.systems.sentences.learning.cues import Cues, learn_cues
from distgen.systems.sentences.learning.cutting import Sentence, SentenceCutter, facts_of
from distgen.systems.sentences.learning.forests import NO_VALUE, Text, Token
from distgen.systems.sentences.learning.generalising import Generaliser
from distgen.systems.sentences.learning.references import Articles, learn_articles, learn_references, without_articles
from distgen.systems.sentences.learning.syntax import Syntax, is_comma, is_question, learn_syntax, words_of
from distgen.systems.sentences.rules import symbol_of
from distgen.text.tokenizer import JOINER, LINE
from distgen.values.glossary import Glossary
from distgen.values.slotting import is_slot

STATISTICS = "statistics.json"
Cut = Sequence[tuple[Text, list[Sentence]]]
_COMMON_WORD = 0.3  # of the texts have it; or it is met with that share of the predicates, and in many texts
_REPEATED_FIELD = 0.25  # of its texts say it in more than one sentence
_BOILERPLATE = 0.4  # of the texts for the same types of record have it
_OFTEN = 8  # texts of an act
_FRAMED_ACT = 30  # likewise, to know its words
_PLAIN_ACT = 0.5  # of its first sentences have no word that tells it from the other acts
_DESCRIPTIVE = 0.15  # sentences with a subject, for each text of an act that makes statements
_RIVAL_PRONOUN = 0.25  # of the commonest pronoun's count
_PADDINGS, _SHORTEST_PADDING = 3, 4  # different last phrases in one place, and their words
_GENERALISED_TEXTS, _GENERALISED_EACH = 2500, 80  # in all, and of each predicate; further texts add few new rules


@dataclass
class Statistics:
    cues: Cues
    syntax: Syntax
    articles: Articles
    generalised: dict[str, float] = field(default_factory=dict)  # by predicate: the fold key under which texts are
    common: list[str] = field(default_factory=list)  # words
    repeated: list[str] = field(default_factory=list)  # fields that several sentences of a text may say
    plain_acts: list[str] = field(default_factory=list)
    framed_acts: list[str] = field(default_factory=list)  # which nearly always have words of their own
    boilerplate: list[str] = field(default_factory=list)
    padded: list[str] = field(default_factory=list)  # contexts after which texts say more than their data
    unsure_pronouns: list[str] = field(default_factory=list)  # which nothing in the data chooses between
    stops: list[str] = field(default_factory=list)  # tokens that end sentences
    stop: list[str] = field(default_factory=list)  # the ending of an ordinary sentence, and that of a text
    last_stop: list[str] = field(default_factory=list)

    def is_boilerplate(self, text: Text, sentence: Sentence) -> bool:
        return _boilerplate_key(text, sentence) in self.boilerplate

    def to_json(self) -> dict[str, Any]:
        return vars(self) | {name: vars(getattr(self, name)) for name in ("cues", "syntax", "articles")}

    @staticmethod
    def from_json(content: Mapping[str, Any]) -> "Statistics":
        parts = Cues(**content["cues"]), Syntax(**content["syntax"]), Articles(**content["articles"])
        rest = {own.name: content[own.name] for own in dataclasses.fields(Statistics)[len(parts) :]}
        return Statistics(*parts, **rest)


def padding_key(tokens: Sequence[Token]) -> tuple[str, list[str]] | None:
    """A sentence's last slot and the words after it, if those are many and say no fact."""
    last = max((n for n, token in enumerate(tokens) if token.is_cue), default=0)
    is_long = is_slot(tokens[last].word) and sum(token.word.isalpha() for token in tokens[last:]) >= _SHORTEST_PADDING
    return (tokens[last].word, words_of(tokens[last + 1 :])) if is_long and last else None


def learn_statistics(texts: Sequence[Text], share: float, glossary: Glossary) -> tuple[Statistics, Discourse]:
    """The texts are this share of the corpus."""
    articles = learn_articles(texts)
    texts = [without_articles(text, articles) for text in texts]
    cues = learn_cues(texts, glossary, namer(set(glossary.words)))
    cutter = SentenceCutter(glossary, cues)
    cut = [(text, cutter.cut(text)) for text in texts]
    found = Statistics(cues, learn_syntax(cut, cues.named), articles)
    _without_common_frame(cut, cues, found.syntax)
    stems = Counter(
        stem
        for text, own in cut[:_GENERALISED_TEXTS]
        for one in own
        for stem in Generaliser(found.syntax, cutter, text).stems(one.tokens)
    )
    found.syntax.stems = sorted(
        stem for stem, count in stems.items() if count >= 0.05 * stems.total() and text_has_fields(texts)
    )
    predicates = Counter(fact.predicate for text in texts for fact in text.facts)
    least = _GENERALISED_TEXTS / len(texts)
    found.generalised = {own: share * max(least, _GENERALISED_EACH / n) for own, n in sorted(predicates.items())}
    found.common, found.repeated = _common_words(cut, len(predicates)), _repeated(cut, found.syntax)
    (found.plain_acts, found.framed_acts), found.boilerplate = _plain_acts(cut, cutter), _boilerplate(cut)
    found.padded, found.unsure_pronouns = _padded(cut, found.syntax), _unsure_pronouns(cut, found.syntax, glossary)
    discourse = _learn_discourse(cut, found, glossary)
    found.stop, found.last_stop = discourse.stop, discourse.last_stop
    found.stops = sorted({mark for _, own in cut for sentence in own for mark in sentence.ending[:1]})
    return found, discourse


def _without_common_frame(cut: Cut, cues: Cues, syntax: Syntax) -> None:
    """Verbs and conjunctions go with the commonest act because it makes statements. They are not its wording."""
    acts = Counter(text.values[fact.value].name for text, _ in cut for fact in text.facts if fact.predicate == ACT)
    for symbol in (symbol_of(ACT, act) for act, _ in acts.most_common(1)):
        for word in cues.cues.keys() & {*syntax.verbs, *syntax.conjunctions, *syntax.pronouns}:
            cues.cues[word] = [own for own in cues.cues[word] if own != symbol]


def text_has_fields(texts: Sequence[Text]) -> bool:
    return texts[0].facts[0].subject < 0


def _common_words(cut: Cut, predicates: int) -> list[str]:
    texts, beside = Counter[str](), defaultdict[str, set[str]](set)
    for text, sentences in cut:
        texts.update({token.word for token in text.tokens})
        for sentence in (own for own in sentences if len(facts_of(own.tokens)) == 1):
            for token in sentence.tokens:
                beside[token.word].add(text.facts[facts_of(sentence.tokens)[0]].predicate)
    spread = {word for word, own in beside.items() if len(own) >= max(5, _COMMON_WORD * predicates / 3)}
    return sorted(word for word, count in texts.items() if count >= _COMMON_WORD * len(cut) or word in spread)


def _repeated(cut: Cut, syntax: Syntax) -> list[str]:
    once, again = Counter[str](), Counter[str]()
    for text, sentences in cut:
        for fact, count in Counter(fact for own in sentences for fact in facts_of(own.tokens)).items():
            (again if count > 1 else once)[text.facts[fact].predicate] += 1
    usual = {predicate for predicate, count in again.items() if count >= _REPEATED_FIELD * (count + once[predicate])}
    return sorted(usual | {slot[1:] for slot in syntax.topics})


def _plain_acts(cut: Cut, cutter: SentenceCutter) -> tuple[list[str], list[str]]:
    """Of the acts that are met often: those that often have no words of their own, and the others."""
    counts, plain = Counter[str](), Counter[str]()
    for text, sentences in cut:
        for sentence, number in ((own, act) for own in sentences for act in own.acts):
            counts[act := text.values[text.facts[number].value].name] += 1
            has_slots = any(is_slot(token.word) for token in sentence.tokens)
            own = sentences if sum(fact.predicate == ACT for fact in text.facts) == 1 else [sentence]
            is_framed = any(cutter.frame_words(text, one.tokens, [number]) or is_question(one.ending) for one in own)
            plain[act] += has_slots and not is_framed
    usual = [act for rank, (act, count) in enumerate(counts.most_common()) if not rank or count >= _OFTEN]
    found = [act for act in usual if plain[act] >= _PLAIN_ACT * counts[act]]
    return found, [act for act in usual if act not in found and counts[act] >= _FRAMED_ACT]


def _boilerplate_key(text: Text, sentence: Sentence) -> str:
    """An act may be put in any words. Anywhere else, only the same sentence counts as the same."""
    types = "\n".join(sorted({value.role for value in text.values}))
    return types if text.facts[0].predicate == ACT else "\n".join([types, *words_of(sentence.tokens)])


def _boilerplate(cut: Cut) -> list[str]:
    types, counts = Counter[frozenset[str]](), Counter[tuple[frozenset[str], str]]()
    for text, sentences in cut:
        types[own := frozenset(value.role for value in text.values)] += 1
        idle = (s for s in sentences if not s.acts and not any(t.is_cue or t.value != NO_VALUE for t in s.tokens))
        counts.update({(own, _boilerplate_key(text, sentence)) for sentence in idle})
    return sorted(key for (own, key), count in counts.items() if count >= _BOILERPLATE * types[own])


def _padded(cut: Cut, syntax: Syntax) -> list[str]:
    """The slots that mostly end their sentence with one of several long phrases, which share only their first word."""
    phrases, ends = defaultdict[str, Counter[tuple[str, ...]]](Counter), Counter[str]()
    for sentence in (one for _, own in cut for one in own if not one.acts):
        ends.update([token.word for token in sentence.tokens if token.is_cue][-1:])
        key, main = padding_key(sentence.tokens), syntax.main_verb(words_of(sentence.tokens))
        if key and (main is None or main < len(sentence.tokens) - len(key[1])):
            phrases[key[0]][tuple(key[1])] += 1
    found = []
    for slot, own in sorted(phrases.items()):
        words = Counter(word for phrase in own.elements() for word in set(phrase[1:]) if len(word) > 3)
        is_varied = len(own) >= _PADDINGS and 2 * max(words.values(), default=0) < own.total()
        found += [slot] * (is_varied and 2 * own.total() > ends[slot])
    return found


def _unsure_pronouns(cut: Cut, syntax: Syntax, glossary: Glossary) -> list[str]:
    """Such as "he" and "she" in records that have no gender. An entity of a triple has its own."""
    counts = Counter(own.tokens[0].word for _, sentences in cut for own in sentences[1:])
    conditioned = {site[1] for site in glossary.known.agreement.conditions}
    rivals = [word for word in syntax.pronouns if counts[word] >= _RIVAL_PRONOUN * counts[syntax.pronouns[0]]]
    is_sure = len(rivals) < 2 or conditioned.intersection(rivals) or cut[0][0].facts[0].subject >= 0
    return [] if is_sure else rivals


def _learn_discourse(cut: Cut, statistics: Statistics, glossary: Glossary) -> Discourse:
    found, syntax = Discourse(len(cut), article=statistics.articles.article), statistics.syntax
    before, descriptive, stops, joins = (
        Counter[str](),
        Counter[str](),
        (Counter[tuple[str, ...]](), Counter[tuple[str, ...]]()),
        Counter[tuple[str, ...]](),
    )
    for text, sentences in cut:
        said = list(dict.fromkeys(fact for own in sentences for fact in (*own.acts, *facts_of(own.tokens))))
        for number, fact in enumerate(text.facts):
            value = text.values[fact.value]
            is_category = value.role and glossary.kind(value).is_category
            for symbol in [fact.predicate, *[symbol_of(fact.predicate, value.name)] * bool(is_category)]:
                counts = found.said.setdefault(symbol, [0, 0])
                counts[:] = counts[0] + (number in said), counts[1] + 1
        names = [order_key(text.facts[n].predicate, text.values[text.facts[n].value].name) for n in said]
        before.update(f"{first}\n{second}" for first, second in itertools.combinations(names, 2) if first != second)
        for number, own in enumerate(sentences):
            words = words_of(own.tokens)
            stops[number == len(sentences) - 1][own.ending] += 1
            descriptive.update(
                {text.values[text.facts[n].value].role for n in facts_of(own.tokens) if syntax.subject_end(words)}
            )
            for is_joint, run in itertools.groupby(
                itertools.pairwise(words), lambda pair: syntax.is_coordinator(pair[0])
            ):
                pairs = list(run)
                joins[tuple(word for word, _ in pairs)] += is_joint and (pairs[-1][1] in syntax.verbs) * 9 + is_joint
    roles = Counter(role for text, _ in cut for role in {value.role for value in text.values})
    found.descriptive = sorted(role for role, count in descriptive.items() if count >= _DESCRIPTIVE * roles[role])
    found.before = dict(sorted(before.items()))
    found.topics, found.plain_acts = [slot[1:] for slot in syntax.topics], statistics.plain_acts
    found.verbs, found.language = sorted(syntax.verbs), syntax.language
    found.openers = sorted({sentences[0].tokens[0].word for _, sentences in cut if sentences})
    usual = [list(own) for own, count in joins.most_common() if count]
    found.comma = next((own for own in usual if len(own) == 1 and is_comma(own[0])), [])
    found.conjunction = next((own for own in usual if own[-1] in syntax.conjunctions[:1]), [])
    marked = (stops[0] or stops[1]).most_common()
    plain = ("." if glossary.tokenizer.pretokenized else f"{JOINER}.",)
    found.stop = list(next((own for own, _ in marked if own and not is_question(own)), plain))
    is_open = 2 * stops[1][()] > stops[1].total()
    found.last_stop = [] if is_open else [mark for mark in found.stop if mark != LINE]
    if not text_has_fields([text for text, _ in cut[:1]]):
        learn_references(found, cut, syntax.pronouns)
    return found
