"""How texts refer to the entities of triples: by which name, article and pronoun, and in words for which kind."""

import itertools
import math
from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field

from distgen.systems.sentences.discourse import Discourse, Entity, nearest_kind, use_of
from distgen.systems.sentences.learning.cutting import Sentence, facts_of
from distgen.systems.sentences.learning.forests import NO_VALUE, Text, Token, sentence_spans
from distgen.systems.sentences.rules import ARTICLE
from distgen.values.matcher import key_of
from distgen.values.slotting import is_slot

_ARTICLE_SHARE = 0.03  # of the sentences that begin with a name have the article before it
_BEFORE_ARTICLE = 0.03  # of a word's occurrences are before the article, if a name after it could have one
_CLOSER_SHARE = 0.002  # of all names are followed by a word that is no noun of theirs
_GENERAL_KINDS = 0.25  # of the kinds of subject are met with a word that holds for any
_FEW_SUBJECTS = 2
_USUAL_PRONOUN = 0.9
_TYPICAL_RATE = 0.3  # of a predicate's sentences
_EXPECTED, _SHUNNED = 4.0, 0.1  # uses of a word that other kinds' rate would give; and the share of those that were met


@dataclass
class Articles:
    """An article belongs to a name, as in "the Netherlands", unless a noun follows: "the Oslo area"."""

    article: str = ""
    before: list[str] = field(default_factory=list)  # words that it follows
    after: list[str] = field(default_factory=list)  # words after which the name has ended


def learn_articles(texts: Sequence[Text]) -> Articles:
    sentences = [
        words[start:marks]
        for words in ([token.word for token in text.tokens] for text in texts if text.facts[0].subject >= 0)
        for start, marks, _ in sentence_spans(words)
    ]
    leads = Counter(words[0] for words in sentences if len(words) > 2 and is_slot(words[1]) and words[0].isalpha())
    named = leads.total() + sum(is_slot(words[0]) for words in sentences if words)
    if not leads or leads.most_common(1)[0][1] < _ARTICLE_SHARE * named:
        return Articles()
    article, counts = leads.most_common(1)[0][0], Counter(word for words in sentences for word in words)
    pairs = [pair for words in sentences for pair in itertools.pairwise(words)]
    before, after = Counter(a for a, b in pairs if b == article), Counter(b for a, b in pairs if is_slot(a))
    openers = {word for word, count in before.items() if count >= _BEFORE_ARTICLE * counts[word] and not is_slot(word)}
    closers = {word for word, count in after.items() if count >= _CLOSER_SHARE * after.total()}
    return Articles(
        article,
        sorted(openers),
        sorted(
            closers & openers | {w for w in closers if not w.isalpha() or (3 * after[w] < counts[w] * 2 and before[w])}
        ),
    )


def without_articles(text: Text, articles: Articles) -> Text:
    """A slot where a name could have its article is marked so, and the article is no token."""
    tokens = list[Token]()
    for token, following in zip(text.tokens, [*text.tokens[1:], Token(".")], strict=True) if articles.article else ():
        has_ended = following.word in articles.after or not following.word[0].isalpha()
        if is_slot(token.word) and has_ended and not token.style:
            has_article = bool(tokens) and tokens[-1].word == articles.article
            if has_article or not tokens or tokens[-1].word in articles.before or not tokens[-1].word[-1].isalnum():
                token = token._replace(style=ARTICLE, wording=" " * has_article + token.wording)
                tokens = tokens[: len(tokens) - has_article]
        tokens.append(token)
    return text._replace(tokens=tokens) if articles.article else text


def learn_references(found: Discourse, texts: Sequence[tuple[Text, list[Sentence]]], pronouns: Sequence[str]) -> None:
    wordings, articled = defaultdict[str, Counter[str]](Counter), defaultdict[str, Counter[bool]](Counter)
    profiles, called = defaultdict[str, set[str]](set), defaultdict[str, Counter[str]](Counter)
    subjects, predicates, spoken = defaultdict[str, set[str]](set), Counter[tuple[str, str]](), Counter[str]()
    for text, sentences in texts:
        for fact in text.facts:
            profiles[text.values[fact.subject].name].add(fact.predicate)
        for token in (token for token in text.tokens if token.wording):
            wordings[text.values[token.value].name][token.wording.strip()] += 1
            articled[text.values[token.value].name][token.wording[0] == " "] += token.style == ARTICLE
        for sentence in sentences:
            facts, named = (
                [text.facts[n] for n in facts_of(sentence.tokens)],
                {token.value for token in sentence.tokens},
            )
            unnamed = {fact.subject for fact in facts} - named
            if len(unnamed) == 1 and sentence.tokens[0].word in pronouns:
                called[text.values[unnamed.pop()].name][sentence.tokens[0].word] += 1
            words = {token.word for token in sentence.tokens if token.value == NO_VALUE and token.word.isalpha()}
            spoken.update({fact.predicate for fact in facts})
            predicates.update((word, own) for word in words for own in {fact.predicate for fact in facts})
            for word in words if facts else ():
                subjects[word].add(text.values[facts[0].subject].name)
    kinds = _cluster(found, profiles)
    for name in sorted({*wordings, *profiles}):
        usual = [next(iter(own[name].most_common(1)), ("",))[0] for own in (wordings, called)]
        found.entities[name] = Entity(
            usual[0], articled[name][True] > articled[name][False], usual[1], kinds.get(name, -1)
        )
    found.articled = _by_edge_words(
        {name: own.has_article for name, own in found.entities.items() if articled[name].total()}
    )
    for kind in range(len(found.kinds)):
        own = sum((called[name] for name in kinds if kinds[name] == kind), Counter[str]())
        found.kind_pronouns.append(
            next((word for word, n in own.items() if n >= max(3, _USUAL_PRONOUN * own.total())), "")
        )
    met = {word: sorted({kinds[name] for name in names}) for word, names in sorted(subjects.items())}
    found.word_kinds = {word: own for word, own in met.items() if len(own) < _GENERAL_KINDS * len(found.kinds)}
    found.private = sorted(word for word, names in subjects.items() if len(names) <= _FEW_SUBJECTS < len(profiles) / 10)
    for (word, predicate), count in sorted(predicates.items()):
        if word in found.word_kinds and word not in pronouns and count >= _TYPICAL_RATE * spoken[predicate]:
            found.typical.setdefault(word, []).append(predicate)
    found.shunned = _shunned(texts, kinds)


def _shunned(texts: Sequence[tuple[Text, list[Sentence]]], kinds: Mapping[str, int]) -> dict[str, list[str]]:
    """One predicate may have two senses: a language is "spoken" in a country, and not in a novel.

    A word's rate comes from the sentences that say the predicate alone, where it cannot be another's. Once one kind
    is seen to shun a word, every kind needs evidence for it.
    """
    every, alone = (defaultdict[str, defaultdict[int, Counter[str]]](lambda: defaultdict(Counter)) for _ in range(2))
    for text, sentence in ((text, own) for text, sentences in texts for own in sentences):
        words = {"", *(token.word for token in sentence.tokens if token.value == NO_VALUE and token.word.isalpha())}
        facts = [text.facts[number] for number in facts_of(sentence.tokens)]
        for fact, counts in itertools.product(facts, (every, alone)[: 1 + (len(facts) == 1)]):
            counts[fact.predicate][kinds[text.values[fact.subject].name]].update(words)  # "" counts the sentences
    found = {}
    for predicate, by_kind in sorted(every.items()):
        rare = {
            kind: _rare_words(met, [own for other, own in alone[predicate].items() if other != kind])
            for kind, met in by_kind.items()
        }
        if particular := set().union(*rare.values()):
            found[use_of(predicate, -1)] = sorted(particular)
            for kind, met in sorted(by_kind.items()):
                found[use_of(predicate, kind)] = sorted(rare[kind] | particular.difference(met))
    return found


def _rare_words(met: Counter[str], others: Sequence[Counter[str]]) -> set[str]:
    usual = sum(others, Counter[str]())
    expected = {word: met[""] * count / usual[""] for word, count in usual.items() if count >= _EXPECTED}
    return {word for word, count in expected.items() if count >= _EXPECTED and met[word] <= _SHUNNED * count}


def _cluster(found: Discourse, profiles: Mapping[str, set[str]]) -> dict[str, int]:
    """Subjects with much the same predicates are of one kind. Those with most predicates found the kinds."""
    having, kinds = Counter(predicate for own in profiles.values() for predicate in own), {}
    for name in sorted(profiles, key=lambda name: (-len(profiles[name]), name)):
        weights = {own: math.log(1 + len(profiles) / having[own]) for own in sorted(profiles[name])}
        if (kind := nearest_kind(weights, found.kinds)) < 0:
            kind = len(found.kinds)
            found.kinds.append({})
        for predicate, weight in weights.items():
            found.kinds[kind][predicate] = found.kinds[kind].get(predicate, 0.0) + weight
        kinds[name] = kind
    return kinds


def _by_edge_words(has_article: Mapping[str, bool]) -> dict[str, bool]:
    """The first and last words of names that mostly have the article, as "United" and "Party" do."""
    votes: dict[str, Counter[bool]] = defaultdict(Counter)
    for name, own in has_article.items():
        for edge in (f"{words[0]} ", f" {words[-1]}") if len(words := key_of(name)) > 1 else ():
            votes[edge][own] += 1
    return {edge: True for edge, own in sorted(votes.items()) if own[True] >= max(2, 2 * own[False])}
