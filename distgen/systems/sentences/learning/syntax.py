"""The little syntax that cutting needs, induced from positions.

A *topic* is the field that begins a record's sentences, a *verb* is a word that follows a topic, and a *pronoun* is
a first word that verbs follow too. Conjunctions come from the Unicode CLDR. A language that puts its verbs last has
none by this test, and so its sentences stay whole.
"""

from collections import Counter
from collections.abc import Sequence

from distgen.meaning.values import SUBJECT
from distgen.systems.sentences.learning.tallies import Tallies
from distgen.systems.sentences.rules import EDGE, is_slot_key
from distgen.systems.sentences.style import COMMAS, Syntax
from distgen.values import locales
from distgen.values.dictionary import Dictionary, dictionary
from distgen.values.glossary import Glossary

_TOPIC_SHARE = 0.2  # of a field's slots begin their sentence, if it names its record
_LEAD_SHARE = 0.05  # of those have a word before them, if it is their article
_PRONOUN_SHARE = 0.03  # of the later sentences begin with a pronoun
_LONGEST_PRONOUN = 6  # letters, and likewise of an article
_PREDICATIVE = 0.12  # of a word's occurrences follow a topic or a conjunction, if it may begin a predicate
_PRONOUN_OVERLAP = 0.45  # of the words after a pronoun may begin one
_INFLECTED, _FEWEST_VERBS = 0.85, 3  # or this share of them are inflected, as verbs are after "it", and so many differ
_VERB_SHARE = 0.4  # of a verb's occurrences follow a subject or a conjunction
_RELATIVE_SHARE = 0.4  # of a relative pronoun's occurrences are before a verb
_SENTENCES_PER_SLIP = 4000  # a word is a verb only if it is met as one more often than by a slip


def learn_syntax(tallies: Tallies, glossary: Glossary) -> Syntax:
    ngrams, syntax = tallies.ngrams, Syntax()
    syntax.conjunctions = [word for word in locales.conjunctions(glossary.known.language) if ngrams[word,]]
    _learn_topics(syntax, tallies, glossary)
    if glossary.tokenizer.unsegmented:
        return syntax
    after_topic, after_joint = _after_topics(syntax, ngrams), Counter[str]()
    for keys, count in ngrams.items():
        if len(keys) == 2 and keys[0] in syntax.conjunctions and keys[1].isalpha():
            after_joint[keys[1]] += count
    predicative = {
        word
        for word in after_topic + after_joint
        if after_topic[word] + after_joint[word] >= _PREDICATIVE * ngrams[word,]
    }
    syntax.pronouns = _pronouns(syntax, tallies, predicative, dictionary(glossary.known.language))
    fewest = tallies.endings.total() // _SENTENCES_PER_SLIP + 1
    after_pronoun = Counter[str]()
    for keys, count in ngrams.items():
        if len(keys) == 2 and keys[0] in syntax.pronouns and keys[1].isalpha():
            after_pronoun[keys[1]] += count
    for word, count in sorted((after_topic + after_pronoun).items()):
        is_usual = count + after_joint[word] >= _VERB_SHARE * ngrams[word,] and count >= after_joint[word] / 8
        if count >= fewest and is_usual and word not in syntax.conjunctions:
            syntax.verbs.append(word)
    syntax.relatives = _relatives(syntax, ngrams)
    return syntax


def subject_end(syntax: Syntax, keys: Sequence[str]) -> int:
    """The position of the verb, if the keys begin with a subject and a verb; else 0.

    One word or slot may follow the subject's name, as in "the {name} laptop has".
    """
    if keys and keys[0] in syntax.pronouns and len(keys) > 1 and keys[1] in syntax.verbs:
        return 1
    name = 1 if keys and keys[0] in syntax.leads else 0
    if len(keys) <= name + 1 or keys[name][1:-1] not in syntax.topics:
        return 0
    if keys[name + 1] in syntax.verbs:
        return name + 1
    is_apposition = is_slot_key(keys[name + 1]) or (keys[name + 1].isalpha() and keys[name + 1] not in syntax.relatives)
    return name + 2 if is_apposition and len(keys) > name + 2 and keys[name + 2] in syntax.verbs else 0


def main_verb(syntax: Syntax, keys: Sequence[str]) -> int | None:
    """The position of the first verb that is in no relative clause and follows no conjunction."""
    is_relative = False
    for position in range(1, len(keys)):
        before = keys[position - 1]
        is_relative = before in syntax.relatives or (is_relative and before in syntax.verbs)
        if keys[position] in syntax.verbs and not is_relative and before not in syntax.conjunctions:
            return position
    return None


def _learn_topics(syntax: Syntax, tallies: Tallies, glossary: Glossary) -> None:
    """Of each type of record, the field that most often begins a text, or else a sentence. Any subject can."""
    openings: dict[str, Counter[str]] = {}
    for keys, count in tallies.ngrams.items():
        if len(keys) in (2, 3) and keys[0] == EDGE and is_slot_key(keys[-1]):
            lead = "".join(keys[1:-1])
            if not is_slot_key(lead):
                openings.setdefault(keys[-1][1:-1], Counter())[lead] += count
    first = Counter[str]()
    for (field, _), count in tallies.openings.items():
        first[field] += count
    by_type: dict[str, str] = {}
    for field in sorted(openings, key=lambda field: (-first[field], -openings[field].total(), field)):
        kind = glossary.known.kinds.get(field)
        is_name = kind is not None and not kind.edges and not kind.is_list
        if is_name and openings[field].total() >= _TOPIC_SHARE * tallies.ngrams[f"{{{field}}}",]:
            by_type.setdefault(field.partition(".")[0] if "." in field else "", field)
    syntax.topics = [SUBJECT] if SUBJECT in glossary.known.kinds else sorted(by_type.values())
    leads = sum((openings.get(topic, Counter()) for topic in syntax.topics), Counter[str]())
    usual = (lead for lead, count in leads.items() if count >= max(2, _LEAD_SHARE * leads.total()))
    syntax.leads = sorted(lead for lead in usual if 0 < len(lead) <= _LONGEST_PRONOUN)


def _after_topics(syntax: Syntax, ngrams: Counter[tuple[str, ...]]) -> Counter[str]:
    """The words after a topic that begins a sentence, or after the topic and a slot that describes it."""
    found, topics = Counter[str](), {f"{{{topic}}}" for topic in syntax.topics}
    for keys, count in ngrams.items():
        if len(keys) > 2 and keys[-1].isalpha():
            subject = keys[:-2] if is_slot_key(keys[-2]) and keys[-2] not in topics else keys[:-1]
            is_opening = subject[0] == EDGE and all(key in syntax.leads for key in subject[1:-1])
            is_described = len(keys) == 4 and len(subject) == 2 and subject[0] in syntax.leads
            if len(subject) > 1 and subject[-1] in topics and (is_opening or is_described):
                found[keys[-1]] += count
    return found


def _pronouns(syntax: Syntax, tallies: Tallies, predicative: set[str], words: Dictionary) -> list[str]:
    """The short words that begin later sentences rather than texts, and that predicates follow."""
    followers: dict[str, Counter[str]] = {}
    for (first, second), count in tallies.later.items():
        if first.isalpha() and len(first) <= _LONGEST_PRONOUN and first not in (*syntax.conjunctions, *syntax.leads):
            followers.setdefault(first, Counter())[second] += count
    pronouns = []
    for word, after in sorted(followers.items(), key=lambda item: (-item[1].total(), item[0])):
        is_later = 3 * after.total() >= 2 * tallies.ngrams[EDGE, word]
        is_usual = after.total() >= max(2, _PRONOUN_SHARE * tallies.later.total())
        overlap = sum(count for other, count in after.items() if other in predicative) / after.total()
        inflected = [other for other in after if words.lemma(other) not in (None, other)]
        are_inflected = (
            len(inflected) >= _FEWEST_VERBS and sum(map(after.__getitem__, inflected)) >= _INFLECTED * after.total()
        )
        has_predicates = overlap >= _PRONOUN_OVERLAP or (overlap > 0 and are_inflected)
        opens_often = 4 * tallies.ngrams[EDGE, word] >= tallies.ngrams[word,]  # as a relative pronoun does not
        if is_later and is_usual and opens_often and has_predicates:
            pronouns.append(word)
    return pronouns


def _relatives(syntax: Syntax, ngrams: Counter[tuple[str, ...]]) -> list[str]:
    """The words that mostly stand before a verb, often after a value or a comma, and seldom first."""
    before_verb, after_value, verbs = Counter[str](), Counter[str](), set(syntax.verbs)
    for keys, count in ngrams.items():
        if len(keys) == 2 and keys[1] in verbs:
            before_verb[keys[0]] += count
        if len(keys) == 2 and (is_slot_key(keys[0]) or keys[0] in COMMAS):
            after_value[keys[1]] += count
    return sorted(
        word
        for word, count in before_verb.items()
        if word.isalpha() and word not in (*syntax.verbs, *syntax.pronouns, *syntax.conjunctions)
        if count >= max(2, _RELATIVE_SHARE * ngrams[word,])
        if 4 * ngrams[EDGE, word] < ngrams[word,] <= 4 * after_value[word]
    )
