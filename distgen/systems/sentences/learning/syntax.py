"""The little syntax that generalising needs, induced from the corpus: subjects, verbs, coordinators, and contexts.

A *verb* is whatever follows a sentence's subject, and a *pronoun* is a first word that the same words follow.
"""

import functools
import itertools
import unicodedata
from collections import Counter
from collections.abc import Container, Iterable, Iterator, Sequence
from dataclasses import dataclass, field

from distgen.meaning.values import SUBJECT
from distgen.systems.sentences.learning.cutting import Sentence
from distgen.systems.sentences.learning.forests import Text, Token
from distgen.text.tokenizer import JOINER, TOUCH
from distgen.values import locales
from distgen.values.slotting import SLOT, is_slot

EDGE = ""  # the token before and after a clause
COMMAS = (",", "，", "、", "،", ";")
LONGEST_LEAD = 1  # words before a subject's name, such as an article
_TOPIC_SHARE = 0.2  # of a field's slots begin their sentence, if it names its record
_PRONOUN_OVERLAP = 0.6  # of the words after a pronoun are also met after a subject's name
_USUAL_VERB = 0.15  # of them are one of the commonest such, if it is the commonest first word
_PRONOUN_SHARE = 0.03  # of the sentences after a text's first
_VERB_SHARE = 0.25  # of a verb's occurrences follow a subject; or it follows that share of the subjects
_RELATIVE_SHARE = 0.4  # of a relative pronoun's occurrences are before a verb
_SENTENCES_PER_SLIP = 8000  # a word is a verb only if it is met as one more often than by a slip
_STARTERS, _FEWEST_JOINED = 6, 4
_COMMON_PHRASE, _RARE_ENDING = 30, 0.08  # occurrences; and the share of them that end a clause
_STRAY_SHARE = 0.002  # of a context's occurrences may be slips


@dataclass
class Syntax:
    topics: list[str] = field(default_factory=list)  # the slots that can be a subject
    leads: dict[str, list[str]] = field(default_factory=dict)  # for each, the words that usually stand before it
    pronouns: list[str] = field(default_factory=list)  # the commonest first
    verbs: dict[str, int] = field(default_factory=dict)
    joined: list[str] = field(default_factory=list)  # likely verbs, which are met after a conjunction
    relatives: list[str] = field(default_factory=list)
    conjunctions: list[str] = field(default_factory=list)
    language: str = ""
    starters: list[str] = field(default_factory=list)  # pronouns, and the commonest words before a slot
    attaching: list[str] = field(default_factory=list)  # words that follow the values of several fields
    stems: list[str] = field(default_factory=list)  # words whose objects are coordinated, as in "has a desk and a lamp"
    ngrams: dict[str, int] = field(default_factory=dict)  # of up to three tokens, or four around a slot

    def count(self, *tokens: str) -> int:
        return self.ngrams.get("\n".join(tokens), 0)

    def chance(self, context: Sequence[str], token: str) -> float:
        """The share of a context's occurrences that this token follows."""
        share = self.count(*context, token) / max(1, self.count(*context))
        return share if share > _STRAY_SHARE else 0.0

    def may_end(self, tokens: Sequence[Token]) -> bool:
        """Whether a clause has ended on this phrase after the same word: "is cheap", but not "a cheap"."""
        key = _last_phrase(tokens)
        return key is None or self.count(*key, EDGE) > _RARE_ENDING * self.count(*key)

    def is_broken_off(self, tokens: Sequence[Token]) -> bool:
        """Whether the last phrase is a common one that nearly always goes on, so that even its writer slipped."""
        key = _last_phrase(tokens) or tuple(words_of(tokens[-2:]))
        return self.count(*key) >= _COMMON_PHRASE and self.count(*key, EDGE) < _RARE_ENDING * self.count(*key)

    def is_fragment(self, words: Sequence[str]) -> bool:
        """Whether a statement has no subject, and begins with a word that is nearly always within a sentence."""
        is_inner = words[0].isalpha() and self.count(EDGE, words[0]) < _RARE_ENDING * self.count(words[0])
        return is_inner and (words[0] in self.verbs or (bool(self.verbs) and self.main_verb(words) is None))

    def leads_a_phrase(self, word: str) -> bool:
        """Whether the word often follows a value, as a preposition does, and is not just the noun of one field."""
        return word not in self.verbs and word in self.attaching

    def is_coordinator(self, word: str) -> bool:
        return word in self.conjunctions or is_comma(word)

    def subject_end(self, words: Sequence[str]) -> int:
        """The position of the verb, if the words begin with a subject and a verb; else 0."""
        if words and words[0] in self.pronouns:
            return int(len(words) > 1 and words[1] in self.verbs)
        name = next((n for n, word in enumerate(words[: LONGEST_LEAD + 1]) if is_slot(word)), None)
        if name is None or words[name] not in self.topics or (name and words[0] not in self.leads.get(words[name], ())):
            return 0
        verbs = (n for n in (name + 1, name + 2) if n < len(words) and words[n] in self.verbs)
        return next(
            (n for n in verbs if n == name + 1 or (words[n - 1][-1].isalnum() and words[n - 1] not in self.relatives)),
            0,
        )

    def main_verb(self, words: Sequence[str]) -> int | None:
        pairs = enumerate(itertools.pairwise([EDGE, *words]))
        is_inner = False
        for position, (before, word) in pairs:
            is_inner = before in self.relatives or (is_inner and (before in self.verbs or before in self.conjunctions))
            if word in self.verbs and position and not is_inner and before not in self.conjunctions:
                return position
        return None


@functools.lru_cache(maxsize=1 << 16)
def is_comma(word: str) -> bool:
    return word.strip(JOINER + TOUCH) in COMMAS and not word.endswith(JOINER)


def is_question(ending: Sequence[str]) -> bool:
    return any("QUESTION" in unicodedata.name(mark, "") for mark in "".join(ending))


def words_of(tokens: Sequence[Token]) -> list[str]:
    return [token.word for token in tokens]


def _ends_phrase(found: Syntax, words: Sequence[str], position: int) -> bool:
    """Whether a conjunction stands here that begins a predicate, a clause or an item, and joins no two adjectives."""
    following = "".join(words[position + 1 : position + 2])
    return words[position] in found.conjunctions and any(
        following in own for own in (found.verbs, found.starters, found.joined)
    )


def _last_phrase(tokens: Sequence[Token]) -> tuple[str, ...] | None:
    """The word before a last phrase of several cues, and that phrase's last word."""
    start = len(tokens) - 1
    while start and tokens[-1].is_cue and not is_slot(tokens[-1].word):
        if not (tokens[start - 1].fact == tokens[-1].fact and tokens[start - 1].is_cue) and JOINER not in (
            tokens[start - 1].word[-1],
            tokens[start].word[0],
        ):
            return tokens[start - 1].word, "…", tokens[-1].word
        start -= 1
    return None


def learn_syntax(texts: Sequence[tuple[Text, list[Sentence]]], field_words: Container[str]) -> Syntax:
    sentences = [(n, [token.word for token in own.tokens]) for _, cut in texts for n, own in enumerate(cut)]
    counts, found = Counter(word for _, words in sentences for word in words), Syntax()
    found.language = locales.best_fit(locales.spelling_languages(), counts)
    found.conjunctions = [word for word in locales.conjunctions(found.language) if word in counts]
    _learn_topics(found, [words for _, words in sentences], counts - _amounts(text for text, _ in texts))
    after_name = Counter(word for _, words in sentences if (word := _after_name(found, words)).isalpha())
    later = [words_of(s.tokens) for _, cut in texts for s in cut[1:] if len(s.tokens) > 1 and not is_question(s.ending)]
    joined = _joined(found, [words for _, words in sentences], counts)
    found.pronouns, found.joined = _pronouns(found, later, after_name + joined), sorted(joined)
    openers = Counter(words[0] for n, words in sentences if words and not n)
    found.pronouns = [word for word in found.pronouns if 2 * openers[word] <= sum(own[0] == word for own in later)]
    bigrams = Counter(pair for _, words in sentences for pair in itertools.pairwise(words))
    after_pronoun = Counter({b: n for (a, b), n in bigrams.items() if a in found.pronouns and b.isalpha()})
    opening = Counter(words[1] for words in later if words[0] in found.pronouns)
    least = len(sentences) // _SENTENCES_PER_SLIP + 1
    for word, count in sorted((after_name + after_pronoun).items()):
        is_usual = opening[word] > _STRAY_SHARE * counts[word] * 10 or count >= _VERB_SHARE * min(
            counts[word], after_name.total()
        )
        found.verbs |= (
            {word: count}
            if is_usual
            and count >= least + (word in field_words)
            and word == word.lower()
            and word not in found.conjunctions
            else {}
        )
    before_verb = Counter[str]()
    for (before, word), count in bigrams.items():
        before_verb[before] += count * (word in found.verbs)
    firsts = Counter(words[0] for _, words in sentences)
    found.relatives = sorted(
        word
        for word, count in before_verb.items()
        if word.isalpha()
        and word == word.lower()
        and count >= max(4 * least - 3, _RELATIVE_SHARE * counts[word])
        and 4 * firsts[word] < counts[word]
        if word not in (*found.verbs, *found.pronouns, *found.conjunctions)
        if 2 * sum(n for (a, b), n in bigrams.items() if b == word and (is_slot(a) or is_comma(a))) >= counts[word] / 2
    )
    before_slot = Counter(a for (a, b), count in bigrams.items() if is_slot(b) and a.isalpha() for _ in range(count))
    found.starters = [*found.pronouns, *(word for word, _ in before_slot.most_common(_STARTERS))]
    after_slot = Counter(b for a, b in bigrams if is_slot(a) and b.isalpha())
    found.attaching = sorted(word for word, fields in after_slot.items() if fields > 1 or word in found.starters)
    found.attaching = [word for word in found.attaching if not firsts[word]]
    found.ngrams = _ngrams(found, (words for _, words in sentences))
    found.ngrams |= Counter("\n".join(key) for _, cut in texts for own in cut for key in _phrases(found, own.tokens))
    return found


def _phrases(found: Syntax, tokens: Sequence[Token]) -> Iterator[tuple[str, ...]]:
    """The key of each phrase of cues, and again with an edge where it ends a clause."""
    words = words_of(tokens)
    for end in range(1, len(tokens) + 1):
        if tokens[end - 1].is_cue and (key := _last_phrase(tokens[:end])):
            yield key
            yield from [(*key, EDGE)] * (end == len(tokens) or _ends_phrase(found, words, end))


def _joined(found: Syntax, sentences: Sequence[Sequence[str]], counts: Counter[str]) -> Counter[str]:
    """The words that lead to a slot, and that stand only after a conjunction or second in their sentence."""
    joined, second = Counter[str](), Counter(words[1] for words in sentences if len(words) > 1)
    for words in sentences:
        for n in range(2, len(words) - 1):
            is_verb = words[n - 1] in found.conjunctions and words[n].isalpha() and any(map(is_slot, words[n : n + 4]))
            joined[words[n]] += is_verb
    return Counter({word: n for word, n in joined.items() if n >= _FEWEST_JOINED and n + second[word] == counts[word]})


def _amounts(texts: Iterable[Text]) -> Counter[str]:
    """How often each field's slot holds a number, which names nothing."""
    slots = ((token.word, text.values[token.value]) for text in texts for token in text.tokens if is_slot(token.word))
    return Counter(word for word, value in slots if value.role and value.amount is not None)


def _learn_topics(found: Syntax, sentences: Sequence[Sequence[str]], counts: Counter[str]) -> None:
    """Of each type of record, the field that most often begins a sentence. Any entity of a triple can."""
    leads: dict[str, Counter[tuple[str, ...]]] = {}
    for words in sentences:
        name = next((n for n, word in enumerate(words[: LONGEST_LEAD + 1]) if is_slot(word)), None)
        if name is not None and len(words) > name + 1:
            leads.setdefault(words[name], Counter())[tuple(words[:name])] += 1
    owners: dict[str, str] = {}
    for slot in sorted(leads, key=lambda slot: (-leads[slot].total(), slot)):
        if counts[slot] and leads[slot].total() >= _TOPIC_SHARE * counts[slot]:
            owners.setdefault(slot.rpartition(".")[0].partition(".")[0], slot)
    found.topics = [SLOT + SUBJECT] if SLOT + SUBJECT in counts else sorted(owners.values())
    for slot in (slot for slot in found.topics if slot in leads):
        usual = [lead for lead, count in leads[slot].most_common(3) if count >= 0.1 * leads[slot].total()]
        found.leads[slot] = ["".join(lead) for lead in usual]


def _after_name(found: Syntax, words: Sequence[str]) -> str:
    """The word after a subject's name, or after the name and a slot that describes it."""
    name = next((n for n, word in enumerate(words[: LONGEST_LEAD + 1]) if word in found.topics), None)
    if name is None or "".join(words[:name]) not in found.leads.get(words[name], ()):
        return ""
    return next((word for word in words[name + 1 : name + 3] if not is_slot(word)), "")


def _pronouns(found: Syntax, later: Sequence[Sequence[str]], after_name: Counter[str]) -> list[str]:
    """The first words of later sentences that the same words follow as a name; or the commonest, if one such does."""
    followers: dict[str, Counter[str]] = {}
    for words in later:
        if words[0].isalpha() and (not set(words) & set(found.topics) or found.topics == [SLOT + SUBJECT]):
            followers.setdefault(words[0], Counter())[words[1]] += 1
    commonest = max(sorted(followers), key=lambda word: followers[word].total(), default="")
    usual = {word for word, count in after_name.items() if count >= 0.002 * after_name.total()}
    return [
        word
        for word, own in sorted(followers.items(), key=lambda item: (-item[1].total(), item[0]))
        if own.total() >= _PRONOUN_SHARE * len(later) and not found.is_coordinator(word)
        if sum(count for other, count in own.items() if other in usual) >= _PRONOUN_OVERLAP * own.total()
        or (word == commonest and any(own[verb] >= _USUAL_VERB * own.total() for verb, _ in after_name.most_common(3)))
    ]


def _ngrams(found: Syntax, sentences: Iterable[Sequence[str]]) -> dict[str, int]:
    """A trigram also counts with any slot in place of an outer one; and with an edge in place of a conjunction."""
    counts = Counter[tuple[str, ...]]()
    for words, times in Counter(map(tuple, sentences)).items():
        padded = [EDGE, EDGE, *words, EDGE]
        for position, (a, b, c) in enumerate(zip(padded, padded[1:], padded[2:], strict=False)):
            if is_slot(b):
                counts[padded[position - 1], a, b, EDGE if found.is_coordinator(c) else c] += times
            lasts = {c, SLOT if is_slot(c) else EDGE if c and _ends_phrase(found, words, position) else c}
            for first in {a, SLOT if is_slot(a) else a}:
                counts[first, b, "\0"] += times
                for last in lasts:
                    counts[first, b, last] += times
            for last in lasts:
                counts[b, last] += times
            counts[b,] += times
    totals = {key[:2]: count for key, count in counts.items() if key[-1] == "\0"}
    return {"\n".join(key): count for key, count in sorted((counts | Counter(totals)).items()) if key[-1] != "\0"}
